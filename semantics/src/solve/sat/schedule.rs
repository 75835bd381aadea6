//! When the search starts over, and when it forgets learned clauses.
//!
//! Both take time in the size of the problem. So that a large and easy problem stays linear, neither
//! is done before the search has worked for a comparable time.

use super::clauses::Clauses;

/// The conflicts between two restarts are this, times a term of Luby's sequence.
const RESTART_UNIT: usize = if cfg!(test) { 2 } else { 100 };

/// How many learned clauses are kept at first, and how many more after each time of forgetting.
const FIRST_LEARNED_LIMIT: usize = if cfg!(test) { 4 } else { 4000 };
const LEARNED_LIMIT_STEP: usize = if cfg!(test) { 1 } else { 300 };

/// For this much size of the clauses, one more learned clause is kept.
const SIZE_PER_LEARNED_CLAUSE: usize = 256;

#[derive(Default)]
pub struct Schedule {
    restarts: usize,
    times_forgotten: usize,
    /// The conflicts since the last restart.
    conflicts: usize,
    /// The assignments that those conflicts took back.
    undone: usize,
}

impl Schedule {
    pub fn count_conflict(&mut self, undone: usize) {
        self.conflicts += 1;
        self.undone += undone;
    }

    /// Whether to restart now, which would take back `assigned` literals. If so, it is counted.
    pub fn takes_restart(&mut self, assigned: usize) -> bool {
        if self.undone < assigned || self.conflicts < RESTART_UNIT * luby(self.restarts + 1) {
            return false;
        }
        self.restarts += 1;
        self.conflicts = 0;
        self.undone = 0;
        true
    }

    pub fn is_time_to_forget(&self, clauses: &Clauses) -> bool {
        let limit = FIRST_LEARNED_LIMIT + LEARNED_LIMIT_STEP * self.times_forgotten;
        clauses.learned_count() > limit + clauses.size() / SIZE_PER_LEARNED_CLAUSE
    }

    pub fn count_forgetting(&mut self) {
        self.times_forgotten += 1;
    }
}

/// The term at a place, counted from 1, of the sequence 1, 1, 2, 1, 1, 2, 4, 1, … (Luby, Sinclair
/// and Zuckerman, "Optimal Speedup of Las Vegas Algorithms").
fn luby(mut place: usize) -> usize {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_sequence_is_lubys() {
        let terms: Vec<usize> = (1..=15).map(super::luby).collect();
        assert_eq!(terms, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
