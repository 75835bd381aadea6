//! Makes the query of a SPARQL constraint a part of a larger query, so that a store can run it at
//! all focus nodes at once.
//!
//! SHACL runs the query once for each node, with `$this` pre-bound. Here its pattern is joined with
//! the focus nodes or, if the constraint lies deeper in a shape, stands in an `EXISTS`. `rewrite`
//! makes that pattern, and `scope` refuses one for which either might mean something other than
//! pre-binding. `forms` makes it quick. `reach` works out what the query reads, so that Kleene can
//! run it too where it may fail.
//!
//! An error here has the kind `Unsupported`, and its message names the part of the query at fault.

mod forms;
mod reach;
mod rewrite;
mod scope;

pub use forms::has_join_in_exists;

use super::algebra::{all, any, distinct, exists, filter, literal, not, union};
use super::footprint::{Footprint, Route, continued};
use super::parts::all_patterns;
use super::translator::{Bias, Focus, Translator};
use crate::base::error::{Result, fail};
use crate::schema::{Role, SparqlTest};
use reach::{Routes, is_nullable};
use spargebra::algebra::{Expression, GraphPattern};
use std::slice;

impl Translator<'_> {
    /// The condition that a SPARQL constraint has no violation at the focus. The bias must not be
    /// exact, since a store's operators may fail where Kleene's do not.
    pub(super) fn satisfies(
        &self,
        test: &SparqlTest,
        at: &Focus,
        bias: Bias,
    ) -> Result<Expression> {
        match test.role {
            _ if bias == Bias::Exact => fail!(
                Unsupported,
                "SPARQL constraints and targets are not converted"
            ),
            Role::Select => self.has_solution(test, &[at], bias.opposite()).map(not),
            Role::Ask(path) => {
                let is_refused =
                    |value: &Focus| self.has_solution(test, &[at, value], bias).map(not);
                self.some_end(path, at, &is_refused).map(not)
            }
            Role::Target => fail!(Unsupported, "the role of a target"),
        }
    }

    /// Binds the focus variable to those nodes of `seed` at which a SELECT constraint may have a
    /// violation. The seed must be a subquery for that variable.
    pub fn violators(
        &self,
        test: &SparqlTest,
        seed: &GraphPattern,
        at: &Focus,
    ) -> Result<GraphPattern> {
        let pattern = self.pattern_of(test, &[at], Bias::Possibly)?;
        let in_doubt = filter(seed.clone(), not(self.is_judged_at(&pattern, &[at])));
        let with_solution = forms::seeded(pattern, seed.clone());
        let node = slice::from_ref(&at.variable);
        Ok(union([distinct(with_solution, node), in_doubt]))
    }

    /// The condition that the query has a solution, with the nodes as `$this` and `$value`.
    fn has_solution(&self, test: &SparqlTest, nodes: &[&Focus], bias: Bias) -> Result<Expression> {
        let pattern = self.pattern_of(test, nodes, bias)?;
        let is_judged = self.is_judged_at(&pattern, nodes);
        let outer = nodes.iter().map(|node| &node.variable).collect();
        let has_one = exists(forms::stepwise(pattern, &outer));
        Ok(match bias {
            Bias::Possibly => any([not(is_judged), has_one]),
            _ => all([is_judged, has_one]),
        })
    }

    /// The condition that a store can judge a pattern at some nodes. It gives no walk of no steps
    /// from a node outside the graph.
    fn is_judged_at(&self, pattern: &GraphPattern, nodes: &[&Focus]) -> Expression {
        let may_stay = |part: &&GraphPattern| match part {
            GraphPattern::Path { path, .. } => is_nullable(path),
            _ => false,
        };
        if !all_patterns(pattern).iter().any(may_stay) {
            return literal(true);
        }
        all(nodes.iter().map(|node| self.occurs(&[], node)))
    }

    /// The pattern of the query, with the nodes in the place of its first pre-bound variables.
    fn pattern_of(&self, test: &SparqlTest, nodes: &[&Focus], bias: Bias) -> Result<GraphPattern> {
        let variables: Vec<_> = nodes.iter().map(|node| &node.variable).collect();
        let pattern = rewrite::pattern_of(self, test, &variables, bias)?;
        scope::check(&pattern, &variables.into_iter().collect())?;
        Ok(pattern)
    }

    /// Adds to a footprint what a SPARQL constraint reads at the end of a route.
    pub(super) fn note_query(
        &self,
        footprint: &mut Footprint,
        route: &Route,
        test: &SparqlTest,
    ) -> Result<()> {
        let mut routes = vec![route.clone()];
        if let Role::Ask(path) = test.role {
            let mut to_values = route.clone();
            if let Some(path) = self.property_path(path)? {
                self.note_reads(footprint, route, &path, false)?;
                to_values = continued(route, &path, false);
            }
            routes.push(to_values);
        }
        let nodes = Vec::from_iter(routes.iter().map(|_| Focus::anywhere(&self.fresh())));
        let pattern = self.pattern_of(test, &Vec::from_iter(&nodes), Bias::Possibly)?;
        let given: Routes<'_> = nodes.iter().map(|it| &it.variable).zip(routes).collect();
        reach::note_reads(self, footprint, &pattern, &given)
    }
}
