//! Takes spargebra's patterns and expressions apart, for the passes that walk over a query.

use oxrdf::Variable;
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};
use spargebra::term::{NamedNodePattern, TermPattern};
use std::collections::BTreeSet;

pub type Variables<'a> = BTreeSet<&'a Variable>;

/// The patterns that an operator applies to. Those in its expressions are not among them.
pub fn subpatterns(pattern: &GraphPattern) -> Vec<&GraphPattern> {
    use GraphPattern::*;
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => Vec::new(),
        Join { left, right }
        | LeftJoin { left, right, .. }
        | Lateral { left, right }
        | Union { left, right }
        | Minus { left, right } => vec![left, right],
        Filter { inner, .. }
        | Graph { inner, .. }
        | Extend { inner, .. }
        | OrderBy { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. }
        | Group { inner, .. }
        | Service { inner, .. } => vec![inner],
    }
}

/// The expressions of an operator itself.
pub fn expressions(pattern: &GraphPattern) -> Vec<&Expression> {
    let mut found = Vec::new();
    match pattern {
        GraphPattern::Filter { expr, .. } => found.push(expr),
        GraphPattern::Extend { expression, .. } => found.push(expression),
        GraphPattern::LeftJoin { expression, .. } => found.extend(expression),
        GraphPattern::OrderBy { expression, .. } => {
            for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                found.push(key);
            }
        }
        GraphPattern::Group { aggregates, .. } => {
            for (_, aggregate) in aggregates {
                if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                    found.push(expr);
                }
            }
        }
        _ => {}
    }
    found
}

/// Lists the operands of an expression, as shared or as mutable references.
macro_rules! operands {
    ($expression:expr, $iterate:ident) => {{
        use Expression::*;
        match $expression {
            NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => Vec::new(),
            UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
            Or(a, b)
            | And(a, b)
            | Equal(a, b)
            | SameTerm(a, b)
            | Greater(a, b)
            | GreaterOrEqual(a, b)
            | Less(a, b)
            | LessOrEqual(a, b)
            | Add(a, b)
            | Subtract(a, b)
            | Multiply(a, b)
            | Divide(a, b) => vec![a, b],
            If(a, b, c) => vec![a, b, c],
            Coalesce(list) | FunctionCall(_, list) => list.$iterate().collect(),
            In(a, list) => {
                let mut all: Vec<_> = list.$iterate().collect();
                all.insert(0, a);
                all
            }
        }
    }};
}

/// The operands of an expression. The pattern of an `EXISTS` is none.
pub fn operands(expression: &Expression) -> Vec<&Expression> {
    operands!(expression, iter)
}

pub fn operands_mut(expression: &mut Expression) -> Vec<&mut Expression> {
    operands!(expression, iter_mut)
}

/// An expression and all those within it, but for those in the pattern of an `EXISTS`.
pub fn subexpressions(expression: &Expression) -> Vec<&Expression> {
    let mut found = vec![expression];
    let mut next = 0;
    while let Some(&current) = found.get(next) {
        found.extend(operands(current));
        next += 1;
    }
    found
}

/// The patterns of the outermost `EXISTS` in the expressions of an operator.
pub fn tested_patterns(pattern: &GraphPattern) -> Vec<&GraphPattern> {
    let mut found = Vec::new();
    for part in expressions(pattern).into_iter().flat_map(subexpressions) {
        if let Expression::Exists(tested) = part {
            found.push(&**tested);
        }
    }
    found
}

/// A pattern and all those within it, in its expressions too.
pub fn all_patterns(pattern: &GraphPattern) -> Vec<&GraphPattern> {
    let mut found = vec![pattern];
    let mut next = 0;
    while let Some(&current) = found.get(next) {
        found.extend(subpatterns(current));
        found.extend(tested_patterns(current));
        next += 1;
    }
    found
}

pub fn as_variable(term: &TermPattern) -> Option<&Variable> {
    match term {
        TermPattern::Variable(variable) => Some(variable),
        _ => None,
    }
}

/// The variables of some triple patterns, or of a path pattern. Any other pattern has none.
fn matched(pattern: &GraphPattern) -> Variables<'_> {
    let mut found = Variables::new();
    match pattern {
        GraphPattern::Bgp { patterns } => {
            for triple in patterns {
                found.extend(as_variable(&triple.subject));
                found.extend(as_variable(&triple.object));
                if let NamedNodePattern::Variable(predicate) = &triple.predicate {
                    found.insert(predicate);
                }
            }
        }
        GraphPattern::Path {
            subject, object, ..
        } => found.extend([subject, object].into_iter().filter_map(as_variable)),
        _ => {}
    }
    found
}

/// The variables that the expressions of an operator read, within their `EXISTS` too.
pub fn read_by(pattern: &GraphPattern) -> Variables<'_> {
    let mut found = Variables::new();
    for part in expressions(pattern).into_iter().flat_map(subexpressions) {
        match part {
            Expression::Variable(variable) | Expression::Bound(variable) => {
                found.insert(variable);
            }
            Expression::Exists(tested) => found.extend(mentioned(tested)),
            _ => {}
        }
    }
    found
}

/// The variables that occur anywhere in a pattern.
pub fn mentioned(pattern: &GraphPattern) -> Variables<'_> {
    let mut found = &matched(pattern) | &read_by(pattern);
    match pattern {
        GraphPattern::Extend { variable, .. } => {
            found.insert(variable);
        }
        GraphPattern::Values { variables, .. }
        | GraphPattern::Project { variables, .. }
        | GraphPattern::Group { variables, .. } => found.extend(variables),
        _ => {}
    }
    for part in subpatterns(pattern) {
        found.extend(mentioned(part));
    }
    found
}

/// Variables that every solution of a pattern binds. It is safe to leave one out.
pub fn certain(pattern: &GraphPattern) -> Variables<'_> {
    use GraphPattern::*;
    match pattern {
        Join { left, right } => &certain(left) | &certain(right),
        Union { left, right } => &certain(left) & &certain(right),
        LeftJoin { left: inner, .. }
        | Filter { inner, .. }
        | Extend { inner, .. }
        | Distinct { inner } => certain(inner),
        Project { inner, variables }
        | Group {
            inner, variables, ..
        } => &certain(inner) & &variables.iter().collect(),
        _ => matched(pattern),
    }
}
