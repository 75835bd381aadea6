//! Terms and counts as stores write them.

use crate::harness::*;
use crate::store::{Habits, Reply};
use regex::{Captures, Regex};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

#[test]
fn members_beside_the_results_and_counts_of_any_type_are_taken() {
    let scene = Scene::friends();
    for datatype in ["int", "long", "nonNegativeInteger"] {
        let url = scene.serve(Habits::default(), move |_, _, reply| {
            let reply = edited(
                reply,
                r#"("total":\{[^}]*#)integer"#,
                &format!("${{1}}{datatype}"),
            );
            let reply = edited(reply, r"^\{", r#"{"meta":{"results":[]},"#);
            edited(reply, r"\}$", r#","metadata":{"httpRequests":0}}"#)
        });
        for way in WAYS {
            assert_eq!(scene.validate_by(way, &url).answer(), scene.expected());
        }
    }
}

#[test]
fn booleans_that_come_as_digits_are_read_as_the_shapes_spell_them() {
    let shapes = ":S sh:targetSubjectsOf :on ; sh:not [ sh:path :on ; sh:hasValue true ] .";
    let scene = Scene::new(shapes, ":a :on true . :b :on false .");
    let url = scene.serve(Habits::default(), |_, _, reply| {
        let reply = edited(reply, r#""true"(,"datatype":"[^"]*#boolean")"#, r#""1"$1"#);
        edited(reply, r#""false"(,"datatype":"[^"]*#boolean")"#, r#""0"$1"#)
    });
    for way in WAYS {
        let run = scene.validate_by(way, &url);
        assert_eq!((run.status, run.answer()), (1, scene.expected()));
    }
}

/// Writes the doubles of a reply with six digits.
fn rounded(mut reply: Reply) -> Reply {
    let double = Regex::new(&format!(r#""([^"]*)"(,"datatype":"{XSD}double")"#)).unwrap();
    let round =
        |found: &Captures| format!("\"{:.5e}\"{}", found[1].parse::<f64>().unwrap(), &found[2]);
    let body = double.replace_all(str::from_utf8(&reply.body).unwrap(), round);
    reply.body = body.into_owned().into();
    reply
}

fn near_the_limit() -> Scene {
    let shapes =
        ":S sh:targetSubjectsOf :size ; sh:property [ sh:path :size ; sh:maxInclusive 1 ] .";
    Scene::new(
        shapes,
        ":a :size 1.0000001e0 , 1.0000002e0 . :b :size 9.9999999e-1 .",
    )
}

#[test]
fn a_rounded_number_is_asked_for_exactly() {
    let scene = near_the_limit();
    let url = scene.serve(capped(20), |_, _, reply| rounded(reply));
    for way in WAYS {
        let run = scene.validate_by(way, &url);
        assert_eq!(
            (run.status, run.answer()),
            (1, scene.expected()),
            "{}",
            run.stderr
        );
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    }
}

#[test]
fn a_rounded_number_that_cannot_be_had_exactly_gets_a_warning() {
    let scene = near_the_limit();
    let url = scene.serve(Habits::default(), |_, request, honest| {
        if request.query.contains("STR(") {
            reply(400, &[], "unknown function")
        } else {
            rounded(honest)
        }
    });
    let stderr = scene.validate(&url).stderr;
    assert!(
        stderr.contains("warning: the store rounds the numbers"),
        "{stderr}"
    );
}

#[test]
fn a_malformed_iri_is_taken_and_never_written_into_a_query() {
    let scene = Scene::new(
        FRIENDS,
        ":odd a :Employee ; :name 3 . :e a :Employee ; :name 'e' .",
    );
    let url = scene.serve(Habits::default(), |_, request, reply| {
        assert!(!request.query.contains("a b"), "{}", request.query);
        edited(reply, "/odd", "/a b> }")
    });
    for way in WAYS {
        let run = scene.validate_by(way, &url);
        let results = run.json()["results"].clone();
        assert_eq!(
            results[0]["focus"],
            r"<http://example.org/a\u0020b\u003E\u0020\u007D>"
        );
        assert_eq!(results[0]["value"], format!("\"3\"^^<{XSD}integer>"));
        assert!(run.stderr.contains("1 malformed IRI"), "{}", run.stderr);
    }
}
