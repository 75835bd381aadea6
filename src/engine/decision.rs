//! What `decide` returns: a verdict, and the grounds that a report describes.

use crate::rdf::Node;
use crate::schema::ShapeId;
use kleene_semantics::{Model, Truth, Witness};

/// A cycle through an odd number of negations, which leaves no model. Each step is a name at a
/// node, with whether it depends on the next through a negation.
pub type OddCycle = Vec<(ShapeId, Node, bool)>;

/// An answer that rests on the models, or the odd cycle that leaves none.
pub type IfModel<T> = Result<T, OddCycle>;

/// The verdict on a problem, in one setting.
pub struct Decision {
    /// Whether the data conforms, in the setting's mode.
    pub conforms: bool,
    /// Whether it conforms bravely, if the work that was done shows that too. A comparison of both
    /// modes then need not ask again.
    pub conforms_bravely: Option<bool>,
    pub grounds: IfModel<Grounds>,
}

/// What the models say of a problem's targets.
pub struct Grounds {
    /// One model. Results are read from it, unless a failure brings a witness.
    pub model: Model,
    /// The targets that fail, tolerated or not, in the order of the problem's targets.
    pub failures: Vec<Failure>,
    /// The value of each target over all models. Brave validation with many models looks at few of
    /// them, and leaves this empty.
    pub target_values: Vec<Truth>,
    /// The same for the problem's probes.
    pub probe_values: Vec<Truth>,
}

/// A target that fails.
pub struct Failure {
    /// Its place among the problem's targets.
    pub target: usize,
    pub status: Status,
    /// Laid over the model, this gives one in which the target fails. Without it, the target fails
    /// in the model as it is.
    pub witness: Option<Witness>,
    /// Whether all its results are of a severity that does not break conformance.
    pub is_tolerated: bool,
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
        match self {
            Status::False => "false",
            Status::Unknown => "unknown",
            Status::Conflict => "conflict",
            Status::NoModel => "no-model",
        }
    }

    /// The status of a failing target with this value over all models.
    pub(super) fn of(value: Truth) -> Status {
        if value == Truth::False {
            Status::False
        } else {
            Status::Unknown
        }
    }
}
