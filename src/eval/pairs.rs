//! Evaluates the constraints that compare values with each other: `sh:equals`, `sh:disjoint`,
//! `sh:lessThan` and `sh:lessThanOrEquals` (SHACL, section 4.5), and `sh:uniqueLang` (4.4.5).
//!
//! Besides saying whether such a constraint holds, this file lists the values that break it, for
//! reports and explanations. The definitions speak of all pairs of values, but a node that conforms
//! is checked without trying them all.

use super::Evaluator;
use crate::rdf::Node;
use crate::rdf::xsd::Value;
use crate::schema::{Bound, PairTest, PathId};
use rustc_hash::FxHashMap;

/// How many entries [`least_of_each_chain`] searches for a value of the same chain. Values of no
/// chain each add an entry, so a search without a bound could take quadratic time.
const MAX_SEARCHED_ENTRIES: usize = 16;

/// The value of a term, or `None` if the term cannot be ordered.
type Comparand<'a> = Option<Value<'a>>;

impl Evaluator {
    /// Whether the ends of two paths from a node pass a property pair test.
    pub(super) fn pair_holds(
        &self,
        test: PairTest,
        left: PathId,
        right: PathId,
        node: Node,
    ) -> bool {
        let left = self.ends(left, node);
        let right = self.ends(right, node);
        if let Some(bound) = test.bound() {
            return self.out_of_order(bound, &left, &right).next().is_none();
        }
        if test == PairTest::Equals {
            return *left == *right;
        }
        if test == PairTest::SubsetOf {
            return left.iter().all(|&end| right.has(end));
        }
        // The test is disjointness. Going through the smaller side takes the fewest searches.
        if left.len() <= right.len() {
            left.iter().all(|&end| !right.has(end))
        } else {
            right.iter().all(|&end| !left.has(end))
        }
    }

    /// Returns the pairs of a left and a right end that break a property pair test.
    ///
    /// For equality, each pair has an end that only one side reaches, and `None` for the other
    /// side. For a subset, that is always the left. For disjointness, each pair has a shared end
    /// twice.
    pub fn offending_pairs(
        &self,
        test: PairTest,
        left: PathId,
        right: PathId,
        node: Node,
    ) -> Vec<(Option<Node>, Option<Node>)> {
        let left = self.ends(left, node);
        let right = self.ends(right, node);
        if let Some(bound) = test.bound() {
            let pairs = self.out_of_order(bound, &left, &right);
            return pairs.map(|(a, b)| (Some(a), Some(b))).collect();
        }
        if test != PairTest::Disjoint {
            let only_left = left.iter().filter(|&&end| !right.has(end));
            let only_right = right
                .iter()
                .filter(|&&end| test == PairTest::Equals && !left.has(end));
            return only_left
                .map(|&end| (Some(end), None))
                .chain(only_right.map(|&end| (None, Some(end))))
                .collect();
        }
        let shared = left.iter().filter(|&&end| right.has(end));
        shared.map(|&end| (Some(end), Some(end))).collect()
    }

    /// Returns the pairs of a left and a right node that break `bound`, which must be `<` or `≤`.
    /// Two terms that cannot be compared break it too.
    ///
    /// A value that is below the least member of a totally ordered set is below all its members. So
    /// each left value is first tried against the least right value of each chain, and only one
    /// that fails is compared with every right value. Numbers, strings or dates that are in order
    /// thus take linear time.
    fn out_of_order<'a>(
        &'a self,
        bound: Bound,
        left: &'a [Node],
        right: &'a [Node],
    ) -> impl Iterator<Item = (Node, Node)> + 'a {
        let value_of = move |node: Node| Value::of(self.nodes.text(node));
        let least = least_of_each_chain(right.iter().map(|&node| value_of(node)));
        let suspects = left
            .iter()
            .map(move |&node| (node, value_of(node)))
            .filter(move |&(_, value)| !least.iter().all(|&low| is_in_order(bound, value, low)));
        suspects.flat_map(move |(suspect, value)| {
            right
                .iter()
                .filter(move |&&other| !is_in_order(bound, value, value_of(other)))
                .map(move |&other| (suspect, other))
        })
    }

    /// Returns the groups of ends that share a language tag, in the order of their tags. Each group
    /// has at least two members, so `sh:uniqueLang` holds exactly when there is none.
    pub fn shared_languages(&self, path: PathId, node: Node) -> Vec<Vec<Node>> {
        let ends = self.ends(path, node);
        if ends.len() < 2 {
            return Vec::new();
        }
        let mut by_tag: FxHashMap<&str, Vec<Node>> = FxHashMap::default();
        for &end in ends.iter() {
            if let Some(tag) = self.nodes.text(end).directed_language() {
                by_tag.entry(tag).or_default().push(end);
            }
        }
        let mut groups: Vec<(&str, Vec<Node>)> = by_tag
            .into_iter()
            .filter(|(_, group)| group.len() > 1)
            .collect();
        groups.sort();
        groups.into_iter().map(|(_, group)| group).collect()
    }
}

/// Whether two values can be compared, and compare as `bound` demands.
#[inline]
fn is_in_order(bound: Bound, left: Comparand<'_>, right: Comparand<'_>) -> bool {
    match (left, right) {
        (Some(left), Some(right)) => bound.admits(left.order(right)),
        _ => false,
    }
}

/// Drops values for which a value of the same [chain](Value::chain) that is no greater is kept.
/// What remains is usually the least value of each chain, and all values that belong to none.
fn least_of_each_chain<'a>(values: impl Iterator<Item = Comparand<'a>>) -> Vec<Comparand<'a>> {
    let mut kept: Vec<Comparand<'a>> = Vec::new();
    for comparand in values {
        if let Some(value) = comparand
            && let Some(least) = entry_in_chain_of(value, &mut kept)
        {
            if value.order(*least).is_some_and(|order| order.is_lt()) {
                *least = value;
            }
        } else {
            kept.push(comparand);
        }
    }
    kept
}

/// Returns an early entry that is in the same chain as `value`, if there is one.
fn entry_in_chain_of<'e, 'a>(
    value: Value<'_>,
    entries: &'e mut [Comparand<'a>],
) -> Option<&'e mut Value<'a>> {
    let chain = value.chain()?;
    let mut searched = entries.iter_mut().take(MAX_SEARCHED_ENTRIES).flatten();
    searched.find(|entry| entry.chain() == Some(chain))
}
