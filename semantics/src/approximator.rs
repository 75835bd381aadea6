//! Ψ_D and the alternating fixpoint, as they are defined. The fast algorithms are tested against
//! these, and traces show their steps.

use crate::{Atom, Circuit, Interpretation, Order, Truth};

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
    // Starting from `start`, lets every atom rise in its own order until none can.
    let rise = |start: &dyn Fn(Atom) -> Truth, may_rise: &dyn Fn(Atom, Truth) -> Option<Truth>| {
        let mut state = Interpretation::new(circuit, start);
        loop {
            let step = approximator(circuit, &state);
            let next = Interpretation::new(circuit, |atom| {
                may_rise(atom, step.value(atom)).unwrap_or_else(|| start(atom))
            });
            if next == state {
                return state;
            }
            state = next;
        }
    };
    let keep = |atom: Atom, kept: Truth, otherwise: Truth| {
        if current.value(atom) == kept { kept } else { otherwise }
    };
    // least(U): what can be derived while the upper bound stays as it is.
    let certain = rise(&|atom| keep(atom, !top(atom), Truth::Unknown), &|atom, value| {
        (value == top(atom)).then_some(value)
    });
    // least(L): what might be derived while the lower bound stays as it is.
    let possible = rise(&|atom| keep(atom, top(atom), !top(atom)), &|atom, value| {
        (value != !top(atom)).then(|| keep(atom, top(atom), Truth::Unknown))
    });
    Interpretation::new(circuit, |atom| match (certain.value(atom), possible.value(atom)) {
        (value, _) if value == top(atom) => value,
        (_, value) if value == !top(atom) => value,
        _ => Truth::Unknown,
    })
}
