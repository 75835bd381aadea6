//! Arithmetic (Functions and Operators 3.1, section 4). Integers and decimals are exact at any length, but for a
//! quotient that does not end.

use super::{Arithmetic, Fault, Outcome, xsd_literal};
use crate::base::limits::NUMBER_DIGITS;
use crate::rdf::Text;
use crate::rdf::vocab::typed;
use crate::rdf::xsd::Value;
use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, Signed, Zero};
use std::ops::{Add, Div, Mul, Sub};

/// A quotient has at least this many places after the point, and at least this many significant digits.
const QUOTIENT_DIGITS: i64 = 24;

#[derive(Clone, Debug)]
pub(super) enum Number {
    Integer(BigDecimal),
    Decimal(BigDecimal),
    Float(f32),
    Double(f64),
}

#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Floor,
    Ceiling,
    /// To the nearest integer, and from halfway to the greater.
    Nearest,
}

impl From<usize> for Number {
    fn from(count: usize) -> Number {
        Number::Integer((count as u64).into())
    }
}

impl Number {
    pub fn of(term: Text<'_>) -> Outcome<Number> {
        Ok(match Value::of(term) {
            Some(Value::Decimal(_, lexical))
                if xsd_literal(term).is_some_and(|(_, name)| name == "decimal") =>
            {
                Number::Decimal(exact(lexical)?)
            }
            Some(Value::Decimal(_, lexical)) => Number::Integer(exact(lexical)?),
            Some(Value::Float(value)) => Number::Float(value),
            Some(Value::Double(value)) => Number::Double(value),
            _ => return Err(Fault::Type),
        })
    }

    /// The string that XPath casts the number to.
    pub fn lexical(&self) -> String {
        match self {
            Number::Integer(value) | Number::Decimal(value) => value.normalized().to_plain_string(),
            Number::Float(value) => floating_lexical(*value),
            Number::Double(value) => floating_lexical(*value),
        }
    }

    pub fn text(&self) -> String {
        let datatype = match self {
            Number::Integer(_) => "integer",
            Number::Decimal(_) => "decimal",
            Number::Float(_) => "float",
            Number::Double(_) => "double",
        };
        typed(self.lexical(), datatype)
    }

    /// The exact value. A floating-point number counts as the shortest decimal that stands for it.
    pub fn to_decimal(&self) -> Outcome<BigDecimal> {
        match self {
            Number::Integer(value) | Number::Decimal(value) => Ok(value.clone()),
            Number::Float(value) => exact(&value.to_string()),
            Number::Double(value) => exact(&value.to_string()),
        }
    }

    pub fn to_double(&self) -> f64 {
        match self {
            Number::Float(value) => f64::from(*value),
            Number::Double(value) => *value,
            // Going through the digits rounds correctly.
            exact => exact.lexical().parse().unwrap_or(f64::NAN),
        }
    }

    pub fn to_float(&self) -> f32 {
        match self {
            Number::Float(value) => *value,
            Number::Double(value) => *value as f32,
            exact => exact.lexical().parse().unwrap_or(f32::NAN),
        }
    }

    pub fn combined(self, operator: Arithmetic, other: Number) -> Outcome<Number> {
        use Number::*;
        let stays_integer =
            matches!((&self, &other), (Integer(_), Integer(_))) && operator != Arithmetic::Divide;
        let value = match (self, other) {
            (Integer(a) | Decimal(a), Integer(b) | Decimal(b))
                if operator == Arithmetic::Divide =>
            {
                quotient(a, b)?
            }
            (Integer(a) | Decimal(a), Integer(b) | Decimal(b)) => apply(operator, a, b),
            (a @ Double(_), b) | (a, b @ Double(_)) => {
                return Ok(Double(apply(operator, a.to_double(), b.to_double())));
            }
            (a, b) => return Ok(Float(apply(operator, a.to_float(), b.to_float()))),
        };
        Ok(if stays_integer {
            Integer(value)
        } else {
            Decimal(value)
        })
    }

    /// The number of the same type that one of the two functions gives.
    fn mapped(
        self,
        exact: impl FnOnce(BigDecimal) -> BigDecimal,
        floating: impl FnOnce(f64) -> f64,
    ) -> Number {
        match self {
            Number::Integer(value) => Number::Integer(exact(value)),
            Number::Decimal(value) => Number::Decimal(exact(value)),
            Number::Float(value) => Number::Float(floating(value.into()) as f32),
            Number::Double(value) => Number::Double(floating(value)),
        }
    }

    pub fn negated(self) -> Number {
        self.mapped(|value| -value, |value| -value)
    }

    pub fn absolute(self) -> Number {
        self.mapped(|value| value.abs(), f64::abs)
    }

    pub fn rounded(self, rounding: Rounding) -> Number {
        let exact = |value: BigDecimal| {
            let mode = match rounding {
                Rounding::Floor => RoundingMode::Floor,
                Rounding::Ceiling => RoundingMode::Ceiling,
                Rounding::Nearest if value.is_negative() => RoundingMode::HalfDown,
                Rounding::Nearest => RoundingMode::HalfUp,
            };
            value.with_scale_round(0, mode)
        };
        self.mapped(exact, |value| match rounding {
            Rounding::Floor => value.floor(),
            Rounding::Ceiling => value.ceil(),
            Rounding::Nearest if value.fract() == -0.5 => value.ceil(),
            Rounding::Nearest => value.round(),
        })
    }
}

fn exact(lexical: &str) -> Outcome<BigDecimal> {
    // Each multiplication can double the digits, and reading them takes quadratic time.
    if lexical.len() > NUMBER_DIGITS {
        return Err(Fault::limit(format_args!(
            "a number has more digits than the limit of {NUMBER_DIGITS}"
        )));
    }
    let (whole, fraction) = lexical.split_once('.').unwrap_or((lexical, ""));
    let digits: BigInt = [whole, fraction]
        .concat()
        .parse()
        .map_err(|_| Fault::Type)?;
    Ok(BigDecimal::new(digits, fraction.len() as i64))
}

fn apply<T>(operator: Arithmetic, a: T, b: T) -> T
where
    T: Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
{
    match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide => a / b,
    }
}

fn quotient(dividend: BigDecimal, divisor: BigDecimal) -> Outcome<BigDecimal> {
    if divisor.is_zero() {
        return Err(Fault::Type);
    }
    let magnitude = |value: &BigDecimal| value.digits() as i64 - value.fractional_digit_count();
    let leading_zeros = (magnitude(&divisor) - magnitude(&dividend)).max(0);
    let places = (QUOTIENT_DIGITS + leading_zeros).max(dividend.fractional_digit_count());
    // Dividing the digits as integers gives one place more, by which the last is rounded.
    let (divisor, divisor_places) = divisor.into_bigint_and_scale();
    let (dividend, _) = dividend
        .with_scale(places + 1 + divisor_places)
        .into_bigint_and_scale();
    Ok(BigDecimal::new(dividend / divisor, places + 1)
        .with_scale_round(places, RoundingMode::HalfUp))
}

/// Functions and Operators 3.1, section 19.1.2.2.
fn floating_lexical<T: Copy + Into<f64> + std::fmt::Display + std::fmt::UpperExp>(
    value: T,
) -> String {
    let size = value.into().abs();
    if size.is_nan() || size == 0.0 || (1e-6..1e6).contains(&size) {
        return value.to_string();
    } else if size.is_infinite() {
        return value.to_string().to_uppercase();
    }
    let scientific = format!("{value:E}");
    if scientific.contains('.') {
        scientific
    } else {
        scientific.replace('E', ".0E")
    }
}
