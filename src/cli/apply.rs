//! `kleene apply`

use super::Session;
use super::inputs::{Files, Shapes, check_stdin};
use super::output::{GRAPH_FORMATS, Output};
use super::update::Bindings;
use crate::base::error::Result;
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
    files: Files,
    #[command(flatten)]
    shapes: Shapes,
    #[command(flatten)]
    bindings: Bindings,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<u8> {
        let paths: Vec<&PathBuf> = self
            .shapes
            .paths()
            .into_iter()
            .chain(&self.files.data)
            .chain([&self.actions])
            .collect();
        self.output.check(&GRAPH_FORMATS, &paths)?;
        check_stdin(&paths)?;
        let update = self
            .bindings
            .read(std::slice::from_ref(&self.actions), &self.shapes)?;
        let schema = self.shapes.given(session)?;
        let graph = self.files.read(session, &self.shapes, &[])?;
        // As elsewhere, shapes may be part of the data. Here only an action that names one needs them.
        let own = || {
            self.shapes
                .reader(session)
                .schema_in(&graph)
                .ok()
                .filter(|own| !own.0.shapes.is_empty())
        };
        session.monitor.begin("applying");
        let updated = match update.apply(&graph, schema.as_ref()) {
            Err(error) if schema.is_none() => update.apply(&graph, Some(&own().ok_or(error)?))?,
            outcome => outcome?,
        };
        session.warn(updated.warnings());
        if !graph.0.named_graphs.quads.is_empty() && !self.files.names_one_graph() {
            session.say(
                "warning",
                "the data has named graphs, and what is written is their union",
            );
        }
        self.output.write(session, &updated).map(|()| 0)
    }
}
