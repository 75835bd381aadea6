//! Triples to add to a graph and to remove from it, all at once.

use crate::base::error::Location;
use crate::rdf::terms::spell_with_valid_labels;
use oxrdf::{GraphNameRef, QuadRef, TermRef, TripleRef};

/// Changes that a [`Live`](crate::Live) graph takes together or not at all.
///
/// They apply in order, so of two changes to one triple the later stands. To add a triple that is
/// there, or to remove one that is not, changes nothing. A blank node is the one that has its label
/// in the graph and in answers.
#[derive(Clone, Debug, Default)]
pub struct Transaction {
    pub(crate) changes: Vec<Change>,
    /// Where a patch has it.
    pub(crate) location: Option<Location>,
    /// What was odd about it there.
    pub(crate) warnings: Vec<String>,
}

/// One triple to add or to remove, by the texts of its terms.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub adds: bool,
    pub triple: [String; 3],
    /// The name of its graph, unless that is the default graph.
    pub graph: Option<String>,
}

impl Transaction {
    /// No changes.
    pub fn new() -> Transaction {
        Transaction::default()
    }

    /// Adds a triple to the default graph.
    pub fn add<'a>(&mut self, triple: impl Into<TripleRef<'a>>) -> &mut Transaction {
        self.add_quad(triple.into().in_graph(GraphNameRef::DefaultGraph))
    }

    /// Removes a triple from the default graph.
    pub fn remove<'a>(&mut self, triple: impl Into<TripleRef<'a>>) -> &mut Transaction {
        self.remove_quad(triple.into().in_graph(GraphNameRef::DefaultGraph))
    }

    /// Adds a triple to one graph of a dataset.
    pub fn add_quad<'a>(&mut self, quad: impl Into<QuadRef<'a>>) -> &mut Transaction {
        self.push(true, quad.into())
    }

    /// Removes a triple from one graph of a dataset. It stays in the union while another has it.
    pub fn remove_quad<'a>(&mut self, quad: impl Into<QuadRef<'a>>) -> &mut Transaction {
        self.push(false, quad.into())
    }

    /// The number of changes.
    pub fn len(&self) -> usize {
        self.changes.len()
    }

    /// Whether there is no change.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    fn push(&mut self, adds: bool, quad: QuadRef<'_>) -> &mut Transaction {
        let triple = [quad.subject.into(), quad.predicate.into(), quad.object];
        let graph: Option<TermRef<'_>> = match quad.graph_name {
            GraphNameRef::NamedNode(iri) => Some(iri.into()),
            GraphNameRef::BlankNode(node) => Some(node.into()),
            GraphNameRef::DefaultGraph => None,
        };
        self.changes.push(Change {
            adds,
            triple: triple.map(spell_with_valid_labels),
            graph: graph.map(spell_with_valid_labels),
        });
        self
    }
}
