//! Runs SPARQL queries with pre-bound variables on a graph in memory. This is the evaluator behind
//! SPARQL-based constraints, validators and targets, though nothing here knows of shapes.
//!
//! A query passes through three stages. The first two happen once, in [`Prepared::new`], and the
//! last happens at every call of [`Prepared::run`], which is typically once for each focus node.
//!
//! 1. [`syntax`] turns the text into SPARQL's algebra, with the help of the spargebra crate.
//! 2. [`planner`] checks the algebra and turns it into a [`plan`].
//! 3. [`execute`] finds the plan's solutions, and calls [`functions`] to compute expressions.
//!
//! The evaluator is Kleene's own, because a validator cannot use one that turns literals into
//! machine values. A literal must come back in a report as it was written, and a number that is
//! too long for the machine must not make a solution, and so a violation, disappear.
//!
//! In these files "SPARQL 1.1" is the [SPARQL 1.1 Query Language], and "SHACL" is the [Shapes
//! Constraint Language] of 2017, whose appendix A defines pre-binding.
//!
//! [SPARQL 1.1 Query Language]: https://www.w3.org/TR/sparql11-query/
//! [Shapes Constraint Language]: https://www.w3.org/TR/shacl/

mod execute;
mod functions;
mod plan;
mod planner;
mod syntax;

pub use execute::{Input, SHAPES_GRAPH, Solution};
pub use planner::{Reads, Setting};
pub use syntax::SyntaxFault;

use crate::base::error::Result;
use crate::base::limits::with_large_stack;
use execute::RegexCache;
use oxrdf::Term;
use plan::{Plan, SlotUse};

/// A query that is planned once, and then run with different values of its pre-bound variables.
/// Several threads may run it at the same time.
#[derive(Debug)]
pub struct Prepared {
    plan: Plan,
    regexes: RegexCache,
    /// Whether the query is an ASK. Otherwise it is a SELECT.
    pub is_ask: bool,
    /// The triples that the query can see.
    pub reads: Reads,
    /// The names of the pre-bound variables. [`Prepared::run`] takes their values in this order.
    pub variables: Vec<String>,
}

impl Prepared {
    /// Parses and plans a query. It fails if the text is not a SELECT or an ASK, uses a form that
    /// SHACL forbids or that Kleene does not evaluate, or is past a limit.
    pub fn new(text: &str, setting: &Setting<'_>) -> Result<Prepared> {
        // Both the parser and the planner recurse on the nesting of the query.
        with_large_stack(|| {
            let has_path = setting.path.is_some();
            let parsed = syntax::parse(text, setting.base, setting.namespaces, has_path)?;
            let is_ask = parsed.is_ask;
            let (plan, reads) = planner::plan(parsed, setting)?;
            Ok(Prepared {
                plan,
                regexes: RegexCache::default(),
                is_ask,
                reads,
                variables: setting.variables.to_vec(),
            })
        })
    }

    /// Whether the term with this text is one of the query's constants.
    pub fn has_constant(&self, text: &str) -> bool {
        self.plan
            .slots
            .iter()
            .any(|slot| matches!(slot, SlotUse::Constant(constant) if constant == text))
    }

    /// Returns at most `limit` solutions, with `values` given to the pre-bound variables. Those
    /// variables are left out of the solutions. An ASK is true if it has a solution.
    pub fn run(&self, input: Input<'_>, values: &[Term], limit: usize) -> Result<Vec<Solution>> {
        execute::solutions(&self.plan, &self.regexes, input, values, limit)
    }
}
