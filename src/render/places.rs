//! Finds where results are in the files of the data and of the shapes.
//!
//! A graph keeps no line numbers. So each result is given an anchor, the triple that best stands
//! for it, and the files are read again to find those triples. That costs a pass over the files, so
//! a renderer asks once, and only for the results that it shows.

use crate::answers::ValidationResult;
use crate::base::error::Location;
use crate::eval::Nodes;
use crate::rdf::{Node, Store, Triple};
use crate::schema::Path;

/// Where one result is, as far as that is known.
#[derive(Clone, Default)]
pub(super) struct Place {
    /// The statement about the focus node that is at fault, or else some statement about it.
    pub data: Option<Location>,
    /// The constraint that is broken.
    pub constraint: Option<Location>,
}

/// The triples to look for on behalf of one result.
struct Anchors {
    data: Option<Triple>,
    constraint: Option<Triple>,
}

/// The place of each of the results, which must all be of one report.
pub(super) fn places(results: &[ValidationResult<'_>]) -> Vec<Place> {
    let Some(first) = results.first() else {
        return Vec::new();
    };
    let nodes = &first.report.nodes;
    let logic = nodes.logic();
    let data = &nodes.graph.0;
    let shapes = &logic.source.0;
    let anchors: Vec<Anchors> = results
        .iter()
        .map(|result| Anchors {
            data: data_anchor(nodes, result),
            constraint: constraint_anchor(shapes, result),
        })
        .collect();
    let in_data = data.locate(anchors.iter().filter_map(|anchors| anchors.data));
    let in_shapes = shapes.locate(anchors.iter().filter_map(|anchors| anchors.constraint));

    let mut places = Vec::with_capacity(results.len());
    for (result, anchors) in results.iter().zip(anchors) {
        // A shape that knows where it was written, as one in the notation does, needs no anchor.
        let constraint = match &logic[result.finding.shape()].location {
            Some(location) => Some(Location::new(&location.file, location.line, None)),
            None => anchors.constraint.and_then(|at| in_shapes[&at].clone()),
        };
        places.push(Place {
            data: anchors.data.and_then(|at| in_data[&at].clone()),
            constraint,
        });
    }
    places
}

/// The triple of the data that best stands for a result. It has the focus node as its subject if
/// any triple does, and otherwise as its object.
fn data_anchor(nodes: &Nodes, result: &ValidationResult<'_>) -> Option<Triple> {
    let store = &nodes.graph.0;
    let focus = result.finding.focus;
    let predicate = result
        .own_predicate()
        .and_then(|text| nodes.find(&text))
        .or_else(|| first_predicate(nodes, result));
    store
        .anchor(focus, predicate, result.finding.value)
        .or_else(|| triple_with_object(store, focus))
}

/// The predicate by which a result's path leaves the focus node, if the path starts with just one.
fn first_predicate(nodes: &Nodes, result: &ValidationResult<'_>) -> Option<Node> {
    let logic = nodes.logic();
    let mut path = result.path_id()?;
    while let Path::Sequence(steps) = &logic[path] {
        path = *steps.first()?;
    }
    Some(nodes.of(logic.as_predicate(path)?))
}

/// Some triple whose object is `object`.
fn triple_with_object(store: &Store, object: Node) -> Option<Triple> {
    store.edges.predicates().iter().find_map(|&predicate| {
        let subject = *store.edges.subjects(predicate, object).first()?;
        Some([subject, predicate, object])
    })
}

/// The triple of the shapes graph that states a result's constraint, or else one about its shape.
fn constraint_anchor(shapes: &Store, result: &ValidationResult<'_>) -> Option<Triple> {
    let logic = result.report.nodes.logic();
    let shape = shapes.terms.find(result.shape_text().0)?;
    let parameter = result
        .constraint()
        .and_then(|constraint| shapes.terms.find(logic.text(constraint.parameter).0));
    shapes.anchor(shape, parameter, None)
}
