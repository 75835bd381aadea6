//! The operators of the algebra (SPARQL 1.1, section 18.5).

use super::rows::{Row, bound_slots, cells, emit_joined};
use super::{Emit, Flow, Scope, Stop, stopped};
use crate::base::error::Result;
use crate::base::limits::with_growing_stack;
use crate::sparql::run::plan::{Expression, Pattern, Slot, Subtrahend};

impl Scope<'_> {
    /// Emits each solution of the pattern that agrees with the row, joined with it.
    pub(super) fn solve(&self, pattern: &Pattern, row: &mut Row, emit: Emit<'_>) -> Flow {
        with_growing_stack(|| match pattern {
            Pattern::Triple(slots) => self.triple(*slots, row, emit),
            Pattern::Path(subject, path, object) => self.path(*subject, path, *object, row, emit),
            Pattern::Join(members) => self.join(&mut Vec::from_iter(members), row, emit),
            Pattern::Union(branches) => branches
                .iter()
                .try_for_each(|branch| self.solve(branch, row, emit)),
            Pattern::Optional(left, right, condition) => self.solve(left, row, &mut |row| {
                self.optional(right, condition.as_ref(), row, emit)
            }),
            Pattern::Lateral(left, right) => self.solve(left, row, &mut |row| {
                Scope {
                    fixed: &bound_slots(row),
                    ..*self
                }
                .solve(right, row, emit)
            }),
            Pattern::Minus(left, right) => self.solve(left, row, &mut |row| {
                if self.is_removed(right, row)? {
                    Ok(())
                } else {
                    emit(row)
                }
            }),
            Pattern::Filter(inner, condition) => self.solve(inner, row, &mut |row| {
                if self.holds(condition, row)? {
                    emit(row)
                } else {
                    Ok(())
                }
            }),
            Pattern::Extend(inner, slot, value) => {
                self.solve(inner, row, &mut |row| self.extend(*slot, value, row, emit))
            }
            Pattern::Values(columns, table) => table.iter().try_for_each(|constants| {
                let values: Vec<_> = constants.iter().map(|cell| row[(*cell)?].clone()).collect();
                emit_joined(row, columns.iter().copied().zip(values), emit)
            }),
            Pattern::Graph(name, inner) => self.in_graph(*name, inner, row, emit),
            Pattern::Group(group) => self.group(group, row, emit),
            Pattern::Select(select) => self.subquery(select, row, emit),
            Pattern::Hiding(slots, inner) => self.hiding(slots, inner, row, emit),
        })
    }

    pub(super) fn has_solution(&self, pattern: &Pattern, row: &mut Row) -> Result<bool> {
        stopped(self.solve(pattern, row, &mut |_| Err(Stop::Enough)))
    }

    fn triple(&self, slots: [Slot; 3], row: &mut Row, emit: Emit<'_>) -> Flow {
        let known = self.nodes(slots, row);
        for triple in self.graph.triples(known) {
            self.run.step()?;
            let open = (0..3).filter(|&place| known[place].is_none());
            emit_joined(
                row,
                open.map(|place| (slots[place], Some(self.term(triple[place])))),
                emit,
            )?;
        }
        Ok(())
    }

    fn optional(
        &self,
        right: &Pattern,
        condition: Option<&Expression>,
        row: &mut Row,
        emit: Emit<'_>,
    ) -> Flow {
        let mut is_matched = false;
        self.solve(right, row, &mut |row| {
            if !condition.map_or(Ok(true), |condition| self.holds(condition, row))? {
                return Ok(());
            }
            is_matched = true;
            emit(row)
        })?;
        if is_matched { Ok(()) } else { emit(row) }
    }

    /// Whether some solution of the right side agrees with the row, and shares a variable with it.
    fn is_removed(&self, right: &Subtrahend, row: &mut Row) -> Result<bool> {
        if right.certain.iter().any(|&slot| row[slot].is_some()) {
            return self.has_solution(&right.pattern, row);
        }
        let shared: Vec<Slot> = right
            .possible
            .iter()
            .copied()
            .filter(|&slot| row[slot].is_some())
            .collect();
        if shared.is_empty() {
            return Ok(false);
        }
        // Which of these a solution binds shows only if they begin unbound.
        let mut apart = row.clone();
        shared
            .iter()
            .filter(|&&slot| !self.fixed[slot])
            .for_each(|&slot| apart[slot] = None);
        stopped(self.solve(&right.pattern, &mut apart, &mut |solution| {
            let mut both = shared
                .iter()
                .filter(|&&slot| solution[slot].is_some())
                .peekable();
            let removes = both.peek().is_some() && both.all(|&slot| solution[slot] == row[slot]);
            if removes { Err(Stop::Enough) } else { Ok(()) }
        }))
    }

    fn extend(&self, slot: Slot, value: &Expression, row: &mut Row, emit: Emit<'_>) -> Flow {
        let value = self.value(value, row)?;
        if self.fixed[slot] {
            return emit_joined(row, [(slot, value)], emit);
        }
        // After grouping the slot may hold a sample, as in `SELECT (SUM(?n) AS ?n)`.
        let previous = std::mem::replace(&mut row[slot], value);
        let flow = emit(row);
        row[slot] = previous;
        flow
    }

    fn hiding(&self, slots: &[Slot], inner: &Pattern, row: &mut Row, emit: Emit<'_>) -> Flow {
        let hidden: Vec<Slot> = slots
            .iter()
            .copied()
            .filter(|&slot| row[slot].is_some() && !self.fixed[slot])
            .collect();
        if hidden.is_empty() {
            return self.solve(inner, row, emit);
        }
        let values = cells(row, &hidden);
        let bindings = || hidden.iter().copied().zip(values.iter().cloned());
        hidden.iter().for_each(|&slot| row[slot] = None);
        let flow = self.solve(inner, row, &mut |row| emit_joined(row, bindings(), emit));
        bindings().for_each(|(slot, value)| row[slot] = value);
        flow
    }
}
