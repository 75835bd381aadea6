//! Says why a pattern does not compile.
//!
//! Callers must tell a wrong pattern from one that Kleene declines. In SPARQL, a wrong pattern that
//! comes from the data is only a type error, which drops a solution. Treating a declined one in the
//! same way would give a wrong answer without a word.

use crate::base::limits::PATTERN_NESTING;
use std::fmt;

/// What is wrong with a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PatternFault {
    /// None of the dialects that Kleene reads has such a pattern.
    IllFormed(String),
    /// It may be a pattern, but it is past a limit or uses a form that is not evaluated.
    Refused(String),
}

impl fmt::Display for PatternFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (PatternFault::IllFormed(cause) | PatternFault::Refused(cause)) = self;
        f.write_str(cause)
    }
}

/// A bare message stands for an ill-formed pattern, so that a parser can write `.ok_or("…")?`.
impl<T: Into<String>> From<T> for PatternFault {
    fn from(cause: T) -> PatternFault {
        PatternFault::IllFormed(cause.into())
    }
}

/// The result of reading some part of a pattern.
pub(super) type Parsed<T> = Result<T, PatternFault>;

/// Refuses to open a group within `depth` other groups, or a class within `depth` other classes, if
/// that is past the limit.
pub(super) fn check_depth(depth: usize) -> Parsed<()> {
    if depth >= PATTERN_NESTING {
        return Err(PatternFault::Refused(format!(
            "it is nested past the limit of {PATTERN_NESTING} levels"
        )));
    }
    Ok(())
}
