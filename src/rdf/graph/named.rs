//! Records which named graphs hold which triples.
//!
//! Validation reads the union of all graphs, and only `GRAPH` in a SPARQL query tells them apart.
//! Most runs have no such query, so nothing is sorted until one asks.

use crate::base::lists::sorted;
use crate::rdf::terms::{Node, Quad, Triple};
use std::sync::OnceLock;

/// The named graphs of a dataset.
#[derive(Debug, Default)]
pub struct NamedGraphs {
    /// The quads in the order of the files, with any repeats.
    pub quads: Vec<Quad>,
    /// The distinct quads, ordered by triple and then by name.
    sorted: OnceLock<Vec<Quad>>,
    names: OnceLock<Vec<Node>>,
}

impl NamedGraphs {
    pub fn new(quads: Vec<Quad>) -> NamedGraphs {
        NamedGraphs {
            quads,
            ..NamedGraphs::default()
        }
    }

    /// Returns the names of the graphs, ascending.
    pub fn names(&self) -> &[Node] {
        self.names.get_or_init(|| {
            let names = self.quads.iter().map(|&(_, name)| name);
            sorted(names)
        })
    }

    /// Whether the graph of this name has the triple.
    pub fn holds(&self, name: Node, triple: Triple) -> bool {
        self.sorted().binary_search(&(triple, name)).is_ok()
    }

    /// Returns the names of the graphs that have the triple, ascending.
    pub fn holding(&self, triple: Triple) -> impl Iterator<Item = Node> + '_ {
        let quads = self.sorted();
        let first = quads.partition_point(|&(other, _)| other < triple);
        quads[first..]
            .iter()
            .take_while(move |&&(other, _)| other == triple)
            .map(|&(_, name)| name)
    }

    fn sorted(&self) -> &[Quad] {
        self.sorted.get_or_init(|| sorted(self.quads.clone()))
    }
}
