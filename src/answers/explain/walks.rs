//! The triples on the walks that match a path, found on the product of the graph and the path's automaton.
//!
//! A triple is on such a walk exactly when it is a move from a state that the start reaches to a state that
//! reaches a wanted end.

use super::neighborhood::Marks;
use crate::eval::{ACCEPT, Closure, Evaluator, START, Table};
use crate::rdf::Node;
use crate::schema::PathId;

/// One path's search for one set of wanted ends, from any number of starts.
#[derive(Default)]
pub(super) struct Walks {
    leads_on: Closure<bool>,
    visited: Table<bool>,
    stack: Vec<(Node, usize)>,
    ends: Vec<Node>,
}

impl Walks {
    /// Marks the walks from `start`, and gives the wanted ends that no earlier start has reached.
    pub fn mark(
        &mut self,
        eval: &Evaluator,
        path: PathId,
        start: Node,
        marks: &Marks,
        mut wanted: impl FnMut(Node) -> bool,
    ) -> &[Node] {
        let automaton = eval.automaton(path, false);
        self.ends.clear();
        self.stack.push((start, START));
        while let Some((node, state)) = self.stack.pop() {
            self.ends.extend((state == ACCEPT).then_some(node));
            for next in &automaton.0[state] {
                let predicate = eval
                    .logic()
                    .as_predicate(next.step)
                    .map(|term| eval.nodes.of(term));
                for &end in eval.step(next.step, next.inverted, node).iter() {
                    if !self
                        .leads_on
                        .any(eval, automaton, (end, next.to), &mut wanted)
                    {
                        continue;
                    }
                    let triple = predicate.map(|p| {
                        if next.inverted {
                            [end, p, node]
                        } else {
                            [node, p, end]
                        }
                    });
                    if let Some(place) =
                        triple.and_then(|triple| eval.nodes.edges().position(triple))
                    {
                        marks.mark(place);
                    }
                    if !std::mem::replace(self.visited.slot(next.to, end), true) {
                        self.stack.push((end, next.to));
                    }
                }
            }
        }
        &self.ends
    }
}
