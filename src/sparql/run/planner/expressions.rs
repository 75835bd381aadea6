//! Expressions.

use super::{Compiler, SlotSet};
use crate::base::error::{Result, fail};
use crate::rdf::vocab::XSD;
use crate::rdf::xsd::Pattern;
use crate::sparql::run::functions::{Arithmetic, Comparison, is_castable};
use crate::sparql::run::plan::{Expression, Match, MatchPattern};
use crate::sparql::run::syntax::written_iri;
use oxrdf::Literal;
use spargebra::algebra::{Expression as Algebra, Function};
use std::sync::Arc;

impl Compiler<'_> {
    /// Adds the variables that the expression reads to `reads`.
    pub(super) fn expression(
        &mut self,
        expression: &Algebra,
        reads: &mut SlotSet,
    ) -> Result<Expression> {
        self.nested(1, |this| this.operation(expression, reads))
    }

    fn operation(&mut self, expression: &Algebra, reads: &mut SlotSet) -> Result<Expression> {
        let mut pair = |a: &Algebra, b: &Algebra| self.pair(a, b, reads);
        Ok(match expression {
            Algebra::Or(a, b) => Expression::Or(pair(a, b)?),
            Algebra::And(a, b) => Expression::And(pair(a, b)?),
            Algebra::SameTerm(a, b) => Expression::SameTerm(pair(a, b)?),
            Algebra::Equal(a, b) => {
                let (tag_a, tag_b) = (as_language_tag(a, b), as_language_tag(b, a));
                let (a, b) = (tag_a.as_ref().unwrap_or(a), tag_b.as_ref().unwrap_or(b));
                Expression::Compare(Comparison::Equal, pair(a, b)?)
            }
            Algebra::Less(a, b) => Expression::Compare(Comparison::Less, pair(a, b)?),
            Algebra::LessOrEqual(a, b) => Expression::Compare(Comparison::LessOrEqual, pair(a, b)?),
            Algebra::Greater(a, b) => Expression::Compare(Comparison::Less, pair(b, a)?),
            Algebra::GreaterOrEqual(a, b) => {
                Expression::Compare(Comparison::LessOrEqual, pair(b, a)?)
            }
            Algebra::Add(a, b) => Expression::Arithmetic(Arithmetic::Add, pair(a, b)?),
            Algebra::Subtract(a, b) => Expression::Arithmetic(Arithmetic::Subtract, pair(a, b)?),
            Algebra::Multiply(a, b) => Expression::Arithmetic(Arithmetic::Multiply, pair(a, b)?),
            Algebra::Divide(a, b) => Expression::Arithmetic(Arithmetic::Divide, pair(a, b)?),
            Algebra::NamedNode(iri) => Expression::Term(self.slots.iri(iri)?),
            Algebra::Literal(literal) => Expression::Term(self.slots.literal(literal)),
            Algebra::Variable(variable) | Algebra::Bound(variable) => {
                let slot = self.slots.variable(variable);
                reads.insert(slot);
                if matches!(expression, Algebra::Bound(_)) {
                    Expression::Bound(slot)
                } else {
                    Expression::Term(slot)
                }
            }
            Algebra::Not(a) => Expression::Not(self.expression(a, reads)?.into()),
            Algebra::UnaryPlus(a) => Expression::Plus(self.expression(a, reads)?.into()),
            Algebra::UnaryMinus(a) => Expression::Minus(self.expression(a, reads)?.into()),
            Algebra::If(condition, then, otherwise) => {
                let mut part = |part: &Algebra| self.expression(part, reads);
                Expression::If(Box::new([part(condition)?, part(then)?, part(otherwise)?]))
            }
            Algebra::In(needle, list) => {
                let mut members = Vec::new();
                for member in list {
                    members.push(self.expression(
                        as_language_tag(member, needle).as_ref().unwrap_or(member),
                        reads,
                    )?);
                }
                Expression::In(self.expression(needle, reads)?.into(), members)
            }
            Algebra::Coalesce(list) => Expression::Coalesce(self.list(list, reads)?),
            Algebra::Exists(pattern) => {
                let compiled = self.pattern(pattern)?;
                reads.extend(compiled.mentioned);
                Expression::Exists(compiled.pattern.into())
            }
            Algebra::FunctionCall(function, arguments) => self.call(function, arguments, reads)?,
        })
    }

    fn pair(
        &mut self,
        a: &Algebra,
        b: &Algebra,
        reads: &mut SlotSet,
    ) -> Result<Box<[Expression; 2]>> {
        Ok(Box::new([
            self.expression(a, reads)?,
            self.expression(b, reads)?,
        ]))
    }

    fn list(&mut self, list: &[Algebra], reads: &mut SlotSet) -> Result<Vec<Expression>> {
        list.iter()
            .map(|member| self.expression(member, reads))
            .collect()
    }

    fn call(
        &mut self,
        function: &Function,
        arguments: &[Algebra],
        reads: &mut SlotSet,
    ) -> Result<Expression> {
        Ok(match (function, arguments) {
            (Function::Custom(iri), _) => {
                let iri = written_iri(iri);
                let Some(name) = iri.strip_prefix(XSD).filter(|name| is_castable(name)) else {
                    fail!(Unsupported, "the SPARQL function <{iri}> is not known");
                };
                let [argument] = arguments else {
                    fail!(IllFormed, "xsd:{name} takes one argument")
                };
                Expression::Cast(name.to_owned(), self.expression(argument, reads)?.into())
            }
            (Function::Regex, [text, pattern, flags @ ..]) => {
                let (text, pattern) = (
                    self.expression(text, reads)?,
                    self.match_pattern(pattern, flags, reads)?,
                );
                Expression::Match(Box::new(Match {
                    text,
                    pattern,
                    replacement: None,
                }))
            }
            (Function::Replace, [text, pattern, replacement, flags @ ..]) => {
                let (text, pattern) = (
                    self.expression(text, reads)?,
                    self.match_pattern(pattern, flags, reads)?,
                );
                let replacement = Some(self.expression(replacement, reads)?);
                Expression::Match(Box::new(Match {
                    text,
                    pattern,
                    replacement,
                }))
            }
            _ => Expression::Call(function.clone(), self.list(arguments, reads)?),
        })
    }

    /// A constant pattern that is ill-formed is refused. Left to the run, it would drop every solution.
    fn match_pattern(
        &mut self,
        source: &Algebra,
        flags: &[Algebra],
        reads: &mut SlotSet,
    ) -> Result<MatchPattern> {
        if let Some((source, flags)) =
            constant(source).zip(flags.first().map_or(Some(""), constant))
        {
            return match Pattern::new(source, flags) {
                Ok(pattern) => Ok(MatchPattern::Constant(Arc::new(pattern))),
                Err(cause) => fail!(IllFormed, "bad pattern {source:?}: {cause}"),
            };
        }
        let source = self.expression(source, reads)?;
        let is_parameter = matches!(source, Expression::Term(slot)
            if self.slots.is_pre_bound(slot) && !["this", "value"].contains(&self.slots.name(slot)));
        Ok(MatchPattern::Computed {
            source,
            flags: self.list(flags, reads)?.pop(),
            is_parameter,
        })
    }
}

fn constant(expression: &Algebra) -> Option<&str> {
    if let Algebra::Literal(literal) = expression {
        Some(literal.value())
    } else {
        None
    }
}

/// A string in lower case, if it is compared with `LANG(…)`. Tags are kept in lower case, so `LANG(?x) = "en-US"`
/// would otherwise be false of `"x"@en-US`.
fn as_language_tag(expression: &Algebra, compared_with: &Algebra) -> Option<Algebra> {
    match (expression, compared_with) {
        (Algebra::Literal(tag), Algebra::FunctionCall(Function::Lang, _))
            if tag.datatype() == oxrdf::vocab::xsd::STRING =>
        {
            Some(Literal::from(tag.value().to_ascii_lowercase()).into())
        }
        _ => None,
    }
}
