//! The `kleene` command: it parses the arguments, runs one command, and gives an exit status.
//!
//! Each command has a file with its flags and a `run` method. The flags that several commands share
//! are in `inputs`, `options`, `search`, `update` and `output`. Standard output carries only the answer, and
//! all else goes to standard error through a [`Session`].
//!
//! This module uses nothing but the library's public API, so whatever the command can do, another
//! program can do too. Its files therefore import from `kleene::` and `super::`, and
//! `tests/cli_is_public.rs` proves it by compiling them as part of another crate.
//!
//! clap makes the help text from the doc comments of the commands and of the fields that are flags.

mod analyze;
mod apply;
mod compare;
mod convert;
mod diff;
mod error;
mod example;
mod explain;
mod fragment;
mod infer;
mod inputs;
mod manual;
mod models;
mod options;
mod output;
mod saves;
mod search;
mod session;
mod update;
mod validate;
mod watch;

use clap::Parser;
use error::{ExitStatus, Result};
use session::Session;
use std::ffi::OsString;

/// The stack of each worker thread. It is as large as a main thread's usually is, because the
/// command runs on a worker, and rayon's default is smaller.
const STACK_BYTES: usize = 8 << 20;

const AFTER_HELP: &str =
    "Exit status: 0 conforms or done, 1 does not conform, 2 could not run, 3 undecided within --timeout.

Example:
  kleene validate -s shapes.ttl data.ttl";

/// A SHACL engine that gives recursive shapes a meaning
#[derive(Parser)]
#[command(name = "kleene", bin_name = "kleene", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Number of threads [default: all cores]
    #[arg(
        long,
        global = true,
        value_name = "N",
        value_parser = clap::value_parser!(u16).range(1..=1024),
        help_heading = "General"
    )]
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
    Infer(infer::Args),
    Diff(diff::Args),
    Example(example::Args),
    Watch(watch::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Runs the `kleene` command, whose own name comes first in `arguments`, and gives its exit status.
pub fn run_command_line(arguments: impl IntoIterator<Item: Into<OsString> + Clone>) -> u8 {
    let status = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.run(),
        Err(usage) => print_usage(&usage),
    };
    status.code()
}

/// Prints what clap has to say instead of running a command. That is an error in the arguments, or
/// the answer to `--help` or `--version`, which clap also returns as an error.
fn print_usage(usage: &clap::Error) -> ExitStatus {
    if usage.print().is_err() || usage.use_stderr() {
        ExitStatus::CouldNotRun
    } else {
        ExitStatus::Success
    }
}

impl Cli {
    /// Runs the command, and then prints the timings and the error, if there are any.
    fn run(&self) -> ExitStatus {
        let session = Session::start();
        let outcome = self.run_in_own_pool(&session);
        session.stop_progress();
        if self.timings {
            session.print_timings();
        }
        outcome.unwrap_or_else(|error| {
            session.say("error", &error.to_string());
            error.exit_status()
        })
    }

    /// Runs the command on a thread pool of its own. rayon's global pool can be set up only once,
    /// and belongs to the program that calls us.
    fn run_in_own_pool(&self, session: &Session) -> Result<ExitStatus> {
        // To rayon, 0 threads means one for each core.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, usize::from))
            .stack_size(STACK_BYTES)
            .build()?;
        pool.install(|| match &self.command {
            Command::Validate(args) => args.run(session),
            Command::Compare(args) => args.run(session),
            Command::Models(args) => args.run(session),
            Command::Analyze(args) => args.run(session),
            Command::Explain(args) => args.run(session),
            Command::Fragment(args) => args.run(session),
            Command::Convert(args) => args.run(session),
            Command::Apply(args) => args.run(session),
            Command::Infer(args) => args.run(session),
            Command::Diff(args) => args.run(session),
            Command::Example(args) => args.run(session),
            Command::Watch(args) => args.run(session),
            Command::Completions(args) => args.run(session),
            Command::Man(args) => args.run(session),
        })
    }
}
