//! Runs a SELECT, whether it is the whole query or a subquery (SPARQL 1.1, section 12).
//!
//! The solution modifiers apply in the order of section 15: ORDER BY, projection, DISTINCT, OFFSET
//! and LIMIT. Without ORDER BY the search stops as soon as enough solutions have been found.
//!
//! A subquery in a join is asked for its solutions once for each row of that join. They depend on
//! little of the row, so they are cached for the rest of the run.

use super::PatternContext;
use super::flow::{Emit, Flow, Stop, emit_joined, was_cut_short};
use super::graphs::GraphName;
use super::rows::{Cells, Row, RowTerm, project};
use crate::base::error::Result;
use crate::sparql::run::functions::sort_order;
use crate::sparql::run::plan::{OrderKey, Select};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

/// The solutions of a SELECT, each as the values of its columns.
type Table = Vec<Cells>;

/// All that the solutions of a subquery depend on within one run. Apart from its columns and what
/// is pre-bound, a subquery shares no variable with the query around it.
#[derive(PartialEq, Eq, Hash)]
struct SubqueryKey {
    /// The subquery's [`Select::number`].
    number: usize,
    graph: GraphName,
    /// For each column, the value that is passed in and whether the column is fixed.
    columns: Vec<(Option<RowTerm>, bool)>,
}

/// The solutions of the subqueries that one run has evaluated so far.
#[derive(Default)]
pub(super) struct SubqueryCache(RefCell<FxHashMap<SubqueryKey, Rc<Table>>>);

impl SubqueryCache {
    fn get(&self, key: &SubqueryKey) -> Option<Rc<Table>> {
        self.0.borrow().get(key).cloned()
    }

    /// Forgets all solutions, which is needed once a pre-bound variable has another value.
    pub fn clear(&self) {
        self.0.borrow_mut().clear();
    }

    fn insert(&self, key: SubqueryKey, table: Rc<Table>) {
        self.0.borrow_mut().insert(key, table);
    }
}

/// Collects projected solutions up to a given number, and drops repeats under DISTINCT.
struct Collector {
    table: Table,
    wanted: usize,
    is_distinct: bool,
    seen: FxHashSet<Cells>,
}

impl Collector {
    /// Takes a solution, and stops the search once the table is full.
    fn add(&mut self, cells: Cells) -> Flow {
        // Under `LIMIT 0` it may be full from the start.
        if self.table.len() < self.wanted {
            let is_repeat = self.is_distinct && !self.seen.insert(cells.clone());
            if !is_repeat {
                self.table.push(cells);
            }
        }
        if self.table.len() < self.wanted {
            Ok(())
        } else {
            Err(Stop::Enough)
        }
    }
}

/// A projected solution, with the values by which it is sorted.
struct SortableSolution {
    keys: Cells,
    columns: Cells,
}

impl PatternContext<'_> {
    /// Emits the row joined with each solution of a subquery that is compatible with it.
    pub(super) fn subquery(&self, select: &Select, row: &mut Row, emit: Emit<'_>) -> Flow {
        let table = self.subquery_table(select, row)?;
        for cells in table.iter() {
            self.execution.step()?;
            let bindings = select.columns.iter().copied().zip(cells.iter().cloned());
            emit_joined(row, bindings, emit)?;
        }
        Ok(())
    }

    /// Returns solutions of a subquery, among which are all that are compatible with the row.
    fn subquery_table(&self, select: &Select, row: &Row) -> Result<Rc<Table>> {
        // A subquery is evaluated by itself, so it is given only the values that are fixed and
        // those that the planner has found harmless.
        let mut inner_row = row.clone();
        for &slot in &select.columns {
            if !self.fixed[slot] && !select.inputs.contains(&slot) {
                inner_row[slot] = None;
            }
        }
        let columns = select
            .columns
            .iter()
            .map(|&slot| (inner_row[slot].clone(), self.fixed[slot]))
            .collect();
        let key = SubqueryKey {
            number: select.number,
            graph: self.graph.name,
            columns,
        };
        let cache = &self.execution.subqueries;
        if let Some(table) = cache.get(&key) {
            return Ok(table);
        }
        let table = Rc::new(self.table(select, &mut inner_row, usize::MAX)?);
        cache.insert(key, Rc::clone(&table));
        Ok(table)
    }

    /// Returns the solutions of a SELECT, but no more than `limit` even if its own LIMIT is higher.
    pub(super) fn table(&self, select: &Select, row: &mut Row, limit: usize) -> Result<Table> {
        // The solutions that OFFSET skips are collected too, since DISTINCT must know them.
        let mut collector = Collector {
            table: Table::new(),
            wanted: select.offset.saturating_add(select.limit.min(limit)),
            is_distinct: select.is_distinct,
            seen: FxHashSet::default(),
        };
        if select.order.is_empty() {
            let search = self.solve(&select.pattern, row, &mut |row| {
                collector.add(project(row, &select.columns))
            });
            was_cut_short(search)?;
        } else {
            for solution in self.sorted_solutions(select, row)? {
                if was_cut_short(collector.add(solution.columns))? {
                    break;
                }
            }
        }
        let skipped = select.offset.min(collector.table.len());
        Ok(collector.table.split_off(skipped))
    }

    /// Returns all the solutions of a SELECT's pattern in the order of its ORDER BY. Solutions with
    /// equal keys stay in the order in which they were found.
    fn sorted_solutions(&self, select: &Select, row: &mut Row) -> Result<Vec<SortableSolution>> {
        let mut solutions = Vec::new();
        let search = self.solve(&select.pattern, row, &mut |row| {
            let keys = select
                .order
                .iter()
                .map(|key| self.value(&key.expression, row))
                .collect::<Result<_>>()?;
            let columns = project(row, &select.columns);
            solutions.push(SortableSolution { keys, columns });
            Ok(())
        });
        was_cut_short(search)?;
        solutions.sort_by(|a, b| self.compare_keys(&select.order, &a.keys, &b.keys));
        Ok(solutions)
    }

    /// Compares two solutions by the first key in which they differ. A key without a value comes
    /// before any term (section 15.1).
    fn compare_keys(&self, order: &[OrderKey], a: &Cells, b: &Cells) -> Ordering {
        for (index, key) in order.iter().enumerate() {
            let (left, right) = if key.is_descending {
                (&b[index], &a[index])
            } else {
                (&a[index], &b[index])
            };
            let ordering = match (left, right) {
                (Some(left), Some(right)) => {
                    sort_order(self.execution.text(left), self.execution.text(right))
                }
                _ => left.is_some().cmp(&right.is_some()),
            };
            if ordering.is_ne() {
                return ordering;
            }
        }
        Ordering::Equal
    }
}
