//! `kleene models` lists the models of a semantics, and on request the steps that lead to them.

use super::error::{ExitStatus, Result};
use super::inputs::InputFlags;
use super::options::{EngineFlags, SemanticsFlag};
use super::output::OutputFlags;
use super::session::Session;
use kleene::Format;

const FORMATS: [Format; 2] = [Format::Human, Format::Json];

/// What are the models?
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene models -s shapes.ttl data.ttl --semantics supported --limit 3"
)]
pub(super) struct Args {
    #[command(flatten)]
    semantics: SemanticsFlag,
    /// List at most this many models; 0 lists all
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    /// Print each step of Ψ_D, or of the alternating fixpoint, as a table
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        self.output.check(&FORMATS, &self.inputs.paths())?;
        let inputs = self.inputs.read(session)?;
        let mut options = self.inputs.options(session);
        options = self.engine.apply(options);
        options = self.semantics.apply(options);
        options = options.limit(self.limit).trace(self.trace);
        let models = inputs.schema.models(inputs.data(), &options)?;
        session.warn(models.warnings());
        self.output.write(session, &models)?;
        Ok(ExitStatus::Success)
    }
}
