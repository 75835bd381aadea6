//! Which named graphs hold which triples. Only `GRAPH` in a query asks, so nothing is sorted until it does.

use super::{Node, Triple};
use std::sync::OnceLock;

/// A triple, and the name of a graph that it is in.
pub type Quad = (Triple, Node);

#[derive(Debug, Default)]
pub struct NamedGraphs {
    /// In the order of the files.
    pub quads: Vec<Quad>,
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

    /// Ascending.
    pub fn names(&self) -> &[Node] {
        self.names
            .get_or_init(|| ascending(self.quads.iter().map(|quad| quad.1).collect()))
    }

    pub fn holds(&self, name: Node, triple: Triple) -> bool {
        self.sorted().binary_search(&(triple, name)).is_ok()
    }

    /// The names of the graphs that a triple is in.
    pub fn holding(&self, triple: Triple) -> impl Iterator<Item = Node> + '_ {
        let first = self.sorted().partition_point(|quad| quad.0 < triple);
        self.sorted()[first..]
            .iter()
            .take_while(move |quad| quad.0 == triple)
            .map(|quad| quad.1)
    }

    fn sorted(&self) -> &[Quad] {
        self.sorted.get_or_init(|| ascending(self.quads.clone()))
    }
}

fn ascending<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
