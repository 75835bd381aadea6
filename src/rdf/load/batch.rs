//! Some triples with a small dictionary of their own.
//!
//! Batches are filled in parallel, with no lock on the graph, and then merged one at a time. A
//! merge looks up each distinct term of the batch once in the graph's large dictionary, however
//! often it occurs. Batches are merged in file order, and each one's terms in order of appearance,
//! so terms get the same numbers whatever the number of threads.

use crate::base::error::Result;
use crate::rdf::graph::Builder;
use crate::rdf::terms::{Dictionary, Labels, Node, Quad, Text, Triple, spell_into};
use oxrdf::{GraphNameRef, QuadRef, TermRef};

/// Consecutive triples of one document. Their blank nodes still have the parser's labels.
#[derive(Default)]
pub(super) struct Batch {
    pub terms: Dictionary,
    pub triples: Vec<Triple>,
    /// Those of the triples that are in named graphs.
    pub quads: Vec<Quad>,
    /// The hash of each term, once [`Batch::prepare`] has run.
    hashes: Vec<u32>,
    /// A buffer in which terms are spelled.
    scratch: String,
}

impl Batch {
    /// Adds a quad as a parser gives it.
    pub fn add(&mut self, quad: QuadRef<'_>) {
        let terms = [quad.subject.into(), quad.predicate.into(), quad.object];
        let triple = terms.map(|term| self.intern(term));
        self.triples.push(triple);
        let name = match quad.graph_name {
            GraphNameRef::NamedNode(iri) => self.intern(iri.into()),
            GraphNameRef::BlankNode(node) => self.intern(node.into()),
            GraphNameRef::DefaultGraph => return,
        };
        self.quads.push((triple, name));
    }

    #[inline]
    fn intern(&mut self, term: TermRef<'_>) -> Node {
        spell_into(term, &mut self.scratch);
        self.terms.intern(&self.scratch)
    }

    /// Does the part of merging that does not need the graph, so that a worker can do it before its
    /// turn. A second call does nothing.
    pub fn prepare(&mut self) {
        if self.hashes.len() != self.terms.len() {
            self.hashes = self.terms.hashes();
        }
    }

    /// Forgets all terms and triples, but keeps the memory.
    pub fn clear(&mut self) {
        self.terms.clear();
        self.triples.clear();
        self.quads.clear();
        self.hashes.clear();
    }

    /// Moves the triples to `builder`, with the blank nodes renamed, and leaves the batch empty.
    pub fn merge_into(&mut self, builder: &mut Builder, labels: &mut Labels) -> Result<()> {
        self.prepare();
        let hashes = std::mem::take(&mut self.hashes);
        let intern_blank =
            |terms: &mut Dictionary, text: Text<'_>| Some(terms.intern(labels.relabel(text)?));
        let nodes = builder.terms.adopt_all(&self.terms, &hashes, intern_blank);
        self.terms.clear();

        let renumbered = |triple: Triple| triple.map(|node| nodes[node as usize]);
        let renumbered_quad = |(triple, name): Quad| (renumbered(triple), nodes[name as usize]);
        builder
            .triples
            .extend(self.triples.drain(..).map(renumbered));
        builder
            .quads
            .extend(self.quads.drain(..).map(renumbered_quad));
        // A batch is tiny beside the room above the limit, so this check comes before any overflow.
        builder.check_size()
    }
}
