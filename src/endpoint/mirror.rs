//! A local copy of all the triples that a schema can see.

use super::transfer::Transfer;
use crate::error::Result;
use crate::graph::{Graph, Text};
use crate::schema::{Const, Formula, Logic, Part, Path, sorted};
use crate::sparql::algebra::{triple, triple_variables};

/// The predicates that the schema reads, or `None` if it may read any.
fn predicates(logic: &Logic, parts: &[Part]) -> Option<Vec<String>> {
    let text = |term: &Const| logic.text(*term).0.to_owned();
    let mut read = Vec::from_iter(logic.predicates_in(parts).iter().map(text));
    for part in parts {
        match part {
            Part::Formula(formula) if matches!(logic[*formula], Formula::Closed(_)) => return None,
            Part::Formula(formula) => {
                if let Formula::Occurs(except) = &logic[*formula] {
                    read.extend(except.iter().map(text));
                }
            }
            Part::Path(_) => {}
        }
    }
    for test in &logic.queries {
        read.extend(test.query.reads.predicates()?.iter().map(ToString::to_string));
    }
    Some(sorted(read))
}

/// Whether a node that has none of those predicates may change an answer.
fn reads_every_node(logic: &Logic, parts: &[Part]) -> bool {
    let asks = |part: &Part| match *part {
        Part::Formula(formula) => matches!(logic[formula], Formula::Occurs(_)),
        Part::Path(path) => matches!(logic[path], Path::Product(..)),
    };
    let is_open = |selector| logic.is_recursive(selector) || !logic.is_anchored(selector);
    parts.iter().any(asks)
        || logic.targets.iter().any(|target| is_open(target.selector))
        || !logic.facts.dependencies.on_odd_cycle.is_empty()
}

pub(super) fn mirror(mut transfer: Transfer<'_>, logic: &Logic, all_nodes: bool) -> Result<Graph> {
    // Reports evaluate each constraint, and a rewriting need not leave it a part of its shape's body.
    let constraints =
        logic.shapes.iter().flat_map(|shape| &shape.constraints).map(|c| Part::Formula(c.formula));
    let parts = logic.reachable(logic.roots().into_iter().chain(constraints));
    if let Some(predicates) = predicates(logic, &parts) {
        predicates.iter().try_for_each(|predicate| transfer.edges(Text(predicate)))?;
        if all_nodes || reads_every_node(logic, &parts) {
            transfer.nodes_outside(&predicates)?;
        }
    } else {
        let [s, p, o] = triple_variables();
        transfer.triples(triple(&s, p, &o))?;
    }
    Ok(transfer.finish()?.graph)
}
