//! The value of a shape at a node, as answers give it: a truth value, or that there is no model.

use kleene_semantics::Truth;

/// A shape's value at a node, over all models of a semantics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// False in every model.
    False,
    /// Undefined, or different from model to model.
    Unknown,
    /// True in every model.
    True,
    /// There is no model.
    None,
}

impl Value {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Value::False => "false",
            Value::Unknown => "unknown",
            Value::True => "true",
            Value::None => "none",
        }
    }

    pub(crate) fn of(truth: Truth) -> Value {
        match truth {
            Truth::False => Value::False,
            Truth::Unknown => Value::Unknown,
            Truth::True => Value::True,
        }
    }
}
