//! The graph, while it grows and once it is finished.
//!
//! A [`Builder`] collects triples in any order. Finishing it sorts them into a [`Store`], which
//! never changes once it is shared. A [`Graph`] is the public handle on a
//! store. To change a graph is to reopen a copy of it as a builder; the terms keep their numbers
//! in the copy, so what is known by number about the old graph still applies to the new one.

use super::additions::Additions;
use super::edges::Edges;
use super::inferred::Inferred;
use super::named::NamedGraphs;
use super::rdfs;
use crate::base::error::{Result, fail};
use crate::rdf::sources::{Malformed, Origin};
use crate::rdf::terms::{
    Dictionary, Node, Prefixes, Quad, Triple, TripleTerms, spell, spell_with_valid_labels,
};
use oxrdf::{NamedOrBlankNodeRef, TermRef, TripleRef};
use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

/// The most triples, and the most terms, that a graph may have. Both are counted in 32 bits, and
/// the upper half of that range is room for what is added between two checks or after the last.
const MAX_SIZE: usize = 1 << 31;

/// An RDF graph in memory. It cannot change, and cloning it is cheap.
#[derive(Clone, Default)]
pub struct Graph(pub(crate) Arc<Store>);

/// The content of a [`Graph`].
#[derive(Debug, Default)]
pub(crate) struct Store {
    /// The terms, among which may be some that no triple has.
    pub terms: Dictionary,
    /// The union of all graphs, with the additions.
    pub edges: Edges,
    pub triple_terms: TripleTerms,
    pub inferred: Inferred,
    pub named_graphs: NamedGraphs,
    pub additions: Additions,
    pub prefixes: Prefixes,
    /// The sources, in the order in which they were loaded.
    pub origins: Vec<Origin>,
    pub warnings: Vec<String>,
}

/// A graph that is still growing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Builder {
    pub terms: Dictionary,
    /// The triples of all graphs, in any order and with repeats. Those of an ontology wait in
    /// `additions` until the graph is finished.
    pub triples: Vec<Triple>,
    /// Those of the triples that are in named graphs.
    pub quads: Vec<Quad>,
    /// The repeats that `triples` had before the graph was reopened. See [`NamedGraphs::repeats`].
    pub repeats: Vec<Triple>,
    pub additions: Additions,
    /// The malformed IRIs so far. The finished graph does not keep them, so whoever loads sources
    /// must turn them into a warning or an error before.
    pub malformed: Malformed,
    pub prefixes: Prefixes,
    pub origins: Vec<Origin>,
    pub warnings: Vec<String>,
}

impl Builder {
    /// Adds a triple that is given as the texts of its terms.
    pub fn add(&mut self, triple: [&str; 3]) {
        let triple = triple.map(|text| self.terms.intern(text));
        self.triples.push(triple);
    }

    /// Adds a triple of a caller's.
    fn add_terms(&mut self, triple: TripleRef<'_>) {
        let subject = spell_with_valid_labels(triple.subject.into());
        let predicate = spell(triple.predicate);
        let object = spell_with_valid_labels(triple.object);
        self.add([&subject, &predicate, &object]);
    }

    /// Fails if the graph is past the limit. A triple counts as often as it has been added.
    pub fn check_size(&self) -> Result<()> {
        let triples = self.triples.len() + self.additions.ontology.len();
        if triples > MAX_SIZE || self.terms.len() > MAX_SIZE {
            fail!(
                Limit,
                "the graph has more than 2^31 triples or terms, which is the limit"
            );
        }
        Ok(())
    }

    /// Indexes the triples, and returns the graph.
    pub fn finish(self) -> Graph {
        self.finish_part(Vec::new())
    }

    /// Like [`Builder::finish`], for a part of a larger graph. The nodes `elsewhere` count as nodes
    /// of the graph, even if none of the triples here has them.
    pub fn finish_part(mut self, elsewhere: Vec<Node>) -> Graph {
        self.additions.join_ontology(&mut self.triples);
        let has_named_graphs = !self.quads.is_empty();
        let on_repeat = |triple: Triple| self.repeats.extend(has_named_graphs.then_some(triple));
        let mut edges = Edges::noting_repeats(self.triples, self.terms.len(), on_repeat);
        edges.elsewhere = elsewhere;
        Graph(Arc::new(Store {
            terms: self.terms,
            edges,
            triple_terms: TripleTerms::default(),
            inferred: Inferred::default(),
            named_graphs: NamedGraphs::new(self.quads, self.repeats),
            additions: self.additions,
            prefixes: self.prefixes,
            origins: self.origins,
            warnings: self.warnings,
        }))
    }
}

impl Store {
    /// Returns a copy that may be changed.
    pub fn copy(&self) -> Store {
        Store {
            terms: self.terms.clone(),
            edges: self.edges.filtered(|_| true),
            triple_terms: TripleTerms::default(),
            inferred: self.inferred.reopened(),
            named_graphs: NamedGraphs::new(
                self.named_graphs.quads.clone(),
                self.named_graphs.repeats.clone(),
            ),
            additions: self.additions.clone(),
            prefixes: self.prefixes.clone(),
            origins: self.origins.clone(),
            warnings: self.warnings.clone(),
        }
    }

    /// Returns a term in oxrdf's form.
    pub fn term_ref(&self, node: Node) -> TermRef<'_> {
        self.triple_terms.term_ref(&self.terms, node)
    }

    /// Returns the base IRI of the first source that has a query with this text, if it has a base.
    pub fn base_of_query(&self, text: &str) -> Option<&str> {
        let has_query = |origin: &&Origin| origin.declarations.at_queries.contains_key(text);
        let base = &self.origins.iter().find(has_query)?.base;
        if base.is_empty() { None } else { Some(base) }
    }

    /// Returns the triple that a message about a subject's value of a predicate should point to.
    /// That is the triple itself if the graph has it, or else the first with this subject and
    /// predicate, or else the first with this subject.
    pub fn anchor(
        &self,
        subject: Node,
        predicate: Option<Node>,
        object: Option<Node>,
    ) -> Option<Triple> {
        if let Some(predicate) = predicate {
            let objects = self.edges.objects(subject, predicate);
            let exact = object.filter(|object| objects.binary_search(object).is_ok());
            if let Some(object) = exact.or(objects.first().copied()) {
                return Some([subject, predicate, object]);
            }
        }
        let (predicate, object) = self.edges.outgoing(subject).next()?;
        Some([subject, predicate, object])
    }
}

impl Graph {
    /// The graph of some [`oxrdf::Triple`]s, which may be owned or borrowed. An iterator of
    /// [`TripleRef`]s gives the same graph with `collect()`.
    ///
    /// A repeated triple counts once. A blank node keeps its label, unless N-Triples does not allow
    /// that. It then becomes the node that
    /// [`Statements::blank_node`](crate::Statements::blank_node) gives.
    ///
    /// ```
    /// use kleene::Graph;
    /// use kleene::oxrdf::{Literal, NamedNode, Triple};
    ///
    /// let ann = NamedNode::new("urn:x:ann")?;
    /// let name = NamedNode::new("urn:x:name")?;
    /// let triples = vec![Triple::new(ann, name, Literal::from("Ann"))];
    ///
    /// assert_eq!(Graph::from_triples(&triples).len(), 1);
    /// assert_eq!(Graph::from_triples(triples).len(), 1);
    /// # Ok::<(), kleene::oxrdf::IriParseError>(())
    /// ```
    pub fn from_triples(triples: impl IntoIterator<Item: Borrow<oxrdf::Triple>>) -> Graph {
        let mut builder = Builder::default();
        for triple in triples {
            builder.add_terms(triple.borrow().as_ref());
        }
        builder.finish()
    }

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
    /// Only [`Statements`](crate::Statements) can have a literal as a subject, or a predicate that
    /// is no IRI. Such triples are left out here, and [`Graph::generalized_triples`] has them.
    pub fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.generalized_triples().filter_map(standard_triple)
    }

    /// All the triples, each as its subject, predicate and object.
    pub fn generalized_triples(&self) -> impl Iterator<Item = [TermRef<'_>; 3]> {
        let term = |node: Node| self.0.term_ref(node);
        self.0.edges.triples().map(move |triple| triple.map(term))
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
        // A finished graph has no repeats, so the triples past this count are the inferred ones.
        let known = builder.triples.len();
        rdfs::saturate(&mut builder.terms, &mut builder.triples);
        builder.additions = self.0.additions.with_inferred(&builder.triples[known..]);
        builder.finish()
    }

    /// Returns this graph, which has RDFS inference already, with what RDFS entails about those
    /// terms of its own [vocabulary](rdfs::vocabulary) that are `wanted`.
    pub(crate) fn with_rdfs_vocabulary(&self, wanted: impl Fn(&str) -> bool) -> Graph {
        if !rdfs::vocabulary().iter().any(|term| wanted(term)) {
            return self.clone();
        }
        let mut builder = self.reopened();
        rdfs::add_vocabulary(&mut builder.terms, &mut builder.triples, wanted);
        builder.finish()
    }

    /// Returns this graph with its data changed. `change` sees the stated data alone, and the
    /// ontology and inference are added again to what it returns. It must keep the numbers of the
    /// terms, since the ontology is remembered by those.
    pub(crate) fn with_data_changed(
        &self,
        change: impl FnOnce(&Graph) -> Result<Graph>,
    ) -> Result<Graph> {
        let additions = &self.0.additions;
        if additions.are_none() {
            return change(self);
        }
        let mut data = self.reopened();
        additions.remove_from(&mut data.triples);
        let mut changed = change(&data.finish())?.reopened();
        changed.additions.ontology = additions.ontology.clone();
        let mut changed = changed.finish();
        if additions.has_rdfs_inference {
            changed = changed.with_rdfs_inference();
        }
        match additions.owl_inference {
            Some(infer) => infer(&changed),
            None => Ok(changed),
        }
    }

    /// Returns a copy to add to. It has no additions: all its triples count as stated.
    pub(crate) fn reopened(&self) -> Builder {
        let store = &*self.0;
        Builder {
            terms: store.terms.clone(),
            triples: store.edges.triples().collect(),
            quads: store.named_graphs.quads.clone(),
            repeats: store.named_graphs.repeats.clone(),
            prefixes: store.prefixes.clone(),
            origins: store.origins.clone(),
            warnings: store.warnings.clone(),
            ..Builder::default()
        }
    }
}

// This must stay the only `FromIterator` of `Graph`. Callers rely on that for type inference, as in
// `triples.iter().map(Into::into).collect::<Graph>()` and `Graph::from_iter([])`, and a second one
// would stop their code from compiling. `Graph::from_triples` takes owned triples instead.
impl<'a> FromIterator<TripleRef<'a>> for Graph {
    fn from_iter<I: IntoIterator<Item = TripleRef<'a>>>(triples: I) -> Graph {
        let mut builder = Builder::default();
        for triple in triples {
            builder.add_terms(triple);
        }
        builder.finish()
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph")
            .field("triples", &self.len())
            .finish_non_exhaustive()
    }
}

/// Returns three terms as a triple, if RDF allows each of them in its place.
fn standard_triple([subject, predicate, object]: [TermRef<'_>; 3]) -> Option<TripleRef<'_>> {
    let subject: NamedOrBlankNodeRef<'_> = match subject {
        TermRef::NamedNode(iri) => iri.into(),
        TermRef::BlankNode(blank) => blank.into(),
        TermRef::Literal(_) | TermRef::Triple(_) => return None,
    };
    let TermRef::NamedNode(predicate) = predicate else {
        return None;
    };
    Some(TripleRef::new(subject, predicate, object))
}
