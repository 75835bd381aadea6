//! A graph in the RDF syntaxes.

use super::blocks::blocks;
use super::{Format, turtle};
use crate::base::error::{Result, fail};
use crate::rdf::{Graph, Node, Prefixes, Text};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use std::io::Write;

pub(super) fn write(graph: &Graph, format: Format, out: &mut dyn Write) -> Result<()> {
    fits_rdf(graph)?;
    let syntax = match format {
        Format::Human | Format::Turtle => return turtle::write(graph, out),
        Format::NTriples => return n_triples(graph, out),
        Format::JsonLd => RdfFormat::JsonLd {
            profile: JsonLdProfileSet::empty(),
        },
        Format::RdfXml => fits_xml(graph).map(|()| RdfFormat::RdfXml)?,
        _ => return format.refuse("a graph"),
    };
    let mut serializer = RdfSerializer::from_format(syntax);
    for (prefix, namespace) in graph
        .0
        .prefixes
        .joined(&Prefixes::default())
        .iter()
        .filter(|_| format == Format::RdfXml)
    {
        if !prefix.is_empty() && prefix != "rdf" && !prefix.starts_with("xml") {
            serializer = serializer
                .clone()
                .with_prefix(prefix, namespace)
                .unwrap_or(serializer);
        }
    }
    let mut serializer = serializer.for_writer(KeepsReturns(&mut *out));
    graph
        .triples()
        .try_for_each(|triple| serializer.serialize_triple(triple))?;
    serializer.finish()?;
    Ok(writeln!(out)?)
}

/// XML readers turn a carriage return into a line feed, unless it is a reference. JSON has none unescaped.
struct KeepsReturns<'a>(&'a mut dyn Write);

impl Write for KeepsReturns<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        match memchr::memchr(b'\r', bytes) {
            Some(0) => self.0.write_all(b"&#13;").map(|()| 1),
            end => self.0.write(&bytes[..end.unwrap_or(bytes.len())]),
        }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

/// Statements may hold what no syntax can say.
fn fits_rdf(graph: &Graph) -> Result<()> {
    let (terms, edges) = (&graph.0.terms, &graph.0.edges);
    let is_subject = |node: &Node| terms.text(*node).is_literal() && !edges.row(*node).0.is_empty();
    if let Some(subject) = (0..terms.len() as Node).find(is_subject) {
        fail!(
            Unsupported,
            "the literal {:.80} is a subject, which RDF cannot say",
            terms.text(subject).to_string()
        );
    }
    match edges
        .triples()
        .map(|triple| terms.text(triple[1]))
        .find(|predicate| !predicate.is_iri())
    {
        Some(predicate) => {
            fail!(
                Unsupported,
                "{:.80} is a predicate, which RDF cannot say",
                predicate.to_string()
            )
        }
        None => Ok(()),
    }
}

/// RDF/XML writes a predicate as an element's name, and XML has no way to write most control characters.
fn fits_xml(graph: &Graph) -> Result<()> {
    let (terms, edges) = (&graph.0.terms, &graph.0.edges);
    let starts_name = |c: char| c.is_alphabetic() || c == '_';
    let ends_in_name = |iri: &str| {
        iri.chars()
            .rev()
            .take_while(|&c| c.is_alphanumeric() || "_-.".contains(c))
            .any(starts_name)
    };
    let mut predicates = edges
        .predicates()
        .into_iter()
        .map(|predicate| terms.text(predicate));
    if let Some(predicate) = predicates.find(|text| !text.iri().is_some_and(ends_in_name)) {
        fail!(
            Unsupported,
            "RDF/XML cannot say the predicate {predicate}, which does not end in a name"
        );
    }
    let is_banned = |c: char| {
        (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{FFFE}' | '\u{FFFF}')
    };
    // An IRI stands in an attribute, where a reader turns tabs and line breaks into spaces.
    let is_lost = |text: &Text<'_>| {
        let (lexical, iri) = text
            .literal()
            .unwrap_or(("", text.iri().unwrap_or_default()));
        lexical.contains(is_banned) || iri.contains(|c: char| c < ' ' || is_banned(c))
    };
    if let Some(text) = edges
        .triples()
        .flatten()
        .map(|node| terms.text(node))
        .find(is_lost)
    {
        fail!(
            Unsupported,
            "RDF/XML cannot say the control character in {:.80}",
            text.to_string()
        );
    }
    Ok(())
}

fn n_triples(graph: &Graph, out: &mut dyn Write) -> Result<()> {
    let (terms, edges) = (&graph.0.terms, &graph.0.edges);
    blocks(terms.len(), out, |subject, buffer| {
        for (predicate, object) in edges.outgoing(subject as Node) {
            line(
                [subject as Node, predicate, object].map(|node| terms.text(node)),
                buffer,
            );
        }
    })
}

fn line(triple: [Text<'_>; 3], out: &mut Vec<u8>) {
    for term in triple {
        if term.needs_no_escapes() {
            out.extend_from_slice(term.0.as_bytes());
        } else {
            out.extend_from_slice(term.to_string().as_bytes());
        }
        out.push(b' ');
    }
    out.extend_from_slice(b".\n");
}
