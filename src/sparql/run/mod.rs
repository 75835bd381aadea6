//! Runs SPARQL queries with pre-bound variables on a graph in memory. This is the evaluator behind
//! SPARQL-based constraints, validators and targets, though nothing here knows of shapes.
//!
//! A query passes through three stages. The first two happen once, in [`Prepared::new`], and the
//! last happens at every run. A constraint runs at many focus nodes, and a [`Memory`] keeps what those
//! runs have in common.
//!
//! 1. [`syntax`] turns the text into SPARQL's algebra, with the help of the spargebra crate.
//! 2. [`planner`] checks the algebra and turns it into a [`plan`].
//! 3. [`execute`] finds the plan's solutions, and calls [`functions`] to compute expressions.
//!
//! A rule's query is a [`Construct`]. It has the same stages, and [`triggers`] works out where in
//! it a new triple can matter. [`composition`] is a shortcut for transitive rules and their like.
//! For any other query, [`routes`] finds the focus nodes that a changed triple concerns.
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

mod composition;
mod construct;
mod execute;
mod functions;
mod plan;
mod planner;
mod routes;
#[cfg(test)]
mod sharing_tests;
mod syntax;
mod triggers;

pub use construct::{Construct, Run, Start};
pub use execute::{Functions, Input, Memory, SHAPES_GRAPH, Solution};
pub use functions::{sort_order, sum};
pub use planner::{Reads, Restrictions, Setting, Signature};
pub use syntax::{PATH_STAND_IN, SyntaxFault, written_expression, written_iri, written_name};

use crate::base::error::{Result, fail};
use crate::base::limits::with_large_stack;
use crate::rdf::{Delta, Node, Store, Text, spell};
use execute::RegexCache;
use oxrdf::Term;
use plan::{Plan, SlotUse};
use routes::Routes;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use std::sync::OnceLock;

/// A query that is planned once, and then run with different values of its pre-bound variables.
/// Several threads may run it at the same time.
#[derive(Debug)]
pub struct Prepared {
    plan: Plan,
    regexes: RegexCache,
    routes: OnceLock<Routes>,
    /// The query as its parser takes it. Few queries need their algebra again, so that is not kept.
    respelled: String,
    /// The path that `$PATH` stands for.
    pub path: Option<PropertyPathExpression>,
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
            if parsed.template.is_some() {
                fail!(IllFormed, "the query must be a SELECT or an ASK");
            }
            let is_ask = parsed.is_ask;
            let respelled = parsed.respelled.clone();
            let (plan, reads) = planner::plan(parsed, setting)?;
            Ok(Prepared {
                plan,
                regexes: RegexCache::default(),
                routes: OnceLock::new(),
                respelled,
                path: setting.path.cloned(),
                is_ask,
                reads,
                variables: setting.variables.to_vec(),
            })
        })
    }

    /// Returns the query's algebra, which must be read through [`written_iri`], [`written_name`] and
    /// [`written_expression`]. An ASK is a SELECT in it, and `$PATH` is [`PATH_STAND_IN`].
    pub fn algebra(&self) -> GraphPattern {
        with_large_stack(|| syntax::parse_again(&self.respelled))
    }

    /// Returns a text that two queries share only if they ask the same, given the values of the
    /// pre-bound variables that follow `$this` and `$value`. A value that the query never mentions
    /// plays no part. The result is `None` for a query that may read the shapes graph.
    pub fn fingerprint(&self, arguments: &[Term]) -> Option<String> {
        if self.respelled.contains("shapesGraph") {
            return None;
        }
        let names = &self.variables[self.variables.len() - arguments.len()..];
        let bindings = names.iter().zip(arguments);
        let mentioned = bindings.filter(|(name, _)| self.respelled.contains(name.as_str()));
        let mentioned: Vec<(&String, &Term)> = mentioned.collect();
        // The IRIs in the text have been resolved, so only the function `IRI` needs the base.
        let mut words = self.respelled.split(|it: char| !it.is_alphanumeric());
        let makes_iris = words.any(|it| ["IRI", "URI"].contains(&it.to_uppercase().as_str()));
        let base = self.plan.base.as_ref().filter(|_| makes_iris);
        let words = (&self.respelled, base, &self.path, mentioned);
        Some(format!("{words:?}"))
    }

    /// Returns the values of `$this`, and those of an ASK's `$value`, for which some changed triples
    /// may have changed the solutions. It is `None` if they may have for any. The functions that the
    /// query calls are not looked into.
    pub fn changed_at(&self, data: &Store, delta: &Delta) -> Option<[Vec<Node>; 2]> {
        if self.reads.named_graphs {
            return None;
        }
        self.routes().changed_at(&self.plan.slots, data, delta)
    }

    /// Whether [`Prepared::changed_at`] has an answer for every change.
    pub fn is_local(&self) -> bool {
        !self.reads.named_graphs && self.routes().are_complete()
    }

    fn routes(&self) -> &Routes {
        let focus_names: &[&str] = if self.is_ask {
            &["this", "value"]
        } else {
            &["this"]
        };
        let names = self.variables.iter().zip(focus_names);
        let focus_count = names.take_while(|(name, wanted)| name == *wanted).count();
        self.routes
            .get_or_init(|| Routes::of(&self.plan, focus_count))
    }

    /// Returns the texts of the query's constants, predicates included.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.plan.slots.iter().filter_map(|slot| match slot {
            plan::SlotUse::Constant(text) => Some(text.as_str()),
            plan::SlotUse::Variable(_) => None,
        })
    }

    /// Whether the term with this text is one of the query's constants.
    pub fn has_constant(&self, text: &str) -> bool {
        self.plan.slots.iter().any(|slot| slot.is_term(text))
    }

    /// Returns at most `limit` solutions, with `values` given to the pre-bound variables. Those
    /// variables are left out of the solutions. An ASK is true if it has a solution.
    pub fn run(&self, input: Input<'_>, values: &[Term], limit: usize) -> Result<Vec<Solution>> {
        let texts: Vec<String> = values.iter().map(spell).collect();
        let texts: Vec<Option<&str>> = texts.iter().map(|text| Some(text.as_str())).collect();
        let named = |cells: &[Option<Text<'_>>]| self.named(cells);
        execute::solutions(&self.plan, &self.regexes, input, &texts, limit, named)
    }

    /// Like [`Prepared::run`], as one of a series of runs on one graph. The first pre-bound variables
    /// have the `nodes`, each with its text, and the others have the arguments of the `memory`.
    pub fn run_at(
        &self,
        input: Input<'_>,
        memory: &mut Memory,
        nodes: &[(Node, Text<'_>)],
        limit: usize,
    ) -> Result<Vec<Solution>> {
        let run = self.at(input, nodes);
        run.solutions(memory, limit, |cells| self.named(cells))
    }

    /// Whether [`Prepared::run_at`] has a solution, which takes less work than to return one.
    pub fn holds_at(
        &self,
        input: Input<'_>,
        memory: &mut Memory,
        nodes: &[(Node, Text<'_>)],
    ) -> Result<bool> {
        self.at(input, nodes).has_solution(memory)
    }

    fn at<'a>(&'a self, input: Input<'a>, nodes: &'a [(Node, Text<'a>)]) -> execute::Run<'a> {
        execute::Run {
            plan: &self.plan,
            regexes: &self.regexes,
            input,
            nodes,
        }
    }

    /// Returns the solution with these values in its columns, without the pre-bound variables.
    fn named(&self, cells: &[Option<Text<'_>>]) -> Solution {
        let columns = self.columns().zip(cells);
        let own = columns.filter(|(name, _)| !self.variables.iter().any(|it| it == name));
        own.filter_map(|(name, &cell)| Some((name.to_owned(), cell?.term())))
            .collect()
    }

    /// Like [`Prepared::run`], but on texts, and for the first column only. A pre-bound variable
    /// whose value is `None` stays unbound.
    pub fn first_column(
        &self,
        input: Input<'_>,
        values: &[Option<&str>],
        limit: usize,
    ) -> Result<Vec<Option<String>>> {
        let first = |cells: &[Option<Text<'_>>]| Some(cells.first().copied()??.0.to_owned());
        execute::solutions(&self.plan, &self.regexes, input, values, limit, first)
    }

    /// The names of the variables that the query returns.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.plan.select.columns.iter().map(|&slot| {
            let (SlotUse::Variable(name) | SlotUse::Constant(name)) = &self.plan.slots[slot];
            name.as_str()
        })
    }
}
