//! Terms to and from Python, as they are. Nothing is written out and parsed.

use kleene::Statements;
use kleene::oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};
use pyo3::prelude::*;
use std::collections::HashMap;

/// `kleene._rdflib.Key`: a kind, the term's string, and a literal's datatype or language.
pub type Key = (u8, String, String);

const IRI: u8 = 0;
const BLANK: u8 = 1;
const TYPED: u8 = 2;
const TAGGED: u8 = 3;

fn term((kind, value, more): &Key) -> TermRef<'_> {
    match *kind {
        IRI => NamedNodeRef::new_unchecked(value).into(),
        BLANK => BlankNodeRef::new_unchecked(value).into(),
        TYPED => LiteralRef::new_typed_literal(value, NamedNodeRef::new_unchecked(more)).into(),
        _ => LiteralRef::new_language_tagged_literal_unchecked(value, more).into(),
    }
}

fn key(term: TermRef<'_>) -> Key {
    let (kind, value, more) = match term {
        TermRef::NamedNode(iri) => (IRI, iri.as_str(), ""),
        TermRef::BlankNode(node) => (BLANK, node.as_str(), ""),
        TermRef::Literal(literal) => match literal.language() {
            Some(tag) => (TAGGED, literal.value(), tag),
            None => (TYPED, literal.value(), literal.datatype().as_str()),
        },
    };
    (kind, value.to_owned(), more.to_owned())
}

/// `kleene._rdflib.Quads`
#[derive(FromPyObject)]
pub struct Quads {
    terms: Vec<Key>,
    /// Places among the terms: a subject, a predicate, an object, and a graph's name if it has one.
    rows: Vec<(usize, usize, usize, Option<usize>)>,
    prefixes: Vec<(String, String)>,
}

impl Quads {
    pub fn statements(&self) -> Statements {
        let (mut statements, at) = (Statements::new(), |place: usize| term(&self.terms[place]));
        self.rows
            .iter()
            .for_each(|&(s, p, o, graph)| statements.add([s, p, o].map(at), graph.map(at)));
        self.prefixes
            .iter()
            .for_each(|(prefix, namespace)| statements.prefix(prefix, namespace));
        statements
    }
}

/// A graph's distinct terms, and its triples as places among them.
pub type Triples = (Vec<Key>, Vec<(usize, usize, usize)>);

pub fn triples(graph: &kleene::Graph) -> Triples {
    let (mut keys, mut places) = (Vec::new(), HashMap::new());
    let mut place = |term| {
        *places.entry(term).or_insert_with(|| {
            keys.push(key(term));
            keys.len() - 1
        })
    };
    let rows = graph
        .generalized_triples()
        .map(|triple| triple.map(&mut place).into())
        .collect();
    (keys, rows)
}

/// The label that answers give to the blank node that was passed with this one.
#[pyfunction]
pub fn blank_label(label: &str) -> String {
    Statements::blank_node(label).into_string()
}
