//! Casts terms to XSD's types, as in `xsd:integer(?x)` (SPARQL 1.1, section 17.5).
//!
//! SPARQL requires seven target types. Many more are accepted here, by the rules of Functions and
//! Operators, section 19. Throughout this file `target` is the local name of the type that is cast
//! to. A cast that is not allowed, or whose result would be ill-typed, is a type error.

use super::fault::{Fault, Outcome};
use super::literals::{
    boolean, effective_boolean_value, is_duration_type, is_numeric_type, simple_lexical,
    simple_literal, value_of, xsd_literal,
};
use super::numbers::Number;
use super::time_arithmetic::duration_text;
use super::time_parts::TimeParts;
use crate::rdf::Text;
use crate::rdf::vocab::{XSD, typed};
use crate::rdf::xsd::{Value, is_well_formed, lexical_pattern};
use bigdecimal::RoundingMode;
use oxsdatatypes::{Duration, YearMonthDuration};

/// Whether there is a cast to the XSD type with this local name.
pub fn is_castable(target: &str) -> bool {
    target == "string" || target == "anyURI" || lexical_pattern(target).is_some()
}

/// Returns the text of a term cast to a type, which must be one that [`is_castable`].
pub fn cast(term: Text<'_>, target: &str) -> Outcome<String> {
    if target == "string" {
        return cast_to_string(term);
    }
    match simple_lexical(term) {
        Ok(string) => cast_from_string(string, target),
        Err(_) => convert(term, target),
    }
}

/// Casts to `xsd:string`. A literal with a value gives its canonical form, so that `01` becomes
/// `"1"`. Any other literal gives its lexical form, and an IRI gives itself.
fn cast_to_string(term: Text<'_>) -> Outcome<String> {
    let has_value = value_of(term)?.is_some();
    let canonical = match xsd_literal(term) {
        // Converting a literal to its own type makes it canonical.
        Some((_, own_type)) if has_value && own_type != "string" => &convert(term, own_type)?,
        _ => term.0,
    };
    let string = Text(canonical).string().ok_or(Fault::Type)?;
    Ok(simple_literal(string))
}

/// Reads a string as a lexical form of the target type, with any white space around it ignored. The
/// result is made canonical if it has a value.
fn cast_from_string(string: &str, target: &str) -> Outcome<String> {
    let lexical = string.trim_matches([' ', '\t', '\n', '\r']);
    let literal = well_typed(lexical, target)?;
    if value_of(Text(&literal))?.is_some() {
        convert(Text(&literal), target)
    } else {
        Ok(literal)
    }
}

/// Casts a term that is not a simple literal to a type that is not `xsd:string`.
fn convert(term: Text<'_>, target: &str) -> Outcome<String> {
    let value = value_of(term)?;
    if is_numeric_type(target) {
        let number = match value {
            Some(Value::Boolean(truth)) => Number::from(usize::from(truth)),
            _ => Number::of(term)?,
        };
        return convert_number(number, target);
    }
    match value {
        Some(Value::Boolean(_) | Value::Decimal(..) | Value::Float(_) | Value::Double(_))
            if target == "boolean" =>
        {
            Ok(boolean(effective_boolean_value(term)?))
        }
        Some(Value::Duration(duration)) if is_duration_type(target) => {
            let part = duration_part(duration, target).ok_or(Fault::Type)?;
            Ok(duration_text(part, target))
        }
        // What remains are the casts among dates and times. Any other value has no such parts.
        Some(_) => {
            let parts = TimeParts::of(term)?;
            well_typed(&parts.lexical_as(target).ok_or(Fault::Type)?, target)
        }
        None => convert_without_value(term, target),
    }
}

/// Casts a term for which no value is known. An IRI can become an `xsd:anyURI`, and a literal can
/// only keep its own type.
fn convert_without_value(term: Text<'_>, target: &str) -> Outcome<String> {
    if target == "anyURI"
        && let Some(iri) = term.iri()
    {
        return well_typed(iri, target);
    }
    match xsd_literal(term) {
        Some((lexical, own_type)) if own_type == target => well_typed(lexical, target),
        _ => Err(Fault::Type),
    }
}

/// Casts a number to a numeric type.
fn convert_number(number: Number, target: &str) -> Outcome<String> {
    match target {
        "double" => Ok(Number::Double(number.to_double()).text()),
        "float" => Ok(Number::Float(number.to_float()).text()),
        "decimal" => Ok(Number::Decimal(number.to_decimal()?).text()),
        // The target is a type of integers. The fraction is cut off, and what is left must be in
        // the type's range.
        _ => {
            let whole = number.to_decimal()?.with_scale_round(0, RoundingMode::Down);
            well_typed(&Number::Integer(whole).lexical(), target)
        }
    }
}

/// Returns the part of a duration that a type of durations can hold: its months, its seconds or
/// both.
fn duration_part(duration: Duration, target: &str) -> Option<Duration> {
    let month_count = duration.years() * 12 + duration.months();
    let months = Duration::from(YearMonthDuration::new(month_count));
    match target {
        "yearMonthDuration" => Some(months),
        "dayTimeDuration" => duration.checked_sub(months),
        _ => Some(duration),
    }
}

/// Returns the text of a literal of the target type, if the lexical form is valid for that type.
fn well_typed(lexical: &str, target: &str) -> Outcome<String> {
    if is_well_formed(lexical, &format!("{XSD}{target}")) {
        Ok(typed(lexical, target))
    } else {
        Err(Fault::Type)
    }
}
