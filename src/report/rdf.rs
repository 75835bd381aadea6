//! A graph in the RDF syntaxes.

use super::blocks::blocks;
use super::{Format, turtle};
use crate::error::Result;
use crate::graph::{Graph, Node, Prefixes, Text};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use std::io::Write;

pub(super) fn write(graph: &Graph, format: Format, out: &mut dyn Write) -> Result<()> {
    let syntax = match format {
        Format::Human | Format::Turtle => return turtle::write(graph, out),
        Format::NTriples => return n_triples(graph, out),
        Format::JsonLd => RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() },
        Format::RdfXml => RdfFormat::RdfXml,
        _ => return format.refuse("a graph"),
    };
    let mut serializer = RdfSerializer::from_format(syntax);
    for (prefix, namespace) in
        graph.0.prefixes.joined(&Prefixes::default()).iter().filter(|_| format == Format::RdfXml)
    {
        if !prefix.is_empty() && prefix != "rdf" && !prefix.starts_with("xml") {
            serializer = serializer.clone().with_prefix(prefix, namespace).unwrap_or(serializer);
        }
    }
    let mut serializer = serializer.for_writer(&mut *out);
    graph.triples().try_for_each(|triple| serializer.serialize_triple(triple))?;
    serializer.finish()?;
    Ok(writeln!(out)?)
}

fn n_triples(graph: &Graph, out: &mut dyn Write) -> Result<()> {
    let (terms, edges) = (&graph.0.terms, &graph.0.edges);
    blocks(terms.len(), out, |subject, buffer| {
        for (predicate, object) in edges.outgoing(subject as Node) {
            line([subject as Node, predicate, object].map(|node| terms.text(node)), buffer);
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
