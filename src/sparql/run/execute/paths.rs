//! Property paths (SPARQL 1.1, section 18.4).

use super::rows::{Row, emit_joined};
use super::{Emit, Flow, Scope};
use crate::base::error::Result;
use crate::base::limits::with_growing_stack;
use crate::rdf::Node;
use crate::sparql::run::plan::{Path, Slot};
use rustc_hash::FxHashSet;

/// Follows paths in one direction.
#[derive(Clone, Copy)]
struct Walker<'a> {
    scope: &'a Scope<'a>,
    /// For the constants.
    row: &'a Row,
    is_backwards: bool,
}

impl Scope<'_> {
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
        let Some(start) = row[from].clone() else {
            let starts = Walker {
                scope: self,
                row,
                is_backwards,
            }
            .starts(path);
            return starts.into_iter().try_for_each(|start| {
                let binding = [(from, Some(self.term(start)))];
                emit_joined(row, binding, &mut |row| {
                    self.path(subject, path, object, row, emit)
                })
            });
        };
        let node = self.node(&start);
        // A walk of no steps joins a constant with itself, but two variables only at a node of the graph.
        if !self.fixed[from] && !self.fixed[to] && !self.graph.has_node(node) {
            return Ok(());
        }
        let mut ends = Vec::new();
        Walker {
            scope: self,
            row,
            is_backwards,
        }
        .walk(path, node, &mut ends)?;
        ends.into_iter().try_for_each(|end| {
            let end = if end == node {
                start.clone()
            } else {
                self.term(end)
            };
            emit_joined(row, [(to, Some(end))], emit)
        })
    }
}

impl Walker<'_> {
    fn reversed(self) -> Self {
        Walker {
            is_backwards: !self.is_backwards,
            ..self
        }
    }

    /// The place of a step's start and of its end in a triple.
    fn places(self) -> (usize, usize) {
        if self.is_backwards { (2, 0) } else { (0, 2) }
    }

    fn predicate(self, slot: Slot) -> Option<Node> {
        self.scope.nodes([slot], self.row)[0]
    }

    /// Adds the end of each walk from a node. A repetition gives each end once, and the other paths as often as
    /// there are walks to it.
    fn walk(self, path: &Path, from: Node, ends: &mut Vec<Node>) -> Result<()> {
        self.scope.run.step()?;
        let (near, far) = self.places();
        let mut pattern = [None; 3];
        pattern[near] = Some(from);
        match path {
            Path::Predicate(slot) => {
                pattern[1] = self.predicate(*slot);
                ends.extend(self.scope.graph.triples(pattern).map(|triple| triple[far]));
            }
            Path::AnyExcept(slots) => {
                let is_allowed = |predicate: Node| {
                    slots
                        .iter()
                        .all(|&slot| self.predicate(slot) != Some(predicate))
                };
                let triples = self
                    .scope
                    .graph
                    .triples(pattern)
                    .filter(|triple| is_allowed(triple[1]));
                ends.extend(triples.map(|triple| triple[far]));
            }
            Path::Inverse(inner) => with_growing_stack(|| self.reversed().walk(inner, from, ends))?,
            Path::Sequence(first, second) => {
                let (first, second) = if self.is_backwards {
                    (second, first)
                } else {
                    (first, second)
                };
                let mut middles = Vec::new();
                with_growing_stack(|| self.walk(first, from, &mut middles))?;
                middles.into_iter().try_for_each(|middle| {
                    with_growing_stack(|| self.walk(second, middle, ends))
                })?;
            }
            Path::Alternative(first, second) => {
                [first, second]
                    .into_iter()
                    .try_for_each(|option| with_growing_stack(|| self.walk(option, from, ends)))?;
            }
            Path::ZeroOrOne(inner) | Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let may_stay = !matches!(path, Path::OneOrMore(_));
                let repeats = !matches!(path, Path::ZeroOrOne(_));
                ends.extend(with_growing_stack(|| {
                    self.closure(inner, from, may_stay, repeats)
                })?);
            }
        }
        Ok(())
    }

    fn closure(self, step: &Path, from: Node, may_stay: bool, repeats: bool) -> Result<Vec<Node>> {
        let mut reached = Vec::from_iter(may_stay.then_some(from));
        let mut seen: FxHashSet<Node> = reached.iter().copied().collect();
        let (mut next, mut done, mut ends) = (Some(from), reached.len(), Vec::new());
        while let Some(node) = next {
            self.walk(step, node, &mut ends)?;
            reached.extend(ends.drain(..).filter(|&end| seen.insert(end)));
            next = reached.get(done).copied().filter(|_| repeats);
            done += 1;
        }
        Ok(reached)
    }

    /// The nodes at which a walk may begin, each once.
    fn starts(self, path: &Path) -> Vec<Node> {
        let graph = self.scope.graph;
        let mut starts: Vec<Node> = with_growing_stack(|| match path {
            Path::Predicate(slot) => graph
                .triples([None, self.predicate(*slot), None])
                .map(|triple| triple[self.places().0])
                .collect(),
            Path::Inverse(inner) => self.reversed().starts(inner),
            Path::OneOrMore(inner) => self.starts(inner),
            Path::Sequence(first, second) => {
                self.starts(if self.is_backwards { second } else { first })
            }
            Path::Alternative(first, second) => [self.starts(first), self.starts(second)].concat(),
            Path::AnyExcept(_) | Path::ZeroOrOne(_) | Path::ZeroOrMore(_) => graph
                .triples([None; 3])
                .flat_map(|[subject, _, object]| [subject, object])
                .collect(),
        });
        starts.sort_unstable();
        starts.dedup();
        starts
    }
}
