//! A graph that the solver proposes, as plain text.

use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::rdf::{Builder, Graph, Prefixes};
use crate::witness::pool::EXAMPLE_NAMESPACE;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Candidate {
    /// The texts of each subject, predicate and object.
    pub triples: Vec<[String; 3]>,
    /// The node that an example is about.
    pub focus: Option<String>,
}

impl Candidate {
    /// The distinct subjects and objects.
    pub fn nodes(&self) -> Vec<&String> {
        let triples = self.triples.iter();
        sorted(triples.flat_map(|[subject, _, object]| [subject, object]))
    }

    /// What makes one candidate smaller than another: its nodes, and then its triples.
    pub fn size(&self) -> (usize, usize) {
        (self.nodes().len(), self.triples.len())
    }

    /// The graph, with some prefixes to write it by, and one for the IRIs that were made up.
    pub fn graph(&self, prefixes: &Prefixes) -> Graph {
        let mut builder = Builder {
            prefixes: prefixes.clone(),
            ..Builder::default()
        };
        let has_prefix = prefixes.iter().any(|(_, it)| it == EXAMPLE_NAMESPACE);
        if !has_prefix && prefixes.namespace("ex").is_none() {
            builder.prefixes.declare("ex", EXAMPLE_NAMESPACE);
        }
        for triple in &self.triples {
            builder.add(triple.each_ref().map(String::as_str));
        }
        builder.finish()
    }

    /// Removes triples while the graph `serves`, until no single one can go.
    pub fn shrunk(
        mut self,
        mut serves: impl FnMut(&Candidate) -> Result<bool>,
    ) -> Result<Candidate> {
        let mut tried_in_vain = 0;
        let mut next = 0;
        while tried_in_vain < self.triples.len() {
            next %= self.triples.len();
            let mut smaller = self.clone();
            smaller.triples.remove(next);
            if serves(&smaller)? {
                self = smaller;
                tried_in_vain = 0;
            } else {
                tried_in_vain += 1;
                next += 1;
            }
        }
        Ok(self)
    }
}
