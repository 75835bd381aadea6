//! Orders literals by their values, as SPARQL's operator `<` does (SPARQL 1.1, section 17.3).
//!
//! SHACL defines its range and order constraints by that operator. The order is partial: a number
//! and a string cannot be compared, nor can NaN, nor two close times of which only one has a zone.
//! Beyond the types that SPARQL requires, dates, durations and the parts of dates are ordered too.
//!
//! Dates and times come from oxsdatatypes. Its integers and decimals have a fixed size, so numbers
//! and fractions of a second are instead compared as text, and may have any length.

use super::calendar::compare_common_times;
use super::decimal::Decimal;
use super::lexical::{integer_range, is_well_formed};
use crate::rdf::Text;
use crate::rdf::vocab::XSD;
use oxsdatatypes::{
    Date, DateTime, Duration, GDay, GMonth, GYear, GYearMonth, Time, TimezoneOffset,
};
use std::cmp::Ordering;
use std::str::FromStr;

/// The value of a literal that can be ordered.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    /// A decimal or an integer, with the text that it was read from.
    Decimal(Decimal<'a>, &'a str),
    Float(f32),
    Double(f64),
    String(&'a str),
    Boolean(bool),
    /// A date and time in whole seconds, with the digits of the fraction of a second. These have no
    /// trailing zeros, so that they compare as text.
    DateTime(DateTime, &'a str),
    /// A time in whole seconds, with the digits of the fraction as in `DateTime`.
    Time(Time, &'a str),
    Date(Date),
    Duration(Duration),
    Year(GYear),
    YearMonth(GYearMonth),
    Month(GMonth),
    /// An `xsd:gMonthDay`, as a date in a leap year. The type that oxsdatatypes has for it
    /// misplaces `--02-29`.
    MonthDay(Date),
    Day(GDay),
}

/// A set of values that is totally ordered, so that the extremes of any subset stand for all of it.
///
/// Each numeric type is a chain of its own, because comparing across types rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chain {
    Decimal,
    Float,
    Double,
    String,
    DateTime { has_zone: bool },
    Date { has_zone: bool },
}

impl<'a> Value<'a> {
    /// Returns the value of a term. It is `None` for a term that is no literal, for an ill-typed
    /// literal, for a datatype without an order, and for a date or duration too large to represent.
    pub fn of(term: Text<'a>) -> Option<Value<'a>> {
        let (lexical, datatype) = term.literal()?;
        if !is_well_formed(lexical, datatype) {
            return None;
        }
        Some(match datatype.strip_prefix(XSD)? {
            "string" => Value::String(lexical),
            name if name == "decimal" || integer_range(name).is_some() => {
                Value::Decimal(Decimal::parse(lexical)?, lexical)
            }
            "float" => Value::Float(lexical.parse().ok()?),
            "double" => Value::Double(lexical.parse().ok()?),
            "boolean" => Value::Boolean(matches!(lexical, "true" | "1")),
            "dateTime" | "dateTimeStamp" => {
                let (at, fraction) = parse_with_fraction_apart(lexical)?;
                Value::DateTime(at, fraction)
            }
            "time" => {
                let (at, fraction) = parse_with_fraction_apart(lexical)?;
                Value::Time(at, fraction)
            }
            "date" => Value::Date(lexical.parse().ok()?),
            "duration" | "yearMonthDuration" | "dayTimeDuration" => {
                Value::Duration(lexical.parse().ok()?)
            }
            "gYear" => Value::Year(lexical.parse().ok()?),
            "gYearMonth" => Value::YearMonth(lexical.parse().ok()?),
            "gMonth" => Value::Month(lexical.parse().ok()?),
            // The leap year takes the place of the first dash: `--02-29` becomes `1972-02-29`.
            "gMonthDay" => Value::MonthDay(format!("1972{}", &lexical[1..]).parse().ok()?),
            "gDay" => Value::Day(lexical.parse().ok()?),
            _ => return None,
        })
    }

    /// Gives a date or time that has no zone the zone UTC, and keeps its local time. Other values
    /// stay as they are. The result is `None` if it cannot be represented.
    pub fn with_zone(self) -> Option<Value<'a>> {
        let or_utc = |own: Option<TimezoneOffset>| own.or(Some(TimezoneOffset::UTC));
        Some(match self {
            Value::DateTime(at, fraction) => {
                Value::DateTime(at.adjust(or_utc(at.timezone_offset()))?, fraction)
            }
            Value::Time(at, fraction) => {
                Value::Time(at.adjust(or_utc(at.timezone_offset()))?, fraction)
            }
            Value::Date(at) => Value::Date(at.adjust(or_utc(at.timezone_offset()))?),
            Value::Year(at) => Value::Year(at.adjust(or_utc(at.timezone_offset()))?),
            Value::YearMonth(at) => Value::YearMonth(at.adjust(or_utc(at.timezone_offset()))?),
            Value::Month(at) => Value::Month(at.adjust(or_utc(at.timezone_offset()))?),
            Value::MonthDay(at) => Value::MonthDay(at.adjust(or_utc(at.timezone_offset()))?),
            Value::Day(at) => Value::Day(at.adjust(or_utc(at.timezone_offset()))?),
            other => other,
        })
    }

    /// Compares two values. The result is `None` where SPARQL raises a type error, and where the
    /// order is indeterminate.
    pub fn order(self, other: Value<'_>) -> Option<Ordering> {
        match (self, other) {
            // Of two numeric types, the earlier in decimal, float, double is promoted to the later.
            (Value::Decimal(a, _), Value::Decimal(b, _)) => a.partial_cmp(&b),
            (Value::Decimal(_, a), Value::Float(b)) => a.parse::<f32>().ok()?.partial_cmp(&b),
            (Value::Decimal(_, a), Value::Double(b)) => a.parse::<f64>().ok()?.partial_cmp(&b),
            (Value::Float(a), Value::Float(b)) => a.partial_cmp(&b),
            (Value::Float(a), Value::Double(b)) => f64::from(a).partial_cmp(&b),
            (Value::Double(a), Value::Double(b)) => a.partial_cmp(&b),
            (Value::Float(_) | Value::Double(_), Value::Decimal(..) | Value::Float(_)) => {
                other.order(self).map(Ordering::reverse)
            }

            (Value::String(a), Value::String(b)) => Some(a.cmp(b)),
            (Value::Boolean(a), Value::Boolean(b)) => Some(a.cmp(&b)),
            (Value::DateTime(a, a_fraction), Value::DateTime(b, b_fraction)) => {
                Some(a.partial_cmp(&b)?.then(a_fraction.cmp(b_fraction)))
            }
            (Value::Time(a, a_fraction), Value::Time(b, b_fraction)) => {
                Some(a.partial_cmp(&b)?.then(a_fraction.cmp(b_fraction)))
            }
            (Value::Date(a), Value::Date(b)) => a.partial_cmp(&b),
            (Value::Duration(a), Value::Duration(b)) => a.partial_cmp(&b),
            (Value::Year(a), Value::Year(b)) => a.partial_cmp(&b),
            (Value::YearMonth(a), Value::YearMonth(b)) => a.partial_cmp(&b),
            (Value::Month(a), Value::Month(b)) => a.partial_cmp(&b),
            (Value::MonthDay(a), Value::MonthDay(b)) => a.partial_cmp(&b),
            (Value::Day(a), Value::Day(b)) => a.partial_cmp(&b),
            _ => None,
        }
    }

    /// Returns the chain that a value belongs to. Only the common types have one, and `None` merely
    /// means that the value has to be compared one by one.
    pub fn chain(self) -> Option<Chain> {
        match self {
            Value::Decimal(..) => Some(Chain::Decimal),
            Value::Float(value) if !value.is_nan() => Some(Chain::Float),
            Value::Double(value) if !value.is_nan() => Some(Chain::Double),
            Value::String(_) => Some(Chain::String),
            Value::DateTime(at, _) => Some(Chain::DateTime {
                has_zone: at.timezone().is_some(),
            }),
            Value::Date(at) => Some(Chain::Date {
                has_zone: at.timezone().is_some(),
            }),
            _ => None,
        }
    }
}

/// Parses a time, or a date and time, without its fraction of a second. Also returns the digits of
/// that fraction, without trailing zeros.
fn parse_with_fraction_apart<T: FromStr>(lexical: &str) -> Option<(T, &str)> {
    let (whole_seconds, rest) = lexical.split_once('.').unwrap_or((lexical, ""));
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    let (fraction, zone) = rest.split_at(digits);
    let at = format!("{whole_seconds}{zone}").parse().ok()?;
    Some((at, fraction.trim_end_matches('0')))
}

/// Compares two terms by their values. The result is `None` if they cannot be compared.
pub fn compare(left: Text<'_>, right: Text<'_>) -> Option<Ordering> {
    compare_common_times(left, right).or_else(|| Value::of(left)?.order(Value::of(right)?))
}

/// Whether a language tag lies in a range, as SPARQL's `langMatches` decides it. The range must be
/// `*`, the whole tag, or the tag up to one of its dashes. Letter case does not count.
pub fn language_matches(tag: &str, range: &str) -> bool {
    if range == "*" {
        return !tag.is_empty();
    }
    let Some((start, rest)) = tag.split_at_checked(range.len()) else {
        return false;
    };
    start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rdf::vocab::typed;

    #[test]
    fn compares_by_value_at_any_length() {
        let order = |a: (&str, &str), b: (&str, &str)| {
            compare(Text(&typed(a.0, a.1)), Text(&typed(b.0, b.1)))
        };
        let less = [
            (
                ("99999999999999999999998", "integer"),
                ("99999999999999999999999", "integer"),
            ),
            (("-10", "int"), ("-9.99999999999999999999999", "decimal")),
            (("1", "integer"), ("INF", "double")),
            (("--02-28", "gMonthDay"), ("--02-29", "gMonthDay")),
            (("--02-29Z", "gMonthDay"), ("--03-01Z", "gMonthDay")),
            (
                ("2024-01-01T12:00:00+02:00", "dateTime"),
                ("2024-01-01T10:00:00.0000000000000000000001Z", "dateTime"),
            ),
        ];
        for (a, b) in less {
            assert_eq!(
                (order(a, b), order(b, a)),
                (Some(Ordering::Less), Some(Ordering::Greater)),
                "{a:?}"
            );
        }
        assert_eq!(
            order(("-0", "integer"), ("0.0", "decimal")),
            Some(Ordering::Equal)
        );
        assert_eq!(
            order(("0.1", "decimal"), ("0.1", "float")),
            Some(Ordering::Equal)
        );
        assert_eq!(order(("NaN", "double"), ("1", "integer")), None);
        assert_eq!(order(("300", "byte"), ("1", "integer")), None);
        assert_eq!(
            order(
                ("2024-01-01T12:00:00", "dateTime"),
                ("2024-01-01T12:00:00Z", "dateTime")
            ),
            None
        );
    }
}
