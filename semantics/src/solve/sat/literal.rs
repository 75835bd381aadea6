//! Literals: variables with a sign.

use std::ops::Not;

/// A variable or its negation. The lowest bit is the sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub(super) u32);

impl Lit {
    /// The literal that says that `variable` has `value`.
    pub(super) fn new(variable: usize, value: bool) -> Lit {
        Lit((variable as u32) << 1 | u32::from(!value))
    }

    pub(super) fn variable(self) -> usize {
        self.0 as usize >> 1
    }

    /// The value that this literal gives to its variable.
    pub(super) fn value(self) -> bool {
        self.0 & 1 == 0
    }

    /// Its place in a table that has two entries for each variable.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}
