//! Brick's rules and shapes on real building models, against what pyshifty computes.

use crate::harness::{
    Outcome, check_all, entries, file_name, kleene, read_json, same, shared, sorted,
};

fn check(model: &str) -> Outcome {
    let expected = &read_json(&shared("suites/brick/expected.json"))[file_name(model)];
    let ontology = shared("suites/brick/ontology");
    let run =
        |command: &[&str]| kleene(&[command, &["-s", &ontology, "-e", &ontology, model]].concat());

    let inferred = run(&["infer", "-f", "nt"]).answer()?.lines().count();
    same("inferred triples", &inferred.into(), &expected["inferred"])?;

    let report = run(&["validate", "-a", "-f", "json"]).json()?;
    same("conforms", &report["conforms"], &expected["conforms"])?;
    let focus_nodes = |severity: &str| {
        let results = report["results"].as_array().unwrap().iter();
        let with_severity =
            results.filter(|result| result["severity"].as_str().unwrap().ends_with(severity));
        sorted(
            with_severity.map(|result| result["focus"].as_str().unwrap().trim_matches(['<', '>'])),
        )
    };
    let mut violating = focus_nodes("#Violation>");
    same(
        "violations",
        &violating.len().into(),
        &expected["violations"],
    )?;
    same(
        "warnings",
        &focus_nodes("#Warning>").len().into(),
        &expected["warnings"],
    )?;
    violating.dedup();
    same("focus nodes", &violating.into(), &expected["focus"])
}

#[test]
#[ignore = "needs Brick in KLEENE_SHARED"]
fn building_models() {
    check_all(&entries("suites/brick/models"), 6, |model| check(model));
}
