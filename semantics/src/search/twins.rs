//! Data repeats itself, so many small components are the same circuit with the same questions.
//! Each such problem is solved once. The solver is deterministic, so it does not matter by which thread.

use super::Stop;
use crate::{Circuit, Wire};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Larger components seldom repeat, and these bounds keep what is remembered to a few megabytes.
const LARGEST: usize = 128;
const MOST: usize = 4096;

type Problem = (Circuit, Vec<Wire>);

pub(super) struct Twins<T>(Mutex<FxHashMap<Problem, Arc<T>>>);

impl<T> Default for Twins<T> {
    fn default() -> Twins<T> {
        Twins(Mutex::default())
    }
}

impl<T> Twins<T> {
    pub fn answer(
        &self,
        circuit: Circuit,
        questions: Vec<Wire>,
        solve: impl FnOnce(Circuit, &[Wire]) -> Result<T, Stop>,
    ) -> Result<Arc<T>, Stop> {
        if circuit.size() > LARGEST {
            return solve(circuit, &questions).map(Arc::new);
        }
        let (problem, known) = ((circuit, questions), || {
            self.0.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if let Some(answer) = known().get(&problem) {
            return Ok(answer.clone());
        }
        let (answer, mut known) = (Arc::new(solve(problem.0.clone(), &problem.1)?), known());
        if known.len() < MOST {
            known.insert(problem, answer.clone());
        }
        Ok(answer)
    }
}
