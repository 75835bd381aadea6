//! Bounds on the time that an engine may take.
//!
//! Deciding whether a circuit has a stable or a supported model is NP-complete, so a caller needs a
//! way to give up. The engines poll a [`Budget`] as they work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// When search must give up. Clones share their cancellation and their count of solver calls.
///
/// The default budget ends only when it is cancelled.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    calls: Arc<AtomicUsize>,
}

impl Budget {
    /// A clone of this budget that ends at `deadline`, in place of any deadline that this one has.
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

    /// Whether the budget has been cancelled or its deadline has passed.
    pub(crate) fn is_spent(&self) -> bool {
        self.is_cancelled()
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Records one call of the SAT solver.
    pub(crate) fn count_call(&self) {
        self.calls.fetch_add(1, Relaxed);
    }
}
