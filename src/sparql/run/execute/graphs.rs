//! The graph that a pattern is matched in: the data, one of its named graphs, or the shapes.

use super::rows::{Row, Term, emit_joined};
use super::{Emit, Flow, Scope};
use crate::rdf::{Graph, Node, Store, Triple};
use crate::sparql::run::SHAPES_GRAPH;
use crate::sparql::run::plan::{Pattern, Slot};
use rustc_hash::FxHashSet;

/// Stands for a term that the active graph does not have. It has no edges.
pub(super) const ABSENT: Node = Node::MAX;

/// Which graph is active.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum GraphName {
    /// The union of all the data's graphs.
    Default,
    Named(Node),
    Shapes,
}

#[derive(Clone, Copy)]
pub(super) struct ActiveGraph<'a> {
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

    /// The triples with the given subject, predicate and object, each of which may be left open.
    pub fn triples(self, pattern: [Option<Node>; 3]) -> impl Iterator<Item = Triple> + 'a {
        self.store
            .edges
            .matching(pattern)
            .filter(move |&triple| match self.name {
                GraphName::Named(name) => self.store.named_graphs.holds(name, triple),
                GraphName::Default | GraphName::Shapes => true,
            })
    }

    /// Whether a node is a subject or an object.
    pub fn has_node(self, node: Node) -> bool {
        match self.name {
            GraphName::Named(_) => self
                .triples([Some(node), None, None])
                .chain(self.triples([None, None, Some(node)]))
                .next()
                .is_some(),
            _ => self
                .store
                .edges
                .occurring()
                .get(node as usize)
                .is_some_and(|occurs| *occurs),
        }
    }
}

impl Scope<'_> {
    /// A term's number in the active graph. The shapes have a dictionary of their own.
    pub(super) fn node(&self, term: &Term) -> Node {
        match (self.graph.name, term) {
            (GraphName::Shapes, _) => self
                .graph
                .store
                .terms
                .find(self.run.text(term).0)
                .unwrap_or(ABSENT),
            (_, Term::Node(node)) => *node,
            (_, Term::Other(_)) => ABSENT,
        }
    }

    pub(super) fn term(&self, node: Node) -> Term {
        match self.graph.name {
            GraphName::Shapes => self.run.term(self.graph.store.terms.text(node).0),
            _ => Term::Node(node),
        }
    }

    /// The nodes that a row has for some slots.
    pub(super) fn nodes<const N: usize>(&self, slots: [Slot; N], row: &Row) -> [Option<Node>; N] {
        slots.map(|slot| row[slot].as_ref().map(|term| self.node(term)))
    }

    /// `GRAPH name { inner }`. The shapes graph is none of the data's, so only its own name finds it.
    pub(super) fn in_graph(
        &self,
        name: Slot,
        inner: &Pattern,
        row: &mut Row,
        emit: Emit<'_>,
    ) -> Flow {
        let input = self.run.input;
        let named = |name: Node| ActiveGraph {
            store: &input.data.0,
            name: GraphName::Named(name),
        };
        let graph = match &row[name] {
            Some(term) if self.run.text(term).iri() == Some(SHAPES_GRAPH) => ActiveGraph {
                store: &input.shapes.0,
                name: GraphName::Shapes,
            },
            Some(Term::Node(node))
                if input
                    .data
                    .0
                    .named_graphs
                    .names()
                    .binary_search(node)
                    .is_ok() =>
            {
                named(*node)
            }
            Some(_) => return Ok(()),
            None => {
                return self
                    .candidate_graphs(inner, row)
                    .into_iter()
                    .try_for_each(|graph| {
                        let scope = Scope {
                            graph: named(graph),
                            ..*self
                        };
                        emit_joined(row, [(name, Some(Term::Node(graph)))], &mut |row| {
                            scope.solve(inner, row, emit)
                        })
                    });
            }
        };
        Scope { graph, ..*self }.solve(inner, row, emit)
    }

    /// The named graphs in which a pattern may have solutions. Data with a graph for each record has too many to
    /// try them all at each focus node.
    fn candidate_graphs(&self, pattern: &Pattern, row: &Row) -> Vec<Node> {
        let union = Scope {
            graph: ActiveGraph::default_of(self.run.input.data),
            ..*self
        };
        let graphs = &union.graph.store.named_graphs;
        let Some(slots) = union.narrowest_triple(pattern, row) else {
            return graphs.names().to_vec();
        };
        let mut seen = FxHashSet::default();
        let triples = union.graph.triples(union.nodes(slots, row));
        triples
            .flat_map(|triple| graphs.holding(triple))
            .filter(|&graph| seen.insert(graph))
            .collect()
    }

    /// A triple pattern that every solution matches.
    fn narrowest_triple(&self, pattern: &Pattern, row: &Row) -> Option<[Slot; 3]> {
        match pattern {
            Pattern::Triple(slots) => Some(*slots),
            Pattern::Join(members) => {
                let triples = members
                    .iter()
                    .filter_map(|member| self.narrowest_triple(member, row));
                triples.min_by_key(|&slots| self.estimate(&Pattern::Triple(slots), row))
            }
            _ => self.narrowest_triple(pattern.first_operand()?, row),
        }
    }
}
