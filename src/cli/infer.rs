//! `kleene infer` writes the triples that the rules add to the data.

use super::error::{Error, ExitStatus, Result};
use super::inputs::{InputFlags, LoadedData};
use super::options::SemanticsFlag;
use super::output::{GRAPH_FORMATS, OutputFlags};
use super::session::Session;

/// What do the rules add?
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kleene infer -s shapes.ttl data.ttl --all -o complete.ttl")]
pub(super) struct Args {
    /// Write the whole graph, and not only the inferred triples
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    semantics: SemanticsFlag,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        self.output.check(&GRAPH_FORMATS, &self.inputs.paths())?;
        let mut flags = self.inputs.clone();
        flags.shapes.advanced = true;
        let inputs = flags.read(session)?;
        let LoadedData::Graph(graph) = &inputs.data else {
            return Err(Error::usage("rules do not run on an endpoint; name a dump"));
        };

        let options = self.semantics.apply(flags.options(session));
        let inference = inputs.schema.infer(graph, &options)?;
        session.warn(inference.warnings());
        if self.all {
            session.warn_if_graphs_are_merged(graph, flags.files.names_one_graph());
            self.output.write(session, inference.graph())?;
        } else {
            self.output.write(session, &inference.inferred())?;
        }
        Ok(ExitStatus::Success)
    }
}
