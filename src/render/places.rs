//! Where results are in the files, and how blank nodes are reached. Looked up only for what is shown.

use crate::answers::ValidationResult;
use crate::base::error::Location;
use crate::eval::Nodes;
use crate::rdf::{Node, Store, Text, Triple};
use crate::schema::{Path, ShapeId};
use rustc_hash::FxHashMap;

/// The links that are followed back from a blank node to a named one.
const LONGEST_ROUTE: usize = 6;

#[derive(Clone, Default)]
pub(super) struct Place {
    pub data: Option<Location>,
    pub constraint: Option<Location>,
}

/// The places of some results of one report.
pub(super) fn places(results: &[ValidationResult<'_>]) -> Vec<Place> {
    let Some(nodes) = results.first().map(|result| &result.report.nodes) else {
        return Vec::new();
    };
    let (data, shapes) = (&nodes.graph.0, &nodes.logic().source.0);
    let anchors: Vec<_> = results
        .iter()
        .map(|result| {
            (
                data_anchor(nodes, result),
                constraint_anchor(shapes, result),
            )
        })
        .collect();
    let in_data = data.locate(anchors.iter().filter_map(|anchor| anchor.0));
    let in_shapes = shapes.locate(anchors.iter().filter_map(|anchor| anchor.1));
    let place = |(result, (data, constraint)): (
        &ValidationResult<'_>,
        (Option<Triple>, Option<Triple>),
    )| Place {
        data: data.and_then(|triple| in_data[&triple].clone()),
        constraint: (nodes.logic()[result.finding.shape()].location.clone())
            .map(|location| Location {
                column: None,
                ..location
            })
            .or_else(|| in_shapes[&constraint?].clone()),
    };
    results.iter().zip(anchors).map(place).collect()
}

fn data_anchor(nodes: &Nodes, result: &ValidationResult<'_>) -> Option<Triple> {
    let (logic, store, focus) = (nodes.logic(), &nodes.graph.0, result.finding.focus);
    let mut path = result.path_id();
    while let Some(Path::Sequence(steps)) = path.map(|path| &logic[path]) {
        path = steps.first().copied();
    }
    let stated = path
        .and_then(|path| logic.as_predicate(path))
        .map(|predicate| nodes.of(predicate));
    let predicate = result
        .own_predicate()
        .and_then(|text| nodes.find(&text))
        .or(stated);
    let as_object = || {
        store
            .edges
            .predicates()
            .into_iter()
            .find_map(|p| Some([*store.edges.subjects(p, focus).first()?, p, focus]))
    };
    store
        .anchor(focus, predicate, result.finding.value)
        .or_else(as_object)
}

fn constraint_anchor(shapes: &Store, result: &ValidationResult<'_>) -> Option<Triple> {
    let logic = result.report.nodes.logic();
    let parameter = result
        .constraint()
        .and_then(|constraint| shapes.terms.find(logic.text(constraint.parameter).0));
    shapes.anchor(shapes.terms.find(result.shape_text().0)?, parameter, None)
}

/// Names for nodes in which a blank one is told by a route to it.
pub(super) struct Routes<'a> {
    nodes: &'a Nodes,
    parents: FxHashMap<Node, (Node, Node)>,
}

impl<'a> Routes<'a> {
    /// Finds the routes to `wanted`, in one pass over the graph for each link.
    pub fn new(nodes: &'a Nodes, wanted: impl IntoIterator<Item = Node>) -> Routes<'a> {
        let mut parents: FxHashMap<Node, (Node, Node)> = FxHashMap::default();
        let mut open: FxHashMap<Node, Option<(Node, Node)>> =
            wanted.into_iter().map(|node| (node, None)).collect();
        for _ in 0..LONGEST_ROUTE {
            open.retain(|&node, _| nodes.text(node).is_blank() && !parents.contains_key(&node));
            if open.is_empty() {
                break;
            }
            for [subject, predicate, object] in nodes.edges().triples() {
                let is_better = |old: (Node, Node)| {
                    nodes.text(old.0).is_blank() && nodes.text(subject).is_iri()
                };
                if let Some(slot) = open
                    .get_mut(&object)
                    .filter(|slot| slot.is_none_or(is_better))
                {
                    *slot = Some((subject, predicate));
                }
            }
            parents.extend(
                open.iter()
                    .filter_map(|(&node, &parent)| Some((node, parent?))),
            );
            open = open
                .into_values()
                .flatten()
                .map(|(parent, _)| (parent, None))
                .collect();
        }
        Routes { nodes, parents }
    }

    /// The text of the node, or for a blank one that of the first other on its route, if there is one.
    pub fn start(&self, node: Node) -> Option<&'a str> {
        let route = std::iter::successors(Some(node), |at| Some(self.parents.get(at)?.0))
            .take(LONGEST_ROUTE + 1);
        route
            .map(|at| self.nodes.text(at))
            .find(|text| !text.is_blank())
            .map(|text| text.0)
    }

    pub fn name(&self, node: Node) -> String {
        let (mut steps, mut at) = (Vec::new(), node);
        while let Some(&(parent, predicate)) = self
            .parents
            .get(&at)
            .filter(|_| steps.len() < LONGEST_ROUTE)
        {
            steps.insert(0, self.nodes.short(predicate));
            at = parent;
        }
        let class = self
            .nodes
            .find(crate::rdf::vocab::TYPE)
            .and_then(|p| self.nodes.edges().objects(at, p).first());
        let start = match class.filter(|_| self.nodes.text(at).is_blank()) {
            Some(&class) => format!("{} (a {})", self.nodes.short(at), self.nodes.short(class)),
            None => crate::answers::phrases::quoted(self.nodes, at),
        };
        if steps.is_empty() {
            start
        } else {
            format!("the blank node at {} of {start}", steps.join("/"))
        }
    }
}

/// A shape by its name, or a blank one by its path and the nearest named shape that it is in.
pub(super) fn shape_name(nodes: &Nodes, shape: ShapeId) -> String {
    let logic = nodes.logic();
    let short = |text: Text<'_>| nodes.prefixes.short(text);
    if logic.name(shape).is_iri() {
        return short(logic.name(shape));
    }
    let path = logic[shape]
        .path
        .map(|path| crate::syntax::notation::Printer::new(logic, &nodes.prefixes).path(path));
    let owners = logic
        .names()
        .into_iter()
        .filter(|&name| logic.name(name).is_iri());
    let mut owners = owners.filter(|&name| {
        !logic
            .mentions(&[(logic[name].body, false)], |s| {
                s == shape || logic.name(s).is_iri()
            })
            .iter()
            .all(|m| m.0 != shape)
    });
    match (owners.next().map(|owner| short(logic.name(owner))), path) {
        (Some(owner), Some(path)) => format!("{owner}, on {path}"),
        (Some(owner), None) => format!("a blank shape in {owner}"),
        (None, Some(path)) => format!("the shape on {path}"),
        (None, None) => format!(
            "the shape {}",
            crate::syntax::notation::Printer::new(logic, &nodes.prefixes).brief(logic[shape].body)
        ),
    }
}
