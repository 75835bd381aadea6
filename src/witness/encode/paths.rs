//! Relations on the nodes of a frame, in which each pair is an unknown.

use super::frame::Node;
use super::gates::{Bit, Gates};
use std::collections::BTreeMap;

/// The nodes that one node may be related to, ascending, each with whether it is.
pub type Row = Vec<(Node, Bit)>;

/// A row for each node. Pairs that cannot be in the relation are left out.
#[derive(Clone)]
pub struct Pairs(pub Vec<Row>);

impl Pairs {
    /// The relation in which a pair is if any of its entries holds.
    pub fn of(
        gates: &mut Gates,
        node_count: usize,
        entries: impl IntoIterator<Item = (Node, Node, Bit)>,
    ) -> Pairs {
        let mut ways: BTreeMap<(Node, Node), Vec<Bit>> = BTreeMap::new();
        for (from, to, bit) in entries {
            if bit != Bit::FALSE {
                ways.entry((from, to)).or_default().push(bit);
            }
        }
        gates.spend(ways.len() + node_count);
        let mut rows = vec![Row::new(); node_count];
        for ((from, to), bits) in ways {
            rows[from].push((to, gates.any(bits)));
        }
        Pairs(rows)
    }

    pub fn identity(node_count: usize) -> Pairs {
        Pairs(
            (0..node_count)
                .map(|node| vec![(node, Bit::TRUE)])
                .collect(),
        )
    }

    pub fn get(&self, from: Node, to: Node) -> Bit {
        let row = &self.0[from];
        let place = row.binary_search_by_key(&to, |&(end, _)| end);
        place.map_or(Bit::FALSE, |place| row[place].1)
    }

    pub fn entries(&self) -> impl Iterator<Item = (Node, Node, Bit)> {
        let rows = self.0.iter().enumerate();
        rows.flat_map(|(from, row)| row.iter().map(move |&(to, bit)| (from, to, bit)))
    }

    pub fn inverse(&self, gates: &mut Gates) -> Pairs {
        let entries = self.entries().map(|(from, to, bit)| (to, from, bit));
        Pairs::of(gates, self.0.len(), entries)
    }

    pub fn union(&self, gates: &mut Gates, other: &Pairs) -> Pairs {
        Pairs::of(gates, self.0.len(), self.entries().chain(other.entries()))
    }

    /// The pairs of this relation that the other has, or with `wanted` false those that it lacks.
    pub fn filtered(&self, gates: &mut Gates, other: &Pairs, wanted: bool) -> Pairs {
        let mut kept = Vec::new();
        for (from, to, bit) in self.entries() {
            kept.push((
                from,
                to,
                gates.all([bit, other.get(from, to).being(wanted)]),
            ));
        }
        Pairs::of(gates, self.0.len(), kept)
    }

    pub fn followed_by(&self, gates: &mut Gates, next: &Pairs) -> Pairs {
        let mut walks = Vec::new();
        for (from, via, first) in self.entries() {
            for &(to, second) in &next.0[via] {
                walks.push((from, to, gates.all([first, second])));
            }
        }
        Pairs::of(gates, self.0.len(), walks)
    }

    /// The transitive closure, by Warshall's algorithm.
    pub fn closure(&self, gates: &mut Gates) -> Pairs {
        let mut closure = self.clone();
        for via in (0..self.0.len()).filter(|&via| !self.0[via].is_empty()) {
            if gates.is_stopped() {
                break;
            }
            let mut walks: Vec<(Node, Node, Bit)> = closure.entries().collect();
            for from in (0..self.0.len()).filter(|&from| from != via) {
                let first = closure.get(from, via);
                for &(to, second) in closure.0[via].iter().filter(|&&(to, _)| to != via) {
                    walks.push((from, to, gates.all([first, second])));
                }
            }
            closure = Pairs::of(gates, self.0.len(), walks);
        }
        closure
    }
}
