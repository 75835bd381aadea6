//! `kleene compare`

use super::inputs::{Inputs, Scope};
use super::output::Output;
use super::update::After;
use super::{SEMANTICS_HELP, Session};
use crate::base::error::Result;
use crate::{Format, Options, Semantics};

/// On what do the semantics disagree?
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kleene compare -s shapes.ttl data.ttl --semantics wf,stable")]
pub(super) struct Args {
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = names,
        help = format!("`all`, or a comma-separated list of {SEMANTICS_HELP} [default: the first five]"))]
    semantics: Vec<Names>,
    /// Show every IRI-named shape at every named node, not only the disputed targets
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    after: After,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone)]
struct Names(Vec<Semantics>);

fn names(name: &str) -> Result<Names> {
    Ok(Names(if name == "all" {
        Semantics::ALL.to_vec()
    } else {
        vec![name.trim().parse()?]
    }))
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<u8> {
        let formats = [Format::Human, Format::Json, Format::Html];
        let format = self
            .output
            .check(&formats, &self.after.paths(&self.inputs))?;
        let ((schema, loaded), _) = self.after.settings(session, &self.inputs, false)?;
        let options = self
            .scope
            .apply(self.inputs.options(session))
            .all_rows(self.all);
        let options = options.picture(format == Format::Html);
        let options = self
            .semantics
            .iter()
            .flat_map(|names| &names.0)
            .copied()
            .fold(options, Options::semantics);
        let comparison = schema.compare(loaded.data(), &options)?;
        session.warn(comparison.warnings());
        self.output.write(session, &comparison).map(|()| 0)
    }
}
