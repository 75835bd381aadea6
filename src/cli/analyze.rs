//! `kleene analyze` describes the recursion in a schema. It reads no data.

use super::error::{ExitStatus, Result};
use super::inputs::ShapeFlags;
use super::output::OutputFlags;
use super::session::Session;
use kleene::Format;

const FORMATS: [Format; 3] = [Format::Human, Format::Json, Format::Dot];

/// Where is the recursion, of what class, and what will it cost?
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kleene analyze -s shapes.ttl -f dot -o dependencies.dot")]
pub(super) struct Args {
    #[command(flatten)]
    shapes: ShapeFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        self.output.check(&FORMATS, &self.shapes.paths())?;
        let schema = self.shapes.read(session)?;
        self.output.write(session, &schema.analyze())?;
        Ok(ExitStatus::Success)
    }
}
