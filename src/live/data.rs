//! Changes the graph by a transaction, and changes it back.
//!
//! The store has the triples that are validated: the union of the dataset's graphs, with those of
//! an ontology and the inferred ones. This file keeps it so.

use super::Renumbering;
use super::dataset::{Dataset, Edited, Edits};
use super::inference::{Inference, Replaced, excerpt};
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::base::monitor::Monitor;
use crate::engine::Semantics;
use crate::eval::{Footprint, Reader};
use crate::rdf::{Delta, Edges, Graph, NamedGraphs, Node, Store, Transaction, Triple};
use crate::schema::Schema;

/// What is kept beside the store in order to change it.
pub(super) struct Data {
    dataset: Dataset,
    inference: Option<Inference>,
    /// Whether a query looks into the named graphs, so that the store must have those too.
    shows_named_graphs: bool,
}

/// What a transaction has done to the graph.
pub(super) struct Edit {
    /// The triples that the store has gained or lost, or that a query may find in other graphs now.
    pub delta: Delta,
    pub warnings: Vec<String>,
    inverse: Edits,
    replaced: Option<Replaced>,
}

impl Data {
    /// Takes charge of a store, and adds to it what the schema infers.
    pub fn new(
        schema: &Schema,
        semantics: Semantics,
        store: &mut Store,
        monitor: &Monitor,
    ) -> Result<Data> {
        let readers = schema.0.roots().into_iter().map(Reader::Part);
        let mut data = Data {
            dataset: Dataset::of(store),
            inference: Inference::of(schema, semantics, store),
            shows_named_graphs: Footprint::of(&schema.0, readers, Vec::new()).has_named_graphs,
        };
        if let Some(inference) = &mut data.inference {
            inference.rerun(&mut store.terms, &data.dataset.quads, monitor)?;
            store.edges = Edges::new(inference.triples().collect(), store.terms.len());
        }
        // These have nodes, which nothing keeps up from here on.
        store.inferred = Default::default();
        store.additions.forget_triples();
        data.index(store);
        Ok(data)
    }

    /// Builds the indexes that every change needs, so that the first does not take longer.
    fn index(&self, store: &mut Store) {
        store.edges.prepare_for_edits(store.terms.len());
        self.copy_named_graphs(store);
    }

    fn copy_named_graphs(&self, store: &mut Store) {
        let shown = self.shows_named_graphs.then_some(&self.dataset.quads);
        let quads = shown.into_iter().flatten().copied().collect();
        store.named_graphs = NamedGraphs::new(quads, Vec::new());
    }

    /// Applies a transaction. After an error the graph is as it was.
    pub fn apply(
        &mut self,
        store: &mut Store,
        transaction: &Transaction,
        monitor: &Monitor,
    ) -> Result<Edit> {
        let edits = self.dataset.edits(transaction, store);
        let (edited, mut concerned) = self.restate(store, &edits);
        let mut replaced = None;
        if let Some(inference) = &mut self.inference
            && inference.must_rerun(&concerned, &store.terms)
        {
            match inference.rerun(&mut store.terms, &self.dataset.quads, monitor) {
                Ok(earlier) => concerned.extend(inference.differing(replaced.insert(earlier))),
                Err(error) => {
                    self.restate(store, &edited.inverse);
                    return Err(error);
                }
            }
        }
        let delta = self.update(store, concerned, &edited);
        let mut missed = edited.missed.iter();
        let warning = missed.find_map(|&triple| self.warning_on(store, triple));
        Ok(Edit {
            delta,
            warnings: Vec::from_iter(warning),
            inverse: edited.inverse,
            replaced,
        })
    }

    /// Puts the graph back as it was before the last edit, and returns what that changes.
    pub fn undo(&mut self, store: &mut Store, edit: Edit) -> Delta {
        let (edited, mut concerned) = self.restate(store, &edit.inverse);
        if let (Some(inference), Some(earlier)) = (&mut self.inference, edit.replaced) {
            concerned.extend(inference.differing(&earlier));
            inference.put_back(earlier);
        }
        self.update(store, concerned, &edited)
    }

    /// Changes what is stated, but not yet the store. Also returns the triples that the store may
    /// have to gain or lose for that.
    fn restate(&mut self, store: &mut Store, edits: &Edits) -> (Edited, Vec<Triple>) {
        let was_stated = |triple: Triple| is_stated(&self.inference, store, triple);
        let edited = self.dataset.edit(edits, was_stated);
        let concerned = match &mut self.inference {
            Some(inference) => inference.state(&edited, &mut store.terms),
            None => edited.triples.keys().copied().collect(),
        };
        (edited, concerned)
    }

    /// Gives the store those of some triples that it is to have, and takes out the others.
    fn update(&self, store: &mut Store, concerned: Vec<Triple>, edited: &Edited) -> Delta {
        let mut all = Vec::new();
        let mut removed = Vec::new();
        let mut added = Vec::new();
        for triple in sorted(concerned) {
            let is_wanted = match &self.inference {
                Some(inference) => inference.has(triple),
                None => edited.triples[&triple],
            };
            match (store.edges.contains(triple), is_wanted) {
                (true, false) => removed.push(triple),
                (false, true) => added.push(triple),
                _ if self.shows_named_graphs => {}
                _ => continue,
            }
            all.push(triple);
        }
        let moved_nodes = store.edges.edit(&removed, &added, store.terms.len());
        if self.shows_named_graphs {
            self.copy_named_graphs(store);
        }
        Delta::new(&all, &moved_nodes)
    }

    /// The warning for a triple that could not be removed, where the user probably meant another.
    fn warning_on(&self, store: &Store, triple: Triple) -> Option<String> {
        let texts = triple.map(|node| store.terms.text(node));
        let cause = if is_stated(&self.inference, store, triple) {
            "it is only in other graphs than the one that is named"
        } else if texts.iter().any(|text| text.is_blank()) {
            "the data has no such triple, and may have other labels for its blank nodes"
        } else {
            return None;
        };
        let [subject, predicate, object] = texts.map(|text| store.prefixes.short(text));
        Some(format!(
            "{subject} {predicate} {object:.200} is not removed: {cause}"
        ))
    }

    /// Returns the data as it is stated.
    pub fn graph(&self, store: &Store) -> Graph {
        let mut stated = match &self.inference {
            Some(inference) => sorted(inference.stated.iter().copied()),
            None => store.edges.triples().collect(),
        };
        stated.extend(self.dataset.repeats());
        let mut builder = excerpt(&store.terms, &stated, self.dataset.quads.iter());
        builder.prefixes = store.prefixes.clone();
        builder.finish()
    }

    pub fn renumber(&mut self, number: Renumbering<'_>) {
        self.dataset.renumber(number);
        if let Some(inference) = &mut self.inference {
            inference.renumber(number);
        }
    }

    /// Gives the store flat arrays again, with the new number of each node that has one.
    pub fn rebuild(&mut self, store: &mut Store, numbers: &[Option<Node>]) {
        let number = |node: Node| numbers[node as usize].expect("a triple has the node");
        let mut triples = Vec::with_capacity(store.edges.len());
        triples.extend(store.edges.triples().map(|triple| triple.map(number)));
        store.edges = Edges::default();
        store.terms.retain(|node| numbers[node as usize].is_some());
        store.triple_terms = Default::default();
        if let Some(inference) = &mut self.inference {
            inference.finish_renumbering(&mut store.terms);
        }
        store.edges = Edges::new(triples, store.terms.len());
        self.index(store);
    }
}

fn is_stated(inference: &Option<Inference>, store: &Store, triple: Triple) -> bool {
    match inference {
        Some(inference) => inference.stated.contains(&triple),
        None => store.edges.contains(triple),
    }
}
