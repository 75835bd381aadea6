//! `kleene convert`

use super::Session;
use super::inputs::{Shapes, check_stdin};
use super::output::{GRAPH_FORMATS, Output};
use super::update::{After, rewritten};
use crate::base::error::Result;
use crate::{ErrorKind, Format, Language};

/// The same schema in another language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kleene convert -s shapes.ttl --to logic")]
pub(super) struct Args {
    /// The language to write [default with --after: shacl where Core can say it, else logic]
    #[arg(long, value_name = "LANGUAGE", required_unless_present = "after")]
    to: Option<To>,
    #[command(flatten)]
    shapes: Shapes,
    #[command(flatten)]
    after: After,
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
        let paths: Vec<_> = self
            .shapes
            .paths()
            .into_iter()
            .chain(&self.after.after)
            .collect();
        let format = self.output.check(&GRAPH_FORMATS, &paths)?;
        check_stdin(&paths)?;
        let mut schema = self.shapes.read(session)?;
        if let Some(update) = self.after.read(&self.shapes)? {
            schema = rewritten(session, &schema, &update)?;
        }
        let languages = [
            Language::Shacl,
            Language::Logic,
            Language::Sparql,
            Language::FragmentSparql,
        ];
        let conversion =
            match schema.convert(self.to.map_or(Language::Shacl, |to| languages[to as usize])) {
                Err(reason)
                    if self.to.is_none()
                        && format == Format::Human
                        && reason.kind() == ErrorKind::Unsupported =>
                {
                    session.say(
                        "note",
                        &format!("{reason}, so the schema is written in the logic notation"),
                    );
                    schema.convert(Language::Logic)?
                }
                outcome => outcome?,
            };
        session.warn(conversion.warnings());
        self.output.write(session, &conversion).map(|()| 0)
    }
}
