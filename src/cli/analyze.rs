//! `kleene analyze`

use super::Session;
use super::inputs::Shapes;
use super::output::Output;
use crate::Format;
use crate::base::error::Result;

/// Where is the recursion, of what class, and what will it cost?
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kleene analyze -s shapes.ttl -f dot -o dependencies.dot")]
pub(super) struct Args {
    #[command(flatten)]
    shapes: Shapes,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<u8> {
        self.output.check(
            &[Format::Human, Format::Json, Format::Dot],
            &self.shapes.paths(),
        )?;
        self.output
            .write(session, &self.shapes.read(session)?.analyze())
            .map(|()| 0)
    }
}
