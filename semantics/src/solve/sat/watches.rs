//! For each literal, the clauses to look at when it becomes false.
//!
//! A circuit gives millions of short lists, and allocating each would take longer than solving. So
//! all lie in one pool. A full list moves to the pool's end with twice the room. The gaps that it
//! leaves are together smaller than itself, so they are never reclaimed.

use super::literal::Lit;
use super::trail::ClauseId;
use std::ops::Range;

/// The room that a list has at first.
const FIRST_CAPACITY: u32 = 2;

/// A clause in the list of one of its literals.
#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause. While it holds, the clause need not be read.
    pub blocker: Lit,
    /// The clause, or [`Watch::PAIR`].
    pub clause: ClauseId,
}

impl Watch {
    /// Stands for a clause that has only the watched literal and the blocker, and is not stored.
    pub const PAIR: ClauseId = ClauseId::MAX;
}

/// A range of the pool.
#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    length: u32,
    capacity: u32,
}

#[derive(Default)]
pub struct Watches {
    lists: Vec<List>,
    pub pool: Vec<Watch>,
}

impl Watches {
    pub fn add_variable(&mut self) {
        self.lists.extend([List::default(); 2]);
    }

    /// Where a literal's list lies in the pool. Adding to another list does not move it.
    #[inline]
    pub fn places(&self, literal: Lit) -> Range<usize> {
        let List { start, length, .. } = self.lists[literal.index()];
        start as usize..(start + length) as usize
    }

    /// Cuts a literal's list off at a place in the pool.
    #[inline]
    pub fn end_at(&mut self, literal: Lit, end: usize) {
        let list = &mut self.lists[literal.index()];
        list.length = end as u32 - list.start;
    }

    #[inline]
    pub fn push(&mut self, literal: Lit, watch: Watch) {
        let list = &mut self.lists[literal.index()];
        if list.length == list.capacity {
            let old = list.start as usize..(list.start + list.length) as usize;
            list.start = self.pool.len() as u32;
            list.capacity = FIRST_CAPACITY.max(2 * list.capacity);
            let end = self.pool.len() + list.capacity as usize;
            assert!(end < u32::MAX as usize, "a component has too many clauses");
            self.pool.extend_from_within(old);
            self.pool.resize(end, watch);
        }
        self.pool[(list.start + list.length) as usize] = watch;
        list.length += 1;
    }

    /// Removes the watches for which `keep` is false from one list.
    pub fn retain(&mut self, literal: Lit, keep: impl Fn(Watch) -> bool) {
        let places = self.places(literal);
        let mut end = places.start;
        for place in places {
            if keep(self.pool[place]) {
                self.pool[end] = self.pool[place];
                end += 1;
            }
        }
        self.end_at(literal, end);
    }

    /// The literals that have a list.
    pub fn literals(&self) -> impl Iterator<Item = Lit> + use<> {
        (0..self.lists.len() as u32).map(Lit)
    }
}
