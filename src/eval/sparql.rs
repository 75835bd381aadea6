//! Runs a schema's SPARQL queries, and turns their solutions into two-valued tests on nodes.
//!
//! A query has one of three roles:
//!
//! - A SELECT constraint runs once for each focus node, and every solution is a violation (SHACL,
//!   section 5.3).
//! - An ASK validator runs once for each value node, and every "no" is a violation (SHACL, section
//!   6.3).
//! - A target runs once in all, and holds at the nodes that it binds to `?this`.
//!
//! A query reads only the graphs and never the value of a shape. So it is a plain test under every
//! semantics, even where it stands inside a recursive shape.

use super::Evaluator;
use crate::base::error::{Result, fail};
use crate::base::lists::sorted;
use crate::base::monitor::lock;
use crate::rdf::{Node, spell};
use crate::schema::{PathId, Role, SparqlTest};
use crate::sparql::run::{Input, Memory, Solution};
use oxrdf::{Literal, Term};
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

/// The variable that a solution binds to true to say that its query has failed.
const FAILURE: &str = "failure";

/// How many threads can run queries without sharing a lock.
const LANES: usize = 32;

/// What the earlier runs of each query have kept, apart for each thread.
#[derive(Default)]
pub(super) struct Sessions([Lane; LANES]);

/// The memories of one thread, by query. Each lane has a cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct Lane(Mutex<FxHashMap<usize, Option<Box<Memory>>>>);

impl Sessions {
    /// Forgets all, as is needed when the graph has changed.
    pub fn clear(&mut self) {
        for Lane(memories) in &mut self.0 {
            let memories = memories.get_mut().unwrap_or_else(PoisonError::into_inner);
            memories.clear();
        }
    }
}

impl Evaluator {
    /// Lets `work` use this thread's memory of a query.
    fn with_memory<T>(&self, query: usize, work: impl FnOnce(&mut Memory) -> T) -> T {
        let thread = rayon::current_thread_index().unwrap_or(0);
        let Lane(memories) = &self.sessions.0[thread % LANES];
        // The lock is not held meanwhile, since a declared function may run queries too.
        let kept = lock(memories).get_mut(&query).and_then(Option::take);
        let mut memory = kept.unwrap_or_else(|| {
            let arguments = self.logic().queries[query].arguments.iter();
            Box::new(Memory::new(arguments.map(spell).collect()))
        });
        let outcome = work(&mut memory);
        lock(memories).insert(query, Some(memory));
        outcome
    }

    /// Whether a query has a solution with these nodes as its first pre-bound variables.
    fn has_solution<const N: usize>(&self, query: usize, nodes: [Node; N]) -> Result<bool> {
        let prepared = &self.logic().queries[query].query;
        let nodes = nodes.map(|node| (node, self.nodes.text(node)));
        self.with_memory(query, |memory| {
            prepared.holds_at(self.query_input(), memory, &nodes)
        })
    }

    /// Returns the nodes that a query selects as a target, ascending.
    pub(super) fn sparql_target(&self, query: usize) -> &[Node] {
        self.sparql_targets[query].get_or_init(|| {
            let test = &self.logic().queries[query];
            let run = || {
                test.query
                    .run(self.query_input(), &test.arguments, usize::MAX)
            };
            // The lowest node takes the blame, since the failure is at none in particular.
            let solutions = self.unless_failed(0, run).unwrap_or_default();
            let selected = solutions
                .iter()
                .flatten()
                .filter(|(variable, _)| variable == "this");
            sorted(selected.filter_map(|(_, term)| self.node_for(&spell(term))))
        })
    }

    /// Whether a node is selected by a target, or has no violation of a constraint. `query` is a
    /// place in the schema's list of queries.
    pub(super) fn sparql_holds(&self, query: usize, node: Node) -> bool {
        let test = &self.logic().queries[query];
        match test.role {
            Role::Target => self.sparql_target(query).binary_search(&node).is_ok(),
            Role::Select if !test.query.columns().any(|name| name == FAILURE) => {
                self.unless_failed(node, || self.has_solution(query, [node])) != Some(true)
            }
            Role::Select | Role::Ask(_) => self.sparql_violations(query, node, 1).is_empty(),
        }
    }

    /// Returns up to `limit` violations of a constraint at a focus node. Each has the variables of
    /// its solution and then the pre-bound ones, since a message may quote either.
    ///
    /// If the query fails, the result is empty and [`Evaluator::finish`] reports the error.
    pub fn sparql_violations(&self, query: usize, node: Node, limit: usize) -> Vec<Solution> {
        let violations = self.unless_failed(node, || self.try_violations(query, node, limit));
        violations.unwrap_or_default()
    }

    fn try_violations(&self, query: usize, node: Node, limit: usize) -> Result<Vec<Solution>> {
        self.monitor.check()?;
        match self.logic().queries[query].role {
            Role::Ask(path) => self.ask_violations(query, path, node, limit),
            Role::Select | Role::Target => self.select_violations(query, node, limit),
        }
    }

    /// Asks the query about each end of the path, until `limit` of them have been refused.
    fn ask_violations(
        &self,
        query: usize,
        path: PathId,
        node: Node,
        limit: usize,
    ) -> Result<Vec<Solution>> {
        let test = &self.logic().queries[query];
        let mut violations = Vec::new();
        for &value in self.ends(path, node).iter() {
            if violations.len() == limit {
                break;
            }
            if !self.has_solution(query, [node, value])? {
                let values = self.prebound_values(test, &[node, value]);
                violations.push(prebound_solution(test, values));
            }
        }
        Ok(violations)
    }

    /// Runs the query at a focus node. A solution that binds `?failure` to true is an error.
    fn select_violations(&self, query: usize, node: Node, limit: usize) -> Result<Vec<Solution>> {
        let test = &self.logic().queries[query];
        let focus = [(node, self.nodes.text(node))];
        let run =
            |memory: &mut Memory| test.query.run_at(self.query_input(), memory, &focus, limit);
        let mut solutions = self.with_memory(query, run)?;

        let failure = (FAILURE.to_owned(), Term::from(Literal::from(true)));
        if solutions.iter().any(|solution| solution.contains(&failure)) {
            let node = self.nodes.short(node);
            fail!(
                Unsupported,
                "a SPARQL constraint reports a failure at {node}"
            );
        }

        let prebound = prebound_solution(test, self.prebound_values(test, &[node]));
        for solution in &mut solutions {
            solution.reserve_exact(prebound.len());
            solution.extend_from_slice(&prebound);
        }
        Ok(solutions)
    }

    /// Returns the values of a query's pre-bound variables: these nodes, then the arguments that
    /// the shape gives.
    fn prebound_values(&self, test: &SparqlTest, nodes: &[Node]) -> Vec<Term> {
        let terms = nodes.iter().map(|&node| self.nodes.text(node).term());
        terms.chain(test.arguments.iter().cloned()).collect()
    }

    pub(super) fn query_input(&self) -> Input<'_> {
        Input {
            data: &self.nodes.graph,
            shapes: &self.logic().source,
            monitor: &self.monitor,
            functions: self,
            depth: 0,
        }
    }
}

/// Pairs a query's pre-bound variables with their values.
fn prebound_solution(test: &SparqlTest, values: Vec<Term>) -> Solution {
    test.query.variables.iter().cloned().zip(values).collect()
}
