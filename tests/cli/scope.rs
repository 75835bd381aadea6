//! The flags that narrow or soften validation.

use crate::harness::Folder;

fn folder() -> Folder {
    let shapes = ":Error sh:targetNode :a, :b ; sh:class :C .
        :Warning sh:targetNode :b, :c ; sh:class :C ; sh:severity sh:Warning .
        :Info sh:targetNode :d ; sh:class :C ; sh:severity sh:Info .";
    Folder::new(shapes, ":e a :C .")
}

#[test]
fn allowed_severities_are_reported_but_conform() {
    for (node, statuses) in [(":a", [1, 1, 1]), (":c", [1, 1, 0]), (":d", [1, 0, 0])] {
        for (flag, status) in ["", "--allow-info", "--allow-warnings"]
            .into_iter()
            .zip(statuses)
        {
            let run = folder().validate(&format!("-f json --focus {node} {flag}"));
            assert_eq!(run.exits(status).column("focus"), [node]);
            assert_eq!(run.json()["conforms"], status == 0);
        }
    }
}

#[test]
fn an_allowed_warning_is_reported_beside_a_violation_in_every_setting() {
    let shapes = ":A sh:targetNode :a ; sh:class :C ; sh:severity sh:Warning .
        :B sh:targetNode :b ; sh:property [ sh:path :p ; sh:minCount 1 ; sh:node :B ] .";
    let folder = Folder::new(shapes, ":b :p :c .");
    for semantics in kleene::Semantics::ALL {
        for mode in ["brave", "cautious"] {
            let setting = format!("--semantics {} --mode {mode}", semantics.name());
            folder
                .check(&format!("data.ttl --allow-warnings {setting}"))
                .fails_at(&[":a", ":b"]);
        }
    }
}

#[test]
fn a_warning_inside_a_violation_still_fails_it() {
    let shapes = ":S sh:targetNode :a ; sh:node [ sh:class :C ; sh:severity sh:Warning ] .";
    Folder::new(shapes, ":a :p 1 .")
        .check("data.ttl --allow-warnings")
        .fails_at(&[":a"]);
}

#[test]
fn focus_and_shape_narrow_the_targets() {
    let folder = folder();
    folder
        .check("data.ttl --focus :b --focus http://example.org/d")
        .fails_at(&[":b", ":b", ":d"]);
    folder
        .check("data.ttl --shape :Warning --shape <http://example.org/Info>")
        .fails_at(&[":b", ":c", ":d"]);
}

#[test]
fn focus_and_shape_together_ignore_the_targets() {
    folder()
        .check("data.ttl --shape :Info --focus :a --focus :e")
        .fails_at(&[":a"]);
}

#[test]
fn a_mistyped_shape_or_node_does_not_pass_in_silence() {
    folder().validate("--shape :Eror").refuses(":Eror");
    folder().validate("--focus ex:a").refuses("ex:a");
    folder()
        .validate("--focus :nobody")
        .says("nothing was checked");
}

#[test]
fn max_results_cuts_the_list_and_not_the_verdict() {
    assert_eq!(
        folder()
            .check("data.ttl --max-results 2")
            .exits(1)
            .column("focus")
            .len(),
        2
    );
    assert_eq!(
        folder()
            .check("data.ttl --max-results 0")
            .column("focus")
            .len(),
        5
    );
    folder().validate("--max-results 2").prints("3 more");
    let shapes = ":A sh:targetNode :a, :b ; sh:class :C ; sh:severity sh:Warning . :Z sh:targetNode :z ; sh:class :C .";
    Folder::new(shapes, ":e a :C .")
        .validate("--max-results 1 --allow-warnings")
        .exits(1);
}
