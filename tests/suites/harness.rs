//! Finding the material, running the binary, and checking many cases at once.

use rayon::prelude::*;
use serde_json::Value;
use std::fmt::Debug;
use std::path::Path;
use std::process::Command;

/// `Err` says how a case went wrong.
pub type Outcome<T = ()> = Result<T, String>;

pub fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set; see tests/suites/main.rs"))
}

/// The absolute path of a file or directory of the material.
pub fn shared(path: &str) -> String {
    let path = Path::new(&variable("KLEENE_SHARED")).join(path);
    path.canonicalize()
        .unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
        .display()
        .to_string()
}

/// The paths of a directory's entries, in order.
pub fn entries(directory: &str) -> Vec<String> {
    let entries = std::fs::read_dir(shared(directory)).unwrap();
    sorted(entries.map(|entry| entry.unwrap().path().display().to_string()))
}

/// The paths of the files at any depth in a directory whose names end as given, in order.
pub fn files_below(directory: &str, ending: &str) -> Vec<String> {
    let of_entry = |path: String| {
        if Path::new(&path).is_dir() {
            files_below(&path, ending)
        } else {
            Vec::from_iter(path.ends_with(ending).then_some(path))
        }
    };
    entries(directory).into_iter().flat_map(of_entry).collect()
}

/// Writes a file that a test needs beside the material, and returns its path.
pub fn scratch_file(name: &str, text: &str) -> String {
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, text).unwrap();
    path
}

pub fn file_name(path: &str) -> &str {
    Path::new(path).file_name().unwrap().to_str().unwrap()
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

pub fn read_json(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn kleene(arguments: &[&str]) -> Run {
    kleene_in(".", arguments)
}

pub fn kleene_in(directory: &str, arguments: &[&str]) -> Run {
    let output = Command::new(env!("CARGO_BIN_EXE_kleene"))
        .current_dir(directory)
        .args(arguments)
        .output()
        .unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run {
        status: output.status.code(),
        stdout,
        stderr,
    }
}

impl Run {
    /// Standard output of a run that gave an answer.
    pub fn answer(&self) -> Outcome<&str> {
        match self.status {
            Some(0 | 1) => Ok(&self.stdout),
            status => Err(format!("exit status {status:?}: {}", self.stderr)),
        }
    }

    pub fn json(&self) -> Outcome<Value> {
        serde_json::from_str(self.answer()?).map_err(|cause| format!("{cause} in {}", self.stdout))
    }

    pub fn exits_as(&self, conforms: bool) -> Outcome {
        same("exit status", self.status, Some(i32::from(!conforms)))
    }
}

pub fn same<T: PartialEq + Debug>(what: &str, found: T, expected: T) -> Outcome {
    if found == expected {
        Ok(())
    } else {
        Err(format!("{what}: found {found:?}, expected {expected:?}"))
    }
}

/// Compares two lists as multisets, and shows only what differs.
pub fn same_items<T: PartialEq + Debug>(what: &str, found: Vec<T>, expected: Vec<T>) -> Outcome {
    match difference(found, expected) {
        (extra, missing) if extra.is_empty() && missing.is_empty() => Ok(()),
        (extra, missing) => Err(format!("{what}: extra {extra:#?}, missing {missing:#?}")),
    }
}

/// What only the first multiset has, and what only the second has.
pub fn difference<T: PartialEq>(mut first: Vec<T>, mut second: Vec<T>) -> (Vec<T>, Vec<T>) {
    first.retain(|item| {
        second
            .iter()
            .position(|other| other == item)
            .map(|at| second.remove(at))
            .is_none()
    });
    (first, second)
}

/// Checks every case and reports all that fail. `count` guards against material that has gone missing.
pub fn check_all<T: AsRef<str> + Sync>(
    cases: &[T],
    count: usize,
    check: impl Fn(&T) -> Outcome + Sync,
) {
    assert_eq!(cases.len(), count, "the number of cases");
    let failure = |case: &T| {
        check(case)
            .err()
            .map(|cause| format!("{}: {cause}", case.as_ref()))
    };
    let failures: Vec<String> = cases.par_iter().filter_map(failure).collect();
    assert!(
        failures.is_empty(),
        "{} of {count} cases fail:\n\n{}",
        failures.len(),
        failures.join("\n\n")
    );
}
