//! Running the binary on a store and on the same data in a file.

use crate::store::{self, Habits, Reply, Request};
use serde_json::Value;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

pub const PREFIXES: &str =
    "@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";

pub const FRIENDS: &str = ":Person sh:targetClass :Employee ;
  sh:property [ sh:path :name ; sh:minCount 1 ; sh:datatype xsd:string ] , [ sh:path :knows ; sh:node :Person ] .";

/// Employees who know each other in rings of three. One in ten has a number for a name.
pub fn employees(count: usize) -> String {
    let name = |i: usize| {
        if i % 10 == 9 {
            i.to_string()
        } else {
            format!("'{i}'")
        }
    };
    let employee = |i| {
        format!(
            ":e{i} a :Employee ; :name {} ; :knows :e{} .\n",
            name(i),
            i - i % 3 + (i + 1) % 3
        )
    };
    (0..count).map(employee).collect()
}

/// The two strategies that leave no choice.
pub const WAYS: [&str; 2] = ["push", "fetch"];

/// Enough triples of `:noise` that `auto` does not fetch them for a few targets.
pub fn noise() -> String {
    (0..12_000)
        .map(|i| format!(":n{i} :noise {i} .\n"))
        .collect()
}

pub fn capped(cap: usize) -> Habits {
    Habits {
        cap: Some(cap),
        ..Habits::default()
    }
}

pub fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set; see tests/endpoint/main.rs"))
}

/// Replaces each match of a regular expression in a text.
pub fn replaced(text: &str, pattern: &str, replacement: &str) -> String {
    let pattern = regex::Regex::new(pattern).unwrap();
    pattern.replace_all(text, replacement).into_owned()
}

/// Does the same in the body of a reply.
pub fn edited(reply: Reply, pattern: &str, replacement: &str) -> Reply {
    let body = replaced(str::from_utf8(&reply.body).unwrap(), pattern, replacement).into();
    Reply { body, ..reply }
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn kleene(arguments: &[&str], environment: &[(&str, &str)]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kleene"));
    for name in ["TOKEN", "USER", "PASSWORD"] {
        command.env_remove(format!("KLEENE_ENDPOINT_{name}"));
    }
    let output = command
        .args(arguments)
        .envs(environment.iter().copied())
        .output()
        .unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run {
        status: output.status.code().unwrap(),
        stdout,
        stderr,
    }
}

impl Run {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert!(self.status < 2, "{}", self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// The exit status and the lines of the output, sorted and without the labels of blank nodes.
    pub fn answer(&self) -> (i32, Vec<String>) {
        let blank = regex::Regex::new(r"_:[\w-]+").unwrap();
        let mut lines = Vec::from_iter(self.stdout.lines().map(|line| {
            blank
                .replace_all(line.trim_end_matches(','), "_:")
                .into_owned()
        }));
        lines.sort();
        (self.status, lines)
    }

    #[track_caller]
    pub fn refuses(&self, cause: &str) {
        assert_eq!((self.status, &*self.stdout), (2, ""), "{}", self.stderr);
        assert!(self.stderr.contains(cause), "{}", self.stderr);
    }

    /// The one note that says which way was taken.
    #[track_caller]
    pub fn note(&self) -> &str {
        let notes = self
            .stderr
            .lines()
            .filter_map(|line| line.strip_prefix("note: "));
        let notes = Vec::from_iter(notes.filter(|note| note.contains("the store")));
        assert_eq!(notes.len(), 1, "{}", self.stderr);
        notes[0]
    }

    /// A figure of `--timings`.
    pub fn figure(&self, name: &str) -> usize {
        let line = self
            .stderr
            .lines()
            .find_map(|line| line.strip_prefix(&format!("timing: {name}")));
        line.unwrap().trim().parse().unwrap()
    }
}

/// Shapes and data in files.
pub struct Scene {
    folder: tempfile::TempDir,
    pub turtle: String,
}

impl Scene {
    pub fn new(shapes: &str, data: &str) -> Scene {
        let scene = Scene {
            folder: tempfile::tempdir().unwrap(),
            turtle: [PREFIXES, data].concat(),
        };
        std::fs::write(scene.path("shapes.ttl"), [PREFIXES, shapes].concat()).unwrap();
        std::fs::write(scene.path("data.ttl"), &scene.turtle).unwrap();
        scene
    }

    pub fn friends() -> Scene {
        Scene::new(FRIENDS, &employees(30))
    }

    pub fn path(&self, file: &str) -> String {
        self.folder.path().join(file).display().to_string()
    }

    pub fn run(&self, arguments: &[&str], environment: &[(&str, &str)]) -> Run {
        kleene(
            &[arguments, &["-s", &self.path("shapes.ttl")]].concat(),
            environment,
        )
    }

    /// Validates with the default strategy, which on so little data is to fetch.
    pub fn validate(&self, url: &str) -> Run {
        self.validate_with(url, &[])
    }

    pub fn validate_by(&self, strategy: &str, url: &str) -> Run {
        self.validate_with(url, &["--endpoint-strategy", strategy])
    }

    pub fn validate_with(&self, url: &str, more: &[&str]) -> Run {
        let usual = ["validate", "-f", "json", "--timings", "--endpoint", url];
        self.run(&[&usual, more].concat(), &[])
    }

    pub fn expected(&self) -> (i32, Vec<String>) {
        self.run(&["validate", "-f", "json", &self.path("data.ttl")], &[])
            .answer()
    }

    /// A store with the data. `tamper` gets the number of each request, from 0, and the honest reply.
    pub fn serve(
        &self,
        habits: Habits,
        tamper: impl Fn(usize, &Request, Reply) -> Reply + Send + Sync + 'static,
    ) -> String {
        let (data, count) = (store::dataset(&self.turtle), AtomicUsize::new(0));
        store::serve(move |request| {
            tamper(
                count.fetch_add(1, Ordering::Relaxed),
                request,
                habits.answer(&data, request),
            )
        })
    }

    /// A store with the data that answers, in place of each query, the one that `misread` makes of it.
    pub fn misreading(
        &self,
        habits: Habits,
        misread: impl Fn(&str) -> String + Send + Sync + 'static,
    ) -> String {
        let data = store::dataset(&self.turtle);
        store::serve(move |request| {
            let (head, query) = (request.head.clone(), misread(&request.query));
            habits.answer(&data, &Request { head, query })
        })
    }

    pub fn honest(&self, habits: Habits) -> String {
        self.serve(habits, |_, _, reply| reply)
    }
}

pub fn reply(status: u16, headers: &[(&'static str, &str)], body: &str) -> Reply {
    Reply {
        status,
        headers: headers
            .iter()
            .map(|&(name, value)| (name, value.into()))
            .collect(),
        body: body.into(),
    }
}
