//! Compares terms, for `=`, `<` and `<=` (SPARQL 1.1, section 17.3) and for ORDER BY (section
//! 15.1).
//!
//! The operators are partial: many pairs of terms are a type error. They cover more types than
//! SPARQL requires, such as dates and durations, as section 17.3.1 permits. The order for sorting
//! has to be total and transitive, so it also decides the pairs that the operators leave open.

use super::fault::{Fault, Outcome};
use super::literals::{value_of, xsd_literal};
use crate::rdf::Text;
use crate::rdf::xsd::{Value, compare_common_times, is_well_formed};
use oxsdatatypes::{DateTime, Double, Duration};
use std::cmp::Ordering;

/// The types that XPath compares as strings: those derived from `xsd:string`, and `xsd:anyURI`.
const STRING_LIKE_TYPES: [&str; 8] = [
    "string",
    "anyURI",
    "normalizedString",
    "token",
    "language",
    "Name",
    "NCName",
    "NMTOKEN",
];

/// A comparison operator. The others are expressed by these, with a negation or with the operands
/// exchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Less,
    LessOrEqual,
}

impl Comparison {
    /// Applies the operator to two terms.
    pub fn holds(self, left: Text<'_>, right: Text<'_>) -> Outcome<bool> {
        match self {
            Comparison::Equal => are_equal(left, right),
            Comparison::Less => Ok(order(left, right)?.is_some_and(Ordering::is_lt)),
            Comparison::LessOrEqual => Ok(order(left, right)?.is_some_and(Ordering::is_le)),
        }
    }
}

/// Returns the order that `<` and `<=` go by. It is `None` for two numbers of which one is NaN, for
/// which both operators are false. Any other pair without an order is a type error.
fn order(left: Text<'_>, right: Text<'_>) -> Outcome<Option<Ordering>> {
    if let Some(order) = compare_common_times(left, right) {
        return Ok(Some(order));
    }
    if left.language().is_some() && left.directed_language() == right.directed_language() {
        return Ok(Some(left.string().cmp(&right.string())));
    }
    let (Some(a), Some(b)) = (value_of(left)?, value_of(right)?) else {
        return Err(Fault::Type);
    };
    match a.order(b) {
        Some(order) => Ok(Some(order)),
        None if as_double(a).is_some() && as_double(b).is_some() => Ok(None),
        None => Err(Fault::Type),
    }
}

/// Evaluates `=`. Literals with known values are equal if the values are, so those of unrelated
/// types are unequal. Two different literals of which one has no known value might still stand for
/// the same thing, so comparing them is a type error (section 17.4.1.7).
fn are_equal(left: Text<'_>, right: Text<'_>) -> Outcome<bool> {
    // SPARQL 1.2 compares the objects of two triple terms by value.
    if let (Some([s, p, object]), Some([other_s, other_p, other_object])) =
        (left.triple(), right.triple())
    {
        return Ok(s == other_s && p == other_p && are_equal(object, other_object)?);
    }
    let equals_only_itself = |term: Text<'_>| !term.is_literal() || term.language().is_some();
    if equals_only_itself(left) || equals_only_itself(right) {
        return Ok(left == right);
    }
    // Values come before texts, since NaN is not equal to itself.
    if let (Some(a), Some(b)) = (value_of(left)?, value_of(right)?) {
        return Ok(a.order(b) == Some(Ordering::Equal));
    }
    if left == right {
        return Ok(true);
    }
    match (as_string(left), as_string(right)) {
        (Some(a), Some(b)) => Ok(a == b),
        _ => Err(Fault::Type),
    }
}

/// Returns the lexical form of a well-typed literal of one of the [`STRING_LIKE_TYPES`].
fn as_string(term: Text<'_>) -> Option<&str> {
    let (_, name) = xsd_literal(term)?;
    if !STRING_LIKE_TYPES.contains(&name) {
        return None;
    }
    let (lexical, datatype) = term.literal()?;
    is_well_formed(lexical, datatype).then_some(lexical)
}

/// Returns the double that is nearest to a number, and `None` for any other value.
fn as_double(value: Value<'_>) -> Option<f64> {
    match value {
        Value::Decimal(_, lexical) => lexical.parse().ok(),
        Value::Float(value) => Some(value.into()),
        Value::Double(value) => Some(value),
        _ => None,
    }
}

/// Compares two terms for ORDER BY, MIN and MAX. The order is total, and agrees with `<`.
pub fn sort_order(left: Text<'_>, right: Text<'_>) -> Ordering {
    if let (Some(a), Some(b)) = (left.triple(), right.triple()) {
        let mut orders = std::iter::zip(a, b).map(|(a, b)| sort_order(a, b));
        return orders
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal);
    }
    let a = SortKey::of(left);
    let b = SortKey::of(right);
    let coarse = a.family.cmp(&b.family).then(a.size.total_cmp(&b.size));
    if coarse.is_ne() {
        return coarse;
    }
    match (a.value, b.value) {
        (Some(a), Some(b)) => break_tie(a, b),
        _ => (left.string(), left).cmp(&(right.string(), right)),
    }
}

/// Compares two values of the same family and size.
fn break_tie(a: Value<'_>, b: Value<'_>) -> Ordering {
    match (a, b) {
        (Value::Decimal(a, _), Value::Decimal(b, _)) => {
            a.partial_cmp(&b).unwrap_or(Ordering::Equal)
        }
        // One double equals many long decimals that differ from each other. It must stand apart
        // from them all, or the order would not be transitive.
        (Value::Decimal(..), _) => Ordering::Less,
        (_, Value::Decimal(..)) => Ordering::Greater,
        // The order of durations is partial, so their size alone decides.
        (Value::Duration(_), _) => Ordering::Equal,
        _ => a.order(b).unwrap_or(Ordering::Equal),
    }
}

/// The kinds of terms, in the order in which they are sorted. SPARQL puts blank nodes before IRIs
/// and those before literals, and leaves the order among kinds of literals open.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Family {
    BlankNode,
    Iri,
    LiteralWithoutValue,
    Number,
    Duration,
    String,
    Boolean,
    DateTime,
    Date,
    Time,
    Year,
    YearMonth,
    Month,
    MonthDay,
    Day,
    TripleTerm,
}

impl Family {
    fn of(term: Text<'_>, value: Option<Value<'_>>) -> Family {
        match value {
            None if term.is_blank() => Family::BlankNode,
            None if term.is_iri() => Family::Iri,
            None if term.is_triple() => Family::TripleTerm,
            None => Family::LiteralWithoutValue,
            Some(Value::Decimal(..) | Value::Float(_) | Value::Double(_)) => Family::Number,
            Some(Value::Duration(_)) => Family::Duration,
            Some(Value::String(_)) => Family::String,
            Some(Value::Boolean(_)) => Family::Boolean,
            Some(Value::DateTime(..)) => Family::DateTime,
            Some(Value::Date(_)) => Family::Date,
            Some(Value::Time(..)) => Family::Time,
            Some(Value::Year(_)) => Family::Year,
            Some(Value::YearMonth(_)) => Family::YearMonth,
            Some(Value::Month(_)) => Family::Month,
            Some(Value::MonthDay(_)) => Family::MonthDay,
            Some(Value::Day(_)) => Family::Day,
        }
    }
}

/// What a term is sorted by, from the most significant field to the least.
struct SortKey<'a> {
    family: Family,
    /// An approximation that puts numbers of all types on one scale, and durations on another. It
    /// is 0 for other terms.
    size: f64,
    value: Option<Value<'a>>,
}

impl<'a> SortKey<'a> {
    fn of(term: Text<'a>) -> SortKey<'a> {
        // Sorting cannot fail, so a date past the range counts as a literal without a value.
        let value = value_of(term).ok().flatten();
        let size = match value {
            // Adding zero turns −0 into 0, which `total_cmp` would tell apart.
            Some(number @ (Value::Decimal(..) | Value::Float(_) | Value::Double(_))) => {
                as_double(number).unwrap_or(f64::NAN) + 0.0
            }
            Some(Value::Duration(duration)) => length_in_seconds(duration),
            _ => 0.0,
        };
        SortKey {
            family: Family::of(term, value),
            size,
            value,
        }
    }
}

/// Returns the length that a duration has if it begins in 1970. Some start must be chosen, since
/// months differ in length.
fn length_in_seconds(duration: Duration) -> f64 {
    let start: DateTime = "1970-01-01T00:00:00Z".parse().expect("a valid date");
    let end = start.checked_add_duration(duration);
    match end.and_then(|end| end.checked_sub(start)) {
        Some(length) => Double::from(length.as_seconds()).into(),
        None => f64::INFINITY,
    }
}
