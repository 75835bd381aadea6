//! Arithmetic on SPARQL's four numeric types (SPARQL 1.1, sections 17.3 and 17.4.4), which follows
//! Functions and Operators, section 4.
//!
//! Integers and decimals are exact at any length up to a limit, so nothing overflows. Only a
//! quotient may be rounded. Floats and doubles are those of IEEE 754. Operands of different types
//! are first promoted to the later one of integer, decimal, float and double.

use super::fault::{Fault, Outcome};
use super::literals::xsd_literal;
use crate::base::limits::NUMBER_DIGITS;
use crate::rdf::Text;
use crate::rdf::vocab::typed;
use crate::rdf::xsd::Value;
use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, Signed, Zero};
use std::fmt::{Display, UpperExp};
use std::ops::{Add, Div, Mul, Sub};

/// A quotient is computed to at least this many places after the point, and at least this many
/// significant digits.
const QUOTIENT_DIGITS: i64 = 24;

/// A binary arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Arithmetic {
    /// Applies Rust's operator of the same name.
    fn apply<T>(self, a: T, b: T) -> T
    where
        T: Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
    {
        match self {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            Arithmetic::Divide => a / b,
        }
    }
}

/// A way to round a number to a whole one.
#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Floor,
    Ceiling,
    /// To the nearest whole number, and from halfway to the greater, so that −2.5 becomes −2.
    Nearest,
}

impl Rounding {
    fn round_exact(self, value: BigDecimal) -> BigDecimal {
        // The modes for halves go towards and away from zero, so the sign decides between them.
        let mode = match self {
            Rounding::Floor => RoundingMode::Floor,
            Rounding::Ceiling => RoundingMode::Ceiling,
            Rounding::Nearest if value.is_negative() => RoundingMode::HalfDown,
            Rounding::Nearest => RoundingMode::HalfUp,
        };
        value.with_scale_round(0, mode)
    }

    fn round_floating(self, value: f64) -> f64 {
        match self {
            Rounding::Floor => value.floor(),
            Rounding::Ceiling => value.ceil(),
            // Rust's `round` would take a negative half away from zero.
            Rounding::Nearest if value.fract() == -0.5 => value.ceil(),
            Rounding::Nearest => value.round(),
        }
    }
}

/// A number with its type.
#[derive(Clone, Debug)]
pub(super) enum Number {
    /// An `xsd:integer`. The types derived from it, such as `xsd:int`, become this too.
    Integer(BigDecimal),
    Decimal(BigDecimal),
    Float(f32),
    Double(f64),
}

impl From<usize> for Number {
    fn from(count: usize) -> Number {
        Number::Integer((count as u64).into())
    }
}

impl Number {
    /// Reads a numeric literal. An ill-typed one is a type error, and so is any other term.
    pub fn of(term: Text<'_>) -> Outcome<Number> {
        match Value::of(term) {
            // A `Value` does not tell integers from decimals.
            Some(Value::Decimal(_, lexical)) => match xsd_literal(term) {
                Some((_, "decimal")) => Ok(Number::Decimal(parse_exact(lexical)?)),
                _ => Ok(Number::Integer(parse_exact(lexical)?)),
            },
            Some(Value::Float(value)) => Ok(Number::Float(value)),
            Some(Value::Double(value)) => Ok(Number::Double(value)),
            _ => Err(Fault::Type),
        }
    }

    /// Returns the string that XPath casts the number to. A whole decimal has no point in it.
    pub fn lexical(&self) -> String {
        match self {
            Number::Integer(value) | Number::Decimal(value) => value.normalized().to_plain_string(),
            Number::Float(value) => floating_lexical(*value),
            Number::Double(value) => floating_lexical(*value),
        }
    }

    /// Returns the text of the literal for this number.
    pub fn text(&self) -> String {
        let datatype = match self {
            Number::Integer(_) => "integer",
            Number::Decimal(_) => "decimal",
            Number::Float(_) => "float",
            Number::Double(_) => "double",
        };
        typed(self.lexical(), datatype)
    }

    /// Returns the number as a decimal. A floating-point number counts as the shortest decimal that
    /// stands for it, and NaN and the infinities are type errors.
    pub fn to_decimal(&self) -> Outcome<BigDecimal> {
        match self {
            Number::Integer(value) | Number::Decimal(value) => Ok(value.clone()),
            Number::Float(value) => parse_exact(&value.to_string()),
            Number::Double(value) => parse_exact(&value.to_string()),
        }
    }

    /// Returns the nearest double.
    pub fn to_double(&self) -> f64 {
        match self {
            Number::Float(value) => f64::from(*value),
            Number::Double(value) => *value,
            // Going through the digits rounds correctly, however many there are.
            Number::Integer(_) | Number::Decimal(_) => self.lexical().parse().unwrap_or(f64::NAN),
        }
    }

    /// Returns the nearest float.
    pub fn to_float(&self) -> f32 {
        match self {
            Number::Float(value) => *value,
            Number::Double(value) => *value as f32,
            Number::Integer(_) | Number::Decimal(_) => self.lexical().parse().unwrap_or(f32::NAN),
        }
    }

    /// Returns `self operator other`, in the type that both are promoted to. The quotient of two
    /// integers is a decimal.
    pub fn combine(self, operator: Arithmetic, other: Number) -> Outcome<Number> {
        use Number::{Decimal, Double, Float, Integer};
        let divides = operator == Arithmetic::Divide;
        Ok(match (self, other) {
            (Integer(a) | Decimal(a), Integer(b) | Decimal(b)) if divides => {
                Decimal(quotient(a, b)?)
            }
            (Integer(a), Integer(b)) => Integer(operator.apply(a, b)),
            (Integer(a) | Decimal(a), Integer(b) | Decimal(b)) => Decimal(operator.apply(a, b)),
            (a @ Double(_), b) | (a, b @ Double(_)) => {
                Double(operator.apply(a.to_double(), b.to_double()))
            }
            (a, b) => Float(operator.apply(a.to_float(), b.to_float())),
        })
    }

    pub fn negated(self) -> Number {
        self.map(|value| -value, |value| -value)
    }

    pub fn absolute(self) -> Number {
        self.map(|value| value.abs(), f64::abs)
    }

    /// Returns a whole number of the same type.
    pub fn rounded(self, rounding: Rounding) -> Number {
        self.map(
            |value| rounding.round_exact(value),
            |value| rounding.round_floating(value),
        )
    }

    /// Applies whichever of two functions fits the number's type, and keeps that type.
    fn map(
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
}

/// Reads digits with an optional sign and point. Anything else is a type error.
fn parse_exact(lexical: &str) -> Outcome<BigDecimal> {
    // Each multiplication can double the digits, and reading them takes quadratic time.
    if lexical.len() > NUMBER_DIGITS {
        return Err(Fault::limit(format_args!(
            "a number has more digits than the limit of {NUMBER_DIGITS}"
        )));
    }
    let (whole, fraction) = lexical.split_once('.').unwrap_or((lexical, ""));
    let digits = [whole, fraction].concat();
    let unscaled: BigInt = digits.parse().map_err(|_| Fault::Type)?;
    Ok(BigDecimal::new(unscaled, fraction.len() as i64))
}

/// Divides to the precision of [`QUOTIENT_DIGITS`], and to no fewer places than the dividend has.
/// Division by zero is a type error.
fn quotient(dividend: BigDecimal, divisor: BigDecimal) -> Outcome<BigDecimal> {
    if divisor.is_zero() {
        return Err(Fault::Type);
    }
    // A small quotient begins with about this many zeros after the point, which are not
    // significant.
    let magnitude = |value: &BigDecimal| value.digits() as i64 - value.fractional_digit_count();
    let leading_zeros = (magnitude(&divisor) - magnitude(&dividend)).max(0);
    let places = (QUOTIENT_DIGITS + leading_zeros).max(dividend.fractional_digit_count());

    // The dividend is scaled so that dividing the digits as integers gives one place more than is
    // wanted. That place decides how the last one is rounded.
    let (divisor_digits, divisor_places) = divisor.into_bigint_and_scale();
    let scaled = dividend.with_scale(places + 1 + divisor_places);
    let (dividend_digits, _) = scaled.into_bigint_and_scale();
    let truncated = BigDecimal::new(dividend_digits / divisor_digits, places + 1);
    Ok(truncated.with_scale_round(places, RoundingMode::HalfUp))
}

/// Writes a float or a double as XPath casts it to a string (Functions and Operators, section
/// 19.1). From a millionth to below a million it is a plain decimal. Otherwise it has an exponent,
/// and at least one digit after the point.
fn floating_lexical<T: Copy + Into<f64> + Display + UpperExp>(value: T) -> String {
    let size = value.into().abs();
    if size.is_nan() || size == 0.0 || (1e-6..1e6).contains(&size) {
        return value.to_string();
    }
    if size.is_infinite() {
        // Rust writes `inf`, and XSD `INF`.
        return value.to_string().to_uppercase();
    }
    let scientific = format!("{value:E}");
    if scientific.contains('.') {
        scientific
    } else {
        scientific.replace('E', ".0E")
    }
}
