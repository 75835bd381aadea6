//! Short ways to build SPARQL algebra. Constants are folded, and long lists become balanced trees.

use crate::rdf::Text;
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, PropertyPathExpression,
};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

pub fn variable(name: &str) -> Variable {
    Variable::new_unchecked(name)
}

/// `?s`, `?p` and `?o`, which every pattern for triples binds.
pub fn triple_variables() -> [Variable; 3] {
    ["s", "p", "o"].map(variable)
}

pub fn iri(text: Text<'_>) -> NamedNode {
    NamedNode::new_unchecked(text.iri().unwrap_or_default())
}

/// `None` for a blank node, which a query cannot name.
pub fn ground(text: Text<'_>) -> Option<GroundTerm> {
    text.term().try_into().ok()
}

pub fn literal(value: impl Into<Literal>) -> Expression {
    Expression::Literal(value.into())
}

pub fn number(n: usize) -> Expression {
    literal(n as u64)
}

pub fn term(term: GroundTerm) -> Expression {
    match term {
        GroundTerm::NamedNode(iri) => iri.into(),
        GroundTerm::Literal(literal) => literal.into(),
    }
}

pub fn call<const N: usize>(function: Function, arguments: [&Expression; N]) -> Expression {
    Expression::FunctionCall(function, arguments.map(Expression::clone).into())
}

pub fn same(a: impl Into<Expression>, b: impl Into<Expression>) -> Expression {
    Expression::SameTerm(Box::new(a.into()), Box::new(b.into()))
}

pub fn equal(a: Expression, b: Expression) -> Expression {
    Expression::Equal(a.into(), b.into())
}

pub fn at_least(a: Expression, b: Expression) -> Expression {
    Expression::GreaterOrEqual(a.into(), b.into())
}

pub fn choice(condition: Expression, then: Expression, otherwise: Expression) -> Expression {
    Expression::If(condition.into(), then.into(), otherwise.into())
}

pub fn among(value: Expression, iris: impl IntoIterator<Item = NamedNode>) -> Expression {
    match Vec::from_iter(iris.into_iter().map(Expression::from)) {
        none if none.is_empty() => literal(false),
        mut one if one.len() == 1 => equal(value, one.remove(0)),
        several => Expression::In(value.into(), several),
    }
}

pub fn constant(expression: &Expression) -> Option<bool> {
    [false, true]
        .into_iter()
        .find(|&value| *expression == literal(value))
}

/// Goes down to the leaves, as some parsers take exponential time on `!` within `!`.
pub fn not(expression: Expression) -> Expression {
    if let Some(value) = constant(&expression) {
        return literal(!value);
    }
    match expression {
        Expression::Not(inner) => *inner,
        Expression::And(a, b) => Expression::Or(not(*a).into(), not(*b).into()),
        Expression::Or(a, b) => Expression::And(not(*a).into(), not(*b).into()),
        Expression::GreaterOrEqual(a, b) => Expression::Less(a, b),
        // The sum of `xone`, whose members may be nested in their turn.
        Expression::Equal(a, b) if matches!(*a, Expression::Add(..)) => {
            choice(Expression::Equal(a, b), literal(false), literal(true))
        }
        other => Expression::Not(other.into()),
    }
}

pub fn balanced<T>(mut items: Vec<T>, join: fn(Box<T>, Box<T>) -> T) -> Option<T> {
    if items.len() < 2 {
        return items.pop();
    }
    let right = items.split_off(items.len().div_ceil(2));
    Some(join(
        balanced(items, join)?.into(),
        balanced(right, join)?.into(),
    ))
}

fn junction(parts: impl IntoIterator<Item = Expression>, decisive: bool) -> Expression {
    let parts = Vec::from_iter(
        parts
            .into_iter()
            .filter(|part| constant(part) != Some(!decisive)),
    );
    if parts.iter().any(|part| constant(part).is_some()) {
        return literal(decisive);
    }
    balanced(
        parts,
        if decisive {
            Expression::Or
        } else {
            Expression::And
        },
    )
    .unwrap_or(literal(!decisive))
}

pub fn all(parts: impl IntoIterator<Item = Expression>) -> Expression {
    junction(parts, false)
}

pub fn any(parts: impl IntoIterator<Item = Expression>) -> Expression {
    junction(parts, true)
}

pub fn nothing() -> GraphPattern {
    GraphPattern::Filter {
        expr: literal(false),
        inner: Box::default(),
    }
}

pub fn is_nothing(pattern: &GraphPattern) -> bool {
    *pattern == nothing()
}

pub fn exists(pattern: GraphPattern) -> Expression {
    if is_nothing(&pattern) {
        literal(false)
    } else {
        Expression::Exists(pattern.into())
    }
}

pub fn filter(inner: GraphPattern, expr: Expression) -> GraphPattern {
    match constant(&expr) {
        Some(true) => inner,
        None if !is_nothing(&inner) => GraphPattern::Filter {
            expr,
            inner: inner.into(),
        },
        _ => nothing(),
    }
}

pub fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    if is_nothing(&left) || is_nothing(&right) {
        return nothing();
    }
    GraphPattern::Join {
        left: left.into(),
        right: right.into(),
    }
}

pub fn union(options: impl IntoIterator<Item = GraphPattern>) -> GraphPattern {
    let options = options
        .into_iter()
        .filter(|option| !is_nothing(option))
        .collect();
    balanced(options, |left, right| GraphPattern::Union { left, right }).unwrap_or_else(nothing)
}

pub fn bind(
    inner: GraphPattern,
    variable: &Variable,
    value: impl Into<Expression>,
) -> GraphPattern {
    if is_nothing(&inner) {
        return inner;
    }
    GraphPattern::Extend {
        inner: inner.into(),
        variable: variable.clone(),
        expression: value.into(),
    }
}

pub fn values(variable: &Variable, terms: impl IntoIterator<Item = GroundTerm>) -> GraphPattern {
    let bindings = Vec::from_iter(terms.into_iter().map(|term| vec![Some(term)]));
    if bindings.is_empty() {
        return nothing();
    }
    GraphPattern::Values {
        variables: vec![variable.clone()],
        bindings,
    }
}

pub fn project(inner: GraphPattern, variables: &[Variable]) -> GraphPattern {
    GraphPattern::Project {
        inner: inner.into(),
        variables: variables.into(),
    }
}

pub fn distinct(inner: GraphPattern, variables: &[Variable]) -> GraphPattern {
    if is_nothing(&inner) {
        return inner;
    }
    GraphPattern::Distinct {
        inner: project(inner, variables).into(),
    }
}

/// One solution, in which `total` is the number of the pattern's.
pub fn count(inner: GraphPattern, total: &Variable) -> GraphPattern {
    let aggregates = vec![(
        total.clone(),
        AggregateExpression::CountSolutions { distinct: false },
    )];
    GraphPattern::Group {
        inner: inner.into(),
        variables: Vec::new(),
        aggregates,
    }
}

pub fn triple(
    subject: &Variable,
    predicate: impl Into<NamedNodePattern>,
    object: &Variable,
) -> GraphPattern {
    let (subject, object) = (subject.clone().into(), object.clone().into());
    GraphPattern::Bgp {
        patterns: vec![TriplePattern {
            subject,
            predicate: predicate.into(),
            object,
        }],
    }
}

/// The walks of a path. A sequence is written `E | E`, which keeps it whole: stores split a bare one into a
/// join, and Oxigraph then scans each later predicate once for every node.
pub fn walk(
    from: &Variable,
    path: &PropertyPathExpression,
    to: impl Into<TermPattern>,
) -> GraphPattern {
    fn splits(path: &PropertyPathExpression) -> bool {
        match path {
            PropertyPathExpression::Reverse(inner) => splits(inner),
            other => matches!(other, PropertyPathExpression::Sequence(..)),
        }
    }
    let copy = || Box::new(path.clone());
    let path = if splits(path) {
        PropertyPathExpression::Alternative(copy(), copy())
    } else {
        path.clone()
    };
    GraphPattern::Path {
        subject: from.clone().into(),
        path,
        object: to.into(),
    }
}
