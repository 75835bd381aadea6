//! The flags of the commands that search for graphs.

use super::inputs::parse_seconds;
use super::options::{ModeFlag, SemanticsFlag, SeverityFlags};
use super::session::Session;
use kleene::Options;
use std::time::Duration;

/// The flags that say which graphs are looked for.
#[derive(clap::Args)]
#[command(next_help_heading = "Search for graphs")]
pub(super) struct SizeFlags {
    /// Search graphs of up to this many nodes [default: 6, or as many as the shapes' counts and
    /// constants need]
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
    /// Give graphs as a person would write them, and not those with the fewest nodes
    #[arg(long)]
    realistic: bool,
}

impl SizeFlags {
    pub fn are_given(&self) -> bool {
        self.max_nodes.is_some() || self.realistic
    }

    pub fn apply(&self, mut options: Options) -> Options {
        if let Some(max_nodes) = self.max_nodes {
            options = options.max_nodes(max_nodes);
        }
        options.realistic(self.realistic)
    }
}

/// The flags of a search under one semantics and mode.
#[derive(clap::Args)]
pub(super) struct SearchFlags {
    #[command(flatten)]
    semantics: SemanticsFlag,
    #[command(flatten)]
    mode: ModeFlag,
    #[command(flatten)]
    severities: SeverityFlags,
    #[command(flatten)]
    size: SizeFlags,
    /// Give up search after this long. Without it, a question that proves hard is left undecided
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "General")]
    timeout: Option<Duration>,
}

impl SearchFlags {
    pub fn options(&self, session: &Session) -> Options {
        let mut options = Options::new()
            .monitor(&session.monitor)
            .mode(self.mode.chosen);
        if let Some(timeout) = self.timeout {
            options = options.timeout(timeout);
        }
        options = self.semantics.apply(options);
        options = self.severities.apply(options);
        self.size.apply(options)
    }
}
