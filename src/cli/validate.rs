//! `kleene validate` says whether the data conforms, and reports the results where it does not.
//!
//! Its exit status is the verdict. With `--changes` it validates twice, after and before an update,
//! and writes the difference; the verdict is then that of the data after the update.

use super::error::{Error, ExitStatus, Result};
use super::inputs::InputFlags;
use super::options::{EngineFlags, ModeFlag, SemanticsFlag, TargetFlags};
use super::output::{GRAPH_FORMATS, OutputFlags};
use super::session::Session;
use super::update::{AfterFlags, UpdatedInputs};
use kleene::{Format, Options, Report};

/// Does the data conform, and where not?
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene validate -s shapes.ttl data.ttl --semantics well-founded"
)]
pub(super) struct Args {
    #[command(flatten)]
    semantics: SemanticsFlag,
    #[command(flatten)]
    mode: ModeFlag,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    targets: TargetFlags,
    #[command(flatten)]
    after: AfterFlags,
    /// Say which results the update brings and which it repairs
    #[arg(long, requires = "after", conflicts_with = "max_results")]
    changes: bool,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    output: OutputFlags,
    /// Report at most this many results; 0 reports all, in a terminal too
    #[arg(long, value_name = "N")]
    max_results: Option<usize>,
    /// Add each result's root cause: sh:detail in a report graph, "cause" in JSON
    #[arg(long)]
    details: bool,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        self.check_output()?;
        let UpdatedInputs { after, before } =
            self.after
                .read_inputs(session, &self.inputs, self.changes)?;
        let options = self.options(session);
        let report = after.schema.validate(after.data(), &options)?;
        session.warn(report.warnings());
        if let Some(before) = before {
            let earlier = before.schema.validate(before.data(), &options)?;
            self.output
                .write(session, &report.changes_since(&earlier))?;
        } else {
            self.output.write(session, &report)?;
        }
        session.warn_if_no_model(report.semantics(), report.describe_odd_cycle());
        note_self_support(session, &report);
        Ok(ExitStatus::of_verdict(report.conforms()))
    }

    /// Checks the output flags. A report has more formats than the changes between two have.
    fn check_output(&self) -> Result<()> {
        let mut formats = GRAPH_FORMATS.to_vec();
        formats.extend([Format::Json, Format::Sarif, Format::Html]);
        self.output
            .check(&formats, &self.after.paths(&self.inputs))?;
        let format = self.output.format();
        if self.changes && !matches!(format, Format::Human | Format::Json) {
            return Err(Error::usage(format!(
                "--changes has no format {}: use human or json",
                format.name()
            )));
        }
        Ok(())
    }

    fn options(&self, session: &Session) -> Options {
        let mut options = self.inputs.options(session);
        options = self.engine.apply(options);
        options = self.semantics.apply(options);
        options = self.targets.apply(options);
        if let Some(limit) = self.max_results {
            options = options.limit(limit);
        }
        // The formats that a person reads show root causes without being asked.
        let format = self.output.format();
        let is_for_people = matches!(format, Format::Human | Format::Sarif | Format::Html);
        options
            .mode(self.mode.chosen)
            .root_causes(self.details || is_for_people)
            .picture(format == Format::Html)
    }
}

/// Notes the targets that the default semantics accepts and that `well-founded` would reject.
fn note_self_support(session: &Session, report: &Report) {
    let count = report.self_supporting();
    let (targets_hold, themselves, them) = match count {
        0 => return,
        1 => ("target holds", "itself", "it"),
        _ => ("targets hold", "themselves", "them"),
    };
    let note = format!(
        "{count} {targets_hold} only by supporting {themselves} through a cycle; \
         well-founded rejects {them}, and `kleene compare` shows {them}"
    );
    session.say("note", &note);
}
