//! The tests that compare values with each other, and the values that break them.

use super::Evaluator;
use crate::rdf::Node;
use crate::rdf::xsd::Value;
use crate::schema::{Bound, PairTest, PathId};
use rustc_hash::FxHashMap;

impl Evaluator {
    pub(super) fn pair_holds(
        &self,
        test: PairTest,
        left: PathId,
        right: PathId,
        node: Node,
    ) -> bool {
        let (left, right) = (self.ends(left, node), self.ends(right, node));
        match test.bound() {
            None if test == PairTest::Equals => *left == *right,
            None if left.len() <= right.len() => left.iter().all(|&end| !right.has(end)),
            None => right.iter().all(|&end| !left.has(end)),
            Some(bound) => self.out_of_order(bound, &left, &right).next().is_none(),
        }
    }

    /// The offending pairs of a pair test. For equality, one side of each is missing.
    pub fn offending_pairs(
        &self,
        test: PairTest,
        left: PathId,
        right: PathId,
        node: Node,
    ) -> Vec<(Option<Node>, Option<Node>)> {
        let (left, right) = (self.ends(left, node), self.ends(right, node));
        match test.bound() {
            None if test == PairTest::Equals => {
                let only_left = left
                    .iter()
                    .filter(|&&end| !right.has(end))
                    .map(|&end| (Some(end), None));
                only_left
                    .chain(
                        right
                            .iter()
                            .filter(|&&end| !left.has(end))
                            .map(|&end| (None, Some(end))),
                    )
                    .collect()
            }
            None => left
                .iter()
                .filter(|&&end| right.has(end))
                .map(|&end| (Some(end), Some(end)))
                .collect(),
            Some(bound) => self
                .out_of_order(bound, &left, &right)
                .map(|(a, b)| (Some(a), Some(b)))
                .collect(),
        }
    }

    /// Tries each left value against the least right value of each kind first, so that a node whose
    /// values are in order costs no more than their number.
    fn out_of_order<'a>(
        &'a self,
        bound: Bound,
        left: &'a [Node],
        right: &'a [Node],
    ) -> impl Iterator<Item = (Node, Node)> + 'a {
        let value = |node: Node| Value::of(self.nodes.text(node));
        let fits = move |a: Option<Value<'_>>, b: Option<Value<'_>>| {
            bound.admits(a.zip(b).and_then(|(a, b)| a.order(b)))
        };
        let mut least: Vec<Option<Value<'_>>> = Vec::new();
        for new in right.iter().map(|&node| value(node)) {
            let kind = new.and_then(Value::chain);
            match least
                .iter_mut()
                .take(16)
                .flatten()
                .find(|old| kind.is_some() && old.chain() == kind)
            {
                Some(old) => {
                    *old = new
                        .filter(|new| new.order(*old).is_some_and(|order| order.is_lt()))
                        .unwrap_or(*old)
                }
                None => least.push(new),
            }
        }
        let suspects = left
            .iter()
            .map(move |&a| (a, value(a)))
            .filter(move |&(_, a)| !least.iter().all(|&b| fits(a, b)));
        suspects.flat_map(move |(node, a)| {
            right
                .iter()
                .filter(move |&&b| !fits(a, value(b)))
                .map(move |&b| (node, b))
        })
    }

    /// The values that share a language tag, grouped by tag in its order.
    pub fn shared_languages(&self, path: PathId, node: Node) -> Vec<Vec<Node>> {
        let ends = self.ends(path, node);
        let mut by_tag: FxHashMap<&str, Vec<Node>> = FxHashMap::default();
        for &end in ends.iter().filter(|_| ends.len() > 1) {
            self.nodes
                .text(end)
                .language()
                .into_iter()
                .for_each(|tag| by_tag.entry(tag).or_default().push(end));
        }
        let mut groups: Vec<(&str, Vec<Node>)> = by_tag
            .into_iter()
            .filter(|group| group.1.len() > 1)
            .collect();
        groups.sort();
        groups.into_iter().map(|group| group.1).collect()
    }
}
