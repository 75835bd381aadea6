//! Approximators, and the three operators that each one gives: T_D, Ψ_D and the stable revision
//! (Jakubowski, sections 3.1 and 3.2).

use super::lattice::{Pair, lfp};
use super::set::AtomSet;

/// An operator A on pairs that is monotone in precision (section 3.1), given by its first half:
/// A(x, y) = (`lower(x, y)`, `lower(y, x)`).
///
/// The thesis defines A on consistent pairs only, but its lfp(A(x, ·)₂), iterated from ∅, passes
/// through others. So A is taken on all of L², as in the original form of the theory that section
/// 3.1 mentions, and is symmetric. For definitions that are evaluated by Table 3.1 it is the
/// thesis's Ψ_D on consistent pairs: a formula is t in (L, U) if it holds with its positive atoms
/// read in L and its negated ones in U, and it is at least u if it holds the other way round.
///
/// # The law
///
/// `lower(x, y)` is a subset of `all_atoms()`. It loses no member when `x` grows or `y` shrinks.
///
/// That makes [`psi`] a consistent approximator of [`immediate_consequence`], which is what Theorem
/// 3.1 says of SHACL. If the law is broken, the iterations of this module may never end.
pub trait Approximator {
    /// All the atoms: the greatest element ⊤ of the lattice. Their numbers may have gaps.
    fn all_atoms(&self) -> AtomSet;

    /// A(x, y)₁: the atoms whose definition holds when positive occurrences of atoms are read in
    /// `x` and negative ones in `y`. Both are subsets of `all_atoms()`.
    fn lower(&self, x: &AtomSet, y: &AtomSet) -> AtomSet;

    /// lfp(A(·, y)₁): the atoms that can be derived from nothing, while negative occurrences are
    /// read in `y` (section 3.1). An implementation may compute the same set in a quicker way.
    fn least(&self, y: &AtomSet) -> AtomSet {
        lfp(AtomSet::new(), |x| self.lower(x, y))
    }
}

/// T_D: the atoms whose definition holds in a two-valued interpretation (section 3.2).
pub fn immediate_consequence(a: &impl Approximator, set: &AtomSet) -> AtomSet {
    a.lower(set, set)
}

/// Ψ_D: gives each atom the three-valued value of its definition (section 3.2).
pub fn psi(a: &impl Approximator, pair: &Pair) -> Pair {
    Pair {
        lower: a.lower(&pair.lower, &pair.upper),
        upper: a.lower(&pair.upper, &pair.lower),
    }
}

/// The stable revision, (x, y) ↦ (lfp(A(·, y)₁), lfp(A(x, ·)₂)): each bound is derived again from
/// nothing, with the other held fixed.
///
/// Section 3.1 defines partial stable fixpoints by these two expressions, without naming the
/// operator. The operator is that of Denecker, Marek and Truszczyński, "Approximations, stable
/// operators, well-founded fixpoints and applications in nonmonotonic reasoning". It is monotone in
/// precision, since `least(y)` can only grow when `y` shrinks.
pub fn stable_revision(a: &impl Approximator, pair: &Pair) -> Pair {
    Pair {
        lower: a.least(&pair.upper),
        upper: a.least(&pair.lower),
    }
}
