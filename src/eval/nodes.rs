//! The domain of one run: the graph's terms, then the terms that only the schema or the request has, then ⋆.

use crate::rdf::{Dictionary, Edges, Graph, Node, Prefixes, Text};
use crate::schema::{Const, Logic, Schema};
use rayon::prelude::*;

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
    pub fn new<'t>(
        schema: &Schema,
        graph: &Graph,
        more: impl IntoIterator<Item = &'t str>,
    ) -> Nodes {
        let (known, mut extra) = (&graph.0.terms, Dictionary::default());
        let mut bind = |text: &str| {
            known
                .find(text)
                .unwrap_or_else(|| known.len() as Node + extra.intern(text))
        };
        let terms = &schema.0.terms;
        let bound = (0..terms.len() as Node)
            .map(|term| bind(terms.text(term).0))
            .collect();
        for text in more {
            bind(text);
        }
        let (star, prefixes) = (bind(STAR), schema.0.prefixes.joined(&graph.0.prefixes));
        Nodes {
            schema: schema.clone(),
            graph: graph.clone(),
            prefixes,
            star,
            extra,
            bound,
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
        known
            .find(text)
            .or_else(|| Some(known.len() as Node + self.extra.find(text)?))
    }

    #[inline]
    pub fn text(&self, node: Node) -> Text<'_> {
        let known = &self.graph.0.terms;
        node.checked_sub(known.len() as Node)
            .map_or_else(|| known.text(node), |extra| self.extra.text(extra))
    }

    /// Sorts by the nodes' text. Comparing whole texts would wait for memory at every step, so the 16 bytes
    /// after their common start are copied out, and decide nearly all.
    pub fn sort<T>(&self, items: &mut [T], node: impl Fn(&T) -> Node + Sync)
    where
        T: Sync + Send,
    {
        let bytes = |item: &T| self.text(node(item)).0.as_bytes();
        let Some(first) = items.first().map(bytes) else {
            return;
        };
        let common = items
            .iter()
            .fold(first.len(), |common, item| match bytes(item) {
                text if text.starts_with(&first[..common]) => common,
                text => text.iter().zip(first).take_while(|(a, b)| a == b).count(),
            });
        items.par_sort_by_cached_key(|item| {
            let (rest, mut head) = (&bytes(item)[common..], [0; 16]);
            head[..rest.len().min(16)].copy_from_slice(&rest[..rest.len().min(16)]);
            (u128::from_be_bytes(head), rest)
        });
    }

    /// The node as a person would write it.
    pub fn short(&self, node: Node) -> String {
        if node == self.star {
            "any other node".into()
        } else {
            self.prefixes.short(self.text(node))
        }
    }

    pub fn short_term(&self, term: Const) -> String {
        self.prefixes.short(self.logic().text(term))
    }

    pub fn occurs(&self, node: Node) -> bool {
        self.edges()
            .occurring()
            .get(node as usize)
            .is_some_and(|bit| *bit)
    }
}
