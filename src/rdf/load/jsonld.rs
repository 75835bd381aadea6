//! JSON-LD drops a triple with a malformed term and says nothing, which could hide a violation.
//! So its parser is told to let all through, and the triples are screened here.

use super::batch::is_label;
use super::decode::Document;
use super::disguise::in_plain;
use super::guard::line_at;
use super::malformed::Faults;
use super::parsed::{Notes, Pass, quads};
use super::scoped::COMBINED;
use super::{Mirrors, Origin};
use crate::base::error::{Result, fail};
use crate::base::words::plural;
use oxrdf::{Literal, NamedOrBlankNode, Quad, Term};
use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::Arc;

/// The malformed IRIs whose lines are looked up. A warning shows fewer.
const LOCATED: usize = 8;

pub(super) fn read(
    document: Document,
    origin: &Origin,
    mirrors: &Mirrors,
) -> Result<(Vec<Quad>, Notes)> {
    let (source, syntax, monitor) = (
        document.source.clone(),
        document.syntax,
        document.monitor.clone(),
    );
    let text = Arc::<str>::from(document.text()?);
    let parse = |pass: Pass| {
        let stream = Box::new(Cursor::new(Arc::<[u8]>::from(text.clone())));
        let document = Document {
            source: source.clone(),
            syntax,
            stream,
            monitor: monitor.clone(),
        };
        let mut screen = Screen::default();
        let notes = quads(document, origin, mirrors, pass, |quad, _| {
            screen.take(if pass == Pass::Disguised {
                revealed(quad)
            } else {
                quad
            });
            ControlFlow::Continue(())
        });
        notes.map(|notes| (screen, notes))
    };
    let (mut screen, mut notes) = parse(Pass::Usual)?;
    let mut warn = |fault: String, effect: String| {
        notes
            .warnings
            .push(format!("{}: {fault}; {effect}", source.name))
    };
    if let Some(tag) = &screen.first_bad_tag {
        let triples = plural(screen.bad_tags, "triple");
        let effect = format!("JSON-LD drops what is malformed, which leaves {triples} unchecked");
        warn(format!("{tag:?} is not a language tag"), effect);
    }
    if screen.has_ignored_nodes {
        // All that is below a key without a definition is ignored, and only the strict parser knows what that is.
        let strict = parse(Pass::Disguised)?.0;
        let lost = screen
            .faults
            .0
            .keys()
            .find(|&iri| !strict.faults.0.contains_key(iri));
        let lost = lost.map(|iri| format!("<{iri:.200}> is not a well-formed IRI"));
        let lost_label = screen
            .odd_label
            .take()
            .filter(|_| strict.odd_label.is_none());
        if let Some(fault) =
            lost.or(lost_label.map(|label| format!("{label} is not a blank node's label")))
        {
            warn(
                fault,
                "its triples are left out, and are not checked".into(),
            );
        }
        screen = strict;
    }
    let is_plain_json = text.contains(':') && !text.contains("\"@");
    if is_plain_json && screen.kept.is_empty() && source.graph.is_none() {
        fail!(
            Syntax,
            "this is JSON without a @context, not JSON-LD; a download may have saved an error"
        );
    }
    for (place, (iri, line)) in screen.faults.0.iter_mut().enumerate() {
        *line = if place < LOCATED {
            line_of(&text, iri)
        } else {
            u64::MAX
        };
    }
    Ok((
        screen.kept,
        Notes {
            faults: screen.faults,
            ..notes
        },
    ))
}

/// The first line that has an IRI, or else the longest end of it that a prefix or a base may have left. 0 if none has.
fn line_of(text: &str, iri: &str) -> u64 {
    let quoted = serde_json::Value::from(iri).to_string();
    let starts = quoted
        .match_indices(['"', '/', '#', ':'])
        .map(|(at, _)| at + 1)
        .take(20);
    let mut ends = starts
        .map(|start| &quoted[start..])
        .filter(|end| end.len() > 1);
    ends.find_map(|end| text.find(end))
        .map_or(0, |offset| line_at(text, offset))
}

fn revealed(mut quad: Quad) -> Quad {
    Faults::default().reveal(&mut quad);
    if let Term::Literal(literal) = &mut quad.object {
        let value = in_plain(literal.value());
        *literal = match literal.language() {
            Some(tag) => Literal::new_language_tagged_literal_unchecked(value, tag),
            None => Literal::new_typed_literal(value, literal.datatype()),
        };
    }
    quad
}

#[derive(Default)]
struct Screen {
    kept: Vec<Quad>,
    faults: Faults,
    bad_tags: usize,
    first_bad_tag: Option<String>,
    has_ignored_nodes: bool,
    /// The first label that N-Triples does not allow. In JSON-LD any string is a label.
    odd_label: Option<String>,
}

impl Screen {
    fn take(&mut self, mut quad: Quad) {
        if !quad.predicate.as_str().contains(':') {
            self.has_ignored_nodes |= !quad.object.is_literal();
            return;
        }
        if let NamedOrBlankNode::BlankNode(node) = &quad.subject {
            self.see_label(node.as_str());
        }
        match &mut quad.object {
            Term::BlankNode(node) => self.see_label(node.as_str()),
            Term::NamedNode(class) if class.as_str() == COMBINED => return,
            Term::Literal(literal) => {
                // Only the strict parser checks tags and puts them in lower case.
                if let Some(tag) = literal.language() {
                    let Ok(checked) = Literal::new_language_tagged_literal(literal.value(), tag)
                    else {
                        self.bad_tags += 1;
                        self.first_bad_tag.get_or_insert_with(|| tag.to_owned());
                        return;
                    };
                    *literal = checked;
                }
            }
            Term::NamedNode(_) => {}
        }
        self.faults.check_quad(&quad, 0);
        self.kept.push(quad);
    }

    fn see_label(&mut self, label: &str) {
        if self.odd_label.is_none() && !is_label(label) {
            self.odd_label = Some(format!("_:{label}"));
        }
    }
}
