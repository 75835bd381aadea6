//! The domain of one run: the graph's terms, then the terms that only the schema or the request has, then ⋆.

use crate::graph::{Dictionary, Edges, Graph, Node, Prefixes, Text};
use crate::schema::{Const, Logic, Schema};

/// ⋆, the one blank node that stands for all nodes that nothing mentions.
pub const STAR: &str = "_:anon-other";

#[derive(Debug)]
pub struct Nodes {
    pub schema: Schema,
    pub graph: Graph,
    pub prefixes: Prefixes,
    pub star: Node,
    pub extra: Dictionary,
    bound: Vec<Node>,
}

impl Nodes {
    pub fn new<'t>(schema: &Schema, graph: &Graph, more: impl IntoIterator<Item = &'t str>) -> Nodes {
        let (known, mut extra) = (&graph.0.terms, Dictionary::default());
        let mut bind =
            |text: &str| known.find(text).unwrap_or_else(|| known.len() as Node + extra.intern(text));
        let terms = &schema.0.terms;
        let bound = (0..terms.len() as Node).map(|term| bind(terms.text(term).0)).collect();
        for text in more {
            bind(text);
        }
        let (star, prefixes) = (bind(STAR), schema.0.prefixes.joined(&graph.0.prefixes));
        Nodes { schema: schema.clone(), graph: graph.clone(), prefixes, star, extra, bound }
    }

    #[inline]
    pub fn logic(&self) -> &Logic {
        &self.schema.0
    }

    #[inline]
    pub fn edges(&self) -> &Edges {
        &self.graph.0.edges
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.graph.0.terms.len() + self.extra.len()
    }

    #[inline]
    pub fn of(&self, term: Const) -> Node {
        self.bound[term.0 as usize]
    }

    pub fn find(&self, text: &str) -> Option<Node> {
        let known = &self.graph.0.terms;
        known.find(text).or_else(|| Some(known.len() as Node + self.extra.find(text)?))
    }

    #[inline]
    pub fn text(&self, node: Node) -> Text<'_> {
        let known = &self.graph.0.terms;
        node.checked_sub(known.len() as Node).map_or_else(|| known.text(node), |extra| self.extra.text(extra))
    }

    /// The node as a person would write it.
    pub fn short(&self, node: Node) -> String {
        if node == self.star { "any other node".into() } else { self.prefixes.short(self.text(node)) }
    }

    pub fn short_term(&self, term: Const) -> String {
        self.prefixes.short(self.logic().text(term))
    }

    pub fn occurs(&self, node: Node) -> bool {
        self.edges().occurring().get(node as usize).is_some_and(|bit| *bit)
    }
}
