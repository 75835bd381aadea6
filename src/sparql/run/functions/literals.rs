//! Reads operands from the texts of literals, and writes the commonest results (SPARQL 1.1, section
//! 17.1). The other files of this folder build on these helpers.
//!
//! A "simple" literal is a string without a language tag. In RDF 1.1 that is the same as an
//! `xsd:string`, so the two are not told apart here.

use super::fault::{Fault, Outcome};
use crate::rdf::Text;
use crate::rdf::vocab::{XSD, XSD_STRING, typed};
use crate::rdf::xsd::{Value, integer_range, is_well_formed};

/// Returns the text of an `xsd:boolean`.
pub fn boolean(value: bool) -> String {
    typed(value, "boolean")
}

/// Returns the text of a simple literal.
pub(super) fn simple_literal(lexical: &str) -> String {
    ["\"", lexical, "\""].concat()
}

/// Returns the lexical form of a simple literal. Any other term is a type error.
pub fn simple_lexical(term: Text<'_>) -> Outcome<&str> {
    match term.literal() {
        Some((lexical, XSD_STRING)) => Ok(lexical),
        _ => Err(Fault::Type),
    }
}

/// Returns a literal's lexical form and the local name of its datatype, if that is one of XSD's.
pub(super) fn xsd_literal(term: Text<'_>) -> Option<(&str, &str)> {
    let (lexical, datatype) = term.literal()?;
    Some((lexical, datatype.strip_prefix(XSD)?))
}

/// Whether this is the local name of a numeric type, such as one derived from `xsd:integer`.
pub(super) fn is_numeric_type(name: &str) -> bool {
    matches!(name, "decimal" | "double" | "float") || integer_range(name).is_some()
}

/// Whether this is the local name of `xsd:duration` or of one of its two subtypes.
pub(super) fn is_duration_type(name: &str) -> bool {
    name.to_ascii_lowercase().ends_with("duration")
}

/// Returns the value by which a term is compared and computed with. It is `None` for an ill-typed
/// literal, and for a term of a kind that has no order.
///
/// XPath gives a date or a time without a zone the processor's own zone, which here is UTC.
pub(super) fn value_of(term: Text<'_>) -> Outcome<Option<Value<'_>>> {
    if let Ok(string) = simple_lexical(term) {
        return Ok(Some(Value::String(string)));
    }
    if let Some(value) = Value::of(term).and_then(Value::with_zone) {
        return Ok(Some(value));
    }
    // XSD puts no bound on years and durations. So a valid literal of such a type has a value even
    // if none could be read, and treating it as ill-typed could drop a solution.
    let is_valid = term
        .literal()
        .is_some_and(|(lexical, datatype)| is_well_formed(lexical, datatype));
    if is_valid
        && let Some((lexical, name)) = xsd_literal(term)
        && (name.starts_with("date") || name.starts_with("gYear") || is_duration_type(name))
    {
        return Err(Fault::time_out_of_range(lexical));
    }
    Ok(None)
}

/// Returns the truth value that a term has as a condition (SPARQL 1.1, section 17.2.2). Only
/// strings, booleans and numbers have one.
pub fn effective_boolean_value(term: Text<'_>) -> Outcome<bool> {
    let (lexical, datatype) = term.literal().ok_or(Fault::Type)?;
    if datatype == XSD_STRING || term.language().is_some() {
        return Ok(!lexical.is_empty());
    }
    let name = datatype.strip_prefix(XSD).ok_or(Fault::Type)?;
    if name != "boolean" && !is_numeric_type(name) {
        return Err(Fault::Type);
    }
    Ok(match Value::of(term) {
        Some(Value::Boolean(value)) => value,
        // An integer or a decimal is zero exactly if all its digits are.
        Some(Value::Decimal(_, lexical)) => lexical.contains(|c| matches!(c, '1'..='9')),
        Some(Value::Float(value)) => value != 0.0 && !value.is_nan(),
        Some(Value::Double(value)) => value != 0.0 && !value.is_nan(),
        // An ill-typed boolean or number is false, and not an error.
        _ => false,
    })
}
