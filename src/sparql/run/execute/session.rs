//! Runs one plan at many focus nodes, and keeps between the runs what does not depend on them.
//!
//! That is the row with the constants and the arguments, which are so looked up once, and the
//! searches along repeating paths. Each run is still one with pre-binding, on a row of its own
//! values, so it has the solutions that it would have alone.

use super::reach::Searches;
use super::rows::{Row, RowTerm, bound_slots};
use super::{Execution, Input, RegexCache};
use crate::base::error::Result;
use crate::rdf::{Node, Text};
use crate::sparql::run::plan::Plan;
use smallvec::SmallVec;
use std::cell::RefCell;

/// What the runs of one plan on one graph keep. The plan and the graph must be the same at each.
pub struct Memory {
    /// The texts of the pre-bound variables after those that change from run to run.
    arguments: Vec<String>,
    /// The initial row of the latest run. It is empty before the first.
    row: Row,
    searches: Searches,
}

/// One run of a plan.
#[derive(Clone, Copy)]
pub(in crate::sparql::run) struct Run<'a> {
    pub plan: &'a Plan,
    pub regexes: &'a RegexCache,
    pub input: Input<'a>,
    /// The values of the first pre-bound variables. A number past those of the data's terms says
    /// that the data lacks the term.
    pub nodes: &'a [(Node, Text<'a>)],
}

impl Memory {
    /// Starts a series of runs, in which the last pre-bound variables have the terms of these texts.
    pub fn new(arguments: Vec<String>) -> Memory {
        Memory {
            arguments,
            row: Row::new(),
            searches: Searches::default(),
        }
    }

    /// Lets `work` use an execution and the initial row of a run.
    fn with<T>(&mut self, run: Run<'_>, work: impl FnOnce(&Execution<'_>, &mut Row) -> T) -> T {
        let Run { plan, input, .. } = run;
        let texts = run.nodes.iter().map(|(_, text)| text.0);
        let texts = texts.chain(self.arguments.iter().map(String::as_str));
        let values: SmallVec<[Option<&str>; 4]> = texts.map(Some).collect();
        let base = plan.base.as_deref();
        let mut execution = Execution::new(input, base, &plan.slots, run.regexes, &values[..]);
        if self.row.is_empty() {
            self.row = execution.initial_row(&values);
        }
        for (value, &(node, text)) in self.row.iter_mut().zip(run.nodes) {
            let is_in_data = (node as usize) < input.data.0.terms.len();
            *value = Some(if is_in_data {
                RowTerm::Node(node)
            } else {
                RowTerm::Other(text.0.into())
            });
        }
        execution.searches = RefCell::new(std::mem::take(&mut self.searches));
        let outcome = work(&execution, &mut self.row);
        self.searches = execution.searches.into_inner();
        outcome
    }
}

impl Run<'_> {
    /// Returns the first `limit` solutions, each as `convert` makes it of the texts in its columns.
    pub fn solutions<T>(
        self,
        memory: &mut Memory,
        limit: usize,
        convert: impl Fn(&[Option<Text<'_>>]) -> T,
    ) -> Result<Vec<T>> {
        memory.with(self, |execution, row| {
            execution.solutions(self.plan, row, limit, convert)
        })
    }

    /// Whether there is a solution.
    pub fn has_solution(self, memory: &mut Memory) -> Result<bool> {
        let select = &self.plan.select;
        // The other solution modifiers cannot take the last solution away.
        if select.offset > 0 || select.limit == 0 {
            return Ok(!self.solutions(memory, 1, |_| ())?.is_empty());
        }
        memory.with(self, |execution, row| {
            let fixed = bound_slots(row);
            execution.context(&fixed).has_solution(&select.pattern, row)
        })
    }
}
