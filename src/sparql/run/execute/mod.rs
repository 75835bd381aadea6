//! Running a plan. Solutions are pushed to a callback as one row that changes in place: whoever binds a slot
//! unbinds it again before returning.

mod expressions;
mod graphs;
mod groups;
mod joins;
mod matching;
mod paths;
mod patterns;
mod rows;
mod selects;

pub(super) use matching::PatternCache;

use super::functions::Occasion;
use super::plan::{Plan, SlotUse};
use super::{Input, Solution};
use crate::base::error::Error;
use crate::base::error::Result;
use crate::rdf::{Text, spell};
use graphs::ActiveGraph;
use rows::{Row, Term};
use selects::SubqueryCache;
use std::cell::Cell;

/// The steps between two looks at the monitor.
const STEPS_PER_CHECK: u32 = 4096;

/// Why a pattern gives no more solutions.
enum Stop {
    /// Whoever asked has seen enough.
    Enough,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(error)
    }
}

type Flow = Result<(), Stop>;

/// Takes a solution, and leaves the row as it found it.
type Emit<'a> = &'a mut dyn FnMut(&mut Row) -> Flow;

/// Ends the work that a callback has stopped. Gives whether it did stop.
fn stopped(flow: Flow) -> Result<bool> {
    match flow {
        Ok(()) => Ok(false),
        Err(Stop::Enough) => Ok(true),
        Err(Stop::Failed(error)) => Err(error),
    }
}

/// What one run of a query shares.
struct Run<'a> {
    input: Input<'a>,
    occasion: Occasion<'a>,
    patterns: &'a PatternCache,
    subqueries: SubqueryCache,
    steps: Cell<u32>,
}

impl Run<'_> {
    /// Counts a step of the work, so that a long query can be cancelled.
    fn step(&self) -> Result<()> {
        self.steps.set(self.steps.get().wrapping_add(1));
        if self.steps.get().is_multiple_of(STEPS_PER_CHECK) {
            self.input.monitor.check()
        } else {
            Ok(())
        }
    }

    fn term(&self, text: &str) -> Term {
        Term::new(&self.input.data.0.terms, text)
    }

    fn text<'t>(&'t self, term: &'t Term) -> Text<'t> {
        term.text(&self.input.data.0.terms)
    }
}

/// Where in a query a pattern is run.
#[derive(Clone, Copy)]
struct Scope<'a> {
    run: &'a Run<'a>,
    graph: ActiveGraph<'a>,
    /// By slot: whether it stands for its value everywhere, as constants, pre-bound variables and, inside EXISTS,
    /// the variables from outside do.
    fixed: &'a [bool],
}

pub(super) fn solutions(
    plan: &Plan,
    patterns: &PatternCache,
    input: Input<'_>,
    values: &[oxrdf::Term],
    limit: usize,
) -> Result<Vec<Solution>> {
    let occasion = Occasion::new(plan.base.as_deref(), &input.data.0.terms, values);
    let run = &Run {
        input,
        occasion,
        patterns,
        subqueries: SubqueryCache::default(),
        steps: Cell::new(0),
    };
    let filled = |(slot, slot_use): (usize, &SlotUse)| match slot_use {
        SlotUse::Constant(text) => Some(run.term(text)),
        SlotUse::Variable(_) => values.get(slot).map(|value| run.term(&spell(value))),
    };
    let mut row: Row = plan.slots.iter().enumerate().map(filled).collect();
    let scope = Scope {
        run,
        graph: ActiveGraph::default_of(input.data),
        fixed: &rows::bound_slots(&row),
    };
    let named = |cells: Vec<Option<Term>>| {
        let bindings =
            plan.select
                .columns
                .iter()
                .zip(cells)
                .filter_map(|(&slot, cell)| match &plan.slots[slot] {
                    SlotUse::Variable(name) if slot >= values.len() => {
                        Some((name.clone(), run.text(&cell?).term()))
                    }
                    _ => None,
                });
        bindings.collect()
    };
    Ok(scope
        .table(&plan.select, &mut row, limit)?
        .into_iter()
        .map(named)
        .collect())
}
