//! `kleene explain` gives the reasons why one shape has its value at one node.

use super::error::{ExitStatus, Result};
use super::inputs::InputFlags;
use super::options::SemanticsFlag;
use super::output::OutputFlags;
use super::session::Session;
use kleene::Format;

const FORMATS: [Format; 3] = [Format::Human, Format::Json, Format::Dot];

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
    semantics: SemanticsFlag,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        self.output.check(&FORMATS, &self.inputs.paths())?;
        let inputs = self.inputs.read(session)?;
        let mut options = self.inputs.options(session);
        options = self.semantics.apply(options);
        options = options.shape(&self.shape).node(&self.node);
        let explanation = inputs.schema.explain(inputs.data(), &options)?;
        session.warn(explanation.warnings());
        self.output.write(session, &explanation)?;
        Ok(ExitStatus::Success)
    }
}
