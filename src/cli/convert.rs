//! `kleene convert` writes a schema as SHACL, in the logic notation, or as a SPARQL query.
//!
//! With `--after` it writes the schema that an update rewrites it to. It reads no data.

use super::error::{ExitStatus, Result};
use super::inputs::{ShapeFlags, check_stdin_is_named_once};
use super::output::{GRAPH_FORMATS, OutputFlags};
use super::session::Session;
use super::update::AfterFlags;
use kleene::{Conversion, ErrorKind, Format, Language, Schema};

/// The same schema in another language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kleene convert -s shapes.ttl --to logic")]
pub(super) struct Args {
    /// The language to write [default with --after: shacl where Core can say it, else logic]
    #[arg(long, value_name = "LANGUAGE", required_unless_present = "after")]
    to: Option<TargetLanguage>,
    #[command(flatten)]
    shapes: ShapeFlags,
    #[command(flatten)]
    after: AfterFlags,
    #[command(flatten)]
    output: OutputFlags,
}

/// The values of `--to`. It mirrors [`Language`], which knows nothing of clap.
#[derive(Clone, Copy, clap::ValueEnum)]
enum TargetLanguage {
    /// A shapes graph
    Shacl,
    /// Kleene's logic notation
    Logic,
    /// A SELECT query for the (shape, node) pairs that fail
    Sparql,
    /// A CONSTRUCT query for the fragment
    FragmentSparql,
}

impl TargetLanguage {
    fn language(self) -> Language {
        match self {
            TargetLanguage::Shacl => Language::Shacl,
            TargetLanguage::Logic => Language::Logic,
            TargetLanguage::Sparql => Language::Sparql,
            TargetLanguage::FragmentSparql => Language::FragmentSparql,
        }
    }
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        let mut paths = self.shapes.paths();
        paths.extend(&self.after.after);
        self.output.check(&GRAPH_FORMATS, &paths)?;
        check_stdin_is_named_once(&paths)?;

        let schema = self.shapes.read(session)?;
        let schema = self.after.rewrite(session, &self.shapes, schema)?;
        let conversion = match self.to {
            Some(to) => schema.convert(to.language())?,
            None => self.convert_to_shacl_or_logic(session, &schema)?,
        };
        session.warn(conversion.warnings());
        self.output.write(session, &conversion)?;
        Ok(ExitStatus::Success)
    }

    /// Converts to SHACL, or to the notation if SHACL cannot express the schema. The notation is no
    /// graph, so there is nothing to fall back on if `-f` asks for an RDF syntax.
    fn convert_to_shacl_or_logic(
        &self,
        session: &Session,
        schema: &Schema,
    ) -> Result<Conversion, kleene::Error> {
        let accepts_text = self.output.format() == Format::Human;
        match schema.convert(Language::Shacl) {
            Err(reason) if accepts_text && reason.kind() == ErrorKind::Unsupported => {
                let conversion = schema.convert(Language::Logic)?;
                let note = format!("{reason}, so the schema is written in the logic notation");
                session.say("note", &note);
                Ok(conversion)
            }
            outcome => outcome,
        }
    }
}
