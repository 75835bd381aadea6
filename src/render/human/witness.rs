//! A graph that a search has found, for a terminal.

use super::page::Page;
use crate::base::words::plural;
use crate::rdf::Graph;
use crate::render::names::short_triples;

/// Adds the triples of a graph, indented.
pub(super) fn add_graph(page: &mut Page, graph: &Graph) {
    if graph.is_empty() {
        page.line("  (the empty graph)");
    }
    for [subject, predicate, object] in short_triples(graph) {
        page.line(format!("  {subject} {predicate} {object} ."));
    }
}

/// As in "up to 6 nodes".
pub(super) fn up_to(max_nodes: usize) -> String {
    format!("up to {}", plural(max_nodes, "node"))
}
