//! JSON-LD drops a triple with a malformed term and says nothing, which could hide a violation.
//! So its parser is told to let all through, and the triples are screened here.

use super::decode::Document;
use super::parsed::{Pass, quads};
use super::scoped::COMBINED;
use super::{Mirrors, Origin};
use crate::error::{Result, fail};
use crate::graph::Prefixes;
use oxrdf::{BlankNode, Literal, NamedOrBlankNode, Quad, Term, TermRef};
use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::Arc;

pub(super) struct Screened {
    pub quads: Vec<Quad>,
    pub prefixes: Prefixes,
    pub warning: Option<String>,
}

pub(super) fn read(document: Document, origin: &Origin, mirrors: &Mirrors) -> Result<Screened> {
    let (source, syntax, monitor) = (document.source.clone(), document.syntax, document.monitor.clone());
    let text = document.text()?;
    let is_plain_json = text.contains(':') && !text.contains("\"@");
    let text = Arc::<[u8]>::from(text.into_bytes());
    let parse = |pass: Pass| {
        let stream = Box::new(Cursor::new(text.clone()));
        let document = Document { source: source.clone(), syntax, stream, monitor: monitor.clone() };
        let mut screen = Screen::default();
        let prefixes = quads(document, origin, mirrors, pass, |quad, _| {
            screen.take(quad);
            ControlFlow::Continue(())
        });
        prefixes.map(|prefixes| (screen, prefixes))
    };
    let (mut screen, prefixes) = parse(Pass::Lenient)?;
    if screen.has_ignored_nodes {
        // All that is below a key without a definition is ignored, and only the strict parser knows what that is.
        screen.kept = parse(Pass::Strict)?.0.kept;
        if let Some(label) = screen.relabelled.take() {
            screen.first.get_or_insert(format!("{label} is not a blank node's label"));
            screen.dropped += screen.with_new_labels;
        }
    }
    if is_plain_json && screen.kept.is_empty() && source.graph.is_none() {
        fail!(Syntax, "this is JSON without a @context, not JSON-LD; a download may have saved an error");
    }
    let (file, triples) = (&source.name, crate::words::plural(screen.dropped, "triple"));
    let warning = (screen.first).map(|fault| {
        format!("{file}: {fault}; JSON-LD drops what is malformed, which leaves {triples} unchecked")
    });
    Ok(Screened { quads: screen.kept, prefixes, warning })
}

#[derive(Default)]
struct Screen {
    kept: Vec<Quad>,
    dropped: usize,
    /// The fault of the first quad that was dropped.
    first: Option<String>,
    has_ignored_nodes: bool,
    /// The first label that N-Triples does not allow, and the number of quads that have such labels.
    relabelled: Option<String>,
    with_new_labels: usize,
}

impl Screen {
    /// Keeps the quad if it is RDF, once its blank nodes have labels that N-Triples allows.
    fn take(&mut self, mut quad: Quad) {
        if !quad.predicate.as_str().contains(':') {
            self.has_ignored_nodes |= !quad.object.is_literal();
            return;
        }
        let mut old_label = None;
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            old_label = relabel(node);
        }
        match &mut quad.object {
            Term::BlankNode(node) => old_label = relabel(node).or(old_label),
            Term::Literal(text) => {
                // Tags are compared in lower case, and only the strict parser folds them.
                if let Some(tag) = text.language().filter(|tag| tag.contains(char::is_uppercase)) {
                    *text = Literal::new_language_tagged_literal_unchecked(
                        text.value(),
                        tag.to_ascii_lowercase(),
                    );
                }
            }
            Term::NamedNode(class) if class.as_str() == COMBINED => return,
            _ => {}
        }
        let terms = [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), quad.object.as_ref()];
        if let Some(fault) = terms.into_iter().find_map(fault) {
            self.dropped += 1;
            self.first.get_or_insert(fault);
        } else {
            self.with_new_labels += usize::from(old_label.is_some());
            self.relabelled = self.relabelled.take().or(old_label);
            self.kept.push(quad);
        }
    }
}

/// In JSON-LD any string is a label. Gives the old one if it had to change.
fn relabel(node: &mut BlankNode) -> Option<String> {
    oxrdf::BlankNodeRef::new(node.as_str()).is_err().then(|| {
        let digits: String = node.as_str().bytes().map(|byte| format!("{byte:02x}")).collect();
        std::mem::replace(node, BlankNode::new_unchecked(format!("hex-{digits}"))).to_string()
    })
}

fn fault(term: TermRef<'_>) -> Option<String> {
    match term {
        TermRef::NamedNode(iri) => {
            oxiri::Iri::parse(iri.as_str()).is_err().then(|| format!("{iri} is not an IRI"))
        }
        TermRef::Literal(literal) => match literal.language() {
            Some(tag) => Literal::new_language_tagged_literal("", tag)
                .is_err()
                .then(|| format!("{tag:?} is not a language tag")),
            None => fault(literal.datatype().into()),
        },
        TermRef::BlankNode(_) => None,
    }
}
