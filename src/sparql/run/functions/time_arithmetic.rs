//! Adds and subtracts dates, times and durations, and moves dates and times between zones.
//!
//! SPARQL 1.1 has none of this. The operators and the function ADJUST are those of SEP-0002, a
//! proposal to extend SPARQL. The oxsdatatypes crate does the computing, with bounded types. A
//! valid operand or a result that they cannot hold is a fatal fault, so that it drops no solution.

use super::fault::{Fault, Outcome};
use super::literals::{value_of, xsd_literal};
use super::numbers::Arithmetic;
use super::time_parts::TimeParts;
use crate::rdf::Text;
use crate::rdf::vocab::typed;
use crate::rdf::xsd::Value;
use oxsdatatypes::{Date, DateTime, DayTimeDuration, Duration, Time, TimezoneOffset};
use std::str::FromStr;

/// The year that is assumed of a value without one. It is a leap year, so that `--02-29` exists.
const DEFAULT_YEAR: i64 = 1972;

/// An operand of this arithmetic. A date or a time has a zone only if one was written.
enum Operand<'a> {
    DateTime(DateTime),
    Date(Date),
    Time(Time),
    /// A duration, with the local name of its type.
    Duration(Duration, &'a str),
}

impl<'a> Operand<'a> {
    /// Reads a literal of one of these types. Any other term is a type error.
    fn of(term: Text<'a>) -> Outcome<Operand<'a>> {
        let (lexical, name) = xsd_literal(term).ok_or(Fault::Type)?;
        // The lexical form is parsed again, since the `Value` has been given a zone and keeps any
        // fraction of a second apart.
        Ok(match value_of(term)? {
            Some(Value::DateTime(..)) => Operand::DateTime(parse_valid(lexical)?),
            Some(Value::Date(_)) => Operand::Date(parse_valid(lexical)?),
            Some(Value::Time(..)) => Operand::Time(parse_valid(lexical)?),
            Some(Value::Duration(duration)) => Operand::Duration(duration, name),
            _ => return Err(Fault::Type),
        })
    }
}

/// Parses a lexical form that is known to be valid, so that only its range or precision can fail.
fn parse_valid<T: FromStr>(lexical: &str) -> Outcome<T> {
    lexical
        .parse()
        .map_err(|_| Fault::time_out_of_range(lexical))
}

/// Returns a duration and the local name of its type. Any other term is a type error.
fn duration_of(term: Text<'_>) -> Outcome<(Duration, &str)> {
    match Operand::of(term)? {
        Operand::Duration(duration, name) => Ok((duration, name)),
        _ => Err(Fault::Type),
    }
}

/// Returns the text of `left operator right`. Two dates or times of one type can be subtracted, and
/// a duration can be added to or subtracted from any operand. All else is a type error.
pub(super) fn combine(operator: Arithmetic, left: Text<'_>, right: Text<'_>) -> Outcome<String> {
    use Arithmetic::{Add, Subtract};
    let difference_text = |length: DayTimeDuration| typed(length, "dayTimeDuration");
    let result = match (Operand::of(left)?, operator, Operand::of(right)?) {
        (Operand::DateTime(a), Subtract, Operand::DateTime(b)) => {
            date_time_difference(a, b).map(difference_text)
        }
        (Operand::Date(a), Subtract, Operand::Date(b)) => {
            date_difference(a, b).map(difference_text)
        }
        (Operand::Time(a), Subtract, Operand::Time(b)) => {
            time_difference(a, b).map(difference_text)
        }
        (start, Subtract, Operand::Duration(length, name)) => match length.checked_neg() {
            Some(negated) => sum(start, negated, name)?,
            None => None,
        },
        (start, Add, Operand::Duration(length, name))
        | (Operand::Duration(length, name), Add, start) => sum(start, length, name)?,
        _ => return Err(Fault::Type),
    };
    result.ok_or_else(|| Fault::time_out_of_range(&format!("a result of {left} and {right}")))
}

/// Returns a value's own zone, or UTC if it has none. Differences assume UTC as comparisons do.
fn zone_or_utc(own: Option<TimezoneOffset>) -> Option<TimezoneOffset> {
    own.or(Some(TimezoneOffset::UTC))
}

/// Returns `a - b`, or `None` if that is out of range.
fn date_time_difference(a: DateTime, b: DateTime) -> Option<DayTimeDuration> {
    let a = a.adjust(zone_or_utc(a.timezone_offset())).unwrap_or(a);
    let b = b.adjust(zone_or_utc(b.timezone_offset())).unwrap_or(b);
    a.checked_sub(b)
}

/// Returns the time between the first instants of two days, or `None` if that is out of range.
fn date_difference(a: Date, b: Date) -> Option<DayTimeDuration> {
    let a = DateTime::try_from(a).ok()?;
    let b = DateTime::try_from(b).ok()?;
    date_time_difference(a, b)
}

/// Returns `a - b`, or `None` if that is out of range.
fn time_difference(a: Time, b: Time) -> Option<DayTimeDuration> {
    let a = a.adjust(zone_or_utc(a.timezone_offset()))?;
    let b = b.adjust(zone_or_utc(b.timezone_offset()))?;
    a.checked_sub(b)
}

/// Returns the text of `start + length`, or `None` if that is out of range. `length_type` is the
/// local name of the duration's type.
fn sum(start: Operand<'_>, length: Duration, length_type: &str) -> Outcome<Option<String>> {
    Ok(match start {
        Operand::DateTime(start) => start
            .checked_add_duration(length)
            .map(|end| typed(end, "dateTime")),
        Operand::Date(start) => start
            .checked_add_duration(length)
            .map(|end| typed(end, "date")),
        Operand::Time(_) if length_type == "yearMonthDuration" => return Err(Fault::Type),
        Operand::Time(start) => start
            .checked_add_duration(length)
            .map(|end| typed(end, "time")),
        // Two durations of the same subtype have a sum of that subtype.
        Operand::Duration(start, name) if name == length_type && name != "duration" => start
            .checked_add(length)
            .map(|total| duration_text(total, name)),
        // Any other sum may fail because no duration has months and seconds of opposite signs.
        // That is a type error, as XPath does not add such durations at all.
        Operand::Duration(start, _) => {
            let total = start.checked_add(length).ok_or(Fault::Type)?;
            Some(typed(total, "duration"))
        }
    })
}

/// Returns the text of a duration in the type with this local name.
pub(super) fn duration_text(duration: Duration, name: &str) -> String {
    // The zero duration displays as `PT0S`, which is not valid in this one type.
    if name == "yearMonthDuration" && duration == Duration::default() {
        typed("P0M", name)
    } else {
        typed(duration, name)
    }
}

/// Applies the unary `+` to a duration.
pub(super) fn canonical_duration(term: Text<'_>) -> Outcome<String> {
    let (duration, name) = duration_of(term)?;
    Ok(duration_text(duration, name))
}

/// Applies the unary `-` to a duration.
pub(super) fn negated_duration(term: Text<'_>) -> Outcome<String> {
    let (duration, name) = duration_of(term)?;
    let negated = duration
        .checked_neg()
        .ok_or_else(|| Fault::time_out_of_range(term.0))?;
    Ok(duration_text(negated, name))
}

/// Evaluates ADJUST, which gives the same instant in the zone with this offset from UTC. A value
/// without a zone keeps its local time, and is given the zone.
pub(super) fn adjust(term: Text<'_>, offset: Text<'_>) -> Outcome<String> {
    let (offset, _) = duration_of(offset)?;
    let zone = TimezoneOffset::try_from(offset).map_err(|_| Fault::Type)?;
    let (lexical, name) = xsd_literal(term).ok_or(Fault::Type)?;

    // Every type is adjusted as a date-time, and then cut back to its own parts.
    let adjusted = first_instant(term)?
        .adjust(Some(zone))
        .ok_or_else(|| Fault::time_out_of_range(lexical))?;
    let adjusted = typed(adjusted, "dateTime");
    let parts = TimeParts::of(Text(&adjusted))?;
    Ok(typed(parts.lexical_as(name).ok_or(Fault::Type)?, name))
}

/// Returns the first instant that a date or a time stands for, with the parts it lacks filled in.
fn first_instant(term: Text<'_>) -> Outcome<DateTime> {
    let mut parts = TimeParts::of(term)?;
    parts.year.get_or_insert(DEFAULT_YEAR);
    parts.month.get_or_insert(1);
    parts.day.get_or_insert(1);
    parse_valid(&parts.lexical_as("dateTime").ok_or(Fault::Type)?)
}
