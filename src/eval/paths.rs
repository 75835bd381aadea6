//! The nodes that a path leads to.

use super::Evaluator;
use super::automaton::Automaton;
use crate::graph::{Node, Relation};
use crate::limits::deep;
use crate::schema::{Path, PathId, sorted};
use rayon::prelude::*;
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
            Path::Predicate(p) => Ends::Borrowed(self.nodes.edges().objects(node, self.nodes.of(p))),
            Path::Identity => Ends::Owned(smallvec![node]),
            _ => deep(|| self.complex_step(path, inverted, node)),
        }
    }

    fn complex_step(&self, path: PathId, inverted: bool, node: Node) -> Ends<'_> {
        let along = |part: &PathId| self.step(*part, inverted, node);
        match &self.logic()[path] {
            _ if self.logic().of_path(path).starred => self.image(path, inverted, &[node]),
            Path::Inverse(inner) => self.step(*inner, !inverted, node),
            Path::Sequence(steps) => {
                let order = |index: usize| steps[if inverted { steps.len() - 1 - index } else { index }];
                (1..steps.len())
                    .fold(along(&order(0)), |so_far, index| self.image(order(index), inverted, &so_far))
            }
            Path::Alternative(options) => {
                let mut all = SmallVec::new();
                options.iter().for_each(|option| all.extend_from_slice(&along(option)));
                Ends::tidy(all)
            }
            Path::ZeroOrOne(inner) => along(inner).iter().copied().chain([node]).collect(),
            both @ (Path::Intersection(left, right) | Path::Difference(left, right)) => {
                let (right, keep) = (along(right), matches!(both, Path::Intersection(..)));
                along(left).iter().copied().filter(|&end| right.has(end) == keep).collect()
            }
            Path::Filter(condition) => self.holds(*condition, node).then_some(node).into_iter().collect(),
            Path::Product(condition, end) if !inverted => {
                let is_related = self.is_mentioned(node) && self.holds(*condition, node);
                is_related.then(|| self.nodes.of(*end)).into_iter().collect()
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
                from.iter().for_each(|&node| all.extend_from_slice(&self.step(path, inverted, node)));
                Ends::tidy(all)
            }
        }
    }

    pub fn automaton(&self, path: PathId, inverted: bool) -> &Automaton {
        self.paths[path.0].automata[usize::from(inverted)]
            .get_or_init(|| Automaton::new(self.logic(), path, inverted))
    }

    /// A stored path, a set of pairs or a product, as a relation. `Evaluator::new` has made the stored ones.
    pub fn relation(&self, path: PathId, inverted: bool) -> &Relation {
        self.paths[path.0].relations[usize::from(inverted)].get_or_init(|| {
            Box::new(match &self.logic()[path] {
                _ if inverted => self.relation(path, false).inverse(),
                Path::Pairs(pairs) => {
                    Relation::new(pairs.iter().map(|&(a, b)| (self.nodes.of(a), self.nodes.of(b))).collect())
                }
                Path::Product(..) => Relation::new(
                    self.starts(path).into_iter().flat_map(|node| self.pairs_from(path, node)).collect(),
                ),
                _ => unreachable!("stored paths are made in order of need"),
            })
        })
    }

    /// Computes a stored path whose own stored parts exist. It runs in parallel, so never inside a lock.
    pub(super) fn store(&self, path: PathId) {
        let relation = Relation::new(self.pairs(self.logic()[path].parts()[0]));
        let _ = self.paths[path.0].relations[0].set(Box::new(relation));
    }

    fn pairs(&self, path: PathId) -> Vec<(Node, Node)> {
        match &self.logic()[path] {
            Path::Predicate(p) => self.nodes.edges().pairs(self.nodes.of(*p)).collect(),
            Path::Stored(..) | Path::Pairs(_) => self.relation(path, false).pairs().collect(),
            Path::Alternative(options) => {
                options.iter().map(|&option| deep(|| self.pairs(option))).collect::<Vec<_>>().concat()
            }
            Path::Difference(kept, removed) => {
                let pairs = deep(|| self.pairs(*kept));
                let kept = |same: &[(Node, Node)]| {
                    let removed = self.ends(*removed, same[0].0);
                    same.iter().copied().filter(|pair| !removed.has(pair.1)).collect::<SmallVec<[_; 4]>>()
                };
                pairs.par_chunk_by(|a, b| a.0 == b.0).flat_map_iter(kept).collect()
            }
            _ => {
                self.starts(path).into_par_iter().flat_map_iter(|node| self.pairs_from(path, node)).collect()
            }
        }
    }

    fn pairs_from(&self, path: PathId, node: Node) -> impl Iterator<Item = (Node, Node)> + '_ {
        let ends = self.ends(path, node);
        (0..ends.len()).map(move |index| (node, ends[index]))
    }

    fn starts(&self, path: PathId) -> Vec<Node> {
        self.sources(path, false).unwrap_or_else(|| (0..self.nodes.len() as Node).collect())
    }

    /// At least the nodes that the path leads anywhere from, ascending. `None` if that may be any node.
    pub(super) fn sources(&self, path: PathId, inverted: bool) -> Option<Vec<Node>> {
        let of = |part: &PathId| deep(|| self.sources(*part, inverted));
        let edges = self.nodes.edges();
        match &self.logic()[path] {
            Path::Predicate(p) if inverted => {
                Some(edges.inverse(self.nodes.of(*p)).map_or(Vec::new(), |r| r.keys().to_vec()))
            }
            Path::Predicate(p) => Some(edges.subjects_of(self.nodes.of(*p)).to_vec()),
            Path::Stored(..) | Path::Pairs(_) => Some(self.relation(path, inverted).keys().to_vec()),
            Path::Inverse(inner) => deep(|| self.sources(*inner, !inverted)),
            Path::Sequence(steps) => {
                let is_move = |step: &&PathId| !matches!(self.logic()[**step], Path::Filter(_));
                let first = if inverted { steps.iter().rfind(is_move) } else { steps.iter().find(is_move) };
                of(first?)
            }
            Path::Alternative(options) => {
                Some(sorted(options.iter().map(of).collect::<Option<Vec<_>>>()?.concat()))
            }
            Path::OneOrMore(inner) | Path::Difference(inner, _) => of(inner),
            Path::Intersection(left, right) => of(left).or_else(|| of(right)),
            Path::Product(_, end) if inverted => Some(vec![self.nodes.of(*end)]),
            Path::Product(condition, _) | Path::Filter(condition) => self.candidates(*condition),
            Path::Identity | Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => None,
        }
    }
}
