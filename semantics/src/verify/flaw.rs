//! What a failed check reports: where the model is wrong, and which condition it breaks.

use crate::theory::Truth;
use crate::wire::{Atom, Wire};
use std::fmt;

/// A place at which a model is not what it is said to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flaw {
    /// The atom whose value is wrong. For [`Check::Gate`] it is an atom that the gate depends on,
    /// and the two values are those of the gate.
    pub atom: Atom,
    /// The value in the model.
    pub claimed: Truth,
    /// The value that the check found. For [`Check::Totality`] it is unknown, like `claimed`.
    pub found: Truth,
    /// The check that failed.
    pub check: Check,
}

/// A condition that a model has to meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// Ψ_D leaves the model as it is: each atom has the value of its definition.
    Support,
    /// No atom is unknown.
    Totality,
    /// The stable revision leaves the model as it is: no value rests only on itself.
    Stability,
    /// The model decides no more than the least precise fixpoint does.
    Precision,
    /// The gate with this output has the value that its inputs give it.
    Gate(Wire),
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Flaw { claimed, found, .. } = self;
        if let Check::Gate(_) = self.check {
            write!(f, "a gate that depends on ")?;
        }
        write!(f, "atom {} is {claimed}, but ", self.atom.index())?;
        match self.check {
            Check::Support => write!(f, "its definition is {found}"),
            Check::Totality => write!(f, "the model has to be total"),
            Check::Stability => write!(f, "the stable revision makes it {found}"),
            Check::Precision => write!(f, "it is {found} in the least precise fixpoint"),
            Check::Gate(_) => write!(f, "its inputs make it {found}"),
        }
    }
}

impl std::error::Error for Flaw {}
