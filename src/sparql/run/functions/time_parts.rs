//! Takes dates and times apart, and puts the parts together again.
//!
//! XSD's types for dates and times, from `xsd:dateTime` to `xsd:gDay`, differ in which parts they
//! have. So one structure with optional parts serves the functions that return a part (SPARQL 1.1,
//! section 17.4.5), the casts among these types, and ADJUST. SPARQL defines those functions on
//! `xsd:dateTime` alone, and here they take any type that has the part.

use super::fault::{Fault, Outcome};
use super::literals::{simple_literal, value_of};
use crate::rdf::Text;
use crate::rdf::vocab::typed;
use crate::rdf::xsd::Value;
use oxsdatatypes::Time;
use spargebra::algebra::Function;

/// The parts of a date or a time, in its own zone. Those that its type lacks are `None`.
#[derive(Default)]
pub(super) struct TimeParts<'a> {
    pub year: Option<i64>,
    pub month: Option<u8>,
    pub day: Option<u8>,
    clock: Option<Clock>,
    /// The zone as it was written. It is empty if there is none.
    zone: &'a str,
}

/// A time of day.
struct Clock {
    hours: u8,
    minutes: u8,
    /// The seconds as a decimal. They are kept as text, since the fraction may have any length.
    seconds: String,
}

impl Clock {
    /// Joins a time in whole seconds with the digits of a fraction, of which there may be none.
    fn new(time: Time, fraction: &str) -> Clock {
        let point = if fraction.is_empty() { "" } else { "." };
        Clock {
            hours: time.hour(),
            minutes: time.minute(),
            seconds: format!("{}{point}{fraction}", time.second()),
        }
    }

    /// Returns the time as `hh:mm:ss`, followed by any fraction.
    fn lexical(&self) -> String {
        let Clock {
            hours,
            minutes,
            seconds,
        } = self;
        let whole_digits = seconds.find('.').unwrap_or(seconds.len());
        let padding = if whole_digits < 2 { "0" } else { "" };
        format!("{hours:02}:{minutes:02}:{padding}{seconds}")
    }
}

impl<'a> TimeParts<'a> {
    /// Takes a date or a time apart. Any other term is a type error.
    pub fn of(term: Text<'a>) -> Outcome<TimeParts<'a>> {
        // The zone is read from the text, because the value has UTC where none was written.
        let mut parts = TimeParts {
            zone: written_zone(term.string().unwrap_or_default()),
            ..TimeParts::default()
        };
        match value_of(term)?.ok_or(Fault::Type)? {
            Value::DateTime(at, fraction) => {
                parts.year = Some(at.year());
                parts.month = Some(at.month());
                parts.day = Some(at.day());
                parts.clock = Some(Clock::new(at.into(), fraction));
            }
            Value::Date(at) => {
                parts.year = Some(at.year());
                parts.month = Some(at.month());
                parts.day = Some(at.day());
            }
            Value::Time(at, fraction) => parts.clock = Some(Clock::new(at, fraction)),
            Value::Year(at) => parts.year = Some(at.year()),
            Value::YearMonth(at) => {
                parts.year = Some(at.year());
                parts.month = Some(at.month());
            }
            Value::Month(at) => parts.month = Some(at.month()),
            Value::MonthDay(at) => {
                parts.month = Some(at.month());
                parts.day = Some(at.day());
            }
            Value::Day(at) => parts.day = Some(at.day()),
            _ => return Err(Fault::Type),
        }
        Ok(parts)
    }

    /// Returns the canonical lexical form in the type with this local name, or `None` if a part is
    /// missing for it. A date without a time of day counts as midnight in a date-time.
    pub fn lexical_as(&self, name: &str) -> Option<String> {
        let local = match name {
            "dateTime" | "dateTimeStamp" => {
                let date = self.date_lexical()?;
                match &self.clock {
                    Some(clock) => format!("{date}T{}", clock.lexical()),
                    None => format!("{date}T00:00:00"),
                }
            }
            "date" => self.date_lexical()?,
            "time" => self.clock.as_ref()?.lexical(),
            "gYear" => self.year_lexical()?,
            "gYearMonth" => format!("{}-{:02}", self.year_lexical()?, self.month?),
            "gMonth" => format!("--{:02}", self.month?),
            "gMonthDay" => format!("--{:02}-{:02}", self.month?, self.day?),
            "gDay" => format!("---{:02}", self.day?),
            _ => return None,
        };
        let zone = match self.zone {
            "+00:00" | "-00:00" => "Z",
            other => other,
        };
        Some(local + zone)
    }

    /// Returns the year with at least four digits, not counting its sign.
    fn year_lexical(&self) -> Option<String> {
        let year = self.year?;
        let sign = if year < 0 { "-" } else { "" };
        Some(format!("{sign}{:04}", year.unsigned_abs()))
    }

    fn date_lexical(&self) -> Option<String> {
        let year = self.year_lexical()?;
        Some(format!("{year}-{:02}-{:02}", self.month?, self.day?))
    }

    /// Returns the text of the zone's offset from UTC as a duration, if there is a zone.
    fn zone_offset(&self) -> Option<String> {
        // The zone is parsed as part of a time. Any time of day will do.
        let noon: Time = format!("12:00:00{}", self.zone).parse().ok()?;
        Some(typed(noon.timezone()?, "dayTimeDuration"))
    }
}

/// Returns the `Z`, `+hh:mm` or `-hh:mm` with which a lexical form ends, or else an empty string.
fn written_zone(lexical: &str) -> &str {
    if lexical.ends_with('Z') {
        return "Z";
    }
    let start = lexical.len().saturating_sub("+hh:mm".len());
    match lexical.get(start..) {
        // The colon tells a zone from the end of a date, and the sign from the end of a time.
        Some(end) if end.starts_with(['+', '-']) && end.get(3..4) == Some(":") => end,
        _ => "",
    }
}

/// Evaluates YEAR, MONTH, DAY, HOURS, MINUTES, SECONDS, TZ or TIMEZONE. A missing part is a type
/// error, except that TZ gives the empty string for a missing zone.
pub(super) fn extract(function: &Function, term: Text<'_>) -> Outcome<String> {
    let parts = TimeParts::of(term)?;
    let part = match function {
        Function::Year => parts.year.map(|year| typed(year, "integer")),
        Function::Month => parts.month.map(|month| typed(month, "integer")),
        Function::Day => parts.day.map(|day| typed(day, "integer")),
        Function::Hours => parts.clock.map(|clock| typed(clock.hours, "integer")),
        Function::Minutes => parts.clock.map(|clock| typed(clock.minutes, "integer")),
        Function::Seconds => parts.clock.map(|clock| typed(clock.seconds, "decimal")),
        Function::Tz => Some(simple_literal(parts.zone)),
        // Only TIMEZONE is left.
        _ => parts.zone_offset(),
    };
    part.ok_or(Fault::Type)
}
