//! Proves that the command line needs nothing but the library's public API.
//!
//! Its source is compiled here a second time, as a module of this test, which is a crate outside
//! the library. A use of anything private makes the test fail to build.

#[path = "../src/cli/mod.rs"]
mod cli;

use std::fs;

#[test]
fn the_command_line_runs_from_outside_the_library() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name: &str| directory.path().join(name).display().to_string();
    let shapes = path("shapes.kleene");
    let data = path("data.ttl");
    let report = path("report.json");
    fs::write(&shapes, "prefix : <urn:x:>  :s <- not :s ;  { :a } => :s ;").unwrap();
    fs::write(&data, "<urn:x:a> <urn:x:p> <urn:x:b> .").unwrap();

    let arguments = ["kleene", "validate", "--semantics", "wf", "-f", "json"];
    let files = ["-s", &shapes, &data, "-o", &report];
    let status = cli::run_command_line(arguments.into_iter().chain(files));

    assert_eq!(status, 1);
    let report: serde_json::Value = serde_json::from_slice(&fs::read(report).unwrap()).unwrap();
    assert_eq!(report["conforms"], false);
    assert_eq!(report["results"][0]["focus"], "<urn:x:a>");
}
