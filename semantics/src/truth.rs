//! The three truth values and Kleene's tables.

use std::{fmt, ops::Not};

/// A truth value. The derived order is the truth order, so ∧ is `min` and ∨ is `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Truth {
    /// f
    False,
    /// u
    Unknown,
    /// t
    True,
}

impl Truth {
    /// The value of "at least `k` of these": true when `k` are true, false when fewer could be.
    pub fn at_least(k: usize, values: impl IntoIterator<Item = Truth>) -> Truth {
        let (mut certain, mut possible) = (0, 0);
        for value in values {
            certain += usize::from(value == Truth::True);
            possible += usize::from(value != Truth::False);
        }
        Truth::between(certain >= k, possible >= k)
    }

    pub(crate) fn between(certain: bool, possible: bool) -> Truth {
        match (certain, possible) {
            (true, _) => Truth::True,
            (false, true) => Truth::Unknown,
            (false, false) => Truth::False,
        }
    }

    /// This value, or its negation when `negate` is set.
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Truth {
        if negate { !self } else { self }
    }
}

impl Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match self {
            Truth::False => Truth::True,
            Truth::Unknown => Truth::Unknown,
            Truth::True => Truth::False,
        }
    }
}

impl From<bool> for Truth {
    fn from(value: bool) -> Truth {
        Truth::between(value, value)
    }
}

impl fmt::Display for Truth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Truth::False => "false",
            Truth::Unknown => "unknown",
            Truth::True => "true",
        })
    }
}
