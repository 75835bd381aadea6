//! Finding the triples on the walks that match a path and lead to wanted ends.
//!
//! A neighborhood holds all such walks, of which there may be infinitely many. So the search runs
//! on the product of the graph and the path's automaton, whose vertices are pairs of a node and a
//! state. A triple is on such a walk exactly when it is a move from a pair that the start reaches
//! to a pair that reaches a wanted end. A depth-first search finds the first kind of pair, and a
//! [`PathClosure`] tells the second.

use crate::eval::{ACCEPT, Evaluator, PathClosure, START};
use crate::rdf::{Node, Table};
use crate::schema::PathId;

/// The search for one path and one set of wanted ends, from any number of starts.
///
/// What lies beyond a pair does not depend on the start. So a later start stops at the pairs that
/// an earlier one has visited, and all of them together cost one traversal of the product.
#[derive(Default)]
pub(super) struct Walks {
    /// Whether a pair reaches a wanted end.
    reaches_wanted: PathClosure<bool>,
    /// The pairs that some start has reached, by state and node.
    visited: Table<bool>,
    stack: Vec<(Node, usize)>,
    /// The wanted ends that the latest start was the first to reach.
    new_ends: Vec<Node>,
}

impl Walks {
    /// Calls `mark` with the position in the graph of each triple on a walk from `start` to an end
    /// that `is_wanted`, except beyond the pairs that earlier calls have visited. Returns the
    /// wanted ends that no earlier call has reached.
    ///
    /// `path` and `is_wanted` must be the same at each call.
    pub fn mark(
        &mut self,
        eval: &Evaluator,
        path: PathId,
        start: Node,
        mut is_wanted: impl FnMut(Node) -> bool,
        mut mark: impl FnMut(usize),
    ) -> &[Node] {
        let automaton = eval.automaton(path, false);
        self.new_ends.clear();
        // No move leads into the starting state, so it need not be recorded as visited.
        self.stack.push((start, START));
        while let Some((node, state)) = self.stack.pop() {
            if state == ACCEPT {
                self.new_ends.push(node);
            }
            for next in &automaton.0[state] {
                // An empty move has no predicate, and passes no triple.
                let predicate = eval.logic().as_predicate(next.step);
                let predicate = predicate.map(|term| eval.nodes.of(term));
                for &end in eval.step(next.step, next.inverted, node).iter() {
                    let pair = (end, next.to);
                    let leads_on = self
                        .reaches_wanted
                        .any(eval, automaton, pair, &mut is_wanted);
                    if !leads_on {
                        continue;
                    }
                    if let Some(predicate) = predicate {
                        let triple = if next.inverted {
                            [end, predicate, node]
                        } else {
                            [node, predicate, end]
                        };
                        if let Some(position) = eval.nodes.edges().position(triple) {
                            mark(position);
                        }
                    }
                    let is_visited = self.visited.slot(next.to, end);
                    if !*is_visited {
                        *is_visited = true;
                        self.stack.push(pair);
                    }
                }
            }
        }
        &self.new_ends
    }
}
