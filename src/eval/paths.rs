//! The nodes that a path leads to.

use super::Evaluator;
use super::automaton::Automaton;
use crate::base::limits::with_growing_stack;
use crate::rdf::Node;
use crate::schema::{Path, PathId};
use smallvec::{SmallVec, smallvec};
use std::ops::Deref;

/// Distinct nodes, ascending.
pub enum Ends<'a> {
    Borrowed(&'a [Node]),
    Owned(SmallVec<[Node; 4]>),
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
        Ends::tidy(nodes.into_iter().collect())
    }
}

impl Ends<'_> {
    fn tidy(mut nodes: SmallVec<[Node; 4]>) -> Self {
        nodes.sort_unstable();
        nodes.dedup();
        Ends::Owned(nodes)
    }

    pub fn has(&self, node: Node) -> bool {
        self.binary_search(&node).is_ok()
    }
}

impl Evaluator {
    #[inline]
    pub fn ends(&self, path: PathId, node: Node) -> Ends<'_> {
        self.step(path, false, node)
    }

    #[inline]
    pub fn step(&self, path: PathId, inverted: bool, node: Node) -> Ends<'_> {
        let (path, inverted) = match self.logic()[path] {
            Path::Inverse(inner) => (inner, !inverted),
            _ => (path, inverted),
        };
        match self.logic()[path] {
            Path::Stored(..) => Ends::Borrowed(self.relation(path, inverted).get(node)),
            Path::Predicate(p) if inverted => {
                Ends::Borrowed(self.nodes.edges().subjects(self.nodes.of(p), node))
            }
            Path::Predicate(p) => {
                Ends::Borrowed(self.nodes.edges().objects(node, self.nodes.of(p)))
            }
            Path::Identity => Ends::Owned(smallvec![node]),
            _ => with_growing_stack(|| self.complex_step(path, inverted, node)),
        }
    }

    fn complex_step(&self, path: PathId, inverted: bool, node: Node) -> Ends<'_> {
        let along = |part: &PathId| self.step(*part, inverted, node);
        match &self.logic()[path] {
            _ if self.logic().of_path(path).starred => self.image(path, inverted, &[node]),
            Path::Inverse(inner) => self.step(*inner, !inverted, node),
            Path::Sequence(steps) => {
                let order = |index: usize| {
                    steps[if inverted {
                        steps.len() - 1 - index
                    } else {
                        index
                    }]
                };
                (1..steps.len()).fold(along(&order(0)), |so_far, index| {
                    self.image(order(index), inverted, &so_far)
                })
            }
            Path::Alternative(options) => {
                let mut all = SmallVec::new();
                options
                    .iter()
                    .for_each(|option| all.extend_from_slice(&along(option)));
                Ends::tidy(all)
            }
            Path::ZeroOrOne(inner) => along(inner).iter().copied().chain([node]).collect(),
            both @ (Path::Intersection(left, right) | Path::Difference(left, right)) => {
                let (right, keep) = (along(right), matches!(both, Path::Intersection(..)));
                along(left)
                    .iter()
                    .copied()
                    .filter(|&end| right.has(end) == keep)
                    .collect()
            }
            Path::Filter(condition) => self
                .holds(*condition, node)
                .then_some(node)
                .into_iter()
                .collect(),
            Path::Product(condition, end) if !inverted => {
                let is_related = self.is_mentioned(node) && self.holds(*condition, node);
                is_related
                    .then(|| self.nodes.of(*end))
                    .into_iter()
                    .collect()
            }
            _ => Ends::Borrowed(self.relation(path, inverted).get(node)),
        }
    }

    /// The ends of the walks from any of these nodes.
    pub fn image(&self, path: PathId, inverted: bool, from: &[Node]) -> Ends<'_> {
        match from {
            _ if self.logic().of_path(path).starred => {
                Ends::Owned(self.automaton(path, inverted).image(self, from).into())
            }
            &[only] => self.step(path, inverted, only),
            _ => {
                let mut all = SmallVec::new();
                from.iter()
                    .for_each(|&node| all.extend_from_slice(&self.step(path, inverted, node)));
                Ends::tidy(all)
            }
        }
    }

    pub fn automaton(&self, path: PathId, inverted: bool) -> &Automaton {
        self.paths[path.0].automata[usize::from(inverted)]
            .get_or_init(|| Automaton::new(self.logic(), path, inverted))
    }
}
