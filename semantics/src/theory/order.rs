//! The well-founded model in other truth orders.
//!
//! Section 3.2 of Jakubowski's thesis remarks that the lattice could as well be ordered by the
//! inverse of the truth order, and does not pursue it. A choice of order for each atom is not in
//! the thesis: it is Kleene's own. Neither needs a new definition. To invert an atom's order is to
//! let the atom stand for its negation, so: flip, take the well-founded model, and flip back.

use super::approximator::{Approximator, psi};
use super::lattice::Pair;
use super::semantics::well_founded;
use super::set::AtomSet;

/// An atom's truth order, which says what a cycle with no outside support comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// False: the atom is defined inductively. This is the order of the thesis.
    Least,
    /// True: the atom is defined coinductively.
    Greatest,
}

/// The well-founded model in the inverse truth order (the first of the two choices in section 3.2).
/// Without negation it is the greatest fixpoint of T_D, which is how ShEx reads recursion.
pub fn greatest(a: &impl Approximator) -> Pair {
    well_founded_in(a, |_| Order::Greatest)
}

/// The well-founded model, with each atom in the truth order that `order` gives it.
pub fn well_founded_in(a: &impl Approximator, order: impl Fn(usize) -> Order) -> Pair {
    let is_inverted = |&atom: &usize| order(atom) == Order::Greatest;
    let atoms = &a.all_atoms().iter().filter(is_inverted).collect();
    well_founded(&Flipped { inner: a, atoms }).flipped(atoms)
}

impl Pair {
    /// This pair with the value of each of `atoms` negated. Flipping keeps the precision order, and
    /// flipping twice changes nothing.
    pub(crate) fn flipped(&self, atoms: &AtomSet) -> Pair {
        let false_ones = atoms.difference(&self.upper);
        let not_true_ones = atoms.difference(&self.lower);
        Pair {
            lower: self.lower.difference(atoms).union(&false_ones),
            upper: self.upper.difference(atoms).union(&not_true_ones),
        }
    }
}

/// The approximator flip ∘ Ψ_D ∘ flip, in which each of `atoms` stands for its negation.
pub(crate) struct Flipped<'a, A> {
    pub inner: &'a A,
    pub atoms: &'a AtomSet,
}

impl<A: Approximator> Approximator for Flipped<'_, A> {
    fn all_atoms(&self) -> AtomSet {
        self.inner.all_atoms()
    }

    fn lower(&self, x: &AtomSet, y: &AtomSet) -> AtomSet {
        let original = Pair::new(x.clone(), y.clone()).flipped(self.atoms);
        psi(self.inner, &original).flipped(self.atoms).lower
    }
}
