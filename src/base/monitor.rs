//! Progress, timings and cancellation.

use crate::base::error::{Result, fail};
use kleene_semantics::Budget;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Debug, Default)]
struct State {
    phases: Mutex<Vec<(&'static str, Instant)>>,
    done: AtomicU64,
    total: AtomicU64,
    requests: AtomicU64,
    rows: AtomicU64,
}

/// A handle for watching or cancelling work from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    state: Arc<State>,
    pub(crate) budget: Budget,
}

impl Monitor {
    /// A monitor that has seen no work.
    pub fn new() -> Monitor {
        Monitor::default()
    }

    /// Makes the work end soon with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel(&self) {
        self.budget.cancel();
    }

    /// The name of the phase that began last.
    pub fn phase(&self) -> Option<&'static str> {
        self.phases().last().map(|phase| phase.0)
    }

    /// The bytes read and the bytes to read, while files of known size are being read.
    pub fn progress(&self) -> Option<(u64, u64)> {
        let total = self.state.total.load(Relaxed);
        (total > 0).then(|| (self.state.done.load(Relaxed).min(total), total))
    }

    /// The time spent in each phase so far, in order of first appearance.
    pub fn timings(&self) -> Vec<(&'static str, Duration)> {
        let phases = self.phases();
        let ends = phases
            .iter()
            .skip(1)
            .map(|phase| phase.1)
            .chain([Instant::now()]);
        let mut totals: Vec<(&'static str, Duration)> = Vec::new();
        for (&(name, start), end) in phases.iter().zip(ends) {
            match totals.iter_mut().find(|total| total.0 == name) {
                Some(total) => total.1 += end - start,
                None => totals.push((name, end - start)),
            }
        }
        totals
    }

    /// How often search has called the SAT solver.
    pub fn solver_calls(&self) -> usize {
        self.budget.solver_calls()
    }

    /// The requests sent to endpoints, and the rows received from them.
    pub fn traffic(&self) -> (u64, u64) {
        (
            self.state.requests.load(Relaxed),
            self.state.rows.load(Relaxed),
        )
    }

    pub(crate) fn count_traffic(&self, requests: u64, rows: u64) {
        self.state.requests.fetch_add(requests, Relaxed);
        self.state.rows.fetch_add(rows, Relaxed);
    }

    /// Ends the current phase and begins another. The library names its own phases; a caller may
    /// add those of its own work, so that they show in [`Monitor::timings`].
    pub fn begin(&self, phase: &'static str) {
        self.phases().push((phase, Instant::now()));
        self.expect(0);
    }

    pub(crate) fn expect(&self, bytes: u64) {
        self.state.done.store(0, Relaxed);
        self.state.total.store(bytes, Relaxed);
    }

    pub(crate) fn advance(&self, bytes: usize) {
        self.state.done.fetch_add(bytes as u64, Relaxed);
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.budget.is_cancelled() {
            fail!(Cancelled, "cancelled");
        }
        Ok(())
    }

    fn phases(&self) -> MutexGuard<'_, Vec<(&'static str, Instant)>> {
        lock(&self.state.phases)
    }
}

/// Locks a mutex. A panic elsewhere is already on its way up, so poisoning adds nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
