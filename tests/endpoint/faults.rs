//! Whatever a store does, the answer is right or the exit status is 2.

use crate::harness::*;
use crate::store::{self, Habits, Reply};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

fn capped(cap: usize) -> Habits {
    Habits {
        cap: Some(cap),
        ..Habits::default()
    }
}

#[test]
fn capped_answers_are_paged() {
    let scene = Scene::friends();
    let whole = scene.validate(&scene.honest(Habits::default()));
    assert_eq!((whole.answer(), whole.status), (scene.expected(), 1));
    for (cap, is_unordered, speaks_xml) in [
        (1, false, false),
        (2, true, true),
        (7, true, false),
        (30, false, true),
    ] {
        let run = scene.validate(&scene.honest(Habits {
            cap: Some(cap),
            is_unordered,
            speaks_xml,
        }));
        assert_eq!(run.answer(), scene.expected(), "{cap}: {}", run.stderr);
        assert!(run.figure("requests") > whole.figure("requests"));
    }
}

#[test]
fn a_store_that_cannot_be_paged_is_refused() {
    let scene = Scene::friends();
    scene
        .validate(&scene.honest(capped(0)))
        .refuses("no row for a COUNT");
    let data = store::dataset(&scene.turtle);
    let ignores_offsets = store::serve(move |request| {
        let query = regex::Regex::new(r"OFFSET \d+")
            .unwrap()
            .replace(&request.query, "")
            .into_owned();
        capped(5).answer(
            &data,
            &store::Request {
                query,
                head: request.head.clone(),
            },
        )
    });
    scene
        .validate(&ignores_offsets)
        .refuses("counts 30 rows and gives");
}

#[test]
fn blank_nodes_come_in_one_answer_or_not_at_all() {
    let blanks =
        "_:a a :Employee ; :name 'a' ; :knows _:b . _:b :name 'b' ; :knows _:c . _:c :name 3 .
        _:d a :Employee ; :name 'd' ; :knows :e0 , _:d . :e3 :knows _:b . :e6 :knows _:d .";
    let scene = Scene::new(FRIENDS, &(employees(60) + blanks));
    for habits in [
        Habits::default(),
        Habits {
            is_unordered: true,
            ..capped(20)
        },
    ] {
        assert_eq!(
            scene.validate(&scene.honest(habits)).answer(),
            scene.expected()
        );
    }
    scene
        .validate(&scene.honest(capped(5)))
        .refuses("blank nodes must come in one answer");
}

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
    assert_eq!(scene.validate(&url).answer(), scene.expected());
    let times = times.lock().unwrap();
    assert!(
        [1, 3]
            .iter()
            .all(|&number| times[number + 1] - times[number] >= Duration::from_secs(1))
    );
}

#[test]
fn retries_are_bounded() {
    let scene = Scene::friends();
    let run = scene.validate(&store::serve(|_| reply(503, &[("Retry-After", "0")], "")));
    run.refuses("503 Service Unavailable; gave up after 6 attempts");
    assert_eq!(run.figure("requests"), 6);
    scene
        .validate(&store::serve(|_| {
            reply(429, &[("Retry-After", "86400")], "")
        }))
        .refuses("a pause of 86400 s");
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
    let (scene, json) = (
        Scene::friends(),
        ("Content-Type", "application/sparql-results+json"),
    );
    for at in 0..scene
        .validate(&scene.honest(Habits::default()))
        .figure("requests")
    {
        let refuses = |header: (&'static str, &'static str), body: &'static str, cause: &str| {
            let tamper = move |number, _: &_, honest| {
                if number >= at {
                    reply(200, &[header], body)
                } else {
                    honest
                }
            };
            scene
                .validate(&scene.serve(Habits::default(), tamper))
                .refuses(cause);
        };
        refuses(
            ("Content-Type", "text/html"),
            "<html><body>Please log in</body></html>",
            "text/html",
        );
        refuses(
            json,
            r#"{"head": {"vars": []}, "results": {"bindings": []}}"#,
            "no row for a COUNT",
        );
        refuses(json, r#"{"head": {}, "boolean": true}"#, "a boolean");
        refuses(("X-SQL-State", "S1TAT"), "", "a partial answer");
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
