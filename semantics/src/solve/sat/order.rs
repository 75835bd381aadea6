//! Which literal to decide next.
//!
//! Variables that took part in conflicts come first, the most active before the others (VSIDS, from
//! Moskewicz and others, "Chaff"). Then come those that the caller prefers, and then all in the
//! order of their numbers. Only the first kind is kept in a heap, so a large problem with few
//! conflicts pays little for the order.
//!
//! A variable is decided to its *phase*: the value that it last had or is preferred to have, and
//! at first false.

use super::literal::Lit;
use super::trail::Trail;

/// The factor by which each conflict counts more than the one before.
const ACTIVITY_GROWTH: f32 = 1.0 / 0.95;

/// Activities are scaled down once they pass this.
const MAX_ACTIVITY: f32 = 1e30;

/// The place in the heap of a variable that is not there.
const NOWHERE: u32 = u32::MAX;

#[derive(Default)]
pub struct Order {
    phases: Vec<bool>,
    /// Zero for a variable that has not been in a conflict for a long time.
    activity: Vec<f32>,
    /// The variables whose activity is not zero.
    active: Vec<u32>,
    /// What a conflict adds to the activity of its variables, less one.
    increment: f32,
    /// A binary heap that has every unassigned active variable, the most active on top.
    heap: Vec<u32>,
    heap_places: Vec<u32>,
    preferred: Vec<Lit>,
    /// A place in the list of the preferred variables followed by all. Those before it are assigned.
    cursor: usize,
    /// What the cursor was when each level was opened.
    level_cursors: Vec<usize>,
}

impl Order {
    pub fn add_variable(&mut self) {
        self.phases.push(false);
        self.activity.push(0.0);
        self.heap_places.push(NOWHERE);
    }

    pub fn set_phase(&mut self, literal: Lit) {
        self.phases[literal.variable()] = literal.value();
    }

    /// Puts these literals before all others, the first foremost. No level may be open.
    pub fn prefer(&mut self, literals: Vec<Lit>) {
        for &literal in literals.iter().rev() {
            self.set_phase(literal);
        }
        self.preferred = literals;
        self.cursor = 0;
        for variable in self.heap.drain(..) {
            self.heap_places[variable as usize] = NOWHERE;
        }
        for variable in self.active.drain(..) {
            self.activity[variable as usize] = 0.0;
        }
    }

    /// The literal to decide, or `None` if all variables are assigned.
    #[inline]
    pub fn next(&mut self, trail: &Trail) -> Option<Lit> {
        let variable = self.most_active(trail).or_else(|| self.first_open(trail))?;
        Some(Lit::new(variable, self.phases[variable]))
    }

    /// Moves the cursor to the first unassigned variable, and returns that.
    #[inline]
    pub fn first_open(&mut self, trail: &Trail) -> Option<usize> {
        loop {
            let variable = match self.preferred.get(self.cursor) {
                Some(literal) => literal.variable(),
                None => self.cursor - self.preferred.len(),
            };
            if variable == self.phases.len() {
                return None;
            }
            if !trail.is_assigned(variable) {
                return Some(variable);
            }
            self.cursor += 1;
        }
    }

    pub fn open_level(&mut self) {
        self.level_cursors.push(self.cursor);
    }

    /// Notes that the levels above this one are closed.
    pub fn return_to(&mut self, level: u32) {
        self.cursor = self.level_cursors[level as usize];
        self.level_cursors.truncate(level as usize);
    }

    /// Notes that a literal has been taken back.
    #[inline]
    pub fn release(&mut self, literal: Lit) {
        self.set_phase(literal);
        let variable = literal.variable();
        if self.activity[variable] > 0.0 && self.heap_places[variable] == NOWHERE {
            self.heap.push(variable as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// Notes that an assigned variable takes part in a conflict.
    #[inline]
    pub fn bump(&mut self, variable: usize) {
        if self.activity[variable] == 0.0 {
            self.active.push(variable as u32);
        }
        self.activity[variable] += self.increment + 1.0;
        if self.heap_places[variable] != NOWHERE {
            self.sift_up(self.heap_places[variable] as usize);
        }
    }

    /// Makes the conflicts so far count less than those to come.
    pub fn decay(&mut self) {
        self.increment = (self.increment + 1.0) * ACTIVITY_GROWTH - 1.0;
        if self.increment > MAX_ACTIVITY {
            self.increment /= MAX_ACTIVITY;
            self.active.retain(|&variable| {
                let activity = &mut self.activity[variable as usize];
                *activity /= MAX_ACTIVITY;
                *activity > 0.0
            });
        }
    }

    /// Takes variables from the heap until one is unassigned.
    #[inline]
    fn most_active(&mut self, trail: &Trail) -> Option<usize> {
        while !self.heap.is_empty() {
            let top = self.heap.swap_remove(0) as usize;
            self.heap_places[top] = NOWHERE;
            if !self.heap.is_empty() {
                self.sift_down(0);
            }
            if !trail.is_assigned(top) {
                return Some(top);
            }
        }
        None
    }

    fn activity_at(&self, place: usize) -> f32 {
        self.activity[self.heap[place] as usize]
    }

    fn put(&mut self, place: usize, variable: u32) {
        self.heap[place] = variable;
        self.heap_places[variable as usize] = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let variable = self.heap[place];
        let activity = self.activity_at(place);
        while place > 0 && self.activity_at((place - 1) / 2) < activity {
            let parent = (place - 1) / 2;
            self.put(place, self.heap[parent]);
            place = parent;
        }
        self.put(place, variable);
    }

    fn sift_down(&mut self, mut place: usize) {
        let variable = self.heap[place];
        let activity = self.activity_at(place);
        while 2 * place + 1 < self.heap.len() {
            let mut child = 2 * place + 1;
            if child + 1 < self.heap.len() && self.activity_at(child + 1) > self.activity_at(child)
            {
                child += 1;
            }
            if self.activity_at(child) <= activity {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, variable);
    }
}
