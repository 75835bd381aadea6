//! Turns a path into a finite automaton, and follows that automaton through the graph.
//!
//! A SHACL path is a regular expression over steps, so Thompson's construction gives it a
//! nondeterministic automaton with empty moves, of a size linear in the path as written out. The
//! path leads from v to w exactly when (v, [`START`]) reaches (w, [`ACCEPT`]) in the *product
//! graph*, whose vertices pair a node with a state, and whose edges take one move in both at once.
//! Searching that graph visits each vertex once, however the stars of the path are nested.

use super::Evaluator;
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::{Node, Vertex};
use crate::schema::{IDENTITY, Logic, Path, PathId};
use rustc_hash::FxHashSet;

/// The state in which every walk begins. No move enters it.
pub const START: usize = 0;
/// The only accepting state. No move leaves it.
pub const ACCEPT: usize = 1;

/// A transition of an automaton.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// The path that the move follows, which the automaton does not look into. It is a predicate,
    /// one of the operators for updates, or `IDENTITY` for the empty move.
    pub step: PathId,
    /// Whether the step is followed backwards.
    pub inverted: bool,
    /// The state that the move leads to.
    pub to: usize,
}

/// An automaton, given by the moves that leave each of its states.
#[derive(Debug)]
pub struct Automaton(pub Vec<Vec<Move>>);

impl Automaton {
    /// Builds the automaton of a path, or of its inverse.
    pub fn new(logic: &Logic, path: PathId, inverted: bool) -> Automaton {
        let mut builder = Builder {
            logic,
            moves: vec![Vec::new(); 2],
        };
        builder.connect(path, inverted, START, ACCEPT);
        Automaton(builder.moves)
    }

    /// Appends the successors of a vertex in the product graph to `out`.
    pub fn push_successors(&self, eval: &Evaluator, (node, state): Vertex, out: &mut Vec<Vertex>) {
        for next in &self.0[state] {
            if next.step == IDENTITY {
                out.push((node, next.to));
                continue;
            }
            let ends = eval.step(next.step, next.inverted, node);
            out.extend(ends.iter().map(|&end| (end, next.to)));
        }
    }

    /// Returns the nodes that the path leads to from any of these nodes, ascending.
    pub(super) fn image(&self, eval: &Evaluator, from: &[Node]) -> Vec<Node> {
        let mut stack: Vec<Vertex> = from.iter().map(|&node| (node, START)).collect();
        let mut seen = FxHashSet::default();
        let mut ends = Vec::new();
        while let Some((node, state)) = stack.pop() {
            if state == ACCEPT {
                // An accepting vertex has no successors, so it need not be marked as seen. Sorting
                // removes the repeats.
                ends.push(node);
            } else if seen.insert((node, state as u32)) {
                self.push_successors(eval, (node, state), &mut stack);
            }
        }
        sorted(ends)
    }
}

/// An automaton under construction.
struct Builder<'a> {
    logic: &'a Logic,
    /// The moves that leave each state.
    moves: Vec<Vec<Move>>,
}

impl Builder<'_> {
    fn new_state(&mut self) -> usize {
        self.moves.push(Vec::new());
        self.moves.len() - 1
    }

    /// Adds states and moves so that the new walks from `from` to `to` spell the path.
    ///
    /// It adds no move into `from` and none out of `to`, unless the two are one state. That is why
    /// the options of an alternative can share both: no walk can cross from one option to another.
    fn connect(&mut self, path: PathId, inverted: bool, from: usize, to: usize) {
        let logic = self.logic;
        with_growing_stack(|| match &logic[path] {
            Path::Inverse(inner) => self.connect(*inner, !inverted, from, to),
            Path::Alternative(options) => {
                for &option in options {
                    self.connect(option, inverted, from, to);
                }
            }
            Path::ZeroOrOne(inner) => {
                self.connect(*inner, inverted, from, to);
                self.add_move(IDENTITY, inverted, from, to);
            }
            Path::Sequence(steps) => self.connect_sequence(steps, inverted, from, to),
            // A loop gets states of its own, since other paths may share `from` and `to`.
            Path::ZeroOrMore(inner) => {
                let hub = self.new_state();
                self.add_move(IDENTITY, inverted, from, hub);
                self.connect(*inner, inverted, hub, hub);
                self.add_move(IDENTITY, inverted, hub, to);
            }
            Path::OneOrMore(inner) => {
                let before = self.new_state();
                let after = self.new_state();
                self.add_move(IDENTITY, inverted, from, before);
                self.connect(*inner, inverted, before, after);
                self.add_move(IDENTITY, inverted, after, to);
                self.add_move(IDENTITY, inverted, after, before);
            }
            _ => self.add_move(path, inverted, from, to),
        })
    }

    /// Connects the steps one after another, with a new state between each two.
    fn connect_sequence(&mut self, steps: &[PathId], inverted: bool, from: usize, to: usize) {
        let mut current = from;
        for (index, step) in in_walking_order(steps, inverted).enumerate() {
            let is_last = index + 1 == steps.len();
            let next = if is_last { to } else { self.new_state() };
            self.connect(step, inverted, current, next);
            current = next;
        }
    }

    fn add_move(&mut self, step: PathId, inverted: bool, from: usize, to: usize) {
        self.moves[from].push(Move { step, inverted, to });
    }
}

/// Returns the steps of a sequence in the order in which a walk takes them. The inverse of E/F is
/// F⁻/E⁻, so an inverted sequence begins with its last step.
#[inline]
pub fn in_walking_order(steps: &[PathId], inverted: bool) -> impl Iterator<Item = PathId> {
    (0..steps.len()).map(move |index| {
        if inverted {
            steps[steps.len() - 1 - index]
        } else {
            steps[index]
        }
    })
}
