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
        // The stable sort merges runs, and updates pass it two sorted lists.
        pairs.sort_by_key(|&(from, to)| u64::from(from) << 32 | u64::from(to));
        pairs.dedup();
        let span = pairs.last().map_or(0, |last| last.0 as usize + 1);
        let mut relation = Relation { by_node: span <= 16 * pairs.len(), ..Relation::default() };
        for (index, &(from, _)) in pairs.iter().enumerate() {
            if relation.keys.last() != Some(&from) {
                let slots = if relation.by_node { from as usize } else { relation.keys.len() };
                relation.starts.resize(slots + 1, index as u32);
                relation.keys.push(from);
            }
        }
        relation.starts.push(pairs.len() as u32);
        relation.values = pairs.iter().map(|pair| pair.1).collect();
        relation
    }

    pub fn keys(&self) -> &[Node] {
        &self.keys
    }

    /// The second members, ascending.
    pub fn get(&self, from: Node) -> &[Node] {
        let slot = if self.by_node { Some(from as usize) } else { self.keys.binary_search(&from).ok() };
        match slot.and_then(|slot| self.starts.get(slot..slot + 2)) {
            Some(span) => &self.values[span[0] as usize..span[1] as usize],
            None => &[],
        }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (Node, Node)> + '_ {
        self.keys.iter().flat_map(|&from| self.get(from).iter().map(move |&to| (from, to)))
    }

    pub fn inverse(&self) -> Relation {
        Relation::new(self.pairs().map(|(from, to)| (to, from)).collect())
    }
}
