//! SELECT with its ordering, projection and slice.

use super::graphs::GraphName;
use super::rows::{Row, Term, cells, emit_joined};
use super::{Emit, Flow, Scope, Stop, stopped};
use crate::base::error::Result;
use crate::sparql::run::functions::sort_order;
use crate::sparql::run::plan::Select;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

/// The values of some slots.
type Cells = Vec<Option<Term>>;

/// All that a subquery's solutions depend on: which one it is, the graph, and for each column the value that it is
/// given and whether that is fixed.
type Question = (usize, GraphName, Vec<(Option<Term>, bool)>);

/// The solutions of subqueries, which a join would otherwise compute again for each of its rows.
#[derive(Default)]
pub(super) struct SubqueryCache(RefCell<FxHashMap<Question, Rc<Vec<Cells>>>>);

impl Scope<'_> {
    pub(super) fn subquery(&self, select: &Select, row: &mut Row, emit: Emit<'_>) -> Flow {
        let mut own = row.clone();
        let withheld = select
            .columns
            .iter()
            .filter(|&slot| !self.fixed[*slot] && !select.inputs.contains(slot));
        withheld.for_each(|&slot| own[slot] = None);
        let given = select
            .columns
            .iter()
            .map(|&slot| (own[slot].clone(), self.fixed[slot]))
            .collect();
        let question = (select.number, self.graph.name, given);
        let known = self.run.subqueries.0.borrow().get(&question).cloned();
        let table = match known {
            Some(table) => table,
            None => Rc::new(self.table(select, &mut own, usize::MAX)?),
        };
        self.run
            .subqueries
            .0
            .borrow_mut()
            .insert(question, table.clone());
        table.iter().try_for_each(|cells| {
            self.run.step()?;
            emit_joined(
                row,
                select.columns.iter().copied().zip(cells.iter().cloned()),
                emit,
            )
        })
    }

    /// The first `most` solutions, as values of the columns.
    pub(super) fn table(&self, select: &Select, row: &mut Row, most: usize) -> Result<Vec<Cells>> {
        let wanted = select.offset.saturating_add(select.limit.min(most));
        let (mut table, mut seen) = (Vec::new(), FxHashSet::default());
        let mut keep = |cells: Cells| {
            if table.len() < wanted && (!select.is_distinct || seen.insert(cells.clone())) {
                table.push(cells);
            }
            if table.len() < wanted {
                Ok(())
            } else {
                Err(Stop::Enough)
            }
        };
        if select.order.is_empty() {
            stopped(self.solve(&select.pattern, row, &mut |row| {
                keep(cells(row, &select.columns))
            }))?;
        } else {
            stopped(self.ordered(select, row)?.into_iter().try_for_each(keep))?;
        }
        Ok(table.split_off(select.offset.min(table.len())))
    }

    fn ordered(&self, select: &Select, row: &mut Row) -> Result<Vec<Cells>> {
        let mut keyed: Vec<(Cells, Cells)> = Vec::new();
        stopped(self.solve(&select.pattern, row, &mut |row| {
            let keys = select
                .order
                .iter()
                .map(|(key, _)| self.value(key, row))
                .collect::<Result<_>>()?;
            keyed.push((keys, cells(row, &select.columns)));
            Ok(())
        }))?;
        let compare = |a: &Option<Term>, b: &Option<Term>| match (a, b) {
            (Some(a), Some(b)) => sort_order(self.run.text(a), self.run.text(b)),
            _ => a.is_some().cmp(&b.is_some()),
        };
        keyed.sort_by(|(a, _), (b, _)| {
            let mut orders = select
                .order
                .iter()
                .enumerate()
                .map(|(index, &(_, descends))| {
                    if descends {
                        compare(&b[index], &a[index])
                    } else {
                        compare(&a[index], &b[index])
                    }
                });
            orders
                .find(|order| order.is_ne())
                .unwrap_or(Ordering::Equal)
        });
        Ok(keyed.into_iter().map(|(_, cells)| cells).collect())
    }
}
