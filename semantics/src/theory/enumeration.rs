//! Listing the models of a family, by backtracking. The thesis gives no algorithm for this.
//!
//! The search keeps intervals [C, F] of the precision order, and splits them by choosing a value
//! for an atom. Its invariant is that each model not yet listed lies in exactly one of them.
//!
//! One argument prunes it. Let M be a fixpoint of an operator O that is monotone in precision. If
//! C ≤p M ≤p F, then O(C) ≤p O(M) = M ≤p O(F). So an interval can be cut down to its part between
//! O(C) and O(F) without losing a model. Every model is a fixpoint of Ψ_D, and a stable or partial
//! stable one also of the stable revision, which inherits its monotonicity from Ψ_D.
//!
//! When an interval has come down to one pair, the definition says whether that is a model.

use super::approximator::{Approximator, psi, stable_revision};
use super::lattice::Pair;
use super::semantics::{Family, is_model};
use super::set::AtomSet;
use super::truth::Truth;

/// The models in `family`, each once, and each found only when it is asked for.
///
/// In a partial family the least precise model comes first. A step may take time exponential in the
/// number of atoms that the Kripke-Kleene model leaves unknown.
pub fn models(a: &impl Approximator, family: Family) -> impl Iterator<Item = Pair> {
    models_choosing_first(a, family, Vec::new())
}

/// The same models, found by choosing values for the atoms of `choices` before any others.
pub(crate) fn models_choosing_first(
    a: &impl Approximator,
    family: Family,
    mut choices: Vec<usize>,
) -> impl Iterator<Item = Pair> {
    choices.extend(a.all_atoms().iter());
    let values: &[Truth] = if family.is_partial() {
        &[Truth::Unknown, Truth::False, Truth::True]
    } else {
        &[Truth::False, Truth::True]
    };
    let mut stack = vec![Interval::everything(a.all_atoms())];
    std::iter::from_fn(move || {
        while let Some(interval) = stack.pop() {
            let Some(interval) = prune(a, family, interval) else {
                continue;
            };
            if let Some(&atom) = choices.iter().find(|&&atom| interval.leaves_open(atom)) {
                stack.extend(values.iter().rev().map(|&value| interval.with(atom, value)));
            } else if is_model(a, family, &interval.coarsest) {
                return Some(interval.coarsest);
            }
        }
        None
    })
}

/// Cuts `interval` down for as long as the operators allow. Returns `None` if nothing is left.
fn prune(a: &impl Approximator, family: Family, mut interval: Interval) -> Option<Interval> {
    while !interval.is_empty() {
        let mut next = interval.cut_by(|pair| psi(a, pair));
        if next == interval && family.is_stable() {
            next = interval.cut_by(|pair| stable_revision(a, pair));
        }
        if next == interval {
            return Some(interval);
        }
        interval = next;
    }
    None
}

/// The pairs M with `coarsest` ≤p M ≤p `finest`. The ends themselves need not be consistent.
#[derive(Clone, PartialEq)]
struct Interval {
    coarsest: Pair,
    finest: Pair,
}

impl Interval {
    /// The whole bilattice, from (∅, all) to (all, ∅).
    fn everything(atoms: AtomSet) -> Interval {
        Interval {
            coarsest: Pair::unknown(atoms.clone()),
            finest: Pair::new(atoms, AtomSet::new()),
        }
    }

    fn is_empty(&self) -> bool {
        !self.coarsest.leq_precision(&self.finest)
    }

    /// Whether the pairs of this interval differ on `atom`.
    fn leaves_open(&self, atom: usize) -> bool {
        self.coarsest.lower.contains(atom) != self.finest.lower.contains(atom)
            || self.coarsest.upper.contains(atom) != self.finest.upper.contains(atom)
    }

    /// The part of this interval in which `atom` has `value`.
    fn with(&self, atom: usize, value: Truth) -> Interval {
        let mut part = self.clone();
        if value == Truth::True {
            part.coarsest.lower.insert(atom);
        } else {
            part.finest.lower.remove(atom);
        }
        if value == Truth::False {
            part.coarsest.upper.remove(atom);
        } else {
            part.finest.upper.insert(atom);
        }
        part
    }

    /// The part of this interval that lies between the images of its ends.
    fn cut_by(&self, operator: impl Fn(&Pair) -> Pair) -> Interval {
        let from = operator(&self.coarsest);
        let to = operator(&self.finest);
        Interval {
            coarsest: Pair {
                lower: self.coarsest.lower.union(&from.lower),
                upper: self.coarsest.upper.intersection(&from.upper),
            },
            finest: Pair {
                lower: self.finest.lower.intersection(&to.lower),
                upper: self.finest.upper.union(&to.upper),
            },
        }
    }
}
