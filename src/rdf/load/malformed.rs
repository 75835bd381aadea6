//! Finds the malformed IRIs of one document while it is parsed.
//!
//! Such an IRI gets through a parser in one of two ways. A lenient parser does not check it, and
//! then it is checked here. A strict parser sees it in a disguise, which is taken off here. Either
//! way the graph gets the IRI as it was written, and the loader gets a list to report.

use super::disguise::revealed;
use crate::rdf::terms::iri_fault;
use indexmap::IndexMap;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};

/// The malformed IRIs of one document.
#[derive(Clone, Debug, Default)]
pub(super) struct Faults {
    /// The IRIs in the order in which they were noted, each with its first line, or 0 if that is
    /// not known.
    pub lines: IndexMap<String, u64>,
}

impl Faults {
    /// Notes an IRI as malformed, unless it has been noted before.
    pub fn note(&mut self, iri: &str, line: u64) {
        if !self.lines.contains_key(iri) {
            self.lines.insert(iri.to_owned(), line);
        }
    }

    /// Notes an IRI if it is malformed.
    pub fn check(&mut self, iri: &str, line: u64) {
        if iri_fault(iri).is_some() {
            self.note(iri, line);
        }
    }

    /// Notes the malformed IRIs of a quad that no parser has checked.
    pub fn check_quad(&mut self, quad: &Quad, line: u64) {
        self.check_triple(&quad.subject, &quad.predicate, &quad.object, line);
        if let GraphName::NamedNode(name) = &quad.graph_name {
            self.check(name.as_str(), line);
        }
    }

    fn check_triple(
        &mut self,
        subject: &NamedOrBlankNode,
        predicate: &NamedNode,
        object: &Term,
        line: u64,
    ) {
        if let NamedOrBlankNode::NamedNode(subject) = subject {
            self.check(subject.as_str(), line);
        }
        self.check(predicate.as_str(), line);
        match object {
            Term::NamedNode(object) => self.check(object.as_str(), line),
            Term::Literal(literal) => self.check(literal.datatype().as_str(), line),
            Term::BlankNode(_) => {}
            Term::Triple(inner) => {
                self.check_triple(&inner.subject, &inner.predicate, &inner.object, line)
            }
        }
    }

    /// Takes the disguises off a quad, and notes the malformed IRIs that they hid.
    pub fn reveal(&mut self, quad: &mut Quad) {
        self.reveal_triple(&mut quad.subject, &mut quad.predicate, &mut quad.object);
        match &mut quad.graph_name {
            GraphName::NamedNode(iri) => self.reveal_iri(iri),
            GraphName::BlankNode(node) => reveal_label(node),
            GraphName::DefaultGraph => {}
        }
    }

    fn reveal_triple(
        &mut self,
        subject: &mut NamedOrBlankNode,
        predicate: &mut NamedNode,
        object: &mut Term,
    ) {
        match subject {
            NamedOrBlankNode::NamedNode(iri) => self.reveal_iri(iri),
            NamedOrBlankNode::BlankNode(node) => reveal_label(node),
        }
        self.reveal_iri(predicate);
        match object {
            Term::NamedNode(iri) => self.reveal_iri(iri),
            Term::BlankNode(node) => reveal_label(node),
            Term::Literal(literal) if revealed(literal.datatype().as_str()).is_some() => {
                let mut datatype = literal.datatype().into_owned();
                self.reveal_iri(&mut datatype);
                *literal = Literal::new_typed_literal(literal.value(), datatype);
            }
            Term::Literal(_) => {}
            Term::Triple(inner) => {
                self.reveal_triple(&mut inner.subject, &mut inner.predicate, &mut inner.object)
            }
        }
    }

    /// Takes the disguise off an IRI, if it has one. A mark need not hide a fault, so the IRI is
    /// checked before it is noted.
    fn reveal_iri(&mut self, iri: &mut NamedNode) {
        if let Some((written, line)) = revealed(iri.as_str()) {
            self.check(&written, line);
            *iri = NamedNode::new_unchecked(written);
        }
    }
}

/// Takes the disguise off a label. Loading can rename any label, so none is a fault.
fn reveal_label(node: &mut BlankNode) {
    if let Some((label, _)) = revealed(node.as_str()) {
        *node = BlankNode::new_unchecked(label);
    }
}
