//! A query in the form in which it is run: SPARQL's algebra (SPARQL 1.1, section 18.5) over the
//! slots of one row. The planner builds it and the executor reads it.
//!
//! Variables and constants alike are numbered slots. The constants and the pre-bound variables
//! are filled in before a run, and are *fixed*: every part of the query sees their values. That
//! implements pre-binding, which joins the values into every basic graph pattern and path of the
//! query (SHACL, appendix A).
//!
//! A pattern is run on a row that may already bind other slots, and gives its solutions joined
//! with that row. This lets each pattern use what is known so far to look up triples. But SPARQL
//! evaluates from the inside out (section 18.6), so an expression or an OPTIONAL must not see a
//! value that only a pattern outside of it binds. Wherever that could happen, the plan has a
//! [`Pattern::Hiding`].

use super::functions::{Arithmetic, Comparison};
use crate::rdf::xsd;
use spargebra::algebra::{AggregateFunction, Function};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The position of a variable or a constant in a row.
pub(super) type Slot = usize;

/// A set of slots. It is ordered, so that the lists made from it are the same in every run.
pub(super) type SlotSet = BTreeSet<Slot>;

/// The slot of `$this`, in a query that has it pre-bound.
pub(super) const THIS: Slot = 0;

/// A whole query. An ASK is planned as a SELECT.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub select: Select,
    /// What each slot is used for. The pre-bound variables come first, in their given order.
    pub slots: Vec<SlotUse>,
    /// The base against which the function `IRI` resolves a relative reference.
    pub base: Option<String>,
}

/// What a slot stands for.
#[derive(Clone, Debug)]
pub(super) enum SlotUse {
    /// The variable of this name. A blank node in a pattern is a variable whose name begins with
    /// `_:`. Two slots have the same name if a subquery keeps one of them to itself.
    Variable(String),
    /// The term with this text.
    Constant(String),
}

impl SlotUse {
    /// Whether it stands for the term with this text.
    pub fn is_term(&self, text: &str) -> bool {
        matches!(self, SlotUse::Constant(constant) if constant == text)
    }
}

/// A graph pattern, which stands for a multiset of solutions.
#[derive(Clone, Debug)]
pub(super) enum Pattern {
    /// A triple pattern, as its subject, predicate and object.
    Triple([Slot; 3]),
    /// A property path between two terms.
    Path {
        subject: Slot,
        path: Path,
        object: Slot,
    },
    /// The term is the triple term with these parts. This is a member of a join, together with the
    /// pattern in which the triple term stands.
    TripleTerm { term: Slot, parts: [Slot; 3] },
    /// The members may be run in any order. A join of no members has one empty solution.
    Join(Vec<Pattern>),
    /// The solutions of each branch in turn.
    Union(Vec<Pattern>),
    /// `left OPTIONAL { right FILTER(condition) }`, which the algebra calls LeftJoin.
    Optional {
        left: Box<Pattern>,
        right: Box<Pattern>,
        condition: Option<Expression>,
    },
    /// `left LATERAL { right }`, an extension of SPARQL 1.1. The right side is run for each
    /// solution of the left side, and sees that solution's bindings as fixed.
    Lateral(Box<Pattern>, Box<Pattern>),
    /// `left MINUS { right }`.
    Minus(Box<Pattern>, Box<Subtrahend>),
    /// The solutions for which the expression is true.
    Filter(Box<Pattern>, Expression),
    /// `inner BIND(value AS slot)`, or an expression in a SELECT clause.
    Extend {
        inner: Box<Pattern>,
        slot: Slot,
        value: Expression,
    },
    /// A VALUES block. Each cell of the table is the slot of a constant, or `None` for UNDEF.
    Values {
        columns: Vec<Slot>,
        table: Vec<Vec<Option<Slot>>>,
    },
    /// `GRAPH name { inner }`.
    Graph(Slot, Box<Pattern>),
    /// One solution for each group of another pattern's solutions.
    Group(Box<Group>),
    /// A subquery.
    Select(Box<Select>),
    /// Runs the pattern as if these slots were unbound, and keeps the solutions that agree with
    /// the values that they had. Fixed slots are never hidden.
    Hiding(Vec<Slot>, Box<Pattern>),
}

impl Pattern {
    /// For an operator that only drops or extends the solutions of another pattern, returns that
    /// pattern.
    pub fn first_operand(&self) -> Option<&Pattern> {
        match self {
            Pattern::Optional { left: inner, .. }
            | Pattern::Lateral(inner, _)
            | Pattern::Minus(inner, _)
            | Pattern::Filter(inner, _)
            | Pattern::Extend { inner, .. }
            | Pattern::Hiding(_, inner) => Some(inner),
            _ => None,
        }
    }

    /// Like [`Pattern::first_operand`], to change it.
    pub fn first_operand_mut(&mut self) -> Option<&mut Pattern> {
        match self {
            Pattern::Optional { left: inner, .. }
            | Pattern::Lateral(inner, _)
            | Pattern::Minus(inner, _)
            | Pattern::Filter(inner, _)
            | Pattern::Extend { inner, .. }
            | Pattern::Hiding(_, inner) => Some(inner),
            _ => None,
        }
    }
}

/// A term in the template of a CONSTRUCT (SPARQL 1.1, section 16.2).
#[derive(Clone, Debug)]
pub(super) enum TemplateTerm {
    /// A variable or a constant.
    Slot(Slot),
    /// A blank node that is new for each solution, by its number within the template.
    Blank(usize),
    Triple(Box<[TemplateTerm; 3]>),
}

/// The right side of MINUS. Its variables are listed because it removes only solutions with which
/// it has a bound variable in common.
#[derive(Clone, Debug)]
pub(super) struct Subtrahend {
    pub pattern: Pattern,
    /// The variables that all its solutions bind.
    pub certain: Vec<Slot>,
    /// The variables that some of its solutions may bind.
    pub possible: Vec<Slot>,
}

/// Grouping with its aggregates (SPARQL 1.1, section 18.5.1).
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub pattern: Pattern,
    /// The variables of GROUP BY. If there are none, all the solutions form one group.
    pub keys: Vec<Slot>,
    /// Each aggregate, after the slot that receives its value.
    pub aggregates: Vec<(Slot, Aggregate)>,
}

/// A value that is computed from all the solutions of a group.
#[derive(Clone, Debug)]
pub(super) enum Aggregate {
    /// `COUNT(*)`.
    CountSolutions,
    /// `COUNT(DISTINCT *)`, with the variables that tell solutions apart.
    CountDistinctSolutions(Vec<Slot>),
    /// A set function, applied to the values that an expression has in the group.
    Of {
        function: AggregateFunction,
        argument: Expression,
        is_distinct: bool,
    },
}

/// A query or a subquery, with its solution modifiers (SPARQL 1.1, section 15).
#[derive(Clone, Debug)]
pub(super) struct Select {
    /// A number that no other subquery of the plan has, under which its solutions are cached.
    pub number: usize,
    pub pattern: Pattern,
    /// The keys of ORDER BY, the most significant first.
    pub order: Vec<OrderKey>,
    /// The projected variables, each once.
    pub columns: Vec<Slot>,
    /// The columns whose values may be passed in from the enclosing query to narrow the work.
    /// Doing so loses only solutions that would not have joined with those values.
    pub inputs: Vec<Slot>,
    pub is_distinct: bool,
    pub offset: usize,
    /// This is `usize::MAX` if there is no LIMIT.
    pub limit: usize,
}

/// One key of ORDER BY.
#[derive(Clone, Debug)]
pub(super) struct OrderKey {
    pub expression: Expression,
    pub is_descending: bool,
}

/// A property path (SPARQL 1.1, section 9.1). Its slots are those of constant IRIs.
#[derive(Clone, Debug)]
pub(super) enum Path {
    Predicate(Slot),
    /// A negated property set: one step forwards along any predicate but these.
    AnyExcept(Vec<Slot>),
    Inverse(Box<Path>),
    Sequence(Box<Path>, Box<Path>),
    Alternative(Box<Path>, Box<Path>),
    Repeated(Box<Path>, Repetition),
}

/// How often a path is followed: `?`, `*` or `+`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Repetition {
    ZeroOrOne,
    ZeroOrMore,
    OneOrMore,
}

/// An expression (SPARQL 1.1, section 17). A function has a variant of its own if it does not
/// simply take the values of all its arguments, or if part of its work is done while planning.
#[derive(Clone, Debug)]
pub(super) enum Expression {
    /// A variable or a constant.
    Term(Slot),
    Bound(Slot),
    Not(Box<Expression>),
    And(Box<[Expression; 2]>),
    Or(Box<[Expression; 2]>),
    Compare(Comparison, Box<[Expression; 2]>),
    SameTerm(Box<[Expression; 2]>),
    In(Box<Expression>, Vec<Expression>),
    Arithmetic(Arithmetic, Box<[Expression; 2]>),
    UnaryPlus(Box<Expression>),
    UnaryMinus(Box<Expression>),
    /// The condition, the value if it is true, and the value if it is false.
    If(Box<[Expression; 3]>),
    Coalesce(Vec<Expression>),
    Exists(Box<Pattern>),
    /// A cast to the XSD type with this local name.
    Cast(String, Box<Expression>),
    /// REGEX or REPLACE.
    Match(Box<Match>),
    /// A function that the shapes declare, by the number that [`Functions`](super::Functions)
    /// knows.
    Declared(usize, Vec<Expression>),
    /// Any other built-in function.
    Call(Function, Vec<Expression>),
}

impl Expression {
    /// Returns the expressions directly within this one. Those in the pattern of an EXISTS are not.
    pub fn operands(&self) -> Vec<&Expression> {
        match self {
            Expression::Term(_) | Expression::Bound(_) | Expression::Exists(_) => Vec::new(),
            Expression::Not(only)
            | Expression::UnaryPlus(only)
            | Expression::UnaryMinus(only)
            | Expression::Cast(_, only) => vec![only],
            Expression::And(pair)
            | Expression::Or(pair)
            | Expression::Compare(_, pair)
            | Expression::SameTerm(pair)
            | Expression::Arithmetic(_, pair) => pair.iter().collect(),
            Expression::If(parts) => parts.iter().collect(),
            Expression::In(needle, members) => members.iter().chain([&**needle]).collect(),
            Expression::Coalesce(all) | Expression::Declared(_, all) | Expression::Call(_, all) => {
                all.iter().collect()
            }
            Expression::Match(call) => {
                let mut operands = vec![&call.text];
                operands.extend(&call.replacement);
                if let RegexArgument::Computed { source, flags, .. } = &call.regex {
                    operands.push(source);
                    operands.extend(flags);
                }
                operands
            }
        }
    }
}

/// A call of REGEX, or of REPLACE if there is a replacement.
#[derive(Clone, Debug)]
pub(super) struct Match {
    pub text: Expression,
    pub regex: RegexArgument,
    pub replacement: Option<Expression>,
}

/// The regular expression of a [`Match`], with its flags.
#[derive(Clone, Debug)]
pub(super) enum RegexArgument {
    /// Both were literals in the query, so the planner has compiled them.
    Constant(Arc<xsd::Pattern>),
    /// They are known only when the query runs.
    Computed {
        source: Expression,
        flags: Option<Expression>,
        /// Whether the source is a parameter of a constraint component. If such a source is
        /// ill-formed, the fault lies with the shapes and not with the data.
        is_parameter: bool,
    },
}
