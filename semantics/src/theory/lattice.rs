//! The bilattice L² of pairs of atom sets, with its two orders, and least fixpoints (Jakubowski,
//! sections 3.1 and 3.2).

use super::set::AtomSet;
use super::truth::Truth;

/// A pair (L, U), which approximates every set that lies between L and U (section 3.1).
///
/// A consistent pair is a three-valued interpretation (section 3.2): an atom is true in L, false
/// outside U, and unknown between.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pair {
    /// L: the atoms that are certainly true.
    pub lower: AtomSet,
    /// U: the atoms that are possibly true.
    pub upper: AtomSet,
}

impl Pair {
    /// The pair (`lower`, `upper`).
    pub fn new(lower: AtomSet, upper: AtomSet) -> Pair {
        Pair { lower, upper }
    }

    /// (∅, all), the least precise pair, in which each of `atoms` is unknown.
    pub fn unknown(atoms: AtomSet) -> Pair {
        Pair::new(AtomSet::new(), atoms)
    }

    /// (M, M), which approximates the set M and no other.
    pub fn total(set: AtomSet) -> Pair {
        Pair::new(set.clone(), set)
    }

    /// The value of `atom` in a consistent pair (section 3.2).
    pub fn value(&self, atom: usize) -> Truth {
        Truth::between(self.lower.contains(atom), self.upper.contains(atom))
    }

    /// Whether L ⊆ U, so that some set lies between them (section 3.1).
    pub fn is_consistent(&self) -> bool {
        self.lower.is_subset(&self.upper)
    }

    /// Whether L = U, so that no atom is unknown.
    pub fn is_total(&self) -> bool {
        self.lower == self.upper
    }

    /// The precision order (section 3.1): (x, y) ≤p (u, v) if x ⊆ u and v ⊆ y. The more precise
    /// pair decides all that the other decides, and in the same way.
    pub fn leq_precision(&self, other: &Pair) -> bool {
        self.lower.is_subset(&other.lower) && other.upper.is_subset(&self.upper)
    }

    /// The truth order: (x, y) ≤t (u, v) if x ⊆ u and y ⊆ v. Section 3.2 defines ≤t on sets and on
    /// truth values. This is the same order on pairs, atom by atom.
    pub fn leq_truth(&self, other: &Pair) -> bool {
        self.lower.is_subset(&other.lower) && self.upper.is_subset(&other.upper)
    }
}

/// lfp(O), the least fixpoint of a monotone operator (section 3.1).
///
/// From the least element, each application moves up and stays below every fixpoint. The lattice is
/// finite, so the applications come to rest, and they do so on the least one.
pub(super) fn lfp<T: PartialEq>(least_element: T, operator: impl Fn(&T) -> T) -> T {
    let mut current = least_element;
    loop {
        let next = operator(&current);
        if next == current {
            return current;
        }
        current = next;
    }
}
