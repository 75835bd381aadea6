//! Finds the nodes from which a path has a walk that takes a new triple.
//!
//! The work is on whole sets of nodes, so that many new triples under one `*` cost one traversal.

use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::{Delta, Edges, Node, Triple};
use crate::sparql::run::plan::{Path, Repetition};
use rustc_hash::FxHashSet;

/// Returns some nodes, ascending, among which are all at which a walk with a new triple begins.
/// `constants` has the node of each slot that holds a term of the graph.
pub(in crate::sparql::run) fn starts_of_new_walks(
    path: &Path,
    constants: &[Option<Node>],
    edges: &Edges,
    delta: &Delta,
) -> Vec<Node> {
    Search {
        constants,
        edges,
        delta,
    }
    .starts(path, false)
}

/// Returns some nodes, ascending, among which are all that a path or its inverse leads to from these.
pub(in crate::sparql::run) fn image_along(
    path: &Path,
    inverted: bool,
    from: Vec<Node>,
    constants: &[Option<Node>],
    edges: &Edges,
) -> Vec<Node> {
    let delta = &Delta::default();
    Search {
        constants,
        edges,
        delta,
    }
    .image(path, inverted, from)
}

struct Search<'a> {
    constants: &'a [Option<Node>],
    edges: &'a Edges,
    delta: &'a Delta,
}

impl Search<'_> {
    /// Returns the starts of the new walks along a path, or along its inverse.
    fn starts(&self, path: &Path, inverted: bool) -> Vec<Node> {
        let start = |&[subject, _, object]: &Triple| if inverted { object } else { subject };
        with_growing_stack(|| match path {
            Path::Predicate(slot) => {
                let triples =
                    self.constants[*slot].map_or(&[][..], |it| self.delta.with_predicate(it));
                sorted(triples.iter().map(start))
            }
            Path::AnyExcept(_) => sorted(self.delta.triples().iter().map(start)),
            Path::Inverse(inner) => self.starts(inner, !inverted),
            Path::Alternative(first, second) => {
                sorted([self.starts(first, inverted), self.starts(second, inverted)].concat())
            }
            Path::Sequence(first, second) => {
                let (near, far) = if inverted {
                    (second, first)
                } else {
                    (first, second)
                };
                let through_near = self.image(near, !inverted, self.starts(far, inverted));
                sorted([self.starts(near, inverted), through_near].concat())
            }
            Path::Repeated(step, Repetition::ZeroOrOne) => self.starts(step, inverted),
            Path::Repeated(step, _) => self.closure(step, !inverted, self.starts(step, inverted)),
        })
    }

    /// Returns some nodes, ascending, among which are all that a path or its inverse leads to from
    /// these.
    fn image(&self, path: &Path, inverted: bool, from: Vec<Node>) -> Vec<Node> {
        let along = |predicate: Option<Node>| {
            let steps = from.iter().flat_map(|&node| {
                let pattern = if inverted {
                    [None, predicate, Some(node)]
                } else {
                    [Some(node), predicate, None]
                };
                self.edges.matching(pattern)
            });
            sorted(steps.map(|[subject, _, object]| if inverted { subject } else { object }))
        };
        with_growing_stack(|| match path {
            Path::Predicate(slot) => self.constants[*slot].map_or(Vec::new(), |it| along(Some(it))),
            Path::AnyExcept(_) => along(None),
            Path::Inverse(inner) => self.image(inner, !inverted, from.clone()),
            Path::Alternative(first, second) => sorted(
                [first, second]
                    .map(|it| self.image(it, inverted, from.clone()))
                    .concat(),
            ),
            Path::Sequence(first, second) => {
                let (near, far) = if inverted {
                    (second, first)
                } else {
                    (first, second)
                };
                self.image(far, inverted, self.image(near, inverted, from.clone()))
            }
            Path::Repeated(step, _) => self.closure(step, inverted, from.clone()),
        })
    }

    /// Returns these nodes and all that repeating a step leads to from them, ascending.
    fn closure(&self, step: &Path, inverted: bool, mut frontier: Vec<Node>) -> Vec<Node> {
        let mut reached: FxHashSet<Node> = frontier.iter().copied().collect();
        while !frontier.is_empty() {
            frontier = self.image(step, inverted, frontier);
            frontier.retain(|&node| reached.insert(node));
        }
        sorted(reached)
    }
}
