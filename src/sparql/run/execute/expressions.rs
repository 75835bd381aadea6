//! Evaluates expressions on a row (SPARQL 1.1, section 17).
//!
//! This file has the forms that need the row or that decide which of their operands to evaluate
//! (section 17.4.1). The operators and functions on plain values are in [`functions`].
//!
//! The value of an expression is the text of a term, so a literal that is only passed along stays
//! as it was written. There are two evaluators that call each other: `evaluate` gives a term and
//! `test` gives a truth value. With the second, a condition such as `?a < ?b && !BOUND(?c)` never
//! builds the text of a boolean.

use super::PatternContext;
use super::rows::{Row, RowTerm, bound_slots};
use crate::base::error::Result;
use crate::base::limits::with_growing_stack;
use crate::rdf::Text;
use crate::sparql::run::functions::{self, Comparison, Fault, Outcome, catch_type_error};
use crate::sparql::run::plan::{Expression, Pattern};
use std::borrow::Cow;

impl<'a> PatternContext<'a> {
    /// Whether a filter keeps the row. A type error counts as false (section 17.2).
    pub(super) fn holds(&self, condition: &Expression, row: &Row) -> Result<bool> {
        let truth = catch_type_error(self.test(condition, row))?;
        Ok(truth.unwrap_or(false))
    }

    /// Returns the value of an expression as a term for a row, or `None` for a type error.
    pub(super) fn value(&self, expression: &Expression, row: &Row) -> Result<Option<RowTerm>> {
        // This spares looking up the term again by its text.
        if let Expression::Term(slot) = expression {
            return Ok(row[*slot].clone());
        }
        let text = catch_type_error(self.evaluate(expression, row))?;
        Ok(text.map(|text| self.execution.term(&text)))
    }

    /// Returns the text of an expression's value. It is borrowed if the value is a term of the row.
    pub(super) fn evaluate<'r>(
        &self,
        expression: &Expression,
        row: &'r Row,
    ) -> Outcome<Cow<'r, str>>
    where
        'a: 'r,
    {
        let evaluate = |operand: &Expression| with_growing_stack(|| self.evaluate(operand, row));
        // The first three forms pass on a term that exists already, and so return at once.
        let computed = match expression {
            Expression::Term(slot) => {
                let term = row[*slot].as_ref().ok_or(Fault::Type)?;
                let Text(text) = self.execution.text(term);
                return Ok(Cow::Borrowed(text));
            }
            Expression::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let is_true = with_growing_stack(|| self.test(condition, row))?;
                return evaluate(if is_true { then } else { otherwise });
            }
            Expression::Coalesce(options) => return coalesce(options.iter().map(evaluate)),
            Expression::Arithmetic(operator, operands) => {
                let left = evaluate(&operands[0])?;
                let right = evaluate(&operands[1])?;
                functions::arithmetic(*operator, Text(&left), Text(&right))?
            }
            Expression::UnaryPlus(operand) => functions::unary_plus(Text(&evaluate(operand)?))?,
            Expression::UnaryMinus(operand) => functions::unary_minus(Text(&evaluate(operand)?))?,
            Expression::Cast(target, operand) => {
                functions::cast(Text(&evaluate(operand)?), target)?
            }
            Expression::Match(call) => with_growing_stack(|| self.evaluate_match(call, row))?,
            Expression::Call(function, arguments) => {
                let values: Vec<Cow<'_, str>> =
                    arguments.iter().map(evaluate).collect::<Outcome<_>>()?;
                let texts: Vec<Text<'_>> = values.iter().map(|value| Text(value)).collect();
                functions::call(function, &texts, &self.execution.dynamic_context, row)?
            }
            Expression::Declared(number, arguments) => {
                // An argument that is an error is passed on, as its parameter may be optional.
                let values: Vec<Option<Cow<'_, str>>> = arguments
                    .iter()
                    .map(|argument| catch_type_error(evaluate(argument)))
                    .collect::<Result<_>>()?;
                let texts: Vec<Option<&str>> = values.iter().map(Option::as_deref).collect();
                let input = self.execution.input;
                input
                    .functions
                    .call(*number, &texts, input.depth)?
                    .ok_or(Fault::Type)?
            }
            Expression::Bound(_)
            | Expression::Not(_)
            | Expression::And(_)
            | Expression::Or(_)
            | Expression::Compare(..)
            | Expression::SameTerm(_)
            | Expression::In(..)
            | Expression::Exists(_) => functions::boolean(self.test(expression, row)?),
        };
        functions::check_length(&computed)?;
        Ok(Cow::Owned(computed))
    }

    /// Returns the effective boolean value of an expression (section 17.2.2).
    fn test(&self, expression: &Expression, row: &Row) -> Outcome<bool> {
        let test = |operand: &Expression| with_growing_stack(|| self.test(operand, row));
        let evaluate = |operand: &Expression| with_growing_stack(|| self.evaluate(operand, row));
        match expression {
            Expression::Bound(slot) => Ok(row[*slot].is_some()),
            Expression::Not(operand) => Ok(!test(operand)?),
            Expression::Or(operands) => logical_or(operands.iter().map(test)),
            Expression::And(operands) => {
                // De Morgan's law holds also where an operand is an error.
                let negations = operands.iter().map(|operand| Ok(!test(operand)?));
                Ok(!logical_or(negations)?)
            }
            Expression::Compare(comparison, operands) => {
                let left = evaluate(&operands[0])?;
                let right = evaluate(&operands[1])?;
                comparison.holds(Text(&left), Text(&right))
            }
            Expression::SameTerm(operands) => {
                let left = evaluate(&operands[0])?;
                let right = evaluate(&operands[1])?;
                Ok(left == right)
            }
            // IN is a disjunction of equalities (section 17.4.1.9). With no members it is false,
            // even if its left side is an error.
            Expression::In(_, members) if members.is_empty() => Ok(false),
            Expression::In(needle, members) => {
                let needle = evaluate(needle)?;
                logical_or(members.iter().map(|member| {
                    let member = evaluate(member)?;
                    Comparison::Equal.holds(Text(&needle), Text(&member))
                }))
            }
            Expression::Exists(pattern) => Ok(self.exists(pattern, row)?),
            _ => functions::effective_boolean_value(Text(&evaluate(expression)?)),
        }
    }

    /// Evaluates EXISTS. SPARQL substitutes the row's values into the pattern (section 18.6), which
    /// here means that all the bound slots become fixed.
    fn exists(&self, pattern: &Pattern, row: &Row) -> Result<bool> {
        let context = PatternContext {
            fixed: &bound_slots(row),
            ..*self
        };
        context.has_solution(pattern, &mut row.clone())
    }
}

/// Returns the first outcome that is not a type error, and evaluates none after it (section
/// 17.4.1.3).
fn coalesce<T>(mut options: impl Iterator<Item = Outcome<T>>) -> Outcome<T> {
    let first = options.find(|outcome| !matches!(outcome, Err(Fault::Type)));
    first.unwrap_or(Err(Fault::Type))
}

/// Evaluates `||` by the truth table of section 17.2, in which one true operand outweighs the type
/// errors of the others. It stops at the first operand that is true or fails fatally.
fn logical_or(operands: impl Iterator<Item = Outcome<bool>>) -> Outcome<bool> {
    let mut otherwise = Ok(false);
    for operand in operands {
        match operand {
            Ok(false) => {}
            Err(Fault::Type) => otherwise = Err(Fault::Type),
            Ok(true) | Err(Fault::Fatal(_)) => return operand,
        }
    }
    otherwise
}
