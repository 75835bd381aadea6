//! The limits of the reference engine, and the meter that holds the theory to them.
//!
//! The theory has no notion of giving up. It does all its work by applying an approximator, so the
//! meter wraps that. Once the work or the budget is spent, the wrapper derives nothing any more.
//! With a constant operator every iteration and every search ends at once, and the result is thrown
//! away.

use crate::answers::Stop;
use crate::budget::Budget;
use crate::circuit::Circuit;
use crate::theory::{Approximator, AtomSet};
use std::cell::Cell;
use std::fmt;

/// The most atoms that a circuit may have. More are refused at once.
pub const MAX_ATOMS: usize = 4_000;

/// The most wires, which are the inputs of all gates and definitions, that a circuit may have. More
/// are refused at once.
pub const MAX_WIRES: usize = 50_000;

/// The most atoms that the [base](super::Enumeration::base) of an enumeration may leave unknown.
/// More are refused as soon as the base is known.
///
/// Fewer can be too many as well, since [`MAX_STEPS`] is what bounds the search.
pub const MAX_OPEN_ATOMS: usize = 500;

/// The most steps that one fixpoint, or one enumeration, may take. More are refused when they have
/// been taken, which is after one to three seconds in a release build.
///
/// Each application of [`Approximator::lower`], which is half of Ψ_D, counts one step for each
/// vertex and each wire of the circuit, and 32 more. That is enough for a chain of [`MAX_ATOMS`]
/// atoms, or for the half a million partial supported models of twelve copies of s ← s. Each model
/// takes several applications to find, so this also bounds memory: those take less than 200 MB.
pub const MAX_STEPS: usize = 500_000_000;

/// What an application costs in steps on any circuit, for allocating and comparing its sets.
const STEPS_PER_APPLICATION: usize = 32;

/// Why the reference engine gives no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The problem is beyond one of the limits.
    TooLarge {
        /// What there are too many of: `"atoms"`, `"wires"`, `"open atoms"` or `"steps"`.
        what: &'static str,
        /// How many there are. For steps it is the count at which the engine gave up.
        size: usize,
        /// How many there may be.
        limit: usize,
    },
    /// The budget ran out.
    Stopped(Stop),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::TooLarge { what, size, limit } => {
                write!(f, "the reference engine allows {limit} {what}, ")?;
                write!(f, "and this takes at least {size}")
            }
            Refusal::Stopped(Stop::OutOfBudget) => write!(f, "the budget ran out"),
            Refusal::Stopped(Stop::NoModel(_)) => write!(f, "there is no model"),
        }
    }
}

impl std::error::Error for Refusal {}

/// Refuses if `size` is more than `limit`.
pub(super) fn within(what: &'static str, size: usize, limit: usize) -> Result<(), Refusal> {
    if size > limit {
        return Err(Refusal::TooLarge { what, size, limit });
    }
    Ok(())
}

/// Counts the steps of one task, which may apply several circuits.
pub(super) struct Meter<'a> {
    budget: &'a Budget,
    steps: Cell<usize>,
}

impl<'a> Meter<'a> {
    /// A meter for a task on `circuit`, unless that has too many atoms or wires.
    pub fn start(circuit: &Circuit, budget: &'a Budget) -> Result<Meter<'a>, Refusal> {
        within("atoms", circuit.atoms().count(), MAX_ATOMS)?;
        within("wires", circuit.wire_count(), MAX_WIRES)?;
        Ok(Meter {
            budget,
            steps: Cell::new(0),
        })
    }

    /// Returns what `task` makes of the circuit's approximator, unless it had to be cut short.
    pub fn run<T>(
        &self,
        circuit: &Circuit,
        task: impl FnOnce(&Metered) -> T,
    ) -> Result<T, Refusal> {
        let result = task(&Metered {
            circuit,
            meter: self,
        });
        self.check()?;
        Ok(result)
    }

    /// Refuses if the steps or the budget are spent. Once it has refused, it always will.
    fn check(&self) -> Result<(), Refusal> {
        if self.budget.is_spent() {
            return Err(Refusal::Stopped(Stop::OutOfBudget));
        }
        within("steps", self.steps.get(), MAX_STEPS)
    }
}

/// A circuit's approximator, whose applications are charged to a meter.
pub(super) struct Metered<'a> {
    circuit: &'a Circuit,
    meter: &'a Meter<'a>,
}

impl Approximator for Metered<'_> {
    fn all_atoms(&self) -> AtomSet {
        self.circuit.all_atoms()
    }

    fn lower(&self, x: &AtomSet, y: &AtomSet) -> AtomSet {
        if self.meter.check().is_err() {
            return AtomSet::new();
        }
        let cost = self.circuit.size() + self.circuit.wire_count() + STEPS_PER_APPLICATION;
        self.meter.steps.set(self.meter.steps.get() + cost);
        self.circuit.lower(x, y)
    }
}
