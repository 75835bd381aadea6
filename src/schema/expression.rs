//! Node expressions and declared functions (SHACL Advanced Features, and SHACL 1.2 Core, section
//! 5).
//!
//! An expression gives a list of terms at a focus node. The terms may be computed, and so need not
//! be in the graph. Expressions refer to their parts by their numbers in a [`Logic`], as formulas
//! do. Parts come before the whole, so the only cycles are those through calls of functions.

use super::formula::{Const, ExpressionId, FormulaId, PathId};
use super::logic::Logic;
use super::walk::Part;
use crate::base::lists::reached;
use crate::sparql::run::Prepared;
use std::ops::Index;
use std::sync::Arc;

/// A node expression. `nodes` is always the operand whose terms are worked on.
#[derive(Clone, Debug)]
pub enum Expression {
    /// The focus node.
    Focus,
    Constant(Const),
    /// The argument at this place in the call of the enclosing function.
    Argument(usize),
    /// The terms of all members, one after another.
    Concat(Vec<ExpressionId>),
    /// The terms that every member has.
    Intersection(Vec<ExpressionId>),
    Remove {
        nodes: ExpressionId,
        removed: ExpressionId,
    },
    Distinct(ExpressionId),
    /// The terms from the place `offset` on, and at most `limit` of them.
    Slice {
        nodes: ExpressionId,
        offset: usize,
        limit: usize,
    },
    /// The terms in the order of the first term that `key` has at each.
    OrderBy {
        nodes: ExpressionId,
        key: ExpressionId,
        is_descending: bool,
    },
    /// The ends of the path from each term.
    Path {
        nodes: ExpressionId,
        path: PathId,
    },
    /// The terms that `each` has with each term as its focus node.
    FlatMap {
        nodes: ExpressionId,
        each: ExpressionId,
    },
    /// The terms that conform to the shape.
    Filter {
        nodes: ExpressionId,
        shape: FormulaId,
    },
    /// The nodes of the graph that conform to the shape.
    Matching(FormulaId),
    /// The instances of each class, to which `path` leads from them.
    InstancesOf {
        classes: ExpressionId,
        path: PathId,
    },
    Aggregate(Aggregate, ExpressionId),
    /// The second if the first is `true` alone, and otherwise the third.
    If([ExpressionId; 3]),
    /// The first column of a SELECT, or the answer to an ASK. The arguments of the enclosing
    /// function are pre-bound, after `$this` if the query has that pre-bound.
    Query(Arc<Prepared>),
    /// A call of the function at this place in `Logic::functions`.
    Call(usize, Vec<ExpressionId>),
}

/// One term that is computed from a list of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    /// `true` if there is a term, and otherwise `false`.
    Exists,
    /// The opposite of `Exists`.
    IsEmpty,
    Count,
    Sum,
    Min,
    Max,
}

/// What a formula asks of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ExpressionTest {
    /// At the node, its only term is `true`.
    IsTrue,
    /// At the node, this is one of its terms.
    Gives(Const),
    /// At this focus node, the node is one of its terms.
    SelectsFrom(Const),
}

/// A function that node expressions and SPARQL queries can call.
#[derive(Clone, Debug)]
pub struct Function {
    pub iri: Const,
    /// For each parameter, whether it may be left without a value.
    pub is_optional: Vec<bool>,
    /// Whether the body gets each argument as a list. Otherwise it is run for each combination of
    /// single terms, and its first term is the value.
    pub takes_lists: bool,
    pub body: ExpressionId,
}

impl Expression {
    /// The expressions directly within this one.
    pub fn operands(&self) -> Vec<ExpressionId> {
        match *self {
            Expression::Focus
            | Expression::Constant(_)
            | Expression::Argument(_)
            | Expression::Matching(_)
            | Expression::Query(_) => Vec::new(),
            Expression::Concat(ref all)
            | Expression::Intersection(ref all)
            | Expression::Call(_, ref all) => all.clone(),
            Expression::Distinct(nodes)
            | Expression::Slice { nodes, .. }
            | Expression::Path { nodes, .. }
            | Expression::Filter { nodes, .. }
            | Expression::InstancesOf { classes: nodes, .. }
            | Expression::Aggregate(_, nodes) => vec![nodes],
            Expression::Remove {
                nodes,
                removed: other,
            }
            | Expression::OrderBy {
                nodes, key: other, ..
            }
            | Expression::FlatMap { nodes, each: other } => vec![nodes, other],
            Expression::If(parts) => parts.to_vec(),
        }
    }

    /// The path that this expression itself follows, or the shape that it tests.
    pub fn part(&self) -> Option<Part> {
        match *self {
            Expression::Path { path, .. } | Expression::InstancesOf { path, .. } => {
                Some(Part::Path(path))
            }
            Expression::Filter { shape, .. } | Expression::Matching(shape) => {
                Some(Part::Formula(shape))
            }
            _ => None,
        }
    }

    /// The functions that this expression itself calls.
    fn calls(&self) -> &[usize] {
        match self {
            Expression::Query(query) => &query.reads.functions,
            Expression::Call(function, _) => std::slice::from_ref(function),
            _ => &[],
        }
    }
}

impl Logic {
    pub fn add_expression(&mut self, expression: Expression) -> ExpressionId {
        self.expressions.push(expression);
        ExpressionId(self.expressions.len() - 1)
    }

    /// The bodies of some functions.
    pub fn bodies_of<'a>(
        &'a self,
        functions: &'a [usize],
    ) -> impl Iterator<Item = ExpressionId> + 'a {
        functions.iter().map(|&number| self.functions[number].body)
    }

    /// These expressions, all within them, and the bodies of the functions that those call.
    pub fn expressions_below(
        &self,
        roots: impl IntoIterator<Item = ExpressionId>,
    ) -> Vec<ExpressionId> {
        let within = |expression: ExpressionId| {
            let called = self.bodies_of(self[expression].calls());
            self[expression].operands().into_iter().chain(called)
        };
        reached(roots, within).into_iter().collect()
    }

    /// The paths and the shapes that evaluating these expressions may ask about.
    pub fn parts_of_expressions(&self, roots: impl IntoIterator<Item = ExpressionId>) -> Vec<Part> {
        let below = self.expressions_below(roots).into_iter();
        below
            .filter_map(|expression| self[expression].part())
            .collect()
    }

    /// Whether evaluating an expression may ask if a term conforms to a shape.
    pub fn tests_shapes(&self, expression: ExpressionId) -> bool {
        let parts = self.parts_of_expressions([expression]);
        parts.iter().any(|part| matches!(part, Part::Formula(_)))
    }

    /// The terms of an expression, if it is a constant or a list of constants.
    pub fn constants_of(&self, expression: ExpressionId) -> Option<Vec<Const>> {
        let constant = |member: &ExpressionId| match self[*member] {
            Expression::Constant(term) => Some(term),
            _ => None,
        };
        match &self[expression] {
            Expression::Concat(members) => members.iter().map(constant).collect(),
            _ => Some(vec![constant(&expression)?]),
        }
    }
}

impl Index<ExpressionId> for Logic {
    type Output = Expression;

    fn index(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0]
    }
}
