//! SPARQL queries with pre-bound variables, run on an interned graph. Nothing here knows of shapes.
//!
//! spargebra parses. The evaluator is our own, because a validator cannot use one that turns literals into values:
//! a literal must come back as it was written, and a number too long for the machine must not drop a solution.

mod execute;
mod functions;
mod plan;
mod planner;
mod syntax;

pub use syntax::{Namespaces, SyntaxFault};

use crate::base::error::Result;
use crate::base::limits::with_large_stack;
use crate::base::monitor::Monitor;
use crate::rdf::Graph;
use execute::PatternCache;
use oxrdf::Term;
use plan::{Plan, SlotUse};
use spargebra::algebra::PropertyPathExpression;

/// The name under which a query sees the shapes graph.
pub const SHAPES_GRAPH: &str = "urn:kleene:shapesGraph";

/// One solution: variable names and their values.
pub type Solution = Vec<(String, Term)>;

/// What the text of a query is read in.
pub struct Setting<'a> {
    /// The pre-bound variables. If `this` is among them, it is the first.
    pub variables: &'a [String],
    /// What `$PATH` stands for.
    pub path: Option<&'a PropertyPathExpression>,
    pub base: Option<&'a str>,
    pub namespaces: Namespaces<'a>,
    /// Whether to run the forms that are forbidden but have one plain meaning.
    pub is_lenient: bool,
}

/// The triples that a query can see.
#[derive(Debug, Default)]
pub struct Reads {
    predicates: Vec<String>,
    any_predicate: bool,
    /// Whether it looks into the named graphs of the data.
    pub named_graphs: bool,
}

impl Reads {
    /// The texts of predicates on whose triples alone the query has the same solutions. `None` if it may read any.
    pub fn predicates(&self) -> Option<&[String]> {
        (!self.any_predicate).then_some(&self.predicates)
    }
}

/// A query that is compiled once, and run with different values each time.
#[derive(Debug)]
pub struct Prepared {
    plan: Plan,
    patterns: PatternCache,
    pub is_ask: bool,
    pub reads: Reads,
    /// The pre-bound variables. `run` takes their values in this order.
    pub variables: Vec<String>,
}

impl Prepared {
    pub fn new(text: &str, setting: &Setting<'_>) -> Result<Prepared> {
        with_large_stack(|| {
            let parsed = syntax::parse(
                text,
                setting.base,
                setting.namespaces,
                setting.path.is_some(),
            )?;
            let (is_ask, variables) = (parsed.is_ask, setting.variables.to_vec());
            let (plan, reads) = planner::compile(parsed, setting)?;
            Ok(Prepared {
                plan,
                patterns: PatternCache::default(),
                is_ask,
                reads,
                variables,
            })
        })
    }

    /// Whether the query has the term with this text.
    pub fn has_constant(&self, text: &str) -> bool {
        self.plan
            .slots
            .iter()
            .any(|slot| matches!(slot, SlotUse::Constant(constant) if constant == text))
    }

    /// At most `limit` solutions, without the pre-bound variables. An ASK is true if it has one.
    pub fn run(&self, input: Input<'_>, values: &[Term], limit: usize) -> Result<Vec<Solution>> {
        execute::solutions(&self.plan, &self.patterns, input, values, limit)
    }
}

/// What a query is run on.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub data: &'a Graph,
    pub shapes: &'a Graph,
    pub monitor: &'a Monitor,
}
