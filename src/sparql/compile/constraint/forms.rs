//! Puts the pattern of a SPARQL constraint into forms that a store evaluates in linear time.
//!
//! Oxigraph plans the pattern of an `EXISTS` without regard to what is bound around it. A join in
//! it then scans a whole predicate for each outer solution. Both forms here keep joins out of it.

use crate::base::limits::QUERY_STEPS;
use crate::sparql::compile::algebra::{exists, filter, join, literal};
use crate::sparql::compile::parts::{Variables, all_patterns, mentioned, tested_patterns};
use spargebra::algebra::GraphPattern;

/// Joins a pattern with the nodes that `seed` gives to `$this`, so that the store evaluates it once
/// for all of them. The seed goes to the start of the spine, where all that `scope` lets see `$this`
/// does see it.
pub(super) fn seeded(mut pattern: GraphPattern, seed: GraphPattern) -> GraphPattern {
    let mut start = &mut pattern;
    while let GraphPattern::Filter { inner, .. }
    | GraphPattern::Extend { inner, .. }
    | GraphPattern::Join { left: inner, .. }
    | GraphPattern::LeftJoin { left: inner, .. } = start
    {
        start = inner;
    }
    *start = join(seed, std::mem::take(start));
    pattern
}

/// Gives each triple pattern of a join an `EXISTS` of its own, within that of the one before. Where
/// it can, each starts from a variable that is bound by then, as the `outer` ones are at first.
///
/// The result has a solution exactly if the pattern has one. A pattern that is more than such a join
/// with a filter is returned as it is.
pub(super) fn stepwise(pattern: GraphPattern, outer: &Variables<'_>) -> GraphPattern {
    let (joined, mut condition) = match &pattern {
        GraphPattern::Filter { expr, inner } => (&**inner, expr.clone()),
        other => (other, literal(true)),
    };
    let mut links = joined_members(joined);
    let is_link =
        |it: &&GraphPattern| matches!(it, GraphPattern::Bgp { .. } | GraphPattern::Path { .. });
    if !links.iter().all(is_link) || !(2..=QUERY_STEPS).contains(&links.len()) {
        return pattern;
    }
    let mut bound = outer.clone();
    let mut steps = Vec::new();
    while !links.is_empty() {
        let is_tied = |link: &&GraphPattern| !mentioned(link).is_disjoint(&bound);
        let link = links.remove(links.iter().position(is_tied).unwrap_or(0));
        bound.extend(mentioned(link));
        steps.push(link);
    }
    for &step in steps[1..].iter().rev() {
        condition = exists(filter(step.clone(), condition));
    }
    filter(steps[0].clone(), condition)
}

/// Whether some `EXISTS` of a query still holds a join, and so may take quadratic time.
pub fn has_join_in_exists(query: &GraphPattern) -> bool {
    let is_join = |part: &GraphPattern| match part {
        GraphPattern::Join { .. } => joined_members(part).len() > 1,
        GraphPattern::LeftJoin { left, .. } => !joined_members(left).is_empty(),
        _ => false,
    };
    let tested = all_patterns(query).into_iter().flat_map(tested_patterns);
    tested.flat_map(all_patterns).any(is_join)
}

/// The members of a join from left to right, without the empty pattern.
pub(super) fn joined_members(pattern: &GraphPattern) -> Vec<&GraphPattern> {
    let mut members = Vec::new();
    let mut stack = vec![pattern];
    while let Some(member) = stack.pop() {
        match member {
            GraphPattern::Join { left, right } => stack.extend([&**right, &**left]),
            GraphPattern::Bgp { patterns } if patterns.is_empty() => {}
            _ => members.push(member),
        }
    }
    members
}
