//! Reads JSON-LD without losing a triple in silence.
//!
//! JSON-LD drops a triple with a malformed term and says nothing, which could hide a violation. So
//! the parser is told to let all through, and the triples are screened here: a malformed IRI is
//! kept, and what must be dropped gets a warning.
//!
//! That lenient parser also lets through the keys that no context defines. JSON-LD ignores such a
//! key with all the nodes below it, and only the strict parser knows which those are. A document
//! that has any is therefore parsed a second time, strictly, with its strings in disguise.

use super::contexts::Mirrors;
use super::decode::Document;
use super::disguise::in_plain;
use super::guard::line_at;
use super::malformed::Faults;
use super::quads::{Notes, Pass, for_each_quad};
use super::scoped::COMBINED_TYPE;
use crate::base::error::{Result, fail};
use crate::base::words::plural;
use crate::rdf::sources::{Origin, Syntax};
use crate::rdf::terms::{is_label, tagged_literal};
use oxrdf::{GraphName, Literal, NamedOrBlankNode, Quad, Term, TermRef};
use rustc_hash::FxHashSet;
use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::Arc;

/// For how many malformed IRIs a line is looked up, which takes searches of the whole text. A
/// warning shows fewer.
const MAX_LOCATED_IRIS: usize = 8;
/// How many ends of one IRI are searched for.
const MAX_IRI_ENDS: usize = 20;

/// Returns the quads of a JSON-LD document, and what it has beside them.
pub(super) fn read(
    document: Document,
    origin: &Origin,
    mirrors: &Mirrors,
) -> Result<(Vec<Quad>, Notes)> {
    let source = document.source.clone();
    let monitor = document.monitor.clone();
    // The source may be a pipe, so a second pass must read the text from memory.
    let text = Arc::<str>::from(document.text()?);
    let from_memory = || Document {
        source: source.clone(),
        syntax: Syntax::JsonLd,
        stream: Box::new(Cursor::new(Arc::<[u8]>::from(text.clone()))),
        monitor: monitor.clone(),
    };

    let (mut screen, mut notes) = parse(from_memory(), origin, mirrors, Pass::Usual)?;
    if let Some(warning) = screen.bad_tag_warning() {
        notes.warnings.push(format!("{}: {warning}", source.name));
    }
    if screen.has_ignored_nodes {
        let (strict, _) = parse(from_memory(), origin, mirrors, Pass::Disguised)?;
        if let Some(warning) = screen.loss_warning(&strict, &text) {
            notes.warnings.push(format!("{}: {warning}", source.name));
        }
        screen = strict;
    }

    let has_keys_but_no_keywords = text.contains(':') && !text.contains("\"@");
    if has_keys_but_no_keywords && screen.kept.is_empty() && source.graph.is_none() {
        fail!(
            Syntax,
            "this is JSON without a @context, not JSON-LD; a download may have saved an error"
        );
    }
    notes.faults = screen.faults;
    find_lines(&mut notes.faults, &text);
    Ok((screen.kept, notes))
}

/// Parses the document once, and screens its quads.
fn parse(
    document: Document,
    origin: &Origin,
    mirrors: &Mirrors,
    pass: Pass,
) -> Result<(Screen, Notes)> {
    let mut screen = Screen::default();
    let notes = for_each_quad(document, origin, mirrors, pass, |mut quad, _| {
        if pass == Pass::Disguised {
            reveal(&mut quad);
        }
        screen.take(quad);
        ControlFlow::Continue(())
    })?;
    Ok((screen, notes))
}

/// Takes the disguises off all parts of a quad, a literal's lexical form among them.
fn reveal(quad: &mut Quad) {
    // The screen finds the malformed IRIs by itself, so those noted here are not kept.
    Faults::default().reveal(quad);
    if let Term::Literal(literal) = &mut quad.object {
        let value = in_plain(literal.value());
        *literal = match (literal.language(), literal.direction()) {
            (Some(tag), Some(direction)) => {
                Literal::new_directional_language_tagged_literal_unchecked(value, tag, direction)
            }
            (Some(tag), None) => Literal::new_language_tagged_literal_unchecked(value, tag),
            (None, _) => Literal::new_typed_literal(value, literal.datatype()),
        };
    }
}

/// Gives the first malformed IRIs their lines. The others get a line past every real one, so that
/// they sort last and are not shown.
fn find_lines(faults: &mut Faults, text: &str) {
    for (index, (iri, line)) in faults.lines.iter_mut().enumerate() {
        *line = if index < MAX_LOCATED_IRIS {
            line_of(text, iri)
        } else {
            u64::MAX
        };
    }
}

/// Returns the first line that has an IRI, or 0 if none has. A prefix or a base may have supplied
/// its start, so ever shorter ends of it are tried, each up to the closing quote.
fn line_of(text: &str, iri: &str) -> u64 {
    let quoted = serde_json::Value::from(iri).to_string();
    let separators = quoted.match_indices(['"', '/', '#', ':']);
    for (at, _) in separators.take(MAX_IRI_ENDS) {
        let end = &quoted[at + 1..];
        // The closing quote alone would be found anywhere.
        if end.len() > 1
            && let Some(offset) = text.find(end)
        {
            return line_at(text, offset);
        }
    }
    0
}

/// Sorts the quads of one pass into those to keep and those to drop, and notes what is odd.
#[derive(Default)]
struct Screen {
    kept: Vec<Quad>,
    /// The malformed IRIs of the kept quads, without lines.
    faults: Faults,
    /// How many quads were dropped for a malformed language tag.
    bad_tag_count: usize,
    first_bad_tag: Option<String>,
    /// Whether a key without a definition has a node as its value. Some of the kept quads may then
    /// be from below that key.
    has_ignored_nodes: bool,
    /// The first blank node whose label N-Triples does not allow. In JSON-LD any string is a label.
    first_odd_label: Option<String>,
}

impl Screen {
    /// Keeps or drops a quad.
    fn take(&mut self, mut quad: Quad) {
        // A key that no context defines comes out as it is written, and not as an IRI.
        if !quad.predicate.as_str().contains(':') {
            self.has_ignored_nodes |= !quad.object.is_literal();
            return;
        }
        if let NamedOrBlankNode::BlankNode(node) = &quad.subject {
            self.note_label(node.as_str());
        }
        let is_kept = match &mut quad.object {
            Term::BlankNode(node) => {
                self.note_label(node.as_str());
                true
            }
            Term::NamedNode(iri) => iri.as_str() != COMBINED_TYPE,
            Term::Literal(literal) => self.settle_language(literal),
            Term::Triple(_) => true,
        };
        if is_kept {
            self.faults.check_quad(&quad, 0);
            self.kept.push(quad);
        }
    }

    /// Checks a literal's language tag and puts it in lower case, which the lenient parser does
    /// not. Returns whether the literal is well-formed.
    fn settle_language(&mut self, literal: &mut Literal) -> bool {
        let Some(tag) = literal.language() else {
            return true;
        };
        let Ok(checked) = tagged_literal(literal.value(), tag, literal.direction()) else {
            self.bad_tag_count += 1;
            self.first_bad_tag.get_or_insert_with(|| tag.to_owned());
            return false;
        };
        *literal = checked;
        true
    }

    fn note_label(&mut self, label: &str) {
        if self.first_odd_label.is_none() && !is_label(label) {
            self.first_odd_label = Some(format!("_:{label}"));
        }
    }

    /// Returns the warning for the quads that were dropped for their language tags, if any were.
    fn bad_tag_warning(&self) -> Option<String> {
        let tag = self.first_bad_tag.as_ref()?;
        let triples = plural(self.bad_tag_count, "triple");
        Some(format!(
            "{tag:?} is not a language tag; JSON-LD drops what is malformed, which leaves \
             {triples} unchecked"
        ))
    }

    /// Returns a warning if the `strict` pass has lost a malformed term that this pass has seen, as
    /// it does when the disguise does not cover the fault.
    fn loss_warning(&self, strict: &Screen, text: &str) -> Option<String> {
        let mut iris = self.faults.lines.keys();
        let fault = if let Some(iri) = iris.find(|&iri| !strict.faults.lines.contains_key(iri)) {
            format!("<{iri:.200}> is not a well-formed IRI")
        } else if let (Some(label), None) = (&self.first_odd_label, &strict.first_odd_label) {
            format!("{label} is not a blank node's label")
        } else {
            let reference = self.lost_reference(strict, text)?;
            format!("<{reference:.200}> is not a well-formed IRI")
        };
        Some(format!(
            "{fault}; its triples are left out, and are not checked"
        ))
    }

    /// Returns a relative reference such as `12:30` that the `strict` pass has lost. It is malformed
    /// for its colon, but the lenient parser resolves it to an IRI that no longer shows the fault.
    fn lost_reference(&self, strict: &Screen, text: &str) -> Option<&str> {
        let still_there: FxHashSet<&str> = strict.last_segments_with_colon().collect();
        let segments = self.last_segments_with_colon();
        let lost = segments.filter(|segment| !still_there.contains(segment));
        let is_written = |segment: &&str| text.contains(&format!("\"{segment}\""));
        lost.take(MAX_LOCATED_IRIS).find(is_written)
    }

    /// The last segments of the IRIs of the kept quads, as far as they hold a colon.
    fn last_segments_with_colon(&self) -> impl Iterator<Item = &str> {
        let terms = self.kept.iter().flat_map(|quad| {
            let graph = match &quad.graph_name {
                GraphName::NamedNode(iri) => Some(iri.as_ref().into()),
                _ => None,
            };
            [
                Some(quad.subject.as_ref().into()),
                Some(quad.object.as_ref()),
                graph,
            ]
        });
        terms.filter_map(|term| {
            let iri = match term? {
                TermRef::NamedNode(iri) => iri,
                TermRef::Literal(literal) => literal.datatype(),
                _ => return None,
            };
            let (_, segment) = iri.as_str().rsplit_once('/')?;
            segment.contains(':').then_some(segment)
        })
    }
}
