//! Makes a local copy of all the triples that a schema can see.
//!
//! This is the simple way to use a store, and it serves every question: each formula has the same
//! value on the copy as on the whole graph, at every node. It is used where an answer speaks of
//! more than the failing targets, and where the store cannot be left to decide anything.

use super::reading::Reading;
use super::settings::Endpoint;
use super::transfer::Transfer;
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::{Graph, Text};
use crate::schema::{Logic, Schema};
use crate::sparql::compile::algebra::{triple, triple_variables};

impl Endpoint {
    /// Copies the triples that the schema can see. The store's other nodes come too, without their
    /// triples, if `all_nodes` is set or the schema needs them.
    pub(crate) fn mirror(
        &self,
        schema: &Schema,
        all_nodes: bool,
        monitor: &Monitor,
    ) -> Result<Graph> {
        mirror(Transfer::begin(self, monitor)?, &schema.0, all_nodes)
    }
}

/// [`Endpoint::mirror`] in a transfer that has begun.
pub(super) fn mirror(mut transfer: Transfer<'_>, logic: &Logic, all_nodes: bool) -> Result<Graph> {
    let parts = logic.reachable(logic.roots());
    if let Some(reading) = Reading::of(logic, &parts, &logic.targets) {
        let predicates: Vec<String> = reading.predicates.into_iter().collect();
        for predicate in &predicates {
            transfer.fetch_edges(Text(predicate))?;
        }
        // An odd cycle can leave a schema without a model at any node, even an untargeted one.
        let has_odd_cycle = !logic.facts.dependencies.on_odd_cycle.is_empty();
        if all_nodes || reading.every_node || has_odd_cycle {
            transfer.fetch_nodes_outside(&predicates)?;
        }
    } else {
        let [s, p, o] = triple_variables();
        transfer.fetch_triples(triple(&s, p, &o))?;
    }
    Ok(transfer.finish()?.graph)
}
