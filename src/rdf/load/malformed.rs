//! The malformed IRIs of some documents. They are loaded as they are written, and reported once.

use super::disguise::revealed;
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::words::plural;
use crate::rdf::iri_fault;
use indexmap::IndexMap;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};

const SHOWN: usize = 3;

/// The malformed IRIs of one document, each with the line that it is first on, or 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Faults(pub IndexMap<String, u64>);

impl Faults {
    pub fn note(&mut self, iri: &str, line: u64) {
        if !self.0.contains_key(iri) {
            self.0.insert(iri.to_owned(), line);
        }
    }

    pub fn check(&mut self, iri: &str, line: u64) {
        if iri_fault(iri).is_some() {
            self.note(iri, line);
        }
    }

    /// Notes the malformed IRIs of a quad that no parser has checked.
    pub fn check_quad(&mut self, quad: &Quad, line: u64) {
        if let NamedOrBlankNode::NamedNode(subject) = &quad.subject {
            self.check(subject.as_str(), line);
        }
        self.check(quad.predicate.as_str(), line);
        match &quad.object {
            Term::NamedNode(object) => self.check(object.as_str(), line),
            Term::Literal(literal) => self.check(literal.datatype().as_str(), line),
            Term::BlankNode(_) => {}
        }
        if let GraphName::NamedNode(name) = &quad.graph_name {
            self.check(name.as_str(), line);
        }
    }

    /// Takes the disguises off a quad, and notes the malformed IRIs that they hid.
    pub fn reveal(&mut self, quad: &mut Quad) {
        match &mut quad.subject {
            NamedOrBlankNode::NamedNode(iri) => self.reveal_iri(iri),
            NamedOrBlankNode::BlankNode(node) => reveal_label(node),
        }
        self.reveal_iri(&mut quad.predicate);
        match &mut quad.object {
            Term::NamedNode(iri) => self.reveal_iri(iri),
            Term::BlankNode(node) => reveal_label(node),
            Term::Literal(literal) if revealed(literal.datatype().as_str()).is_some() => {
                let mut datatype = literal.datatype().into_owned();
                self.reveal_iri(&mut datatype);
                *literal = Literal::new_typed_literal(literal.value(), datatype);
            }
            Term::Literal(_) => {}
        }
        match &mut quad.graph_name {
            GraphName::NamedNode(iri) => self.reveal_iri(iri),
            GraphName::BlankNode(node) => reveal_label(node),
            GraphName::DefaultGraph => {}
        }
    }

    fn reveal_iri(&mut self, iri: &mut NamedNode) {
        if let Some((written, line)) = revealed(iri.as_str()) {
            self.check(&written, line);
            *iri = NamedNode::new_unchecked(written);
        }
    }
}

fn reveal_label(node: &mut BlankNode) {
    if let Some((label, _)) = revealed(node.as_str()) {
        *node = BlankNode::new_unchecked(label);
    }
}

/// The malformed IRIs of all the documents of a graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Malformed {
    all: rustc_hash::FxHashSet<String>,
    first: Vec<(String, Location)>,
}

impl Malformed {
    pub(super) fn add(&mut self, file: &str, mut faults: Faults) {
        faults.0.sort_by(|_, a, _, b| a.cmp(b));
        for (iri, line) in faults.0 {
            if self.first.len() < SHOWN && !self.all.contains(&iri) {
                self.first.push((
                    iri.clone(),
                    Location::new(file, (line > 0).then_some(line), None),
                ));
            }
            self.all.insert(iri);
        }
    }

    pub fn warning(&self) -> Option<String> {
        let (count, shown) = (
            self.all.len(),
            self.first
                .iter()
                .map(|(iri, at)| format!("<{iri:.200}> at {at}")),
        );
        let (is, more) = (
            if count == 1 { "is" } else { "are" },
            if count > SHOWN { ", …" } else { "" },
        );
        let (iris, shown) = (plural(count, "IRI"), shown.collect::<Vec<_>>().join(", "));
        (count > 0).then(|| {
            format!("{iris} {is} not well-formed, and {is} taken as written: {shown}{more}")
        })
    }

    /// The error for a reader that takes no malformed IRI.
    pub fn refusal(&self) -> Option<Error> {
        let (iri, location) = self.first.first()?;
        let cause = iri_fault(iri).map_or("its rdf:ID is not an XML name".into(), |cause| {
            cause.to_string()
        });
        let message = format!("<{iri:.200}> is not a well-formed IRI: {cause}");
        Some(Error::new(ErrorKind::Syntax, message).at(location.clone()))
    }
}
