//! A schema that looks ahead to an update, and what it needs of the data that it meets.

use super::Update;
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::Graph;
use crate::schema::PendingUpdate;
use crate::schema::Schema;
use std::sync::Arc;

impl Schema {
    /// The schema that answers, on any graph, as this one would on that graph after the update.
    /// Its results name this schema's shapes and paths.
    ///
    /// The update acts on the data as it was stated: an [ontology](crate::Source::ontology) and
    /// [inference](Graph::with_rdfs_inference) are added after it. For those, and for SPARQL constraints, a question
    /// makes an updated copy of the graph. Otherwise the graph is only read.
    pub fn after(&self, update: &Update) -> Result<Schema> {
        let rewriter = update.rewriter((*self.0).clone())?;
        let obstacle = rewriter.obstacle();
        let mut logic = if obstacle.is_none() {
            rewriter.into_schema()
        } else {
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

    /// The schema and the graph that answer this schema's questions about `graph`.
    pub(crate) fn meeting(&self, graph: &Graph, monitor: &Monitor) -> Result<(Schema, Graph)> {
        let (mut schema, mut graph) = (self.clone(), graph.clone());
        if let Some(PendingUpdate {
            original,
            script,
            obstacle,
        }) = self.0.pending.as_deref()
        {
            let update = Update(script.clone());
            update.check_blank_nodes(Some(&graph))?;
            if obstacle.is_some() || !graph.0.additions.are_none() {
                monitor.begin("applying");
                (schema, graph) = (original.clone(), update.apply_to_data(&graph, original)?);
            }
        }
        if schema.0.entails_rdfs && !graph.0.additions.has_rdfs_inference {
            monitor.begin("inferring");
            graph = graph.with_rdfs_inference();
        }
        if schema.0.entails_rdfs {
            graph = graph.with_rdfs_vocabulary(|term| schema.0.names_term(term));
        }
        Ok((schema, graph))
    }

    /// Refuses a schema that looks ahead to an update, if only a graph in memory would do for that.
    pub(crate) fn check_stands_alone(&self) -> Result<()> {
        let Some(PendingUpdate {
            script, obstacle, ..
        }) = self.0.pending.as_deref()
        else {
            return Ok(());
        };
        Update(script.clone()).check_blank_nodes(None)?;
        obstacle.clone().map_or(Ok(()), Err)
    }
}
