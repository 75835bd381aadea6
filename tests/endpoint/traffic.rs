//! What is transferred when the checks are pushed, and in how many requests.

use crate::harness::*;
use crate::store::Habits;
use serde_json::Value;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

/// The requests and the rows of a validation that gives the answer of the file.
fn traffic(shapes: &str, data: &str) -> (usize, usize) {
    let scene = Scene::new(shapes, data);
    let run = scene.validate_by("push", &scene.honest(Habits::default()));
    assert!(
        run.status < 2 && run.answer() == scene.expected(),
        "{}",
        run.stderr
    );
    (run.figure("requests"), run.figure("rows received"))
}

#[test]
fn nodes_that_pass_stay_in_the_store() {
    let shapes = FRIENDS.replace("sh:node :Person", "sh:class :Employee");
    let with = |more: usize| {
        employees(30)
            + &String::from_iter((0..more).map(|i| format!(":f{i} a :Employee ; :name 'f' .")))
    };
    assert_eq!(traffic(&shapes, &with(0)), traffic(&shapes, &with(500)));
}

#[test]
fn the_depth_of_the_data_does_not_set_the_number_of_requests() {
    let chain = |links: usize| {
        (0..links)
            .map(|i| format!(":e{i} :name 'e' ; :knows :e{} .", i + 1))
            .collect::<String>()
    };
    let [short, long] =
        [2, 2000].map(|links| traffic(FRIENDS, &(chain(links) + ":e0 a :Employee .")));
    assert_eq!((short.0, short.1 + 1998), long);
}

#[test]
fn suspects_are_named_in_batches() {
    let data = |count: usize| {
        (0..count)
            .map(|i| format!(":e{i} a :Employee ; :name {i} ."))
            .collect::<String>()
    };
    // Each batch takes one request for its rows, and one for their number.
    assert_eq!(
        traffic(FRIENDS, &data(1)).0 + 2 * 2,
        traffic(FRIENDS, &data(2001)).0
    );
}

#[test]
fn a_focus_node_fetches_only_what_it_reads() {
    let scene = Scene::new(
        &FRIENDS.replace("sh:node :Person", "sh:class :Employee"),
        &employees(300),
    );
    // Probes bring rows too, so only the answers to queries about `?node` are counted.
    let rows = Arc::new(AtomicUsize::new(0));
    let counted = rows.clone();
    let url = scene.serve(Habits::default(), move |_, request, honest| {
        if request.query.contains("?node") {
            let answer: Value = serde_json::from_slice(&honest.body).unwrap();
            let bindings = answer["results"]["bindings"].as_array().unwrap();
            counted.fetch_add(bindings.len(), SeqCst);
        }
        honest
    });
    let run = scene.validate_with(&url, &["--focus", ":e9", "--endpoint-strategy=push"]);
    assert!(
        run.status == 1 && run.figure("rows received") < 100,
        "{}",
        run.stderr
    );
    assert!((1..10).contains(&rows.load(SeqCst)), "{rows:?}");
}

#[test]
fn a_sparql_constraint_is_run_by_the_store() {
    for pattern in [
        "$this :name ?n . ?other :name ?n FILTER(?other != $this)",
        "$this ?p 9",
        "$this :knows ?x FILTER NOT EXISTS { ?x :knows+/:name '1' } FILTER EXISTS { ?x :name 9 }",
        "{ SELECT $this (SUM(?n) AS ?sum) { $this :knows/:name ?n } GROUP BY $this } FILTER(?sum = 9)",
    ] {
        let query = format!("PREFIX : <http://example.org/> SELECT $this {{ {pattern} }}");
        let shapes = format!(":S sh:targetClass :Employee ; sh:sparql [ sh:select \"{query}\" ] .");
        let with = |more: usize| {
            let others = (0..more).map(|i| format!(":f{i} a :Employee ; :name 'f{i}' ."));
            employees(12) + ":twin :name '0' ." + &String::from_iter(others)
        };
        assert_eq!(Scene::new(&shapes, &with(0)).expected().0, 1, "{pattern}");
        assert_eq!(
            traffic(&shapes, &with(0)),
            traffic(&shapes, &with(300)),
            "{pattern}"
        );
    }
}

#[test]
fn a_copy_of_the_whole_graph_is_blamed_on_the_shape_that_needs_it() {
    let shapes = ":A sh:targetClass :Employee ; sh:not [ sh:in ( [] ) ] .
        :B sh:targetClass :Employee ; sh:sparql [ sh:select 'SELECT $this { $this ?p 5 FILTER(RAND() < 2) }' ] .";
    let scene = Scene::new(shapes, &employees(3));
    let stderr = scene
        .validate_by("push", &scene.honest(Habits::default()))
        .stderr;
    assert!(
        stderr.contains("cannot decide SPARQL constraints with RAND"),
        "{stderr}"
    );
}

#[test]
fn a_shape_that_the_store_cannot_decide_leaves_the_others_to_it() {
    let query = "sh:select 'SELECT $this { $this <http://example.org/age> 5 FILTER(RAND() < 2) }'";
    let shapes = FRIENDS.replace("sh:node :Person", "sh:class :Employee")
        + &format!(":Aged sh:targetSubjectsOf :age ; sh:sparql [ {query} ] .");
    let data = |more: usize| {
        employees(10)
            + &String::from_iter((0..more).map(|i| format!(":f{i} a :Employee ; :name 'f' .")))
    };
    assert_eq!(
        traffic(&shapes, &(data(0) + ":e0 :age 5 .")),
        traffic(&shapes, &(data(200) + ":e0 :age 5 ."))
    );
}

#[test]
fn shapes_nested_too_deeply_for_a_store_are_decided_here() {
    let level = |i: usize| format!(":s{i} sh:property [ sh:path :p ; sh:node :s{} ] .", i + 1);
    let shapes =
        String::from_iter((0..60).map(level)) + ":s0 sh:targetNode :a . :s60 sh:hasValue :a .";
    let scene = Scene::new(&shapes, ":a :p :a , :b . :b :p :a , :b .");
    let run = scene.validate_by("push", &scene.honest(Habits::default()));
    assert_eq!(run.answer(), scene.expected());
    assert!(
        run.note().contains("more steps than the limit of 12"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_failing_blank_node_is_told_by_the_triple_that_leads_to_it() {
    let scene = Scene::new(FRIENDS, ":firm :staff [ a :Employee ] .");
    let run = scene.run(
        &[
            "validate",
            "--endpoint-strategy=push",
            "--endpoint",
            &scene.honest(Habits::default()),
        ],
        &[],
    );
    assert!(
        run.stdout.contains("the blank node at :staff of :firm"),
        "{}",
        run.stdout
    );
}

#[test]
fn a_warning_in_a_recursive_shape_does_not_spoil_what_the_store_has_passed() {
    let shapes = ":S sh:targetNode :a ; sh:property :Next , :Mentor , [ sh:path :p ; sh:maxCount 0 ; sh:severity sh:Warning ] .
        :Next sh:path :next ; sh:node :S .
        :Mentor sh:path :p ; sh:property [ sh:path :name ; sh:minCount 1 ] ; sh:maxCount 2 ;
          sh:qualifiedValueShape :S ; sh:qualifiedMinCount 0 .";
    let scene = Scene::new(shapes, ":a :p :b . :b :name 'b' .");
    let url = scene.honest(Habits::default());
    let run = scene.run(
        &[
            "compare",
            "--allow-warnings",
            "--endpoint-strategy=push",
            "-f",
            "json",
            "--endpoint",
            &url,
        ],
        &[],
    );
    assert_eq!(run.json()["verdicts"]["greatest"]["cautious"], true);
}

#[test]
fn the_other_commands_give_the_answers_of_the_file() {
    let scene = Scene::friends();
    let (url, actions) = (
        scene.honest(Habits {
            cap: Some(25),
            ..Habits::default()
        }),
        scene.path("update.ru"),
    );
    std::fs::write(
        &actions,
        "DELETE DATA { <http://example.org/e0> <http://example.org/name> '0' }",
    )
    .unwrap();
    for command in [
        &["compare", "-f", "json"][..],
        &["compare", "-f", "json", "--all"],
        &["models", "-f", "json", "--semantics", "greatest"],
        &[
            "explain", "-f", "json", "--shape", ":Person", "--node", ":e10",
        ],
        &["fragment", "-f", "nt"],
        &["validate", "-f", "json", "--details"],
        &["validate", "-f", "json", "--after", &actions, "--changes"],
    ] {
        let [store, file] = [&["--endpoint", &url][..], &[&scene.path("data.ttl")]]
            .map(|data| scene.run(&[command, data].concat(), &[]));
        assert!(
            file.status < 2 && file.stdout.contains("example.org/e"),
            "{command:?}: {}",
            file.stderr
        );
        assert_eq!(
            store.answer(),
            file.answer(),
            "{command:?}: {}",
            store.stderr
        );
    }
}
