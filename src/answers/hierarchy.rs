//! The warning for a class hierarchy that is in the shapes but not in the data, where SHACL looks for it.

use crate::eval::Nodes;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE};
use crate::rdf::{Node, Store, Text};
use crate::schema::FormulaId;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The classes that are visited in all. A deep hierarchy would take quadratic time, which a hint is not worth.
const MOST_VISITS: usize = 200_000;

/// Names a class of the data that only the shapes put below a class that they ask for.
pub(super) fn only_in_shapes(nodes: &Nodes) -> Option<String> {
    let logic = nodes.logic();
    let (data, shapes) = (&nodes.graph.0, &logic.source.0);
    shapes
        .terms
        .find(SUB_CLASS_OF)
        .filter(|_| !Arc::ptr_eq(data, shapes))?;
    let asked = (0..logic.formula_count()).filter_map(|formula| logic.as_class(FormulaId(formula)));
    let asked: FxHashSet<&str> = asked.map(|class| logic.text(class).0).collect();
    if asked.is_empty() {
        return None;
    }
    let (types, mut visits) = (data.edges.inverse(data.terms.find(TYPE)?)?, 0);
    for &class in types.keys() {
        let own = data.terms.text(class).0;
        let (stated, intended) = (ancestors(own, &[data]), ancestors(own, &[data, shapes]));
        // An instance may well have the upper class as a type of its own.
        let is_lost = |upper: &&&str| {
            let has_it = |instance: &Node| {
                data.terms
                    .find(upper)
                    .is_some_and(|upper| types.get(upper).binary_search(instance).is_ok())
            };
            asked.contains(**upper)
                && !stated.contains(**upper)
                && !types.get(class).iter().all(has_it)
        };
        if let Some(upper) = intended.iter().find(is_lost) {
            let (lower, upper) = (nodes.short(class), nodes.prefixes.short(Text(upper)));
            return Some(format!(
                "{lower} is a subclass of {upper} in the shapes but not in the data, so its instances do not count as \
                {upper}; to add the hierarchy to the data, name its file with -e (--ontology)"
            ));
        }
        visits += intended.len();
        if visits > MOST_VISITS {
            break;
        }
    }
    None
}

/// A class and all that are above it in the union of some graphs.
fn ancestors<'a>(class: &'a str, graphs: &[&'a Store]) -> IndexSet<&'a str> {
    let (mut found, mut next) = (IndexSet::from([class]), 0);
    while let Some(&lower) = found.get_index(next) {
        for graph in graphs {
            if let (Some(lower), Some(above)) =
                (graph.terms.find(lower), graph.terms.find(SUB_CLASS_OF))
            {
                found.extend(
                    graph
                        .edges
                        .objects(lower, above)
                        .iter()
                        .map(|&upper| graph.terms.text(upper).0),
                );
            }
        }
        next += 1;
    }
    found
}
