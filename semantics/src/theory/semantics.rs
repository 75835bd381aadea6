//! The semantics, each as a kind of fixpoint.
//!
//! The fixpoints are defined in the list at the end of section 3.1 of Jakubowski's thesis, which
//! has no number. The paragraph after Theorem 3.1 makes them the models of a set of definitions.

use super::approximator::{Approximator, immediate_consequence, psi, stable_revision};
use super::lattice::{Pair, lfp};
use super::set::AtomSet;

/// The Kripke-Kleene model is the least precise fixpoint of Ψ_D (section 3.1).
pub fn kripke_kleene(a: &impl Approximator) -> Pair {
    lfp(Pair::unknown(a.all_atoms()), |pair| psi(a, pair))
}

/// The well-founded model is the least precise partial stable fixpoint (section 3.1).
pub fn well_founded(a: &impl Approximator) -> Pair {
    lfp(Pair::unknown(a.all_atoms()), |pair| {
        stable_revision(a, pair)
    })
}

/// A supported model is a fixpoint of T_D (section 3.2, after Theorem 3.1).
pub fn is_supported(a: &impl Approximator, set: &AtomSet) -> bool {
    immediate_consequence(a, set) == *set
}

/// A partial supported model is a consistent fixpoint of Ψ_D. The thesis has no name for these.
///
/// Corman, Reutter and Savković have a partial and a total variant of their semantics. These are
/// the models of the partial one. Those of the total one, which Theorem 3.4 speaks of, are the
/// supported models. The two differ on `s ← ¬s`, which has a partial model and no total one.
pub fn is_partial_supported(a: &impl Approximator, pair: &Pair) -> bool {
    pair.is_consistent() && psi(a, pair) == *pair
}

/// A partial stable model is a consistent fixpoint of the stable revision (section 3.1).
pub fn is_partial_stable(a: &impl Approximator, pair: &Pair) -> bool {
    pair.is_consistent() && stable_revision(a, pair) == *pair
}

/// A stable model is a fixpoint x of T_D such that (x, x) is partial stable (section 3.1).
pub fn is_stable(a: &impl Approximator, set: &AtomSet) -> bool {
    is_supported(a, set) && is_partial_stable(a, &Pair::total(set.clone()))
}

/// Which fixpoints count as models, in a semantics that can have many models or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The fixpoints of T_D.
    Supported,
    /// The fixpoints of the stable revision that leave nothing unknown.
    Stable,
    /// The consistent fixpoints of Ψ_D.
    PartialSupported,
    /// The consistent fixpoints of the stable revision.
    PartialStable,
}

impl Family {
    /// Whether a model may leave atoms unknown.
    pub(crate) fn is_partial(self) -> bool {
        matches!(self, Family::PartialSupported | Family::PartialStable)
    }

    /// Whether a model has to be a fixpoint of the stable revision.
    pub(crate) fn is_stable(self) -> bool {
        matches!(self, Family::Stable | Family::PartialStable)
    }
}

/// Whether `pair` is a model in `family`. A two-valued model M is given as (M, M).
pub fn is_model(a: &impl Approximator, family: Family, pair: &Pair) -> bool {
    match family {
        Family::Supported => pair.is_total() && is_supported(a, &pair.lower),
        Family::Stable => pair.is_total() && is_stable(a, &pair.lower),
        Family::PartialSupported => is_partial_supported(a, pair),
        Family::PartialStable => is_partial_stable(a, pair),
    }
}
