//! Defines the two ways in which an expression can fail to have a value.
//!
//! SPARQL has errors of its own, which a query is meant to survive (SPARQL 1.1, section 17.2).
//! Kleene also has limits. The two must never be confused: the solutions of a constraint are its
//! violations, so a solution that is dropped for a shortcoming of the evaluator is a violation that
//! nobody hears of.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::COMPUTED_BYTES;

/// Why an expression has no value.
#[derive(Debug)]
pub enum Fault {
    /// SPARQL itself says that it is an error, as it does of a wrong type, an unbound variable or a
    /// division by zero. A filter then drops the solution, and BIND leaves its variable unbound.
    Type,
    /// Kleene cannot compute the value, or must not go on. That ends the validation.
    Fatal(Error),
}

impl Fault {
    /// Returns the fatal fault for a value that is past a limit.
    pub fn limit(cause: impl std::fmt::Display) -> Fault {
        Fault::Fatal(Error::new(
            ErrorKind::Limit,
            format_args!("in a SPARQL query, {cause}"),
        ))
    }

    /// Returns the fatal fault for a date or a duration that is valid in XSD, but that the types of
    /// oxsdatatypes cannot hold.
    pub(super) fn time_out_of_range(description: &str) -> Fault {
        Fault::limit(format_args!(
            "{description:.60} is past the range or the precision of dates and durations"
        ))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Fatal(error)
    }
}

/// The result of evaluating an expression.
pub type Outcome<T> = Result<T, Fault>;

/// Turns a type error into `None`, and passes a fatal fault on as an error.
pub fn catch_type_error<T>(outcome: Outcome<T>) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Type) => Ok(None),
        Err(Fault::Fatal(error)) => Err(error),
    }
}

/// Fails if a computed text is past the limit. Each BIND can double a string, so without a limit a
/// short query could fill the memory.
pub fn check_length(text: &str) -> Outcome<()> {
    if text.len() > COMPUTED_BYTES {
        return Err(Fault::limit(format_args!(
            "a string grows past the limit of {} MB",
            COMPUTED_BYTES >> 20
        )));
    }
    Ok(())
}
