//! `kleene fragment`

use super::inputs::Inputs;
use super::output::{GRAPH_FORMATS, Output};
use super::{Choice, Session};
use crate::base::error::Result;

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
    choice: Choice,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<u8> {
        self.output.check(&GRAPH_FORMATS, &self.inputs.paths())?;
        let (schema, loaded) = self.inputs.read(session)?;
        let options = self
            .choice
            .apply(self.inputs.options(session))
            .why_not(self.why_not);
        let options = self
            .shape
            .iter()
            .fold(options, |options, shape| options.shape(shape));
        let options = self
            .node
            .iter()
            .fold(options, |options, node| options.node(node));
        let fragment =
            schema.fragment(loaded.data(), &options.lenient(self.inputs.shapes.lenient))?;
        session.warn(fragment.warnings());
        self.output.write(session, &fragment).map(|()| 0)
    }
}
