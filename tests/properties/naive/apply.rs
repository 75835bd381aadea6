//! Actions, run one by one on a copy of the graph.

use super::World;
use crate::syntax::*;

pub fn apply(case: &Case, actions: &[Action]) -> Graph {
    let edits = actions.iter().map(|action| match &action.change {
        Change::Class(class, shape) => (
            action.adds,
            TYPE,
            Path::Product(shape.clone().into(), *class),
        ),
        Change::Property(predicate, path) => (action.adds, *predicate, path.clone()),
    });
    let range = edits
        .clone()
        .fold(occurring(&case.graph), |all, edit| all | edit.2.constants());
    edits.fold(case.graph.clone(), |graph, (adds, predicate, path)| {
        let ends = World::over(&case.schema, &graph, EVERY_NODE).relation(&path);
        let subjects = members(range).filter(|&node| is_iri(node));
        let triples = subjects
            .flat_map(|s| members(ends[s] & range).map(move |o| (s, predicate, o)))
            .collect();
        if adds {
            &graph | &triples
        } else {
            &graph - &triples
        }
    })
}
