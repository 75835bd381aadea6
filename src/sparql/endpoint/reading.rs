//! Works out, from the form of some shapes, which part of a graph they can see.
//!
//! Most formulas read only the triples of the predicates in their paths. So they have the same
//! values on a copy of just those triples, except in two ways. Closedness and some SPARQL
//! constraints read any predicate. And a general target, among others, ranges over the nodes of
//! the graph, so the nodes of the other triples matter even though the triples do not.

use crate::rdf::Text;
use crate::schema::{Const, Formula, FormulaId, Logic, Part, Path, Role, Target};
use crate::sparql::compile::check_writable;
use std::collections::BTreeSet;

/// The part of a graph that some shapes can see.
#[derive(Default)]
pub(super) struct Reading {
    /// The predicates whose triples are read, as the text of terms.
    pub predicates: BTreeSet<String>,
    /// Whether a node that has none of those predicates may change an answer.
    pub every_node: bool,
}

impl Reading {
    /// What a whole schema reads, under any semantics. Returns `None` if that is the whole graph.
    pub fn of_schema(logic: &Logic) -> Option<Reading> {
        // An odd cycle can leave a schema without a model at any node, even an untargeted one.
        if !logic.facts.dependencies.on_odd_cycle.is_empty() {
            return None;
        }
        let parts = logic.reachable(logic.roots());
        Reading::of(logic, &parts, &logic.targets)?.by_predicates()
    }

    /// This reading, if the triples of its predicates are all of it. A plain query can give the
    /// other nodes only with their triples, which is to fetch the whole graph.
    pub fn by_predicates(self) -> Option<Reading> {
        (!self.every_node).then_some(self)
    }

    /// What some targets read, given all the parts that they reach. Returns `None` if that may be
    /// any triple.
    pub fn of(logic: &Logic, parts: &[Part], targets: &[Target]) -> Option<Reading> {
        let text = |term: &Const| logic.text(*term).0.to_owned();
        let are_targets_bounded = targets
            .iter()
            .flat_map(|target| disjuncts(logic, target.selector))
            .all(|selector| is_bounded(logic, selector));
        let mut reading = Reading {
            predicates: logic.predicates_in(parts).iter().map(text).collect(),
            every_node: !are_targets_bounded,
        };
        for &part in parts {
            // An expression may read any triple. So may a function, if it is one that a query
            // calls.
            if !logic.expressions_of(part).is_empty() {
                return None;
            }
            match part {
                // A product starts at each named node that meets its condition.
                Part::Path(path) => reading.every_node |= matches!(logic[path], Path::Product(..)),
                Part::Formula(formula) => match &logic[formula] {
                    Formula::Closed(_) => return None,
                    // With the excepted predicates at hand, the nodes of all others tell the rest.
                    Formula::Occurs(except) => {
                        reading.predicates.extend(except.iter().map(text));
                        reading.every_node = true;
                    }
                    Formula::Sparql(index) => {
                        let predicates = logic.queries[*index].query.reads.predicates()?;
                        if predicates
                            .iter()
                            .any(|it| check_writable(Text(it)).is_err())
                        {
                            return None;
                        }
                        reading.predicates.extend(predicates.iter().cloned());
                    }
                    _ => {}
                },
            }
        }
        Some(reading)
    }
}

/// Whether a selector's nodes can be found from its constants and the triples that it reads,
/// without trying every node of the graph.
fn is_bounded(logic: &Logic, selector: FormulaId) -> bool {
    match logic[selector] {
        Formula::Sparql(index) => logic.queries[index].role == Role::Target,
        _ => !logic.is_recursive(selector) && logic.is_anchored(selector),
    }
}

/// Takes a selector apart at its disjunctions, and gives each part once, from left to right. For a
/// shapes graph, these are the shape's single target declarations.
pub(super) fn disjuncts(logic: &Logic, selector: FormulaId) -> Vec<FormulaId> {
    let parts_of = |formula: FormulaId| match &logic[formula] {
        Formula::Or(parts) => Some(parts.as_slice()),
        _ => None,
    };
    taken_apart(&[selector], parts_of)
}

/// Replaces formulas by their parts as long as `parts_of` gives some, and returns what is left, each
/// once and from left to right.
pub(super) fn taken_apart<'a>(
    formulas: &[FormulaId],
    parts_of: impl Fn(FormulaId) -> Option<&'a [FormulaId]>,
) -> Vec<FormulaId> {
    let mut stack: Vec<FormulaId> = formulas.iter().rev().copied().collect();
    let mut seen = BTreeSet::new();
    let mut whole = Vec::new();
    while let Some(formula) = stack.pop() {
        if !seen.insert(formula) {
            continue;
        }
        match parts_of(formula) {
            Some(parts) => stack.extend(parts.iter().rev()),
            None => whole.push(formula),
        }
    }
    whole
}
