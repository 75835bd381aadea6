//! A query as it is run: SPARQL's algebra over the slots of one row.
//!
//! Variables and constants alike are slots. The constants and the pre-bound variables are filled in before a run,
//! and are *fixed*: every part of the query sees them, which is what pre-binding means (SHACL, appendix A).
//!
//! A pattern is run on a row that may already bind other slots, and gives its solutions joined with that row. That
//! lets each pattern use what is known to look up triples. But SPARQL evaluates from the inside out, so an
//! expression or an OPTIONAL must not see what only a pattern outside of it binds: [`Pattern::Hiding`] sees to that.

use super::functions::{Arithmetic, Comparison};
use crate::rdf::xsd;
use spargebra::algebra::{AggregateFunction, Function};
use std::sync::Arc;

pub(super) type Slot = usize;

#[derive(Debug)]
pub(super) struct Plan {
    pub select: Select,
    /// By slot: what fills it. The pre-bound variables come first.
    pub slots: Vec<SlotUse>,
    /// For the function `IRI`.
    pub base: Option<String>,
}

#[derive(Debug)]
pub(super) enum SlotUse {
    Variable(String),
    /// A term's text.
    Constant(String),
}

#[derive(Debug)]
pub(super) enum Pattern {
    Triple([Slot; 3]),
    Path(Slot, Path, Slot),
    /// The members may be run in any order. With none, it has one empty solution.
    Join(Vec<Pattern>),
    Union(Vec<Pattern>),
    Optional(Box<Pattern>, Box<Pattern>, Option<Expression>),
    /// The right side sees the left side's bindings as fixed.
    Lateral(Box<Pattern>, Box<Pattern>),
    Minus(Box<Pattern>, Box<Subtrahend>),
    Filter(Box<Pattern>, Expression),
    Extend(Box<Pattern>, Slot, Expression),
    /// The variables, and for each row the constants that they take.
    Values(Vec<Slot>, Vec<Vec<Option<Slot>>>),
    Graph(Slot, Box<Pattern>),
    Group(Box<Group>),
    Select(Box<Select>),
    /// Runs the pattern as if these slots were unbound, and keeps the solutions that agree with them.
    Hiding(Vec<Slot>, Box<Pattern>),
}

/// The right side of MINUS.
#[derive(Debug)]
pub(super) struct Subtrahend {
    pub pattern: Pattern,
    /// The variables that all its solutions bind.
    pub certain: Vec<Slot>,
    /// The variables that some may bind.
    pub possible: Vec<Slot>,
}

#[derive(Debug)]
pub(super) struct Group {
    pub pattern: Pattern,
    pub keys: Vec<Slot>,
    pub aggregates: Vec<(Slot, Aggregate)>,
}

#[derive(Debug)]
pub(super) enum Aggregate {
    /// `COUNT(*)`. With DISTINCT it has the variables that tell solutions apart.
    Solutions(Option<Vec<Slot>>),
    Of {
        function: AggregateFunction,
        argument: Expression,
        is_distinct: bool,
    },
}

#[derive(Debug)]
pub(super) struct Select {
    /// Tells it from the query's other subqueries.
    pub number: usize,
    pub pattern: Pattern,
    /// The keys, each with whether it descends.
    pub order: Vec<(Expression, bool)>,
    pub columns: Vec<Slot>,
    /// The columns whose values from outside may narrow the work, as that changes no solution that agrees with them.
    pub inputs: Vec<Slot>,
    pub is_distinct: bool,
    pub offset: usize,
    pub limit: usize,
}

#[derive(Debug)]
pub(super) enum Path {
    Predicate(Slot),
    AnyExcept(Vec<Slot>),
    Inverse(Box<Path>),
    Sequence(Box<Path>, Box<Path>),
    Alternative(Box<Path>, Box<Path>),
    ZeroOrOne(Box<Path>),
    ZeroOrMore(Box<Path>),
    OneOrMore(Box<Path>),
}

#[derive(Debug)]
pub(super) enum Expression {
    Term(Slot),
    Bound(Slot),
    Not(Box<Expression>),
    And(Box<[Expression; 2]>),
    Or(Box<[Expression; 2]>),
    Compare(Comparison, Box<[Expression; 2]>),
    SameTerm(Box<[Expression; 2]>),
    In(Box<Expression>, Vec<Expression>),
    Arithmetic(Arithmetic, Box<[Expression; 2]>),
    Plus(Box<Expression>),
    Minus(Box<Expression>),
    If(Box<[Expression; 3]>),
    Coalesce(Vec<Expression>),
    Exists(Box<Pattern>),
    /// To the XSD type of this name.
    Cast(String, Box<Expression>),
    /// REGEX, or REPLACE if there is a replacement.
    Match(Box<Match>),
    Call(Function, Vec<Expression>),
}

#[derive(Debug)]
pub(super) struct Match {
    pub text: Expression,
    pub pattern: MatchPattern,
    pub replacement: Option<Expression>,
}

#[derive(Debug)]
pub(super) enum MatchPattern {
    Constant(Arc<xsd::Pattern>),
    Computed {
        source: Expression,
        flags: Option<Expression>,
        /// Whether the source is a parameter of a component, so that a fault in it is one of the shapes.
        is_parameter: bool,
    },
}

impl Pattern {
    /// For an operator that only drops or extends the solutions of another pattern: that pattern.
    pub fn first_operand(&self) -> Option<&Pattern> {
        match self {
            Pattern::Optional(inner, ..)
            | Pattern::Lateral(inner, _)
            | Pattern::Minus(inner, _)
            | Pattern::Filter(inner, _)
            | Pattern::Extend(inner, ..)
            | Pattern::Hiding(_, inner) => Some(inner),
            _ => None,
        }
    }
}
