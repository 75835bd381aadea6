//! `=`, `<` and the order of ORDER BY.

use super::times::out_of_range;
use super::{Fault, Outcome, simple, xsd_literal};
use crate::rdf::Text;
use crate::rdf::xsd::{Value, is_well_formed};
use oxsdatatypes::{DateTime, Double, Duration};
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Less,
    LessOrEqual,
}

impl Comparison {
    pub fn holds(self, left: Text<'_>, right: Text<'_>) -> Outcome<bool> {
        if self == Comparison::Equal {
            return are_equal(left, right);
        }
        let order = match (left.language(), right.language()) {
            (Some(tag), Some(other)) if tag == other => left.string().cmp(&right.string()),
            _ => {
                let (a, b) = value(left)?.zip(value(right)?).ok_or(Fault::Type)?;
                match a.order(b) {
                    Some(order) => order,
                    // One of them is NaN.
                    None if as_double(a).and(as_double(b)).is_some() => return Ok(false),
                    None => return Err(Fault::Type),
                }
            }
        };
        Ok(order.is_lt() || (order.is_eq() && self == Comparison::LessOrEqual))
    }
}

/// Values of different known types are unequal. Of an unknown type nothing is known, so that is an error.
fn are_equal(left: Text<'_>, right: Text<'_>) -> Outcome<bool> {
    if [left, right]
        .iter()
        .any(|term| !term.is_literal() || term.language().is_some())
    {
        return Ok(left == right);
    }
    match (value(left)?, value(right)?) {
        (Some(a), Some(b)) => Ok(a.order(b) == Some(Ordering::Equal)),
        _ if left == right => Ok(true),
        _ => match (as_text(left), as_text(right)) {
            (Some(a), Some(b)) => Ok(a == b),
            _ => Err(Fault::Type),
        },
    }
}

/// The value of a string of any derived type, or of an `xsd:anyURI`, which XPath compares as a string.
fn as_text(term: Text<'_>) -> Option<&str> {
    let (lexical, name) = xsd_literal(term)?;
    let is_text = [
        "string",
        "anyURI",
        "normalizedString",
        "token",
        "language",
        "Name",
        "NCName",
        "NMTOKEN",
    ]
    .contains(&name);
    (is_text && is_well_formed(lexical, term.literal()?.1)).then_some(lexical)
}

/// `None` for an ill-typed literal and for what has no order. XPath gives a time without a zone the processor's own
/// zone, and ours is UTC.
pub(super) fn value(term: Text<'_>) -> Outcome<Option<Value<'_>>> {
    if let Ok(string) = simple(term) {
        return Ok(Some(Value::String(string)));
    } else if let Some(value) = Value::of(term).and_then(Value::with_zone) {
        return Ok(Some(value));
    }
    let has_year_or_length = |name: &str| {
        name.starts_with("date")
            || name.starts_with("gYear")
            || name.to_ascii_lowercase().ends_with("duration")
    };
    let is_valid = term
        .literal()
        .is_some_and(|(lexical, datatype)| is_well_formed(lexical, datatype));
    match xsd_literal(term) {
        Some((lexical, name)) if is_valid && has_year_or_length(name) => Err(out_of_range(lexical)),
        _ => Ok(None),
    }
}

fn as_double(value: Value<'_>) -> Option<f64> {
    match value {
        Value::Decimal(_, lexical) => lexical.parse().ok(),
        Value::Float(value) => Some(value.into()),
        Value::Double(value) => Some(value),
        _ => None,
    }
}

/// A total order that agrees with `<` (SPARQL 1.1, section 15.1).
pub fn sort_order(left: Text<'_>, right: Text<'_>) -> Ordering {
    let (a, b) = (SortKey::of(left), SortKey::of(right));
    let coarse = a.family.cmp(&b.family).then(a.size.total_cmp(&b.size));
    coarse.then_with(|| match a.value.zip(b.value) {
        Some((Value::Decimal(a, _), Value::Decimal(b, _))) => {
            a.partial_cmp(&b).unwrap_or(Ordering::Equal)
        }
        // One double equals many long decimals that differ from each other, so it must stand apart from them all.
        Some((Value::Decimal(..), _)) => Ordering::Less,
        Some((_, Value::Decimal(..))) => Ordering::Greater,
        Some((Value::Duration(_), _)) => Ordering::Equal,
        Some((a, b)) => a.order(b).unwrap_or(Ordering::Equal),
        None => (left.string(), left).cmp(&(right.string(), right)),
    })
}

struct SortKey<'a> {
    /// Only terms of one family compare by value.
    family: u8,
    /// An estimate that orders numbers of all types, and durations that `<` leaves open.
    size: f64,
    value: Option<Value<'a>>,
}

impl<'a> SortKey<'a> {
    fn of(term: Text<'a>) -> SortKey<'a> {
        let value = value(term).ok().flatten();
        let (family, size) = match value {
            None if term.is_blank() => (0, 0.0),
            None if term.is_iri() => (1, 0.0),
            None => (2, 0.0),
            // Adding zero turns −0 into 0.
            Some(number @ (Value::Decimal(..) | Value::Float(_) | Value::Double(_))) => {
                (3, as_double(number).unwrap_or(f64::NAN) + 0.0)
            }
            Some(Value::Duration(duration)) => (4, seconds(duration)),
            Some(Value::String(_)) => (5, 0.0),
            Some(Value::Boolean(_)) => (6, 0.0),
            Some(Value::DateTime(..)) => (7, 0.0),
            Some(Value::Date(_)) => (8, 0.0),
            Some(Value::Time(..)) => (9, 0.0),
            Some(Value::Year(_)) => (10, 0.0),
            Some(Value::YearMonth(_)) => (11, 0.0),
            Some(Value::Month(_)) => (12, 0.0),
            Some(Value::MonthDay(_)) => (13, 0.0),
            Some(Value::Day(_)) => (14, 0.0),
        };
        SortKey {
            family,
            size,
            value,
        }
    }
}

/// The length of a duration that begins in 1970.
fn seconds(duration: Duration) -> f64 {
    let start: DateTime = "1970-01-01T00:00:00Z".parse().expect("a valid date");
    let length = start
        .checked_add_duration(duration)
        .and_then(|end| end.checked_sub(start));
    length.map_or(f64::INFINITY, |length| {
        Double::from(length.as_seconds()).into()
    })
}
