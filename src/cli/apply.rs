//! `kleene apply` runs an update on the data and writes the graph that results.
//!
//! Unlike the other commands it can do without shapes: only an action that names one needs them.

use super::error::{ExitStatus, Result};
use super::inputs::{DataFlags, ShapeFlags, check_stdin_is_named_once};
use super::output::{GRAPH_FORMATS, OutputFlags};
use super::session::Session;
use super::update::BindFlag;
use kleene::{Graph, Options, Update};
use std::path::PathBuf;

/// The graph after some updates
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene apply update.kleene data.ttl -s shapes.ttl -o updated.ttl"
)]
pub(super) struct Args {
    /// Actions in the logic notation, in Jäger's form, or as INSERT DATA and DELETE DATA
    #[arg(value_name = "ACTIONS")]
    actions: PathBuf,
    #[command(flatten)]
    files: DataFlags,
    #[command(flatten)]
    shapes: ShapeFlags,
    #[command(flatten)]
    bindings: BindFlag,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        let mut paths = self.shapes.paths();
        paths.extend(&self.files.data);
        paths.push(&self.actions);
        self.output.check(&GRAPH_FORMATS, &paths)?;
        check_stdin_is_named_once(&paths)?;

        let actions = std::slice::from_ref(&self.actions);
        let update = self.bindings.read_update(actions, &self.shapes)?;
        let schema = self.shapes.read_if_given(session)?;
        let mut graph = self.files.read(session, &self.shapes, &[])?;
        if self.shapes.advanced {
            let in_data = || self.shapes.reader(session).schema_in(&graph);
            let rules = schema.clone().map_or_else(in_data, Ok)?;
            let inference = rules.infer(&graph, &Options::new().monitor(&session.monitor))?;
            session.warn(inference.warnings());
            graph = inference.graph().clone();
        }

        session.monitor.begin("applying");
        let updated = match &schema {
            Some(schema) => update.apply(&graph, Some(schema))?,
            None => self.apply_without_given_shapes(session, &update, &graph)?,
        };
        session.warn(updated.warnings());
        session.warn_if_graphs_are_merged(&graph, self.files.names_one_graph());
        self.output.write(session, &updated)?;
        Ok(ExitStatus::Success)
    }

    /// Applies the update with no shapes, and if that fails, with the shapes in the data. In this
    /// order, faulty shapes in the data cannot stop an update that does not use them.
    fn apply_without_given_shapes(
        &self,
        session: &Session,
        update: &Update,
        graph: &Graph,
    ) -> Result<Graph, kleene::Error> {
        let error = match update.apply(graph, None) {
            Ok(updated) => return Ok(updated),
            Err(error) => error,
        };
        match self.shapes.reader(session).schema_in(graph) {
            Ok(schema) if !schema.is_empty() => update.apply(graph, Some(&schema)),
            _ => Err(error),
        }
    }
}
