//! Estimates from a store's counts whether pushing or fetching is less work.
//!
//! Both are measured in *rows*: the time that it takes to fetch one triple. Fetching costs the
//! triples of the predicates that are read. Pushing costs the probes, and for each check, its nodes
//! times the lookups that the store makes at each.
//!
//! Counting takes time too, and one way may cost a million times the other. So every count has a
//! limit, which is raised until one way fits under it. The counting then costs a small part of the
//! cheaper way. A store that counts wrongly makes the choice worse, but not the answer.

use super::asker::Asker;
use super::question::Question;
use super::reading::Reading;
use super::split::Split;
use crate::base::error::Result;
use crate::rdf::Text;
use crate::sparql::compile::algebra::{iri, is_nothing, project, slice};
use crate::sparql::compile::has_join_in_exists;
use crate::sparql::compile::parts::{all_patterns, mentioned};
use spargebra::algebra::GraphPattern;

// `benches/endpoint.py` shows how well these fit Oxigraph.
/// The cost of the probes and of the further requests of pushing.
const PROBES_COST: usize = 10_000;
/// The cost of finding one node of a check.
const NODE_COST: usize = 1;
/// The cost of one triple pattern or path at one node.
const LOOKUP_COST: usize = 1;
/// The cost of a node at which the store may scan a whole predicate.
const SCAN_COST: usize = 100_000;
/// The cost of sending a node, when all those of a target are checked in memory.
const SENT_NODE_COST: usize = 2;

/// The factor by which the limit on the counts grows.
const LIMIT_GROWTH: usize = 16;
/// More triples than this take gigabytes of memory, and are fetched only if there is no other way.
const MAX_FETCHED_BY_CHOICE: usize = 40_000_000;

/// Which way is less work.
pub(super) enum Cheaper {
    /// Fetching, which takes at most this many triples.
    Fetching(usize),
    Pushing,
}

/// `fetched` is what fetching would copy, where `None` is the whole graph.
pub(super) fn cheaper_way(
    asker: &Asker<'_>,
    split: &Split<'_>,
    fetched: Option<&Reading>,
) -> Result<Cheaper> {
    // One request settles it for a small store, however many predicates are read.
    if let Some(triples) = Tally::of_graph(asker).within(PROBES_COST)? {
        return Ok(Cheaper::Fetching(triples));
    }
    let mut fetching = match fetched {
        Some(reading) => Tally::of_predicates(asker, reading.predicates.iter()),
        None => Tally::of_graph(asker),
    };
    let mut pushing = Tally::of_split(asker, split);
    let mut limit = PROBES_COST;
    while limit < MAX_FETCHED_BY_CHOICE {
        limit = (limit * LIMIT_GROWTH).min(MAX_FETCHED_BY_CHOICE);
        let push_cost = pushing.within(limit)?;
        match fetching.within(push_cost.unwrap_or(limit)) {
            Ok(Some(triples)) => return Ok(Cheaper::Fetching(triples)),
            Ok(None) if push_cost.is_none() => {}
            Ok(None) => break,
            // A store that runs out of time counting the triples would do so sending them.
            Err(error) if asker.client.may_depend_on_query(&error) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(Cheaper::Pushing)
}

/// A sum of counts, each with a weight, that is worked out only as far as it is needed.
struct Tally<'a> {
    asker: &'a Asker<'a>,
    /// The patterns that have not been counted to their end, each with the cost of one solution.
    open: Vec<(GraphPattern, usize)>,
    /// The cost of all the others.
    settled: usize,
}

impl<'a> Tally<'a> {
    fn of_graph(asker: &'a Asker<'a>) -> Tally<'a> {
        Tally {
            asker,
            open: vec![(Question::all_triples().pattern, 1)],
            settled: 0,
        }
    }

    fn of_predicates<'p>(
        asker: &'a Asker<'a>,
        predicates: impl Iterator<Item = &'p String>,
    ) -> Tally<'a> {
        let edges = |predicate: &String| (Question::edges(iri(Text(predicate))).pattern, 1);
        Tally {
            asker,
            open: predicates.map(edges).collect(),
            settled: 0,
        }
    }

    fn of_split(asker: &'a Asker<'a>, split: &Split<'_>) -> Tally<'a> {
        let mut tally = Tally::of_predicates(asker, split.reading.predicates.iter());
        tally.settled = PROBES_COST;
        for each in &split.targets {
            if split.needs_all_nodes_of(&each.target) {
                tally.add(&each.selection.found, NODE_COST + SENT_NODE_COST);
            }
        }
        for check in split.checks() {
            if has_join_in_exists(&check.suspects) {
                tally.add(&check.nodes, SCAN_COST);
            } else if !is_nothing(&check.suspects) {
                let lookups = lookups(&check.suspects).saturating_sub(lookups(&check.nodes));
                tally.add(&check.nodes, NODE_COST + lookups * LOOKUP_COST);
            }
        }
        if split.needs_all_nodes() {
            tally.add(&Question::all_triples().pattern, NODE_COST);
        }
        tally
    }

    /// Adds the cost of each solution of a pattern. A pattern that is there already is counted once.
    fn add(&mut self, pattern: &GraphPattern, cost: usize) {
        match self.open.iter_mut().find(|(known, _)| known == pattern) {
            Some((_, known_cost)) => *known_cost += cost,
            None if is_nothing(pattern) => {}
            None => self.open.push((pattern.clone(), cost)),
        }
    }

    /// The sum, if it is at most `limit`.
    fn within(&mut self, limit: usize) -> Result<Option<usize>> {
        let asker = self.asker;
        while !self.open.is_empty() && self.settled <= limit {
            let room = limit - self.settled;
            let batch_size = self.open.len().min(asker.client.endpoint.connections);
            let batch: Vec<_> = self.open.drain(..batch_size).collect();
            let count_up_to_room = |(pattern, cost): &(GraphPattern, usize)| {
                asker.count(&limited(pattern, room / cost + 1))
            };
            let counts = asker.client.side_by_side(&batch, count_up_to_room)?;
            let mut is_past_limit = false;
            for ((pattern, cost), count) in batch.into_iter().zip(counts) {
                if count > room / cost {
                    is_past_limit = true;
                    self.open.insert(0, (pattern, cost));
                } else {
                    self.settled += count * cost;
                }
            }
            if is_past_limit {
                return Ok(None);
            }
        }
        Ok((self.settled <= limit).then_some(self.settled))
    }
}

/// At most so many of a pattern's solutions.
fn limited(pattern: &GraphPattern, limit: usize) -> GraphPattern {
    if matches!(pattern, GraphPattern::Distinct { .. }) {
        return slice(pattern.clone(), 0, limit);
    }
    let any_variable = Vec::from_iter(mentioned(pattern).first().map(|&it| it.clone()));
    slice(project(pattern.clone(), &any_variable), 0, limit)
}

/// The number of triple patterns and paths in a query.
fn lookups(pattern: &GraphPattern) -> usize {
    let own = |part: &GraphPattern| match part {
        GraphPattern::Bgp { patterns } => patterns.len(),
        GraphPattern::Path { .. } => 1,
        _ => 0,
    };
    all_patterns(pattern).into_iter().map(own).sum()
}
