//! Everything beside the problem itself that a verdict depends on.

use super::algorithms::Algorithms;
use super::semantics::{Mode, Semantics};
use crate::base::error::{Error, ErrorKind};
use crate::base::monitor::Monitor;
use crate::eval::Nodes;
use kleene_semantics::Budget;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// How a problem is to be solved.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub semantics: Semantics,
    pub mode: Mode,
    pub algorithms: &'a dyn Algorithms,
    /// Whether each model is checked against the definitions before it is used.
    pub verify: bool,
    pub budget: &'a SearchBudget,
    /// The text of shapes and nodes. It serves only to name the atom at which a check fails.
    pub nodes: &'a Nodes,
}

/// The time that one question may spend on search, however many searches it takes.
///
/// The clock starts when the first search does, so that loading and grounding do not count.
pub struct SearchBudget {
    pub monitor: Monitor,
    timeout: Option<Duration>,
    started: OnceLock<Budget>,
}

impl SearchBudget {
    pub fn new(monitor: &Monitor, timeout: Option<Duration>) -> SearchBudget {
        SearchBudget {
            monitor: monitor.clone(),
            timeout,
            started: OnceLock::new(),
        }
    }

    /// The budget for a search. The first call starts the clock.
    pub(super) fn start(&self) -> Budget {
        let budget = self.started.get_or_init(|| {
            // A timeout too long for the clock is no timeout.
            let deadline = self
                .timeout
                .and_then(|time| Instant::now().checked_add(time));
            match deadline {
                Some(deadline) => self.monitor.budget.until(deadline),
                None => self.monitor.budget.clone(),
            }
        });
        budget.clone()
    }

    /// The error for a search that has used up the budget: it was cancelled, or time ran out.
    pub(super) fn spent(&self) -> Error {
        if let Err(cancelled) = self.monitor.check() {
            return cancelled;
        }
        let timeout = self.timeout.unwrap_or_default();
        let message = format!("undecided: search did not end within {timeout:?}");
        Error::new(ErrorKind::Timeout, message)
    }
}
