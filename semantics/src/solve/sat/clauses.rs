//! The clauses, and unit propagation over them with two watched literals.
//!
//! The first two literals of a stored clause are *watched*. Once propagation has ended without a
//! conflict, a watched literal is false only if the clause is satisfied. So a clause needs to be
//! read only when one of those two becomes false.

use super::literal::Lit;
use super::trail::{ClauseId, Reason, Trail};
use super::watches::{Watch, Watches};
use std::cmp::Reverse;

/// The words before a clause's literals: its length, its glue, and where the last search for a
/// literal to watch ended. Without the last, a gate of n inputs could cost n² steps.
const HEADER: usize = 3;
const LENGTH: usize = 0;
const GLUE: usize = 1;
const RESUME: usize = 2;

/// The glue of a clause that was given, and so may not be forgotten.
pub const GIVEN: u32 = 0;

/// Learned clauses that have at most this glue are never forgotten.
const MAX_LASTING_GLUE: u32 = 2;

/// A clause whose literals are all false.
#[derive(Clone, Copy)]
pub enum Conflict {
    Pair([Lit; 2]),
    Clause(ClauseId),
}

/// What reading a clause shows, after one of its watched literals has become false.
enum Visit {
    /// The clause is now in the list of another literal.
    Moved,
    /// All literals are false, except perhaps this one.
    OnlyLeft(Lit),
    Satisfied(Lit),
}

#[derive(Default)]
pub struct Clauses {
    /// Each clause of three or more literals, after its header. The header's numbers are kept as
    /// literals, so that a clause is one run of memory.
    words: Vec<Lit>,
    watches: Watches,
    /// The stored clauses that may be forgotten, oldest first.
    learned: Vec<ClauseId>,
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.watches.add_variable();
    }

    /// Adds a clause of two or more distinct variables, and returns it as a reason for its first
    /// literal. The *glue* of a learned clause is the number of levels in it: the fewer, the more
    /// useful it tends to be (Audemard and Simon, "Predicting Learnt Clauses Quality").
    #[inline]
    pub fn add(&mut self, literals: &[Lit], glue: u32) -> Reason {
        let pair = [literals[0], literals[1]];
        if literals.len() == 2 {
            self.watch(pair, Watch::PAIR);
            return Reason::Pair(pair[1]);
        }
        let end = self.words.len() + HEADER + literals.len();
        assert!(end < u32::MAX as usize, "a component has too many clauses");
        let clause = self.words.len() as ClauseId;
        self.words.extend([literals.len() as u32, glue, 2].map(Lit));
        self.words.extend_from_slice(literals);
        self.watch(pair, clause);
        if glue > MAX_LASTING_GLUE {
            self.learned.push(clause);
        }
        Reason::Clause(clause)
    }

    #[inline]
    fn watch(&mut self, [first, second]: [Lit; 2], clause: ClauseId) {
        for (literal, blocker) in [(first, second), (second, first)] {
            self.watches.push(literal, Watch { blocker, clause });
        }
    }

    fn header(&self, clause: ClauseId, field: usize) -> u32 {
        self.words[clause as usize + field].0
    }

    #[inline]
    pub fn literals(&self, clause: ClauseId) -> &[Lit] {
        let length = self.header(clause, LENGTH) as usize;
        &self.words[clause as usize + HEADER..][..length]
    }

    /// The false literals that make up a reason.
    #[inline]
    pub fn antecedents<'a>(&'a self, reason: &'a Reason) -> &'a [Lit] {
        match reason {
            Reason::Given => &[],
            Reason::Pair(other) => std::slice::from_ref(other),
            Reason::Clause(clause) => &self.literals(*clause)[1..],
        }
    }

    /// Assigns all that the clauses imply, or stops at a conflict.
    pub fn propagate(&mut self, trail: &mut Trail) -> Option<Conflict> {
        while let Some(literal) = trail.next_to_propagate() {
            if let Some(conflict) = self.visit_watchers(!literal, trail) {
                return Some(conflict);
            }
        }
        None
    }

    /// Reads the clauses that watch a literal which has become false.
    #[inline]
    fn visit_watchers(&mut self, falsified: Lit, trail: &mut Trail) -> Option<Conflict> {
        let places = self.watches.places(falsified);
        let mut end = places.start;
        let mut conflict = None;
        for place in places {
            let mut watch = self.watches.pool[place];
            if trail.holds(watch.blocker) || conflict.is_some() {
                // The watch stays as it is.
            } else if watch.clause == Watch::PAIR {
                if trail.holds(!watch.blocker) {
                    conflict = Some(Conflict::Pair([falsified, watch.blocker]));
                } else {
                    let level = trail.level_of(falsified);
                    trail.assign(watch.blocker, level, Reason::Pair(falsified));
                }
            } else {
                match self.visit(watch.clause, falsified, trail) {
                    Visit::Moved => continue,
                    Visit::Satisfied(literal) => watch.blocker = literal,
                    Visit::OnlyLeft(last) if trail.holds(!last) => {
                        conflict = Some(Conflict::Clause(watch.clause));
                    }
                    Visit::OnlyLeft(last) => self.imply(last, watch.clause, trail),
                }
            }
            self.watches.pool[end] = watch;
            end += 1;
        }
        self.watches.end_at(falsified, end);
        conflict
    }

    /// Looks for a literal to watch in place of `falsified`. The other watched one is put first.
    #[inline]
    fn visit(&mut self, clause: ClauseId, falsified: Lit, trail: &Trail) -> Visit {
        let (header, rest) = self.words[clause as usize..].split_at_mut(HEADER);
        let literals = &mut rest[..header[LENGTH].index()];
        if literals[0] == falsified {
            literals.swap(0, 1);
        }
        let blocker = literals[0];
        if trail.holds(blocker) {
            return Visit::Satisfied(blocker);
        }
        let resume = header[RESUME].index();
        let is_not_false = |&place: &usize| !trail.holds(!literals[place]);
        let later = (resume..literals.len()).find(is_not_false);
        let Some(place) = later.or_else(|| (2..resume).find(is_not_false)) else {
            return Visit::OnlyLeft(blocker);
        };
        header[RESUME] = Lit(place as u32);
        literals.swap(1, place);
        self.watches.push(literals[1], Watch { blocker, clause });
        Visit::Moved
    }

    /// Assigns the first literal of a clause whose others are false.
    #[inline]
    fn imply(&self, first: Lit, clause: ClauseId, trail: &mut Trail) {
        let others = &self.literals(clause)[1..];
        let mut level = trail.level_of(others[0]);
        if level < trail.level() {
            let levels = others.iter().map(|&other| trail.level_of(other));
            level = levels.fold(level, u32::max);
        }
        trail.assign(first, level, Reason::Clause(clause));
    }

    /// Makes the two literals of the highest levels the first and the second of a conflict, so that
    /// the watched ones are the first to be taken back. Returns those two.
    pub fn latest_first(&mut self, conflict: Conflict, trail: &Trail) -> [Lit; 2] {
        let clause = match conflict {
            Conflict::Clause(clause) => clause,
            Conflict::Pair(mut pair) => {
                pair.sort_by_key(|&literal| Reverse(trail.level_of(literal)));
                return pair;
            }
        };
        let start = clause as usize + HEADER;
        let length = self.header(clause, LENGTH) as usize;
        let literals = &mut self.words[start..start + length];
        let watched = [literals[0], literals[1]];
        for front in 0..2 {
            let lateness = |&place: &usize| Reverse(trail.level_of(literals[place]));
            let latest = (front..length).min_by_key(lateness).unwrap_or(front);
            literals.swap(front, latest);
        }
        let latest = [literals[0], literals[1]];
        for (old, new) in [(0, 1), (1, 0)] {
            if !latest.contains(&watched[old]) {
                self.watches.retain(watched[old], |it| it.clause != clause);
            }
            if !watched.contains(&latest[new]) {
                let blocker = latest[old];
                self.watches.push(latest[new], Watch { blocker, clause });
            }
        }
        latest
    }

    /// How many clauses could be forgotten.
    pub fn learned_count(&self) -> usize {
        self.learned.len()
    }

    /// A measure of the time that [`Clauses::forget`] takes.
    pub fn size(&self) -> usize {
        self.words.len() + self.watches.pool.len()
    }

    /// Forgets the less useful half of the learned clauses, and all that the trail satisfies. The
    /// trail must be at level 0 and fully propagated, so that no clause is needed as a reason.
    pub fn forget(&mut self, trail: &Trail) {
        let mut learned = std::mem::take(&mut self.learned);
        learned.sort_by_key(|&clause| (self.header(clause, GLUE), Reverse(clause)));
        let mut forgotten = learned.split_off(learned.len() / 2);
        forgotten.sort_unstable();

        for literal in self.watches.literals() {
            self.watches.retain(literal, |it| it.clause == Watch::PAIR);
        }
        let old = Clauses {
            words: std::mem::take(&mut self.words),
            ..Clauses::default()
        };
        let mut open = Vec::new();
        let mut clause = 0;
        while (clause as usize) < old.words.len() {
            let literals = old.literals(clause);
            let is_satisfied = literals.iter().any(|&literal| trail.holds(literal));
            if !is_satisfied && forgotten.binary_search(&clause).is_err() {
                open.clear();
                open.extend(literals.iter().filter(|&&literal| !trail.holds(!literal)));
                self.add(&open, old.header(clause, GLUE));
            }
            clause += (HEADER + literals.len()) as ClauseId;
        }
    }
}
