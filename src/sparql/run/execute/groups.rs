//! Grouping (SPARQL 1.1, section 18.5.1).

use super::rows::{Row, Term, cells, emit_joined};
use super::{Emit, Flow, Scope};
use crate::base::error::Result;
use crate::rdf::Text;
use crate::sparql::run::functions::{Accumulator, settled};
use crate::sparql::run::plan::{Aggregate, Group};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use spargebra::algebra::AggregateFunction;

/// One aggregate of one group.
struct Tally<'a> {
    accumulator: Accumulator<'a>,
    /// For DISTINCT.
    seen: FxHashSet<Vec<Option<Term>>>,
}

fn tallies(group: &Group) -> Vec<Tally<'_>> {
    let functions = group
        .aggregates
        .iter()
        .map(|(_, aggregate)| match aggregate {
            Aggregate::Solutions(_) => &AggregateFunction::Count,
            Aggregate::Of { function, .. } => function,
        });
    functions
        .map(|function| Tally {
            accumulator: Accumulator::new(function),
            seen: FxHashSet::default(),
        })
        .collect()
}

impl Scope<'_> {
    pub(super) fn group(&self, group: &Group, row: &mut Row, emit: Emit<'_>) -> Flow {
        let mut groups = IndexMap::new();
        if group.keys.is_empty() {
            // Without GROUP BY there is one group, even of no solutions.
            groups.insert(Vec::new(), tallies(group));
        }
        self.solve(&group.pattern, row, &mut |row| {
            let tallies = groups
                .entry(cells(row, &group.keys))
                .or_insert_with(|| tallies(group));
            for ((_, aggregate), tally) in group.aggregates.iter().zip(tallies) {
                self.count_in(aggregate, row, tally)?;
            }
            Ok(())
        })?;
        for (keys, tallies) in groups {
            let mut values: Vec<_> = group.keys.iter().copied().zip(keys).collect();
            for (&(slot, _), tally) in group.aggregates.iter().zip(tallies) {
                values.push((
                    slot,
                    settled(tally.accumulator.finish())?.map(|text| self.run.term(&text)),
                ));
            }
            emit_joined(row, values, emit)?;
        }
        Ok(())
    }

    fn count_in(&self, aggregate: &Aggregate, row: &Row, tally: &mut Tally<'_>) -> Result<()> {
        match aggregate {
            Aggregate::Solutions(Some(slots)) if !tally.seen.insert(cells(row, slots)) => Ok(()),
            // Any term will do for a solution.
            Aggregate::Solutions(_) => tally.accumulator.add(Some(Text("\"\""))),
            Aggregate::Of {
                argument,
                is_distinct,
                ..
            } => {
                let value = self.value(argument, row)?;
                if *is_distinct && !tally.seen.insert(vec![value.clone()]) {
                    return Ok(());
                }
                tally
                    .accumulator
                    .add(value.as_ref().map(|term| self.run.text(term)))
            }
        }
    }
}
