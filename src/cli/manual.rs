//! `kleene completions` and `kleene man` describe the command line itself, to a shell and to `man`.
//!
//! Both are generated from clap's definition of the flags, so they cannot fall behind it.

use super::Cli;
use super::error::{Error, ExitStatus, Result};
use super::output::OutputFlags;
use super::session::Session;
use clap::CommandFactory;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene completions bash > ~/.local/share/bash-completion/completions/kleene"
)]
pub(super) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        // The generator panics if it cannot write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "kleene", &mut script);
        OutputFlags::default().write_with(session, |out| Ok(out.write_all(&script)?))?;
        Ok(ExitStatus::Success)
    }
}

/// Print a man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kleene man validate | man -l -")]
pub(super) struct Man {
    /// A command [default: kleene itself]
    command: Option<String>,
}

impl Man {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        // Only a built command has handed its global flags down to its subcommands.
        let mut root = Cli::command();
        root.build();
        let command = match &self.command {
            None => &root,
            Some(name) => root
                .find_subcommand(name)
                .ok_or_else(|| Error::usage(format!("there is no command {name}")))?,
        };
        let page = clap_mangen::Man::new(command.clone());
        OutputFlags::default().write_with(session, |out| Ok(page.render(out)?))?;
        Ok(ExitStatus::Success)
    }
}
