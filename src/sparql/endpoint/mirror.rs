//! A local copy of all the triples that some shapes can see.

use super::split::options;
use super::transfer::Transfer;
use crate::base::error::Result;
use crate::rdf::{Graph, Text};
use crate::schema::{Const, Formula, FormulaId, Logic, Part, Path, Role, Target};
use crate::sparql::compile::algebra::{triple, triple_variables};
use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Reading {
    pub predicates: BTreeSet<String>,
    /// Whether a node that has none of those predicates may change an answer.
    pub every_node: bool,
}

impl Reading {
    /// What the parts of some targets read. `None` if that may be any triple.
    pub fn of(logic: &Logic, parts: &[Part], targets: &[Target]) -> Option<Reading> {
        let text = |term: &Const| logic.text(*term).0.to_owned();
        let is_bounded = |option: FormulaId| match logic[option] {
            Formula::Sparql(index) => logic.queries[index].role == Role::Target,
            _ => !logic.is_recursive(option) && logic.is_anchored(option),
        };
        let mut reading = Reading {
            predicates: logic.predicates_in(parts).iter().map(text).collect(),
            every_node: !targets
                .iter()
                .flat_map(|target| options(logic, target.selector))
                .all(is_bounded),
        };
        for part in parts {
            match *part {
                Part::Path(path) => reading.every_node |= matches!(logic[path], Path::Product(..)),
                Part::Formula(formula) => match &logic[formula] {
                    Formula::Closed(_) => return None,
                    Formula::Occurs(except) => {
                        reading.predicates.extend(except.iter().map(text));
                        reading.every_node = true;
                    }
                    Formula::Sparql(index) => {
                        let predicates = logic.queries[*index].query.reads.predicates()?;
                        reading.predicates.extend(predicates.iter().cloned());
                    }
                    _ => {}
                },
            }
        }
        Some(reading)
    }
}

pub(super) fn mirror(mut transfer: Transfer<'_>, logic: &Logic, all_nodes: bool) -> Result<Graph> {
    if let Some(reading) = Reading::of(logic, &logic.reachable(logic.roots()), &logic.targets) {
        let predicates = Vec::from_iter(reading.predicates);
        predicates
            .iter()
            .try_for_each(|predicate| transfer.edges(Text(predicate)))?;
        if all_nodes || reading.every_node || !logic.facts.dependencies.on_odd_cycle.is_empty() {
            transfer.nodes_outside(&predicates)?;
        }
    } else {
        let [s, p, o] = triple_variables();
        transfer.triples(triple(&s, p, &o))?;
    }
    Ok(transfer.finish()?.graph)
}
