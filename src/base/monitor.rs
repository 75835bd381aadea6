//! Lets one thread watch or cancel the work that another is doing.
//!
//! The work writes to a [`Monitor`]: it names each phase that it begins, counts the bytes that it
//! reads, and checks now and then whether it should stop. The library never calls back, so a
//! progress display polls the monitor at its own pace. The counters are only for display, which is
//! why relaxed atomics are enough.

use crate::base::error::{Result, fail};
use kleene_semantics::Budget;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A stretch of work, which lasts until the next one begins.
#[derive(Debug)]
struct Phase {
    name: &'static str,
    start: Instant,
}

/// What the clones of a monitor share.
#[derive(Debug, Default)]
struct State {
    /// Every phase so far, in order. A name may occur more than once.
    phases: Mutex<Vec<Phase>>,
    bytes_read: AtomicU64,
    /// The bytes that are to be read, or 0 if that is not known.
    bytes_expected: AtomicU64,
    /// The requests sent to endpoints.
    requests: AtomicU64,
    /// The rows received from endpoints.
    rows: AtomicU64,
    /// The notes so far, each once.
    notes: Mutex<Vec<String>>,
}

/// A handle for watching or cancelling work from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    state: Arc<State>,
    /// This holds the flag for cancellation, so that the solver's crate sees it too.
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
        self.phases().last().map(|phase| phase.name)
    }

    /// The bytes read and the bytes to read, while files of known size are being read.
    pub fn progress(&self) -> Option<(u64, u64)> {
        let expected = self.state.bytes_expected.load(Relaxed);
        if expected == 0 {
            return None;
        }
        let read = self.state.bytes_read.load(Relaxed);
        Some((read.min(expected), expected))
    }

    /// The time spent in each phase so far, in order of first appearance.
    pub fn timings(&self) -> Vec<(&'static str, Duration)> {
        let phases = self.phases();
        let now = Instant::now();
        let mut totals: Vec<(&'static str, Duration)> = Vec::new();
        for (index, phase) in phases.iter().enumerate() {
            let end = phases.get(index + 1).map_or(now, |next| next.start);
            let spent = end - phase.start;
            match totals.iter_mut().find(|(name, _)| *name == phase.name) {
                Some((_, total)) => *total += spent,
                None => totals.push((phase.name, spent)),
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
        let requests = self.state.requests.load(Relaxed);
        let rows = self.state.rows.load(Relaxed);
        (requests, rows)
    }

    /// Adds to the numbers that [`Monitor::traffic`] returns.
    pub(crate) fn count_traffic(&self, requests: u64, rows: u64) {
        self.state.requests.fetch_add(requests, Relaxed);
        self.state.rows.fetch_add(rows, Relaxed);
    }

    /// What the work has had to say so far of how it is done, in order and each once: which way it
    /// took to the data of an endpoint, and why. Unlike a warning, a note casts no doubt on an answer.
    pub fn notes(&self) -> Vec<String> {
        lock(&self.state.notes).clone()
    }

    /// Adds to the list that [`Monitor::notes`] returns.
    pub(crate) fn note(&self, note: String) {
        let mut notes = lock(&self.state.notes);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// Ends the current phase and begins another. The library names its own phases; a caller may
    /// add those of its own work, so that they show in [`Monitor::timings`].
    pub fn begin(&self, phase: &'static str) {
        self.phases().push(Phase {
            name: phase,
            start: Instant::now(),
        });
        self.expect(0);
    }

    /// Returns a monitor that is cancelled with this one, and shares nothing else with it.
    pub(crate) fn without_progress(&self) -> Monitor {
        Monitor {
            state: Arc::default(),
            budget: self.budget.clone(),
        }
    }

    /// Starts the progress afresh, with this many bytes to read. With 0, no progress is shown.
    pub(crate) fn expect(&self, bytes: u64) {
        self.state.bytes_read.store(0, Relaxed);
        self.state.bytes_expected.store(bytes, Relaxed);
    }

    /// Counts some more bytes as read.
    pub(crate) fn advance(&self, bytes: usize) {
        self.state.bytes_read.fetch_add(bytes as u64, Relaxed);
    }

    /// Fails if the work has been cancelled. It is cheap enough to call in a loop.
    pub(crate) fn check(&self) -> Result<()> {
        if self.budget.is_cancelled() {
            fail!(Cancelled, "cancelled");
        }
        Ok(())
    }

    fn phases(&self) -> MutexGuard<'_, Vec<Phase>> {
        lock(&self.state.phases)
    }
}

/// Locks a mutex, even a poisoned one. The panic that poisoned it is already on its way to the
/// caller, and a second panic would only obscure it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
