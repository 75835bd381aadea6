//! Formulas that reach no cycle, as SPARQL 1.1 algebra. Nothing here knows of the network.

pub mod algebra;
mod conditions;
mod footprint;
mod fragment;
mod layout;
mod paths;
mod queries;
mod select;
mod terms;

pub use footprint::Footprint;
pub use queries::{fragment, violations};
pub use select::graph_nodes;
pub use terms::may_be_normalized;
pub use terms::{check_all_writable, check_writable};

use crate::base::error::{Result, fail};
use crate::base::limits::{NESTING, QUERY_PARTS, with_growing_stack};
use crate::schema::{Formula, FormulaId, Logic, Part, Test};
use oxrdf::Variable;
use spargebra::algebra::Expression;
use std::cell::Cell;

/// What a condition says where a store may not judge a term as Kleene does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bias {
    /// What the SPARQL Recommendation prescribes.
    Exact,
    /// False when in doubt.
    Surely,
    /// True when in doubt.
    Possibly,
}

impl Bias {
    fn opposite(self) -> Bias {
        [Bias::Exact, Bias::Possibly, Bias::Surely][self as usize]
    }
}

/// A variable that a condition is about.
#[derive(Clone, Debug)]
pub struct Focus {
    pub variable: Variable,
    /// Whether its values are known to be subjects or objects of the graph.
    pub is_in_graph: bool,
}

impl Focus {
    pub fn anywhere(variable: &Variable) -> Focus {
        Focus {
            variable: variable.clone(),
            is_in_graph: false,
        }
    }

    pub fn term(&self) -> Expression {
        self.variable.clone().into()
    }
}

/// A condition on the end of a path.
type Check<'a> = &'a dyn Fn(&Focus) -> Result<Expression>;

/// Builds the parts of one query. It hands out variables, and stops at the limits: a schema is a DAG, and a
/// query is a tree.
pub struct Translator<'a> {
    logic: &'a Logic,
    variables: Cell<usize>,
    parts: Cell<usize>,
    depth: Cell<usize>,
}

impl<'a> Translator<'a> {
    pub fn new(logic: &'a Logic) -> Translator<'a> {
        Translator {
            logic,
            variables: Cell::new(0),
            parts: Cell::new(0),
            depth: Cell::new(0),
        }
    }

    fn fresh(&self) -> Variable {
        self.variables.set(self.variables.get() + 1);
        algebra::variable(&format!("v{}", self.variables.get()))
    }

    fn spend(&self) -> Result<()> {
        self.parts.set(self.parts.get() + 1);
        if self.parts.get() > QUERY_PARTS {
            fail!(
                Limit,
                "the query would have more parts than the limit of {QUERY_PARTS}"
            );
        }
        Ok(())
    }

    fn nested<T>(&self, build: impl FnOnce() -> Result<T>) -> Result<T> {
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

    /// Whether every store judges the formula as Kleene does, so that the bias makes no difference.
    pub fn is_certain(&self, formula: FormulaId) -> bool {
        let logic = self.logic;
        logic
            .reachable([Part::Formula(formula)])
            .into_iter()
            .all(|part| {
                let Part::Formula(id) = part else { return true };
                match &logic[id] {
                    Formula::In(terms) => !terms
                        .iter()
                        .any(|&term| may_be_normalized(logic.text(term))),
                    Formula::Test(test) => matches!(test, Test::NodeKind(_) | Test::LanguageIn(_)),
                    Formula::Pair(test, ..) => test.bound().is_none(),
                    _ => true,
                }
            })
    }
}
