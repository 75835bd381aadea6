//! Loads [`Statements`], whose triples are terms already.
//!
//! Nothing is parsed, so this does by hand what parsing a document does on the way: it renumbers
//! the terms, finds the malformed IRIs, and notes the prefixes for SPARQL queries.

use super::malformed::Faults;
use crate::base::error::Result;
use crate::rdf::graph::Builder;
use crate::rdf::sources::{Declarations, Namespaces, Statements};
use crate::rdf::terms::{Node, Text, Triple};

/// Adds the prefixes and the triples to `builder`: all triples, or those of the named graph with
/// the IRI `only_graph`.
pub(super) fn add(
    statements: &Statements,
    only_graph: Option<&str>,
    builder: &mut Builder,
) -> Result<()> {
    let mut nodes = Vec::with_capacity(statements.terms.len());
    for text in texts(statements) {
        nodes.push(builder.terms.intern(text.0));
        // The statements may have as many terms as the builder, and both together would overflow
        // the dictionary before a check at the end.
        builder.check_size()?;
    }
    let renumbered = |triple: Triple| triple.map(|node| nodes[node as usize]);

    if only_graph.is_none() {
        let triples = statements.triples.iter().copied();
        builder.triples.extend(triples.map(renumbered));
    }
    for &(triple, name) in &statements.quads {
        let triple = renumbered(triple);
        if only_graph.is_some() {
            if statements.terms.text(name).iri() != only_graph {
                continue;
            }
            builder.triples.push(triple);
        }
        builder.quads.push((triple, nodes[name as usize]));
    }
    for (prefix, namespace) in &statements.prefixes {
        builder.prefixes.declare(prefix, namespace);
    }
    builder.check_size()
}

/// Returns the malformed IRIs among the terms and their datatypes. None has a line.
pub(super) fn faults(statements: &Statements) -> Faults {
    let mut faults = Faults::default();
    for text in texts(statements).flat_map(Text::atoms) {
        if let Some(iri) = text.iri() {
            faults.check(iri, 0);
        } else if let Some((_, datatype)) = text.literal() {
            faults.check(datatype, 0);
        }
    }
    faults
}

/// Returns the prefixes, all of which are in force at every query.
pub(super) fn declarations(statements: &Statements) -> Declarations {
    let namespaces: Namespaces = statements.prefixes.iter().cloned().collect();
    let text = |node: Node| statements.terms.text(node);
    let mut declarations = Declarations::default();
    for &[_, predicate, object] in &statements.triples {
        declarations.note_texts(text(predicate), text(object), || namespaces.clone());
    }
    declarations.all = namespaces;
    declarations
}

/// Returns the texts of the terms, in the order of their numbers.
fn texts(statements: &Statements) -> impl Iterator<Item = Text<'_>> {
    (0..statements.terms.len() as Node).map(|node| statements.terms.text(node))
}
