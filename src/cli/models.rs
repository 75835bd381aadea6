//! `kleene models`

use super::inputs::Inputs;
use super::output::Output;
use super::{Choice, Session};
use crate::Format;
use crate::base::error::Result;

/// What are the models?
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene models -s shapes.ttl data.ttl --semantics supported --limit 3"
)]
pub(super) struct Args {
    #[command(flatten)]
    choice: Choice,
    /// List at most this many models; 0 lists all
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    /// Print each step of Ψ_D, or of the alternating fixpoint, as a table
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<u8> {
        self.output
            .check(&[Format::Human, Format::Json], &self.inputs.paths())?;
        let (schema, loaded) = self.inputs.read(session)?;
        let options = self
            .choice
            .apply(self.inputs.options(session))
            .limit(self.limit)
            .trace(self.trace);
        let models = schema.models(loaded.data(), &options)?;
        session.warn(models.warnings());
        self.output.write(session, &models).map(|()| 0)
    }
}
