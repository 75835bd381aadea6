//! The dependency graph of a schema, and the classes of schemas that it defines.

use super::{Logic, ShapeId};
use kleene_semantics::SignedGraph;

/// Vertices, each with the sign of the edge that leads on to the next: `true` is negative.
pub type Walk = Vec<(usize, bool)>;

/// Vertex `i` is shape `i`, with edges only if it is a name. After the shapes comes one vertex a target.
#[derive(Clone, Debug)]
pub struct Dependencies {
    pub graph: SignedGraph,
    pub cycles: Vec<Vec<usize>>,
    pub reaches_cycle: Vec<bool>,
    /// The names that have a closed walk with an odd number of negative edges.
    pub on_odd_cycle: Vec<ShapeId>,
    /// Florenzano's two-colouring, by vertex, or a closed walk that rules it out. That walk ignores the
    /// direction of edges, and joins all targets in one more vertex.
    pub colouring: Result<Vec<bool>, Walk>,
}

impl Default for Dependencies {
    fn default() -> Dependencies {
        Dependencies::new_from(Vec::new(), 0)
    }
}

impl Dependencies {
    pub(super) fn new(logic: &Logic) -> Dependencies {
        let definitions = logic
            .shapes
            .iter()
            .map(|shape| Vec::from_iter(shape.is_name.then_some((shape.body, false))));
        let targets = logic
            .targets
            .iter()
            .map(|target| vec![(target.selector, true), (target.formula, false)]);
        let edges = definitions.chain(targets).map(|start| {
            let names = logic.mentions(&start, |shape| logic[shape].is_name);
            names
                .into_iter()
                .map(|(name, negative)| (name.0, negative))
                .collect()
        });
        Dependencies::new_from(edges.collect(), logic.shapes.len())
    }

    fn new_from(edges: Vec<Vec<(usize, bool)>>, shapes: usize) -> Dependencies {
        let graph = SignedGraph::new(edges.iter().map(|edges| edges.iter().copied()));
        let mut reaches_cycle = vec![false; edges.len()];
        for vertex in bottom_up(&graph, edges.len()) {
            reaches_cycle[vertex] =
                graph.is_on_cycle(vertex) || graph.edges(vertex).any(|(to, _)| reaches_cycle[to]);
        }
        let cycles = graph.cyclic_components();
        let odd = cycles
            .iter()
            .filter(|component| graph.odd_cycle(component[0]).is_some());
        let on_odd_cycle = odd.flatten().copied().map(ShapeId).collect();
        let colouring = two_colouring(&edges, &reaches_cycle, shapes);
        Dependencies {
            graph,
            cycles,
            reaches_cycle,
            on_odd_cycle,
            colouring,
        }
    }

    /// A cycle with a negative edge within this component. A stratified schema has none.
    pub fn negative_cycle(&self, component: &[usize]) -> Option<Walk> {
        component.iter().find_map(|&from| {
            let inside = |&(to, negative): &(usize, bool)| {
                negative && self.graph.component(to) == self.graph.component(from)
            };
            self.graph
                .cycle_through(from, self.graph.edges(from).find(inside)?)
        })
    }

    /// By vertex, the least stratum. Negative edges inside a cycle are passed over.
    pub fn strata(&self) -> Vec<usize> {
        let size = self.reaches_cycle.len();
        let mut by_component = vec![0; size];
        for vertex in bottom_up(&self.graph, size) {
            let own = self.graph.component(vertex);
            for (to, negative) in self
                .graph
                .edges(vertex)
                .filter(|edge| self.graph.component(edge.0) != own)
            {
                by_component[own] = by_component[own]
                    .max(by_component[self.graph.component(to)] + usize::from(negative));
            }
        }
        (0..size)
            .map(|vertex| by_component[self.graph.component(vertex)])
            .collect()
    }
}

fn bottom_up(graph: &SignedGraph, size: usize) -> Vec<usize> {
    let mut vertices: Vec<usize> = (0..size).collect();
    vertices.sort_by_key(|&vertex| graph.component(vertex));
    vertices
}

fn two_colouring(
    edges: &[Vec<(usize, bool)>],
    reaches_cycle: &[bool],
    shapes: usize,
) -> Result<Vec<bool>, Walk> {
    let root = edges.len();
    let mut links: Vec<Vec<(usize, bool)>> = vec![Vec::new(); root + 1];
    for from in (0..root).filter(|&vertex| reaches_cycle[vertex]) {
        let inner = edges[from]
            .iter()
            .copied()
            .filter(|&(to, _)| reaches_cycle[to]);
        for (to, negative) in inner.chain((from >= shapes).then_some((root, false))) {
            links[from].push((to, negative));
            links[to].push((from, negative));
        }
    }
    let mut colours: Vec<Option<bool>> = vec![None; root + 1];
    for start in (0..=root).rev() {
        let mut stack = Vec::from_iter(colours[start].is_none().then_some((start, true)));
        while let Some((vertex, colour)) = stack.pop() {
            match colours[vertex].replace(colour) {
                None => stack.extend(
                    links[vertex]
                        .iter()
                        .map(|&(to, negative)| (to, colour ^ negative)),
                ),
                Some(other) if other != colour => {
                    return Err(SignedGraph::new(links)
                        .odd_cycle(vertex)
                        .unwrap_or_default());
                }
                Some(_) => {}
            }
        }
    }
    Ok(colours.into_iter().flatten().collect())
}
