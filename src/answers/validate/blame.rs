//! The graph in which root causes are sought: which failing shapes blame which others.
//!
//! A vertex is a *pair* of a shape and a node at which it fails, or a *junction*, which stands for
//! several vertices that many pairs blame together. Without junctions, a path through a hub would
//! give each node an edge to every other. A step from a junction adds nothing to a distance.

use super::findings::Finding;
use crate::rdf::Node;
use crate::schema::ShapeId;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A place in [`BlameGraph::vertices`].
pub(super) type VertexId = u32;

/// A concrete fault as seen from a vertex. The order prefers the nearer fault, and of two that are
/// equally near the one that was found first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NearestFault {
    /// The number of pairs on the way to the one that has the fault.
    distance: u32,
    /// An index into [`BlameGraph::faults`].
    pub fault: usize,
}

#[derive(Default)]
pub(super) struct BlameGraph {
    /// The shape and the node of each pair, and `None` for each junction.
    pub vertices: Vec<Option<(ShapeId, Node)>>,
    pair_ids: FxHashMap<(ShapeId, Node), VertexId>,
    /// The edges in reverse: a vertex that is blamed, and one that blames it.
    blamed_by: Vec<(VertexId, VertexId)>,
    /// The first concrete fault of each pair that has one, and those pairs.
    pub faults: Vec<Finding>,
    faulty: Vec<VertexId>,
}

impl BlameGraph {
    /// Returns the vertex of a pair, and adds it if it is new.
    pub fn pair(&mut self, pair: (ShapeId, Node)) -> VertexId {
        *self.pair_ids.entry(pair).or_insert_with(|| {
            self.vertices.push(Some(pair));
            self.vertices.len() as VertexId - 1
        })
    }

    /// Returns one vertex that stands for all of these, unless there are none.
    pub fn join(&mut self, blamed: &[VertexId]) -> Option<VertexId> {
        let &first = blamed.first()?;
        if blamed.iter().all(|&other| other == first) {
            return Some(first);
        }
        let junction = self.vertices.len() as VertexId;
        self.vertices.push(None);
        self.add_edges(junction, blamed);
        Some(junction)
    }

    pub fn add_edges(&mut self, blamer: VertexId, blamed: &[VertexId]) {
        self.blamed_by
            .extend(blamed.iter().map(|&culprit| (culprit, blamer)));
    }

    pub fn add_fault(&mut self, pair: VertexId, fault: Finding) {
        self.faulty.push(pair);
        self.faults.push(fault);
    }

    /// The nearest fault that each vertex reaches, by one breadth-first search back from all faults.
    pub fn nearest_faults(&mut self) -> Vec<Option<NearestFault>> {
        self.blamed_by.sort_unstable();
        let mut nearest = vec![None; self.vertices.len()];
        let mut queue = VecDeque::new();
        for (fault, &pair) in self.faulty.iter().enumerate() {
            let own = NearestFault { distance: 0, fault };
            nearest[pair as usize] = Some(own);
            queue.push_back((pair, own));
        }
        while let Some((vertex, found)) = queue.pop_front() {
            let start = self
                .blamed_by
                .partition_point(|&(blamed, _)| blamed < vertex);
            let edges = self.blamed_by[start..].iter();
            for &(_, blamer) in edges.take_while(|&&(blamed, _)| blamed == vertex) {
                let slot = &mut nearest[blamer as usize];
                if slot.is_some() {
                    continue;
                }
                if self.vertices[blamer as usize].is_some() {
                    let distance = found.distance + 1;
                    queue.push_back((blamer, *slot.insert(NearestFault { distance, ..found })));
                } else {
                    queue.push_front((blamer, *slot.insert(found)));
                }
            }
        }
        nearest
    }
}
