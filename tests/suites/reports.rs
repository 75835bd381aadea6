//! Small inputs modelled on faults of other validators, and on places where a standard is easily misread.

use crate::harness::{Outcome, check_all, entries, file_name, kleene_in, read_json, same, sorted};
use serde_json::Value;

fn strings(list: &Value) -> Vec<&str> {
    list.as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
        .collect()
}

fn check(folder: &String) -> Outcome {
    let expected = read_json(&format!("{folder}/expect.json"));
    let files = entries(folder);
    let data = files
        .iter()
        .map(|path| file_name(path))
        .filter(|name| name.starts_with("data."));
    let mut arguments = vec!["validate", "-s", "shapes.ttl"];
    arguments.extend(data.chain(strings(&expected["args"])));
    let run_as = |format: &str| kleene_in(folder, &[&arguments[..], &["-f", format]].concat());

    let run = run_as("json");
    for (key, is_wanted) in [("warns", true), ("never_warns", false)] {
        for text in strings(&expected[key]) {
            same(
                &format!("{text:?} in {:?}", run.stderr),
                run.stderr.contains(text),
                is_wanted,
            )?;
        }
    }
    if let Some(status) = expected["exit"].as_i64() {
        return same("exit status", run.status, Some(status as i32));
    }
    let report = run.json()?;
    same("conforms", &report["conforms"], &expected["conforms"])?;
    run.exits_as(expected["conforms"] == true)?;
    let results = report["results"].as_array().into_iter().flatten();
    let mut focus = sorted(
        results.filter_map(|result| Some(result["focus"].as_str()?.trim_matches(['<', '>']))),
    );
    focus.dedup();
    same("focus nodes", focus, strings(&expected["focus"]))?;
    let has = |text: &str| {
        same(
            &format!("{text:?} in the report"),
            run_as("turtle").answer()?.contains(text),
            true,
        )
    };
    strings(&expected["report_has"])
        .into_iter()
        .try_for_each(has)
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn faults_that_people_reported() {
    check_all(&entries("cases/reports"), 29, check);
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn readings_of_the_standards() {
    check_all(&entries("cases/standards"), 33, check);
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn rules_functions_and_annotations() {
    check_all(&entries("cases/advanced"), 6, check);
}
