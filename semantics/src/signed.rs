//! Cycles in graphs with signed edges. Nothing here recurses, as the graphs may be as deep as data.

use std::collections::{HashMap, VecDeque};

const UNSEEN: u32 = u32::MAX;

/// A directed graph whose edges are positive or negative: the dependencies of a schema or a circuit.
#[derive(Clone, Debug)]
pub struct SignedGraph {
    starts: Vec<u32>,
    edges: Vec<(u32, bool)>,
    component: Vec<u32>,
}

impl SignedGraph {
    /// The graph whose vertex `i` has the edges `(target, negative)` of the `i`-th item.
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
            graph.edges.extend(
                edges
                    .into_iter()
                    .map(|(to, negative)| (to as u32, negative)),
            );
            graph.starts.push(graph.edges.len() as u32);
        }
        graph.component = graph.tarjan();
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

    /// A cycle with an odd number of negative edges in the component of `start`, as each vertex with
    /// the sign of the edge that leaves it.
    pub fn odd_cycle(&self, start: usize) -> Option<Vec<(usize, bool)>> {
        let walk = self.walk((start, false), |to, odd| to == start && odd)?;
        // The walk may repeat vertices. Cut out its even loops; an odd one is the answer.
        let mut kept: Vec<(usize, bool)> = Vec::new();
        let mut place: HashMap<usize, usize> = HashMap::new();
        for (vertex, negative) in walk {
            if let Some(&first) = place.get(&vertex) {
                let cycle = kept.split_off(first);
                if cycle.iter().filter(|edge| edge.1).count() % 2 == 1 {
                    return Some(cycle);
                }
                place.retain(|_, index| *index < first);
            }
            place.insert(vertex, kept.len());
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
            cycle.extend(self.walk((to, false), |vertex, _| vertex == from)?);
        }
        Some(cycle)
    }

    fn inner_edges(&self, vertex: usize) -> impl Iterator<Item = (usize, bool)> + '_ {
        self.edges(vertex)
            .filter(move |&(to, _)| self.component[to] == self.component[vertex])
    }

    /// Breadth-first search on (vertex, parity) inside one component.
    fn walk(
        &self,
        start: (usize, bool),
        goal: impl Fn(usize, bool) -> bool,
    ) -> Option<Vec<(usize, bool)>> {
        let mut parent = HashMap::from([(start, start)]);
        let mut queue = VecDeque::from([start]);
        while let Some(state) = queue.pop_front() {
            if goal(state.0, state.1) {
                let (mut walk, mut at) = (Vec::new(), state);
                while at != start {
                    let from = parent[&at];
                    walk.push((from.0, from.1 != at.1));
                    at = from;
                }
                walk.reverse();
                return Some(walk);
            }
            for (to, negative) in self.inner_edges(state.0) {
                parent
                    .entry((to, state.1 ^ negative))
                    .or_insert_with_key(|&next| {
                        queue.push_back(next);
                        state
                    });
            }
        }
        None
    }

    fn tarjan(&self) -> Vec<u32> {
        let size = self.starts.len() - 1;
        let (mut component, mut low) = (vec![UNSEEN; size], vec![UNSEEN; size]);
        let (mut open, mut frames, mut count) = (Vec::new(), Vec::new(), 0);
        for root in 0..size {
            let mut entering = (low[root] == UNSEEN).then_some(root);
            loop {
                if let Some(vertex) = entering.take() {
                    low[vertex] = open.len() as u32;
                    frames.push((vertex, self.starts[vertex], low[vertex]));
                    open.push(vertex);
                }
                let Some((vertex, cursor, place)) = frames.last_mut() else {
                    break;
                };
                if *cursor < self.starts[*vertex + 1] {
                    let to = self.edges[*cursor as usize].0 as usize;
                    if low[to] == UNSEEN {
                        entering = Some(to);
                        continue;
                    }
                    if component[to] == UNSEEN {
                        low[*vertex] = low[*vertex].min(low[to]);
                    }
                    *cursor += 1;
                } else {
                    if low[*vertex] == *place {
                        open.drain(*place as usize..)
                            .for_each(|member| component[member] = count);
                        count += 1;
                    }
                    frames.pop();
                }
            }
        }
        component
    }
}
