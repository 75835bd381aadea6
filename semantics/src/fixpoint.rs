//! The semantics that have exactly one model.

use crate::propagation::Propagation;
use crate::unfounded::falsify_unfounded;
use crate::{Atom, Circuit, Interpretation, Truth, Wire};

/// What a cycle with no outside support comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// False: the atom is defined inductively.
    Least,
    /// True: the atom is defined coinductively.
    Greatest,
}

/// A value for every wire of a circuit.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) values: Vec<Truth>,
    pub(crate) stages: Vec<u32>,
}

impl Model {
    pub(crate) fn unknown(size: usize) -> Model {
        Model {
            values: vec![Truth::Unknown; size],
            stages: vec![0; size],
        }
    }

    /// The values that an interpretation gives to the atoms, and through them to the gates.
    pub fn of(circuit: &Circuit, interpretation: &Interpretation) -> Model {
        let mut model = Model::unknown(circuit.size());
        circuit
            .atoms()
            .for_each(|atom| model.values[atom.index()] = interpretation.value(atom));
        model.with_gates(circuit)
    }

    /// The value of a wire.
    pub fn value(&self, wire: Wire) -> Truth {
        match wire.constant() {
            Some(value) => value.into(),
            None => self.values[wire.vertex()].negated_if(wire.is_negated()),
        }
    }

    /// When an atom was decided. Its value follows from atoms of earlier stages, or, in an unfounded
    /// set, of the same stage.
    pub fn stage(&self, atom: Atom) -> u32 {
        self.stages[atom.index()]
    }

    /// The total interpretation that gives each unknown atom the value `choice(atom)`, with its gates' values.
    /// Whether that is a model of anything is for the caller to know.
    #[must_use]
    pub fn completed(mut self, circuit: &Circuit, choice: impl Fn(Atom) -> bool) -> Model {
        for atom in circuit.atoms() {
            if self.values[atom.index()] == Truth::Unknown {
                self.values[atom.index()] = choice(atom).into();
            }
        }
        self.with_gates(circuit)
    }

    /// The same atoms' values, with every gate evaluated. Search leaves unknown the gates that nothing asks about.
    #[must_use]
    pub fn with_gates(mut self, circuit: &Circuit) -> Model {
        for gate in (0..circuit.size()).filter(|&vertex| !circuit.is_atom(vertex)) {
            let inputs = circuit.inputs(gate).iter().map(|&wire| self.value(wire));
            self.values[gate] = Truth::at_least(circuit.threshold(gate), inputs);
        }
        self
    }

    /// The atoms' values as a lattice element.
    pub fn interpretation(&self, circuit: &Circuit) -> Interpretation {
        Interpretation::new(circuit, |atom| self.value(atom.holds()))
    }
}

/// The least precise fixpoint of Ψ_D, in time linear in the wires.
pub fn kripke_kleene(circuit: &Circuit) -> Model {
    let mut state = Propagation::new(circuit, false);
    state.run(|_, _, _| {});
    state.model
}

/// The well-founded model, with each atom in the truth order that `order` gives it.
pub fn well_founded(circuit: &Circuit, order: impl Fn(Atom) -> Order) -> Model {
    let flipped = |atom: Atom| order(atom) == Order::Greatest;
    match circuit.atoms().filter(|&atom| flipped(atom)).count() {
        0 => uniform(circuit, false),
        n if n == circuit.atoms().count() => uniform(circuit, true),
        _ => mixed(circuit, flipped),
    }
}

/// A stable model again, with stages that say in which order its true atoms are derived.
pub fn derivation_order(circuit: &Circuit, stable: &Model) -> Model {
    let mut reduct = Circuit::new();
    for vertex in 0..circuit.size() {
        let inputs = circuit.inputs(vertex).iter().copied();
        let given = inputs
            .clone()
            .filter(|&w| w.is_negated() && stable.value(w) == Truth::True);
        let k = circuit.threshold(vertex).saturating_sub(given.count());
        reduct.push(
            k,
            inputs.filter(|w| !w.is_negated()),
            circuit.is_atom(vertex),
        );
    }
    let mut model = uniform(&reduct, false);
    // The reduct takes what is false as given, so those atoms come first.
    for (stage, &value) in model.stages.iter_mut().zip(&model.values) {
        *stage = if value == Truth::True { *stage + 1 } else { 0 };
    }
    model
}

fn uniform(circuit: &Circuit, dual: bool) -> Model {
    let mut state = Propagation::new(circuit, dual);
    state.run(|_, _, _| {});
    falsify_unfounded(&mut state);
    let mut model = state.model;
    model
        .values
        .iter_mut()
        .for_each(|value| *value = value.negated_if(dual));
    model
}

/// Vertex 2v stands for v and 2v + 1 for ¬v. Each atom is defined on the side of its own order, and
/// is read through a negation from the other.
fn mixed(circuit: &Circuit, flipped: impl Fn(Atom) -> bool) -> Model {
    let home = |vertex: usize| circuit.is_atom(vertex) && flipped(Atom::at(vertex as u32));
    let mut both = Circuit::new();
    for vertex in 0..circuit.size() {
        for dual in [false, true] {
            let inputs = circuit.inputs(vertex).iter().map(|wire| {
                let input = wire.vertex();
                let side = if circuit.is_atom(input) {
                    home(input)
                } else {
                    dual
                };
                Wire::new(
                    2 * input + usize::from(side),
                    wire.is_negated() ^ dual ^ side,
                )
            });
            let k = if dual {
                circuit.dual_threshold(vertex)
            } else {
                circuit.threshold(vertex)
            };
            both.push(k, inputs, circuit.is_atom(vertex));
        }
    }
    let model = uniform(&both, false);
    let sides = (0..circuit.size()).map(|v| (2 * v + usize::from(home(v)), home(v)));
    Model {
        values: sides
            .clone()
            .map(|(v, flip)| model.values[v].negated_if(flip))
            .collect(),
        stages: sides.map(|(v, _)| model.stages[v]).collect(),
    }
}
