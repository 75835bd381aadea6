//! The assignment under way: which literals hold, in what order they came, and why.
//!
//! Each decision opens a *level*. An implied literal has the highest level among the literals that
//! imply it, which may be lower than the level that is open. So levels need not ascend along the
//! trail, but a literal always comes after those that imply it.

use super::literal::Lit;

/// Where a clause of three or more literals begins in the store of clauses.
pub type ClauseId = u32;

/// Why a literal holds.
#[derive(Clone, Copy)]
pub enum Reason {
    /// It was decided or assumed, or it holds in every model.
    Given,
    /// It is in a clause of two literals, and this other one is false.
    Pair(Lit),
    /// All the other literals of this clause are false.
    Clause(ClauseId),
}

#[derive(Default)]
pub struct Trail {
    /// Whether each literal holds. Neither literal of an unassigned variable does.
    holds: Vec<bool>,
    /// The level and the reason of each assigned variable.
    causes: Vec<(u32, Reason)>,
    /// The literals that hold, in the order of their assignment.
    literals: Vec<Lit>,
    /// Where each level above 0 begins in `literals`.
    level_starts: Vec<u32>,
    /// How many of `literals` have had their consequences drawn.
    propagated: usize,
}

impl Trail {
    /// Adds an unassigned variable, and returns its number.
    pub fn add_variable(&mut self) -> usize {
        self.holds.extend([false, false]);
        self.causes.push((0, Reason::Given));
        self.causes.len() - 1
    }

    #[inline]
    pub fn holds(&self, literal: Lit) -> bool {
        self.holds[literal.index()]
    }

    #[inline]
    pub fn is_assigned(&self, variable: usize) -> bool {
        self.holds[2 * variable] | self.holds[2 * variable + 1]
    }

    /// The level at which a literal, or its negation, was assigned.
    #[inline]
    pub fn level_of(&self, literal: Lit) -> u32 {
        self.causes[literal.variable()].0
    }

    #[inline]
    pub fn reason_of(&self, literal: Lit) -> Reason {
        self.causes[literal.variable()].1
    }

    /// The level that is open, which is the number of decisions.
    pub fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    pub fn open_level(&mut self) {
        self.level_starts.push(self.literals.len() as u32);
    }

    #[inline]
    pub fn assign(&mut self, literal: Lit, level: u32, reason: Reason) {
        self.holds[literal.index()] = true;
        self.causes[literal.variable()] = (level, reason);
        self.literals.push(literal);
    }

    /// The next literal whose consequences have not been drawn. The caller is to draw them.
    #[inline]
    pub fn next_to_propagate(&mut self) -> Option<Lit> {
        let literal = *self.literals.get(self.propagated)?;
        self.propagated += 1;
        Some(literal)
    }

    /// Takes back every literal above `level`, and tells `undone` of each.
    ///
    /// Literals of lower levels that came later stay. They are propagated again, because a clause
    /// that they made shorter may have been satisfied by a literal that is now gone.
    pub fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Lit)) {
        let start = self.level_starts[level as usize] as usize;
        self.level_starts.truncate(level as usize);
        let mut kept = start;
        for place in start..self.literals.len() {
            let literal = self.literals[place];
            if self.level_of(literal) > level {
                self.holds[literal.index()] = false;
                undone(literal);
            } else {
                self.literals[kept] = literal;
                kept += 1;
            }
        }
        self.literals.truncate(kept);
        self.propagated = self.propagated.min(start);
    }
}
