//! Remembers which triples of a graph are not its data, but come from an ontology or inference.
//!
//! Validation sees all triples alike. An update acts on the data alone, so the additions are taken
//! out before it and added again afterwards. The invariant is that a finished graph's triples,
//! without those listed as unstated, are exactly the data.

use crate::rdf::terms::Triple;
use rustc_hash::FxHashSet;

/// What a graph holds beside its data.
#[derive(Clone, Debug, Default)]
pub struct Additions {
    /// All triples of the sources that are ontologies, also those that the data has too.
    pub ontology: Vec<Triple>,
    /// The triples of the ontology and of inference that the data does not have.
    unstated: Vec<Triple>,
    pub has_rdfs_inference: bool,
}

impl Additions {
    /// Whether the graph has neither an ontology nor inference.
    pub fn are_none(&self) -> bool {
        self.ontology.is_empty() && !self.has_rdfs_inference
    }

    /// Adds the ontology to the data's triples, and notes which of its triples are new.
    pub(super) fn join_ontology(&mut self, triples: &mut Vec<Triple>) {
        // Inference starts from a finished graph, whose triples include the ontology already. To
        // join it again would make all of it count as data.
        if self.ontology.is_empty() || self.has_rdfs_inference {
            return;
        }
        let mut unstated: FxHashSet<Triple> = self.ontology.iter().copied().collect();
        for triple in triples.iter() {
            unstated.remove(triple);
        }
        self.unstated = unstated.into_iter().collect();
        triples.extend(&self.unstated);
    }

    /// Returns the additions of the same graph after inference has added these new triples.
    pub(super) fn with_inferred(&self, inferred: &[Triple]) -> Additions {
        Additions {
            ontology: self.ontology.clone(),
            unstated: [&self.unstated, inferred].concat(),
            has_rdfs_inference: true,
        }
    }

    /// Leaves only the data among the triples of the graph.
    pub(super) fn remove_from(&self, triples: &mut Vec<Triple>) {
        let unstated: FxHashSet<&Triple> = self.unstated.iter().collect();
        triples.retain(|triple| !unstated.contains(triple));
    }
}
