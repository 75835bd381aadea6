//! Questions about the ends of a repeating path, asked at many nodes for the price of one traversal.
//!
//! All states in a strongly connected part of the product graph reach the same ends, so each part gets
//! one answer, made from its own ends and the answers of the parts below it.

use super::automaton::{ACCEPT, Automaton};
use super::{Evaluator, Table};
use crate::rdf::Node;

const OPEN: u32 = 1 << 31;

struct Frame {
    /// The state's place on the open stack, and the lowest place that it leads back to.
    place: u32,
    low: u32,
    pending_from: u32,
    below_from: u32,
}

pub struct Closure<T> {
    /// 0 for unseen, `OPEN` with a place on the open stack, or 1 more than a place in `answers`.
    status: Table<u32>,
    answers: Vec<T>,
    frames: Vec<Frame>,
    open: Vec<(Node, u32)>,
    pending: Vec<(Node, usize)>,
    below: Vec<T>,
}

impl<T> Default for Closure<T> {
    fn default() -> Closure<T> {
        let (status, answers, frames, open, pending, below) = Default::default();
        Closure {
            status,
            answers,
            frames,
            open,
            pending,
            below,
        }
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
        if let known @ 1.. = self.status.get(start.1, start.0) {
            return self.answers[known as usize - 1];
        }
        self.pending.push(start);
        loop {
            let floor = self
                .frames
                .last()
                .map_or(0, |frame| frame.pending_from as usize);
            if self.pending.len() > floor {
                let Some((node, state)) = self.pending.pop() else {
                    continue;
                };
                match (self.status.slot(state, node), self.frames.last_mut()) {
                    (status @ 0, _) => {
                        let place = self.open.len() as u32;
                        *status = OPEN | place;
                        self.open.push((node, state as u32));
                        self.frames.push(Frame {
                            place,
                            low: place,
                            pending_from: self.pending.len() as u32,
                            below_from: self.below.len() as u32,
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
                    let answer = combine(
                        (state as usize == ACCEPT).then_some(node),
                        &self.below[frame.below_from as usize..],
                    );
                    self.below.truncate(frame.below_from as usize);
                    self.below.push(answer);
                    self.answers.push(answer);
                    for (node, state) in self.open.drain(frame.place as usize..) {
                        *self.status.slot(state as usize, node) = self.answers.len() as u32;
                    }
                }
            }
        }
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
