//! Brave and cautious validation (Jakubowski, Definition 3.2).
//!
//! The definition asks of every target φ ⊆ s that φ ∧ ¬s be f. Only brave validation under a
//! semantics with a single model is content with u. Here the same is said of the negation: in each
//! function, `targets` gives the value in a model of the conjunction of ¬φ ∨ s over all targets and
//! all nodes.

use super::lattice::Pair;
use super::truth::Truth;

/// Cautious validation in the Kripke-Kleene or the well-founded model: every target is t
/// (Definition 3.2, first paragraph).
pub fn validates_cautiously_in(model: &Pair, targets: impl Fn(&Pair) -> Truth) -> bool {
    targets(model) == Truth::True
}

/// Brave validation in the Kripke-Kleene or the well-founded model: no target is f (Definition 3.2,
/// first paragraph).
pub fn validates_bravely_in(model: &Pair, targets: impl Fn(&Pair) -> Truth) -> bool {
    targets(model) >= Truth::Unknown
}

/// Cautious validation in a family of models: in every model, every target is t (Definition 3.2,
/// second paragraph). With no model, it succeeds.
///
/// The definition names stable and supported models. Partial ones are treated alike.
pub fn validates_cautiously(
    models: impl IntoIterator<Item = Pair>,
    targets: impl Fn(&Pair) -> Truth,
) -> bool {
    models
        .into_iter()
        .all(|model| targets(&model) == Truth::True)
}

/// Brave validation in a family of models: in one and the same model, every target is t (Definition
/// 3.2, second paragraph). With no model, it fails.
///
/// The wording of the definition would also allow another model for each target. Theorem 3.4 rules
/// that reading out, as Corman, Reutter and Savković ask for one assignment that meets all targets.
pub fn validates_bravely(
    models: impl IntoIterator<Item = Pair>,
    targets: impl Fn(&Pair) -> Truth,
) -> bool {
    models
        .into_iter()
        .any(|model| targets(&model) == Truth::True)
}
