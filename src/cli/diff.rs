//! `kleene diff` looks for data that a new version of the shapes, or an update, would break.
//!
//! Its exit status says whether there is such data, so that CI can guard a published schema.

use super::error::{Error, ExitStatus, Result};
use super::inputs::{ShapeFlags, check_stdin_is_named_once};
use super::output::OutputFlags;
use super::search::SearchFlags;
use super::session::Session;
use super::update::AfterFlags;
use kleene::{Format, Outcome, Schema};
use std::path::{Path, PathBuf};

const FORMATS: [Format; 2] = [Format::Human, Format::Json];

/// Can this change of the shapes, or this update, break data that conforms?
#[derive(clap::Args)]
#[command(
    mut_arg("shapes", |it| it.help("Further shapes that both versions have; repeatable")),
    mut_arg("after", |it| it.help("The change is this update of the data; repeatable")),
    after_help = "Exit status: 1 if it can, 3 if that is undecided, and otherwise 0.\n\n\
        Examples:\n  kleene diff old.ttl new.ttl\n  kleene diff shapes.ttl --after update.kleene"
)]
pub(super) struct Args {
    /// The shapes that the data conforms to: a shapes graph, a .kleene file or a directory
    #[arg(value_name = "OLD")]
    old: PathBuf,
    /// The new version. With --after too, the data is updated before it meets these
    #[arg(value_name = "NEW")]
    new: Option<PathBuf>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    shapes: ShapeFlags,
    #[command(flatten)]
    after: AfterFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        if self.new.is_none() && self.after.after.is_empty() {
            return Err(Error::usage(
                "there is no change: give NEW, or --after ACTIONS",
            ));
        }
        let mut paths = self.shapes.paths();
        paths.extend(
            [&self.old]
                .into_iter()
                .chain(&self.new)
                .chain(&self.after.after),
        );
        self.output.check(&FORMATS, &paths)?;
        check_stdin_is_named_once(&paths)?;

        let old = self.read(session, &self.old)?;
        let new = match &self.new {
            Some(path) => self.read(session, path)?,
            None => old.clone(),
        };
        let new = self.after.rewrite(session, &self.shapes, new)?;
        let difference = old.diff(&new, &self.search.options(session))?;
        self.output.write(session, &difference)?;
        Ok(match difference.stricter() {
            Outcome::Found(_) => ExitStatus::DoesNotConform,
            Outcome::Never(_) | Outcome::NoneFound => ExitStatus::Success,
            _ => ExitStatus::Undecided,
        })
    }

    fn read(&self, session: &Session, version: &Path) -> Result<Schema> {
        let mut paths = vec![version.to_owned()];
        paths.extend(self.shapes.shapes.iter().cloned());
        self.shapes.read_from(session, &paths)
    }
}
