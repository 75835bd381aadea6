//! A set of pairs of nodes, in compressed sparse row form.
//!
//! The first member of a pair is its *key* and the second its *value*. The values of one key are
//! its *row*, which ascends and has no repeats. A relation is the inverse index of a predicate, or
//! the pairs of a path that an update stores.

use crate::rdf::terms::Node;
use std::ops::{Deref, Range};

/// The most entries for each pair that a table by node may have. Past that, most of it would be
/// empty, and a graph with many rare predicates would spend a table of its own size on each.
const MAX_ENTRIES_PER_PAIR: usize = 16;

/// A set of pairs of nodes, indexed by the first.
#[derive(Clone, Debug, Default)]
pub struct Relation {
    /// The keys whose rows are not empty, ascending.
    keys: Vec<Node>,
    starts: Starts,
    /// The rows, end to end.
    values: Vec<Node>,
}

/// Where each row starts among the values. A last entry says where the last row ends.
#[derive(Clone, Debug)]
enum Starts {
    /// An entry for each key, which a binary search must find. These offsets do not fit 32 bits in
    /// general: the product of two sets of 2¹⁶ nodes has 2³² pairs.
    ByKey(Vec<usize>),
    /// An entry for each node up to the last key, which saves the search.
    ByNode(Vec<u32>),
}

impl Default for Starts {
    fn default() -> Starts {
        Starts::ByKey(Vec::new())
    }
}

impl Starts {
    /// Whether [`Starts::ByNode`] suits so many pairs, whose keys are all below `key_bound`.
    fn suit_nodes(key_bound: usize, pair_count: usize) -> bool {
        let is_dense = key_bound <= pair_count.saturating_mul(MAX_ENTRIES_PER_PAIR);
        is_dense && u32::try_from(pair_count).is_ok()
    }

    /// Returns the better form for the starts of these keys' rows.
    fn new(keys: &[Node], by_key: Vec<usize>, pair_count: usize) -> Starts {
        let key_bound = keys.last().map_or(0, |&last| last as usize + 1);
        if !Starts::suit_nodes(key_bound, pair_count) {
            return Starts::ByKey(by_key);
        }
        let mut by_node = Vec::with_capacity(key_bound + 1);
        for (&key, &start) in keys.iter().zip(&by_key) {
            // The nodes since the previous key get this start too, which makes their rows empty.
            by_node.resize(key as usize + 1, start as u32);
        }
        by_node.push(pair_count as u32);
        Starts::ByNode(by_node)
    }
}

impl Relation {
    /// Makes a relation of pairs in any order and with repeats.
    pub fn new(mut pairs: Vec<(Node, Node)>) -> Relation {
        // One comparison of integers is quicker than that of two pairs.
        pairs.sort_unstable_by_key(|&(key, value)| u64::from(key) << 32 | u64::from(value));
        let runs = pairs.chunk_by(|(key, _), (next_key, _)| key == next_key);
        Relation::of_rows(runs.map(|run| {
            let (key, _) = run[0];
            (key, run.iter().map(|&(_, value)| value))
        }))
    }

    /// Makes a relation of keys with their values. The keys must ascend, and so must each one's
    /// values, though these may repeat or be none.
    pub fn of_rows(rows: impl Iterator<Item = (Node, impl Iterator<Item = Node>)>) -> Relation {
        let mut keys = Vec::new();
        let mut starts = vec![0];
        let mut values = Vec::new();
        for (key, row) in rows {
            let start = values.len();
            for value in row {
                if values[start..].last() != Some(&value) {
                    values.push(value);
                }
            }
            if values.len() > start {
                keys.push(key);
                starts.push(values.len());
            }
        }
        Relation {
            starts: Starts::new(&keys, starts, values.len()),
            keys,
            values,
        }
    }

    /// Makes the inverse of some pairs, which must ascend and be distinct.
    pub fn inverse_of(pairs: impl Iterator<Item = (Node, Node)>) -> Relation {
        let swapped: Vec<(Node, Node)> = pairs.map(|(from, to)| (to, from)).collect();
        let last_key = swapped.iter().map(|&(key, _)| key).max();
        let key_bound = last_key.map_or(0, |last| last as usize + 1);
        if Starts::suit_nodes(key_bound, swapped.len()) {
            Relation::by_counting_sort(swapped, key_bound)
        } else {
            Relation::new(swapped)
        }
    }

    /// Groups distinct pairs by key, in linear time. The sort is stable, so the rows ascend if the
    /// values did.
    fn by_counting_sort(pairs: Vec<(Node, Node)>, key_bound: usize) -> Relation {
        // A key `k` is counted at `k + 2`, so the running sum leaves the start of its row at
        // `k + 1`. That entry is the cursor while the row is filled, and so ends as the start of
        // the next row.
        let mut starts = vec![0u32; key_bound + 2];
        for &(key, _) in &pairs {
            starts[key as usize + 2] += 1;
        }
        let keys = (0..key_bound as Node)
            .filter(|&key| starts[key as usize + 2] > 0)
            .collect();
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut values = vec![0; pairs.len()];
        for (key, value) in pairs {
            let cursor = &mut starts[key as usize + 1];
            values[*cursor as usize] = value;
            *cursor += 1;
        }
        starts.pop();
        Relation {
            keys,
            starts: Starts::ByNode(starts),
            values,
        }
    }

    /// Returns this relation with some rows replaced, added or emptied. They must be as
    /// [`Relation::of_rows`] takes them.
    pub fn with_rows(&self, rows: &[(Node, impl Deref<Target = [Node]>)]) -> Relation {
        let mut old_keys = self.keys.iter().copied().peekable();
        let mut new_rows = rows.iter().peekable();
        // This merges two ascending lists. On equal keys the new row wins, and the old is skipped.
        let next_row = || {
            let next_old = old_keys.peek().copied();
            let comes_first = |key: Node| next_old.is_none_or(|old_key| key <= old_key);
            if let Some((key, row)) = new_rows.next_if(|(key, _)| comes_first(*key)) {
                old_keys.next_if_eq(key);
                return Some((*key, row.iter().copied()));
            }
            let key = old_keys.next()?;
            Some((key, self.get(key).iter().copied()))
        };
        Relation::of_rows(std::iter::from_fn(next_row))
    }

    /// Returns the distinct first members, ascending.
    pub fn keys(&self) -> &[Node] {
        &self.keys
    }

    /// Returns the second members of the pairs that begin with a node, ascending.
    #[inline]
    pub fn get(&self, from: Node) -> &[Node] {
        match self.span(from) {
            Some(span) => &self.values[span],
            None => &[],
        }
    }

    /// Returns where a node's row is among the values, if the node has an entry.
    #[inline]
    fn span(&self, from: Node) -> Option<Range<usize>> {
        match &self.starts {
            Starts::ByNode(starts) => {
                let &[start, end] = starts.get(from as usize..)?.first_chunk()?;
                Some(start as usize..end as usize)
            }
            Starts::ByKey(starts) => {
                let index = self.keys.binary_search(&from).ok()?;
                Some(starts[index]..starts[index + 1])
            }
        }
    }

    /// Returns all pairs, ascending.
    pub fn pairs(&self) -> impl Iterator<Item = (Node, Node)> + '_ {
        self.keys
            .iter()
            .flat_map(|&from| self.get(from).iter().map(move |&to| (from, to)))
    }

    /// Returns the relation with the members of each pair swapped.
    pub fn inverse(&self) -> Relation {
        Relation::inverse_of(self.pairs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn dense_and_sparse_relations_hold_their_pairs() {
        let rng = &mut fastrand::Rng::with_seed(0);
        // Small nodes get a table by node, and those around 2³¹ one by key.
        for nodes in [0..12, 0..400, (1 << 31) - 6..(1 << 31) + 6] {
            for count in 0..60 {
                let random_pair = |_| (rng.u32(nodes.clone()), rng.u32(nodes.clone()));
                let pairs: Vec<_> = (0..count).map(random_pair).collect();
                let expected: BTreeSet<_> = pairs.iter().copied().collect();
                let inverse: BTreeSet<_> = pairs.iter().map(|&(from, to)| (to, from)).collect();

                let relation = Relation::new(pairs);
                assert!(relation.pairs().eq(expected));
                assert!(relation.inverse().pairs().eq(inverse));
                for node in nodes.clone().chain([Node::MAX]) {
                    let is_key = relation.keys().contains(&node);
                    assert_eq!(relation.get(node).is_empty(), !is_key);
                }
            }
        }
    }

    #[test]
    #[cfg(target_pointer_width = "64")]
    fn offsets_past_32_bits_are_kept() {
        let starts = |count: usize| Starts::new(&[0, 1], vec![0, count / 2, count], count);
        assert!(matches!(starts(1 << 31), Starts::ByNode(at) if at == [0, 1 << 30, 1 << 31]));
        assert!(matches!(starts(1 << 32), Starts::ByKey(at) if at == [0, 1 << 31, 1 << 32]));
    }
}
