//! `kleene completions` and `kleene man`

use super::output::Output;
use super::{Cli, Session};
use crate::base::error::{Result, fail};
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
    pub fn run(&self, session: &Session) -> Result<u8> {
        // The generator panics if it cannot write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "kleene", &mut script);
        Output::default()
            .write_with(session, |out| Ok(out.write_all(&script)?))
            .map(|()| 0)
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
    pub fn run(&self, session: &Session) -> Result<u8> {
        let mut root = Cli::command();
        root.build();
        let Some(page) = self
            .command
            .as_ref()
            .map_or(Some(&root), |name| root.find_subcommand(name))
        else {
            fail!(
                Usage,
                "there is no command {}",
                self.command.as_deref().unwrap_or_default()
            );
        };
        Output::default()
            .write_with(session, |out| {
                Ok(clap_mangen::Man::new(page.clone()).render(out)?)
            })
            .map(|()| 0)
    }
}
