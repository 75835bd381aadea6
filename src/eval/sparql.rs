//! SPARQL constraints as two-valued tests.

use super::Evaluator;
use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind};
use crate::base::monitor::Monitor;
use crate::rdf::{Graph, Node, spell};
use crate::schema::{Logic, Role, SparqlTest, sorted};
use crate::sparql::run::{Input, Solution};
use oxrdf::{Literal, Term};

/// The text of the nodes that each SPARQL target selects, by place among the queries.
pub(super) fn targets(logic: &Logic, graph: &Graph, monitor: &Monitor) -> Result<Vec<Vec<String>>> {
    let input = Input {
        data: graph,
        shapes: &logic.source,
        monitor,
    };
    let select = |test: &SparqlTest| {
        if test.role != Role::Target {
            return Ok(Vec::new());
        }
        let solutions = test.query.run(input, &test.arguments, usize::MAX)?;
        Ok(sorted(
            solutions
                .iter()
                .flatten()
                .filter(|binding| binding.0 == "this")
                .map(|binding| spell(&binding.1)),
        ))
    };
    logic.queries.iter().map(select).collect()
}

impl Evaluator {
    pub(super) fn sparql_holds(&self, index: usize, node: Node) -> bool {
        match self.logic().queries[index].role {
            Role::Target => self.selected[index].binary_search(&node).is_ok(),
            _ => self.sparql_violations(index, node, 1).is_empty(),
        }
    }

    /// Up to `limit` violations, each with its own and the pre-bound variables. A failure is kept for `finish`.
    pub fn sparql_violations(&self, index: usize, node: Node, limit: usize) -> Vec<Solution> {
        if self.is_past_failure(node) {
            return Vec::new();
        }
        self.try_sparql(&self.logic().queries[index], node, limit)
            .unwrap_or_else(|error| {
                self.fail(node, error);
                Vec::new()
            })
    }

    fn try_sparql(&self, test: &SparqlTest, node: Node, limit: usize) -> Result<Vec<Solution>> {
        self.monitor.check()?;
        let input = Input {
            data: &self.nodes.graph,
            shapes: &self.logic().source,
            monitor: &self.monitor,
        };
        let run = |nodes: &[Node], limit: usize| {
            let values: Vec<Term> = nodes
                .iter()
                .map(|&node| self.nodes.text(node).term())
                .chain(test.arguments.clone())
                .collect();
            let solutions = test.query.run(input, &values, limit)?;
            Ok::<_, Error>((
                test.query
                    .variables
                    .iter()
                    .cloned()
                    .zip(values)
                    .collect::<Solution>(),
                solutions,
            ))
        };
        if let Role::Ask(path) = test.role {
            let ends = self.ends(path, node);
            let answers = ends.iter().map(|&value| {
                run(&[node, value], 1).map(|(bound, yes)| yes.is_empty().then_some(bound))
            });
            return answers.filter_map(Result::transpose).take(limit).collect();
        }
        let (bound, solutions) = run(&[node], limit)?;
        let failure = ("failure".to_owned(), Term::from(Literal::from(true)));
        if solutions.iter().any(|solution| solution.contains(&failure)) {
            let node = self.nodes.short(node);
            return Err(Error::new(
                ErrorKind::Unsupported,
                format_args!("a SPARQL constraint reports a failure at {node}"),
            ));
        }
        Ok(solutions
            .into_iter()
            .map(|solution| [solution, bound.clone()].concat())
            .collect())
    }
}
