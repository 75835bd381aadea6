//! Minimal conflicts among goals, when all the models are at hand.
//!
//! A goal is given as the set of the models that make it true, so goals can hold together exactly
//! when their sets intersect. A conflict is made minimal by deletion: each goal in turn is dropped
//! if the others still cannot hold together.

use crate::theory::AtomSet;

/// A set of models, each given by its place in the list of all models.
pub(super) type ModelSet = AtomSet;

/// A goal of a minimal conflict.
pub(super) struct Culprit {
    /// The goal's place among the goals.
    pub goal: usize,
    /// A model in which the rest of the conflict holds.
    pub model: usize,
}

/// The models among `all` in which each of the `chosen` goals holds.
pub(super) fn satisfying(all: &ModelSet, goals: &[ModelSet], chosen: &[usize]) -> ModelSet {
    let sets = chosen.iter().map(|&goal| &goals[goal]);
    sets.fold(all.clone(), |models, set| models.intersection(set))
}

/// A minimal subset of the `chosen` goals that no model satisfies. It is empty if all of them can
/// hold together.
pub(super) fn minimal_conflict(
    all: &ModelSet,
    goals: &[ModelSet],
    chosen: &[usize],
) -> Vec<Culprit> {
    // `before[i]` holds the models of the first i goals. Later goals are not needed once it is
    // empty.
    let mut before = Vec::new();
    let mut models = all.clone();
    for &goal in chosen {
        if models.is_empty() {
            break;
        }
        let narrowed = models.intersection(&goals[goal]);
        before.push(models);
        models = narrowed;
    }
    if !models.is_empty() {
        return Vec::new();
    }

    // Going backwards, the goals found so far, with this one and those before it, have no model.
    let mut conflict = Vec::new();
    let mut of_conflict = all.clone();
    for (&goal, of_earlier) in chosen.iter().zip(&before).rev() {
        if let Some(model) = of_conflict.intersection(of_earlier).iter().next() {
            conflict.push(Culprit { goal, model });
            of_conflict = of_conflict.intersection(&goals[goal]);
        }
    }
    conflict
}
