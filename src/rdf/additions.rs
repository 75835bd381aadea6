//! What a graph holds beside its data. An update acts on the data alone, and the rest is then added again.

use super::{Graph, Triple};
use crate::base::error::Result;
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, Default)]
pub struct Additions {
    pub ontology: Vec<Triple>,
    /// The triples of the ontology and of inference that the data does not have.
    unstated: Vec<Triple>,
    pub has_rdfs_inference: bool,
}

impl Additions {
    pub fn are_none(&self) -> bool {
        self.ontology.is_empty() && !self.has_rdfs_inference
    }

    /// Adds the ontology to the data's triples, unless it is among them already.
    pub(super) fn join_ontology(&mut self, triples: &mut Vec<Triple>) {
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

    pub(super) fn with_inferred(&self, inferred: &[Triple]) -> Additions {
        let unstated = [&self.unstated, inferred].concat();
        Additions {
            ontology: self.ontology.clone(),
            unstated,
            has_rdfs_inference: true,
        }
    }
}

impl Graph {
    /// This graph with its data changed. `change` must keep the numbers of the terms.
    pub(crate) fn with_data_changed(
        &self,
        change: impl FnOnce(&Graph) -> Result<Graph>,
    ) -> Result<Graph> {
        let additions = &self.0.additions;
        if additions.are_none() {
            return change(self);
        }
        let unstated: FxHashSet<&Triple> = additions.unstated.iter().collect();
        let mut data = self.reopened();
        data.triples.retain(|triple| !unstated.contains(triple));
        let mut changed = change(&data.finish())?.reopened();
        changed.additions.ontology = additions.ontology.clone();
        let changed = changed.finish();
        Ok(if additions.has_rdfs_inference {
            changed.with_rdfs_inference()
        } else {
            changed
        })
    }
}
