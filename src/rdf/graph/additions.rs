//! Remembers which triples of a graph are not its data, but come from an ontology or inference.
//!
//! Validation sees all triples alike. An update acts on the data alone, so the additions are taken
//! out before it and added again afterwards. The invariant is that a finished graph's triples,
//! without those listed as unstated, are exactly the data.

use super::store::Graph;
use crate::base::error::Result;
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
    /// If the graph has OWL inference, the function that adds it. That belongs to a higher layer.
    pub owl_inference: Option<fn(&Graph) -> Result<Graph>>,
}

impl Additions {
    /// Whether the graph has neither an ontology nor inference.
    pub fn are_none(&self) -> bool {
        self.ontology.is_empty() && !self.has_rdfs_inference && self.owl_inference.is_none()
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
            owl_inference: self.owl_inference,
        }
    }

    /// Notes that `infer` has added these new triples by the rules of OWL.
    pub fn add_owl_inference(
        &mut self,
        infer: fn(&Graph) -> Result<Graph>,
        inferred: impl Iterator<Item = Triple>,
    ) {
        self.unstated.extend(inferred);
        self.owl_inference = Some(infer);
    }

    /// Returns the triples that RDFS or OWL inference has added.
    pub fn inferred(&self) -> impl Iterator<Item = Triple> + '_ {
        let ontology: FxHashSet<&Triple> = self.ontology.iter().collect();
        self.unstated
            .iter()
            .copied()
            .filter(move |triple| !ontology.contains(triple))
    }

    /// Forgets which triples are additions, and keeps what kinds of inference there are.
    pub fn forget_triples(&mut self) {
        self.ontology = Vec::new();
        self.unstated = Vec::new();
    }

    /// Leaves only the data among the triples of the graph.
    pub fn remove_from(&self, triples: &mut Vec<Triple>) {
        let unstated: FxHashSet<&Triple> = self.unstated.iter().collect();
        triples.retain(|triple| !unstated.contains(triple));
    }
}
