//! Keeps up the triples that the graph has beside its data: an ontology's, and the inferred ones.
//!
//! Under RDFS, what follows from a triple depends only on that triple and on the axioms. So each
//! inferred triple has a count of those that it follows from, and only a change to an axiom takes a
//! pass over the graph.
//!
//! Rules may negate, aggregate and make new nodes, so what they infer is not kept up piece by piece.
//! They are *run again*, on the triples that they can see, whenever one of those changes. The rules
//! of OWL 2 RL see all triples.

use super::Renumbering;
use super::dataset::Edited;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::base::monitor::Monitor;
use crate::engine::Semantics;
use crate::eval::Footprint;
use crate::rdf::{
    Builder, Dictionary, Graph, Node, Quad, RdfsAxioms, Store, Triple, saturate_by_rdfs,
};
use crate::rules;
use crate::schema::Schema;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The data, and why the graph has each of its other triples.
pub(super) struct Inference {
    pub stated: FxHashSet<Triple>,
    ontology: FxHashSet<Triple>,
    counted: Option<Counted>,
    rerun: Option<Rerun>,
    /// What the last rerun has added to its input.
    derived: FxHashSet<Triple>,
}

/// What follows by RDFS.
struct Counted {
    axioms: RdfsAxioms,
    /// For each triple, how many other triples of the data and the ontology it follows from.
    counts: FxHashMap<Triple, u32>,
}

/// The inference that is run again as a whole.
struct Rerun {
    schema: Schema,
    semantics: Semantics,
    footprint: Footprint,
    /// Whether it includes RDFS, which cannot be counted if other inference builds on all of it.
    has_rdfs: bool,
    owl: Option<fn(&Graph) -> Result<Graph>>,
}

/// The triples that a rerun has replaced, for an undo to put back.
pub(super) struct Replaced(FxHashSet<Triple>);

impl Inference {
    /// Returns what it takes to keep up a store's additions and the schema's rules, if there are any.
    /// Nothing has been run yet.
    pub fn of(schema: &Schema, semantics: Semantics, store: &mut Store) -> Option<Inference> {
        let logic = &schema.0;
        let additions = &store.additions;
        if additions.are_none() && !logic.entails_rdfs && !logic.has_rules() {
            return None;
        }
        let mut stated: Vec<Triple> = store.edges.triples().collect();
        additions.remove_from(&mut stated);

        let owl = additions.owl_inference;
        let has_rdfs = additions.has_rdfs_inference || logic.entails_rdfs;
        let sees_all = owl.is_some() || logic.entails_rdfs_vocabulary();
        let mut footprint = rules::footprint(schema);
        footprint.predicates = footprint.predicates.filter(|_| !sees_all);
        let rerun = Rerun {
            schema: schema.clone(),
            semantics,
            footprint,
            has_rdfs: sees_all && additions.has_rdfs_inference,
            owl,
        };
        let mut inference = Inference {
            stated: stated.into_iter().collect(),
            ontology: additions.ontology.iter().copied().collect(),
            counted: None,
            rerun: (sees_all || logic.has_rules()).then_some(rerun),
            derived: FxHashSet::default(),
        };
        if has_rdfs && !sees_all {
            inference.count_afresh(&mut store.terms);
        }
        Some(inference)
    }

    /// Whether the graph is to have a triple.
    pub fn has(&self, triple: Triple) -> bool {
        self.stated.contains(&triple)
            || self.ontology.contains(&triple)
            || self.derived.contains(&triple)
            || (self.counted.as_ref()).is_some_and(|it| it.counts.contains_key(&triple))
    }

    /// Returns the triples that the graph is to have, some of them more than once.
    pub fn triples(&self) -> impl Iterator<Item = Triple> {
        self.before_rerun().chain(self.derived.iter().copied())
    }

    fn before_rerun(&self) -> impl Iterator<Item = Triple> {
        let counted = self.counted.iter().flat_map(|it| it.counts.keys());
        let given = self.stated.iter().chain(&self.ontology);
        given.chain(counted).copied()
    }

    /// Takes note of a change to the data. Returns its triples, and any others that may have come
    /// or gone with them by RDFS.
    pub fn state(&mut self, edited: &Edited, terms: &mut Dictionary) -> Vec<Triple> {
        let mut concerned = Vec::new();
        let mut changes_axioms = false;
        for (&triple, &is_stated) in &edited.triples {
            concerned.push(triple);
            let has_changed = if is_stated {
                self.stated.insert(triple)
            } else {
                self.stated.remove(&triple)
            };
            if let Some(counted) = &mut self.counted
                && has_changed
                && !self.ontology.contains(&triple)
            {
                let following = counted.count(triple, is_stated, terms);
                changes_axioms |= following.iter().any(|&it| counted.axioms.is_axiom(it));
                concerned.extend(following);
            }
        }
        if changes_axioms {
            let earlier = self.counted.take().map(|it| it.counts).unwrap_or_default();
            let counts = &self.count_afresh(terms).counts;
            concerned.extend(earlier.keys().filter(|it| !counts.contains_key(*it)));
            concerned.extend(counts.keys().filter(|it| !earlier.contains_key(*it)));
        }
        concerned
    }

    fn count_afresh(&mut self, terms: &mut Dictionary) -> &Counted {
        let given: Vec<Triple> = self.stated.union(&self.ontology).copied().collect();
        let mut counted = Counted {
            axioms: saturate_by_rdfs(terms, &mut given.clone()),
            counts: FxHashMap::default(),
        };
        for triple in given {
            counted.count(triple, true, terms);
        }
        self.counted.insert(counted)
    }

    /// Whether some changed triples call for a rerun.
    pub fn must_rerun(&self, concerned: &[Triple], terms: &Dictionary) -> bool {
        self.rerun.as_ref().is_some_and(|Rerun { footprint, .. }| {
            let is_seen = |&[_, predicate, _]: &Triple| footprint.has(terms.text(predicate).0);
            footprint.is_volatile || concerned.iter().any(is_seen)
        })
    }

    /// Runs again what is not counted, if there is any such thing. After an error nothing has changed.
    pub fn rerun(
        &mut self,
        terms: &mut Dictionary,
        quads: &BTreeSet<Quad>,
        monitor: &Monitor,
    ) -> Result<Replaced> {
        let Some(rerun) = &self.rerun else {
            return Ok(Replaced(FxHashSet::default()));
        };
        let is_seen = |&[_, predicate, _]: &Triple| rerun.footprint.has(terms.text(predicate).0);
        let seen = sorted(self.before_rerun().filter(is_seen));
        let quads = quads.iter().filter(|_| rerun.footprint.has_named_graphs);

        // The input has its own terms. With the blank nodes of the last run among them, the same
        // blank nodes would get other labels this time.
        let input = excerpt(terms, &seen, quads).finish();
        let output = rerun.run(&input, monitor)?;

        let new = output
            .0
            .edges
            .triples()
            .filter(|&it| !input.0.edges.contains(it));
        let mut adopt = |node: Node| terms.intern(output.0.terms.text(node).0);
        let derived = new.map(|triple| triple.map(&mut adopt)).collect();
        Ok(Replaced(std::mem::replace(&mut self.derived, derived)))
    }

    /// Returns the triples that a rerun has brought or taken away.
    pub fn differing(&self, Replaced(other): &Replaced) -> Vec<Triple> {
        self.derived.symmetric_difference(other).copied().collect()
    }

    pub fn put_back(&mut self, Replaced(earlier): Replaced) {
        self.derived = earlier;
    }

    /// Numbers the nodes anew. [`Inference::finish_renumbering`] must follow.
    pub fn renumber(&mut self, number: Renumbering<'_>) {
        for set in [&mut self.stated, &mut self.ontology, &mut self.derived] {
            *set = set.iter().map(|it| it.map(&mut *number)).collect();
        }
    }

    pub fn finish_renumbering(&mut self, terms: &mut Dictionary) {
        if self.counted.take().is_some() {
            self.count_afresh(terms);
        }
    }
}

impl Counted {
    /// Counts what follows from a triple that has come or gone, and returns that with the triple.
    fn count(&mut self, triple: Triple, has_come: bool, terms: &Dictionary) -> Vec<Triple> {
        let following = self.axioms.consequences(terms, triple);
        for other in &following[1..] {
            let count = self.counts.entry(*other).or_default();
            *count = if has_come { *count + 1 } else { *count - 1 };
            if *count == 0 {
                self.counts.remove(other);
            }
        }
        following
    }
}

impl Rerun {
    /// Returns a graph with all that is inferred, in the order that a question would do it in.
    fn run(&self, input: &Graph, monitor: &Monitor) -> Result<Graph> {
        let mut graph = input.clone();
        if self.has_rdfs {
            graph = graph.with_rdfs_inference();
        }
        if let Some(infer) = self.owl {
            graph = infer(&graph)?;
        }
        if self.footprint.predicates.is_none() {
            (_, graph) = self.schema.meeting(&graph, monitor)?;
        }
        rules::infer(&self.schema, &graph, &[self.semantics], monitor)
    }
}

/// Returns a graph of some triples and quads, which has no other terms than theirs.
pub(super) fn excerpt<'a>(
    terms: &Dictionary,
    triples: &[Triple],
    quads: impl Iterator<Item = &'a Quad>,
) -> Builder {
    let mut builder = Builder::default();
    for triple in triples {
        builder.add(triple.map(|node| terms.text(node).0));
    }
    for &(triple, name) in quads {
        let mut own = |node: Node| builder.terms.intern(terms.text(node).0);
        let quad = (triple.map(&mut own), own(name));
        builder.quads.push(quad);
    }
    builder
}
