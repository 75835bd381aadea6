//! A path as a finite automaton, and walks on its product with the graph.

use super::Evaluator;
use crate::base::limits::with_growing_stack;
use crate::rdf::Node;
use crate::schema::{IDENTITY, Logic, Path, PathId, sorted};
use rustc_hash::FxHashSet;

pub const START: usize = 0;
pub const ACCEPT: usize = 1;

/// A move along a path that the automaton does not look into. `IDENTITY` is the empty move.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub step: PathId,
    pub inverted: bool,
    pub to: usize,
}

/// The moves that leave each state.
#[derive(Debug)]
pub struct Automaton(pub Vec<Vec<Move>>);

impl Automaton {
    pub fn new(logic: &Logic, path: PathId, inverted: bool) -> Automaton {
        let mut automaton = Automaton(vec![Vec::new(); 2]);
        automaton.connect(logic, path, inverted, START, ACCEPT);
        automaton
    }

    fn state(&mut self) -> usize {
        self.0.push(Vec::new());
        self.0.len() - 1
    }

    /// Adds no move into `from` and none out of `to`, unless they are one state, so both can be shared.
    fn connect(&mut self, logic: &Logic, path: PathId, inverted: bool, from: usize, to: usize) {
        let link = |this: &mut Self, path, from, to| {
            with_growing_stack(|| this.connect(logic, path, inverted, from, to))
        };
        match &logic[path] {
            Path::Inverse(inner) => {
                with_growing_stack(|| self.connect(logic, *inner, !inverted, from, to))
            }
            Path::Alternative(options) => options
                .iter()
                .for_each(|&option| link(self, option, from, to)),
            Path::ZeroOrOne(inner) => [*inner, IDENTITY]
                .into_iter()
                .for_each(|option| link(self, option, from, to)),
            Path::Sequence(steps) => {
                let mut at = from;
                for index in 0..steps.len() {
                    let next = if index + 1 == steps.len() {
                        to
                    } else {
                        self.state()
                    };
                    link(
                        self,
                        steps[if inverted {
                            steps.len() - 1 - index
                        } else {
                            index
                        }],
                        at,
                        next,
                    );
                    at = next;
                }
            }
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let before = self.state();
                let after = if matches!(logic[path], Path::ZeroOrMore(_)) {
                    before
                } else {
                    self.state()
                };
                link(self, IDENTITY, from, before);
                link(self, *inner, before, after);
                link(self, IDENTITY, after, to);
                if before != after {
                    link(self, IDENTITY, after, before);
                }
            }
            _ => self.0[from].push(Move {
                step: path,
                inverted,
                to,
            }),
        }
    }

    pub fn successors(
        &self,
        eval: &Evaluator,
        (node, state): (Node, usize),
        out: &mut Vec<(Node, usize)>,
    ) {
        for next in &self.0[state] {
            out.extend(
                eval.step(next.step, next.inverted, node)
                    .iter()
                    .map(|&end| (end, next.to)),
            );
        }
    }

    /// The ends of the walks from these nodes, ascending.
    pub fn image(&self, eval: &Evaluator, from: &[Node]) -> Vec<Node> {
        let mut stack: Vec<(Node, usize)> = from.iter().map(|&node| (node, START)).collect();
        let (mut seen, mut ends) = (FxHashSet::default(), Vec::new());
        while let Some((node, state)) = stack.pop() {
            if state == ACCEPT {
                ends.push(node);
            } else if seen.insert((node, state as u32)) {
                self.successors(eval, (node, state), &mut stack);
            }
        }
        sorted(ends)
    }
}
