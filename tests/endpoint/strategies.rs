//! Which way is taken, and how many requests are under way.

use crate::harness::*;
use crate::store::Habits;
use kleene::{Endpoint, EndpointStrategy, Monitor, Options, Schema};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// A shape that reads `:noise`, at these targets.
fn noisy(targets: &str) -> Scene {
    let shapes = format!(":S {targets} ; sh:property [ sh:path :noise ; sh:minExclusive 0 ] .");
    Scene::new(&shapes, &noise())
}

#[test]
fn auto_chooses_by_the_counts_and_says_so() {
    for (scene, expected) in [
        (
            Scene::friends(),
            "fetching the triples of 4 predicates from the store, because that is less work, \
             at no more than 90 triples",
        ),
        (
            noisy("sh:targetSubjectsOf :noise"),
            "fetching the triples of 1 predicate from the store, because that is less work, \
             at no more than 12000 triples",
        ),
        (
            noisy("sh:targetNode :n0 , :n1"),
            "pushed the checks to the store, because that is less work by its counts and it got \
             every probe right",
        ),
    ] {
        let run = scene.validate(&scene.honest(Habits::default()));
        assert_eq!((run.note(), run.answer()), (expected, scene.expected()));
    }
}

#[test]
fn fetching_asks_only_for_plain_triples_of_the_predicates_that_are_read() {
    let scene = Scene::new(FRIENDS, &(employees(30) + &noise()));
    let url = scene.serve(capped(20), |_, request, honest| {
        let query = &request.query;
        let rest = replaced(
            query,
            r"<[^>]*>|\?\w+|\d+|\W|SELECT|WHERE|COUNT|AS|LIMIT|OFFSET",
            "",
        );
        // The one other query asks how a long number is written.
        assert!(
            rest.is_empty() || query.contains("1.2345678901234567"),
            "{query}"
        );
        honest
    });
    let run = scene.validate_by("fetch", &url);
    assert_eq!(run.answer(), scene.expected());
    assert!(run.figure("rows received") < 200, "{}", run.stderr);
}

#[test]
fn auto_fetches_if_the_store_refuses_a_pushed_query_and_push_does_not() {
    let scene = noisy("sh:targetNode :n0");
    let url = scene.serve(Habits::default(), |_, request, honest| {
        if request.query.contains("?node") && request.query.contains("EXISTS") {
            reply(500, &[], "SP031: SPARQL compiler: Internal error")
        } else {
            honest
        }
    });
    let run = scene.validate(&url);
    assert_eq!(run.answer(), scene.expected());
    assert!(run.note().starts_with("fetching") && run.note().ends_with("Internal error"));
    scene
        .validate_by("push", &url)
        .refuses("Internal error; --endpoint-strategy fetch");
}

#[test]
fn a_store_that_turns_the_client_away_is_not_asked_in_another_way() {
    let scene = noisy("sh:targetNode :n0");
    let url = scene.serve(Habits::default(), |_, request, honest| {
        if request.query.contains("EXISTS") {
            reply(429, &[("Retry-After", "3600")], "")
        } else {
            honest
        }
    });
    scene.validate(&url).refuses("429");
}

#[test]
fn requests_run_side_by_side_within_the_limit() {
    let scene = Scene::friends();
    for limit in [1, 3] {
        let counts = Arc::new([AtomicUsize::new(0), AtomicUsize::new(0)]);
        let seen = counts.clone();
        let url = scene.serve(capped(4), move |_, _, honest| {
            let [under_way, most] = &*seen;
            most.fetch_max(under_way.fetch_add(1, SeqCst) + 1, SeqCst);
            std::thread::sleep(Duration::from_millis(30));
            under_way.fetch_sub(1, SeqCst);
            honest
        });
        let run = scene.validate_with(&url, &["--endpoint-connections", &limit.to_string()]);
        assert_eq!(run.answer(), scene.expected());
        assert_eq!(counts[1].load(SeqCst), limit);
    }
}

#[test]
fn the_output_is_the_same_for_any_number_of_connections() {
    let blanks = "[] a :Employee ; :knows [ :name 1 ] , [ :name 2 ; :knows :e1 ] .";
    let scene = Scene::new(FRIENDS, &(employees(60) + blanks));
    let url = scene.honest(capped(16));
    for way in WAYS {
        let output = |connections| {
            let flags = [
                "--endpoint-strategy",
                way,
                "--endpoint-connections",
                connections,
            ];
            scene.validate_with(&url, &flags).stdout
        };
        assert!(
            output("1").contains("_:b1") && output("1") == output("8"),
            "{way}"
        );
    }
}

#[test]
fn the_library_takes_a_strategy_and_gives_its_note() {
    let scene = Scene::friends();
    let schema = Schema::read([scene.path("shapes.ttl").as_str()]).unwrap();
    let endpoint = Endpoint::new(&scene.honest(Habits::default())).unwrap();
    let monitor = Monitor::new();
    for strategy in [EndpointStrategy::Push, EndpointStrategy::Fetch] {
        let endpoint = endpoint.clone().strategy(strategy);
        let report = schema
            .validate(&endpoint, &Options::new().monitor(&monitor))
            .unwrap();
        assert!(!report.conforms() && report.warnings().is_empty());
    }
    let first_words = monitor
        .notes()
        .into_iter()
        .map(|note| replaced(&note, " .*", ""));
    assert_eq!(Vec::from_iter(first_words), ["pushed", "fetching"]);
}
