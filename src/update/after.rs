//! A schema that looks ahead to an update: on any graph, it answers as the original schema would
//! on that graph after the update.
//!
//! Mostly that is the schema as `rewrite` leaves it, and the graph is only read. But rewriting
//! cannot reach into a SPARQL query, nor put an update before an ontology or inference. Whether a
//! graph has those is not known until a question is asked. So the schema also keeps the original
//! and the update, and where it must, it applies the update to a copy of the graph after all.

use super::Update;
use super::actions::{check_blank_bindings, read_actions};
use super::rewrite::Rewriter;
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::Graph;
use crate::schema::{PendingUpdate, Schema};
use std::sync::Arc;

impl Schema {
    /// The schema that answers, on any graph, as this one would on that graph after the update.
    /// Its results name this schema's shapes and paths.
    ///
    /// The update acts on the data as it was stated: an [ontology](crate::Source::ontology) and
    /// [inference](Graph::with_rdfs_inference) are added after it. For those, and for SPARQL
    /// constraints, a question makes an updated copy of the graph. Otherwise the graph is only
    /// read.
    pub fn after(&self, update: &Update) -> Result<Schema> {
        let mut with_actions = (*self.0).clone();
        let actions = read_actions(&update.0, &mut with_actions)?;
        let rewriter = Rewriter::run(with_actions, &actions)?;
        let obstacle = rewriter.obstacle();
        let mut logic = if obstacle.is_none() {
            rewriter.into_rewritten_schema()
        } else {
            // The update will be applied to each graph. Only the warnings about it are kept.
            let mut unchanged = (*self.0).clone();
            unchanged.warnings = rewriter.into_updated_domain().warnings;
            unchanged
        };
        logic.pending = Some(Arc::new(PendingUpdate {
            original: self.clone(),
            script: update.0.clone(),
            obstacle,
        }));
        logic.finish()
    }

    /// This schema with its update written into the formulas, even if there is an obstacle to that.
    /// Its queries and rules then do not see the update, so it serves only to guide a search.
    pub(crate) fn rewritten_regardless(&self) -> Result<Schema> {
        let Some(pending) = &self.0.pending else {
            return Ok(self.clone());
        };
        // A blank node has its label only in some data, and a search has none.
        check_blank_bindings(&pending.script, None)?;
        if pending.obstacle.is_none() {
            return Ok(self.clone());
        }
        let mut with_actions = (*pending.original.rewritten_regardless()?.0).clone();
        let actions = read_actions(&pending.script, &mut with_actions)?;
        let rewriter = Rewriter::run(with_actions, &actions)?;
        rewriter.into_rewritten_schema().finish()
    }

    /// The schema and the graph on which to evaluate this schema's questions about `graph`.
    ///
    /// They are the given ones, with two exceptions. An update for which the rewritten schema
    /// cannot stand is applied to the graph, and the original schema is returned. After that comes
    /// the RDFS inference that `sh:entailment` may ask for.
    pub(crate) fn meeting(&self, graph: &Graph, monitor: &Monitor) -> Result<(Schema, Graph)> {
        let mut schema = self.clone();
        let mut graph = graph.clone();
        if let Some(pending) = &self.0.pending {
            check_blank_bindings(&pending.script, Some(&graph))?;
            // A rewritten schema would let the actions see and change what was added to the data.
            if pending.obstacle.is_some() || !graph.0.additions.are_none() {
                monitor.begin("applying");
                schema = pending.original.clone();
                graph = Update(pending.script.clone()).apply_to_data(&graph, &schema)?;
            }
        }
        if schema.0.entails_rdfs {
            if !graph.0.additions.has_rdfs_inference {
                monitor.begin("inferring");
                graph = graph.with_rdfs_inference();
            }
            graph = graph.with_rdfs_vocabulary(|term| schema.0.names_term(term));
        }
        Ok((schema, graph))
    }

    /// Fails if this schema can look ahead to its update only with a graph in memory. Endpoints
    /// and conversions have none.
    pub(crate) fn check_stands_alone(&self) -> Result<()> {
        let Some(pending) = &self.0.pending else {
            return Ok(());
        };
        check_blank_bindings(&pending.script, None)?;
        match &pending.obstacle {
            Some(obstacle) => Err(obstacle.clone()),
            None => Ok(()),
        }
    }
}
