//! Showing that a fixpoint is the least precise one.
//!
//! Being a fixpoint is not enough: with s ← s, the model in which s is true is a fixpoint of Ψ_D,
//! but it is not the Kripke-Kleene model. Each decided atom also has to be reached from (∅, all) by
//! steps of two kinds, in what is known as a well-founded induction:
//!
//! 1. An atom takes the value that its definition already has.
//! 2. The atoms of an unfounded set take their default value together: false, or true in the order
//!    `Greatest`. A set is unfounded if, once that is done, their definitions have those values
//!    too.
//!
//! The invariant is that the well-founded model refines what has been reached, and with the first
//! kind alone that the Kripke-Kleene model does. So a fixpoint that is reached is the least
//! precise.

use crate::circuit::Circuit;
use crate::counting::Counting;
use crate::model::Model;
use crate::theory::{Approximator, Pair, Truth};
use crate::wire::Atom;

/// The Kripke-Kleene model, by every step of the first kind.
pub(super) fn kripke_kleene(counting: &Counting) -> Pair {
    counting.derivation(|_, _| true).pair()
}

/// The well-founded model, by every step of the first kind and then the greatest unfounded set, in
/// turn until that is empty.
pub(super) fn well_founded(counting: &Counting) -> Pair {
    let mut derivation = counting.derivation(|_, _| true);
    loop {
        let reached = derivation.pair();
        let flipped = counting.flip(&reached);
        let unfounded = flipped.upper.difference(&counting.least(&flipped.lower));
        if unfounded.is_empty() {
            return reached;
        }
        for atom in unfounded.iter() {
            derivation.assume(atom, counting.default_value(atom));
        }
    }
}

/// Whether deciding the model's atoms in the order of their stages is a well-founded induction.
///
/// No step is ever undone, so all stages together read each wire once.
pub(super) fn follows_by_stages(circuit: &Circuit, counting: &Counting, model: &Model) -> bool {
    let is_decided = |atom: &Atom| model.value(atom.holds()) != Truth::Unknown;
    let mut decided: Vec<Atom> = circuit.atoms().filter(is_decided).collect();
    decided.sort_by_key(|&atom| model.stage(atom));

    // Only gates are concluded. If atoms were, a set that is merely assumed false could make some
    // atom true, and then pass as unfounded through the negation of that atom.
    let mut derivation = counting.derivation(|_, _| false);
    for stage in decided.chunk_by(|&a, &b| model.stage(a) == model.stage(b)) {
        let facts = stage
            .iter()
            .map(|atom| (atom.index(), model.value(atom.holds()) == Truth::True));
        for (atom, value) in facts.clone() {
            let is_default = value == counting.default_value(atom);
            if !is_default && !derivation.supports(atom, value) {
                return false;
            }
        }
        for (atom, value) in facts.clone() {
            derivation.assume(atom, value);
        }
        for (atom, value) in facts {
            if !derivation.supports(atom, value) {
                return false;
            }
        }
    }
    true
}
