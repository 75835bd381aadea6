//! A set of pairs of nodes, indexed by the first.

use super::Node;

#[derive(Clone, Debug, Default)]
pub struct Relation {
    /// The distinct first members, ascending.
    keys: Vec<Node>,
    /// By key, or for a large relation by node, which saves the search.
    starts: Vec<u32>,
    values: Vec<Node>,
    by_node: bool,
}

impl Relation {
    pub fn new(mut pairs: Vec<(Node, Node)>) -> Relation {
        pairs.sort_unstable_by_key(|&(from, to)| u64::from(from) << 32 | u64::from(to));
        Relation::of_rows(
            pairs
                .chunk_by(|a, b| a.0 == b.0)
                .map(|row| (row[0].0, row.iter().map(|pair| pair.1))),
        )
    }

    /// The rows must ascend, and so must each one's values, though they may repeat.
    pub fn of_rows(rows: impl Iterator<Item = (Node, impl Iterator<Item = Node>)>) -> Relation {
        let mut relation = Relation {
            starts: vec![0],
            ..Relation::default()
        };
        for (from, row) in rows {
            let start = relation.values.len();
            for to in row {
                if relation.values[start..].last() != Some(&to) {
                    relation.values.push(to);
                }
            }
            if relation.values.len() > start {
                relation.keys.push(from);
                relation.starts.push(relation.values.len() as u32);
            }
        }
        relation.indexed()
    }

    fn indexed(mut self) -> Relation {
        let span = self.keys.last().map_or(0, |&last| last as usize + 1);
        if span <= 16 * self.values.len() {
            let mut starts = Vec::with_capacity(span + 1);
            self.keys
                .iter()
                .zip(&self.starts)
                .for_each(|(&key, &start)| starts.resize(key as usize + 1, start));
            starts.push(self.values.len() as u32);
            (self.starts, self.by_node) = (starts, true);
        }
        self
    }

    /// The inverse of some pairs, which must ascend.
    pub fn inverse_of(pairs: impl Iterator<Item = (Node, Node)>) -> Relation {
        let pairs: Vec<(Node, Node)> = pairs.map(|(from, to)| (to, from)).collect();
        let span = pairs
            .iter()
            .map(|pair| pair.0 as usize + 1)
            .max()
            .unwrap_or(0);
        if span > 16 * pairs.len() {
            return Relation::new(pairs);
        }
        // A counting sort, which keeps each row in order.
        let (mut starts, mut values) = (vec![0u32; span + 2], vec![0; pairs.len()]);
        pairs
            .iter()
            .for_each(|pair| starts[pair.0 as usize + 2] += 1);
        let keys = (0..span as Node)
            .filter(|&key| starts[key as usize + 2] > 0)
            .collect();
        (2..starts.len()).for_each(|slot| starts[slot] += starts[slot - 1]);
        for (key, value) in pairs {
            let next = &mut starts[key as usize + 1];
            values[*next as usize] = value;
            *next += 1;
        }
        starts.pop();
        Relation {
            keys,
            starts,
            values,
            by_node: true,
        }
    }

    /// This relation with some rows, which must ascend, replaced.
    pub fn with_rows(&self, rows: &[(Node, impl std::ops::Deref<Target = [Node]>)]) -> Relation {
        let (mut old, mut new) = (self.keys.iter().copied().peekable(), rows.iter().peekable());
        let next = || match new.next_if(|row| old.peek().is_none_or(|&key| row.0 <= key)) {
            Some((key, row)) => {
                old.next_if_eq(key);
                Some((*key, row.iter().copied()))
            }
            None => old.next().map(|key| (key, self.get(key).iter().copied())),
        };
        Relation::of_rows(std::iter::from_fn(next))
    }

    pub fn keys(&self) -> &[Node] {
        &self.keys
    }

    /// The second members, ascending.
    #[inline]
    pub fn get(&self, from: Node) -> &[Node] {
        let slot = if self.by_node {
            Some(from as usize)
        } else {
            self.keys.binary_search(&from).ok()
        };
        match slot.and_then(|slot| self.starts.get(slot..slot + 2)) {
            Some(span) => &self.values[span[0] as usize..span[1] as usize],
            None => &[],
        }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (Node, Node)> + '_ {
        self.keys
            .iter()
            .flat_map(|&from| self.get(from).iter().map(move |&to| (from, to)))
    }

    pub fn inverse(&self) -> Relation {
        Relation::inverse_of(self.pairs())
    }
}
