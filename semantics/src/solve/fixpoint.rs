//! The semantics that have exactly one model.
//!
//! The Kripke-Kleene model is what propagation finds, and the well-founded model is what it finds
//! when unfounded sets are made false as well. Other truth orders need no other algorithm. An atom
//! of the order `Greatest` is replaced by its negation, and by De Morgan's law the negation of "at
//! least k of n" is "at least n − k + 1 of the negations", which is a gate again.

use super::propagation::Propagation;
use super::unfounded::falsify_unfounded;
use crate::circuit::Circuit;
use crate::model::Model;
use crate::theory::{Order, Truth};
use crate::wire::{Atom, Wire};

/// The least precise fixpoint of Ψ_D, in time linear in the wires.
pub fn kripke_kleene(circuit: &Circuit) -> Model {
    let mut state = Propagation::new(circuit, false);
    state.run();
    state.model
}

/// The well-founded model, with each atom in the truth order that `order` gives it.
pub fn well_founded(circuit: &Circuit, order: impl Fn(Atom) -> Order) -> Model {
    let is_flipped = |atom: Atom| order(atom) == Order::Greatest;
    let flipped = circuit.atoms().filter(|&atom| is_flipped(atom)).count();
    if flipped == 0 {
        in_one_order(circuit, Order::Least)
    } else if flipped == circuit.atoms().count() {
        in_one_order(circuit, Order::Greatest)
    } else {
        in_mixed_orders(circuit, is_flipped)
    }
}

/// A stable model again, with stages that say in which order its true atoms are derived.
pub fn derivation_order(circuit: &Circuit, stable: &Model) -> Model {
    let mut model = in_one_order(&reduct(circuit, stable), Order::Least);
    // The reduct takes what is false as given, so those atoms come first.
    for (stage, &value) in model.stages.iter_mut().zip(&model.values) {
        *stage = if value == Truth::True { *stage + 1 } else { 0 };
    }
    model
}

/// The circuit with each negated input replaced by its value in `model`. A model is stable exactly
/// when it is the least model of this reduct.
fn reduct(circuit: &Circuit, model: &Model) -> Circuit {
    let mut reduct = Circuit::new();
    for vertex in 0..circuit.size() {
        let inputs = circuit.inputs(vertex).iter().copied();
        let given = inputs
            .clone()
            .filter(|&wire| wire.is_negated() && model.value(wire) == Truth::True);
        let needed = circuit.threshold(vertex).saturating_sub(given.count());
        let positive = inputs.filter(|wire| !wire.is_negated());
        reduct.push(needed, positive, circuit.is_atom(vertex));
    }
    reduct
}

/// The well-founded model when all atoms have the same order. For `Greatest` it is found on the
/// dual circuit, which has the same wires and so need not be built.
fn in_one_order(circuit: &Circuit, order: Order) -> Model {
    let dual = order == Order::Greatest;
    let mut state = Propagation::new(circuit, dual);
    state.run();
    falsify_unfounded(&mut state);
    let mut model = state.model;
    for value in &mut model.values {
        *value = value.negated_if(dual);
    }
    model
}

/// The well-founded model when only some atoms have the order `Greatest`.
fn in_mixed_orders(circuit: &Circuit, is_flipped: impl Fn(Atom) -> bool) -> Model {
    let is_flipped_atom = |vertex: usize| circuit.is_atom(vertex) && is_flipped(Atom::at(vertex));
    let both = in_one_order(&with_duals(circuit, is_flipped_atom), Order::Least);
    let mut model = Model::unknown(circuit.size());
    for vertex in 0..circuit.size() {
        let flipped = is_flipped_atom(vertex);
        let copy = 2 * vertex + usize::from(flipped);
        model.values[vertex] = both.values[copy].negated_if(flipped);
        model.stages[vertex] = both.stages[copy];
    }
    model
}

/// The circuit in which vertex 2v stands for v, and 2v + 1 for ¬v.
///
/// A gate is needed in both forms, since atoms of either order may read it. Of an atom only one
/// copy is ever read: ¬v if it is flipped, and otherwise v. That is the copy which an unfounded set
/// makes false. Where the other form is wanted, this copy is read through a negation.
fn with_duals(circuit: &Circuit, is_flipped_atom: impl Fn(usize) -> bool) -> Circuit {
    let mut both = Circuit::new();
    for vertex in 0..circuit.size() {
        for dual in [false, true] {
            let inputs = circuit.inputs(vertex).iter().map(|wire| {
                let input = wire.vertex();
                let reads_dual = if circuit.is_atom(input) {
                    is_flipped_atom(input)
                } else {
                    dual
                };
                let negated = wire.is_negated() ^ dual ^ reads_dual;
                Wire::new(2 * input + usize::from(reads_dual), negated)
            });
            let threshold = if dual {
                circuit.dual_threshold(vertex)
            } else {
                circuit.threshold(vertex)
            };
            both.push(threshold, inputs, circuit.is_atom(vertex));
        }
    }
    both
}
