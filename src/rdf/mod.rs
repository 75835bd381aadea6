//! RDF graphs: interned terms, indexes and loading. Nothing here knows of shapes.

mod additions;
mod dictionary;
mod edges;
mod iri;
pub(crate) mod load;
mod named;
mod prefixes;
mod rdfs;
mod relation;
mod skeleton;
mod slips;
mod text;
pub(crate) mod vocab;
pub(crate) mod xsd;

pub(crate) use dictionary::{Dictionary, Node};
pub(crate) use edges::{Edges, Triple};
pub(crate) use iri::{bracketed, iri_fault, is_plain_iri, resolve_iri, unescape_iri};
pub(crate) use named::{NamedGraphs, Quad};
pub(crate) use prefixes::Prefixes;
pub(crate) use rdfs::vocabulary as rdfs_vocabulary;
pub(crate) use relation::Relation;
pub(crate) use skeleton::skeleton;
pub(crate) use text::{Text, spell, spell_into};

use crate::base::error::{Result, fail};
use additions::Additions;
use load::{Malformed, Origin};
use oxrdf::{NamedOrBlankNodeRef, TermRef, TripleRef};
use std::sync::Arc;

/// An RDF graph in memory. It cannot change, and cloning it is cheap.
#[derive(Clone, Default)]
pub struct Graph(pub(crate) Arc<Store>);

#[derive(Debug, Default)]
pub(crate) struct Store {
    pub terms: Dictionary,
    /// The union of all graphs.
    pub edges: Edges,
    pub named_graphs: NamedGraphs,
    pub additions: Additions,
    pub prefixes: Prefixes,
    pub origins: Vec<Origin>,
    pub warnings: Vec<String>,
}

/// A graph that is still growing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Builder {
    pub terms: Dictionary,
    pub triples: Vec<Triple>,
    /// Those of the triples that are in named graphs.
    pub quads: Vec<Quad>,
    pub additions: Additions,
    pub malformed: Malformed,
    pub prefixes: Prefixes,
    pub origins: Vec<Origin>,
    pub warnings: Vec<String>,
}

impl Builder {
    pub fn add(&mut self, triple: [&str; 3]) {
        self.triples
            .push(triple.map(|term| self.terms.intern(term)));
    }

    pub fn check_size(&self) -> Result<()> {
        if self.terms.len().max(self.triples.len()) > 1 << 31 {
            fail!(
                Limit,
                "the graph has more than 2^31 triples or terms, which is the limit"
            );
        }
        Ok(())
    }

    pub fn finish(self) -> Graph {
        self.finish_part(Vec::new())
    }

    /// A part of a larger graph, whose other triples have these nodes.
    pub fn finish_part(self, elsewhere: Vec<Node>) -> Graph {
        let Builder {
            terms,
            mut triples,
            quads,
            mut additions,
            prefixes,
            origins,
            warnings,
            ..
        } = self;
        additions.join_ontology(&mut triples);
        let mut edges = Edges::new(triples, terms.len());
        edges.elsewhere = elsewhere;
        let named_graphs = NamedGraphs::new(quads);
        Graph(Arc::new(Store {
            terms,
            edges,
            named_graphs,
            additions,
            prefixes,
            origins,
            warnings,
        }))
    }
}

impl Graph {
    /// The number of triples.
    pub fn len(&self) -> usize {
        self.0.edges.len()
    }

    /// Whether there are no triples.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The triples, grouped by subject in order of first appearance.
    ///
    /// Only [`Statements`](crate::Statements) can have a literal as a subject, or a predicate that is no IRI. Such
    /// triples are left out here, and [`Graph::generalized_triples`] has them.
    pub fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.generalized_triples().filter_map(triple_ref)
    }

    /// All the triples, each as its subject, predicate and object.
    pub fn generalized_triples(&self) -> impl Iterator<Item = [TermRef<'_>; 3]> {
        self.0
            .edges
            .triples()
            .map(|triple| triple.map(|node| self.0.terms.text(node).term_ref()))
    }

    /// Whether any of the triples came from a named graph.
    pub fn has_named_graphs(&self) -> bool {
        !self.0.named_graphs.quads.is_empty()
    }

    /// What was odd about the input, such as an empty file.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// This graph with all that follows by RDFS subclass, subproperty, domain and range.
    #[must_use]
    pub fn with_rdfs_inference(&self) -> Graph {
        let mut builder = self.reopened();
        let stated = builder.triples.len();
        rdfs::saturate(&mut builder.terms, &mut builder.triples);
        builder.additions = self.0.additions.with_inferred(&builder.triples[stated..]);
        builder.finish()
    }

    /// An inferred graph, with what RDFS entails about those of its own terms that are `wanted`.
    pub(crate) fn with_rdfs_vocabulary(&self, wanted: impl Fn(&str) -> bool) -> Graph {
        if !rdfs::vocabulary().iter().any(|term| wanted(term)) {
            return self.clone();
        }
        let mut builder = self.reopened();
        rdfs::add_vocabulary(&mut builder.terms, &mut builder.triples, wanted);
        builder.finish()
    }

    /// A copy to add to, in which all triples count as stated.
    pub(crate) fn reopened(&self) -> Builder {
        let store = &*self.0;
        Builder {
            terms: store.terms.clone(),
            triples: store.edges.triples().collect(),
            quads: store.named_graphs.quads.clone(),
            prefixes: store.prefixes.clone(),
            origins: store.origins.clone(),
            warnings: store.warnings.clone(),
            ..Builder::default()
        }
    }
}

impl<'a> FromIterator<TripleRef<'a>> for Graph {
    fn from_iter<I: IntoIterator<Item = TripleRef<'a>>>(triples: I) -> Graph {
        let mut builder = Builder::default();
        let text = |term: TermRef<'_>| match term {
            TermRef::BlankNode(node) if !load::is_label(node.as_str()) => {
                format!("_:{}", load::kept_label(node.as_str()))
            }
            _ => spell(term),
        };
        for triple in triples {
            builder.add([
                &text(triple.subject.into()),
                &spell(triple.predicate),
                &text(triple.object),
            ]);
        }
        builder.finish()
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Graph")
            .field("triples", &self.len())
            .finish_non_exhaustive()
    }
}

fn triple_ref([subject, predicate, object]: [TermRef<'_>; 3]) -> Option<TripleRef<'_>> {
    let subject: NamedOrBlankNodeRef<'_> = match subject {
        TermRef::NamedNode(iri) => iri.into(),
        TermRef::BlankNode(blank) => blank.into(),
        TermRef::Literal(_) => return None,
    };
    let TermRef::NamedNode(predicate) = predicate else {
        return None;
    };
    Some(TripleRef::new(subject, predicate, object))
}
