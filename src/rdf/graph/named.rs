//! Records which named graphs hold which triples.
//!
//! Validation reads the union of all graphs, and only `GRAPH` in a SPARQL query tells them apart.
//! Most runs have no such query, so nothing is sorted until one asks.

use crate::base::lists::sorted;
use crate::rdf::terms::{Node, Quad, Triple};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::OnceLock;

/// The named graphs of a dataset.
#[derive(Debug, Default)]
pub struct NamedGraphs {
    /// The quads in the order of the files, with any repeats.
    pub quads: Vec<Quad>,
    /// Each triple once for each time that it was given again, in any graph. A triple that was given
    /// more often than it has quads is in the default graph too.
    pub repeats: Vec<Triple>,
    /// The distinct quads, ordered by triple and then by name.
    sorted: OnceLock<Vec<Quad>>,
    names: OnceLock<Vec<Node>>,
}

impl NamedGraphs {
    pub fn new(quads: Vec<Quad>, repeats: Vec<Triple>) -> NamedGraphs {
        NamedGraphs {
            quads,
            repeats,
            ..NamedGraphs::default()
        }
    }

    /// Returns the triples of the named graphs that the default graph has too.
    pub fn also_in_default_graph(&self) -> impl Iterator<Item = Triple> {
        let mut unmatched: FxHashMap<Triple, isize> = FxHashMap::default();
        for &triple in &self.repeats {
            *unmatched.entry(triple).or_insert(1) += 1;
        }
        let mut named = FxHashSet::default();
        for (triple, _) in &self.quads {
            if let Some(times) = unmatched.get_mut(triple) {
                *times -= 1;
                named.insert(*triple);
            }
        }
        named
            .into_iter()
            .filter(move |triple| unmatched[triple] > 0)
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
