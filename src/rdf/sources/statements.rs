//! Triples that a caller gives as terms, and that are therefore never written out and parsed.
//!
//! This is the way in for graphs of other libraries, which may hold what no RDF syntax can write.
//! Terms are interned as they are added, in the spelling that they will have in a graph, so loading
//! only has to renumber them.

use crate::rdf::terms::{Dictionary, Node, Quad, Text, Triple, kept_label, spell};
use oxrdf::{BlankNode, LiteralRef, TermRef};

/// Triples as terms, to be read with [`Source::statements`](crate::Source::statements).
///
/// Any term may stand in any place, and none is checked or resolved. A blank node is the same node
/// in all `Statements` that are read together, whether as data or as shapes.
///
/// ```
/// use kleene::oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef};
/// use kleene::{Graph, Source, Statements};
///
/// let node = BlankNodeRef::new_unchecked("my id/1");
/// let name = NamedNodeRef::new_unchecked("urn:x:name");
/// let mut statements = Statements::new();
/// statements.add([node.into(), name.into(), LiteralRef::from("Ann").into()], None);
///
/// let graph = Graph::read([Source::statements("people", statements)])?;
/// let subject = graph.triples().next().unwrap().subject;
/// assert_eq!(subject, Statements::blank_node("my id/1").as_ref().into());
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Statements {
    pub(in crate::rdf) terms: Dictionary,
    /// The triples of all graphs.
    pub(in crate::rdf) triples: Vec<Triple>,
    /// Those of the triples that are in named graphs.
    pub(in crate::rdf) quads: Vec<Quad>,
    /// Each prefix with its namespace, in the order of declaration.
    pub(in crate::rdf) prefixes: Vec<(String, String)>,
}

impl Statements {
    /// No triples and no prefixes.
    pub fn new() -> Statements {
        Statements::default()
    }

    /// Adds a subject, a predicate and an object to the graph of this name, or else to the default
    /// graph.
    pub fn add(&mut self, triple: [TermRef<'_>; 3], graph: Option<TermRef<'_>>) {
        let triple = triple.map(|term| self.intern(term));
        self.triples.push(triple);
        if let Some(graph) = graph {
            let name = self.intern(graph);
            self.quads.push((triple, name));
        }
    }

    /// Declares a prefix, for options and messages, and for SPARQL queries that use it without a
    /// declaration.
    pub fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.prefixes
            .push((prefix.to_owned(), namespace.to_owned()));
    }

    /// The node that stands in graphs and answers for the blank node with this label. It has the
    /// same label, unless N-Triples does not allow that or it could be taken for one that Kleene
    /// makes.
    pub fn blank_node(label: &str) -> BlankNode {
        BlankNode::new_unchecked(kept_label(label))
    }

    /// Interns a term, spelled as it would be if it came from a file.
    fn intern(&mut self, term: TermRef<'_>) -> Node {
        self.terms
            .intern(&Text(&spell(term)).with_atoms(&mut as_from_file))
    }
}

/// Returns the text that an IRI, a blank node or a literal would have if it came from a file.
fn as_from_file(atom: Text<'_>) -> String {
    if let Some(label) = atom.0.strip_prefix("_:") {
        return spell(&Statements::blank_node(label));
    }
    let (Some(lexical), Some(tag)) = (atom.string(), atom.directed_language()) else {
        return atom.0.to_owned();
    };
    // The parsers give a language tag in lower case.
    let tag = tag.to_ascii_lowercase();
    spell(LiteralRef::new_language_tagged_literal_unchecked(
        lexical, &tag,
    ))
}
