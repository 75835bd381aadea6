//! Cycles in graphs with signed edges.
//!
//! A schema or a circuit is recursive if its dependencies have a cycle, and it can lack a model
//! only if some cycle has an odd number of negative edges. This file finds the strongly connected
//! components, by Tarjan's algorithm, and cycles inside them, by breadth-first search. Nothing here
//! recurses, as the graphs may be as deep as data.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};

/// In place of a number that a vertex has not been given yet.
const UNSET: u32 = u32::MAX;

/// A directed graph whose edges are positive or negative: the dependencies of a schema or a
/// circuit.
#[derive(Clone, Debug)]
pub struct SignedGraph {
    /// The edges that leave vertex v are `edges[starts[v]..starts[v + 1]]`.
    starts: Vec<u32>,
    /// Each edge's target, and whether it is negative.
    edges: Vec<(u32, bool)>,
    /// The strongly connected component of each vertex.
    component: Vec<u32>,
}

/// The end of a walk: a vertex, and whether the walk has an odd number of negative edges.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct WalkEnd {
    vertex: usize,
    is_odd: bool,
}

impl SignedGraph {
    /// The graph whose vertex `i` has the edges `(target, negative)` of the `i`-th item.
    ///
    /// # Panics
    ///
    /// If a target is not a vertex, or if there are 2³² − 1 vertices or edges, or more.
    pub fn new<E>(vertices: impl IntoIterator<Item = E>) -> SignedGraph
    where
        E: IntoIterator<Item = (usize, bool)>,
    {
        let mut graph = SignedGraph {
            starts: vec![0],
            edges: Vec::new(),
            component: Vec::new(),
        };
        for edges in vertices {
            let edges = edges.into_iter();
            let edges = edges.map(|(to, negative)| (narrow(to), negative));
            graph.edges.extend(edges);
            graph.starts.push(narrow(graph.edges.len()));
        }
        graph.component = Tarjan::components(&graph.starts, &graph.edges);
        graph
    }

    /// The edges `(target, negative)` that leave a vertex.
    pub fn edges(&self, vertex: usize) -> impl Iterator<Item = (usize, bool)> + '_ {
        let edges = &self.edges[self.starts[vertex] as usize..self.starts[vertex + 1] as usize];
        edges.iter().map(|&(to, negative)| (to as usize, negative))
    }

    /// The number of a vertex's strongly connected component. Edges never lead to a higher number.
    pub fn component(&self, vertex: usize) -> usize {
        self.component[vertex] as usize
    }

    /// All vertices, each after those of other components that it reaches. The members of a
    /// component are together, in ascending order.
    pub fn bottom_up(&self) -> Vec<usize> {
        let mut vertices: Vec<usize> = (0..self.component.len()).collect();
        vertices.sort_by_key(|&vertex| self.component[vertex]);
        vertices
    }

    /// Whether some cycle passes through a vertex.
    pub fn is_on_cycle(&self, vertex: usize) -> bool {
        self.inner_edges(vertex).next().is_some()
    }

    /// The vertices of each component that has a cycle, dependencies first.
    pub fn cyclic_components(&self) -> Vec<Vec<usize>> {
        let mut vertices: Vec<usize> = (0..self.component.len())
            .filter(|&v| self.is_on_cycle(v))
            .collect();
        vertices.sort_by_key(|&v| self.component[v]);
        let groups = vertices.chunk_by(|&a, &b| self.component[a] == self.component[b]);
        groups.map(<[usize]>::to_vec).collect()
    }

    /// A cycle with an odd number of negative edges in the component of `start`, as each vertex
    /// with the sign of the edge that leaves it. It need not pass through `start`.
    pub fn odd_cycle(&self, start: usize) -> Option<Vec<(usize, bool)>> {
        let walk = self.shortest_walk(start, |end| end.vertex == start && end.is_odd)?;
        // The walk may repeat vertices. Cutting out an even loop leaves it odd, and an odd loop is
        // the answer itself.
        let mut kept: Vec<(usize, bool)> = Vec::new();
        let mut places: HashMap<usize, usize> = HashMap::new();
        for (vertex, negative) in walk {
            if let Some(&first) = places.get(&vertex) {
                let cycle = kept.split_off(first);
                let negations = cycle.iter().filter(|&&(_, negative)| negative).count();
                if negations % 2 == 1 {
                    return Some(cycle);
                }
                places.retain(|_, place| *place < first);
            }
            places.insert(vertex, kept.len());
            kept.push((vertex, negative));
        }
        Some(kept)
    }

    /// A shortest cycle that begins with the edge from `from` to `to`, in the form of `odd_cycle`.
    pub fn cycle_through(
        &self,
        from: usize,
        (to, negative): (usize, bool),
    ) -> Option<Vec<(usize, bool)>> {
        let mut cycle = vec![(from, negative)];
        if from != to {
            cycle.extend(self.shortest_walk(to, |end| end.vertex == from)?);
        }
        Some(cycle)
    }

    /// The edges that leave a vertex and stay in its component. These are the edges on cycles.
    fn inner_edges(&self, vertex: usize) -> impl Iterator<Item = (usize, bool)> + '_ {
        self.edges(vertex)
            .filter(move |&(to, _)| self.component[to] == self.component[vertex])
    }

    /// A shortest walk from `start`, inside its component, to an end that `is_goal` accepts. It is
    /// given as each vertex but the last, with the sign of the edge that leaves it.
    fn shortest_walk(
        &self,
        start: usize,
        is_goal: impl Fn(WalkEnd) -> bool,
    ) -> Option<Vec<(usize, bool)>> {
        let start = WalkEnd {
            vertex: start,
            is_odd: false,
        };
        let mut previous = HashMap::from([(start, start)]);
        let mut queue = VecDeque::from([start]);
        while let Some(end) = queue.pop_front() {
            if is_goal(end) {
                return Some(retrace(&previous, start, end));
            }
            for (to, negative) in self.inner_edges(end.vertex) {
                let next = WalkEnd {
                    vertex: to,
                    is_odd: end.is_odd ^ negative,
                };
                if let Entry::Vacant(entry) = previous.entry(next) {
                    entry.insert(end);
                    queue.push_back(next);
                }
            }
        }
        None
    }
}

/// A vertex, an offset or a count in 32 bits. A plain cast would silently give another graph.
#[inline]
fn narrow(number: usize) -> u32 {
    assert!(number < UNSET as usize, "the graph is too large");
    number as u32
}

/// The walk by which a breadth-first search came from `start` to `end`.
fn retrace(
    previous: &HashMap<WalkEnd, WalkEnd>,
    start: WalkEnd,
    mut end: WalkEnd,
) -> Vec<(usize, bool)> {
    let mut walk = Vec::new();
    while end != start {
        let before = previous[&end];
        walk.push((before.vertex, before.is_odd != end.is_odd));
        end = before;
    }
    walk.reverse();
    walk
}

/// Tarjan's algorithm for strongly connected components, with its call stack as a vector.
///
/// Invariant: `open` holds the visited vertices that have no component yet, in the order of their
/// visits. A vertex that, when all its edges are done, is known to reach none before itself in
/// `open` forms a component with those after it.
struct Tarjan<'a> {
    starts: &'a [u32],
    edges: &'a [(u32, bool)],
    component: Vec<u32>,
    component_count: u32,
    /// For each visited vertex, the first place in `open` that it is known to reach.
    low: Vec<u32>,
    open: Vec<usize>,
    visits: Vec<Visit>,
}

/// A vertex on the path of the depth-first search.
struct Visit {
    vertex: usize,
    /// The offset of the edge that is to be followed next.
    next_edge: u32,
    /// The vertex's own place in `open`.
    place: u32,
}

impl Tarjan<'_> {
    /// The component of each vertex. A component is numbered after all those that it reaches.
    fn components(starts: &[u32], edges: &[(u32, bool)]) -> Vec<u32> {
        let size = narrow(starts.len() - 1) as usize;
        let mut search = Tarjan {
            starts,
            edges,
            component: vec![UNSET; size],
            component_count: 0,
            low: vec![UNSET; size],
            open: Vec::new(),
            visits: Vec::new(),
        };
        for root in 0..size {
            if search.low[root] == UNSET {
                search.explore(root);
            }
        }
        search.component
    }

    /// Gives a component to `root` and to all that it reaches.
    fn explore(&mut self, root: usize) {
        self.enter(root);
        while let Some(visit) = self.visits.last_mut() {
            let vertex = visit.vertex;
            if visit.next_edge == self.starts[vertex + 1] {
                if self.low[vertex] == visit.place {
                    for member in self.open.drain(visit.place as usize..) {
                        self.component[member] = self.component_count;
                    }
                    self.component_count += 1;
                }
                self.visits.pop();
                continue;
            }
            let (to, _) = self.edges[visit.next_edge as usize];
            let to = to as usize;
            if self.low[to] == UNSET {
                // The edge is not done yet. It is looked at again when `to` has been explored.
                self.enter(to);
                continue;
            }
            if self.component[to] == UNSET {
                self.low[vertex] = self.low[vertex].min(self.low[to]);
            }
            visit.next_edge += 1;
        }
    }

    /// Begins the visit of a new vertex.
    fn enter(&mut self, vertex: usize) {
        let place = self.open.len() as u32;
        self.low[vertex] = place;
        self.open.push(vertex);
        self.visits.push(Visit {
            vertex,
            next_edge: self.starts[vertex],
            place,
        });
    }
}
