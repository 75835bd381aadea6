//! Ψ_D and the alternating fixpoint, a step at a time. The fast algorithms are tested against these,
//! and traces show their steps.

use crate::propagation::Readers;
use crate::{Atom, Circuit, Interpretation, Model, Order, Truth};

/// Ψ_D: gives each atom the three-valued value of its definition.
pub fn approximator(circuit: &Circuit, interpretation: &Interpretation) -> Interpretation {
    let mut values = vec![Truth::Unknown; circuit.size()];
    for atom in circuit.atoms() {
        values[atom.index()] = interpretation.value(atom);
    }
    let output = |values: &[Truth], vertex: usize| {
        let inputs = circuit.inputs(vertex).iter();
        let inputs = inputs.map(|wire| values[wire.vertex()].negated_if(wire.is_negated()));
        Truth::at_least(circuit.threshold(vertex), inputs)
    };
    for gate in (0..circuit.size()).filter(|&vertex| !circuit.is_atom(vertex)) {
        values[gate] = output(&values, gate);
    }
    Interpretation::new(circuit, |atom| output(&values, atom.index()))
}

/// One step of the alternating fixpoint, (L, U) ↦ (least(U), least(L)), in each atom's truth order.
///
/// `current` must be (∅, all) or a result of this function.
pub fn alternate(
    circuit: &Circuit,
    current: &Interpretation,
    order: impl Fn(Atom) -> Order,
) -> Interpretation {
    let top = |atom: Atom| Truth::from(order(atom) == Order::Least);
    let readers = Readers::new(circuit);
    let keep = |atom: Atom, kept: Truth, otherwise: Truth| {
        if current.value(atom) == kept {
            kept
        } else {
            otherwise
        }
    };
    // least(U): what can be derived while the upper bound stays as it is.
    let certain = rise(
        circuit,
        &readers,
        |atom| keep(atom, !top(atom), Truth::Unknown),
        |atom, value| (value == top(atom)).then_some(value),
    );
    // least(L): what might be derived while the lower bound stays as it is.
    let possible = rise(
        circuit,
        &readers,
        |atom| keep(atom, top(atom), !top(atom)),
        |atom, value| (value != !top(atom)).then(|| keep(atom, top(atom), Truth::Unknown)),
    );
    Interpretation::new(circuit, |atom| {
        match (certain.value(atom), possible.value(atom)) {
            (value, _) if value == top(atom) => value,
            (_, value) if value == !top(atom) => value,
            _ => Truth::Unknown,
        }
    })
}

/// From `start`, gives each atom what `next` makes of its definition's value, until none changes. `next` must
/// move each atom one way only. It is the limit of iterating Ψ_D, but reads a gate only when an input changes.
fn rise(
    circuit: &Circuit,
    readers: &Readers,
    start: impl Fn(Atom) -> Truth,
    next: impl Fn(Atom, Truth) -> Option<Truth>,
) -> Interpretation {
    let mut model = Model::of(circuit, &Interpretation::new(circuit, start));
    let weight = |value: Truth| {
        [
            usize::from(value == Truth::True),
            usize::from(value != Truth::False),
        ]
    };
    // By vertex, the inputs that are true and those that are not false.
    let mut counts: Vec<[usize; 2]> = (0..circuit.size())
        .map(|vertex| {
            circuit
                .inputs(vertex)
                .iter()
                .map(|&wire| weight(model.value(wire)))
        })
        .map(|weights| weights.fold([0, 0], |sum, one| [sum[0] + one[0], sum[1] + one[1]]))
        .collect();
    let mut stale: Vec<usize> = circuit.atoms().map(Atom::index).collect();
    while let Some(vertex) = stale.pop() {
        let [certain, possible] = counts[vertex].map(|count| count >= circuit.threshold(vertex));
        let (old, output) = (model.values[vertex], Truth::between(certain, possible));
        let new = if circuit.is_atom(vertex) {
            next(Atom::at(vertex as u32), output).unwrap_or(old)
        } else {
            output
        };
        model.values[vertex] = new;
        for reader in readers.of(vertex).iter().filter(|_| new != old) {
            let [before, after] =
                [old, new].map(|value| weight(value.negated_if(reader.is_negated())));
            let count = &mut counts[reader.vertex()];
            *count = [
                count[0] + after[0] - before[0],
                count[1] + after[1] - before[1],
            ];
            stale.push(reader.vertex());
        }
    }
    model.interpretation(circuit)
}
