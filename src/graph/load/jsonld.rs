//! JSON-LD drops a triple with a malformed term and says nothing, which could hide a violation.
//! So its parser is told to let all through, and the triples are screened here.

use super::scoped::COMBINED;
use oxrdf::{BlankNode, Literal, NamedOrBlankNode, Quad, Term, TermRef};

#[derive(Default)]
pub(super) struct Screen {
    dropped: usize,
    first: Option<String>,
}

impl Screen {
    /// Whether the quad is RDF, once its blank nodes have labels that N-Triples allows.
    pub fn admits(&mut self, quad: &mut Quad) -> bool {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            relabel(node);
        }
        match &mut quad.object {
            Term::BlankNode(node) => relabel(node),
            Term::Literal(text) => {
                // Tags are compared in lower case, and only the strict parser folds them.
                if let Some(tag) = text.language().filter(|tag| tag.contains(char::is_uppercase)) {
                    *text = Literal::new_language_tagged_literal_unchecked(
                        text.value(),
                        tag.to_ascii_lowercase(),
                    );
                }
            }
            Term::NamedNode(class) if class.as_str() == COMBINED => return false,
            _ => {}
        }
        let terms = [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), quad.object.as_ref()];
        let Some(fault) = terms.into_iter().find_map(fault) else { return true };
        self.dropped += 1;
        self.first.get_or_insert(fault);
        false
    }

    pub fn warning(self, file: &str) -> Option<String> {
        let triples = crate::validate::plural(self.dropped, "triple");
        Some(format!(
            "{file}: {}; JSON-LD drops what is malformed, which leaves {triples} unchecked",
            self.first?
        ))
    }
}

/// In JSON-LD any string is a label.
fn relabel(node: &mut BlankNode) {
    if oxrdf::BlankNodeRef::new(node.as_str()).is_err() {
        let digits: String = node.as_str().bytes().map(|byte| format!("{byte:02x}")).collect();
        *node = BlankNode::new_unchecked(format!("hex-{digits}"));
    }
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
