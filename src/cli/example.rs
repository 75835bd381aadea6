//! `kleene example` makes up data with a node of some shape, or data that breaks one constraint of it.

use super::error::{ExitStatus, Result};
use super::inputs::{ShapeFlags, check_stdin_is_named_once};
use super::output::{GRAPH_FORMATS, OutputFlags};
use super::search::SearchFlags;
use super::session::Session;
use kleene::{Format, Outcome};

/// The formats that can hold several graphs, each after a comment or in a list.
const VIOLATING_FORMATS: [Format; 4] = [
    Format::Human,
    Format::Turtle,
    Format::NTriples,
    Format::Json,
];

/// What does conforming data look like?
#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 1 if there is no such graph, and 3 if that is undecided.\n\n\
        Example:\n  kleene example -s shapes.ttl --shape ex:Person --realistic"
)]
pub(super) struct Args {
    /// The shape that a node of the graph is to have
    #[arg(long, value_name = "SHAPE")]
    shape: String,
    /// Give a graph for each constraint of the shape, which breaks that constraint alone
    #[arg(long)]
    violating: bool,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    shapes: ShapeFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        let formats = if self.violating {
            VIOLATING_FORMATS.to_vec()
        } else {
            [&GRAPH_FORMATS[..], &[Format::Json]].concat()
        };
        self.output.check(&formats, &self.shapes.paths())?;
        check_stdin_is_named_once(&self.shapes.paths())?;
        let schema = self.shapes.read(session)?;
        let options = self.search.options(session).shape(&self.shape);
        if self.violating {
            let all = schema.violations(&options)?;
            if all.violations().is_empty() {
                session.say("note", "the shape has no constraint that could be broken");
            }
            self.output.write(session, &all)?;
            let outcomes: Vec<&Outcome> = all.violations().iter().map(|it| &it.outcome).collect();
            return Ok(status_of(&outcomes));
        }
        let example = schema.example(&options)?;
        // These syntaxes have no comments to say why there is no graph, and the empty one would mislead.
        let has_comments = !matches!(self.output.format(), Format::JsonLd | Format::RdfXml);
        if has_comments || example.outcome().witness().is_some() {
            self.output.write(session, &example)?;
        } else {
            for line in example.to_string().lines() {
                session.say("note", line.trim_start_matches("# "));
            }
        }
        Ok(status_of(&[example.outcome()]))
    }
}

/// Success if any graph was found, and else whether it is known that there is none.
fn status_of(outcomes: &[&Outcome]) -> ExitStatus {
    if outcomes.iter().any(|it| it.witness().is_some()) {
        ExitStatus::Success
    } else if outcomes
        .iter()
        .any(|it| matches!(it, Outcome::Undecided(_)))
    {
        ExitStatus::Undecided
    } else {
        ExitStatus::DoesNotConform
    }
}
