//! Provides the active graph, in which patterns are matched, and runs GRAPH, which changes it
//! (SPARQL 1.1, section 13.3).
//!
//! The default graph is the union of all the data's graphs, and a named graph is that union with a
//! filter on its triples. The shapes graph (SHACL, section 5.3.1) is a separate store with its own
//! numbers for terms. A row always holds the data's numbers, so while the shapes graph is active,
//! terms are translated through their texts on the way in and out.

use super::PatternContext;
use super::flow::{Emit, Flow, emit_joined};
use super::rows::{Row, RowTerm};
use crate::rdf::{Graph, Node, Store, Text, Triple};
use crate::sparql::run::plan::{Pattern, Slot};
use rustc_hash::FxHashSet;

/// The name under which a query sees the shapes graph, and so the value of `$shapesGraph`.
pub const SHAPES_GRAPH: &str = "urn:kleene:shapesGraph";

/// Stands for any term that the active graph's dictionary lacks. It is in no triple.
const ABSENT: Node = Node::MAX;

/// Tells which graph is active.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum GraphName {
    /// The union of all the data's graphs.
    Default,
    /// One of the data's named graphs.
    Named(Node),
    Shapes,
}

/// The graph in which patterns are matched.
#[derive(Clone, Copy)]
pub(super) struct ActiveGraph<'a> {
    /// The store that holds it. For a named graph, this has the triples of the others too.
    pub store: &'a Store,
    pub name: GraphName,
}

impl<'a> ActiveGraph<'a> {
    pub fn default_of(data: &'a Graph) -> ActiveGraph<'a> {
        ActiveGraph {
            store: &data.0,
            name: GraphName::Default,
        }
    }

    fn named(data: &'a Graph, name: Node) -> ActiveGraph<'a> {
        ActiveGraph {
            store: &data.0,
            name: GraphName::Named(name),
        }
    }

    /// Returns the triples with the given subject, predicate and object, any of which may be left
    /// open.
    pub fn triples(self, pattern: [Option<Node>; 3]) -> impl Iterator<Item = Triple> + 'a {
        self.store
            .edges
            .matching(pattern)
            .filter(move |&triple| match self.name {
                GraphName::Named(name) => self.store.named_graphs.holds(name, triple),
                GraphName::Default | GraphName::Shapes => true,
            })
    }

    /// Whether a node is the subject or the object of a triple in this graph.
    pub fn has_node(self, node: Node) -> bool {
        match self.name {
            GraphName::Named(_) => {
                self.triples([Some(node), None, None]).next().is_some()
                    || self.triples([None, None, Some(node)]).next().is_some()
            }
            GraphName::Default | GraphName::Shapes => {
                let occurring = self.store.edges.occurring();
                occurring.get(node as usize).is_some_and(|occurs| *occurs)
            }
        }
    }
}

impl PatternContext<'_> {
    /// Returns a term's number in the active graph, which is [`ABSENT`] if it has none.
    pub(super) fn node(&self, term: &RowTerm) -> Node {
        match (self.graph.name, term) {
            (GraphName::Shapes, _) => {
                let Text(text) = self.execution.text(term);
                self.graph.store.terms.find(text).unwrap_or(ABSENT)
            }
            (_, RowTerm::Node(node)) => *node,
            (_, RowTerm::Other(_)) => ABSENT,
        }
    }

    /// Returns the term that has this number in the active graph.
    pub(super) fn term(&self, node: Node) -> RowTerm {
        match self.graph.name {
            GraphName::Shapes => {
                let Text(text) = self.graph.store.terms.text(node);
                self.execution.term(text)
            }
            GraphName::Default | GraphName::Named(_) => RowTerm::Node(node),
        }
    }

    /// Returns the numbers in the active graph of the values that a row has for some slots.
    pub(super) fn nodes<const N: usize>(&self, slots: [Slot; N], row: &Row) -> [Option<Node>; N] {
        slots.map(|slot| row[slot].as_ref().map(|term| self.node(term)))
    }

    /// Runs `GRAPH name { inner }`. It has no solutions if the name is not that of a graph.
    pub(super) fn in_graph(
        &self,
        name: Slot,
        inner: &Pattern,
        row: &mut Row,
        emit: Emit<'_>,
    ) -> Flow {
        let Some(term) = &row[name] else {
            return self.in_each_graph(name, inner, row, emit);
        };
        match self.graph_called(term) {
            Some(graph) => PatternContext { graph, ..*self }.solve(inner, row, emit),
            None => Ok(()),
        }
    }

    /// Returns the graph with this name, if there is one.
    fn graph_called(&self, name: &RowTerm) -> Option<ActiveGraph<'_>> {
        let input = self.execution.input;
        if self.execution.text(name).iri() == Some(SHAPES_GRAPH) {
            return Some(ActiveGraph {
                store: &input.shapes.0,
                name: GraphName::Shapes,
            });
        }
        let RowTerm::Node(node) = name else {
            return None;
        };
        let names = input.data.0.named_graphs.names();
        let is_graph = names.binary_search(node).is_ok();
        is_graph.then(|| ActiveGraph::named(input.data, *node))
    }

    /// Runs `GRAPH ?name { inner }` with the variable unbound. It ranges over the data's named
    /// graphs. The shapes graph is not one of them, so only its own name finds it.
    fn in_each_graph(&self, name: Slot, inner: &Pattern, row: &mut Row, emit: Emit<'_>) -> Flow {
        for graph_name in self.candidate_graphs(inner, row) {
            let context = PatternContext {
                graph: ActiveGraph::named(self.execution.input.data, graph_name),
                ..*self
            };
            let binding = [(name, Some(RowTerm::Node(graph_name)))];
            emit_joined(row, binding, &mut |row| context.solve(inner, row, emit))?;
        }
        Ok(())
    }

    /// Returns the names of the graphs in which a pattern may have solutions, each once.
    ///
    /// Data with a graph for each record has too many to try them all at each focus node. So one
    /// triple pattern that every solution needs is matched in the union of the graphs, and only the
    /// graphs that hold one of its matches are returned.
    fn candidate_graphs(&self, pattern: &Pattern, row: &Row) -> Vec<Node> {
        let union = PatternContext {
            graph: ActiveGraph::default_of(self.execution.input.data),
            ..*self
        };
        let graphs = &union.graph.store.named_graphs;
        let Some(slots) = union.narrowest_triple(pattern, row) else {
            return graphs.names().to_vec();
        };
        let mut seen = FxHashSet::default();
        let matches = union.graph.triples(union.nodes(slots, row));
        matches
            .flat_map(|triple| graphs.holding(triple))
            .filter(|&graph| seen.insert(graph))
            .collect()
    }

    /// Returns a triple pattern that every solution of `pattern` matches, if it finds any. Of
    /// several it takes the one that seems to have the fewest matches.
    fn narrowest_triple(&self, pattern: &Pattern, row: &Row) -> Option<[Slot; 3]> {
        match pattern {
            Pattern::Triple(slots) => Some(*slots),
            Pattern::Join(members) => members
                .iter()
                .filter_map(|member| self.narrowest_triple(member, row))
                .min_by_key(|&slots| self.estimate_triple(slots, row)),
            _ => self.narrowest_triple(pattern.first_operand()?, row),
        }
    }
}
