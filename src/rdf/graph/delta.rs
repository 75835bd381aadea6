//! Some triples that a graph has gained or lost, indexed for the question of what they can change.

use crate::rdf::terms::{Node, Triple};

/// The triples that a graph has gained or lost since some moment.
#[derive(Debug, Default)]
pub struct Delta {
    /// Ordered by predicate, then object, then subject.
    triples: Vec<Triple>,
    moved_nodes: Vec<Node>,
}

impl Delta {
    /// `moved_nodes` has the subjects and objects of these triples that have entered the graph with
    /// them, or left it.
    pub fn new(triples: &[Triple], moved_nodes: &[Node]) -> Delta {
        let mut triples = triples.to_vec();
        triples.sort_unstable_by_key(|&[subject, predicate, object]| (predicate, object, subject));
        Delta {
            triples,
            moved_nodes: moved_nodes.to_vec(),
        }
    }

    pub fn triples(&self) -> &[Triple] {
        &self.triples
    }

    pub fn moved_nodes(&self) -> &[Node] {
        &self.moved_nodes
    }

    /// Returns the distinct predicates of the triples.
    pub fn predicates(&self) -> impl Iterator<Item = Node> {
        let mut rest = &self.triples[..];
        std::iter::from_fn(move || {
            let &[_, predicate, _] = rest.first()?;
            rest = &rest[run_of(rest, 1, predicate).len()..];
            Some(predicate)
        })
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
