//! Lets threads that work side by side take their turns in a fixed order.
//!
//! Work is numbered as it is handed out. No thread waits for ever, provided that each number that
//! has been handed out takes its turn, even after an error.

use crate::base::monitor::lock;
use std::sync::{Condvar, Mutex, PoisonError};

/// The most threads that read one file. Merging is serial, so more would only wait.
const MAX_WORKERS: usize = 6;

/// Returns how many threads should read one file.
pub(super) fn worker_count() -> usize {
    rayon::current_num_threads().min(MAX_WORKERS)
}

/// Runs `work` on so many threads at once, of which the calling thread is one.
pub(super) fn on_threads(count: usize, work: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        for _ in 1..count {
            scope.spawn(&work);
        }
        work();
    });
}

/// A value that only the thread whose turn it is may touch.
pub(super) struct Turns<T> {
    /// The number whose turn it is, and the value.
    state: Mutex<(usize, T)>,
    passed: Condvar,
}

impl<T> Turns<T> {
    /// Gives the first turn to the number 0.
    pub fn new(value: T) -> Turns<T> {
        Turns {
            state: Mutex::new((0, value)),
            passed: Condvar::new(),
        }
    }

    /// Waits for the turn of `number`, runs `work`, and passes the turn on.
    pub fn take<R>(&self, number: usize, work: impl FnOnce(&mut T) -> R) -> R {
        let mut state = self
            .passed
            .wait_while(lock(&self.state), |(current, _)| *current != number)
            .unwrap_or_else(PoisonError::into_inner);
        // The others cannot go on before the lock is released. Telling them first means that they
        // do so even if `work` panics.
        state.0 += 1;
        self.passed.notify_all();
        work(&mut state.1)
    }

    pub fn into_inner(self) -> T {
        let state = self.state.into_inner();
        let (_, value) = state.unwrap_or_else(PoisonError::into_inner);
        value
    }
}
