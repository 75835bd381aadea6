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

mod changes;
mod construct;
mod existence;
mod expressions;
mod flow;
mod graphs;
mod groups;
mod joins;
mod paths;
mod patterns;
mod reach;
mod regexes;
mod rows;
mod selects;
mod session;

pub(super) use changes::{image_along, starts_of_new_walks};
pub(super) use construct::Instantiation;
pub use graphs::SHAPES_GRAPH;
pub(super) use regexes::RegexCache;
pub use session::Memory;
pub(super) use session::Run;

use super::functions::DynamicContext;
use super::plan::{Plan, SlotUse};
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::{Graph, Text};
use graphs::ActiveGraph;
use oxrdf::Term;
use reach::Searches;
use rows::{Row, RowTerm, bound_slots};
use selects::SubqueryCache;
use smallvec::SmallVec;
use std::cell::{Cell, RefCell};
use std::hash::Hash;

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
    pub functions: &'a dyn Functions,
    /// How many calls of declared functions this run is nested in.
    pub depth: usize,
}

/// Evaluates the functions that the shapes declare.
pub trait Functions: Sync {
    /// Returns the text of a function's value, or `None` for an error in SPARQL's sense. An
    /// argument is `None` if it is such an error. `depth` is that of the calling run.
    fn call(
        &self,
        number: usize,
        arguments: &[Option<&str>],
        depth: usize,
    ) -> Result<Option<String>>;
}

/// Returns the first `limit` solutions of a plan, each as `convert` makes it of the texts in its
/// columns. `values` has the texts for the pre-bound variables, of which some may stay unbound.
pub(super) fn solutions<T>(
    plan: &Plan,
    regexes: &RegexCache,
    input: Input<'_>,
    values: &[Option<&str>],
    limit: usize,
    convert: impl Fn(&[Option<Text<'_>>]) -> T,
) -> Result<Vec<T>> {
    let execution = Execution::new(input, plan.base.as_deref(), &plan.slots, regexes, values);
    let mut row = execution.initial_row(values);
    execution.solutions(plan, &mut row, limit, convert)
}

/// The state of one run of a query, which all its patterns share. It stays on one thread.
struct Execution<'a> {
    input: Input<'a>,
    dynamic_context: DynamicContext<'a>,
    /// Unlike the rest, this outlives the run.
    regexes: &'a RegexCache,
    slots: &'a [SlotUse],
    subqueries: SubqueryCache,
    searches: RefCell<Searches>,
    /// The number of calls of [`Execution::step`], which may wrap around.
    steps: Cell<u32>,
}

impl<'a> Execution<'a> {
    /// Begins a run. `seed` decides the values of RAND, UUID and BNODE.
    fn new(
        input: Input<'a>,
        base: Option<&'a str>,
        slots: &'a [SlotUse],
        regexes: &'a RegexCache,
        seed: impl Hash,
    ) -> Execution<'a> {
        Execution {
            input,
            dynamic_context: DynamicContext::new(base, &input.data.0.terms, seed),
            regexes,
            slots,
            subqueries: SubqueryCache::default(),
            searches: RefCell::default(),
            steps: Cell::new(0),
        }
    }

    /// Returns the first `limit` solutions of a plan on its initial row, each as `convert` makes it.
    fn solutions<T>(
        &self,
        plan: &Plan,
        row: &mut Row,
        limit: usize,
        convert: impl Fn(&[Option<Text<'_>>]) -> T,
    ) -> Result<Vec<T>> {
        let fixed = bound_slots(row);
        let table = self.context(&fixed).table(&plan.select, row, limit)?;
        let converted = table.iter().map(|cells| {
            let texts: SmallVec<[Option<Text<'_>>; 4]> = cells
                .iter()
                .map(|cell| cell.as_ref().map(|term| self.text(term)))
                .collect();
            convert(&texts)
        });
        Ok(converted.collect())
    }

    /// Returns the context of a whole query, in which these slots are fixed.
    fn context<'c>(&'c self, fixed: &'c [bool]) -> PatternContext<'c> {
        PatternContext {
            execution: self,
            graph: ActiveGraph::default_of(self.input.data),
            fixed,
        }
    }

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
    fn initial_row(&self, values: &[Option<&str>]) -> Row {
        let initial_value = |(slot, slot_use): (usize, &SlotUse)| match slot_use {
            SlotUse::Constant(text) => Some(self.term(text)),
            // The pre-bound variables have the first slots, so any other is past the values.
            SlotUse::Variable(_) => Some(self.term(values.get(slot).copied()??)),
        };
        self.slots.iter().enumerate().map(initial_value).collect()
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
