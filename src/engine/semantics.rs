//! The eight semantics and the two modes of validation, by name, with what each asks of grounding
//! and of search. `docs/semantics.md` explains them, and `kleene_semantics::theory` defines them.

use crate::base::error::{Error, Result, fail};
use crate::ground::Request;
use kleene_semantics::{Family, Order};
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
    /// The stable models once each negated sub-formula has a name of its own. These are the stable
    /// models of Andreşel et al. (Jakubowski, Definition 3.5 and Theorem 3.7).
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
        match self {
            Semantics::KripkeKleene => "kripke-kleene",
            Semantics::WellFounded => "well-founded",
            Semantics::Greatest => "greatest",
            Semantics::Stable => "stable",
            Semantics::Supported => "supported",
            Semantics::LevelStable => "level-stable",
            Semantics::PartialStable => "partial-stable",
            Semantics::PartialSupported => "partial-supported",
        }
    }

    /// Whether there is always exactly one model.
    pub fn has_one_model(self) -> bool {
        self.family().is_none()
    }

    /// Whether models are two-valued, so that there may be none.
    pub(crate) fn is_total(self) -> bool {
        matches!(self.family(), Some(Family::Stable | Family::Supported))
    }

    /// Which fixpoints are the models, if there can be several. `level-stable` differs from
    /// `stable` only in how the schema is grounded.
    pub(super) fn family(self) -> Option<Family> {
        match self {
            Semantics::KripkeKleene | Semantics::WellFounded | Semantics::Greatest => None,
            Semantics::Stable | Semantics::LevelStable => Some(Family::Stable),
            Semantics::Supported => Some(Family::Supported),
            Semantics::PartialStable => Some(Family::PartialStable),
            Semantics::PartialSupported => Some(Family::PartialSupported),
        }
    }

    /// The one-model semantics whose model every model of this one refines, on the same circuit.
    ///
    /// For `level-stable` that is the circuit with an atom for each negated sub-formula. Its
    /// well-founded model may be less precise than that of the schema as it was written.
    pub(crate) fn base(self) -> Semantics {
        match self {
            Semantics::Supported | Semantics::PartialSupported => Semantics::KripkeKleene,
            Semantics::Stable | Semantics::LevelStable | Semantics::PartialStable => {
                Semantics::WellFounded
            }
            Semantics::KripkeKleene | Semantics::WellFounded | Semantics::Greatest => self,
        }
    }

    /// The truth order of an atom whose shape may have chosen one. That choice counts under
    /// `well-founded` and `greatest` only.
    pub(crate) fn order(self, chosen: Option<Order>) -> Order {
        match self {
            Semantics::Greatest => chosen.unwrap_or(Order::Greatest),
            Semantics::WellFounded => chosen.unwrap_or(Order::Least),
            _ => Order::Least,
        }
    }

    /// What this semantics needs of grounding. The caller adds the targets and the probes.
    pub(crate) fn request(self) -> Request<'static> {
        Request {
            odd_cycles_everywhere: self.is_total(),
            hide_negations: self == Semantics::LevelStable,
            has_free_cycles: matches!(self, Semantics::Supported | Semantics::PartialSupported),
            ..Request::default()
        }
    }
}

impl FromStr for Semantics {
    type Err = Error;

    /// Reads a name, or the alias `kk` or `wf`.
    fn from_str(name: &str) -> Result<Semantics> {
        match name {
            "kk" => return Ok(Semantics::KripkeKleene),
            "wf" => return Ok(Semantics::WellFounded),
            _ => {}
        }
        if let Some(&found) = Semantics::ALL.iter().find(|known| known.name() == name) {
            return Ok(found);
        }
        let names: Vec<&str> = Semantics::ALL.iter().map(|known| known.name()).collect();
        let names = names.join(", ");
        fail!(Usage, "unknown semantics {name}: use one of {names}")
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
        match self {
            Mode::Cautious => "cautious",
            Mode::Brave => "brave",
        }
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Mode> {
        match name {
            "cautious" => Ok(Mode::Cautious),
            "brave" => Ok(Mode::Brave),
            _ => fail!(Usage, "unknown mode {name}: use cautious or brave"),
        }
    }
}
