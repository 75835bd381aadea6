//! Runs the operators of SPARQL's algebra (SPARQL 1.1, section 18.5). Those that need more room,
//! such as joins, paths and grouping, have files of their own.
//!
//! An operator with a left operand runs that first, and does its own work in the callback, once for
//! each solution. It takes the row as it is. The planner has wrapped it in a [`Pattern::Hiding`] if
//! the row could hold values that it must not see.

use super::PatternContext;
use super::flow::{Emit, Flow, Stop, emit_joined, was_cut_short};
use super::graphs::GraphName;
use super::joins::Members;
use super::rows::{Cells, Row, RowTerm, bound_slots, project};
use crate::base::error::Result;
use crate::base::limits::with_growing_stack;
use crate::rdf::Node;
use crate::sparql::run::functions::{self, catch_type_error};
use crate::sparql::run::plan::{Expression, Pattern, Slot, Subtrahend};

impl PatternContext<'_> {
    /// Emits each solution of the pattern that is compatible with the row, joined with that row.
    pub(super) fn solve(&self, pattern: &Pattern, row: &mut Row, emit: Emit<'_>) -> Flow {
        // Callbacks run on top of the pattern that calls them, so the stack grows with the length
        // of a query and not only with its nesting.
        with_growing_stack(|| match pattern {
            Pattern::Triple(slots) => self.triple(*slots, row, emit),
            Pattern::Path {
                subject,
                path,
                object,
            } => match self.search_for(pattern, &[], row) {
                // Between two bound ends a repeating path has one solution or none.
                Some(search) if row[*subject].is_some() && row[*object].is_some() => {
                    if self.reaches(search, &mut [], row)? {
                        emit(row)
                    } else {
                        Ok(())
                    }
                }
                _ => self.path(*subject, path, *object, row, emit),
            },
            Pattern::TripleTerm { term, parts } => self.triple_term(*term, *parts, row, emit),
            Pattern::Join(members) => self.join(&mut Members::from_iter(members), row, emit),
            Pattern::Union(branches) => self.union(branches, row, emit),
            Pattern::Optional {
                left,
                right,
                condition,
            } => self.solve(left, row, &mut |row| {
                self.optional(right, condition.as_ref(), row, emit)
            }),
            Pattern::Lateral(left, right) => {
                self.solve(left, row, &mut |row| self.lateral(right, row, emit))
            }
            Pattern::Minus(left, right) => {
                self.solve(left, row, &mut |row| self.minus(right, row, emit))
            }
            Pattern::Filter(inner, condition) => {
                self.solve(inner, row, &mut |row| self.filter(condition, row, emit))
            }
            Pattern::Extend { inner, slot, value } => {
                self.solve(inner, row, &mut |row| self.extend(*slot, value, row, emit))
            }
            Pattern::Values { columns, table } => values(columns, table, row, emit),
            Pattern::Graph(name, inner) => self.in_graph(*name, inner, row, emit),
            Pattern::Group(group) => self.group(group, row, emit),
            Pattern::Select(select) => self.subquery(select, row, emit),
            Pattern::Hiding(slots, inner) => self.hiding(slots, inner, row, emit),
        })
    }

    /// Matches a triple pattern (section 18.3.1), and looks up the triples by what the row binds.
    fn triple(&self, slots: [Slot; 3], row: &mut Row, emit: Emit<'_>) -> Flow {
        let known = self.nodes(slots, row);
        let edges = &self.graph.store.edges;
        // Nearly all patterns follow one predicate from one node, which gives a slice of an index.
        let one_open = match (self.graph.name, known) {
            (GraphName::Default, [Some(s), Some(p), None]) => Some((slots[2], edges.objects(s, p))),
            (GraphName::Default, [None, Some(p), Some(o)]) => {
                Some((slots[0], edges.subjects(p, o)))
            }
            _ => None,
        };
        if let Some((slot, nodes)) = one_open {
            return self.with_each(slot, nodes, row, emit);
        }
        for triple in self.graph.triples(known) {
            self.execution.step()?;
            // A variable may stand in two open places, as in `?x :p ?x`. Joining then checks that
            // the triple has the same term in both.
            let bindings = (0..3)
                .filter(|&place| known[place].is_none())
                .map(|place| (slots[place], Some(self.term(triple[place]))));
            emit_joined(row, bindings, emit)?;
        }
        Ok(())
    }

    /// Emits the row with each of some nodes of the data in a slot that it leaves unbound.
    fn with_each(&self, slot: Slot, nodes: &[Node], row: &mut Row, emit: Emit<'_>) -> Flow {
        let flow = nodes.iter().try_for_each(|&node| {
            self.execution.step()?;
            row[slot] = Some(RowTerm::Node(node));
            emit(row)
        });
        row[slot] = None;
        flow
    }

    /// Takes a triple term apart if the row has it, and otherwise puts it together. The join runs
    /// this only once one of the two is possible.
    fn triple_term(&self, term: Slot, parts: [Slot; 3], row: &mut Row, emit: Emit<'_>) -> Flow {
        let execution = self.execution;
        let text = |slot: Slot| row[slot].as_ref().map(|value| execution.text(value));
        if let Some(whole) = text(term) {
            let Some(found) = whole.triple() else {
                return Ok(());
            };
            let values = found.map(|part| Some(execution.term(part.0)));
            return emit_joined(row, parts.into_iter().zip(values), emit);
        }
        let [Some(subject), Some(predicate), Some(object)] = parts.map(text) else {
            unreachable!("a join runs the pattern that binds the triple term first")
        };
        match catch_type_error(functions::triple([subject, predicate, object]))? {
            Some(whole) => emit_joined(row, [(term, Some(execution.term(&whole)))], emit),
            None => Ok(()),
        }
    }

    fn union(&self, branches: &[Pattern], row: &mut Row, emit: Emit<'_>) -> Flow {
        for branch in branches {
            self.solve(branch, row, emit)?;
        }
        Ok(())
    }

    /// Emits the row if the condition is true of it.
    fn filter(&self, condition: &Expression, row: &mut Row, emit: Emit<'_>) -> Flow {
        if self.holds(condition, row)? {
            emit(row)?;
        }
        Ok(())
    }

    /// Emits each extension of the row by the right side of an OPTIONAL that meets the condition.
    /// If there is none, it emits the row as it is.
    fn optional(
        &self,
        right: &Pattern,
        condition: Option<&Expression>,
        row: &mut Row,
        emit: Emit<'_>,
    ) -> Flow {
        let mut is_extended = false;
        self.solve(right, row, &mut |row| {
            if let Some(condition) = condition
                && !self.holds(condition, row)?
            {
                return Ok(());
            }
            is_extended = true;
            emit(row)
        })?;
        if is_extended { Ok(()) } else { emit(row) }
    }

    /// Runs the right side of a LATERAL, with all that the row binds as fixed.
    fn lateral(&self, right: &Pattern, row: &mut Row, emit: Emit<'_>) -> Flow {
        let context = PatternContext {
            fixed: &bound_slots(row),
            ..*self
        };
        context.solve(right, row, emit)
    }

    /// Emits the row unless the right side of a MINUS removes it.
    fn minus(&self, right: &Subtrahend, row: &mut Row, emit: Emit<'_>) -> Flow {
        if !self.is_removed(right, row)? {
            emit(row)?;
        }
        Ok(())
    }

    /// Whether the right side of a MINUS has a solution that is compatible with the row, and binds
    /// a variable that the row binds too (section 8.3).
    fn is_removed(&self, right: &Subtrahend, row: &mut Row) -> Result<bool> {
        // If every solution shares a variable with the row, any compatible one will do.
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
        // Whether a solution binds one of these variables shows only if it starts out unbound.
        let mut cleared = row.clone();
        for &slot in &shared {
            if !self.fixed[slot] {
                cleared[slot] = None;
            }
        }
        let search = self.solve(&right.pattern, &mut cleared, &mut |solution| {
            if overlap_and_agree(solution, row, &shared) {
                return Err(Stop::Enough);
            }
            Ok(())
        });
        was_cut_short(search)
    }

    /// Emits the row with the value of an expression in a slot. If the expression is an error, the
    /// variable stays unbound (section 10.1).
    fn extend(&self, slot: Slot, value: &Expression, row: &mut Row, emit: Emit<'_>) -> Flow {
        let value = self.value(value, row)?;
        // A variable from outside an EXISTS or a LATERAL keeps its value, which must agree.
        if self.fixed[slot] {
            return emit_joined(row, [(slot, value)], emit);
        }
        // After grouping the slot may hold a sample, as in `SELECT (SUM(?n) AS ?n)`. So it is
        // overwritten, and not joined with.
        let previous = std::mem::replace(&mut row[slot], value);
        let flow = emit(row);
        row[slot] = previous;
        flow
    }

    /// Runs `inner` with some slots unbound, and joins its solutions with the values they had.
    fn hiding(&self, slots: &[Slot], inner: &Pattern, row: &mut Row, emit: Emit<'_>) -> Flow {
        let hidden: Vec<Slot> = slots
            .iter()
            .copied()
            .filter(|&slot| row[slot].is_some() && !self.fixed[slot])
            .collect();
        if hidden.is_empty() {
            return self.solve(inner, row, emit);
        }
        let values = project(row, &hidden);
        for &slot in &hidden {
            row[slot] = None;
        }
        let flow = self.solve(inner, row, &mut |row| {
            let bindings = hidden.iter().copied().zip(values.iter().cloned());
            emit_joined(row, bindings, emit)
        });
        for (slot, value) in hidden.into_iter().zip(values) {
            row[slot] = value;
        }
        flow
    }
}

/// Emits the row joined with each row of a VALUES block that is compatible with it (section 10.2).
fn values(columns: &[Slot], table: &[Vec<Option<Slot>>], row: &mut Row, emit: Emit<'_>) -> Flow {
    for constants in table {
        let cells: Cells = constants
            .iter()
            .map(|constant| constant.and_then(|slot| row[slot].clone()))
            .collect();
        emit_joined(row, columns.iter().copied().zip(cells), emit)?;
    }
    Ok(())
}

/// Whether `solution` binds at least one of the slots, and has the row's value for each it binds.
fn overlap_and_agree(solution: &Row, row: &Row, slots: &[Slot]) -> bool {
    let mut overlaps = false;
    for &slot in slots {
        if solution[slot].is_some() {
            if solution[slot] != row[slot] {
                return false;
            }
            overlaps = true;
        }
    }
    overlaps
}
