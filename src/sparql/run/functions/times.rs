//! Dates, times and durations. Their arithmetic and ADJUST are those of SPARQL's proposal SEP-0002.

use super::comparison::value;
use super::{Arithmetic, Fault, Outcome, xsd_literal};
use crate::rdf::Text;
use crate::rdf::vocab::typed;
use crate::rdf::xsd::Value;
use oxsdatatypes::{Date, DateTime, DayTimeDuration, Duration, Time, TimezoneOffset};
use spargebra::algebra::Function;
use std::str::FromStr;

pub(super) fn out_of_range(lexical: &str) -> Fault {
    Fault::limit(format_args!(
        "{lexical:.60} is past the range or the precision of dates and durations"
    ))
}

/// An operand of date arithmetic.
enum Operand<'a> {
    DateTime(DateTime),
    Date(Date),
    Time(Time),
    /// With the name of its type.
    Duration(Duration, &'a str),
}

fn parsed<T: FromStr>(lexical: &str) -> Outcome<T> {
    lexical.parse().map_err(|_| out_of_range(lexical))
}

fn operand(term: Text<'_>) -> Outcome<Operand<'_>> {
    let (lexical, name) = xsd_literal(term).ok_or(Fault::Type)?;
    Ok(match value(term)? {
        Some(Value::DateTime(..)) => Operand::DateTime(parsed(lexical)?),
        Some(Value::Date(_)) => Operand::Date(parsed(lexical)?),
        Some(Value::Time(..)) => Operand::Time(parsed(lexical)?),
        Some(Value::Duration(duration)) => Operand::Duration(duration, name),
        _ => return Err(Fault::Type),
    })
}

pub(super) fn arithmetic(operator: Arithmetic, left: Text<'_>, right: Text<'_>) -> Outcome<String> {
    use Operand::*;
    let difference =
        |length: Option<DayTimeDuration>| length.map(|length| typed(length, "dayTimeDuration"));
    let result = match (operand(left)?, operator, operand(right)?) {
        // Here a time without a zone counts as UTC, as it does in comparisons.
        (DateTime(a), Arithmetic::Subtract, DateTime(b)) => {
            difference(in_utc(a).checked_sub(in_utc(b)))
        }
        (Date(a), Arithmetic::Subtract, Date(b)) => {
            let start =
                |date: oxsdatatypes::Date| oxsdatatypes::DateTime::try_from(date).ok().map(in_utc);
            difference(start(a).zip(start(b)).and_then(|(a, b)| a.checked_sub(b)))
        }
        (Time(a), Arithmetic::Subtract, Time(b)) => {
            let zoned = |time: oxsdatatypes::Time| {
                time.adjust(time.timezone_offset().or(Some(TimezoneOffset::UTC)))
            };
            difference(zoned(a).zip(zoned(b)).and_then(|(a, b)| a.checked_sub(b)))
        }
        (start, Arithmetic::Subtract, Duration(length, name)) => length
            .checked_neg()
            .map(|length| sum(start, length, name))
            .transpose()?
            .flatten(),
        (start, Arithmetic::Add, Duration(length, name))
        | (Duration(length, name), Arithmetic::Add, start) => sum(start, length, name)?,
        _ => return Err(Fault::Type),
    };
    result.ok_or_else(|| out_of_range(&format!("a result of {left} and {right}")))
}

fn in_utc(time: DateTime) -> DateTime {
    time.adjust(time.timezone_offset().or(Some(TimezoneOffset::UTC)))
        .unwrap_or(time)
}

/// `None` if the sum is out of range.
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
        Operand::Duration(start, name) if name == length_type && name != "duration" => start
            .checked_add(length)
            .map(|total| duration_text(total, name)),
        // No duration has months and seconds of opposite signs, and XPath does not add such durations at all.
        Operand::Duration(start, _) => Some(typed(
            start.checked_add(length).ok_or(Fault::Type)?,
            "duration",
        )),
    })
}

pub(super) fn duration_text(duration: Duration, name: &str) -> String {
    if name == "yearMonthDuration" && duration == Duration::default() {
        typed("P0M", name)
    } else {
        typed(duration, name)
    }
}

pub(super) fn signed_duration(term: Text<'_>, negates: bool) -> Outcome<String> {
    let Operand::Duration(duration, name) = operand(term)? else {
        return Err(Fault::Type);
    };
    let signed = if negates {
        duration.checked_neg()
    } else {
        Some(duration)
    };
    Ok(duration_text(
        signed.ok_or_else(|| out_of_range(term.0))?,
        name,
    ))
}

/// The parts that a date or a time has.
#[derive(Default)]
pub(super) struct Parts<'a> {
    pub year: Option<i64>,
    pub month: Option<u8>,
    pub day: Option<u8>,
    /// Hours, minutes, and seconds with their fraction.
    pub clock: Option<(u8, u8, String)>,
    /// As it is written. It is empty if there is none.
    pub zone: &'a str,
}

impl<'a> Parts<'a> {
    pub fn of(term: Text<'a>) -> Outcome<Parts<'a>> {
        let lexical = term.string().unwrap_or_default();
        let offset = lexical
            .get(lexical.len().saturating_sub(6)..)
            .filter(|end| end.get(3..4) == Some(":"));
        let offset = offset.filter(|offset| offset.starts_with(['+', '-']));
        let zone = if lexical.ends_with('Z') {
            "Z"
        } else {
            offset.unwrap_or_default()
        };
        let mut parts = Parts {
            zone,
            ..Parts::default()
        };
        let clock = |time: Time, fraction: &str| {
            let point = if fraction.is_empty() { "" } else { "." };
            Some((
                time.hour(),
                time.minute(),
                format!("{}{point}{fraction}", time.second()),
            ))
        };
        match value(term)?.ok_or(Fault::Type)? {
            Value::DateTime(at, fraction) => {
                (parts.year, parts.month, parts.day) =
                    (Some(at.year()), Some(at.month()), Some(at.day()));
                parts.clock = clock(at.into(), fraction);
            }
            Value::Date(at) => {
                (parts.year, parts.month, parts.day) =
                    (Some(at.year()), Some(at.month()), Some(at.day()))
            }
            Value::Time(at, fraction) => parts.clock = clock(at, fraction),
            Value::Year(at) => parts.year = Some(at.year()),
            Value::YearMonth(at) => (parts.year, parts.month) = (Some(at.year()), Some(at.month())),
            Value::Month(at) => parts.month = Some(at.month()),
            Value::MonthDay(at) => (parts.month, parts.day) = (Some(at.month()), Some(at.day())),
            Value::Day(at) => parts.day = Some(at.day()),
            _ => return Err(Fault::Type),
        }
        Ok(parts)
    }

    /// The lexical form in the type of this name, if these parts are enough for it.
    pub fn written_as(&self, name: &str) -> Option<String> {
        let year = || {
            self.year.map(|year| {
                format!(
                    "{}{:04}",
                    if year < 0 { "-" } else { "" },
                    year.unsigned_abs()
                )
            })
        };
        let date = || Some(format!("{}-{:02}-{:02}", year()?, self.month?, self.day?));
        let time = || {
            let (hours, minutes, seconds) = self.clock.as_ref()?;
            let padding = if seconds.find('.').unwrap_or(seconds.len()) < 2 {
                "0"
            } else {
                ""
            };
            Some(format!("{hours:02}:{minutes:02}:{padding}{seconds}"))
        };
        let local = match name {
            "dateTime" | "dateTimeStamp" => {
                format!("{}T{}", date()?, time().unwrap_or("00:00:00".into()))
            }
            "date" => date()?,
            "time" => time()?,
            "gYear" => year()?,
            "gYearMonth" => format!("{}-{:02}", year()?, self.month?),
            "gMonth" => format!("--{:02}", self.month?),
            "gMonthDay" => format!("--{:02}-{:02}", self.month?, self.day?),
            "gDay" => format!("---{:02}", self.day?),
            _ => return None,
        };
        Some(
            local
                + if self.zone.ends_with("00:00") {
                    "Z"
                } else {
                    self.zone
                },
        )
    }
}

/// YEAR, MONTH, DAY, HOURS, MINUTES, SECONDS, TZ or TIMEZONE.
pub(super) fn part(function: &Function, term: Text<'_>) -> Outcome<String> {
    let parts = Parts::of(term)?;
    let part = match function {
        Function::Year => parts.year.map(|year| typed(year, "integer")),
        Function::Month => parts.month.map(|month| typed(month, "integer")),
        Function::Day => parts.day.map(|day| typed(day, "integer")),
        Function::Hours => parts.clock.map(|clock| typed(clock.0, "integer")),
        Function::Minutes => parts.clock.map(|clock| typed(clock.1, "integer")),
        Function::Seconds => parts.clock.map(|clock| typed(clock.2, "decimal")),
        Function::Tz => Some(format!("\"{}\"", parts.zone)),
        _ => {
            let noon = format!("12:00:00{}", parts.zone).parse::<Time>().ok();
            noon.and_then(Time::timezone)
                .map(|offset| typed(offset, "dayTimeDuration"))
        }
    };
    part.ok_or(Fault::Type)
}

/// The same instant in another zone, or the same local time if it has no zone.
pub(super) fn adjust(term: Text<'_>, offset: Text<'_>) -> Outcome<String> {
    let Operand::Duration(offset, _) = operand(offset)? else {
        return Err(Fault::Type);
    };
    let zone = Some(TimezoneOffset::try_from(offset).map_err(|_| Fault::Type)?);
    let (lexical, name) = xsd_literal(term).ok_or(Fault::Type)?;
    // A type with fewer parts is adjusted as the first instant that it stands for.
    let parts = Parts::of(term)?;
    let (year, month, day) = (
        parts.year.or(Some(1972)),
        parts.month.or(Some(1)),
        parts.day.or(Some(1)),
    );
    let instant: DateTime = parsed(
        &Parts {
            year,
            month,
            day,
            ..parts
        }
        .written_as("dateTime")
        .ok_or(Fault::Type)?,
    )?;
    let adjusted = typed(
        instant.adjust(zone).ok_or_else(|| out_of_range(lexical))?,
        "dateTime",
    );
    Ok(typed(
        Parts::of(Text(&adjusted))?
            .written_as(name)
            .ok_or(Fault::Type)?,
        name,
    ))
}
