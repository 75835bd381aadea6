//! RDF graphs: interned terms, indexes and loading. Nothing here knows of shapes.

mod dictionary;
mod edges;
pub(crate) mod load;
mod prefixes;
mod rdfs;
mod relation;
mod text;

pub(crate) use dictionary::{Dictionary, Node};
pub(crate) use edges::{Edges, Triple};
pub(crate) use prefixes::Prefixes;
pub(crate) use relation::Relation;
pub(crate) use text::{Text, spell, spell_into};

use crate::error::{Result, fail};
use load::Origin;
use oxrdf::{NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};
use std::sync::Arc;

/// An RDF graph in memory. It cannot change, and cloning it is cheap.
#[derive(Clone, Default)]
pub struct Graph(pub(crate) Arc<Store>);

#[derive(Debug, Default)]
pub(crate) struct Store {
    pub terms: Dictionary,
    pub edges: Edges,
    pub prefixes: Prefixes,
    pub origins: Vec<Origin>,
    pub warnings: Vec<String>,
}

/// A graph that is still growing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Builder {
    pub terms: Dictionary,
    pub triples: Vec<Triple>,
    pub prefixes: Prefixes,
    pub origins: Vec<Origin>,
    pub warnings: Vec<String>,
}

impl Builder {
    pub fn add(&mut self, triple: [&str; 3]) {
        self.triples.push(triple.map(|term| self.terms.intern(term)));
    }

    pub fn check_size(&self) -> Result<()> {
        if self.terms.len().max(self.triples.len()) > 1 << 31 {
            fail!(Limit, "the graph has more than 2^31 triples or terms, which is the limit");
        }
        Ok(())
    }

    pub fn finish(self) -> Graph {
        self.finish_part(Vec::new())
    }

    /// A part of a larger graph, whose other triples have these nodes.
    pub fn finish_part(self, elsewhere: Vec<Node>) -> Graph {
        let Builder { terms, triples, prefixes, origins, warnings } = self;
        let mut edges = Edges::new(triples, terms.len());
        edges.elsewhere = elsewhere;
        Graph(Arc::new(Store { terms, edges, prefixes, origins, warnings }))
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
    pub fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.0.edges.triples().map(|triple| triple_ref(triple.map(|node| self.0.terms.text(node))))
    }

    /// What was odd about the input, such as an empty file.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// This graph with all that follows by RDFS subclass, subproperty, domain and range.
    #[must_use]
    pub fn with_rdfs_inference(&self) -> Graph {
        let mut builder = self.reopened();
        rdfs::saturate(&mut builder.terms, &mut builder.triples);
        builder.finish()
    }

    pub(crate) fn reopened(&self) -> Builder {
        let Store { terms, edges, prefixes, origins, warnings } = &*self.0;
        let (terms, prefixes, origins) = (terms.clone(), prefixes.clone(), origins.clone());
        Builder { terms, triples: edges.triples().collect(), prefixes, origins, warnings: warnings.clone() }
    }
}

impl<'a> FromIterator<TripleRef<'a>> for Graph {
    fn from_iter<I: IntoIterator<Item = TripleRef<'a>>>(triples: I) -> Graph {
        let mut builder = Builder::default();
        for triple in triples {
            builder.add([&spell(triple.subject), &spell(triple.predicate), &spell(triple.object)]);
        }
        builder.finish()
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Graph").field("triples", &self.len()).finish_non_exhaustive()
    }
}

pub(crate) fn triple_ref([subject, predicate, object]: [Text<'_>; 3]) -> TripleRef<'_> {
    let subject: NamedOrBlankNodeRef<'_> = match subject.term_ref() {
        TermRef::NamedNode(iri) => iri.into(),
        TermRef::BlankNode(blank) => blank.into(),
        TermRef::Literal(_) => unreachable!("no reader, rule or action makes a literal a subject"),
    };
    TripleRef::new(
        subject,
        NamedNodeRef::new_unchecked(predicate.iri().unwrap_or_default()),
        object.term_ref(),
    )
}
