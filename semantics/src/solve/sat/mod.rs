//! A SAT solver that learns clauses from conflicts, in the manner of Eén and Sörensson's MiniSat.
//!
//! It is incremental: clauses can be added between calls, and a call can be made under assumptions,
//! which hold for that call only. It uses no randomness, so equal calls give equal models.
//!
//! The problems that data gives are huge and mostly easy, and are asked many questions. That is why
//! this is not a general solver from a crate:
//!
//! - Nothing is allocated for a single clause or variable.
//! - A conflict takes back one level where the jump would be long (Nadel and Ryvchin, "Chronological
//!   Backtracking"), so a local repair leaves the rest of the model standing.
//! - The caller can say which literals it would like to hold.
//!
//! | File | Job |
//! |---|---|
//! | `literal`, `trail` | literals, and the assignment under way |
//! | `watches`, `clauses` | the clauses, and unit propagation |
//! | `order`, `schedule` | what to decide, and when to restart |
//! | `learning` | the clause to learn from a conflict |
//! | `gates` | clauses for threshold gates |

mod clauses;
mod gates;
mod learning;
mod literal;
mod order;
mod schedule;
#[cfg(test)]
mod tests;
mod trail;
mod watches;

use crate::answers::Stop;
use crate::budget::Budget;
use clauses::{Clauses, Conflict, GIVEN};
use learning::Learner;
use order::Order;
use schedule::Schedule;
use trail::{Reason, Trail};

pub(super) use literal::Lit;

/// The most levels that a learned clause jumps back over. Tests have small problems.
const MAX_JUMP: u32 = if cfg!(test) { 2 } else { 100 };

/// After how many decisions and conflicts the budget is looked at again.
const STEPS_PER_BUDGET_CHECK: usize = 256;

/// A growing set of clauses, with the outcome of the last call.
#[derive(Default)]
pub(super) struct Sat {
    budget: Budget,
    trail: Trail,
    clauses: Clauses,
    order: Order,
    learner: Learner,
    schedule: Schedule,
    /// Whether the clauses are known to have no model.
    is_contradictory: bool,
    /// The assumptions that the last refutation used, ascending.
    blamed: Vec<Lit>,
    /// The clause that is being added. It is kept so as not to allocate for each one.
    scratch: Vec<Lit>,
}

impl Sat {
    pub fn new(budget: &Budget) -> Sat {
        Sat {
            budget: budget.clone(),
            ..Sat::default()
        }
    }

    /// The positive literal of a new variable.
    pub fn variable(&mut self) -> Lit {
        self.clauses.add_variable();
        self.order.add_variable();
        self.learner.add_variable();
        Lit::new(self.trail.add_variable(), true)
    }

    /// Requires that at least one of `literals` holds.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.backtrack(0);
        let open = &mut self.scratch;
        open.clear();
        for literal in literals {
            if self.trail.holds(literal) {
                return;
            }
            if !self.trail.holds(!literal) {
                open.push(literal);
            }
        }
        // Sorting puts the two literals of a variable side by side.
        open.sort_unstable();
        open.dedup();
        if open.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        match open[..] {
            [] => self.is_contradictory = true,
            [only] => self.trail.assign(only, 0, Reason::Given),
            _ => drop(self.clauses.add(open, GIVEN)),
        }
    }

    /// Makes the next calls try these literals before all others. One that leads to a conflict is
    /// given up, so they change which model is found and never whether one is.
    pub fn prefer(&mut self, literals: Vec<Lit>) {
        self.backtrack(0);
        self.order.prefer(literals);
    }

    /// Makes `literal` the value that its variable is tried with, when its turn comes.
    pub fn lean_towards(&mut self, literal: Lit) {
        self.backtrack(0);
        self.order.set_phase(literal);
    }

    /// Whether the clauses have a model in which all `assumptions` hold.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        self.budget.count_call();
        self.backtrack(0);
        self.blamed.clear();
        // What holds in every model is passed over once, and not again in each call.
        self.order.first_open(&self.trail);
        let mut steps = 0;
        while !self.is_contradictory {
            if steps % STEPS_PER_BUDGET_CHECK == 0 && self.budget.is_spent() {
                return Err(Stop::OutOfBudget);
            }
            steps += 1;
            if let Some(conflict) = self.clauses.propagate(&mut self.trail) {
                self.resolve(conflict, assumptions.len());
                continue;
            }
            if self.trail.level() == 0 && self.schedule.is_time_to_forget(&self.clauses) {
                self.clauses.forget(&self.trail);
                self.schedule.count_forgetting();
            }
            let assumption = assumptions.get(self.trail.level() as usize).copied();
            let Some(decision) = assumption.or_else(|| self.order.next(&self.trail)) else {
                return Ok(true);
            };
            if self.trail.holds(!decision) {
                self.blame(decision);
                break;
            }
            self.decide(decision);
        }
        Ok(false)
    }

    /// The literal's value in the model that has just been found. Any change to the solver ends that.
    #[inline]
    pub fn holds(&self, literal: Lit) -> bool {
        debug_assert!(self.trail.is_assigned(literal.variable()));
        self.trail.holds(literal)
    }

    /// Whether the literal is already known to hold in no model.
    pub fn is_refuted(&self, literal: Lit) -> bool {
        self.trail.holds(!literal) && self.trail.level_of(literal) == 0
    }

    /// Whether the last refutation used this assumption.
    pub fn blames(&self, assumption: Lit) -> bool {
        self.blamed.binary_search(&assumption).is_ok()
    }

    /// Notes that an assumption is false, and which of the others make it so.
    fn blame(&mut self, assumption: Lit) {
        self.blamed = self
            .learner
            .decisions_against(assumption, &self.trail, &self.clauses);
        let place = self.blamed.partition_point(|&other| other < assumption);
        self.blamed.insert(place, assumption);
    }

    /// Opens a level for a literal. An assumption that already holds gets an empty one, so that the
    /// level always says which assumption is next.
    fn decide(&mut self, literal: Lit) {
        self.trail.open_level();
        self.order.open_level();
        if !self.trail.holds(literal) {
            self.trail
                .assign(literal, self.trail.level(), Reason::Given);
        }
    }

    /// Takes back enough to end a conflict, and assigns the literal that then follows. After that it
    /// may restart, from the level of the last assumption.
    fn resolve(&mut self, conflict: Conflict, assumption_count: usize) {
        let assigned = self.trail.literals().len();
        let [latest, second] = self.clauses.latest_first(conflict, &self.trail);
        let level = self.trail.level_of(latest);
        let second_level = self.trail.level_of(second);
        if level == 0 {
            self.is_contradictory = true;
            return;
        }
        if second_level < level {
            // The clause has implied `latest` since a lower level, so there is nothing to learn.
            let reason = match conflict {
                Conflict::Pair(_) => Reason::Pair(second),
                Conflict::Clause(clause) => Reason::Clause(clause),
            };
            self.backtrack(level - 1);
            self.trail.assign(latest, second_level, reason);
        } else {
            self.backtrack(level);
            self.learn_from(conflict);
        }

        let remaining = self.trail.literals().len();
        self.schedule.count_conflict(assigned + 1 - remaining);
        if self.schedule.is_time_to_forget(&self.clauses) {
            self.backtrack(0);
        } else if self.schedule.takes_restart(remaining) {
            self.backtrack(assumption_count as u32);
        }
    }

    /// Adds the clause that a conflict at the open level teaches, and assigns its first literal.
    fn learn_from(&mut self, conflict: Conflict) {
        let mut clause = match conflict {
            Conflict::Pair(pair) => pair.to_vec(),
            Conflict::Clause(clause) => self.clauses.literals(clause).to_vec(),
        };
        let glue = self
            .learner
            .learn(&mut clause, &self.trail, &self.clauses, &mut self.order);
        let (level, reason) = match clause.get(1) {
            Some(&second) => (self.trail.level_of(second), self.clauses.add(&clause, glue)),
            None => (0, Reason::Given),
        };
        let is_far = self.trail.level() - level > MAX_JUMP;
        self.backtrack(if is_far {
            self.trail.level() - 1
        } else {
            level
        });
        self.trail.assign(clause[0], level, reason);
    }

    /// Closes the levels above this one, if there are any.
    #[inline]
    fn backtrack(&mut self, level: u32) {
        if level < self.trail.level() {
            self.trail
                .backtrack(level, |literal| self.order.release(literal));
            self.order.return_to(level);
        }
    }
}
