//! The W3C's tests of the SHACL Compact Syntax: each file must stand for the graph beside it.

use crate::harness::{Outcome, check_all, files_below, kleene, scratch_file};
use crate::rdf;

/// The base that the expected graphs were made with.
const BASE: &str = "urn:x-base:default";

fn check(file: &str, no_actions: &str) -> Outcome {
    let run = kleene(&["apply", no_actions, file, "--base", BASE, "-f", "nt"]);
    let expected = rdf::read(&file.replace(".shaclc", ".ttl"));
    rdf::isomorphic("graph", rdf::parse(run.answer()?), expected)
}

#[test]
#[ignore = "needs the W3C's tests in KLEENE_SHARED"]
fn each_file_stands_for_its_graph() {
    let no_actions = scratch_file("none.actions", "");
    check_all(
        &files_below("suites/shacl-compact", ".shaclc"),
        32,
        |file| check(file, &no_actions),
    );
}
