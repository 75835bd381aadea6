//! The state that is shared while one query is built, and the terms in which its parts are asked
//! for: a [`Focus`] says which node a condition is about, and a [`Bias`] which way it may err.
//!
//! A schema is a DAG and a query is a tree, so a small schema can stand for an exponentially large
//! query. Each step of a translation is therefore counted, and past a limit the translation fails.

use super::algebra::variable;
use crate::base::error::{Result, fail};
use crate::base::limits::{NESTING, QUERY_PARTS, with_growing_stack};
use crate::schema::Logic;
use oxrdf::Variable;
use spargebra::algebra::Expression;
use std::cell::Cell;

/// What a condition says where a store may not judge a term as Kleene does.
///
/// Stores differ on regular expressions, on time zones and on the spelling of literals. The two
/// biased translations bracket the truth all the same: `Surely` implies that the formula holds,
/// which implies `Possibly`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bias {
    /// The condition is right on a store that follows the SPARQL Recommendation.
    Exact,
    /// The condition is false when in doubt.
    Surely,
    /// The condition is true when in doubt.
    Possibly,
}

impl Bias {
    /// The bias to use under a negation: ¬φ surely holds where φ does not possibly hold.
    pub(super) fn opposite(self) -> Bias {
        match self {
            Bias::Exact => Bias::Exact,
            Bias::Surely => Bias::Possibly,
            Bias::Possibly => Bias::Surely,
        }
    }
}

/// A variable that a condition is about.
#[derive(Clone, Debug)]
pub struct Focus {
    pub variable: Variable,
    /// Whether its values are known to be subjects or objects of the graph. Only from those can a
    /// store be trusted to give a walk of no steps.
    pub is_in_graph: bool,
}

impl Focus {
    /// A focus whose values may lie outside the graph, which is always safe to assume.
    pub fn anywhere(variable: &Variable) -> Focus {
        Focus {
            variable: variable.clone(),
            is_in_graph: false,
        }
    }

    /// The variable as an expression.
    pub fn term(&self) -> Expression {
        self.variable.clone().into()
    }
}

/// Builds the condition that an end of a path must meet. It is a function because one path may
/// need the condition for several variables, or not at all.
pub(super) type EndCondition<'a> = &'a dyn Fn(&Focus) -> Result<Expression>;

/// Builds the parts of one query. It hands out variables, and stops at the limits on size.
///
/// The counters are cells because a method and the [`EndCondition`] that it was given both use the
/// translator.
pub struct Translator<'a> {
    pub logic: &'a Logic,
    /// The number of variables handed out.
    variables: Cell<usize>,
    /// The number of parts built.
    parts: Cell<usize>,
    /// The number of calls of [`Translator::nested`] that are under way.
    depth: Cell<usize>,
}

impl<'a> Translator<'a> {
    /// Starts a query about the formulas of this schema.
    pub fn new(logic: &'a Logic) -> Translator<'a> {
        Translator {
            logic,
            variables: Cell::new(0),
            parts: Cell::new(0),
            depth: Cell::new(0),
        }
    }

    /// A variable that the query does not have yet: `?v1`, `?v2` and so on.
    pub(super) fn fresh(&self) -> Variable {
        self.variables.set(self.variables.get() + 1);
        variable(&format!("v{}", self.variables.get()))
    }

    /// Counts one more part of the query, and fails if that is too many.
    pub(super) fn count_part(&self) -> Result<()> {
        self.parts.set(self.parts.get() + 1);
        if self.parts.get() > QUERY_PARTS {
            fail!(
                Limit,
                "the query would have more parts than the limit of {QUERY_PARTS}"
            );
        }
        Ok(())
    }

    /// Runs `build` one level deeper, and fails if that is too deep. The depth is bounded because
    /// the algebra is printed, compared and dropped recursively.
    pub(super) fn nested<T>(&self, build: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.depth.get() == NESTING {
            fail!(
                Limit,
                "the query would be nested past the limit of {NESTING} levels"
            );
        }
        self.depth.set(self.depth.get() + 1);
        let built = with_growing_stack(build);
        self.depth.set(self.depth.get() - 1);
        built
    }
}
