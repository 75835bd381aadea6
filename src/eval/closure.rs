//! Questions about the ends of a repeating path, asked at many nodes for the price of one traversal.
//!
//! All states in a strongly connected part of the product graph reach the same ends, so each part gets
//! one answer, made from its own ends and the answers of the parts below it.

use super::automaton::{ACCEPT, Automaton, START};
use super::{Evaluator, Table};
use crate::graph::Node;
use crate::schema::sorted;
use rustc_hash::FxHashSet;

const OPEN: u32 = 1 << 31;

struct Frame {
    /// The state's place on the open stack, and the lowest place that it leads back to.
    place: u32,
    low: u32,
    pending_from: usize,
    below_from: usize,
}

pub struct Closure<T> {
    /// 0 for unseen, `OPEN` with a place on the open stack, or 1 more than a place in `answers`.
    status: Table<u32>,
    answers: Vec<T>,
    frames: Vec<Frame>,
    open: Vec<(Node, usize)>,
    pending: Vec<(Node, usize)>,
    below: Vec<T>,
}

impl<T> Default for Closure<T> {
    fn default() -> Closure<T> {
        let (status, answers, frames, open, pending, below) = Default::default();
        Closure { status, answers, frames, open, pending, below }
    }
}

impl<T: Copy> Closure<T> {
    /// Tarjan's algorithm on demand. `combine(end, below)` answers for one part. As nothing leaves the
    /// accepting state, a part has at most one end of its own.
    pub fn answer(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        start: (Node, usize),
        mut combine: impl FnMut(Option<Node>, &[T]) -> T,
    ) -> T {
        self.pending.push(start);
        loop {
            let floor = self.frames.last().map_or(0, |frame| frame.pending_from);
            if self.pending.len() > floor {
                let Some((node, state)) = self.pending.pop() else { continue };
                match (self.status.slot(state, node), self.frames.last_mut()) {
                    (status @ 0, _) => {
                        let place = self.open.len() as u32;
                        *status = OPEN | place;
                        self.open.push((node, state));
                        self.frames.push(Frame {
                            place,
                            low: place,
                            pending_from: self.pending.len(),
                            below_from: self.below.len(),
                        });
                        automaton.successors(eval, (node, state), &mut self.pending);
                    }
                    (&mut status, Some(frame)) if status & OPEN != 0 => {
                        frame.low = frame.low.min(status & !OPEN)
                    }
                    (&mut status, _) => self.below.push(self.answers[status as usize - 1]),
                }
                continue;
            }
            match (self.frames.pop(), self.frames.last_mut()) {
                (None, _) => return self.below.pop().expect("the start has been answered"),
                (Some(frame), Some(parent)) if frame.low < frame.place => {
                    parent.low = parent.low.min(frame.low)
                }
                (Some(frame), _) => {
                    let (node, state) = self.open[frame.place as usize];
                    let answer = combine((state == ACCEPT).then_some(node), &self.below[frame.below_from..]);
                    self.below.truncate(frame.below_from);
                    self.below.push(answer);
                    self.answers.push(answer);
                    for (node, state) in self.open.drain(frame.place as usize..) {
                        *self.status.slot(state, node) = self.answers.len() as u32;
                    }
                }
            }
        }
    }
}

enum Set {
    One(Node),
    /// One of its ends, and its parts.
    Union(Node, Box<[u32]>),
}

impl Set {
    fn first(&self) -> Node {
        let (Set::One(end) | Set::Union(end, _)) = self;
        *end
    }
}

/// The ends that meet one condition, as a DAG of sets that skips whatever leads to none.
#[derive(Default)]
pub struct Matches {
    closure: Closure<Option<u32>>,
    sets: Vec<Set>,
}

impl Matches {
    /// Up to `limit` ends that are `wanted`. The automaton and the condition must be the same at each call.
    pub fn find(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        node: Node,
        limit: usize,
        mut wanted: impl FnMut(Node) -> bool,
    ) -> Vec<Node> {
        let sets = &mut self.sets;
        let root = self.closure.answer(eval, automaton, (node, START), |end, below| {
            let set = match (end, &sorted(below.iter().copied().flatten())[..]) {
                (Some(end), _) => Set::One(wanted(end).then_some(end)?),
                (None, parts @ ([] | [_])) => return parts.first().copied(),
                (None, parts) => Set::Union(sets[parts[0] as usize].first(), parts.into()),
            };
            sets.push(set);
            Some(sets.len() as u32 - 1)
        });
        if limit == 1 {
            return Vec::from_iter(root.map(|set| self.sets[set as usize].first()));
        }
        // Breadth first, as on a chain the nearest ends hang off the top.
        let (mut queue, mut seen, mut found) =
            (std::collections::VecDeque::from_iter(root), FxHashSet::default(), Vec::new());
        while let Some(set) = queue.pop_front().filter(|_| found.len() < limit) {
            match &self.sets[set as usize] {
                Set::One(end) => found.push(*end),
                Set::Union(_, parts) => queue.extend(parts.iter().filter(|&&part| seen.insert(part))),
            }
        }
        found
    }
}

impl Closure<bool> {
    /// Whether some end is `wanted`. The automaton and the condition must be the same at each call.
    pub fn any(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        start: (Node, usize),
        mut wanted: impl FnMut(Node) -> bool,
    ) -> bool {
        self.answer(eval, automaton, start, |end, below| {
            below.contains(&true) || end.is_some_and(&mut wanted)
        })
    }
}
