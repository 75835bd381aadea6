//! The lattice of three-valued interpretations.

use crate::{Atom, Circuit, Truth};
use bitvec::vec::BitVec;

/// A pair (L, U) of atom sets with L ⊆ U: true in L, false outside U, unknown between.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interpretation {
    pub(crate) lower: BitVec,
    pub(crate) upper: BitVec,
}

impl Interpretation {
    /// (∅, all), the least precise interpretation.
    pub fn unknown(circuit: &Circuit) -> Interpretation {
        Interpretation::new(circuit, |_| Truth::Unknown)
    }

    /// The interpretation that gives each atom the value `value(atom)`.
    pub fn new(circuit: &Circuit, mut value: impl FnMut(Atom) -> Truth) -> Interpretation {
        let mut lower = BitVec::repeat(false, circuit.size());
        let mut upper = lower.clone();
        for atom in circuit.atoms() {
            let value = value(atom);
            lower.set(atom.index(), value == Truth::True);
            upper.set(atom.index(), value != Truth::False);
        }
        Interpretation { lower, upper }
    }

    /// The value of one atom.
    pub fn value(&self, atom: Atom) -> Truth {
        Truth::between(self.lower[atom.index()], self.upper[atom.index()])
    }

    /// Whether L = U.
    pub fn is_total(&self) -> bool {
        self.lower == self.upper
    }

    /// The precision order: whether `self` decides all that `other` decides, in the same way.
    pub fn refines(&self, other: &Interpretation) -> bool {
        other.lower.iter_ones().all(|atom| self.lower[atom])
            && self.upper.iter_ones().all(|atom| other.upper[atom])
    }
}
