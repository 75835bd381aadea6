//! The *quiet* severities, `sh:Debug` and `sh:Trace`, whose results break nothing in SHACL 1.2
//! (Core, section 6.6).
//!
//! At a target such results are tolerated, as warnings can be. But `sh:node`, `sh:not` and the like
//! must pass over them too, and a shape has only one value at a node. So a shape that may have
//! quiet results gets a copy without the constraints that give them. Targets and `sh:property` use
//! the shape itself, and all that asks only for conformance uses the copy.

use super::graph::ShapesGraph;
use crate::base::lists::reached;
use crate::rdf::vocab::{REIFIES, sh};
use crate::rdf::{Node, Text};
use crate::schema::{Constraint, Logic, QUIET_SEVERITIES, ShapeId};
use rustc_hash::FxHashSet;

/// The nodes that state a quiet severity, and the shapes that their results would be passed on to.
pub(super) fn shapes_with_quiet_results(graph: &ShapesGraph<'_>) -> FxHashSet<Node> {
    let terms = &graph.store.terms;
    let severities = QUIET_SEVERITIES
        .iter()
        .filter_map(|local| terms.find(&sh(local)));
    let stating = severities.flat_map(|severity| graph.subjects("severity", severity));
    let owners = |node: Node| {
        let linking = ["property", "sparql"].map(|link| graph.subjects(link, node));
        let reified = graph.objects(node, REIFIES).iter();
        let annotated = reified.filter_map(|&term| {
            let [subject, ..] = graph.text(term).triple()?;
            terms.find(subject.0)
        });
        linking.into_iter().flatten().copied().chain(annotated)
    };
    reached(stating.copied(), owners).into_iter().collect()
}

/// Whether the results of one of a shape's constraints are quiet. Those that `sh:property` passes
/// on have severities of their own.
pub(super) fn is_quiet(logic: &Logic, shape: ShapeId, constraint: &Constraint) -> bool {
    let severity = logic.text(logic[shape].severity_of(constraint));
    !constraint.row.passes_results_on()
        && QUIET_SEVERITIES.iter().any(|local| severity.0 == sh(local))
}

/// The text of the term that identifies a shape's copy. It is an IRI if the shape's is one, so that
/// both are names or neither is.
pub(super) fn name_of_copy(shape: Text<'_>) -> String {
    match shape.iri() {
        Some(iri) => format!("<{iri}-without-debug>"),
        None => format!("{}-without-debug", shape.0),
    }
}
