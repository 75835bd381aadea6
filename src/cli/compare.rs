//! `kleene compare` validates under several semantics and shows where they disagree. Without data, it
//! searches for graphs on which they would.
//!
//! It has no one verdict, so its exit status does not say whether the data conforms.

use super::error::{Error, ExitStatus, Result};
use super::inputs::{InputFlags, check_stdin_is_named_once};
use super::options::{EngineFlags, SEMANTICS_NAMES, TargetFlags};
use super::output::OutputFlags;
use super::search::SizeFlags;
use super::session::Session;
use super::update::AfterFlags;
use kleene::{Format, Options, Semantics};

const FORMATS: [Format; 3] = [Format::Human, Format::Json, Format::Html];

/// On what do the semantics disagree? Without data: on what data would they?
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  kleene compare -s shapes.ttl data.ttl --semantics wf,stable\n  kleene compare -s shapes.ttl"
)]
pub(super) struct Args {
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        value_parser = parse_semantics,
        help = format!(
            "`all`, or a comma-separated list of {SEMANTICS_NAMES} [default: the first five]"
        )
    )]
    semantics: Vec<NamedSemantics>,
    /// Show every IRI-named shape at every named node, not only the disputed targets
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    targets: TargetFlags,
    #[command(flatten)]
    size: SizeFlags,
    #[command(flatten)]
    after: AfterFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    output: OutputFlags,
}

/// What one item of `--semantics` stands for: one semantics, or all eight.
#[derive(Clone)]
struct NamedSemantics(Vec<Semantics>);

fn parse_semantics(name: &str) -> Result<NamedSemantics, kleene::Error> {
    if name == "all" {
        return Ok(NamedSemantics(Semantics::ALL.to_vec()));
    }
    Ok(NamedSemantics(vec![name.trim().parse()?]))
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        self.output
            .check(&FORMATS, &self.after.paths(&self.inputs))?;
        if self.inputs.has_only_shapes() {
            return self.search(session);
        }
        if self.size.are_given() {
            return Err(Error::usage(
                "--max-nodes and --realistic are for a comparison with -s and without data",
            ));
        }
        let inputs = self.after.read_inputs(session, &self.inputs, false)?.after;
        let comparison = inputs
            .schema
            .compare(inputs.data(), &self.options(session))?;
        session.warn(comparison.warnings());
        self.output.write(session, &comparison)?;
        Ok(ExitStatus::Success)
    }

    /// Looks for the graphs on which the semantics disagree.
    fn search(&self, session: &Session) -> Result<ExitStatus> {
        if self.all || self.targets.are_confined() {
            return Err(Error::usage("--all, --focus and --shape need data"));
        }
        check_stdin_is_named_once(&self.after.paths(&self.inputs))?;
        let schema = self.inputs.shapes.read(session)?;
        let schema = self.after.rewrite(session, &self.inputs.shapes, schema)?;
        let separation = schema.separate(&self.size.apply(self.options(session)))?;
        self.output.write(session, &separation)?;
        Ok(if separation.has_timed_out() {
            ExitStatus::Undecided
        } else {
            ExitStatus::Success
        })
    }

    fn options(&self, session: &Session) -> Options {
        let mut options = self.inputs.options(session);
        options = self.engine.apply(options);
        options = self.targets.apply(options);
        for NamedSemantics(named) in &self.semantics {
            for &semantics in named {
                options = options.semantics(semantics);
            }
        }
        options
            .all_rows(self.all)
            .picture(self.output.format() == Format::Html)
    }
}
