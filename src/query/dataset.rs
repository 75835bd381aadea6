//! The interned graph as spareval sees it, with the shapes graph as its one named graph.

use super::SHAPES_GRAPH;
use super::prebind::placeholder_index;
use crate::graph::{Node, Store, Text, Triple, spell};
use oxrdf::Term;
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};
use std::convert::Infallible;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub(super) struct Dataset<'a> {
    pub data: &'a Store,
    pub shapes: &'a Store,
    pub values: &'a [Term],
}

/// A term of the data, or the text of any other.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Node(Node),
    Other(Rc<str>),
}

impl Dataset<'_> {
    fn key(&self, text: &str) -> Key {
        self.data.terms.find(text).map_or_else(|| Key::Other(text.into()), Key::Node)
    }

    fn text<'k>(&'k self, key: &'k Key) -> Text<'k> {
        match key {
            Key::Node(node) => self.data.terms.text(*node),
            Key::Other(text) => Text(text),
        }
    }
}

fn matches<'a>(store: &'a Store, [s, p, o]: [Option<Node>; 3]) -> Box<dyn Iterator<Item = Triple> + 'a> {
    let edges = &store.edges;
    let with_object = move |p: Node, o: Node| edges.subjects(p, o).iter().map(move |&s| [s, p, o]);
    match (s, p, o) {
        (Some(s), Some(p), Some(o)) => Box::new(edges.position([s, p, o]).map(|_| [s, p, o]).into_iter()),
        (Some(s), Some(p), None) => Box::new(edges.objects(s, p).iter().map(move |&o| [s, p, o])),
        (Some(s), None, _) => Box::new(
            edges.outgoing(s).filter(move |edge| o.is_none_or(|o| o == edge.1)).map(move |(p, o)| [s, p, o]),
        ),
        (None, Some(p), Some(o)) => Box::new(with_object(p, o)),
        (None, Some(p), None) => Box::new(edges.pairs(p).map(move |(s, o)| [s, p, o])),
        (None, None, Some(o)) => {
            Box::new(edges.predicates().into_iter().flat_map(move |p| with_object(p, o)))
        }
        (None, None, None) => Box::new(edges.triples()),
    }
}

impl<'a> QueryableDataset<'a> for Dataset<'a> {
    type InternalTerm = Key;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Key>,
        predicate: Option<&Key>,
        object: Option<&Key>,
        graph: Option<Option<&Key>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Key>, Infallible>> + use<'a> {
        let this = *self;
        let graph_name = (graph != Some(None)).then(|| self.key(&format!("<{SHAPES_GRAPH}>")));
        let store = if graph_name.is_some() { this.shapes } else { this.data };
        let pattern = [subject, predicate, object].map(|key| {
            key.map(|key| match key {
                Key::Node(node) if graph_name.is_none() => Some(*node),
                _ => store.terms.find(self.text(key).0),
            })
        });
        let possible = !pattern.contains(&Some(None))
            && graph.flatten().is_none_or(|name| Some(name) == graph_name.as_ref());
        let triples = possible.then(|| matches(store, pattern.map(Option::flatten)));
        triples.into_iter().flatten().map(move |triple| {
            let key = |node| {
                if graph_name.is_some() { this.key(store.terms.text(node).0) } else { Key::Node(node) }
            };
            let [subject, predicate, object] = triple.map(key);
            Ok(InternalQuad { subject, predicate, object, graph_name: graph_name.clone() })
        })
    }

    fn internalize_term(&self, term: Term) -> Result<Key, Infallible> {
        let index = if let Term::NamedNode(iri) = &term { placeholder_index(iri.as_str()) } else { None };
        Ok(self.key(&spell(index.and_then(|index| self.values.get(index)).unwrap_or(&term))))
    }

    fn externalize_term(&self, key: Key) -> Result<Term, Infallible> {
        Ok(self.text(&key).term())
    }

    fn externalize_expression_term(&self, key: Key) -> Result<ExpressionTerm, Infallible> {
        Ok(super::functions::operand(self.text(&key).term()).into())
    }
}
