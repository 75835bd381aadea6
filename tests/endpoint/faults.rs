//! Whatever a store does, the answer is right or the exit status is 2.

use crate::harness::*;
use crate::store::{self, Habits, Reply};
use rayon::prelude::*;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

#[test]
fn a_busy_store_is_asked_again_when_it_says() {
    let (scene, times) = (Scene::friends(), Arc::new(Mutex::new(Vec::new())));
    let seen = times.clone();
    let url = scene.serve(Habits::default(), move |number, _, honest| {
        seen.lock().unwrap().push(Instant::now());
        let date = httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(2));
        match number {
            1 => reply(429, &[("Retry-After", "1")], "slow down"),
            3 => reply(503, &[("Retry-After", &date)], ""),
            5 | 6 => reply(503, &[], "<html>"),
            _ => honest,
        }
    });
    let run = scene.validate_with(&url, &["--endpoint-connections", "1"]);
    assert_eq!(run.answer(), scene.expected());
    let times = times.lock().unwrap();
    assert!(
        [1, 3]
            .iter()
            .all(|&number| times[number + 1] - times[number] >= Duration::from_secs(1))
    );
}

#[test]
fn retries_are_bounded_and_the_last_body_is_shown() {
    let page = "<html><title>Down</title><style>p { color: red }</style><p>Back at noon</p></html>";
    let scene = Scene::friends();
    let run = scene.validate(&store::serve(|_| reply(503, &[("Retry-After", "0")], page)));
    run.refuses("503 Service Unavailable: Down Back at noon; gave up after 6 attempts");
    assert_eq!(run.figure("requests"), 6);
    scene
        .validate(&store::serve(|_| {
            reply(429, &[("Retry-After", "86400")], "too many queries")
        }))
        .refuses("too many queries; it asks for a pause of 86400 s");
    let run = scene.validate(&store::serve(|_| reply(500, &[], "out of\nmemory")));
    run.refuses("500 Internal Server Error: out of memory");
    assert_eq!(run.figure("requests"), 1);
}

/// Keeps some hundredths of the body, under the whole length, under its own, or under none.
fn cut(mut reply: Reply, share: usize, framing: usize) -> Reply {
    let whole = ("Content-Length", reply.body.len().to_string());
    reply.body.truncate(reply.body.len() * share / 100);
    reply.headers.extend(
        [("Connection", "close".into()), whole]
            .into_iter()
            .take(framing),
    );
    reply
}

#[test]
fn a_body_that_is_cut_short_is_asked_for_again() {
    let scene = Scene::friends();
    let requests = scene
        .validate(&scene.honest(Habits::default()))
        .figure("requests");
    for (round, share) in [0, 10, 35, 50, 65, 90, 97, 99]
        .repeat(3)
        .into_iter()
        .enumerate()
    {
        let habits = Habits {
            speaks_xml: round >= 12,
            ..Habits::default()
        };
        let tamper = move |number, _: &_, reply| {
            if number == round % requests {
                cut(reply, share, round % 3)
            } else {
                reply
            }
        };
        let run = scene.validate(&scene.serve(habits, tamper));
        assert_eq!(
            run.answer(),
            scene.expected(),
            "round {round}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_body_that_is_always_cut_short_is_refused() {
    let scene = Scene::friends();
    let url = scene.serve(Habits::default(), |number, _, reply| {
        if number > 1 { cut(reply, 80, 1) } else { reply }
    });
    scene.validate(&url).refuses("cut short");
}

#[test]
fn an_answer_that_will_never_parse_is_not_asked_for_again_and_again() {
    let json = ("Content-Type", "application/sparql-results+json");
    for (body, cause, requests) in [
        (r#"{"results": {"bindings": [}}"#, "malformed", 1),
        (
            r#"{"results": {"bindings": []}} Query timed out"#,
            "malformed",
            1,
        ),
        (r#"{"results": {"bindings": ["#, "cut short, twice", 2),
    ] {
        let run = Scene::friends().validate(&store::serve(move |_| reply(200, &[json], body)));
        run.refuses(cause);
        assert_eq!(run.figure("requests"), requests);
    }
}

#[test]
fn xml_that_ends_between_two_rows_is_not_taken_for_the_whole() {
    let scene = Scene::friends();
    let url = scene.serve(
        Habits {
            speaks_xml: true,
            ..Habits::default()
        },
        |_, _, mut reply| {
            let text = String::from_utf8(reply.body.clone()).unwrap();
            reply.body.truncate(
                text.match_indices("<result>")
                    .nth(3)
                    .map_or(text.len(), |found| found.0),
            );
            reply
        },
    );
    let run = scene.validate(&url);
    assert!(
        run.status == 2 || run.answer() == scene.expected(),
        "{}",
        run.stdout
    );
}

#[test]
fn what_is_no_answer_is_refused_at_any_request() {
    let json = ("Content-Type", "application/sparql-results+json");
    let no_rows = r#"{"head": {"vars": []}, "results": {"bindings": []}}"#;
    let non_answers = [
        (
            ("Content-Type", "text/html"),
            "<html>Please log in</html>",
            "text/html",
        ),
        (json, no_rows, "the store "),
        (json, r#"{"head": {}, "boolean": true}"#, "a boolean"),
        (("X-SQL-State", "S1TAT"), "", "a partial answer"),
    ];
    let scene = Scene::friends();
    for way in WAYS {
        let honest = scene.validate_by(way, &scene.honest(Habits::default()));
        // The last request asks for rows past the end of an answer, and expects none.
        let requests = 0..honest.figure("requests") - 1;
        let cases = Vec::from_iter(requests.flat_map(|at| non_answers.map(|it| (at, it))));
        cases
            .into_par_iter()
            .for_each(|(at, (header, body, cause))| {
                let tamper = move |number, _: &_, honest| {
                    if number >= at {
                        reply(200, &[header], body)
                    } else {
                        honest
                    }
                };
                let url = scene.serve(Habits::default(), tamper);
                scene.validate_by(way, &url).refuses(cause);
            });
    }
}

#[test]
fn a_silent_store_times_out() {
    let url = store::serve(|_| {
        std::thread::sleep(Duration::from_secs(60));
        reply(500, &[], "")
    });
    let arguments = ["validate", "--endpoint", &url, "--endpoint-timeout", "0.2"];
    Scene::friends()
        .run(&arguments, &[])
        .refuses("did not answer in time");
}
