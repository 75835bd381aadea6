//! Answers for small components, kept so that equal ones are solved once.
//!
//! Data repeats itself, so many components are the same circuit with the same questions. The solver
//! is deterministic, so the answer does not depend on which thread found it, or on whether it was
//! kept.

use crate::answers::Stop;
use crate::circuit::Circuit;
use crate::wire::Wire;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most vertices of a component whose answer is kept. Larger ones seldom repeat.
const MAX_CACHED_VERTICES: usize = 128;

/// The most answers that are kept. With the bound on their size, that is a few megabytes.
const MAX_CACHED_COMPONENTS: usize = 4096;

/// A component as a circuit of its own, and the wires of that which are asked about.
#[derive(PartialEq, Eq, Hash)]
struct Problem {
    circuit: Circuit,
    questions: Vec<Wire>,
}

/// The answers, of type `T`, to the problems that have been solved. Threads share it.
pub(super) struct SolvedComponents<T> {
    answers: Mutex<FxHashMap<Problem, Arc<T>>>,
}

impl<T> SolvedComponents<T> {
    pub fn new() -> SolvedComponents<T> {
        SolvedComponents {
            answers: Mutex::default(),
        }
    }

    /// The answer that is kept for this problem, or else the one that `solve` gives. Errors are not
    /// kept.
    pub fn get_or_solve(
        &self,
        circuit: Circuit,
        questions: Vec<Wire>,
        solve: impl FnOnce(Circuit, &[Wire]) -> Result<T, Stop>,
    ) -> Result<Arc<T>, Stop> {
        if circuit.size() > MAX_CACHED_VERTICES {
            return solve(circuit, &questions).map(Arc::new);
        }
        let problem = Problem { circuit, questions };
        if let Some(answer) = self.lock().get(&problem) {
            return Ok(answer.clone());
        }
        // The lock is not held while solving, or the threads would take turns. Two of them may
        // therefore solve the same problem, which only wastes a little time.
        let answer = Arc::new(solve(problem.circuit.clone(), &problem.questions)?);
        let mut answers = self.lock();
        if answers.len() < MAX_CACHED_COMPONENTS {
            answers.insert(problem, answer.clone());
        }
        Ok(answer)
    }

    /// The map holds only finished answers, so it is sound even after another thread has panicked.
    fn lock(&self) -> MutexGuard<'_, FxHashMap<Problem, Arc<T>>> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
