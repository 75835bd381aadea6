//! Learns a clause from a conflict.
//!
//! The conflict is resolved with the reasons of its literals, latest first, until one literal of
//! the highest level is left: the *first unique implication point*. Then the literals that the
//! others imply are dropped (Sörensson and Biere, "Minimizing Learned Clauses").

use super::clauses::Clauses;
use super::literal::Lit;
use super::order::Order;
use super::trail::{Reason, Trail};
use std::cmp::Reverse;

/// How many reasons deep the search for an implied literal goes.
const MAX_MINIMIZING_DEPTH: u32 = 64;

/// What the analysis of one conflict knows about a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// Its literal is in the clause, or follows from those that are.
    Covered,
    /// Its literal is not known to follow from those of the clause.
    Needed,
}

/// The working memory of the analysis. Between conflicts, every variable is `Unseen`.
#[derive(Default)]
pub struct Learner {
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// The levels of the clause's literals, ascending.
    levels: Vec<u32>,
}

impl Learner {
    pub fn add_variable(&mut self) {
        self.marks.push(Mark::Unseen);
    }

    /// Turns a conflict, which has two or more literals of the open level, into a learned clause
    /// that has one. That one comes first, and then the others by descending level. Returns the glue.
    pub fn learn(
        &mut self,
        clause: &mut Vec<Lit>,
        trail: &Trail,
        clauses: &Clauses,
        order: &mut Order,
    ) -> u32 {
        let conflict = std::mem::take(clause);
        let mut unresolved = self.include(&conflict, trail, clause);
        let mut latest_first = trail.literals().iter().rev();
        let implication_point = loop {
            let is_unresolved = |&&literal: &&Lit| {
                self.marks[literal.variable()] == Mark::Covered
                    && trail.level_of(literal) == trail.level()
            };
            let literal = *latest_first
                .find(is_unresolved)
                .expect("a literal is unresolved");
            unresolved -= 1;
            if unresolved == 0 {
                break literal;
            }
            let reason = trail.reason_of(literal);
            unresolved += self.include(clauses.antecedents(&reason), trail, clause);
        };
        for &variable in &self.marked {
            order.bump(variable);
        }
        order.decay();

        self.note_levels(clause, trail);
        clause.retain(|&literal| !self.is_implied(literal, 0, trail, clauses));
        clause.push(!implication_point);
        clause.sort_by_key(|&literal| Reverse(trail.level_of(literal)));
        self.note_levels(clause, trail);
        self.clear_marks();
        self.levels.len() as u32
    }

    /// Takes in false literals. Those of lower levels go into `clause`. Returns how many new ones
    /// are of the open level.
    fn include(&mut self, literals: &[Lit], trail: &Trail, clause: &mut Vec<Lit>) -> usize {
        let mut of_open_level = 0;
        for &literal in literals {
            let level = trail.level_of(literal);
            if level == 0 || self.marks[literal.variable()] != Mark::Unseen {
                continue;
            }
            self.mark(literal, Mark::Covered);
            if level == trail.level() {
                of_open_level += 1;
            } else {
                clause.push(literal);
            }
        }
        of_open_level
    }

    /// Whether the literal is false because the clause's other literals are.
    fn is_implied(&mut self, literal: Lit, depth: u32, trail: &Trail, clauses: &Clauses) -> bool {
        let reason = trail.reason_of(literal);
        if matches!(reason, Reason::Given) || depth == MAX_MINIMIZING_DEPTH {
            return false;
        }
        clauses.antecedents(&reason).iter().all(|&antecedent| {
            let level = trail.level_of(antecedent);
            if level == 0 {
                return true;
            }
            if self.marks[antecedent.variable()] == Mark::Unseen {
                // A level that the clause lacks leads back to a decision that the clause lacks.
                let follows = self.levels.binary_search(&level).is_ok()
                    && self.is_implied(antecedent, depth + 1, trail, clauses);
                self.mark(
                    antecedent,
                    if follows { Mark::Covered } else { Mark::Needed },
                );
            }
            self.marks[antecedent.variable()] == Mark::Covered
        })
    }

    /// The decisions that made a literal false, ascending.
    pub fn decisions_against(
        &mut self,
        literal: Lit,
        trail: &Trail,
        clauses: &Clauses,
    ) -> Vec<Lit> {
        let mut decisions = Vec::new();
        let mut pending = vec![literal];
        while let Some(falsified) = pending.pop() {
            if trail.level_of(falsified) == 0 || self.marks[falsified.variable()] != Mark::Unseen {
                continue;
            }
            self.mark(falsified, Mark::Covered);
            match trail.reason_of(falsified) {
                Reason::Given => decisions.push(!falsified),
                reason => pending.extend(clauses.antecedents(&reason)),
            }
        }
        self.clear_marks();
        decisions.sort_unstable();
        decisions
    }

    fn note_levels(&mut self, clause: &[Lit], trail: &Trail) {
        self.levels.clear();
        self.levels
            .extend(clause.iter().map(|&literal| trail.level_of(literal)));
        self.levels.sort_unstable();
        self.levels.dedup();
    }

    fn mark(&mut self, literal: Lit, mark: Mark) {
        self.marks[literal.variable()] = mark;
        self.marked.push(literal.variable());
    }

    fn clear_marks(&mut self) {
        for variable in self.marked.drain(..) {
            self.marks[variable] = Mark::Unseen;
        }
    }
}
