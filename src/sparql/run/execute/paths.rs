//! Matches property paths (SPARQL 1.1, section 18.4).
//!
//! A path is walked from an end that the row binds, forwards from the subject if possible and
//! otherwise backwards from the object. If neither is bound, each node at which a walk could begin
//! is tried as the subject.
//!
//! As the standard requires, a sequence or an alternative gives an end once for each way to reach
//! it, whereas `?`, `*` and `+` give each end once. The last two are a breadth-first search, so
//! they end on cyclic data, and the recursion is only as deep as the path is nested.

use super::PatternContext;
use super::flow::{Emit, Flow, emit_joined};
use super::rows::Row;
use crate::base::error::Result;
use crate::base::limits::with_growing_stack;
use crate::rdf::{Node, Triple};
use crate::sparql::run::plan::{Path, Repetition, Slot};
use rustc_hash::FxHashSet;

impl PatternContext<'_> {
    /// Emits the solutions of the pattern `subject path object`.
    pub(super) fn path(
        &self,
        subject: Slot,
        path: &Path,
        object: Slot,
        row: &mut Row,
        emit: Emit<'_>,
    ) -> Flow {
        let is_backwards = row[subject].is_none() && row[object].is_some();
        let (from, to) = if is_backwards {
            (object, subject)
        } else {
            (subject, object)
        };
        let walker = Walker::new(self, row, is_backwards);
        let Some(start_term) = row[from].clone() else {
            for start in walker.starts(path) {
                let binding = [(from, Some(self.term(start)))];
                emit_joined(row, binding, &mut |row| {
                    self.path(subject, path, object, row, emit)
                })?;
            }
            return Ok(());
        };

        // A walk of no steps joins a constant with itself even if the graph lacks it. Between two
        // variables it holds only at the nodes of the graph, whatever else has bound one of them.
        let start = self.node(&start_term);
        let is_between_variables = !self.fixed[from] && !self.fixed[to];
        if is_between_variables && !self.graph.has_node(start) {
            return Ok(());
        }
        let mut ends = Vec::new();
        walker.walk(path, start, &mut ends)?;
        for end in ends {
            // A start that the graph lacks has no number from which to get its term back.
            let end_term = if end == start {
                start_term.clone()
            } else {
                self.term(end)
            };
            emit_joined(row, [(to, Some(end_term))], emit)?;
        }
        Ok(())
    }
}

/// Follows paths through the active graph in one direction.
#[derive(Clone, Copy)]
pub(super) struct Walker<'a> {
    context: &'a PatternContext<'a>,
    /// The row supplies the predicates, which are constants in its slots.
    row: &'a Row,
    /// Whether steps go from the object of a triple to its subject.
    is_backwards: bool,
}

impl<'a> Walker<'a> {
    pub fn new(context: &'a PatternContext<'a>, row: &'a Row, is_backwards: bool) -> Walker<'a> {
        Walker {
            context,
            row,
            is_backwards,
        }
    }

    fn reversed(self) -> Self {
        Walker {
            is_backwards: !self.is_backwards,
            ..self
        }
    }

    /// Returns the two halves of a sequence, or the subject and object of a triple, in the order in
    /// which this walker meets them.
    fn in_order<T>(self, first: T, second: T) -> (T, T) {
        if self.is_backwards {
            (second, first)
        } else {
            (first, second)
        }
    }

    /// Returns the node at which a step along this triple begins.
    fn start_of(self, [subject, _, object]: Triple) -> Node {
        if self.is_backwards { object } else { subject }
    }

    /// Returns the node at which a step along this triple ends.
    fn end_of(self, [subject, _, object]: Triple) -> Node {
        if self.is_backwards { subject } else { object }
    }

    /// Returns the number of the predicate in a slot. A constant is always bound, so it has one.
    fn predicate(self, slot: Slot) -> Option<Node> {
        let [predicate] = self.context.nodes([slot], self.row);
        predicate
    }

    /// Returns the triples along which a step can be taken from a node. If `predicate` is `None`,
    /// they may have any.
    fn steps(self, from: Node, predicate: Option<Node>) -> impl Iterator<Item = Triple> {
        let (subject, object) = self.in_order(Some(from), None);
        self.context.graph.triples([subject, predicate, object])
    }

    /// Adds to `ends` the nodes that a path leads to from one node, as often as SPARQL counts them.
    pub fn walk(self, path: &Path, from: Node, ends: &mut Vec<Node>) -> Result<()> {
        self.context.execution.step()?;
        match path {
            Path::Predicate(slot) => {
                let steps = self.steps(from, self.predicate(*slot));
                ends.extend(steps.map(|triple| self.end_of(triple)));
            }
            Path::AnyExcept(excluded) => {
                for triple @ [_, predicate, _] in self.steps(from, None) {
                    let is_excluded = excluded
                        .iter()
                        .any(|&slot| self.predicate(slot) == Some(predicate));
                    if !is_excluded {
                        ends.push(self.end_of(triple));
                    }
                }
            }
            Path::Inverse(inner) => self.reversed().walk_part(inner, from, ends)?,
            Path::Sequence(first, second) => {
                let (near, far) = self.in_order(first, second);
                let mut middles = Vec::new();
                self.walk_part(near, from, &mut middles)?;
                for middle in middles {
                    self.walk_part(far, middle, ends)?;
                }
            }
            Path::Alternative(first, second) => {
                self.walk_part(first, from, ends)?;
                self.walk_part(second, from, ends)?;
            }
            Path::Repeated(step, repetition) => {
                let reached = with_growing_stack(|| self.reachable(step, *repetition, from))?;
                ends.extend(reached);
            }
        }
        Ok(())
    }

    /// Walks a part of a path, with room on the stack for the recursion.
    fn walk_part(self, path: &Path, from: Node, ends: &mut Vec<Node>) -> Result<()> {
        with_growing_stack(|| self.walk(path, from, ends))
    }

    /// Returns the nodes that repeating `step` leads to from one node, each once.
    fn reachable(self, step: &Path, repetition: Repetition, from: Node) -> Result<Vec<Node>> {
        let mut reached = Vec::new();
        let mut seen = FxHashSet::default();
        // Under `+` the start counts only if a cycle leads back to it.
        if repetition != Repetition::OneOrMore {
            reached.push(from);
            seen.insert(from);
        }
        // `reached` is also the queue: no step has been taken yet from the nodes at `next` and on.
        let mut next = reached.len();
        let mut node = from;
        let mut ends = Vec::new();
        loop {
            self.walk(step, node, &mut ends)?;
            reached.extend(ends.drain(..).filter(|&end| seen.insert(end)));
            if repetition == Repetition::ZeroOrOne || next == reached.len() {
                return Ok(reached);
            }
            node = reached[next];
            next += 1;
        }
    }

    /// Returns, in ascending order and each once, some nodes that include all those at which a walk
    /// along the path can begin.
    fn starts(self, path: &Path) -> Vec<Node> {
        let graph = self.context.graph;
        let mut starts: Vec<Node> = with_growing_stack(|| match path {
            Path::Predicate(slot) => graph
                .triples([None, self.predicate(*slot), None])
                .map(|triple| self.start_of(triple))
                .collect(),
            Path::Inverse(inner) => self.reversed().starts(inner),
            Path::Repeated(step, Repetition::OneOrMore) => self.starts(step),
            Path::Sequence(first, second) => {
                let (near, _) = self.in_order(first, second);
                self.starts(near)
            }
            Path::Alternative(first, second) => [self.starts(first), self.starts(second)].concat(),
            // These name no predicate that a walk must begin with, so any node may be a start.
            Path::AnyExcept(_)
            | Path::Repeated(_, Repetition::ZeroOrOne | Repetition::ZeroOrMore) => graph
                .triples([None; 3])
                .flat_map(|[subject, _, object]| [subject, object])
                .collect(),
        });
        starts.sort_unstable();
        starts.dedup();
        starts
    }
}
