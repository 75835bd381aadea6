//! `kleene convert`

use super::Session;
use super::inputs::Shapes;
use super::output::{GRAPH_FORMATS, Output};
use crate::Language;
use crate::error::Result;

/// The same schema in another language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kleene convert -s shapes.ttl --to logic")]
pub(super) struct Args {
    /// The language to write
    #[arg(long, value_name = "LANGUAGE")]
    to: To,
    #[command(flatten)]
    shapes: Shapes,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum To {
    /// A shapes graph
    Shacl,
    /// Kleene's logic notation
    Logic,
    /// A SELECT query for the (shape, node) pairs that fail
    Sparql,
    /// A CONSTRUCT query for the fragment
    FragmentSparql,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<u8> {
        self.output.check(&GRAPH_FORMATS, &self.shapes.paths())?;
        let language =
            [Language::Shacl, Language::Logic, Language::Sparql, Language::FragmentSparql][self.to as usize];
        let conversion = self.shapes.read(session)?.convert(language)?;
        session.warn(conversion.warnings());
        self.output.write(session, &conversion).map(|()| 0)
    }
}
