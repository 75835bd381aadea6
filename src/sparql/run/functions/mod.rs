//! SPARQL's operators and functions, on the texts of terms.

mod aggregates;
mod calls;
mod casts;
mod comparison;
mod numbers;
mod occasion;
mod strings;
mod times;

pub(super) use aggregates::Accumulator;
pub(super) use calls::call;
pub(super) use casts::{cast, is_castable};
pub(super) use comparison::{Comparison, sort_order};
pub(super) use occasion::Occasion;
pub(super) use strings::{StringLiteral, simple};

use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind};
use crate::base::limits::COMPUTED_BYTES;
use crate::rdf::Text;
use crate::rdf::vocab::{XSD, typed};
use crate::rdf::xsd::{Value, integer_range};
use numbers::Number;

/// Why an expression has no value. The two must never be confused: a solution that is dropped for a shortcoming of
/// ours is a violation that nobody hears of.
#[derive(Debug)]
pub(super) enum Fault {
    /// SPARQL itself says that it is an error. A filter drops the solution, and BIND leaves its variable unbound.
    Type,
    /// It has a value that Kleene cannot compute. That ends the validation.
    Fatal(Error),
}

impl Fault {
    pub fn limit(cause: impl std::fmt::Display) -> Fault {
        Fault::Fatal(Error::new(
            ErrorKind::Limit,
            format_args!("in a SPARQL query, {cause}"),
        ))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Fatal(error)
    }
}

pub(super) type Outcome<T> = Result<T, Fault>;

/// `None` for an error that is the query's.
pub(super) fn settled<T>(outcome: Outcome<T>) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Type) => Ok(None),
        Err(Fault::Fatal(error)) => Err(error),
    }
}

/// Each BIND can double a string, so without a limit a short query could fill the memory.
pub(super) fn check_length(text: &str) -> Outcome<()> {
    if text.len() > COMPUTED_BYTES {
        return Err(Fault::limit(format_args!(
            "a string grows past the limit of {} MB",
            COMPUTED_BYTES >> 20
        )));
    }
    Ok(())
}

pub(super) fn boolean(value: bool) -> String {
    typed(value, "boolean")
}

/// A literal's lexical form and the name of its type, if that is one of XSD's.
fn xsd_literal(term: Text<'_>) -> Option<(&str, &str)> {
    let (lexical, datatype) = term.literal()?;
    Some((lexical, datatype.strip_prefix(XSD)?))
}

fn is_numeric_type(name: &str) -> bool {
    matches!(name, "decimal" | "double" | "float") || integer_range(name).is_some()
}

/// The effective boolean value (SPARQL 1.1, section 17.2.2).
pub(super) fn truth(term: Text<'_>) -> Outcome<bool> {
    if let Ok(string) = StringLiteral::of(term) {
        return Ok(!string.lexical.is_empty());
    }
    xsd_literal(term)
        .filter(|&(_, name)| name == "boolean" || is_numeric_type(name))
        .ok_or(Fault::Type)?;
    Ok(match Value::of(term) {
        Some(Value::Boolean(value)) => value,
        Some(Value::Decimal(_, lexical)) => lexical.contains(|digit| ('1'..='9').contains(&digit)),
        Some(Value::Float(value)) => value != 0.0 && !value.is_nan(),
        Some(Value::Double(value)) => value != 0.0 && !value.is_nan(),
        _ => false,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Arithmetic {
    pub fn apply(self, left: Text<'_>, right: Text<'_>) -> Outcome<String> {
        match Number::of(left) {
            Err(Fault::Type) => times::arithmetic(self, left, right),
            left => Ok(left?.combined(self, Number::of(right)?)?.text()),
        }
    }
}

pub(super) fn unary_plus(term: Text<'_>) -> Outcome<String> {
    match Number::of(term) {
        Err(Fault::Type) => times::signed_duration(term, false),
        number => Ok(number?.text()),
    }
}

pub(super) fn unary_minus(term: Text<'_>) -> Outcome<String> {
    match Number::of(term) {
        Err(Fault::Type) => times::signed_duration(term, true),
        number => Ok(number?.negated().text()),
    }
}
