//! The dependency graph of a schema, and the classes of schemas that it defines.
//!
//! A name has an edge to each name in its definition. The edge is negative if that occurrence is
//! under an odd number of negations. A target `τ ⊆ φ` is one more vertex, with the edges of
//! `¬τ ∨ φ`. A schema is recursive if this graph has a cycle, and stratified if no cycle has a
//! negative edge. It is consistent if it has the colouring of [`Dependencies::colouring`], which
//! comes from chapter 6 of Florenzano, "The expressiveness of SHACL and a tractable language
//! fragment proposal".

use super::formula::{FormulaId, ShapeId};
use super::logic::Logic;
use kleene_semantics::SignedGraph;

/// A closed walk: each vertex with the sign of the edge that leads on to the next, where `true` is
/// negative.
pub type Walk = Vec<(usize, bool)>;

/// The edges that leave one vertex: where each leads, and whether it is negative.
type Edges = Vec<(usize, bool)>;

/// The dependency graph, and what follows from it.
#[derive(Clone, Debug)]
pub struct Dependencies {
    /// Vertex `i` is shape `i`, and has edges only if that is a name. After the shapes comes one
    /// vertex for each target.
    pub graph: SignedGraph,
    /// The strongly connected components that have a cycle, dependencies first.
    pub cycles: Vec<Vec<usize>>,
    /// By vertex: it is on a cycle, or reaches one.
    pub reaches_cycle: Vec<bool>,
    /// The names that have a closed walk with an odd number of negative edges.
    pub on_odd_cycle: Vec<ShapeId>,
    /// A colour for each vertex, such that among those that reach a cycle the targets are `true`,
    /// positive edges keep the colour, and negative edges flip it.
    ///
    /// If there is none, this is a closed walk that rules it out. That walk ignores the direction
    /// of edges, and may pass through one more vertex, which joins all targets.
    pub colouring: Result<Vec<bool>, Walk>,
}

impl Default for Dependencies {
    fn default() -> Dependencies {
        Dependencies::from_edges(&[], 0)
    }
}

impl Dependencies {
    pub(super) fn new(logic: &Logic) -> Dependencies {
        let edges_from = |formulas: &[(FormulaId, bool)]| -> Edges {
            let names = logic.mentions(formulas, |shape| logic[shape].is_name);
            let names = names.into_iter();
            names.map(|(name, negative)| (name.0, negative)).collect()
        };
        let mut edges = Vec::new();
        for shape in &logic.shapes {
            edges.push(if shape.is_name {
                edges_from(&[(shape.body, false)])
            } else {
                Vec::new()
            });
        }
        for target in &logic.targets {
            edges.push(edges_from(&[
                (target.selector, true),
                (target.formula, false),
            ]));
        }
        Dependencies::from_edges(&edges, logic.shapes.len())
    }

    /// Analyses a graph whose vertices from `first_target` on are targets.
    fn from_edges(edges: &[Edges], first_target: usize) -> Dependencies {
        let graph = SignedGraph::new(edges.iter().map(|edges| edges.iter().copied()));
        let mut reaches_cycle = vec![false; edges.len()];
        for vertex in graph.bottom_up() {
            reaches_cycle[vertex] =
                graph.is_on_cycle(vertex) || graph.edges(vertex).any(|(to, _)| reaches_cycle[to]);
        }
        let cycles = graph.cyclic_components();
        // Every member of a component can walk to an odd cycle in it and back, with or without
        // going round. One of those two walks is odd.
        let odd_components = cycles
            .iter()
            .filter(|component| graph.odd_cycle(component[0]).is_some());
        let on_odd_cycle = odd_components.flatten().copied().map(ShapeId).collect();
        let colouring = two_colouring(colouring_links(edges, &reaches_cycle, first_target));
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
        let graph = &self.graph;
        component.iter().find_map(|&from| {
            let stays_inside = |to: usize| graph.component(to) == graph.component(from);
            let mut edges = graph.edges(from);
            let edge = edges.find(|&(to, negative)| negative && stays_inside(to))?;
            graph.cycle_through(from, edge)
        })
    }

    /// By vertex, the least stratum: the most negative edges on any walk from it. Edges inside a
    /// component are not counted, so this is defined for a schema that is not stratified too.
    pub fn strata(&self) -> Vec<usize> {
        let graph = &self.graph;
        let size = self.reaches_cycle.len();
        let mut by_component = vec![0; size];
        for vertex in graph.bottom_up() {
            let own = graph.component(vertex);
            for (to, negative) in graph.edges(vertex) {
                let other = graph.component(to);
                if other != own {
                    let needed = by_component[other] + usize::from(negative);
                    by_component[own] = by_component[own].max(needed);
                }
            }
        }
        (0..size)
            .map(|vertex| by_component[graph.component(vertex)])
            .collect()
    }
}

/// The undirected graph that has to be coloured. It has the edges between the vertices that reach a
/// cycle, and a last vertex with a positive link to each target among those.
fn colouring_links(edges: &[Edges], reaches_cycle: &[bool], first_target: usize) -> Vec<Edges> {
    let root = edges.len();
    let mut links = vec![Edges::new(); root + 1];
    let mut link = |from: usize, to: usize, negative: bool| {
        links[from].push((to, negative));
        links[to].push((from, negative));
    };
    for from in (0..root).filter(|&vertex| reaches_cycle[vertex]) {
        for &(to, negative) in &edges[from] {
            if reaches_cycle[to] {
                link(from, to, negative);
            }
        }
        if from >= first_target {
            link(from, root, false);
        }
    }
    links
}

/// Colours an undirected signed graph by depth-first search, or finds an odd closed walk in it.
///
/// Each search gives its start the colour `true`. The last vertex goes first, so that the targets,
/// which are linked to it, get that colour.
fn two_colouring(links: Vec<Edges>) -> Result<Vec<bool>, Walk> {
    let mut colours: Vec<Option<bool>> = vec![None; links.len()];
    for start in (0..links.len()).rev() {
        if colours[start].is_some() {
            continue;
        }
        let mut stack = vec![(start, true)];
        while let Some((vertex, colour)) = stack.pop() {
            match colours[vertex] {
                None => {
                    colours[vertex] = Some(colour);
                    for &(to, negative) in &links[vertex] {
                        stack.push((to, colour ^ negative));
                    }
                }
                Some(known) if known == colour => {}
                Some(_) => {
                    let walk = SignedGraph::new(links).odd_cycle(vertex);
                    return Err(walk.unwrap_or_default());
                }
            }
        }
    }
    Ok(colours.into_iter().flatten().collect())
}
