//! Pre-binding (SHACL, appendix A) by rewriting the algebra.
//!
//! In a pattern, a pre-bound variable becomes a placeholder IRI that the dataset reads as the value,
//! so even a blank node is looked up by index. In an expression it becomes a function of the same name.

use crate::error::{Result, fail};
use crate::vocab::XSD;
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::{NamedNodePattern, TermPattern};

const PLACEHOLDER: &str = "urn:kleene:bound:";

pub(super) fn placeholder(index: usize) -> String {
    format!("{PLACEHOLDER}{index}")
}

pub(super) fn placeholder_index(iri: &str) -> Option<usize> {
    iri.strip_prefix(PLACEHOLDER)?.parse().ok()
}

pub(super) fn rewrite(pattern: &mut GraphPattern, variables: &[String], required: usize) -> Result<()> {
    Rewriter { variables, required }.pattern(pattern, false)
}

struct Rewriter<'a> {
    variables: &'a [String],
    required: usize,
}

impl Rewriter<'_> {
    fn stand_in(&self, variable: &Variable) -> Option<NamedNode> {
        let index = self.variables.iter().position(|name| name == variable.as_str())?;
        Some(NamedNode::new_unchecked(placeholder(index)))
    }

    fn term(&self, term: &mut TermPattern) {
        if let TermPattern::Variable(variable) = term
            && let Some(iri) = self.stand_in(variable)
        {
            *term = iri.into();
        }
    }

    fn name(&self, name: &mut NamedNodePattern) {
        if let NamedNodePattern::Variable(variable) = name
            && let Some(iri) = self.stand_in(variable)
        {
            *name = iri.into();
        }
    }

    fn pattern(&self, pattern: &mut GraphPattern, nested: bool) -> Result<()> {
        use GraphPattern::*;
        match pattern {
            Minus { .. } => fail!(IllFormed, "SHACL does not allow MINUS; use FILTER NOT EXISTS"),
            Service { .. } => {
                fail!(IllFormed, "SHACL does not allow SERVICE, and Kleene calls no other server")
            }
            Values { .. } => fail!(IllFormed, "SHACL does not allow VALUES; use FILTER (… IN (…))"),
            Bgp { patterns } => {
                for triple in patterns {
                    self.term(&mut triple.subject);
                    self.name(&mut triple.predicate);
                    self.term(&mut triple.object);
                }
            }
            Path { subject, object, .. } => [subject, object].into_iter().for_each(|end| self.term(end)),
            Join { left, right } | Union { left, right } | Lateral { left, right } => {
                self.pattern(left, nested)?;
                self.pattern(right, nested)?;
            }
            LeftJoin { left, right, expression } => {
                self.pattern(left, nested)?;
                self.pattern(right, nested)?;
                expression.iter_mut().try_for_each(|expression| self.expression(expression))?;
            }
            Filter { expr, inner } => {
                self.expression(expr)?;
                self.pattern(inner, nested)?;
            }
            Graph { name, inner } => {
                self.name(name);
                self.pattern(inner, nested)?;
            }
            Extend { variable, .. } if self.stand_in(variable).is_some() => {
                fail!(IllFormed, "SHACL does not allow AS {variable}, as that variable is pre-bound")
            }
            Extend { inner, expression, .. } => {
                self.expression(expression)?;
                self.pattern(inner, nested)?;
            }
            OrderBy { inner, expression } => {
                for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                    self.expression(key)?;
                }
                self.pattern(inner, nested)?;
            }
            Project { inner, variables } => {
                let is_missing = |name: &&String| variables.iter().all(|variable| variable.as_str() != *name);
                if let Some(name) = self.variables[..self.required].iter().find(is_missing).filter(|_| nested)
                {
                    fail!(IllFormed, "a subquery must return the pre-bound variable ${name}");
                }
                self.pattern(inner, true)?;
            }
            Distinct { inner } | Reduced { inner } | Slice { inner, .. } => self.pattern(inner, nested)?,
            Group { inner, aggregates, .. } => {
                for (_, aggregate) in aggregates {
                    if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                        self.expression(expr)?;
                    }
                }
                self.pattern(inner, nested)?;
            }
        }
        Ok(())
    }

    fn expression(&self, expression: &mut Expression) -> Result<()> {
        use Expression::*;
        let operands: Vec<&mut Expression> = match expression {
            Variable(variable) => {
                if let Some(name) = self.stand_in(variable) {
                    *expression = FunctionCall(Function::Custom(name), Vec::new());
                }
                return Ok(());
            }
            Bound(variable) if self.stand_in(variable).is_some() => {
                *expression = self::Literal::from(true).into();
                return Ok(());
            }
            Exists(pattern) => return self.pattern(pattern, true),
            FunctionCall(Function::Custom(name), _) if !name.as_str().starts_with(XSD) => {
                fail!(Unsupported, "the SPARQL function {name} is not known")
            }
            NamedNode(_) | Literal(_) | Bound(_) => Vec::new(),
            Or(a, b) | And(a, b) | Equal(a, b) | SameTerm(a, b) | Greater(a, b) | GreaterOrEqual(a, b) => {
                vec![a, b]
            }
            Less(a, b) | LessOrEqual(a, b) | Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) => {
                vec![a, b]
            }
            UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
            If(a, b, c) => vec![a, b, c],
            In(a, list) => list.iter_mut().chain([&mut **a]).collect(),
            Coalesce(list) | FunctionCall(_, list) => list.iter_mut().collect(),
        };
        operands.into_iter().try_for_each(|operand| self.expression(operand))
    }
}
