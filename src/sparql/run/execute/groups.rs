//! Runs GROUP BY with its aggregates (SPARQL 1.1, section 18.5.1), by hash aggregation.
//!
//! The solutions are not stored. Each one updates the running aggregates of its group as it is
//! found, and at the end the groups are emitted in the order in which they first appeared.

use super::PatternContext;
use super::flow::{Emit, Flow, emit_joined};
use super::rows::{Cells, Row, project};
use crate::base::error::Result;
use crate::rdf::Text;
use crate::sparql::run::functions::{Accumulator, catch_type_error};
use crate::sparql::run::plan::{Aggregate, Group};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;
use spargebra::algebra::AggregateFunction;

/// What `COUNT(*)` is given for each solution. It counts terms, so any term will do.
const ANY_TERM: Text<'static> = Text("\"\"");

/// The running state of one aggregate in one group.
struct Tally<'a> {
    accumulator: Accumulator<'a>,
    /// With DISTINCT, the values or solutions that have been counted in.
    seen: FxHashSet<Cells>,
}

impl<'a> Tally<'a> {
    fn new(aggregate: &'a Aggregate) -> Tally<'a> {
        let function = match aggregate {
            Aggregate::CountSolutions | Aggregate::CountDistinctSolutions(_) => {
                &AggregateFunction::Count
            }
            Aggregate::Of { function, .. } => function,
        };
        Tally {
            accumulator: Accumulator::new(function),
            seen: FxHashSet::default(),
        }
    }
}

/// Returns the tallies of a group that has no solutions yet, one for each aggregate.
fn empty_tallies(group: &Group) -> Vec<Tally<'_>> {
    group
        .aggregates
        .iter()
        .map(|(_, aggregate)| Tally::new(aggregate))
        .collect()
}

impl PatternContext<'_> {
    /// Emits one solution for each group, which binds its keys and its aggregates. An aggregate
    /// that is an error stays unbound.
    pub(super) fn group(&self, group: &Group, row: &mut Row, emit: Emit<'_>) -> Flow {
        let mut tallies_by_keys = IndexMap::with_hasher(FxBuildHasher);
        // Without GROUP BY there is one group, even of no solutions.
        if group.keys.is_empty() {
            tallies_by_keys.insert(Cells::new(), empty_tallies(group));
        }
        self.solve(&group.pattern, row, &mut |row| {
            let tallies = tallies_by_keys
                .entry(project(row, &group.keys))
                .or_insert_with(|| empty_tallies(group));
            for ((_, aggregate), tally) in group.aggregates.iter().zip(tallies) {
                self.count_in(aggregate, row, tally)?;
            }
            Ok(())
        })?;

        for (keys, tallies) in tallies_by_keys {
            let mut bindings: SmallVec<[_; 4]> = group.keys.iter().copied().zip(keys).collect();
            for (&(slot, _), tally) in group.aggregates.iter().zip(tallies) {
                let text = catch_type_error(tally.accumulator.finish())?;
                bindings.push((slot, text.map(|text| self.execution.term(&text))));
            }
            emit_joined(row, bindings, emit)?;
        }
        Ok(())
    }

    /// Adds one solution to the tally of an aggregate, unless DISTINCT finds it a repeat.
    fn count_in(&self, aggregate: &Aggregate, row: &Row, tally: &mut Tally<'_>) -> Result<()> {
        match aggregate {
            Aggregate::CountSolutions => tally.accumulator.add(Some(ANY_TERM)),
            Aggregate::CountDistinctSolutions(slots) => {
                if !tally.seen.insert(project(row, slots)) {
                    return Ok(());
                }
                tally.accumulator.add(Some(ANY_TERM))
            }
            Aggregate::Of {
                argument,
                is_distinct,
                ..
            } => {
                let value = self.value(argument, row)?;
                if *is_distinct && !tally.seen.insert(vec![value.clone()]) {
                    return Ok(());
                }
                let text = value.as_ref().map(|term| self.execution.text(term));
                tally.accumulator.add(text)
            }
        }
    }
}
