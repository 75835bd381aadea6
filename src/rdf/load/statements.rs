//! Triples that are given as terms, and so are never written out and parsed.

use super::batch::kept_label;
use super::declarations::Declarations;
use super::malformed::Faults;
use crate::rdf::{Builder, Dictionary, Node, Quad, Text, Triple, spell};
use oxrdf::{BlankNode, Literal, TermRef};

/// Triples as terms, to be read with [`Source::statements`](crate::Source::statements).
///
/// Any term may stand in any place, and none is checked or resolved. A blank node is the same node in all
/// `Statements` that are read together, whether as data or as shapes.
///
/// ```
/// use kleene::oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef};
/// use kleene::{Graph, Source, Statements};
///
/// let (node, name) = (BlankNodeRef::new_unchecked("my id/1"), NamedNodeRef::new_unchecked("urn:x:name"));
/// let mut statements = Statements::new();
/// statements.add([node.into(), name.into(), LiteralRef::from("Ann").into()], None);
/// let graph = Graph::read([Source::statements("people", statements)])?;
/// assert_eq!(graph.triples().next().unwrap().subject, Statements::blank_node("my id/1").as_ref().into());
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Statements {
    terms: Dictionary,
    triples: Vec<Triple>,
    quads: Vec<Quad>,
    prefixes: Vec<(String, String)>,
}

impl Statements {
    /// No triples and no prefixes.
    pub fn new() -> Statements {
        Statements::default()
    }

    /// Adds a subject, a predicate and an object to the graph of this name, or else to the default graph.
    pub fn add(&mut self, triple: [TermRef<'_>; 3], graph: Option<TermRef<'_>>) {
        let triple = triple.map(|term| self.node(term));
        let graph = graph.map(|name| self.node(name));
        self.triples.push(triple);
        self.quads.extend(graph.map(|name| (triple, name)));
    }

    /// Declares a prefix, for options and messages, and for SPARQL queries that use it without a declaration.
    pub fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.prefixes
            .push((prefix.to_owned(), namespace.to_owned()));
    }

    /// The node that stands in graphs and answers for the blank node with this label. It has the same label, unless
    /// N-Triples does not allow that or it could be taken for one that Kleene makes.
    pub fn blank_node(label: &str) -> BlankNode {
        BlankNode::new_unchecked(kept_label(label))
    }

    fn node(&mut self, term: TermRef<'_>) -> Node {
        let text = match term {
            TermRef::BlankNode(node) => spell(&Statements::blank_node(node.as_str())),
            TermRef::Literal(literal) => match literal.language() {
                Some(tag) => spell(&Literal::new_language_tagged_literal_unchecked(
                    literal.value(),
                    tag.to_ascii_lowercase(),
                )),
                None => spell(literal),
            },
            TermRef::NamedNode(iri) => spell(iri),
        };
        self.terms.intern(&text)
    }

    /// Adds the triples to `builder`: all of them, or those of the graph with the IRI `only`.
    pub(super) fn load(
        &self,
        only: Option<&str>,
        builder: &mut Builder,
        faults: &mut Faults,
    ) -> Declarations {
        let texts = (0..self.terms.len() as Node).map(|node| self.terms.text(node));
        let nodes: Vec<Node> = texts
            .clone()
            .map(|text| builder.terms.intern(text.0))
            .collect();
        let iris = texts
            .filter_map(|text: Text<'_>| text.iri().or(text.literal().map(|literal| literal.1)));
        iris.for_each(|iri| faults.check(iri, 0));

        let adopted = |triple: Triple| triple.map(|node| nodes[node as usize]);
        let quads = self
            .quads
            .iter()
            .filter(|quad| only.is_none() || self.terms.text(quad.1).iri() == only);
        builder.quads.extend(
            quads
                .clone()
                .map(|&(triple, name)| (adopted(triple), nodes[name as usize])),
        );
        match only {
            Some(_) => builder.triples.extend(quads.map(|quad| adopted(quad.0))),
            None => builder
                .triples
                .extend(self.triples.iter().copied().map(adopted)),
        }

        let mut declarations = Declarations::default();
        declarations.all = self.prefixes.iter().cloned().collect();
        self.prefixes
            .iter()
            .for_each(|(prefix, namespace)| builder.prefixes.declare(prefix, namespace));
        for &[_, predicate, object] in &self.triples {
            if let TermRef::NamedNode(predicate) = self.terms.text(predicate).term_ref() {
                let in_force = || self.prefixes.iter().cloned().collect();
                declarations.see(predicate, self.terms.text(object).term_ref(), in_force);
            }
        }
        declarations
    }
}
