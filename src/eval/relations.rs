//! Computes all the pairs of a path at once, as a [`Relation`].
//!
//! Validation after an update replaces a changed predicate p by a path such as `p ∪ E` or `p \ E`,
//! and later actions may build on that path. Following the whole nest at every use would repeat
//! its work, so the schema marks it as *stored*. [`Evaluator::new`] computes each stored path once,
//! and afterwards it is as cheap to follow as a predicate.
//!
//! An action usually touches few nodes. So a union or a difference starts from the relation of its
//! first part, and is evaluated only at the nodes from which its second part may lead anywhere. At
//! all other nodes it equals the first part.

use super::Evaluator;
use super::automaton::in_walking_order;
use super::paths::Ends;
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::{Node, Relation};
use crate::schema::{Path, PathId};
use rayon::prelude::*;
use std::borrow::Cow;

/// The fewest nodes that are worth handing to another thread.
const MIN_NODES_PER_TASK: usize = 1024;

/// A node with all the nodes that a relation pairs it with.
type Row<'a> = (Node, Ends<'a>);

impl Evaluator {
    /// Returns the relation of a path or of its inverse. The path must be a stored path, a set of
    /// pairs or a product.
    pub fn relation(&self, path: PathId, inverted: bool) -> &Relation {
        let cell = &self.paths[path.0].relations[usize::from(inverted)];
        cell.get_or_init(|| Box::new(self.build_relation(path, inverted)))
    }

    /// Builds a relation on first use. This runs while a `OnceLock` is being filled, so it must
    /// stay on one thread: see [`Evaluator::store`].
    fn build_relation(&self, path: PathId, inverted: bool) -> Relation {
        if inverted {
            return self.relation(path, false).inverse();
        }
        match &self.logic()[path] {
            Path::Pairs(pairs) => {
                let pairs = pairs
                    .iter()
                    .map(|&(from, to)| (self.nodes.of(from), self.nodes.of(to)));
                Relation::new(pairs.collect())
            }
            Path::Product(..) => {
                let rows: Vec<Row<'_>> = self
                    .sources_or_all(path)
                    .into_iter()
                    .map(|node| (node, self.ends(path, node)))
                    .collect();
                Relation::default().with_rows(&rows)
            }
            _ => unreachable!("stored paths are made in order of need"),
        }
    }

    /// Computes a stored path. The stored paths inside it must have been computed already.
    ///
    /// This is not left to first use, because it runs in parallel. A thread of the pool that waits
    /// for parallel work takes up other tasks, and would deadlock if one of those needed the very
    /// relation whose lock it holds.
    pub(super) fn store(&self, path: PathId) {
        let definition = self.logic()[path].parts()[0];
        let relation = self.all_pairs(definition).into_owned();
        let [forwards, _] = &self.paths[path.0].relations;
        // Each path is stored once, so the cell is empty.
        let _ = forwards.set(Box::new(relation));
    }

    /// Returns the relation of any path, borrowed where an existing one will do.
    fn all_pairs(&self, path: PathId) -> Cow<'_, Relation> {
        match self.logic()[path] {
            Path::Stored(..) | Path::Pairs(_) => Cow::Borrowed(self.relation(path, false)),
            Path::Predicate(predicate) => {
                Cow::Owned(self.pairs_of_predicate(self.nodes.of(predicate)))
            }
            Path::Alternative(ref options) if options.len() == 2 => {
                self.pairs_of_union(options[0], options[1])
            }
            Path::Difference(kept, removed) => self.pairs_of_difference(kept, removed),
            _ => {
                let rows = self.rows(&self.sources_or_all(path), path, |_, ends| Some(ends));
                with_rows_replaced(Cow::default(), &rows)
            }
        }
    }

    fn pairs_of_predicate(&self, predicate: Node) -> Relation {
        let edges = self.nodes.edges();
        let row = |&subject: &Node| (subject, edges.objects(subject, predicate).iter().copied());
        Relation::of_rows(edges.subjects_of(predicate).iter().map(row))
    }

    /// Returns the relation of `base ∪ added`.
    fn pairs_of_union(&self, base: PathId, added: PathId) -> Cow<'_, Relation> {
        let base = with_growing_stack(|| self.all_pairs(base));
        let changed = self.rows(&self.sources_or_all(added), added, |node, added_ends| {
            let old = base.get(node);
            if added_ends.iter().all(|end| old.binary_search(end).is_ok()) {
                return None;
            }
            Some(old.iter().chain(added_ends.iter()).copied().collect())
        });
        with_rows_replaced(base, &changed)
    }

    /// Returns the relation of `base \ removed`.
    fn pairs_of_difference(&self, base: PathId, removed: PathId) -> Cow<'_, Relation> {
        let base = with_growing_stack(|| self.all_pairs(base));
        let mut starts = self
            .sources(removed, false)
            .unwrap_or_else(|| base.keys().to_vec());
        starts.retain(|&node| !base.get(node).is_empty());
        let changed = self.rows(&starts, removed, |node, removed_ends| {
            let old = base.get(node);
            let remaining = old.iter().copied().filter(|&end| !removed_ends.has(end));
            let remaining: Ends<'_> = remaining.collect();
            (remaining.len() < old.len()).then_some(remaining)
        });
        with_rows_replaced(base, &changed)
    }

    /// Follows a path from each of the `starts`, in parallel, and returns the rows that `new_row`
    /// makes of its ends, in the same order. A start is left out if it has no ends, or if `new_row`
    /// returns `None`.
    fn rows<'a>(
        &'a self,
        starts: &[Node],
        path: PathId,
        new_row: impl Fn(Node, Ends<'a>) -> Option<Ends<'a>> + Sync,
    ) -> Vec<Row<'a>> {
        let row_at = |&node: &Node| {
            let ends = self.ends(path, node);
            if ends.is_empty() {
                return None;
            }
            Some((node, new_row(node, ends)?))
        };
        let starts = starts.par_iter().with_min_len(MIN_NODES_PER_TASK);
        starts.filter_map(row_at).collect()
    }

    /// Returns the [sources](Evaluator::sources) of a path, or every node if they are not known.
    pub(super) fn sources_or_all(&self, path: PathId) -> Vec<Node> {
        self.sources(path, false)
            .unwrap_or_else(|| (0..self.nodes.len() as Node).collect())
    }

    /// Returns an ascending superset of the nodes from which a path, or its inverse, leads
    /// anywhere. It is `None` if the form of the path rules out no node.
    pub(super) fn sources(&self, path: PathId, inverted: bool) -> Option<Vec<Node>> {
        let logic = self.logic();
        let edges = self.nodes.edges();
        let sources_of = |part: PathId| with_growing_stack(|| self.sources(part, inverted));
        match logic[path] {
            Path::Predicate(predicate) if inverted => {
                Some(edges.objects_of(self.nodes.of(predicate)).to_vec())
            }
            Path::Predicate(predicate) => {
                Some(edges.subjects_of(self.nodes.of(predicate)).to_vec())
            }
            Path::Stored(..) | Path::Pairs(_) => {
                Some(self.relation(path, inverted).keys().to_vec())
            }
            Path::Inverse(inner) => with_growing_stack(|| self.sources(inner, !inverted)),
            Path::Sequence(ref steps) => {
                // A filter stays at the node, so the leading filters and the first step after them
                // all start where the sequence does. The sources of any one of them will do.
                let filters = in_walking_order(steps, inverted)
                    .take_while(|&step| matches!(logic[step], Path::Filter(_)))
                    .count();
                let mut at_the_start = in_walking_order(steps, inverted).take(filters + 1);
                at_the_start.find_map(sources_of)
            }
            Path::Alternative(ref options) | Path::SameValues(ref options) => {
                // Having the same values is symmetric, so its direction does not count.
                let inverted = inverted && matches!(logic[path], Path::Alternative(_));
                let mut all = Vec::new();
                for &option in options {
                    all.extend(with_growing_stack(|| self.sources(option, inverted))?);
                }
                Some(sorted(all))
            }
            Path::OneOrMore(inner) | Path::Difference(inner, _) => sources_of(inner),
            Path::Intersection(left, right) => sources_of(left).or_else(|| sources_of(right)),
            Path::Product(_, end) if inverted => Some(vec![self.nodes.of(end)]),
            Path::Product(condition, _) | Path::Filter(condition) => self.candidates(condition),
            Path::Reifiers(_, reifies) if inverted => self.sources(reifies, false),
            Path::Reifiers(predicate, _) => sources_of(predicate),
            Path::Computed { .. } => None,
            // These lead from every node to itself.
            Path::Identity | Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => None,
        }
    }
}

/// Returns a relation with some of its rows replaced. It is copied only if there are any.
fn with_rows_replaced<'a>(relation: Cow<'a, Relation>, rows: &[Row<'_>]) -> Cow<'a, Relation> {
    if rows.is_empty() {
        relation
    } else {
        Cow::Owned(relation.with_rows(rows))
    }
}
