//! Whole paths as relations, for those that updates store.

use super::Evaluator;
use super::paths::Ends;
use crate::base::limits::with_growing_stack;
use crate::rdf::{Node, Relation};
use crate::schema::{Path, PathId, sorted};
use rayon::prelude::*;
use std::borrow::Cow;

impl Evaluator {
    /// A stored path, a set of pairs or a product, as a relation. `Evaluator::new` has made the stored ones.
    pub fn relation(&self, path: PathId, inverted: bool) -> &Relation {
        self.paths[path.0].relations[usize::from(inverted)].get_or_init(|| {
            Box::new(match &self.logic()[path] {
                _ if inverted => self.relation(path, false).inverse(),
                Path::Pairs(pairs) => Relation::new(
                    pairs
                        .iter()
                        .map(|&(a, b)| (self.nodes.of(a), self.nodes.of(b)))
                        .collect(),
                ),
                Path::Product(..) => {
                    let rows: Vec<_> = self
                        .starts(path)
                        .into_iter()
                        .map(|node| (node, self.ends(path, node)))
                        .collect();
                    Relation::default().with_rows(&rows)
                }
                _ => unreachable!("stored paths are made in order of need"),
            })
        })
    }

    /// Computes a stored path whose own stored parts exist. It runs in parallel, so never inside a lock.
    pub(super) fn store(&self, path: PathId) {
        let relation = self.whole(self.logic()[path].parts()[0]).into_owned();
        let _ = self.paths[path.0].relations[0].set(Box::new(relation));
    }

    /// A union or a difference is evaluated only at the nodes at which it may differ from its first part.
    fn whole(&self, path: PathId) -> Cow<'_, Relation> {
        let edges = self.nodes.edges();
        let (base, changed) = match self.logic()[path] {
            Path::Stored(..) | Path::Pairs(_) => return Cow::Borrowed(self.relation(path, false)),
            Path::Predicate(p) => {
                let p = self.nodes.of(p);
                let rows = edges
                    .subjects_of(p)
                    .iter()
                    .map(|&s| (s, edges.objects(s, p).iter().copied()));
                return Cow::Owned(Relation::of_rows(rows));
            }
            Path::Alternative(ref options) if options.len() == 2 => {
                let (base, added) = (with_growing_stack(|| self.whole(options[0])), options[1]);
                let changed = self.rows(&self.starts(added), added, |node, added| {
                    let old = base.get(node);
                    added
                        .iter()
                        .any(|end| old.binary_search(end).is_err())
                        .then(|| old.iter().chain(&*added).copied().collect())
                });
                (base, changed)
            }
            Path::Difference(kept, removed) => {
                let base = with_growing_stack(|| self.whole(kept));
                let mut starts = self
                    .sources(removed, false)
                    .unwrap_or_else(|| base.keys().to_vec());
                starts.retain(|&node| !base.get(node).is_empty());
                let changed = self.rows(&starts, removed, |node, removed| {
                    let left: Ends<'_> = base
                        .get(node)
                        .iter()
                        .copied()
                        .filter(|&end| !removed.has(end))
                        .collect();
                    (left.len() < base.get(node).len()).then_some(left)
                });
                (base, changed)
            }
            _ => (
                Cow::default(),
                self.rows(&self.starts(path), path, |_, ends| Some(ends)),
            ),
        };
        if changed.is_empty() {
            base
        } else {
            Cow::Owned(base.with_rows(&changed))
        }
    }

    /// What `row` makes of a path's ends, at the nodes that have any.
    fn rows<'a>(
        &'a self,
        starts: &[Node],
        path: PathId,
        row: impl Fn(Node, Ends<'a>) -> Option<Ends<'a>> + Sync,
    ) -> Vec<(Node, Ends<'a>)> {
        let at = |&node: &Node| {
            Some((
                node,
                row(
                    node,
                    Some(self.ends(path, node)).filter(|ends| !ends.is_empty())?,
                )?,
            ))
        };
        starts
            .par_iter()
            .with_min_len(1024)
            .filter_map(at)
            .collect()
    }

    fn starts(&self, path: PathId) -> Vec<Node> {
        self.sources(path, false)
            .unwrap_or_else(|| (0..self.nodes.len() as Node).collect())
    }

    /// At least the nodes that the path leads anywhere from, ascending. `None` if that may be any node.
    pub(super) fn sources(&self, path: PathId, inverted: bool) -> Option<Vec<Node>> {
        let of = |part: &PathId| with_growing_stack(|| self.sources(*part, inverted));
        let edges = self.nodes.edges();
        match &self.logic()[path] {
            Path::Predicate(p) if inverted => Some(
                edges
                    .inverse(self.nodes.of(*p))
                    .map_or(Vec::new(), |r| r.keys().to_vec()),
            ),
            Path::Predicate(p) => Some(edges.subjects_of(self.nodes.of(*p)).to_vec()),
            Path::Stored(..) | Path::Pairs(_) => {
                Some(self.relation(path, inverted).keys().to_vec())
            }
            Path::Inverse(inner) => with_growing_stack(|| self.sources(*inner, !inverted)),
            Path::Sequence(steps) => {
                let mut steps = steps.clone();
                if inverted {
                    steps.reverse();
                }
                // A filter stays at the node, so the step after it starts there too.
                let filters = steps
                    .iter()
                    .take_while(|&&step| matches!(self.logic()[step], Path::Filter(_)))
                    .count();
                steps.iter().take(filters + 1).find_map(of)
            }
            Path::Alternative(options) => Some(sorted(
                options.iter().map(of).collect::<Option<Vec<_>>>()?.concat(),
            )),
            Path::OneOrMore(inner) | Path::Difference(inner, _) => of(inner),
            Path::Intersection(left, right) => of(left).or_else(|| of(right)),
            Path::Product(_, end) if inverted => Some(vec![self.nodes.of(*end)]),
            Path::Product(condition, _) | Path::Filter(condition) => self.candidates(*condition),
            Path::Identity | Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => None,
        }
    }
}
