//! Short constructors for spargebra's expressions and patterns, from which all queries are built.
//!
//! They fold constants: `true` and `false` vanish from conditions, and the pattern [`nothing`]
//! from patterns. So a translation can treat every case alike, and what does not apply leaves no
//! trace in the query. Long lists become balanced trees, which keeps the depth of the algebra
//! logarithmic in their length.

use crate::rdf::vocab::XSD;
use crate::rdf::{Text, iri_fault};
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, PropertyPathExpression,
};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

/// The variable `?name`. The name is not checked, so it must not come from input.
pub fn variable(name: &str) -> Variable {
    Variable::new_unchecked(name)
}

/// `?s`, `?p` and `?o`, which every pattern for triples binds.
pub fn triple_variables() -> [Variable; 3] {
    ["s", "p", "o"].map(variable)
}

/// The IRI of a term that is known to be one.
pub fn iri(text: Text<'_>) -> NamedNode {
    NamedNode::new_unchecked(text.iri().unwrap_or_default())
}

/// The IRI of a term, if it is a well-formed one. A store refuses a query with a malformed IRI, even
/// one that it holds.
pub fn well_formed_iri(text: Text<'_>) -> Option<NamedNode> {
    let iri = text.iri().filter(|iri| iri_fault(iri).is_none())?;
    Some(NamedNode::new_unchecked(iri))
}

/// The XSD datatype with this local name.
pub fn xsd_type(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{XSD}{name}"))
}

/// A term as a query writes it, or `None` for a blank node, which a query cannot name.
pub fn ground_term(text: Text<'_>) -> Option<GroundTerm> {
    text.term().try_into().ok()
}

/// A literal as an expression.
pub fn literal(value: impl Into<Literal>) -> Expression {
    Expression::Literal(value.into())
}

/// An `xsd:integer` as an expression.
pub fn number(n: usize) -> Expression {
    literal(n as u64)
}

/// A constant as an expression.
pub fn term(constant: GroundTerm) -> Expression {
    match constant {
        GroundTerm::NamedNode(iri) => iri.into(),
        GroundTerm::Literal(literal) => literal.into(),
        GroundTerm::Triple(triple) => {
            let parts = vec![
                triple.subject.into(),
                triple.predicate.into(),
                term(triple.object),
            ];
            Expression::FunctionCall(Function::Triple, parts)
        }
    }
}

/// `function(arguments…)`
pub fn call<const N: usize>(function: Function, arguments: [&Expression; N]) -> Expression {
    Expression::FunctionCall(function, arguments.map(Expression::clone).into())
}

/// `STR(node)`, which is an error for a blank node.
pub fn string(node: &Expression) -> Expression {
    call(Function::Str, [node])
}

/// `isLiteral(node)`
pub fn is_literal(node: &Expression) -> Expression {
    call(Function::IsLiteral, [node])
}

/// Whether the node is a literal with one of these datatypes. It is never an error.
pub fn has_datatype(node: &Expression, types: impl IntoIterator<Item = NamedNode>) -> Expression {
    let datatype = call(Function::Datatype, [node]);
    all([is_literal(node), among(datatype, types)])
}

/// The value of a test, or `fallback` where the test raises an error.
pub fn or_on_error(test: Expression, fallback: bool) -> Expression {
    Expression::Coalesce(vec![test, literal(fallback)])
}

/// `sameTerm(a, b)`, which compares terms and not their values.
pub fn same(a: impl Into<Expression>, b: impl Into<Expression>) -> Expression {
    Expression::SameTerm(Box::new(a.into()), Box::new(b.into()))
}

/// `a = b`, which compares literals by value.
pub fn equal(a: Expression, b: Expression) -> Expression {
    Expression::Equal(a.into(), b.into())
}

/// `a >= b`
pub fn at_least(a: Expression, b: Expression) -> Expression {
    Expression::GreaterOrEqual(a.into(), b.into())
}

/// `IF(condition, then, otherwise)`
pub fn if_else(condition: Expression, then: Expression, otherwise: Expression) -> Expression {
    Expression::If(condition.into(), then.into(), otherwise.into())
}

/// Whether the value is one of these IRIs.
pub fn among(value: Expression, iris: impl IntoIterator<Item = NamedNode>) -> Expression {
    let mut iris: Vec<Expression> = iris.into_iter().map(Expression::from).collect();
    match iris.len() {
        0 => literal(false),
        1 => equal(value, iris.remove(0)),
        _ => Expression::In(value.into(), iris),
    }
}

/// The value of an expression that is the constant `true` or `false`.
pub fn as_boolean(expression: &Expression) -> Option<bool> {
    [false, true]
        .into_iter()
        .find(|&value| *expression == literal(value))
}

/// Whether an expression is the constant `false`.
pub fn is_false(expression: &Expression) -> bool {
    as_boolean(expression) == Some(false)
}

/// The negation of a condition.
///
/// It is pushed down to the leaves, because some parsers take exponential time on `!` within `!`.
/// De Morgan's laws also hold for SPARQL's errors, so this changes no value.
pub fn not(expression: Expression) -> Expression {
    if let Some(value) = as_boolean(&expression) {
        return literal(!value);
    }
    match expression {
        Expression::Not(inner) => *inner,
        Expression::And(a, b) => Expression::Or(not(*a).into(), not(*b).into()),
        Expression::Or(a, b) => Expression::And(not(*a).into(), not(*b).into()),
        // Outside `COALESCE`, only counts and lengths are compared, and those are totally ordered.
        Expression::GreaterOrEqual(a, b) => Expression::Less(a, b),
        // This is the sum of `xone`, whose members may hold a `!` of their own.
        Expression::Equal(a, b) if matches!(*a, Expression::Add(..)) => {
            if_else(Expression::Equal(a, b), literal(false), literal(true))
        }
        other => Expression::Not(other.into()),
    }
}

/// Joins the items, in their order, into a balanced tree. Returns `None` if there are none.
pub fn balanced<T>(mut items: Vec<T>, join: fn(Box<T>, Box<T>) -> T) -> Option<T> {
    if items.len() < 2 {
        return items.pop();
    }
    let second_half = items.split_off(items.len().div_ceil(2));
    let left = balanced(items, join)?;
    let right = balanced(second_half, join)?;
    Some(join(left.into(), right.into()))
}

/// The conjunction of the conditions, which is `true` if there are none.
pub fn all(parts: impl IntoIterator<Item = Expression>) -> Expression {
    junction(parts, Expression::And, false)
}

/// The disjunction of the conditions, which is `false` if there are none.
pub fn any(parts: impl IntoIterator<Item = Expression>) -> Expression {
    junction(parts, Expression::Or, true)
}

/// Joins conditions by a connective that one `decisive` operand settles, and to which the other
/// constant makes no difference.
fn junction(
    parts: impl IntoIterator<Item = Expression>,
    connective: fn(Box<Expression>, Box<Expression>) -> Expression,
    decisive: bool,
) -> Expression {
    let mut open = Vec::new();
    for part in parts {
        match as_boolean(&part) {
            Some(value) if value == decisive => return literal(decisive),
            Some(_) => {}
            None => open.push(part),
        }
    }
    balanced(open, connective).unwrap_or(literal(!decisive))
}

/// The pattern that has no solutions.
pub fn nothing() -> GraphPattern {
    GraphPattern::Filter {
        expr: literal(false),
        inner: Box::default(),
    }
}

/// Whether a pattern is [`nothing`]. Other patterns may have no solutions too.
pub fn is_nothing(pattern: &GraphPattern) -> bool {
    *pattern == nothing()
}

/// `EXISTS { pattern }`
pub fn exists(pattern: GraphPattern) -> Expression {
    if is_nothing(&pattern) {
        literal(false)
    } else {
        Expression::Exists(pattern.into())
    }
}

/// The solutions of a pattern that meet a condition.
pub fn filter(inner: GraphPattern, condition: Expression) -> GraphPattern {
    match as_boolean(&condition) {
        Some(true) => inner,
        Some(false) => nothing(),
        None if is_nothing(&inner) => inner,
        None => GraphPattern::Filter {
            expr: condition,
            inner: inner.into(),
        },
    }
}

/// The join of two patterns on the variables that they share.
pub fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    if is_nothing(&left) || is_nothing(&right) {
        return nothing();
    }
    GraphPattern::Join {
        left: left.into(),
        right: right.into(),
    }
}

/// The solutions of all the options, duplicates included.
pub fn union(options: impl IntoIterator<Item = GraphPattern>) -> GraphPattern {
    let options = options
        .into_iter()
        .filter(|option| !is_nothing(option))
        .collect();
    balanced(options, |left, right| GraphPattern::Union { left, right }).unwrap_or_else(nothing)
}

/// `inner BIND(value AS variable)`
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

/// `VALUES variable { terms… }`
pub fn values(variable: &Variable, terms: impl IntoIterator<Item = GroundTerm>) -> GraphPattern {
    let bindings: Vec<_> = terms.into_iter().map(|term| vec![Some(term)]).collect();
    if bindings.is_empty() {
        return nothing();
    }
    GraphPattern::Values {
        variables: vec![variable.clone()],
        bindings,
    }
}

/// `SELECT variables… { inner }`. This keeps even [`nothing`], as it may be a whole query.
pub fn project(inner: GraphPattern, variables: &[Variable]) -> GraphPattern {
    GraphPattern::Project {
        inner: inner.into(),
        variables: variables.into(),
    }
}

/// `SELECT DISTINCT variables… { inner }`
pub fn distinct(inner: GraphPattern, variables: &[Variable]) -> GraphPattern {
    if is_nothing(&inner) {
        return inner;
    }
    GraphPattern::Distinct {
        inner: project(inner, variables).into(),
    }
}

/// `inner LIMIT length OFFSET start`
pub fn slice(inner: GraphPattern, start: usize, length: usize) -> GraphPattern {
    GraphPattern::Slice {
        inner: inner.into(),
        start,
        length: Some(length),
    }
}

/// Groups the solutions of a pattern by the keys, and binds `size` to the size of each group.
/// With no keys there is exactly one group, even if it is empty.
pub fn count_by(inner: GraphPattern, keys: &[Variable], size: &Variable) -> GraphPattern {
    let count = AggregateExpression::CountSolutions { distinct: false };
    GraphPattern::Group {
        inner: inner.into(),
        variables: keys.into(),
        aggregates: vec![(size.clone(), count)],
    }
}

/// The triple pattern `subject predicate object`.
pub fn triple(
    subject: &Variable,
    predicate: impl Into<NamedNodePattern>,
    object: &Variable,
) -> GraphPattern {
    let pattern = TriplePattern {
        subject: subject.clone().into(),
        predicate: predicate.into(),
        object: object.clone().into(),
    };
    GraphPattern::Bgp {
        patterns: vec![pattern],
    }
}

/// The pattern `from path to`.
///
/// A sequence E is written `E | E`, which relates the same nodes and keeps it whole. Stores split
/// a bare sequence into a join, and Oxigraph then scans each later predicate once for every node.
pub fn walk(
    from: &Variable,
    path: &PropertyPathExpression,
    to: impl Into<TermPattern>,
) -> GraphPattern {
    walk_between(from.clone().into(), path, to.into())
}

/// [`walk`] between any two terms.
pub fn walk_between(
    subject: TermPattern,
    path: &PropertyPathExpression,
    object: TermPattern,
) -> GraphPattern {
    let path = if is_sequence(path) {
        PropertyPathExpression::Alternative(path.clone().into(), path.clone().into())
    } else {
        path.clone()
    };
    GraphPattern::Path {
        subject,
        path,
        object,
    }
}

/// Whether a path is a sequence, in either direction.
fn is_sequence(path: &PropertyPathExpression) -> bool {
    match path {
        PropertyPathExpression::Reverse(inner) => is_sequence(inner),
        PropertyPathExpression::Sequence(..) => true,
        _ => false,
    }
}
