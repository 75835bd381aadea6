//! Finds the *ends* of a path: the nodes that it leads to from a given node. SHACL calls them the
//! value nodes (SHACL, section 2.3.1).
//!
//! Nearly every path is a predicate or its inverse, and its ends are a slice of the graph's index
//! that needs no copy. A starred path, which has `*` or `+` in it, is handed to its automaton. Any
//! other path is evaluated by recursion on its form. An inverse is never built: a flag is passed
//! down instead, and only the steps at the bottom are followed backwards.

use super::Evaluator;
use super::automaton::{Automaton, in_walking_order};
use crate::base::limits::with_growing_stack;
use crate::rdf::Node;
use crate::schema::{Path, PathId};
use smallvec::{SmallVec, smallvec};
use std::ops::Deref;

/// The most nodes that following a path from one node may meet, before the work is shared between
/// nodes. Sharing has a price, but through a hub it turns quadratic time into linear.
pub const MAX_WALKED_NODES: usize = 128;

/// Nodes that need no allocation while they are few.
type NodeBuffer = SmallVec<[Node; 4]>;

/// A set of nodes, ascending and without repeats, so that two sets can be compared as slices.
pub enum Ends<'a> {
    /// A row of one of the graph's indexes, or of a stored relation.
    Borrowed(&'a [Node]),
    Owned(NodeBuffer),
}

impl Deref for Ends<'_> {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        match self {
            Ends::Borrowed(nodes) => nodes,
            Ends::Owned(nodes) => nodes,
        }
    }
}

impl FromIterator<Node> for Ends<'_> {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        Ends::from_unsorted(nodes.into_iter().collect())
    }
}

impl Ends<'_> {
    pub(super) const NONE: Self = Ends::Borrowed(&[]);

    #[inline]
    fn only(node: Node) -> Self {
        Ends::Owned(smallvec![node])
    }

    fn from_unsorted(mut nodes: NodeBuffer) -> Self {
        nodes.sort_unstable();
        nodes.dedup();
        Ends::Owned(nodes)
    }

    /// Whether a node is in the set. Unlike the slice's `contains`, this is a binary search.
    pub fn has(&self, node: Node) -> bool {
        self.binary_search(&node).is_ok()
    }
}

impl Evaluator {
    /// Returns the nodes that a path leads to from `node`.
    #[inline]
    pub fn ends(&self, path: PathId, node: Node) -> Ends<'_> {
        self.step(path, false, node)
    }

    /// Like [`Evaluator::ends`], unless the work is better shared between nodes. That is so if the
    /// path is starred, or if a later step of a sequence leads to more than `limit` nodes.
    #[inline]
    pub fn few_ends(&self, path: PathId, node: Node, limit: usize) -> Option<Ends<'_>> {
        match self.logic()[path] {
            Path::Predicate(predicate) => {
                let objects = self.nodes.edges().objects(node, self.nodes.of(predicate));
                Some(Ends::Borrowed(objects))
            }
            Path::Identity => Some(Ends::only(node)),
            Path::Inverse(inner) if matches!(self.logic()[inner], Path::Predicate(_)) => {
                Some(self.step(inner, true, node))
            }
            _ if self.logic().of_path(path).starred => None,
            _ => self.few_steps(path, false, node, limit),
        }
    }

    /// Does the work of [`Evaluator::few_ends`] for a path that is not starred, or for its inverse.
    fn few_steps(
        &self,
        path: PathId,
        inverted: bool,
        node: Node,
        limit: usize,
    ) -> Option<Ends<'_>> {
        let along = |part: PathId, inverted: bool, from: Node| match self.logic()[part] {
            Path::Predicate(_) => Some(self.step(part, inverted, from)),
            _ => with_growing_stack(|| self.few_steps(part, inverted, from, limit)),
        };
        let mut all = NodeBuffer::new();
        match self.logic()[path] {
            Path::Inverse(inner) => return along(inner, !inverted, node),
            Path::Sequence(ref steps) => {
                let mut steps = in_walking_order(steps, inverted);
                let first = along(steps.next()?, inverted, node)?;
                return steps.try_fold(first, |reached, step| {
                    let mut next = NodeBuffer::new();
                    for &from in reached.iter() {
                        let ends = along(step, inverted, from)?;
                        (next.len() + ends.len() <= limit).then_some(())?;
                        next.extend_from_slice(&ends);
                    }
                    Some(Ends::from_unsorted(next))
                });
            }
            Path::Alternative(ref options) => {
                for &option in options {
                    all.extend_from_slice(&along(option, inverted, node)?);
                }
            }
            Path::ZeroOrOne(inner) => {
                all.extend_from_slice(&along(inner, inverted, node)?);
                all.push(node);
            }
            _ => return Some(self.step(path, inverted, node)),
        }
        Some(Ends::from_unsorted(all))
    }

    /// Returns the nodes that a path, or its inverse, leads to from `node`.
    ///
    /// Only the cases that need no recursion are here, which keeps the function small enough to
    /// inline and spares them the check of the stack.
    #[inline]
    pub fn step(&self, path: PathId, inverted: bool, node: Node) -> Ends<'_> {
        let (path, inverted) = match self.logic()[path] {
            Path::Inverse(inner) => (inner, !inverted),
            _ => (path, inverted),
        };
        match self.logic()[path] {
            Path::Stored(..) => Ends::Borrowed(self.relation(path, inverted).get(node)),
            Path::Predicate(predicate) => {
                let predicate = self.nodes.of(predicate);
                let edges = self.nodes.edges();
                if inverted {
                    Ends::Borrowed(edges.subjects(predicate, node))
                } else {
                    Ends::Borrowed(edges.objects(node, predicate))
                }
            }
            Path::Identity => Ends::only(node),
            _ => with_growing_stack(|| self.compound_step(path, inverted, node)),
        }
    }

    /// Does the work of [`Evaluator::step`] for the remaining forms of path.
    fn compound_step(&self, path: PathId, inverted: bool, node: Node) -> Ends<'_> {
        if self.logic().of_path(path).starred {
            return self.image(path, inverted, &[node]);
        }
        let along = |part: PathId| self.step(part, inverted, node);
        match self.logic()[path] {
            Path::Inverse(inner) => self.step(inner, !inverted, node),
            Path::Sequence(ref steps) => {
                let mut steps = in_walking_order(steps, inverted);
                let mut reached = along(steps.next().expect("a sequence has steps"));
                for step in steps {
                    reached = self.image(step, inverted, &reached);
                }
                reached
            }
            Path::Alternative(ref options) => {
                let mut all = NodeBuffer::new();
                for &option in options {
                    all.extend_from_slice(&along(option));
                }
                Ends::from_unsorted(all)
            }
            Path::ZeroOrOne(inner) => along(inner).iter().copied().chain([node]).collect(),
            Path::Intersection(left, right) => {
                let right = along(right);
                let left = along(left);
                left.iter().copied().filter(|&end| right.has(end)).collect()
            }
            Path::Difference(kept, removed) => {
                let removed = along(removed);
                let kept = along(kept);
                let remaining = kept.iter().copied().filter(|&end| !removed.has(end));
                remaining.collect()
            }
            Path::Filter(condition) => {
                if self.holds(condition, node) {
                    Ends::only(node)
                } else {
                    Ends::NONE
                }
            }
            Path::Product(condition, end) if !inverted => {
                if self.is_mentioned(node) && self.holds(condition, node) {
                    Ends::only(self.nodes.of(end))
                } else {
                    Ends::NONE
                }
            }
            Path::Reifiers(predicate, reifies) => {
                self.reifier_step(predicate, reifies, inverted, node)
            }
            Path::SameValues(_) => self.with_same_values(path, node).collect(),
            Path::Computed {
                stated,
                values,
                default,
            } => self.computed_ends(stated, values, default, node),
            // What is left is a set of pairs or the inverse of a product.
            _ => Ends::Borrowed(self.relation(path, inverted).get(node)),
        }
    }

    /// Returns the nodes that a path, or its inverse, leads to from any of these nodes.
    pub fn image(&self, path: PathId, inverted: bool, from: &[Node]) -> Ends<'_> {
        if self.logic().of_path(path).starred {
            let ends = self.automaton(path, inverted).image(self, from);
            return Ends::Owned(ends.into());
        }
        if let &[only] = from {
            // The ends of one node are already sorted, and can often be borrowed.
            return self.step(path, inverted, only);
        }
        // All nodes take each step together. One by one, each would pass through a hub anew.
        let along =
            |part, inverted, from: &[Node]| with_growing_stack(|| self.image(part, inverted, from));
        let mut all = NodeBuffer::new();
        match self.logic()[path] {
            Path::Inverse(inner) => return along(inner, !inverted, from),
            Path::Sequence(ref steps) => {
                let start = Ends::Owned(from.into());
                let steps = in_walking_order(steps, inverted);
                return steps.fold(start, |reached, step| along(step, inverted, &reached));
            }
            Path::Alternative(ref options) => {
                for &option in options {
                    all.extend_from_slice(&along(option, inverted, from));
                }
            }
            Path::ZeroOrOne(inner) => {
                all.extend_from_slice(from);
                all.extend_from_slice(&along(inner, inverted, from));
            }
            _ => {
                for &node in from {
                    all.extend_from_slice(&self.step(path, inverted, node));
                }
            }
        }
        Ends::from_unsorted(all)
    }

    /// Returns the automaton of a path, or of its inverse, which is built on first use.
    pub fn automaton(&self, path: PathId, inverted: bool) -> &Automaton {
        let cell = &self.paths[path.0].automata[usize::from(inverted)];
        cell.get_or_init(|| Automaton::new(self.logic(), path, inverted))
    }
}
