//! SPARQL queries with pre-bound variables, run on an interned graph. Nothing here knows of shapes.

mod dataset;
mod functions;
mod parse;
mod prebind;
mod reads;

pub use parse::skeleton;

use crate::error::{Result, fail};
use crate::graph::{Graph, Prefixes};
use crate::limits::{PATTERN_STEPS, roomy};
use crate::xsd::Pattern;
use crate::{Error, ErrorKind};
use dataset::Dataset;
use oxrdf::Term;
use spareval::QueryResults;
use spargebra::Query;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The name under which a query sees the shapes graph.
pub const SHAPES_GRAPH: &str = "urn:kleene:shapesGraph";

/// Stack for one level of a query in spareval, which recurses, with room for a debug build.
const LEVEL_BYTES: usize = 32 << 10;

/// One solution: variable names and their values.
pub type Solution = Vec<(String, Term)>;

/// A query that is parsed and rewritten once, and run with different values each time.
#[derive(Debug)]
pub struct Prepared {
    query: Query,
    depth: usize,
    patterns: Arc<[Pattern]>,
    pub reads: reads::Reads,
    /// The pre-bound variables. `run` takes their values in this order.
    pub variables: Vec<String>,
}

impl Prepared {
    /// The first `required` variables must be returned by every subquery.
    pub fn new(text: &str, prefixes: &Prefixes, variables: Vec<String>, required: usize) -> Result<Prepared> {
        roomy(|| {
            let mut query = parse::parse(text, prefixes, &variables)?;
            let (depth, patterns, reads) = match &mut query {
                Query::Select { pattern, dataset: None, .. } | Query::Ask { pattern, dataset: None, .. } => {
                    prebind::rewrite(pattern, &variables, required)?
                }
                _ => fail!(IllFormed, "the query must be a SELECT or an ASK without FROM"),
            };
            Ok(Prepared { query, depth, patterns: patterns.into(), reads, variables })
        })
    }

    pub fn is_ask(&self) -> bool {
        matches!(self.query, Query::Ask { .. })
    }

    /// At most `limit` solutions. An ASK that is true has one, which is empty.
    pub fn run(&self, data: &Graph, shapes: &Graph, values: &[Term], limit: usize) -> Result<Vec<Solution>> {
        let gave_up = Arc::new(AtomicBool::new(false));
        let evaluator = functions::evaluator(values, &self.patterns, &gave_up);
        let failed =
            |cause| Error::new(ErrorKind::Unsupported, format_args!("a SPARQL query failed: {cause}"));
        let dataset = Dataset { data: &data.0, shapes: &shapes.0, values };
        let solutions =
            stacker::maybe_grow((1 << 20) + self.depth * LEVEL_BYTES, 64 << 20, || {
                match evaluator.prepare(&self.query).execute(dataset).map_err(failed)? {
                    QueryResults::Boolean(answer) => Ok(vec![Vec::new(); usize::from(answer)]),
                    QueryResults::Solutions(solutions) => {
                        let owned = |solution: spareval::QuerySolution| {
                            solution
                                .iter()
                                .map(|(variable, term)| (variable.as_str().to_owned(), term.clone()))
                                .collect()
                        };
                        solutions.take(limit).map(|solution| solution.map(owned).map_err(failed)).collect()
                    }
                    QueryResults::Graph(_) => unreachable!("`new` accepts only SELECT and ASK"),
                }
            });
        if gave_up.load(Ordering::Relaxed) {
            fail!(Limit, "a REGEX takes more steps than the limit of {PATTERN_STEPS}");
        }
        solutions
    }
}
