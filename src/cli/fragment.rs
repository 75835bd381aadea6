//! `kleene fragment` writes the triples that show why nodes conform, or why they do not.

use super::error::{ExitStatus, Result};
use super::inputs::InputFlags;
use super::options::SemanticsFlag;
use super::output::{GRAPH_FORMATS, OutputFlags};
use super::session::Session;
use kleene::Options;

/// Which triples matter?
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene fragment -s shapes.ttl data.ttl --shape :Person --node :alice --why-not"
)]
pub(super) struct Args {
    /// Take this shape at every node, whatever the targets say; repeatable
    #[arg(long, value_name = "SHAPE")]
    shape: Vec<String>,
    /// Take only this node's neighborhood; repeatable
    #[arg(long, value_name = "NODE", alias = "focus")]
    node: Vec<String>,
    /// Take the triples that show why nodes do not conform
    #[arg(long)]
    why_not: bool,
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
        let inputs = self.inputs.read(session)?;
        let fragment = inputs
            .schema
            .fragment(inputs.data(), &self.options(session))?;
        session.warn(fragment.warnings());
        self.output.write(session, &fragment)?;
        Ok(ExitStatus::Success)
    }

    fn options(&self, session: &Session) -> Options {
        let mut options = self.inputs.options(session);
        options = self.semantics.apply(options);
        for shape in &self.shape {
            options = options.shape(shape);
        }
        for node in &self.node {
            options = options.node(node);
        }
        options
            .why_not(self.why_not)
            .lenient(self.inputs.shapes.lenient)
    }
}
