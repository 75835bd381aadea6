//! `kleene explain`

use super::inputs::Inputs;
use super::output::Output;
use super::{Choice, Session};
use crate::Format;
use crate::base::error::Result;

/// Why is this true, false or unknown?
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene explain -s shapes.ttl data.ttl --shape :Person --node :alice"
)]
pub(super) struct Args {
    /// The shape, as a prefixed name or an IRI
    #[arg(long, value_name = "SHAPE")]
    shape: String,
    /// The node, as a prefixed name, an IRI or a literal
    #[arg(long, value_name = "NODE", alias = "focus")]
    node: String,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<u8> {
        self.output.check(
            &[Format::Human, Format::Json, Format::Dot],
            &self.inputs.paths(),
        )?;
        let (schema, loaded) = self.inputs.read(session)?;
        let options = self
            .choice
            .apply(self.inputs.options(session))
            .shape(&self.shape)
            .node(&self.node);
        let explanation = schema.explain(loaded.data(), &options)?;
        session.warn(explanation.warnings());
        self.output.write(session, &explanation).map(|()| 0)
    }
}
