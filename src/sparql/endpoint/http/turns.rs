//! Lets requests run side by side, within a limit.
//!
//! The threads are plain ones and not rayon's. They spend their time waiting for the store, so
//! their number has nothing to do with the number of cores. A job may start further jobs, as a
//! question does for its pages, so the limit is kept by [`Turns`] and not by counting threads.

use crate::base::error::Result;
use crate::base::limits::with_large_stack;
use crate::base::monitor::{Monitor, lock};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How often a pause is interrupted to see whether the run has been cancelled.
const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(100);

/// Says when a request may be sent.
pub(super) struct Turns {
    /// The number of further requests that may be under way.
    free: Mutex<usize>,
    is_freed: Condvar,
    /// A store that asks one request to wait means all of them.
    paused_until: Mutex<Instant>,
}

/// The right to have one request under way, until this is dropped.
pub(super) struct Turn<'a>(&'a Turns);

impl Turns {
    pub fn new(limit: usize) -> Turns {
        Turns {
            free: Mutex::new(limit),
            is_freed: Condvar::new(),
            paused_until: Mutex::new(Instant::now()),
        }
    }

    /// Waits until fewer requests than the limit are under way.
    pub fn take(&self) -> Turn<'_> {
        let waiting = self
            .is_freed
            .wait_while(lock(&self.free), |free| *free == 0);
        let mut free = waiting.unwrap_or_else(PoisonError::into_inner);
        *free -= 1;
        Turn(self)
    }

    /// Holds back every request for at least this long.
    pub fn pause(&self, pause: Duration) {
        let mut paused_until = lock(&self.paused_until);
        *paused_until = (Instant::now() + pause).max(*paused_until);
    }

    /// Waits until no pause is in force, unless the run is cancelled.
    pub fn wait_out_pause(&self, monitor: &Monitor) -> Result<()> {
        loop {
            monitor.check()?;
            let paused_until = *lock(&self.paused_until);
            let left = paused_until.saturating_duration_since(Instant::now());
            if left.is_zero() {
                return Ok(());
            }
            std::thread::sleep(left.min(CANCEL_CHECK_INTERVAL));
        }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        *lock(&self.0.free) += 1;
        self.0.is_freed.notify_one();
    }
}

/// Does the jobs on at most `threads` threads, this one among them.
///
/// Jobs are begun in their order, so every job before one that fails is finished. The error that is
/// returned is therefore that of the first job that can fail, however the threads are scheduled.
pub(super) fn side_by_side<J: Sync, T: Send>(
    jobs: &[J],
    threads: usize,
    work: impl Fn(&J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let outcomes = Mutex::new(Vec::new());
    let take_jobs = || {
        loop {
            let index = next.fetch_add(1, Relaxed);
            let Some(job) = jobs.get(index) else {
                return;
            };
            let outcome = work(job);
            if outcome.is_err() {
                next.store(jobs.len(), Relaxed);
            }
            lock(&outcomes).push((index, outcome));
        }
    };
    // Queries are copied, printed and dropped recursively.
    let worker = || with_large_stack(take_jobs);
    std::thread::scope(|scope| {
        for _ in 1..threads.min(jobs.len()) {
            // If the system gives no further thread, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    let mut outcomes = std::mem::take(&mut *lock(&outcomes));
    outcomes.sort_unstable_by_key(|(index, _)| *index);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}
