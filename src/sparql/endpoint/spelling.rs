//! Undoes what a store does to literals when it writes its answers.
//!
//! Virtuoso holds a double exactly and writes six digits of it, so a value just past a limit would
//! pass. `STR` gives 16 digits, and a double may need 17. So the store is also asked how far the
//! value is from those digits, and the two add up to the exact value. Virtuoso also writes `true`
//! as `1`. Whether a store has either habit is seen from its answer to a query for constants.

use crate::rdf::Text;
use crate::rdf::vocab::{XSD, typed};
use crate::sparql::compile::algebra::{
    all, call, has_datatype, if_else, literal, string, variable, xsd_type,
};
use oxrdf::{Literal, Variable};
use spargebra::algebra::{Expression, Function};

/// A double that takes all of 17 digits.
const LONG_DOUBLE: &str = "1.2345678901234567e0";

/// What a store does to floating-point numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Rounding {
    #[default]
    None,
    /// It rounds them, and gives the exact values when it is asked for the further columns.
    Recoverable,
    /// It rounds them, and the exact values cannot be had.
    Lossy,
}

/// A store's habits in writing literals.
#[derive(Clone, Copy, Default)]
pub(super) struct Spelling {
    pub rounding: Rounding,
    /// Whether `"1"^^xsd:boolean` is to be read as `true`, and `"0"` as `false`.
    pub has_digits_for_booleans: bool,
}

/// An expression for a number that shows whether a store rounds.
pub(super) fn long_double() -> Expression {
    literal(Literal::new_typed_literal(LONG_DOUBLE, xsd_type("double")))
}

/// Whether a term has the value of [`long_double`].
pub(super) fn is_long_double(term: Text<'_>) -> bool {
    let value = |lexical: &str| lexical.parse::<f64>().ok();
    term.literal().and_then(|(lexical, _)| value(lexical)) == value(LONG_DOUBLE)
}

/// An expression for `true`. Virtuoso would take the constant itself for an integer.
pub(super) fn truth() -> Expression {
    let datatype = xsd_type("boolean").into();
    call(Function::StrDt, [&literal("true"), &datatype])
}

/// Whether a term is `true`, spelled as a digit.
pub(super) fn is_truth_as_digit(term: Text<'_>) -> bool {
    term.0 == typed("1", "boolean")
}

/// Whether a term is of a kind that a store which rounds may have rounded.
pub(super) fn may_be_rounded(term: Text<'_>) -> bool {
    matches!(xsd_parts(term), Some((_, "double" | "float" | "decimal")))
}

impl Spelling {
    /// The further columns that give the exact value of this one, if any are needed.
    pub fn columns_for(self, column: &Variable) -> Vec<(Variable, Expression)> {
        if self.rounding != Rounding::Recoverable {
            return Vec::new();
        }
        let value = Expression::from(column.clone());
        let is_floating = all([
            call(Function::IsNumeric, [&value]),
            has_datatype(&value, ["double", "float"].map(xsd_type)),
        ]);
        let digits = string(&value);
        let read_back = call(Function::Custom(xsd_type("double")), [&digits]);
        let remainder = string(&Expression::Subtract(value.into(), read_back.into()));
        let if_floating = |text| if_else(is_floating.clone(), text, literal(""));
        vec![
            (variable("digits"), if_floating(digits)),
            (variable("remainder"), if_floating(remainder)),
        ]
    }

    /// The text of the term that the store holds, if that is not the one that it has written.
    /// `further` are the texts in the columns that [`Spelling::columns_for`] gives.
    pub fn restored(self, written: Text<'_>, further: &[String]) -> Option<String> {
        match (xsd_parts(written)?, further) {
            (("1", "boolean"), _) if self.has_digits_for_booleans => Some(typed("true", "boolean")),
            (("0", "boolean"), _) if self.has_digits_for_booleans => {
                Some(typed("false", "boolean"))
            }
            ((lexical, "double"), [digits, remainder]) => {
                let exact = exact_value(digits, remainder)?;
                (lexical.parse() != Ok(exact)).then(|| typed(format!("{exact:e}"), "double"))
            }
            ((lexical, "float"), [digits, remainder]) => {
                let exact = exact_value(digits, remainder)? as f32;
                (lexical.parse() != Ok(exact)).then(|| typed(format!("{exact:e}"), "float"))
            }
            _ => None,
        }
    }
}

/// The lexical form and the datatype's local name, if a term is a literal of an XSD type.
fn xsd_parts(term: Text<'_>) -> Option<(&str, &str)> {
    let (lexical, datatype) = term.literal()?;
    Some((lexical, datatype.strip_prefix(XSD)?))
}

/// The sum of two numbers that are given as the texts of strings. There is none for a value that
/// is not finite, which no store rounds.
fn exact_value(digits: &str, remainder: &str) -> Option<f64> {
    let digits = Text(digits).string()?;
    if !digits.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    // Rounding may carry the digits of the largest doubles past the end of their range.
    let digits = digits.parse::<f64>().ok()?.clamp(f64::MIN, f64::MAX);
    let remainder = Text(remainder).string().and_then(|it| it.parse().ok());
    Some(digits + remainder.filter(|it: &f64| it.is_finite()).unwrap_or(0.0))
}
