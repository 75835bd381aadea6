//! `kleene validate`

use super::inputs::{Inputs, Scope};
use super::output::{GRAPH_FORMATS, Output};
use super::update::After;
use super::{Choice, Session};
use crate::base::error::{Result, fail};
use crate::base::words::plural;
use crate::{Format, Mode, Report};

/// Does the data conform, and where not?
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene validate -s shapes.ttl data.ttl --semantics well-founded"
)]
pub(super) struct Args {
    #[command(flatten)]
    choice: Choice,
    /// cautious: every target is true in every model; brave: one model lets all targets hold
    #[arg(long, value_name = "MODE", default_value = "cautious")]
    mode: Mode,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    after: After,
    /// Say which results the update brings and which it repairs
    #[arg(long, requires = "after", conflicts_with = "max_results")]
    changes: bool,
    #[command(flatten)]
    output: Output,
    /// Report at most this many results; 0 reports all, in a terminal too
    #[arg(long, value_name = "N")]
    max_results: Option<usize>,
    /// Add each result's root cause: sh:detail in a report graph, "cause" in JSON
    #[arg(long)]
    details: bool,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<u8> {
        let formats = [
            &GRAPH_FORMATS[..],
            &[Format::Json, Format::Sarif, Format::Html],
        ]
        .concat();
        let format = self
            .output
            .check(&formats, &self.after.paths(&self.inputs))?;
        if self.changes && !matches!(format, Format::Human | Format::Json) {
            fail!(
                Usage,
                "--changes has no format {}: use human or json",
                format.name()
            );
        }
        let ((schema, loaded), before) =
            self.after.settings(session, &self.inputs, self.changes)?;
        let options = self
            .scope
            .apply(self.choice.apply(self.inputs.options(session)))
            .mode(self.mode);
        let options = options
            .root_causes(
                self.details || matches!(format, Format::Human | Format::Sarif | Format::Html),
            )
            .picture(format == Format::Html);
        let options = self
            .max_results
            .into_iter()
            .fold(options, crate::Options::limit);
        let report = schema.validate(loaded.data(), &options)?;
        session.warn(report.warnings());
        match before
            .map(|(schema, loaded)| schema.validate(loaded.data(), &options))
            .transpose()?
        {
            Some(before) => self.output.write(session, &report.changes_since(&before))?,
            None => self.output.write(session, &report)?,
        }
        notes(session, &report);
        Ok(u8::from(!report.conforms()))
    }
}

fn notes(session: &Session, report: &Report) {
    if let Some(cycle) = report
        .odd_cycle
        .as_ref()
        .map(|cycle| crate::render::odd_cycle(&report.nodes, cycle))
    {
        session.say(
            "warning",
            &format!(
                "there is no model under {}, because of the odd cycle {cycle}",
                report.semantics().name()
            ),
        );
    }
    let (verb, itself, them) = if report.self_supporting() == 1 {
        ("holds", "itself", "it")
    } else {
        ("hold", "themselves", "them")
    };
    if report.self_supporting() > 0 {
        let targets = plural(report.self_supporting(), "target");
        let note = format!(
            "{targets} {verb} only by supporting {itself} through a cycle; well-founded rejects {them}, and `kleene compare` shows {them}"
        );
        session.say("note", &note);
    }
}
