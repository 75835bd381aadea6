//! SARIF as GitHub's code scanning needs it.

use crate::harness::{Folder, PEOPLE_NEED_NAMES};
use serde_json::Value;

fn run(folder: &Folder, arguments: &str) -> Value {
    folder
        .run(&format!("validate -f sarif {arguments}"))
        .exits(1)
        .json()["runs"][0]
        .clone()
}

#[test]
fn rules_and_results_have_the_required_fields() {
    let folder = Folder::new(
        ":S sh:targetNode :absent ; sh:class :C ; sh:message 'Use {this}' .",
        ":a :p 1 .",
    );
    let run = run(
        &folder,
        &format!(
            "-s shapes.ttl {}",
            folder.path("data.ttl").canonicalize().unwrap().display()
        ),
    );
    let (rule, result) = (&run["tool"]["driver"]["rules"][0], &run["results"][0]);
    for text in ["shortDescription", "fullDescription", "help"] {
        assert!(rule[text]["text"].is_string(), "{rule}");
    }
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "shapes.ttl");
    for bound in ["startLine", "startColumn", "endLine", "endColumn"] {
        assert!(place["region"][bound].is_u64(), "{place}");
    }
    assert_eq!(result["message"]["text"], ":absent: Use {{this}}");
    assert_eq!(result["ruleId"], rule["id"]);
}

#[test]
fn another_shape_or_prefix_changes_no_rule_id_and_no_fingerprint() {
    let folder = Folder::people();
    let identity = |arguments: &str| {
        let run = run(&folder, arguments);
        let result = run["results"].as_array().unwrap().last().unwrap();
        (
            result["ruleId"].clone(),
            result["partialFingerprints"]["primaryLocationLineHash"]
                .as_str()
                .unwrap()
                .to_owned(),
        )
    };
    let before = identity("-s shapes.ttl data.ttl");
    let other = "@prefix s: <http://www.w3.org/ns/shacl#> . :A s:targetNode :ann ; s:property [ s:path :x ; s:hasValue 1 ] .";
    folder.turtle("shapes.ttl", &format!("{other}\n{PEOPLE_NEED_NAMES}"));
    assert_eq!(identity("-s shapes.ttl data.ttl"), before);
}

#[test]
fn past_the_limit_the_least_severe_results_are_left_out() {
    let shapes = ":A sh:targetSubjectsOf :p ; sh:class :C ; sh:severity sh:Info . :B sh:targetNode :n1 ; sh:class :C .";
    let folder = Folder::new(
        shapes,
        &(0..25_001)
            .map(|n| format!(":n{n} :p 1 .\n"))
            .collect::<String>(),
    );
    let run = run(&folder, "-s shapes.ttl data.ttl");
    assert_eq!(run["results"].as_array().unwrap().len(), 25_000);
    assert_eq!(run["results"][0]["level"], "error");
    assert!(
        run["invocations"]
            .to_string()
            .contains("2 more results are left out")
    );
}
