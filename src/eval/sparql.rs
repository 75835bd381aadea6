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
use crate::rdf::{Node, spell};
use crate::schema::{PathId, Role, SparqlTest};
use crate::sparql::run::{Input, Solution};
use oxrdf::{Literal, Term};

impl Evaluator {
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
        match self.logic().queries[query].role {
            Role::Target => self.sparql_target(query).binary_search(&node).is_ok(),
            Role::Select | Role::Ask(_) => self.sparql_violations(query, node, 1).is_empty(),
        }
    }

    /// Returns up to `limit` violations of a constraint at a focus node. Each has the variables of
    /// its solution and then the pre-bound ones, since a message may quote either.
    ///
    /// If the query fails, the result is empty and [`Evaluator::finish`] reports the error.
    pub fn sparql_violations(&self, query: usize, node: Node, limit: usize) -> Vec<Solution> {
        let test = &self.logic().queries[query];
        let violations = self.unless_failed(node, || self.try_violations(test, node, limit));
        violations.unwrap_or_default()
    }

    fn try_violations(&self, test: &SparqlTest, node: Node, limit: usize) -> Result<Vec<Solution>> {
        self.monitor.check()?;
        match test.role {
            Role::Ask(path) => self.ask_violations(test, path, node, limit),
            Role::Select | Role::Target => self.select_violations(test, node, limit),
        }
    }

    /// Asks the query about each end of the path, until `limit` of them have been refused.
    fn ask_violations(
        &self,
        test: &SparqlTest,
        path: PathId,
        node: Node,
        limit: usize,
    ) -> Result<Vec<Solution>> {
        let mut violations = Vec::new();
        for &value in self.ends(path, node).iter() {
            if violations.len() == limit {
                break;
            }
            let values = self.prebound_values(test, &[node, value]);
            let solutions = test.query.run(self.query_input(), &values, 1)?;
            if solutions.is_empty() {
                violations.push(prebound_solution(test, values));
            }
        }
        Ok(violations)
    }

    /// Runs the query at a focus node. A solution that binds `?failure` to true is an error.
    fn select_violations(
        &self,
        test: &SparqlTest,
        node: Node,
        limit: usize,
    ) -> Result<Vec<Solution>> {
        let values = self.prebound_values(test, &[node]);
        let mut solutions = test.query.run(self.query_input(), &values, limit)?;

        let failure = ("failure".to_owned(), Term::from(Literal::from(true)));
        if solutions.iter().any(|solution| solution.contains(&failure)) {
            let node = self.nodes.short(node);
            fail!(
                Unsupported,
                "a SPARQL constraint reports a failure at {node}"
            );
        }

        let prebound = prebound_solution(test, values);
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
