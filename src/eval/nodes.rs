//! Numbers the nodes that one run can speak of, and finds their text again.
//!
//! A schema and a graph each number their own terms, and neither is changed by a run. The graph's
//! terms keep their numbers, so that its edges can be followed without translation. After them come
//! the terms that only the schema or the request has, then ⋆, and last any computed terms. These
//! have no edges, which is how `sh:targetNode` works on a node that the data lacks.

use crate::base::lists::sorted;
use crate::rdf::{Dictionary, Edges, Graph, Node, Prefixes, Text, TripleTerms};
use crate::schema::{Const, Logic, Schema};
use oxrdf::TermRef;

/// The label of ⋆, the one blank node that stands for all nodes that nothing mentions.
const STAR: &str = "_:anon-other";

/// The terms of a graph, a schema and a request under one numbering.
#[derive(Debug)]
pub struct Nodes {
    pub schema: Schema,
    pub graph: Graph,
    /// The prefixes of the schema joined with those of the graph.
    pub prefixes: Prefixes,
    /// The node ⋆, which stands for all nodes that nothing mentions.
    pub star: Node,
    /// The terms that the graph lacks. A term's node is its number here plus the number of the
    /// graph's terms.
    pub extra: Dictionary,
    extra_triple_terms: TripleTerms,
    /// The node of each of the schema's terms, by its number in the schema.
    schema_nodes: Vec<Node>,
}

impl Nodes {
    /// Numbers the terms of a graph, those of a schema, and some `more`.
    pub fn new<'t>(
        schema: &Schema,
        graph: &Graph,
        more: impl IntoIterator<Item = &'t str>,
    ) -> Nodes {
        let graph_terms = &graph.0.terms;
        let schema_terms = &schema.0.terms;
        let mut extra = Dictionary::default();
        let mut intern = |text: &str| match graph_terms.find(text) {
            Some(node) => node,
            None => graph_terms.len() as Node + extra.intern(text),
        };
        let schema_nodes = (0..schema_terms.len() as Node)
            .map(|term| intern(schema_terms.text(term).0))
            .collect();
        for text in more {
            intern(text);
        }
        let star = intern(STAR);
        Nodes {
            schema: schema.clone(),
            graph: graph.clone(),
            prefixes: schema.0.prefixes.joined(&graph.0.prefixes),
            star,
            extra,
            extra_triple_terms: TripleTerms::default(),
            schema_nodes,
        }
    }

    /// Adds the terms that would otherwise be numbered after those of a graph: the schema's, and ⋆.
    pub fn add_own_terms(schema: &Schema, terms: &mut Dictionary) {
        let schema_terms = &schema.0.terms;
        for term in 0..schema_terms.len() as Node {
            terms.intern(schema_terms.text(term).0);
        }
        terms.intern(STAR);
    }

    /// Returns the nodes of those terms.
    pub fn own_nodes(&self) -> impl Iterator<Item = Node> {
        self.schema_nodes.iter().copied().chain([self.star])
    }

    /// Returns the node that has this text, which is added if there is none.
    pub fn intern(&mut self, text: &str) -> Node {
        let graph_terms = &self.graph.0.terms;
        let known = graph_terms.find(text);
        known.unwrap_or_else(|| graph_terms.len() as Node + self.extra.intern(text))
    }

    /// Returns the same nodes with the same numbers, and after them some more.
    pub fn with_terms(&self, terms: &[String]) -> Nodes {
        let mut extra = self.extra.clone();
        for text in terms {
            extra.intern(text);
        }
        Nodes {
            schema: self.schema.clone(),
            graph: self.graph.clone(),
            prefixes: self.prefixes.clone(),
            star: self.star,
            extra,
            extra_triple_terms: TripleTerms::default(),
            schema_nodes: self.schema_nodes.clone(),
        }
    }

    #[inline]
    pub fn logic(&self) -> &Logic {
        &self.schema.0
    }

    #[inline]
    pub fn edges(&self) -> &Edges {
        &self.graph.0.edges
    }

    /// The number of nodes, which are numbered from 0 without gaps. Predicates count too.
    #[inline]
    pub fn len(&self) -> usize {
        self.graph.0.terms.len() + self.extra.len()
    }

    /// Returns the node of one of the schema's terms.
    #[inline]
    pub fn of(&self, term: Const) -> Node {
        self.schema_nodes[term.0 as usize]
    }

    /// Returns the nodes of some of the schema's terms, ascending and without repeats.
    pub(super) fn of_all(&self, terms: &[Const]) -> Vec<Node> {
        sorted(terms.iter().map(|&term| self.of(term)))
    }

    /// Returns the node that has this text, if there is one.
    pub fn find(&self, text: &str) -> Option<Node> {
        let graph_terms = &self.graph.0.terms;
        if let Some(node) = graph_terms.find(text) {
            return Some(node);
        }
        let extra = self.extra.find(text)?;
        Some(graph_terms.len() as Node + extra)
    }

    /// Returns the full text of a node.
    #[inline]
    pub fn text(&self, node: Node) -> Text<'_> {
        let graph_terms = &self.graph.0.terms;
        match node.checked_sub(graph_terms.len() as Node) {
            Some(extra) => self.extra.text(extra),
            None => graph_terms.text(node),
        }
    }

    /// Returns a node in oxrdf's form.
    pub fn term_ref(&self, node: Node) -> TermRef<'_> {
        match node.checked_sub(self.graph.0.terms.len() as Node) {
            Some(extra) => self.extra_triple_terms.term_ref(&self.extra, extra),
            None => self.graph.0.term_ref(node),
        }
    }

    /// Returns a node as a person would write it, with a prefix where one fits.
    pub fn short(&self, node: Node) -> String {
        if node == self.star {
            "any other node".into()
        } else {
            self.prefixes.short(self.text(node))
        }
    }

    /// Returns one of the schema's terms as a person would write it.
    pub fn short_term(&self, term: Const) -> String {
        self.prefixes.short(self.logic().text(term))
    }

    /// Whether a node is the subject or the object of some triple.
    pub fn occurs(&self, node: Node) -> bool {
        let occurring = self.edges().occurring();
        occurring.get(node as usize).is_some_and(|bit| *bit)
    }
}
