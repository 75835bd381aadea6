//! Work that is shared between nodes, against doing it at each node.
//!
//! The other generators make graphs of a few nodes, on which no path spreads widely enough for its
//! ends to be shared. These have a few hundred nodes, and hubs.

use crate::rounds::rounds;
use fastrand::Rng;
use kleene::{Graph, Options, Report, Schema, Semantics};
use std::collections::{BTreeMap, BTreeSet};

const PREFIXES: &str = "@prefix : <urn:x:> . @prefix sh: <http://www.w3.org/ns/shacl#> .\n";

/// The ends of a path from each node.
type Relation = BTreeMap<usize, BTreeSet<usize>>;

fn ends(relation: &Relation, node: usize) -> impl Iterator<Item = usize> + '_ {
    relation.get(&node).into_iter().flatten().copied()
}

fn relation(pairs: impl IntoIterator<Item = (usize, usize)>) -> Relation {
    let mut relation = Relation::new();
    for (from, to) in pairs {
        relation.entry(from).or_default().insert(to);
    }
    relation
}

fn pairs(relation: &Relation) -> impl Iterator<Item = (usize, usize)> + '_ {
    relation
        .keys()
        .flat_map(|&from| ends(relation, from).map(move |to| (from, to)))
}

fn followed_by(first: &Relation, second: &Relation) -> Relation {
    relation(pairs(first).flat_map(|(from, via)| ends(second, via).map(move |to| (from, to))))
}

fn reachable(step: &Relation, start: usize) -> BTreeSet<usize> {
    let mut seen = BTreeSet::from([start]);
    let mut pending = vec![start];
    while let Some(node) = pending.pop() {
        pending.extend(ends(step, node).filter(|&next| seen.insert(next)));
    }
    seen
}

fn triples(predicate: &str, relation: &Relation) -> String {
    let triple = |(from, to)| format!(":n{from} {predicate} :n{to} .\n");
    pairs(relation).map(triple).collect()
}

/// Edges from most nodes, which lead to one of the first `objects`.
fn random_edges(rng: &mut Rng, nodes: usize, objects: usize) -> Relation {
    let edges = rng.usize(nodes * 3 / 4..nodes * 5 / 4);
    relation((0..edges).map(|edge| (edge % nodes, rng.usize(..objects))))
}

/// Data in which `:direct` leads to the ends of the path that is returned with it.
fn data_with_wide_path(rng: &mut Rng) -> (String, &'static str) {
    let nodes = rng.usize(140..170);
    let hubs = *rng.choice(&[1, 1, 3, 8]).unwrap();
    let to_hub = random_edges(rng, nodes, hubs);
    let from_hub = relation(pairs(&to_hub).map(|(from, to)| (to, from)));
    let next = random_edges(rng, nodes, nodes);
    let starred = (0..nodes)
        .map(|node| (node, reachable(&next, node)))
        .collect();
    let (path, direct) = match rng.usize(..4) {
        0 => (
            "( :hub [ sh:inversePath :hub ] )",
            followed_by(&to_hub, &from_hub),
        ),
        1 => (
            "( :next :hub [ sh:inversePath :hub ] )",
            followed_by(&followed_by(&next, &to_hub), &from_hub),
        ),
        2 => (
            "( [ sh:zeroOrMorePath :next ] :hub )",
            followed_by(&starred, &to_hub),
        ),
        _ => ("[ sh:zeroOrMorePath :next ]", starred),
    };
    let mut text = PREFIXES.to_owned();
    for (predicate, relation) in [(":hub", &to_hub), (":next", &next), (":direct", &direct)] {
        text += &triples(predicate, relation);
    }
    let faults = *rng.choice(&[0, 1, 3, 100]).unwrap();
    for _ in 0..faults {
        text += &format!(":n{} :fault true .\n", rng.usize(..nodes));
    }
    for _ in 0..6 {
        text += &format!(":n{} a :Checked .\n", rng.usize(..nodes));
    }
    (text, path)
}

fn random_constraint(rng: &mut Rng) -> String {
    let shape = *rng
        .choice(&[":S", ":S", ":Sound", "[ sh:not :S ]"])
        .unwrap();
    let count = *rng.choice(&[1, 1, 2, 5, 40, 135]).unwrap();
    match rng.usize(..6) {
        0 | 1 => format!("sh:node {shape}"),
        2 => format!("sh:property [ sh:path :next ; sh:node {shape} ]"),
        3 => format!("sh:qualifiedValueShape {shape} ; sh:qualifiedMinCount {count}"),
        4 => format!("sh:qualifiedValueShape {shape} ; sh:qualifiedMaxCount {count}"),
        _ => format!("sh:maxCount {count}"),
    }
}

/// Each result without its path, and whether it has a root cause.
fn described(report: &Report) -> Vec<String> {
    let describe = |result: kleene::ValidationResult<'_>| {
        let has_cause = result.root_cause().is_some();
        let parts = (
            result.focus(),
            result.value(),
            result.component(),
            result.status(),
        );
        format!("{parts:?} {has_cause}")
    };
    report.results().map(describe).collect()
}

#[test]
fn a_wide_path_gives_what_a_predicate_to_its_ends_gives() {
    rounds(60, |mut generator, tally| {
        let rng = &mut generator.rng;
        let (data, path) = data_with_wide_path(rng);
        let graph = Graph::parse(&data).unwrap();
        let constraint = random_constraint(rng);
        let target = *rng.choice(&[":S", ":Outer"]).unwrap();
        let semantics = *rng
            .choice(&[
                Semantics::Greatest,
                Semantics::WellFounded,
                Semantics::KripkeKleene,
            ])
            .unwrap();
        let [wide, direct] = [path, ":direct"].map(|path| {
            let shapes = format!(
                "{PREFIXES} {target} sh:targetClass :Checked . :Outer sh:node :S .
                 :Sound sh:property [ sh:path :fault ; sh:maxCount 0 ] .
                 :S sh:node :Sound ; sh:property [ sh:path {path} ; {constraint} ] ."
            );
            let schema = Schema::parse(&shapes).unwrap();
            let options = Options::new().semantics(semantics).root_causes(true);
            schema.validate(&graph, &options).unwrap()
        });
        assert_eq!(
            described(&wide),
            described(&direct),
            "{path} {constraint} {semantics:?}"
        );
        tally.note("conforms", wide.conforms());
        tally.note(
            "has a cause",
            wide.results().any(|it| it.root_cause().is_some()),
        );
    });
}

#[test]
fn each_target_has_the_results_that_a_walk_of_its_own_finds() {
    let shapes = format!(
        "{PREFIXES} :Head sh:targetSubjectsOf :next ; sh:property :Next .
         :Next sh:path :next ; sh:property :Next , [ sh:path :fault ; sh:maxCount 0 ] ."
    );
    let schema = Schema::parse(&shapes).unwrap();
    rounds(60, |mut generator, tally| {
        let rng = &mut generator.rng;
        let nodes = rng.usize(5..80);
        let next = relation((0..nodes * 3 / 2).map(|_| (rng.usize(..nodes), rng.usize(..nodes))));
        let share = rng.usize(1..12);
        let faults = relation(
            (0..nodes)
                .filter(|_| rng.usize(..share) == 0)
                .map(|it| (it, it)),
        );
        let data = [
            PREFIXES,
            &triples(":next", &next),
            &triples(":fault", &faults),
        ]
        .concat();
        let report = schema
            .validate(&Graph::parse(&data).unwrap(), &Options::new())
            .unwrap();

        // `:Next` is reported once at each node, and passes on a fault once for each link to it.
        let mut expected = Vec::new();
        for &target in next.keys() {
            let links = reachable(&next, target)
                .into_iter()
                .flat_map(|node| ends(&next, node));
            let faulty = links.filter(|node| faults.contains_key(node));
            expected.extend(faulty.map(|node| format!("<urn:x:n{node}>")));
        }
        let mut found: Vec<String> = report.results().map(|it| it.focus().to_string()).collect();
        expected.sort();
        found.sort();
        assert!(found == expected, "{data}");
        tally.note("many results for a target", found.len() > 16 * nodes);
    });
}
