//! The groups of flags that several commands share and that only set [`Options`].
//!
//! Each group has an `apply` method, which adds what its flags say to the options.

use kleene::{Engine, Mode, Options, Semantics};

/// The names of the semantics, as the help text lists them.
pub(super) const SEMANTICS_NAMES: &str = "kripke-kleene (kk), well-founded (wf), greatest, stable, \
    supported, level-stable, partial-stable or partial-supported";

/// The flag of the commands that use one semantics.
#[derive(clap::Args)]
pub(super) struct SemanticsFlag {
    #[arg(
        long,
        value_name = "NAME",
        help = format!("{SEMANTICS_NAMES} [default: greatest; stable for `models`]")
    )]
    semantics: Option<Semantics>,
}

impl SemanticsFlag {
    /// Leaves the default to the library, which counts the targets that only support themselves
    /// when no semantics is chosen.
    pub fn apply(&self, options: Options) -> Options {
        match self.semantics {
            Some(semantics) => options.semantics(semantics),
            None => options,
        }
    }
}

/// The flag of the commands that give one verdict.
#[derive(clap::Args)]
pub(super) struct ModeFlag {
    /// cautious: every target is true in every model; brave: one model lets all targets hold
    #[arg(long = "mode", value_name = "MODE", default_value = "cautious")]
    pub chosen: Mode,
}

/// The flags that say how the models are found, and whether they are checked.
#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub(super) struct EngineFlags {
    /// fast or reference; the reference engine computes from the definitions and refuses large
    /// problems
    #[arg(long, value_name = "ENGINE", default_value = Engine::default().name())]
    engine: Engine,
    /// Check every model behind the answer against the definitions; exit status 2 if one fails
    #[arg(long)]
    verify: bool,
}

impl EngineFlags {
    pub fn apply(&self, options: Options) -> Options {
        options.engine(self.engine).verify(self.verify)
    }
}

/// The flags that say which targets are checked, and which of their results break conformance.
#[derive(clap::Args)]
#[command(next_help_heading = "Targets")]
pub(super) struct TargetFlags {
    /// Check only this node; repeatable
    #[arg(long, value_name = "NODE")]
    focus: Vec<String>,
    /// Check only this shape; repeatable. With --focus, checks those nodes whatever the targets say
    #[arg(long, value_name = "SHAPE")]
    shape: Vec<String>,
    #[command(flatten)]
    severities: SeverityFlags,
}

/// The flags that say which results do not break conformance.
#[derive(clap::Args)]
pub(super) struct SeverityFlags {
    /// Results of severity sh:Warning or sh:Info do not break conformance
    #[arg(long, alias = "allow-warning")]
    allow_warnings: bool,
    /// Results of severity sh:Info do not break conformance
    #[arg(long, alias = "allow-infos")]
    allow_info: bool,
}

impl TargetFlags {
    pub fn apply(&self, mut options: Options) -> Options {
        for node in &self.focus {
            options = options.node(node);
        }
        for shape in &self.shape {
            options = options.shape(shape);
        }
        self.severities.apply(options)
    }

    /// Whether only some of the targets are to be checked.
    pub fn are_confined(&self) -> bool {
        !self.focus.is_empty() || !self.shape.is_empty()
    }
}

impl SeverityFlags {
    pub fn apply(&self, options: Options) -> Options {
        options
            .allow_warnings(self.allow_warnings)
            .allow_info(self.allow_info)
    }
}
