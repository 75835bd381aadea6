//! SPARQL's `<` on literals, with integers and decimals of any length.

use super::lexical::{integer_range, is_well_formed};
use crate::rdf::Text;
use crate::rdf::vocab::XSD;
use oxsdatatypes::{
    Date, DateTime, Duration, GDay, GMonth, GYear, GYearMonth, Time, TimezoneOffset,
};
use std::cmp::Ordering;

/// Digits without leading or trailing zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal<'a> {
    negative: bool,
    whole: &'a str,
    fraction: &'a str,
}

impl<'a> Decimal<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Decimal<'a>> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let valid = whole.len() + fraction.len() > 0
            && whole
                .bytes()
                .chain(fraction.bytes())
                .all(|b| b.is_ascii_digit());
        let (whole, fraction) = (
            whole.trim_start_matches('0'),
            fraction.trim_end_matches('0'),
        );
        let negative = text.starts_with('-') && whole.len() + fraction.len() > 0;
        valid.then_some(Decimal {
            negative,
            whole,
            fraction,
        })
    }
}

impl PartialOrd for Decimal<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let size = (self.whole.len(), self.whole, self.fraction).cmp(&(
            other.whole.len(),
            other.whole,
            other.fraction,
        ));
        Some(other.negative.cmp(&self.negative).then(if self.negative {
            size.reverse()
        } else {
            size
        }))
    }
}

/// The value of a literal that can be ordered.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Decimal(Decimal<'a>, &'a str),
    Float(f32),
    Double(f64),
    String(&'a str),
    Boolean(bool),
    /// With the fraction of a second apart, as it may have any length.
    DateTime(DateTime, &'a str),
    Time(Time, &'a str),
    Date(Date),
    Duration(Duration),
    Year(GYear),
    YearMonth(GYearMonth),
    Month(GMonth),
    /// As a date in a leap year. The type that oxsdatatypes has for it misplaces `--02-29`.
    MonthDay(Date),
    Day(GDay),
}

impl<'a> Value<'a> {
    /// `None` for other terms, and for ill-typed literals.
    pub fn of(term: Text<'a>) -> Option<Value<'a>> {
        let (lexical, datatype) = term
            .literal()
            .filter(|(lexical, datatype)| is_well_formed(lexical, datatype))?;
        let seconds = || {
            let (start, rest) = lexical.split_once('.').unwrap_or((lexical, ""));
            let (fraction, zone) =
                rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
            (format!("{start}{zone}"), fraction.trim_end_matches('0'))
        };
        Some(match datatype.strip_prefix(XSD)? {
            "string" => Value::String(lexical),
            name if name == "decimal" || integer_range(name).is_some() => {
                Value::Decimal(Decimal::parse(lexical)?, lexical)
            }
            "float" => Value::Float(lexical.parse().ok()?),
            "double" => Value::Double(lexical.parse().ok()?),
            "boolean" => Value::Boolean(matches!(lexical, "true" | "1")),
            "dateTime" | "dateTimeStamp" => Value::DateTime(seconds().0.parse().ok()?, seconds().1),
            "time" => Value::Time(seconds().0.parse().ok()?, seconds().1),
            "date" => Value::Date(lexical.parse().ok()?),
            "duration" | "yearMonthDuration" | "dayTimeDuration" => {
                Value::Duration(lexical.parse().ok()?)
            }
            "gYear" => Value::Year(lexical.parse().ok()?),
            "gYearMonth" => Value::YearMonth(lexical.parse().ok()?),
            "gMonth" => Value::Month(lexical.parse().ok()?),
            "gMonthDay" => Value::MonthDay(format!("1972{}", &lexical[1..]).parse().ok()?),
            "gDay" => Value::Day(lexical.parse().ok()?),
            _ => return None,
        })
    }

    /// A date or time without a zone as the same local time in UTC. Other values stay as they are.
    pub fn with_zone(self) -> Option<Value<'a>> {
        let zone = |own: Option<TimezoneOffset>| own.or(Some(TimezoneOffset::UTC));
        Some(match self {
            Value::DateTime(at, fraction) => {
                Value::DateTime(at.adjust(zone(at.timezone_offset()))?, fraction)
            }
            Value::Time(at, fraction) => {
                Value::Time(at.adjust(zone(at.timezone_offset()))?, fraction)
            }
            Value::Date(at) => Value::Date(at.adjust(zone(at.timezone_offset()))?),
            Value::Year(at) => Value::Year(at.adjust(zone(at.timezone_offset()))?),
            Value::YearMonth(at) => Value::YearMonth(at.adjust(zone(at.timezone_offset()))?),
            Value::Month(at) => Value::Month(at.adjust(zone(at.timezone_offset()))?),
            Value::MonthDay(at) => Value::MonthDay(at.adjust(zone(at.timezone_offset()))?),
            Value::Day(at) => Value::Day(at.adjust(zone(at.timezone_offset()))?),
            other => other,
        })
    }

    /// `None` where SPARQL raises a type error, or the order is indeterminate.
    pub fn order(self, other: Value<'_>) -> Option<Ordering> {
        use Value::*;
        match (self, other) {
            (Decimal(a, _), Decimal(b, _)) => a.partial_cmp(&b),
            (Decimal(_, a), Float(b)) => a.parse::<f32>().ok()?.partial_cmp(&b),
            (Decimal(_, a), Double(b)) => a.parse::<f64>().ok()?.partial_cmp(&b),
            (Float(a), Float(b)) => a.partial_cmp(&b),
            (Float(a), Double(b)) => f64::from(a).partial_cmp(&b),
            (Double(a), Double(b)) => a.partial_cmp(&b),
            (Float(_) | Double(_), Decimal(..) | Float(_)) => {
                other.order(self).map(Ordering::reverse)
            }
            (String(a), String(b)) => Some(a.cmp(b)),
            (Boolean(a), Boolean(b)) => Some(a.cmp(&b)),
            (DateTime(a, x), DateTime(b, y)) => Some(a.partial_cmp(&b)?.then(x.cmp(y))),
            (Time(a, x), Time(b, y)) => Some(a.partial_cmp(&b)?.then(x.cmp(y))),
            (Date(a), Date(b)) => a.partial_cmp(&b),
            (Duration(a), Duration(b)) => a.partial_cmp(&b),
            (Year(a), Year(b)) => a.partial_cmp(&b),
            (YearMonth(a), YearMonth(b)) => a.partial_cmp(&b),
            (Month(a), Month(b)) => a.partial_cmp(&b),
            (MonthDay(a), MonthDay(b)) => a.partial_cmp(&b),
            (Day(a), Day(b)) => a.partial_cmp(&b),
            _ => None,
        }
    }

    /// Values of one such kind are totally ordered, so the extremes of a set stand for all of it.
    pub fn chain(self) -> Option<u8> {
        match self {
            Value::Decimal(..) => Some(0),
            Value::Float(value) if !value.is_nan() => Some(1),
            Value::Double(value) if !value.is_nan() => Some(2),
            Value::String(_) => Some(3),
            Value::DateTime(value, _) => Some(4 + u8::from(value.timezone().is_some())),
            Value::Date(value) => Some(6 + u8::from(value.timezone().is_some())),
            _ => None,
        }
    }
}

pub fn compare(left: Text<'_>, right: Text<'_>) -> Option<Ordering> {
    Value::of(left)?.order(Value::of(right)?)
}

/// SPARQL's `langMatches`.
pub fn language_matches(tag: &str, range: &str) -> bool {
    let covers = |(start, rest): (&str, &str)| {
        start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
    };
    if range == "*" {
        !tag.is_empty()
    } else {
        tag.split_at_checked(range.len()).is_some_and(covers)
    }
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
