//! The constructor functions of XSD (SPARQL 1.1, section 17.5; Functions and Operators 3.1, section 19).

use super::comparison::value;
use super::numbers::Number;
use super::times::{Parts, duration_text};
use super::{Fault, Outcome, boolean, is_numeric_type, simple, truth, xsd_literal};
use crate::rdf::Text;
use crate::rdf::vocab::{XSD, typed};
use crate::rdf::xsd::{Value, is_well_formed, lexical_pattern};
use bigdecimal::RoundingMode;
use oxsdatatypes::{Duration, YearMonthDuration};

/// Whether there is a cast to the XSD type of this name.
pub fn is_castable(name: &str) -> bool {
    name == "string" || name == "anyURI" || lexical_pattern(name).is_some()
}

pub fn cast(term: Text<'_>, name: &str) -> Outcome<String> {
    if name == "string" {
        return Ok(format!("\"{}\"", string_of(term)?));
    } else if let Ok(string) = simple(term) {
        let written = checked(string.trim_matches([' ', '\t', '\n', '\r']), name)?;
        return if value(Text(&written))?.is_some() {
            converted(Text(&written), name)
        } else {
            Ok(written)
        };
    }
    converted(term, name)
}

fn checked(lexical: &str, name: &str) -> Outcome<String> {
    if is_well_formed(lexical, &format!("{XSD}{name}")) {
        Ok(typed(lexical, name))
    } else {
        Err(Fault::Type)
    }
}

/// A value's canonical form, and for other terms their string.
fn string_of(term: Text<'_>) -> Outcome<String> {
    let canonical = match (xsd_literal(term), value(term)?) {
        (Some((_, name)), Some(_)) if name != "string" => &converted(term, name)?,
        _ => term.0,
    };
    Ok(Text(canonical).string().ok_or(Fault::Type)?.to_owned())
}

fn converted(term: Text<'_>, name: &str) -> Outcome<String> {
    match value(term)? {
        Some(Value::Boolean(_) | Value::Decimal(..) | Value::Float(_) | Value::Double(_))
            if name == "boolean" =>
        {
            Ok(boolean(truth(term)?))
        }
        Some(Value::Boolean(value)) if is_numeric_type(name) => {
            number_as(usize::from(value).into(), name)
        }
        _ if is_numeric_type(name) => number_as(Number::of(term)?, name),
        Some(Value::Duration(duration)) if name.to_ascii_lowercase().ends_with("duration") => Ok(
            duration_text(part_of(duration, name).ok_or(Fault::Type)?, name),
        ),
        Some(_) => checked(&Parts::of(term)?.written_as(name).ok_or(Fault::Type)?, name),
        None if name == "anyURI" && term.is_iri() => {
            checked(term.string().unwrap_or_default(), name)
        }
        None => checked(
            xsd_literal(term)
                .filter(|literal| literal.1 == name)
                .ok_or(Fault::Type)?
                .0,
            name,
        ),
    }
}

fn number_as(number: Number, name: &str) -> Outcome<String> {
    Ok(match name {
        "double" => Number::Double(number.to_double()).text(),
        "float" => Number::Float(number.to_float()).text(),
        "decimal" => Number::Decimal(number.to_decimal()?).text(),
        _ => checked(
            &Number::Integer(number.to_decimal()?.with_scale_round(0, RoundingMode::Down))
                .lexical(),
            name,
        )?,
    })
}

/// The part of a duration that the type of this name can hold.
fn part_of(duration: Duration, name: &str) -> Option<Duration> {
    let months = Duration::from(YearMonthDuration::new(
        duration.years() * 12 + duration.months(),
    ));
    match name {
        "yearMonthDuration" => Some(months),
        "dayTimeDuration" => duration.checked_sub(months),
        _ => Some(duration),
    }
}
