//! The command line: one file for each command, each a thin caller of the library.

mod analyze;
mod apply;
mod compare;
mod convert;
mod explain;
mod fragment;
mod inputs;
mod manual;
mod models;
mod output;
mod session;
mod update;
mod validate;

use crate::{ErrorKind, Semantics};
use clap::Parser;
use session::Session;
use std::ffi::OsString;

const EXIT_STATUS: &str =
    "Exit status: 0 conforms or done, 1 does not conform, 2 could not run, 3 undecided within --timeout.

Example:
  kleene validate -s shapes.ttl data.ttl";

/// A SHACL engine that gives recursive shapes a meaning
#[derive(Parser)]
#[command(name = "kleene", bin_name = "kleene", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    threads: Option<u16>,
    /// Print the time of each phase on standard error
    #[arg(long, global = true, help_heading = "General")]
    timings: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    Validate(validate::Args),
    Compare(compare::Args),
    Models(models::Args),
    Analyze(analyze::Args),
    Explain(explain::Args),
    Fragment(fragment::Args),
    Convert(convert::Args),
    Apply(apply::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Runs the `kleene` command, whose own name comes first in `arguments`, and gives its exit status.
pub fn run_command_line(arguments: impl IntoIterator<Item: Into<OsString> + Clone>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(usage) => {
            return if usage.print().is_err() || usage.use_stderr() {
                2
            } else {
                0
            };
        }
    };
    let session = Session::start();
    let run = || match &cli.command {
        Command::Validate(args) => args.run(&session),
        Command::Compare(args) => args.run(&session),
        Command::Models(args) => args.run(&session),
        Command::Analyze(args) => args.run(&session),
        Command::Explain(args) => args.run(&session),
        Command::Fragment(args) => args.run(&session),
        Command::Convert(args) => args.run(&session),
        Command::Apply(args) => args.run(&session),
        Command::Completions(args) => args.run(&session),
        Command::Man(args) => args.run(&session),
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(cli.threads.map_or(0, usize::from))
        .stack_size(8 << 20)
        .build();
    let outcome = pool
        .map_err(|cause| crate::Error::new(ErrorKind::Io, cause))
        .and_then(|pool| pool.install(run));
    session.end(cli.timings);
    outcome.unwrap_or_else(|error| {
        session.say("error", &error.to_string());
        if error.kind() == ErrorKind::Timeout {
            3
        } else {
            2
        }
    })
}

const SEMANTICS_HELP: &str = "kripke-kleene (kk), well-founded (wf), greatest, stable, supported, level-stable, partial-stable or partial-supported";

/// Options for the commands that use one semantics.
#[derive(clap::Args)]
struct Choice {
    #[arg(long, value_name = "NAME", help = format!("{SEMANTICS_HELP} [default: greatest; stable for `models`]"))]
    semantics: Option<Semantics>,
}

impl Choice {
    fn apply(&self, options: crate::Options) -> crate::Options {
        self.semantics
            .into_iter()
            .fold(options, crate::Options::semantics)
    }
}
