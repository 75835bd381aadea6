//! Verdicts.

use crate::base::error::{Error, Result, fail};
use kleene_semantics::Truth;
use std::str::FromStr;

/// A meaning for recursive shapes. All agree on schemas without recursion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Semantics {
    /// One model, in which whatever rests on a cycle is unknown.
    KripkeKleene,
    /// One model, in which a cycle cannot support itself.
    WellFounded,
    /// One model, in which a cycle is fine unless something that it reaches is wrong. The default.
    Greatest,
    /// The total models in which all that is true has a derivation.
    Stable,
    /// The total models in which each shape has the value of its definition.
    Supported,
    /// The stable models once each negated sub-formula has a name of its own.
    LevelStable,
    /// The three-valued stable models.
    PartialStable,
    /// The three-valued supported models.
    PartialSupported,
}

impl Semantics {
    /// Every semantics. A comparison takes the first five unless told otherwise.
    pub const ALL: &[Semantics] = &[
        Self::KripkeKleene,
        Self::WellFounded,
        Self::Greatest,
        Self::Stable,
        Self::Supported,
        Self::LevelStable,
        Self::PartialStable,
        Self::PartialSupported,
    ];

    /// The name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        let names = [
            "kripke-kleene",
            "well-founded",
            "greatest",
            "stable",
            "supported",
            "level-stable",
            "partial-stable",
            "partial-supported",
        ];
        names[self as usize]
    }

    /// Whether there is always exactly one model.
    pub fn has_one_model(self) -> bool {
        self <= Semantics::Greatest
    }

    /// Whether models are two-valued, so that there may be none.
    pub(crate) fn is_total(self) -> bool {
        matches!(
            self,
            Semantics::Stable | Semantics::Supported | Semantics::LevelStable
        )
    }
}

impl FromStr for Semantics {
    type Err = Error;

    /// Reads a name, or the alias `kk` or `wf`.
    fn from_str(name: &str) -> Result<Semantics> {
        let full = [("kk", "kripke-kleene"), ("wf", "well-founded")]
            .iter()
            .find(|alias| alias.0 == name)
            .map_or(name, |alias| alias.1);
        let names: Vec<&str> = Semantics::ALL
            .iter()
            .map(|semantics| semantics.name())
            .collect();
        match names.iter().position(|&known| known == full) {
            Some(index) => Ok(Semantics::ALL[index]),
            None => fail!(
                Usage,
                "unknown semantics {name}: use one of {}",
                names.join(", ")
            ),
        }
    }
}

/// How the models decide conformance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Every target is true in every model.
    #[default]
    Cautious,
    /// No target is false in the one model, or all targets are true together in some model.
    Brave,
}

impl Mode {
    /// The name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        ["cautious", "brave"][self as usize]
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Mode> {
        match [Mode::Cautious, Mode::Brave]
            .into_iter()
            .find(|mode| mode.name() == name)
        {
            Some(mode) => Ok(mode),
            None => fail!(Usage, "unknown mode {name}: use cautious or brave"),
        }
    }
}

/// How a result's target fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It fails in every model.
    False,
    /// It is undefined, or fails in some models only.
    Unknown,
    /// It belongs to a minimal set of targets that no one model satisfies together.
    Conflict,
    /// It stands for an atom on the odd cycle that leaves no model.
    NoModel,
}

impl Status {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        ["false", "unknown", "conflict", "no-model"][self as usize]
    }

    pub(crate) fn of(value: Truth) -> Status {
        if value == Truth::False {
            Status::False
        } else {
            Status::Unknown
        }
    }
}

/// Names at nodes, each with whether it depends on the next through a negation.
pub(crate) type OddCycle = Vec<(crate::schema::ShapeId, crate::rdf::Node, bool)>;

/// Which algorithms find the models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Propagation and SAT search.
    #[default]
    Fast,
    /// The definitions.
    Reference,
}

impl Engine {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Fast => "fast",
            Engine::Reference => "reference",
        }
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Engine> {
        match name {
            "fast" => Ok(Engine::Fast),
            "reference" => Ok(Engine::Reference),
            _ => fail!(Usage, "unknown engine {name}: use fast or reference"),
        }
    }
}
