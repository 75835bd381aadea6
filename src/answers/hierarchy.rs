//! The warning for a class hierarchy that is in the shapes graph but not in the data.
//!
//! SHACL looks for `rdfs:subClassOf` in the data graph only. People often keep their ontology with
//! their shapes, and then `sh:class` and `sh:targetClass` silently miss the instances of
//! subclasses. The warning is given only where that makes a difference to some instance in the
//! data.

use crate::base::lists::reached;
use crate::eval::Nodes;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE};
use crate::rdf::{Node, Store, Text};
use crate::schema::FormulaId;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// After visiting this many classes in all, the search gives up. A deep hierarchy would take
/// quadratic time, which a hint is not worth.
const MAX_VISITS: usize = 200_000;

/// Returns a warning about the first class of the data that only the shapes graph puts below a
/// class that the shapes test for.
pub(super) fn only_in_shapes(nodes: &Nodes) -> Option<String> {
    let logic = nodes.logic();
    let data = &nodes.graph.0;
    let shapes = &logic.source.0;
    if shapes.terms.find(SUB_CLASS_OF).is_none() || Arc::ptr_eq(data, shapes) {
        return None;
    }
    let tested: FxHashSet<&str> = (0..logic.formula_count())
        .filter_map(|formula| logic.as_class(FormulaId(formula)))
        .map(|class| logic.text(class).0)
        .collect();
    if tested.is_empty() {
        return None;
    }

    let rdf_type = data.terms.find(TYPE)?;
    let instances = |class: Node| data.edges.subjects(rdf_type, class);
    // Nothing is lost if each instance of the lower class also has the upper one as a stated type.
    let all_have_type = |lower: Node, upper: &str| {
        let upper = data.terms.find(upper);
        instances(lower).iter().all(|instance| {
            upper.is_some_and(|upper| instances(upper).binary_search(instance).is_ok())
        })
    };
    let mut visits = 0;
    for &class in data.edges.objects_of(rdf_type) {
        let text = data.terms.text(class).0;
        let stated = superclasses(text, &[data]);
        let intended = superclasses(text, &[data, shapes]);
        for &upper in &intended {
            if tested.contains(upper) && !stated.contains(upper) && !all_have_type(class, upper) {
                let lower = nodes.short(class);
                let upper = nodes.prefixes.short(Text(upper));
                return Some(format!(
                    "{lower} is a subclass of {upper} in the shapes but not in the data, so its \
                    instances do not count as {upper}; to add the hierarchy to the data, name its \
                    file with -e (--ontology)"
                ));
            }
        }
        visits += intended.len();
        if visits > MAX_VISITS {
            break;
        }
    }
    None
}

/// Returns a class and all that are above it in the union of some graphs, nearest first. Classes
/// are given as text, since each graph numbers its terms in its own way.
fn superclasses<'a>(class: &'a str, graphs: &[&'a Store]) -> IndexSet<&'a str> {
    let stated_in = |graph: &'a Store, lower: &str| {
        let uppers = match (graph.terms.find(lower), graph.terms.find(SUB_CLASS_OF)) {
            (Some(lower), Some(sub_class_of)) => graph.edges.objects(lower, sub_class_of),
            _ => &[],
        };
        uppers.iter().map(|&upper| graph.terms.text(upper).0)
    };
    reached([class], |lower| {
        graphs.iter().flat_map(move |graph| stated_in(graph, lower))
    })
}
