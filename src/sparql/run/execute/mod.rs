//! Runs a plan on a graph, with the results that SPARQL 1.1, section 18.6, prescribes.
//!
//! The search for solutions is depth-first, on one row that changes in place. A pattern binds some
//! slots, passes the row to a callback for each of its solutions, and unbinds them again. Only
//! grouping and SELECT collect solutions, so a caller that wants just the first pays for little
//! more.
//!
//! Everything here keeps one invariant: whoever is given the row, a pattern or a callback, leaves
//! it as it was found. That holds also when the search is cut short or fails.
//!
//! [`rows`], [`flow`] and [`graphs`] define what the operators work with. The operators are
//! methods of [`PatternContext`] in the other files, and call each other as the parts of a query
//! nest in each other.

mod expressions;
mod flow;
mod graphs;
mod groups;
mod joins;
mod paths;
mod patterns;
mod regexes;
mod rows;
mod selects;

pub use graphs::SHAPES_GRAPH;
pub(super) use regexes::RegexCache;

use super::functions::DynamicContext;
use super::plan::{Plan, SlotUse};
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::{Graph, Text, spell};
use graphs::ActiveGraph;
use oxrdf::Term;
use rows::{Cells, Row, RowTerm, bound_slots};
use selects::SubqueryCache;
use std::cell::Cell;

/// The number of steps between two looks at the monitor.
const STEPS_PER_CHECK: u32 = 4096;

/// One solution of a query: the names of its bound variables, each with its value.
pub type Solution = Vec<(String, Term)>;

/// What a query is run on.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// The query's dataset.
    pub data: &'a Graph,
    /// The graph that the query finds under the name [`SHAPES_GRAPH`].
    pub shapes: &'a Graph,
    /// This is asked from time to time whether the work may go on.
    pub monitor: &'a Monitor,
}

/// Returns the first `limit` solutions of a plan. `values` has those of the pre-bound variables.
pub(super) fn solutions(
    plan: &Plan,
    regexes: &RegexCache,
    input: Input<'_>,
    values: &[Term],
    limit: usize,
) -> Result<Vec<Solution>> {
    let execution = Execution {
        input,
        dynamic_context: DynamicContext::new(plan.base.as_deref(), &input.data.0.terms, values),
        regexes,
        subqueries: SubqueryCache::default(),
        steps: Cell::new(0),
    };
    let mut row = execution.initial_row(plan, values);
    let context = PatternContext {
        execution: &execution,
        graph: ActiveGraph::default_of(input.data),
        fixed: &bound_slots(&row),
    };
    let table = context.table(&plan.select, &mut row, limit)?;
    Ok(table
        .into_iter()
        .map(|cells| execution.solution(plan, values.len(), cells))
        .collect())
}

/// The state of one run of a query, which all its patterns share. It stays on one thread.
struct Execution<'a> {
    input: Input<'a>,
    dynamic_context: DynamicContext<'a>,
    /// Unlike the rest, this outlives the run.
    regexes: &'a RegexCache,
    subqueries: SubqueryCache,
    /// The number of calls of [`Execution::step`], which may wrap around.
    steps: Cell<u32>,
}

impl Execution<'_> {
    /// Counts a step of the work. Now and then it asks the monitor, so that a long query can be
    /// cancelled or run out of time.
    fn step(&self) -> Result<()> {
        let steps = self.steps.get().wrapping_add(1);
        self.steps.set(steps);
        if steps.is_multiple_of(STEPS_PER_CHECK) {
            self.input.monitor.check()?;
        }
        Ok(())
    }

    /// Returns the term with this text, in the form in which a row holds it.
    fn term(&self, text: &str) -> RowTerm {
        RowTerm::new(&self.input.data.0.terms, text)
    }

    /// Returns the text of a term in a row.
    fn text<'t>(&'t self, term: &'t RowTerm) -> Text<'t> {
        term.text(&self.input.data.0.terms)
    }

    /// Returns the row in which only the constants and the pre-bound variables have values.
    fn initial_row(&self, plan: &Plan, values: &[Term]) -> Row {
        let initial_value = |(slot, slot_use): (usize, &SlotUse)| match slot_use {
            SlotUse::Constant(text) => Some(self.term(text)),
            // The pre-bound variables have the first slots, so any other is past the values.
            SlotUse::Variable(_) => Some(self.term(&spell(values.get(slot)?))),
        };
        plan.slots.iter().enumerate().map(initial_value).collect()
    }

    /// Names the values of the query's columns. Unbound and pre-bound variables are left out.
    fn solution(&self, plan: &Plan, pre_bound_count: usize, cells: Cells) -> Solution {
        let mut solution = Solution::new();
        for (&slot, cell) in plan.select.columns.iter().zip(cells) {
            if slot >= pre_bound_count
                && let SlotUse::Variable(name) = &plan.slots[slot]
                && let Some(term) = cell
            {
                solution.push((name.clone(), self.text(&term).term()));
            }
        }
        solution
    }
}

/// What a pattern or an expression is evaluated in, besides the row. GRAPH, EXISTS and LATERAL
/// make a new one for what they enclose.
#[derive(Clone, Copy)]
struct PatternContext<'a> {
    execution: &'a Execution<'a>,
    graph: ActiveGraph<'a>,
    /// For each slot, whether it acts as if its value were written in its place, so that nothing
    /// can hide it. That is so for constants and pre-bound variables. Inside EXISTS and on the
    /// right of LATERAL, it is so for all the variables that were bound on the way in.
    fixed: &'a [bool],
}
