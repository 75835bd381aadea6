//! Rewrites the expressions of a SPARQL constraint, so that a store judges them as Kleene does or is
//! in doubt.
//!
//! A store may raise an error where Kleene computes a value, as on a very long number, and a filter
//! would then drop a violation. So an error in a filter is a doubt, which the [`Bias`] settles. Under
//! an aggregate or an `OPTIONAL`, more solutions need not mean more in the end. The bias is exact
//! there, and a filter with an operator that stores differ on is refused.

use super::{Rewriter, writable_iri};
use crate::base::error::{Result, fail};
use crate::rdf::xsd::Pattern;
use crate::sparql::compile::algebra::{call, if_else, literal, or_on_error};
use crate::sparql::compile::constraint::forms::stepwise;
use crate::sparql::compile::parts::{as_variable, operands_mut, subexpressions};
use crate::sparql::compile::terms::{FINAL_LINE_BREAK, portable};
use crate::sparql::compile::translator::Bias;
use oxrdf::Variable;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::TermPattern;

impl Rewriter<'_, '_> {
    /// The condition of a filter, which raises no error.
    pub(super) fn filter_condition(
        &mut self,
        condition: &Expression,
        bias: Bias,
    ) -> Result<Expression> {
        if bias == Bias::Exact && subexpressions(condition).into_iter().any(may_differ) {
            fail!(
                Unsupported,
                "a comparison or a computation under OPTIONAL or an aggregate"
            );
        }
        let mut condition = condition.clone();
        self.rewrite(&mut condition, bias)?;
        Ok(or_on_error(condition, bias == Bias::Possibly))
    }

    /// An expression whose value is kept, and not only tested.
    pub(super) fn value(&mut self, mut expression: Expression) -> Result<Expression> {
        self.rewrite(&mut expression, Bias::Exact)?;
        Ok(expression)
    }

    /// Rewrites an expression in place. The bias is that of any `EXISTS` that it is made of.
    fn rewrite(&mut self, expression: &mut Expression, bias: Bias) -> Result<()> {
        let translator = self.translator;
        translator.count_part()?;
        let operand_bias = match expression {
            Expression::And(..) | Expression::Or(..) => bias,
            Expression::Not(_) => bias.opposite(),
            _ => Bias::Exact,
        };
        lower_compared_tags(expression);
        let is_bare = is_written_bare(expression);
        for operand in operands_mut(expression) {
            translator.nested(|| self.rewrite(operand, operand_bias))?;
            // spargebra writes no brackets, so `(a + b) * c` would come out as `a + b * c`.
            if is_bare && is_written_bare(operand) {
                *operand = Expression::Coalesce(vec![operand.clone()]);
            }
        }
        *expression = match &*expression {
            Expression::NamedNode(iri) => writable_iri(iri)?.into(),
            Expression::Literal(literal) => self.operand(literal.clone().into())?,
            Expression::Variable(variable) => self.operand(variable.clone().into())?,
            Expression::Bound(variable) if self.is_pre_bound(variable) => literal(true),
            Expression::Bound(variable) => Expression::Bound(self.variable(variable)?),
            Expression::Exists(pattern) => self.exists(pattern, bias)?,
            // Kleene keeps tags in lower case, and a store may not.
            Expression::FunctionCall(Function::Lang, _) => call(Function::LCase, [expression]),
            Expression::FunctionCall(Function::Regex, arguments) => self.regex(arguments)?,
            _ => return Ok(()),
        };
        Ok(())
    }

    fn exists(&mut self, pattern: &GraphPattern, bias: Bias) -> Result<Expression> {
        // The variables that have been met so far are those that are likely to be bound here.
        let met = self.replacements.values().filter_map(as_variable);
        let outer: Vec<Variable> = met.cloned().collect();
        let pattern = stepwise(self.pattern(pattern, bias)?, &outer.iter().collect());
        Ok(Expression::Exists(pattern.into()))
    }

    fn operand(&mut self, term: TermPattern) -> Result<Expression> {
        Ok(match self.term(&term)? {
            TermPattern::Variable(variable) => variable.into(),
            TermPattern::NamedNode(iri) => iri.into(),
            TermPattern::Literal(literal) => literal.into(),
            _ => unreachable!("`term` refuses all other terms"),
        })
    }

    /// `REGEX` with a pattern that every store reads as XPath does.
    fn regex(&self, arguments: &[Expression]) -> Result<Expression> {
        let constant = |place: usize| match arguments.get(place) {
            Some(Expression::Literal(literal)) => Some(literal.value()),
            Some(_) => None,
            None => Some(""),
        };
        let source = constant(1).zip(constant(2));
        let pattern = source.and_then(|(source, flags)| Pattern::new(source, flags).ok());
        let Some((pattern, text)) = pattern.as_ref().and_then(|it| Some((it, portable(it)?)))
        else {
            fail!(
                Unsupported,
                "a regular expression that stores may read otherwise"
            );
        };
        let subject = &arguments[0];
        let is_match = if pattern.flags.contains('i') {
            call(Function::Regex, [subject, &literal(text), &literal("i")])
        } else {
            call(Function::Regex, [subject, &literal(text)])
        };
        if !text.contains('$') {
            return Ok(is_match);
        }
        // In Java and PCRE, `$` also matches before a final line break. An unbound variable makes
        // that an error, and so a doubt.
        let ends_in_break = call(Function::Regex, [subject, &literal(FINAL_LINE_BREAK)]);
        Ok(if_else(
            ends_in_break,
            self.translator.fresh().into(),
            is_match,
        ))
    }
}

/// Puts a string that is compared with `LANG(…)` in lower case, as Kleene's own evaluator does.
fn lower_compared_tags(expression: &mut Expression) {
    if !matches!(expression, Expression::Equal(..) | Expression::In(..)) {
        return;
    }
    let compared = operands_mut(expression);
    let is_tag = |it: &&mut Expression| matches!(it, Expression::FunctionCall(Function::Lang, _));
    if !compared.iter().take(2).any(is_tag) {
        return;
    }
    for operand in compared {
        if let Expression::Literal(tag) = operand
            && tag.datatype() == oxrdf::vocab::xsd::STRING
        {
            *operand = literal(tag.value().to_ascii_lowercase());
        }
    }
}

/// Whether an operation is arithmetic or a negation, which spargebra writes without brackets.
fn is_written_bare(expression: &Expression) -> bool {
    use Expression::*;
    matches!(
        expression,
        Add(..) | Subtract(..) | Multiply(..) | Divide(..) | UnaryPlus(_) | UnaryMinus(_) | Not(_)
    )
}

/// Whether a store may raise an error in this operation where Kleene does not.
fn may_differ(expression: &Expression) -> bool {
    use Expression::*;
    match expression {
        Less(..) | LessOrEqual(..) | Greater(..) | GreaterOrEqual(..) => true,
        FunctionCall(function, _) => matches!(function, Function::Regex | Function::Custom(_)),
        Not(_) => false,
        other => is_written_bare(other),
    }
}
