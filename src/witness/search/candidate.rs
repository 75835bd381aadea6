//! A graph that the solver proposes, as plain text.

use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::rdf::vocab::TYPE;
use crate::rdf::{Builder, Dictionary, Graph, Prefixes, Text};
use crate::witness::pool::{EXAMPLE_NAMESPACE, letters};
use indexmap::IndexSet;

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

    /// Calls the IRIs `a`, `b`, `c` and so on, the focus first and then the subjects, as far as the graph
    /// still `serves`. So a constant of the schema stays only where it is needed. No name is one that is
    /// `taken`.
    pub fn renamed(
        mut self,
        taken: &Dictionary,
        serves: impl Fn(&Candidate) -> Result<bool>,
    ) -> Result<Candidate> {
        let names = (0..).map(|number| format!("<{EXAMPLE_NAMESPACE}{}>", letters(number)));
        let mut names = names.filter(|name| taken.find(name).is_none()).peekable();
        for place in 0..self.nodes_in_order().len() {
            let node = self.nodes_in_order()[place].clone();
            let name = names.peek().expect("there is no end of names");
            let renamed = self.with_swapped(&node, name);
            if Text(&node).is_iri() && (node == *name || serves(&renamed)?) {
                self = renamed;
                names.next();
            }
        }
        // The focus node's triples come first, and each node's types before its other triples.
        let order: IndexSet<String> = self.nodes_in_order().into_iter().cloned().collect();
        self.triples
            .sort_by_cached_key(|[subject, predicate, object]| {
                let places = [subject, object].map(|node| order.get_index_of(node));
                (places[0], predicate != TYPE, predicate.clone(), places[1])
            });
        Ok(self)
    }

    fn nodes_in_order(&self) -> IndexSet<&String> {
        let subjects = self.triples.iter().map(|[subject, _, _]| subject);
        let objects = self.triples.iter().map(|[_, _, object]| object);
        self.focus.iter().chain(subjects).chain(objects).collect()
    }

    /// The same graph with each of two nodes in the place of the other.
    fn with_swapped(&self, a: &str, b: &str) -> Candidate {
        let mut swapped = self.clone();
        let triples = swapped.triples.iter_mut();
        let nodes = triples.flat_map(|[subject, _, object]| [subject, object]);
        for node in nodes.chain(&mut swapped.focus) {
            if node == a {
                *node = b.to_owned();
            } else if node == b {
                *node = a.to_owned();
            }
        }
        swapped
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
