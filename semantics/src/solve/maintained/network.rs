//! Vertices that can be wired anew, and the repair of their values after that.
//!
//! A repair has four steps, and repeats them until nothing is left to do:
//!
//! 1. A vertex that is no longer [justified](super::vertex) becomes unknown and sourceless, and so
//!    in turn do those that rested on it.
//! 2. The counters decide the unknown vertices that they can.
//! 3. Each sourceless vertex that can have a source gets one.
//! 4. Those that are left are an unfounded set, and become false.
//!
//! Only the first round can take a value back, because a decided vertex rests on decided ones. From
//! then on this is the algorithm of `unfounded`, and ends as that does. The work is in proportion
//! to the wires of the vertices that lose their justification. A new value gets the least rank that
//! it can have, which lets it justify as many of its readers as possible.

use super::vertex::{Kind, Link, State, Vertex};
use crate::theory::Truth;
use crate::wire::{MAX_VERTICES, Wire};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// "At least `threshold` of `inputs`", none of which is a constant.
#[derive(Debug, Default)]
pub(super) struct Definition {
    pub threshold: u32,
    pub inputs: SmallVec<[Wire; 4]>,
}

#[derive(Debug, Default)]
pub(super) struct Network {
    pub vertices: Vec<Vertex>,
    /// The numbers of the vertices that have been removed, for new ones to take.
    vacant: Vec<u32>,
    has_unfounded_sets: bool,
    /// The atoms whose state has changed since this was last taken, each with the value it had.
    earlier_values: Vec<(u32, Truth)>,
    // The work lists may have repeats, and vertices for which there is nothing to do any more.
    unjustified: Vec<u32>,
    decidable: VecDeque<u32>,
    restorable: VecDeque<u32>,
    orphans: Vec<u32>,
    /// A buffer for the ranks of one vertex's inputs.
    ranks: Vec<u64>,
}

impl Network {
    pub fn new(has_unfounded_sets: bool) -> Network {
        Network {
            has_unfounded_sets,
            ..Network::default()
        }
    }

    /// The number of vertices in use.
    pub fn size(&self) -> usize {
        self.vertices.len() - self.vacant.len()
    }

    /// Adds a vertex, which must be defined before the next repair.
    pub fn add(&mut self, kind: Kind) -> usize {
        let vertex = match self.vacant.pop() {
            Some(vacant) => {
                self.vertices[vacant as usize] = Vertex::new(kind);
                vacant as usize
            }
            None => {
                assert!(self.vertices.len() < MAX_VERTICES, "too many gates");
                self.vertices.push(Vertex::new(kind));
                self.vertices.len() - 1
            }
        };
        self.orphans.push(vertex as u32);
        vertex
    }

    /// Removes a vertex between two repairs, and returns its inputs. Whatever reads it must be
    /// removed as well.
    pub fn remove(&mut self, vertex: usize) -> Definition {
        self.vacant.push(vertex as u32);
        self.disconnect(vertex)
    }

    /// Gives a vertex a definition, and returns the one that it had.
    pub fn define(&mut self, vertex: usize, definition: &Definition) -> Definition {
        let earlier = self.disconnect(vertex);
        self.vertices[vertex].threshold = definition.threshold;
        self.vertices[vertex]
            .inputs
            .reserve_exact(definition.inputs.len());
        for (place, &wire) in (0..).zip(&definition.inputs) {
            let readers = &mut self.vertices[wire.vertex()].readers;
            let input = Link {
                wire,
                place: readers.len() as u32,
            };
            readers.push(Link {
                wire: Wire::new(vertex, wire.is_negated()),
                place,
            });
            self.vertices[vertex].inputs.push(input);
        }
        self.recount(vertex);
        earlier
    }

    /// Cuts a vertex off from its inputs, and returns its definition.
    fn disconnect(&mut self, vertex: usize) -> Definition {
        let mut definition = Definition {
            threshold: self.vertices[vertex].threshold,
            inputs: SmallVec::new(),
        };
        while let Some(input) = self.vertices[vertex].inputs.pop() {
            definition.inputs.push(input.wire);
            let readers = &mut self.vertices[input.wire.vertex()].readers;
            readers.swap_remove(input.place as usize);
            if let Some(&moved) = readers.get(input.place as usize) {
                let reader = &mut self.vertices[moved.wire.vertex()];
                reader.inputs[moved.place as usize].place = input.place;
            }
        }
        definition
    }

    /// Returns the atoms whose value is not what it was at the last call. A new one was unknown.
    pub fn take_changed_atoms(&mut self) -> Vec<u32> {
        let mut changed = Vec::new();
        for (number, earlier) in std::mem::take(&mut self.earlier_values) {
            let atom = &mut self.vertices[number as usize];
            atom.is_noted = false;
            if atom.value != earlier {
                changed.push(number);
            }
        }
        changed
    }

    /// Brings all values up to date with the definitions.
    pub fn repair(&mut self) {
        loop {
            self.withdraw();
            self.decide();
            if !self.has_unfounded_sets {
                self.orphans.clear();
                return;
            }
            if !self.unjustified.is_empty() {
                continue;
            }
            self.restore();
            if !self.falsify_orphans() {
                return;
            }
        }
    }

    fn withdraw(&mut self) {
        while let Some(number) = self.unjustified.pop() {
            let vertex = &self.vertices[number as usize];
            if !vertex.is_sourceless() && !vertex.has_support() {
                self.set(number as usize, State::SOURCELESS);
                self.orphans.push(number);
            }
        }
    }

    fn decide(&mut self) {
        while let Some(number) = self.decidable.pop_front() {
            let vertex = &self.vertices[number as usize];
            let value = vertex.value_of_inputs();
            if vertex.value == Truth::Unknown && value != Truth::Unknown {
                self.justify(number as usize, value);
            }
        }
    }

    fn restore(&mut self) {
        while let Some(number) = self.restorable.pop_front() {
            let vertex = &self.vertices[number as usize];
            if vertex.is_sourceless() && vertex.has_support() {
                self.justify(number as usize, Truth::Unknown);
            }
        }
    }

    /// Makes the vertices without a source false, and returns whether there were any. They may rest
    /// on each other, and so share one rank, which is that of the highest of their false inputs.
    fn falsify_orphans(&mut self) -> bool {
        let mut unfounded = std::mem::take(&mut self.orphans);
        unfounded.retain(|&number| self.vertices[number as usize].is_sourceless());
        let inputs = unfounded
            .iter()
            .flat_map(|&number| self.ranks_for(number as usize, Truth::False));
        let state = State {
            value: Truth::False,
            rank: inputs.max().unwrap_or(0),
        };
        for &number in &unfounded {
            self.set(number as usize, state);
        }
        !unfounded.is_empty()
    }

    /// For each input that can justify a value of a vertex, the rank that this takes.
    fn ranks_for(&self, vertex: usize, value: Truth) -> impl Iterator<Item = u64> {
        self.vertices[vertex].inputs.iter().filter_map(move |link| {
            let state = self.vertices[link.wire.vertex()].state();
            let input = state.through(link.wire.is_negated());
            input.rank_for(value, self.has_unfounded_sets)
        })
    }

    /// Gives a vertex a value that its inputs justify, with the least rank at which they do.
    fn justify(&mut self, vertex: usize, value: Truth) {
        let mut ranks = std::mem::take(&mut self.ranks);
        ranks.clear();
        ranks.extend(self.ranks_for(vertex, value));
        let needed = self.vertices[vertex].needed_for(value) as usize;
        let rank = match needed.checked_sub(1) {
            Some(last) => *ranks.select_nth_unstable(last).1,
            None => 0,
        };
        self.ranks = ranks;
        self.set(vertex, State { value, rank });
    }

    /// Changes the state of a vertex, and the counters of its readers.
    fn set(&mut self, number: usize, state: State) {
        let vertex = &mut self.vertices[number];
        let earlier = vertex.state();
        vertex.set_state(state);
        if vertex.kind != Kind::Gate && !vertex.is_noted {
            vertex.is_noted = true;
            self.earlier_values.push((number as u32, earlier.value));
        }
        for place in 0..self.vertices[number].readers.len() {
            let wire = self.vertices[number].readers[place].wire;
            let is_negated = wire.is_negated();
            let reader = &mut self.vertices[wire.vertex()];
            reader.count(earlier.through(is_negated), -1, self.has_unfounded_sets);
            reader.count(state.through(is_negated), 1, self.has_unfounded_sets);
            self.review(wire.vertex());
        }
        self.recount(number);
    }

    /// Counts the inputs of a vertex afresh.
    fn recount(&mut self, vertex: usize) {
        self.vertices[vertex].clear_counters();
        for place in 0..self.vertices[vertex].inputs.len() {
            let wire = self.vertices[vertex].inputs[place].wire;
            let state = self.vertices[wire.vertex()].state();
            let input = state.through(wire.is_negated());
            self.vertices[vertex].count(input, 1, self.has_unfounded_sets);
        }
        self.review(vertex);
    }

    /// Puts a vertex on the work lists that its counters call for.
    #[inline]
    fn review(&mut self, number: usize) {
        let vertex = &self.vertices[number];
        if vertex.value == Truth::Unknown && vertex.value_of_inputs() != Truth::Unknown {
            self.decidable.push_back(number as u32);
        }
        match (vertex.is_sourceless(), vertex.has_support()) {
            (false, false) => self.unjustified.push(number as u32),
            (true, true) if self.has_unfounded_sets => self.restorable.push_back(number as u32),
            _ => {}
        }
    }
}
