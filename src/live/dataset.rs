//! Keeps track of which graphs of a dataset hold each triple.
//!
//! What is validated is the union of the graphs. A triple enters that with the first graph that has
//! it, and leaves with the last. Most data has only the default graph, and then nothing is stored.

use super::Renumbering;
use crate::rdf::{Node, Quad, Store, Text, Transaction, Triple};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::collections::BTreeSet;

/// A triple in a named graph, or in the default graph.
type Statement = (Triple, Option<Node>);

/// Distinct statements, each with whether the dataset is to have it.
pub(super) type Edits = IndexMap<Statement, bool, FxBuildHasher>;

#[derive(Default)]
pub(super) struct Dataset {
    pub quads: BTreeSet<Quad>,
    /// The triples of named graphs that the default graph has too.
    shared: FxHashSet<Triple>,
    /// If only one named graph of the data was read, the text of its name.
    only_graph: Option<String>,
}

/// What some edits have done.
#[derive(Default)]
pub(super) struct Edited {
    /// The edits that put the dataset back as it was.
    pub inverse: Edits,
    /// The triples that have entered or left some graph, each with whether the union has it now.
    pub triples: IndexMap<Triple, bool, FxBuildHasher>,
    /// The triples that were to be removed from a graph that lacks them.
    pub missed: Vec<Triple>,
}

impl Dataset {
    pub fn of(store: &Store) -> Dataset {
        let sources = store.origins.iter().map(|origin| &origin.source);
        let mut graphs = sources.filter(|it| !it.is_ontology).map(|it| &it.graph);
        let first = graphs.next().and_then(Option::as_ref);
        let only_graph = first.filter(|&first| graphs.all(|other| other.as_ref() == Some(first)));
        Dataset {
            quads: store.named_graphs.quads.iter().copied().collect(),
            shared: store.named_graphs.also_in_default_graph().collect(),
            only_graph: only_graph.map(|iri| format!("<{iri}>")),
        }
    }

    /// Puts a transaction in terms of nodes. Where only one named graph was read, that takes the
    /// place of the default graph, and changes to the others are left out.
    pub fn edits(&self, transaction: &Transaction, store: &mut Store) -> Edits {
        let is_from_patch = transaction.location.is_some();
        let mut node = |text: &String| {
            if is_from_patch && text.contains("_:x-") {
                let meant = Text(text).with_atoms(&mut |atom| meant_by_patch(atom, store));
                return store.terms.intern(&meant);
            }
            store.terms.intern(text)
        };
        let mut edits = Edits::default();
        for change in &transaction.changes {
            let graph = change.graph.as_ref().or(self.only_graph.as_ref());
            if self.only_graph.is_none() || graph == self.only_graph.as_ref() {
                let triple = change.triple.each_ref().map(&mut node);
                edits.insert((triple, graph.map(&mut node)), change.adds);
            }
        }
        edits
    }

    /// Makes the edits. `was_stated` says whether the union had a triple before them.
    pub fn edit(&mut self, edits: &Edits, was_stated: impl Fn(Triple) -> bool) -> Edited {
        let mut edited = Edited::default();
        for (&(triple, graph), &adds) in edits {
            let known = edited.triples.get(&triple).copied();
            let is_stated = known.unwrap_or_else(|| was_stated(triple));
            let mut is_in_default = is_stated && self.is_in_default_graph(triple);
            let has_changed = match graph {
                None => std::mem::replace(&mut is_in_default, adds) != adds,
                Some(name) if adds => self.quads.insert((triple, name)),
                Some(name) => self.quads.remove(&(triple, name)),
            };
            if !has_changed {
                edited.missed.extend((!adds).then_some(triple));
                continue;
            }
            let is_named = self.is_named(triple);
            if is_in_default && is_named {
                self.shared.insert(triple);
            } else {
                self.shared.remove(&triple);
            }
            edited.inverse.insert((triple, graph), !adds);
            edited.triples.insert(triple, is_in_default || is_named);
        }
        edited
    }

    /// Whether the default graph has a triple that the union has.
    fn is_in_default_graph(&self, triple: Triple) -> bool {
        !self.is_named(triple) || self.shared.contains(&triple)
    }

    fn is_named(&self, triple: Triple) -> bool {
        let mut quads = self.quads.range((triple, 0)..=(triple, Node::MAX));
        quads.next().is_some()
    }

    /// Returns a triple once for each graph that has it, but for the first.
    pub fn repeats(&self) -> Vec<Triple> {
        let triples = || self.quads.iter().map(|&(triple, _)| triple);
        let neighbours = triples().zip(triples().skip(1));
        let again = neighbours.filter_map(|(triple, next)| (triple == next).then_some(triple));
        again.chain(self.shared.iter().copied()).collect()
    }

    pub fn renumber(&mut self, number: Renumbering<'_>) {
        let quads = std::mem::take(&mut self.quads).into_iter();
        self.quads = quads
            .map(|(triple, name)| (triple.map(&mut *number), number(name)))
            .collect();
        self.shared = self.shared.iter().map(|it| it.map(&mut *number)).collect();
    }
}

/// A label that could be taken for one of Kleene's gains `x-` when it is read from a file. In a
/// patch it means the data's node with that label if there is one, and else the node of the answers.
fn meant_by_patch(atom: Text<'_>, store: &Store) -> String {
    let occurs = |text: &str| {
        let bit = store
            .terms
            .find(text)
            .and_then(|it| store.edges.occurring().get(it as usize));
        bit.is_some_and(|bit| *bit)
    };
    let as_written = atom
        .0
        .strip_prefix("_:x-")
        .map(|label| format!("_:{label}"));
    let of_answers = as_written.filter(|text| !occurs(atom.0) && occurs(text));
    of_answers.unwrap_or_else(|| atom.0.to_owned())
}
