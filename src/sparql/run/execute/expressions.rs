//! Expressions (SPARQL 1.1, section 17). A value is a term's text, so a literal stays as it was written.

use super::Scope;
use super::rows::{Row, Term, bound_slots};
use crate::base::error::Result;
use crate::base::limits::with_growing_stack;
use crate::rdf::Text;
use crate::sparql::run::functions::{self, Comparison, Fault, Outcome, settled};
use crate::sparql::run::plan::Expression;
use std::borrow::Cow;

impl<'a> Scope<'a> {
    /// Whether a filter keeps the row.
    pub(super) fn holds(&self, condition: &Expression, row: &Row) -> Result<bool> {
        Ok(settled(self.test(condition, row))?.unwrap_or(false))
    }

    /// `None` where SPARQL has an error.
    pub(super) fn value(&self, expression: &Expression, row: &Row) -> Result<Option<Term>> {
        if let Expression::Term(slot) = expression {
            return Ok(row[*slot].clone());
        }
        Ok(settled(self.evaluate(expression, row))?.map(|text| self.run.term(&text)))
    }

    pub(super) fn evaluate<'r>(
        &self,
        expression: &Expression,
        row: &'r Row,
    ) -> Outcome<Cow<'r, str>>
    where
        'a: 'r,
    {
        let operand = |operand: &Expression| with_growing_stack(|| self.evaluate(operand, row));
        let computed = match expression {
            Expression::Term(slot) => {
                return Ok(self
                    .run
                    .text(row[*slot].as_ref().ok_or(Fault::Type)?)
                    .0
                    .into());
            }
            Expression::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                return operand(if with_growing_stack(|| self.test(condition, row))? {
                    then
                } else {
                    otherwise
                });
            }
            Expression::Coalesce(options) => {
                let first = options
                    .iter()
                    .map(operand)
                    .find(|value| !matches!(value, Err(Fault::Type)));
                return first.unwrap_or(Err(Fault::Type));
            }
            Expression::Arithmetic(operator, operands) => {
                operator.apply(Text(&operand(&operands[0])?), Text(&operand(&operands[1])?))?
            }
            Expression::Plus(number) => functions::unary_plus(Text(&operand(number)?))?,
            Expression::Minus(number) => functions::unary_minus(Text(&operand(number)?))?,
            Expression::Cast(datatype, term) => functions::cast(Text(&operand(term)?), datatype)?,
            Expression::Match(call) => with_growing_stack(|| self.apply_pattern(call, row))?,
            Expression::Call(function, arguments) => {
                let values: Vec<Cow<'_, str>> =
                    arguments.iter().map(operand).collect::<Outcome<_>>()?;
                let texts: Vec<Text<'_>> = values.iter().map(|value| Text(value)).collect();
                functions::call(function, &texts, &self.run.occasion, row)?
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
        Ok(computed.into())
    }

    /// The effective boolean value.
    fn test(&self, expression: &Expression, row: &Row) -> Outcome<bool> {
        let test = |operand: &Expression| with_growing_stack(|| self.test(operand, row));
        let term = |operand: &Expression| with_growing_stack(|| self.evaluate(operand, row));
        match expression {
            Expression::Bound(slot) => Ok(row[*slot].is_some()),
            Expression::Not(operand) => Ok(!test(operand)?),
            Expression::Or(operands) => any(operands.iter().map(test)),
            Expression::And(operands) => {
                Ok(!any(operands.iter().map(|operand| Ok(!test(operand)?)))?)
            }
            Expression::Compare(comparison, operands) => {
                comparison.holds(Text(&term(&operands[0])?), Text(&term(&operands[1])?))
            }
            Expression::SameTerm(operands) => Ok(term(&operands[0])? == term(&operands[1])?),
            Expression::In(_, members) if members.is_empty() => Ok(false),
            Expression::In(needle, members) => {
                let needle = term(needle)?;
                any(members
                    .iter()
                    .map(|member| Comparison::Equal.holds(Text(&needle), Text(&term(member)?))))
            }
            Expression::Exists(pattern) => Ok(Scope {
                fixed: &bound_slots(row),
                ..*self
            }
            .has_solution(pattern, &mut row.clone())?),
            _ => functions::truth(Text(&term(expression)?)),
        }
    }
}

/// SPARQL's `||`: one true operand outweighs the errors of others.
fn any(operands: impl Iterator<Item = Outcome<bool>>) -> Outcome<bool> {
    let mut otherwise = Ok(false);
    for operand in operands {
        match operand {
            Ok(false) => {}
            Err(Fault::Type) => otherwise = Err(Fault::Type),
            decisive => return decisive,
        }
    }
    otherwise
}
