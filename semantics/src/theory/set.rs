//! Sets of atoms: the complete lattice L of two-valued interpretations (Jakubowski, section 3.2).
//!
//! The thesis gives each shape name a set of nodes. Numbering the pairs (name, node) turns that
//! into one set, and its truth order ≤t into ⊆.
//!
//! The thesis has infinitely many nodes, and the sets here are finite. Nothing is lost, because all
//! the nodes that neither the graph nor the schema mentions behave alike, so that one can stand for
//! them. Nothing else in this file is theory: it is an ordinary bit set.

use std::fmt;

const WORD_BITS: usize = u64::BITS as usize;

/// A finite set of atoms, read as the interpretation in which just these are true.
///
/// Atoms are plain numbers. A set takes one bit for each number up to its largest member.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct AtomSet {
    /// The last word is never zero, so that equal sets have equal words.
    words: Vec<u64>,
}

impl AtomSet {
    /// The empty set, which is the least element ⊥ of the lattice.
    pub fn new() -> AtomSet {
        AtomSet::default()
    }

    /// Whether `atom` is a member.
    #[inline]
    pub fn contains(&self, atom: usize) -> bool {
        self.word(atom / WORD_BITS) & bit(atom) != 0
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// Adds `atom`, if it is not a member yet.
    #[inline]
    pub fn insert(&mut self, atom: usize) {
        let index = atom / WORD_BITS;
        if index >= self.words.len() {
            self.words.resize(index + 1, 0);
        }
        self.words[index] |= bit(atom);
    }

    /// Takes `atom` out, if it is a member.
    pub fn remove(&mut self, atom: usize) {
        if self.contains(atom) {
            self.words[atom / WORD_BITS] &= !bit(atom);
            self.trim();
        }
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.words.len() * WORD_BITS).filter(|&atom| self.contains(atom))
    }

    /// The order of the lattice: whether every member of `self` is a member of `other`.
    pub fn is_subset(&self, other: &AtomSet) -> bool {
        (0..self.words.len()).all(|index| self.word(index) & !other.word(index) == 0)
    }

    /// The least upper bound of two sets.
    #[must_use]
    pub fn union(&self, other: &AtomSet) -> AtomSet {
        self.combine(other, |a, b| a | b)
    }

    /// The greatest lower bound of two sets.
    #[must_use]
    pub fn intersection(&self, other: &AtomSet) -> AtomSet {
        self.combine(other, |a, b| a & b)
    }

    /// The members of `self` that are not in `other`.
    #[must_use]
    pub fn difference(&self, other: &AtomSet) -> AtomSet {
        self.combine(other, |a, b| a & !b)
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        self.words.get(index).copied().unwrap_or(0)
    }

    /// Applies a bitwise operation to the two sets, word by word.
    fn combine(&self, other: &AtomSet, operation: impl Fn(u64, u64) -> u64) -> AtomSet {
        let length = self.words.len().max(other.words.len());
        let words = (0..length).map(|index| operation(self.word(index), other.word(index)));
        let mut set = AtomSet {
            words: words.collect(),
        };
        set.trim();
        set
    }

    fn trim(&mut self) {
        while self.words.last() == Some(&0) {
            self.words.pop();
        }
    }
}

/// The bit that stands for `atom` in its word.
#[inline]
fn bit(atom: usize) -> u64 {
    1 << (atom % WORD_BITS)
}

impl FromIterator<usize> for AtomSet {
    fn from_iter<I: IntoIterator<Item = usize>>(atoms: I) -> AtomSet {
        let mut set = AtomSet::new();
        for atom in atoms {
            set.insert(atom);
        }
        set
    }
}

impl<const N: usize> From<[usize; N]> for AtomSet {
    fn from(atoms: [usize; N]) -> AtomSet {
        atoms.into_iter().collect()
    }
}

impl fmt::Debug for AtomSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
