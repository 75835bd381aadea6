//! A real Virtuoso with Debian's settings, which cut an answer at 10,000 rows.

use crate::harness::*;
use crate::store::{self, Request};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// A server on loopback that holds the triples of one file.
struct Virtuoso {
    server: Child,
    url: String,
}

impl Virtuoso {
    fn serving(file: &str) -> Virtuoso {
        let script = variable("KLEENE_SHARED") + "/stores/stores.py";
        let mut command = Command::new(variable("KLEENE_PYTHON"));
        command.args([&script, "serve", "virtuoso", file]);
        let server = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut store = Virtuoso {
            server,
            url: String::new(),
        };
        let mut lines = BufReader::new(store.server.stdout.take().unwrap()).lines();
        store.url = lines.next().expect("Virtuoso starts").unwrap();
        store
    }
}

impl Drop for Virtuoso {
    /// The script stops Virtuoso only if it gets a signal that it can catch.
    fn drop(&mut self) {
        let _ = Command::new("sh")
            .args(["-c", &format!("kill {}", self.server.id())])
            .status();
        let _ = self.server.wait();
    }
}

#[test]
#[ignore = "needs KLEENE_SHARED, KLEENE_PYTHON and Virtuoso"]
fn two_hundred_thousand_triples_give_the_answers_of_their_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = |file: &str| folder.path().join(file).display().to_string();
    for name in ["people", "friends"] {
        let mut generate = Command::new(variable("KLEENE_PYTHON"));
        let script = variable("KLEENE_SHARED") + "/bench/workloads.py";
        assert!(
            generate
                .args([&script, name, "200000", &path(name)])
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    // The two differ only in their shapes.
    let data = path("people/data.nt");
    assert!(std::fs::read(&data).unwrap() == std::fs::read(path("friends/data.nt")).unwrap());
    let store = Virtuoso::serving(&data);
    for shapes in [path("people/shapes.ttl"), path("friends/shapes.ttl")] {
        let validate = |data: &[&str]| {
            kleene(
                &[&["validate", "-f", "json", "-s", &shapes], data].concat(),
                &[],
            )
        };
        let run = validate(&["--endpoint", &store.url]);
        assert_eq!(run.status, 1, "{}", run.stderr);
        assert!(run.answer() == validate(&[&data]).answer());
    }
}

#[test]
#[ignore = "needs KLEENE_SHARED, KLEENE_PYTHON and Virtuoso"]
fn rounded_numbers_booleans_and_many_blank_nodes_give_the_answers_of_their_file() {
    let shapes = ":Size sh:targetSubjectsOf :size ; sh:property [ sh:path :size ; sh:maxInclusive 0.3e0 ] .
        :On sh:targetSubjectsOf :on ; sh:property [ sh:path :on ; sh:in ( false ) ] .
        :Owner sh:targetSubjectsOf :has ; sh:property [ sh:path ( :has :noise ) ; sh:minExclusive 0 ] .";
    let mut data = ":a :size 3.0000000000000004e-1 . :b :size 3.000001e-1 . :c :size 2.9999999e-1 .
        :a :on true . :b :on false ."
        .to_owned();
    data.extend((0..12_000).map(|i| format!(":n{i} :has [ :noise {} ] .\n", i % 1000)));
    let scene = Scene::new(shapes, &data);
    let store = Virtuoso::serving(&scene.path("data.ttl"));
    let run = scene.validate(&store.url);
    assert_eq!(run.json()["results"].as_array().unwrap().len(), 2 + 1 + 12);
    assert_eq!(run.answer(), scene.expected());

    // For a single target, pushing would be less work.
    let scene = Scene::new(
        ":S sh:targetNode :n0 ; sh:property [ sh:path :has ; sh:maxCount 0 ] .",
        &data,
    );
    let run = scene.validate(&store.url);
    assert_eq!(run.answer(), scene.expected());
    assert!(
        run.note().starts_with("fetching") && run.note().contains("probe"),
        "{}",
        run.stderr
    );
}

#[test]
#[ignore = "needs KLEENE_SHARED, KLEENE_PYTHON and Virtuoso"]
fn sorted_pages_bring_all_the_rows() {
    let shapes = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:nodeKind sh:IRI ] .";
    let objects =
        |i| format!(":n{i} :p :o , {i} , 'a' , 'a'@en , 'b'^^:type , '2020-01-01'^^xsd:date .\n");
    let scene = Scene::new(shapes, &String::from_iter((0..2_000).map(objects)));
    let virtuoso = Virtuoso::serving(&scene.path("data.ttl"));
    let url = virtuoso.url.clone();
    let without_offsets = move |request: &Request| {
        if request.query.contains("OFFSET") {
            return reply(400, &[], "no offsets");
        }
        let json = "application/sparql-results+json";
        let post = ureq::post(&url).header("Accept", json);
        let mut response = post.send_form([("query", &request.query)]).unwrap();
        let body = response.body_mut().read_to_string().unwrap();
        reply(200, &[("Content-Type", json)], &body)
    };
    let run = scene.validate_by("fetch", &store::serve(without_offsets));
    assert!(run.answer() == scene.expected(), "{}", run.stderr);
}
