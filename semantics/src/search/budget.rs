//! Bounds on search.

use crate::Atom;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// When search must give up. Clones share their cancellation and their count of solver calls.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    calls: Arc<AtomicUsize>,
}

impl Budget {
    /// A budget that also ends at `deadline`.
    #[must_use]
    pub fn until(&self, deadline: Instant) -> Budget {
        Budget {
            deadline: Some(deadline),
            ..self.clone()
        }
    }

    /// Ends the budget now, from any thread.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether `cancel` has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// How often the SAT solver has been called.
    pub fn solver_calls(&self) -> usize {
        self.calls.load(Relaxed)
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.is_cancelled()
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(crate) fn count_call(&self) {
        self.calls.fetch_add(1, Relaxed);
    }
}

/// Why a search has no answer to give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// There is no model. This is an odd cycle at fault: each atom, and whether it depends on the
    /// next through a negation.
    NoModel(Vec<(Atom, bool)>),
    /// The budget ran out.
    OutOfBudget,
}
