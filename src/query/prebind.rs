//! Pre-binding (SHACL, appendix A) by rewriting the algebra.
//!
//! In a pattern, a pre-bound variable becomes a placeholder IRI that the dataset reads as the value,
//! so even a blank node is looked up by index. In an expression it becomes a function of the same name.
//! The same walk bounds the query's depth, and puts in the functions of [`super::functions`].

use super::functions::{DATATYPE, OPAQUE, REGEX, STR, rounded};
use super::reads::Reads;
use crate::error::{Result, fail};
use crate::limits::NESTING;
use crate::vocab::XSD;
use crate::xsd::Pattern;
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, OrderExpression, PropertyPathExpression,
};
use spargebra::term::{NamedNodePattern, TermPattern};

const PLACEHOLDER: &str = "urn:kleene:bound:";

pub(super) fn placeholder(index: usize) -> String {
    format!("{PLACEHOLDER}{index}")
}

pub(super) fn placeholder_index(iri: &str) -> Option<usize> {
    iri.strip_prefix(PLACEHOLDER)?.parse().ok()
}

/// Gives the depth of the query, the patterns that it now names by their place, and what it reads.
pub(super) fn rewrite(
    pattern: &mut GraphPattern,
    variables: &[String],
    required: usize,
) -> Result<(usize, Vec<Pattern>, Reads)> {
    let (patterns, reads) = Default::default();
    let mut rewriter = Rewriter { variables, required, depth: 0, deepest: 0, patterns, reads };
    rewriter.pattern(pattern, false)?;
    Ok((rewriter.deepest, rewriter.patterns, rewriter.reads))
}

fn call(function: &str, arguments: Vec<Expression>) -> Expression {
    Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(function)), arguments)
}

fn path_depth(path: &PropertyPathExpression) -> usize {
    use PropertyPathExpression::*;
    1 + match path {
        Sequence(a, b) | Alternative(a, b) => path_depth(a).max(path_depth(b)),
        Reverse(a) | ZeroOrMore(a) | OneOrMore(a) | ZeroOrOne(a) => path_depth(a),
        NamedNode(_) | NegatedPropertySet(_) => 0,
    }
}

/// A pattern and its flags, if both are constants.
fn constant_pattern<'a>(
    pattern: &'a Expression,
    flags: Option<&'a Expression>,
) -> Option<(&'a str, &'a str)> {
    let text = |argument: &'a Expression| {
        if let Expression::Literal(text) = argument { Some(text.value()) } else { None }
    };
    Some((text(pattern)?, flags.map_or(Some(""), text)?))
}

/// Refuses a pattern that spareval cannot compile. It would drop every solution, and the data would conform.
fn check_pattern(pattern: &str, flags: &str) -> Result<()> {
    let [source, options] = [pattern, flags].map(Literal::from);
    let probe = format!("ASK {{ BIND (REGEX('', {source}, {options}) AS ?answer) FILTER BOUND(?answer) }}");
    let compiles = spargebra::SparqlParser::new().parse_query(&probe).is_ok_and(|probe| {
        let (evaluator, nothing) = (spareval::QueryEvaluator::new(), oxrdf::Dataset::new());
        matches!(evaluator.prepare(&probe).execute(&nothing), Ok(spareval::QueryResults::Boolean(true)))
    });
    if !compiles {
        let cause = Pattern::new(pattern, flags).err().unwrap_or_else(|| "REPLACE cannot use it".into());
        fail!(IllFormed, "bad pattern {pattern:?}: {cause}");
    }
    Ok(())
}

struct Rewriter<'a> {
    variables: &'a [String],
    required: usize,
    depth: usize,
    deepest: usize,
    patterns: Vec<Pattern>,
    reads: Reads,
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

    /// A chain of operators or of triple patterns is as deep as it is long.
    fn descend(&mut self, levels: usize) -> Result<()> {
        self.depth += levels;
        self.deepest = self.deepest.max(self.depth);
        if self.depth > NESTING {
            fail!(Limit, "the query chains more operators or patterns than the limit of {NESTING}");
        }
        Ok(())
    }

    /// A pre-bound variable as the very term that it stands for, where an expression would give its value.
    fn exact(&self, expression: &Expression) -> Option<Expression> {
        let Expression::Variable(variable) = expression else { return None };
        Some(call(OPAQUE, vec![self.stand_in(variable)?.into()]))
    }

    fn pattern(&mut self, pattern: &mut GraphPattern, nested: bool) -> Result<()> {
        use GraphPattern::*;
        let above = self.depth;
        self.reads.note(pattern);
        self.descend(match pattern {
            Bgp { patterns } => patterns.len(),
            Path { path, .. } => path_depth(path),
            _ => 1,
        })?;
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
                match self.exact(expression) {
                    Some(exact) => *expression = exact,
                    None => self.expression(expression)?,
                }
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
        self.depth = above;
        Ok(())
    }

    fn expression(&mut self, expression: &mut Expression) -> Result<()> {
        use Expression::*;
        self.descend(1)?;
        let is_term = |operand: &Expression| match operand {
            Variable(variable) => self.stand_in(variable).is_none(),
            other => matches!(other, Literal(_)),
        };
        match expression {
            SameTerm(a, b) if is_term(a) => self.exact(b).into_iter().for_each(|exact| **b = exact),
            SameTerm(a, b) if is_term(b) => self.exact(a).into_iter().for_each(|exact| **a = exact),
            FunctionCall(function @ (Function::Str | Function::Datatype), list)
                if matches!(list[..], [Variable(_)]) =>
            {
                self.expression(&mut list[0])?;
                *expression =
                    call(if *function == Function::Str { STR } else { DATATYPE }, std::mem::take(list));
            }
            FunctionCall(Function::Regex, list) => {
                list.iter_mut().try_for_each(|operand| self.expression(operand))?;
                if let Some((pattern, flags)) = constant_pattern(&list[1], list.get(2)) {
                    match Pattern::new(pattern, flags) {
                        Ok(pattern) => {
                            let place = self::Literal::from(self.patterns.len().to_string());
                            self.patterns.push(pattern);
                            *expression = call(REGEX, vec![list.swap_remove(0), place.into()]);
                        }
                        // Queries that were written for other engines use `\b` and `(?i)`, which spareval has.
                        Err(_) => check_pattern(pattern, flags)?,
                    }
                }
            }
            FunctionCall(Function::Replace, list) => {
                constant_pattern(&list[1], list.get(3))
                    .map_or(Ok(()), |(pattern, flags)| check_pattern(pattern, flags))?;
                self.operands(expression)?;
            }
            _ => self.operands(expression)?,
        }
        self.depth -= 1;
        Ok(())
    }

    fn operands(&mut self, expression: &mut Expression) -> Result<()> {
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
            Literal(literal) => {
                rounded(literal).into_iter().for_each(|nearest| *literal = nearest);
                return Ok(());
            }
            NamedNode(_) | Bound(_) => Vec::new(),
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
