//! Chooses what an arithmetic operator means from the types of its operands (SPARQL 1.1, section
//! 17.3).
//!
//! SPARQL 1.1 defines these operators on numbers alone, but lets an implementation give a meaning
//! to what would be a type error (section 17.3.1). So an operand that is not a number is tried as a
//! date, a time or a duration.

use super::fault::{Fault, Outcome, catch_type_error};
use super::numbers::{Arithmetic, Number};
use super::time_arithmetic;
use crate::base::error::Result;
use crate::rdf::Text;
use crate::rdf::vocab::typed;

/// Applies `+`, `-`, `*` or `/` to two terms.
pub fn arithmetic(operator: Arithmetic, left: Text<'_>, right: Text<'_>) -> Outcome<String> {
    match Number::of(left) {
        Ok(number) => Ok(number.combine(operator, Number::of(right)?)?.text()),
        Err(Fault::Type) => time_arithmetic::combine(operator, left, right),
        Err(fatal) => Err(fatal),
    }
}

/// Applies the unary `+`, which gives the same number or duration in its canonical form.
pub fn unary_plus(term: Text<'_>) -> Outcome<String> {
    match Number::of(term) {
        Ok(number) => Ok(number.text()),
        Err(Fault::Type) => time_arithmetic::canonical_duration(term),
        Err(fatal) => Err(fatal),
    }
}

/// Applies the unary `-` to a number or a duration.
pub fn unary_minus(term: Text<'_>) -> Outcome<String> {
    match Number::of(term) {
        Ok(number) => Ok(number.negated().text()),
        Err(Fault::Type) => time_arithmetic::negated_duration(term),
        Err(fatal) => Err(fatal),
    }
}

/// Returns the sum of some numbers, or `None` if one of the terms is not a number.
pub fn sum<'a>(mut terms: impl Iterator<Item = Text<'a>>) -> Result<Option<String>> {
    let add = |total: String, term: Text<'_>| arithmetic(Arithmetic::Add, Text(&total), term);
    catch_type_error(terms.try_fold(typed(0, "integer"), add))
}
