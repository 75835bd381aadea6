//! Runs a CONSTRUCT, as a whole or from the seeds of a trigger, and fills in its template.

use super::flow::{Flow, emit_joined, was_cut_short};
use super::rows::{Row, RowTerm, SlotFlags, bound_slots};
use super::{Execution, Input, PatternContext, RegexCache};
use crate::base::error::Result;
use crate::rdf::{Conclusions, Node, Text, Triple};
use crate::sparql::run::functions::{self, catch_type_error};
use crate::sparql::run::plan::{Pattern, Slot, THIS, TemplateTerm};
use crate::sparql::run::planner::PlannedConstruct;
use crate::sparql::run::triggers::Trigger;
use rustc_hash::FxHashSet;

/// Some runs of one CONSTRUCT on one thread.
pub(in crate::sparql::run) struct Instantiation<'a> {
    query: &'a PlannedConstruct,
    execution: Execution<'a>,
    /// The row that has only the constants.
    constants: Row,
    /// The constants and, if it is pre-bound, `$this`.
    fixed: SlotFlags,
}

impl<'a> Instantiation<'a> {
    /// `seed` must differ from that of every other instantiation, or UUID would repeat itself.
    pub fn new(
        query: &'a PlannedConstruct,
        has_focus: bool,
        regexes: &'a RegexCache,
        input: Input<'a>,
        seed: u64,
    ) -> Instantiation<'a> {
        let execution = Execution::new(input, query.base.as_deref(), &query.slots, regexes, seed);
        let constants = execution.initial_row(&[]);
        let mut fixed = bound_slots(&constants);
        if has_focus {
            fixed[THIS] = true;
        }
        Instantiation {
            query,
            execution,
            constants,
            fixed,
        }
    }

    /// Runs the whole query at each focus node, or once if `focus_nodes` is `None`.
    pub fn run_whole(&self, focus_nodes: Option<&[Node]>, out: &mut Conclusions<'_>) -> Result<()> {
        let mut row = self.constants.clone();
        was_cut_short(self.solve_at(focus_nodes, &self.query.pattern, &mut row, out))?;
        Ok(())
    }

    /// Concludes the solutions of a pattern in which two variables have these values.
    pub fn run_with(
        &self,
        pattern: &Pattern,
        values: [(Slot, Node); 2],
        out: &mut Conclusions<'_>,
    ) -> Result<()> {
        let mut row = self.constants.clone();
        for (slot, node) in values {
            row[slot] = Some(RowTerm::Node(node));
        }
        was_cut_short(self.solve_at(None, pattern, &mut row, out))?;
        Ok(())
    }

    /// Runs a trigger from each of the seeds. `focus_nodes` is `None` if `$this` is not pre-bound.
    pub fn run_seeded(
        &self,
        trigger: &Trigger,
        seeds: &[Triple],
        focus_nodes: Option<&FxHashSet<Node>>,
        out: &mut Conclusions<'_>,
    ) -> Result<()> {
        // On the way to `$this`, a path is followed from any term, as it would be from `$this`.
        let all_fixed = vec![true; self.fixed.len()];
        let on_the_way = self.execution.context(&all_fixed);
        let tried: Option<Vec<Node>> = match (&trigger.to_focus, focus_nodes) {
            (None, Some(all)) => Some(
                all.iter()
                    .copied()
                    .take(self.distinct_focus_nodes())
                    .collect(),
            ),
            _ => None,
        };
        let is_in_focus = |row: &Row| match (focus_nodes, &row[THIS]) {
            (Some(all), Some(RowTerm::Node(node))) => all.contains(node),
            _ => focus_nodes.is_none() || tried.is_some(),
        };

        // Many seeds may share a node from which the way fans out, and yet reaches no focus node.
        let mut dead_ends: FxHashSet<[Option<Node>; 3]> = FxHashSet::default();
        let way = trigger.to_focus.as_deref().unwrap_or_default();
        let mut row = self.constants.clone();
        for seed in seeds {
            self.execution.step()?;
            let outset =
                [0, 1, 2].map(|place| trigger.leads_to_focus[place].then_some(seed[place]));
            if dead_ends.contains(&outset) {
                continue;
            }
            let (mut is_tried, mut reaches_focus) = (false, false);
            let mut finish = |row: &mut Row| {
                if is_in_focus(row) {
                    reaches_focus = true;
                    self.solve_at(tried.as_deref(), &trigger.rest, row, out)?;
                }
                Ok(())
            };
            let seeded = trigger.seeds.iter().zip(seed);
            let bindings =
                seeded.filter_map(|(&slot, &node)| Some((slot?, Some(RowTerm::Node(node)))));
            let flow = emit_joined(&mut row, bindings, &mut |row| {
                is_tried = true;
                solve_in_order(&on_the_way, way, row, &mut finish)
            });
            was_cut_short(flow)?;
            if is_tried && !reaches_focus && !way.is_empty() {
                dead_ends.insert(outset);
            }
        }
        Ok(())
    }

    /// How many focus nodes can give different triples.
    fn distinct_focus_nodes(&self) -> usize {
        if self.query.names_pre_bound || self.query.solution_key.is_some() {
            usize::MAX
        } else {
            1
        }
    }

    /// Solves a pattern with `$this` at each of the nodes, or on the row as it is if they are
    /// `None`.
    fn solve_at(
        &self,
        focus_nodes: Option<&[Node]>,
        pattern: &Pattern,
        row: &mut Row,
        out: &mut Conclusions<'_>,
    ) -> Flow {
        let context = self.execution.context(&self.fixed);
        let mut solve = |row: &mut Row| {
            if self.query.names_pre_bound {
                self.execution.subqueries.clear();
            }
            context.solve(pattern, row, &mut |row| Ok(self.conclude(row, out)?))
        };
        let Some(focus_nodes) = focus_nodes else {
            return solve(row);
        };
        for &node in focus_nodes.iter().take(self.distinct_focus_nodes()) {
            self.execution.step()?;
            emit_joined(row, [(THIS, Some(RowTerm::Node(node)))], &mut solve)?;
        }
        Ok(())
    }

    /// Adds the triples of one solution. One with an unbound variable is left out (SPARQL 1.1,
    /// section 16.2).
    fn conclude(&self, row: &Row, out: &mut Conclusions<'_>) -> Result<()> {
        if let Some(key) = &self.query.solution_key {
            let values = key
                .iter()
                .map(|&slot| row[slot].as_ref().map(|term| number(term, out)));
            let values = values.collect();
            if !out.begin_solution(values) {
                return Ok(());
            }
        }
        for template in &self.query.template {
            if let Some(triple) = self.fill_triple(template, row, out)? {
                out.add(triple)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn fill_triple(
        &self,
        [subject, predicate, object]: &[TemplateTerm; 3],
        row: &Row,
        out: &mut Conclusions<'_>,
    ) -> Result<Option<Triple>> {
        let filled = (
            self.fill(subject, row, out)?,
            self.fill(predicate, row, out)?,
            self.fill(object, row, out)?,
        );
        Ok(match filled {
            (Some(subject), Some(predicate), Some(object)) => Some([subject, predicate, object]),
            _ => None,
        })
    }

    fn fill(
        &self,
        term: &TemplateTerm,
        row: &Row,
        out: &mut Conclusions<'_>,
    ) -> Result<Option<Node>> {
        Ok(match term {
            TemplateTerm::Slot(slot) => row[*slot].as_ref().map(|term| number(term, out)),
            TemplateTerm::Blank(number) => Some(out.blank_node(*number)),
            TemplateTerm::Triple(parts) => {
                let Some(parts) = self.fill_triple(parts, row, out)? else {
                    return Ok(None);
                };
                let texts: [Text<'_>; 3] = parts.map(|part| out.text(part));
                catch_type_error(functions::triple(texts))?.map(|text| out.term(&text))
            }
        })
    }
}

/// Returns the number that a term of the row has among the conclusions.
#[inline]
fn number(term: &RowTerm, out: &mut Conclusions<'_>) -> Node {
    match term {
        RowTerm::Node(node) => *node,
        RowTerm::Other(text) => out.term(text),
    }
}

/// Emits the solutions of the join of some patterns, which are run in their given order.
fn solve_in_order(
    context: &PatternContext<'_>,
    patterns: &[Pattern],
    row: &mut Row,
    emit: &mut dyn FnMut(&mut Row) -> Flow,
) -> Flow {
    match patterns.split_first() {
        None => emit(row),
        Some((first, others)) => context.solve(first, row, &mut |row| {
            solve_in_order(context, others, row, emit)
        }),
    }
}
