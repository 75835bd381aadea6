//! The three truth values and Kleene's tables (Jakubowski, Table 3.1).
//!
//! These are the rows of the table that pass a u on. It arises only in the row for `hasShape`,
//! which is `Pair::value`. The other rows (⊤, `hasValue`, `eq`, `disj` and `closed`) read only the
//! graph, and enter as `Truth::from(bool)`.

use std::{fmt, ops::Not};

/// A truth value. The derived order is the truth order f ≤t u ≤t t of section 3.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Truth {
    /// f: neither certainly nor possibly true.
    False,
    /// u: possibly true, but not certainly.
    Unknown,
    /// t: certainly true.
    True,
}

impl Truth {
    /// φ₁ ∧ φ₂ is the minimum in the truth order (Table 3.1).
    #[must_use]
    pub fn and(self, other: Truth) -> Truth {
        self.min(other)
    }

    /// φ₁ ∨ φ₂ is the maximum in the truth order (Table 3.1).
    #[must_use]
    pub fn or(self, other: Truth) -> Truth {
        self.max(other)
    }

    /// ≥k is t when at least `k` of the values are t, f when fewer than `k` are t or u, and u
    /// otherwise (Table 3.1).
    ///
    /// In the case for f the table prints "≥ t" where "≥ u" is meant. As printed, ≥k would never
    /// be u, and Ψ_D would not be monotone in precision as Theorem 3.1 says it is.
    pub fn at_least(k: usize, values: impl IntoIterator<Item = Truth>) -> Truth {
        let mut certain = 0;
        let mut possible = 0;
        for value in values {
            certain += usize::from(value == Truth::True);
            possible += usize::from(value != Truth::False);
        }
        Truth::between(certain >= k, possible >= k)
    }

    /// This value, or its negation when `negate` is set.
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Truth {
        if negate { !self } else { self }
    }

    /// The value of something that is, or is not, certainly true and possibly true.
    pub(crate) fn between(certain: bool, possible: bool) -> Truth {
        match (certain, possible) {
            (true, _) => Truth::True,
            (false, true) => Truth::Unknown,
            (false, false) => Truth::False,
        }
    }
}

/// ¬ swaps t and f, and leaves u (section 3.2).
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
