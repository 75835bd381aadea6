//! Passes terms and graphs between Python and the library.
//!
//! A term crosses as a tuple of strings, and a graph as its distinct terms with rows of indices
//! into them. Nothing is written in an RDF syntax and parsed again, so whatever rdflib can hold
//! arrives as it is, even a malformed IRI or a literal as a subject. `kleene._rdflib` is the other
//! side.

use kleene::oxrdf::{
    BlankNodeRef, GraphName, LiteralRef, NamedNodeRef, NamedOrBlankNode, Term, TermRef, Triple,
};
use kleene::{Statements, Transaction};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::collections::HashMap;

/// A term as `kleene._rdflib.Key` has it: one of the kinds below, the term's string, and a
/// literal's datatype or language tag.
pub type Key = (u8, String, String);

const IRI: u8 = 0;
const BLANK: u8 = 1;
/// A literal with a datatype.
const TYPED: u8 = 2;
/// A literal with a language tag.
const TAGGED: u8 = 3;
/// A term as N-Triples writes it. That is how a triple term or a literal with a base direction
/// crosses, since rdflib has neither.
const BEYOND_RDFLIB: u8 = 4;

fn term_of((kind, value, suffix): &Key) -> TermRef<'_> {
    match *kind {
        IRI => NamedNodeRef::new_unchecked(value).into(),
        BLANK => BlankNodeRef::new_unchecked(value).into(),
        TYPED => LiteralRef::new_typed_literal(value, NamedNodeRef::new_unchecked(suffix)).into(),
        _ => LiteralRef::new_language_tagged_literal_unchecked(value, suffix).into(),
    }
}

fn key_of(term: TermRef<'_>) -> Key {
    let (kind, value, suffix) = match term {
        TermRef::NamedNode(iri) => (IRI, iri.as_str(), ""),
        TermRef::BlankNode(node) => (BLANK, node.as_str(), ""),
        TermRef::Triple(_) => return (BEYOND_RDFLIB, term.to_string(), String::new()),
        TermRef::Literal(literal) if literal.direction().is_some() => {
            return (BEYOND_RDFLIB, term.to_string(), String::new());
        }
        TermRef::Literal(literal) => match literal.language() {
            Some(tag) => (TAGGED, literal.value(), tag),
            None => (TYPED, literal.value(), literal.datatype().as_str()),
        },
    };
    (kind, value.to_owned(), suffix.to_owned())
}

/// A graph or a dataset on its way from Python. It mirrors `kleene._rdflib.Quads`.
#[derive(FromPyObject)]
pub struct Quads {
    terms: Vec<Key>,
    /// Indices into `terms`: a subject, a predicate, an object, and the graph's name if it has one.
    rows: Vec<(usize, usize, usize, Option<usize>)>,
    prefixes: Vec<(String, String)>,
}

impl Quads {
    /// The same quads and prefixes, as the library takes them.
    pub fn statements(&self) -> Statements {
        let term = |index: usize| term_of(&self.terms[index]);
        let mut statements = Statements::new();
        for &(subject, predicate, object, graph) in &self.rows {
            statements.add([subject, predicate, object].map(term), graph.map(term));
        }
        for (prefix, namespace) in &self.prefixes {
            statements.prefix(prefix, namespace);
        }
        statements
    }
}

/// Whether a triple is added or removed, and its terms. A fourth term names its graph.
pub type Change = (bool, Vec<Key>);

pub fn transaction_of(changes: &[Change]) -> PyResult<Transaction> {
    let mut transaction = Transaction::new();
    for (adds, keys) in changes {
        let term = |place: usize| parsed_term_of(&keys[place]);
        let triple = Triple::from_terms(term(0)?, term(1)?, term(2)?).map_err(value_error)?;
        let graph = match keys.len() {
            3 => GraphName::DefaultGraph,
            _ => NamedOrBlankNode::try_from(term(3)?)
                .map_err(value_error)?
                .into(),
        };
        let quad = triple.in_graph(graph);
        if *adds {
            transaction.add_quad(&quad);
        } else {
            transaction.remove_quad(&quad);
        }
    }
    Ok(transaction)
}

fn parsed_term_of(key: &Key) -> PyResult<Term> {
    let (kind, text, _) = key;
    if *kind != BEYOND_RDFLIB {
        return Ok(term_of(key).into_owned());
    }
    let fault = |cause| {
        value_error(format!(
            "{text:?} is not a term in N-Triples syntax: {cause}"
        ))
    };
    text.parse().map_err(fault)
}

fn value_error(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// A graph on its way to Python: its distinct terms, and its triples as indices into those.
pub type Triples = (Vec<Key>, Vec<(usize, usize, usize)>);

/// All triples of a graph, including those that RDF does not allow.
pub fn triples(graph: &kleene::Graph) -> Triples {
    let mut keys = Vec::new();
    let mut indices = HashMap::new();
    let mut index_of = |term| {
        *indices.entry(term).or_insert_with(|| {
            keys.push(key_of(term));
            keys.len() - 1
        })
    };
    let mut rows = Vec::new();
    for [subject, predicate, object] in graph.generalized_triples() {
        rows.push((index_of(subject), index_of(predicate), index_of(object)));
    }
    (keys, rows)
}

/// The label that answers give to the blank node that was passed with this one.
#[pyfunction]
pub fn blank_label(label: &str) -> String {
    Statements::blank_node(label).into_string()
}
