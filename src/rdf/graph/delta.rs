//! Some triples that have been added to a graph, indexed for the question of what they can change.

use crate::rdf::terms::{Node, Triple};

/// The triples that a graph has gained since some moment.
#[derive(Debug, Default)]
pub struct Delta {
    /// Ordered by predicate, then object, then subject.
    triples: Vec<Triple>,
    new_nodes: Vec<Node>,
}

impl Delta {
    /// `new_nodes` has the subjects and objects of these triples that no earlier triple had.
    pub fn new(triples: &[Triple], new_nodes: &[Node]) -> Delta {
        let mut triples = triples.to_vec();
        triples.sort_unstable_by_key(|&[subject, predicate, object]| (predicate, object, subject));
        Delta {
            triples,
            new_nodes: new_nodes.to_vec(),
        }
    }

    pub fn triples(&self) -> &[Triple] {
        &self.triples
    }

    pub fn new_nodes(&self) -> &[Node] {
        &self.new_nodes
    }

    /// Returns the triples with a predicate, ordered by object.
    pub fn with_predicate(&self, predicate: Node) -> &[Triple] {
        run_of(&self.triples, 1, predicate)
    }

    /// Returns the triples with a predicate and an object.
    pub fn with_object(&self, predicate: Node, object: Node) -> &[Triple] {
        run_of(self.with_predicate(predicate), 2, object)
    }
}

/// Returns the triples that have a node at one place, by which they must be ordered.
fn run_of(triples: &[Triple], place: usize, node: Node) -> &[Triple] {
    let start = triples.partition_point(|triple| triple[place] < node);
    let length = triples[start..].partition_point(|triple| triple[place] == node);
    &triples[start..start + length]
}
