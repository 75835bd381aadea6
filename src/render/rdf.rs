//! Writes a graph in one of the RDF syntaxes.
//!
//! A graph that a syntax cannot express is refused before the first byte is written, so that the
//! output never reads back as another graph. N-Triples and Turtle are written by our own code, the
//! one for speed and the other for its looks. JSON-LD and RDF/XML are left to oxrdfio.

use super::blocks::write_in_blocks;
use super::format::Format;
use super::turtle;
use crate::base::error::{Result, fail};
use crate::rdf::{Graph, Node, Prefixes, Store, Text};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use std::io::{self, Write};
use std::ops::Range;

pub(super) fn write(graph: &Graph, format: Format, out: &mut dyn Write) -> Result<()> {
    let store = &*graph.0;
    check_is_rdf(store)?;
    match format {
        Format::Human | Format::Turtle => turtle::write(store, out),
        Format::NTriples => write_n_triples(store, out),
        Format::JsonLd => {
            check_has_no_triple_term(store)?;
            let profile = JsonLdProfileSet::empty();
            let serializer = RdfSerializer::from_format(RdfFormat::JsonLd { profile });
            write_with_oxrdfio(graph, serializer, out)
        }
        Format::RdfXml => {
            check_xml_can_name_predicates(store)?;
            check_xml_can_hold_characters(store)?;
            write_with_oxrdfio(graph, xml_serializer(store), out)
        }
        Format::Json | Format::Html | Format::Dot | Format::Sarif => format.refuse("a graph"),
    }
}

fn write_with_oxrdfio(graph: &Graph, serializer: RdfSerializer, out: &mut dyn Write) -> Result<()> {
    let mut serializer = serializer.for_writer(EscapeCarriageReturns(&mut *out));
    for triple in graph.triples() {
        serializer.serialize_triple(triple)?;
    }
    serializer.finish()?;
    Ok(writeln!(out)?)
}

/// A serializer of RDF/XML with the graph's prefixes and the standard ones.
fn xml_serializer(store: &Store) -> RdfSerializer {
    let mut serializer = RdfSerializer::from_format(RdfFormat::RdfXml);
    for (prefix, namespace) in store.prefixes.joined(&Prefixes::default()).iter() {
        // The empty prefix would be the default namespace, the serializer declares `rdf` and `its`
        // itself, and XML reserves the names that start with `xml`.
        if matches!(prefix, "" | "rdf" | "its") || prefix.starts_with("xml") {
            continue;
        }
        // A refusal consumes the serializer, and a prefix is not worth failing for.
        if let Ok(with_prefix) = serializer.clone().with_prefix(prefix, namespace) {
            serializer = with_prefix;
        }
    }
    serializer
}

/// Writes each carriage return as a character reference, since an XML reader would turn a bare one
/// into a line feed. JSON-LD passes through unchanged, because JSON has no bare ones.
struct EscapeCarriageReturns<'a>(&'a mut dyn Write);

impl Write for EscapeCarriageReturns<'_> {
    /// Takes the bytes up to the first carriage return, or that one alone if it comes first.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match memchr::memchr(b'\r', bytes) {
            None => self.0.write(bytes),
            Some(0) => {
                self.0.write_all(b"&#13;")?;
                Ok(1)
            }
            Some(position) => self.0.write(&bytes[..position]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Fails if a subject is a literal, or a predicate is no IRI. A graph that was built from
/// [`Statements`](crate::Statements) may have such triples, and no syntax can express them.
fn check_is_rdf(store: &Store) -> Result<()> {
    for node in 0..store.terms.len() as Node {
        let text = store.terms.text(node);
        if !text.can_be_subject() && store.edges.outgoing(node).next().is_some() {
            fail!(
                Unsupported,
                "the {} {:.80} is a subject, which RDF cannot say",
                if text.is_literal() {
                    "literal"
                } else {
                    "triple term"
                },
                text.to_string()
            );
        }
    }
    for [_, predicate, _] in store.edges.triples() {
        let text = store.terms.text(predicate);
        if !text.is_iri() {
            fail!(
                Unsupported,
                "{:.80} is a predicate, which RDF cannot say",
                text.to_string()
            );
        }
    }
    Ok(())
}

/// Fails if an object is a triple term, which JSON-LD has no syntax for.
fn check_has_no_triple_term(store: &Store) -> Result<()> {
    let mut objects = store
        .edges
        .triples()
        .map(|[_, _, object]| store.terms.text(object));
    if let Some(term) = objects.find(|object| object.is_triple()) {
        fail!(
            Unsupported,
            "JSON-LD cannot say the triple term {:.200}; use turtle, nt or xml",
            term.to_string()
        );
    }
    Ok(())
}

/// Fails unless every predicate ends in an XML name, as RDF/XML writes it as an element's name.
fn check_xml_can_name_predicates(store: &Store) -> Result<()> {
    let asserted = store
        .edges
        .predicates()
        .iter()
        .map(|&predicate| store.terms.text(predicate));
    let objects = store
        .edges
        .triples()
        .map(|[_, _, object]| store.terms.text(object));
    let in_triple_terms = objects
        .flat_map(Text::nested_triples)
        .map(|[_, predicate, _]| predicate);
    for text in asserted.chain(in_triple_terms) {
        if !text.iri().is_some_and(ends_in_xml_name) {
            fail!(
                Unsupported,
                "RDF/XML cannot say the predicate {text}, which does not end in a name"
            );
        }
    }
    Ok(())
}

fn ends_in_xml_name(iri: &str) -> bool {
    let may_be_in_name = |c: &char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    let may_start_name = |c: char| c.is_alphabetic() || c == '_';
    let mut ending = iri.chars().rev().take_while(may_be_in_name);
    ending.any(may_start_name)
}

/// Fails if a term of a triple has a character that XML cannot carry.
fn check_xml_can_hold_characters(store: &Store) -> Result<()> {
    for node in store.edges.triples().flatten() {
        let text = store.terms.text(node);
        if !text.atoms().all(survives_xml) {
            fail!(
                Unsupported,
                "RDF/XML cannot say the control character in {:.80}",
                text.to_string()
            );
        }
    }
    Ok(())
}

/// Whether an XML reader would read a term back as it is.
fn survives_xml(text: Text<'_>) -> bool {
    // An IRI stands in an attribute, where a reader turns tabs and line breaks into spaces.
    let fits_attribute = |c: char| c >= ' ' && !matches!(c, '\u{FFFE}' | '\u{FFFF}');
    let fits_content = |c: char| fits_attribute(c) || matches!(c, '\t' | '\n' | '\r');
    match text.literal() {
        Some((lexical, datatype)) => {
            lexical.chars().all(fits_content) && datatype.chars().all(fits_attribute)
        }
        None => text.iri().unwrap_or_default().chars().all(fits_attribute),
    }
}

/// Writes N-Triples, with the subjects shared out among the threads.
fn write_n_triples(store: &Store, out: &mut dyn Write) -> Result<()> {
    let render_subjects = |subjects: Range<usize>, buffer: &mut Vec<u8>| {
        for subject in subjects {
            let subject = subject as Node;
            for (predicate, object) in store.edges.outgoing(subject) {
                let triple = [subject, predicate, object].map(|node| store.terms.text(node));
                push_n_triples_line(triple, buffer);
            }
        }
    };
    write_in_blocks(store.terms.len(), render_subjects, |block| {
        Ok(out.write_all(block)?)
    })
}

fn push_n_triples_line(triple: [Text<'_>; 3], buffer: &mut Vec<u8>) {
    for term in triple {
        // Most terms are stored as N-Triples has them, and need not be formatted.
        if term.needs_no_escapes() {
            buffer.extend_from_slice(term.0.as_bytes());
        } else {
            buffer.extend_from_slice(term.to_string().as_bytes());
        }
        buffer.push(b' ');
    }
    buffer.extend_from_slice(b".\n");
}
