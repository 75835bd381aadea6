//! Small schemas whose answers under all eight semantics were computed by brute force.

use crate::harness::{Outcome, check_all, entries, kleene, read_json, same, same_items};
use kleene::Graph;
use serde_json::{Map, Value};
use std::collections::HashSet;

/// No case needs a larger graph, and a few would take long to show that there is none.
const MAX_SEARCHED_NODES: usize = 4;

struct Case {
    shapes: String,
    data: String,
    expected: Value,
}

fn for_each_case(check: impl Fn(Case) -> Outcome + Sync) {
    let folders = [entries("cases/papers"), entries("cases/recursion")].concat();
    check_all(&folders, 12 + 160, |folder| {
        let [shapes, data, expected] =
            ["shapes.ttl", "data.ttl", "expected.json"].map(|f| format!("{folder}/{f}"));
        check(Case {
            shapes,
            data,
            expected: read_json(&expected),
        })
    });
}

fn items(list: &Value) -> Vec<Value> {
    list.as_array().expect("a list").clone()
}

impl Case {
    fn json(&self, arguments: &[&str]) -> Outcome<Value> {
        kleene(&[arguments, &["-f", "json", "-s", &self.shapes, &self.data]].concat()).json()
    }

    /// The expected answers under a key, of which there must be `count`.
    fn answers(&self, key: &str, count: usize) -> &Map<String, Value> {
        self.expected[key]
            .as_object()
            .filter(|answers| answers.len() == count)
            .expect(key)
    }

    fn compare(&self) -> Outcome {
        let found = self.json(&["compare", "--all", "--semantics", "all"])?;
        same("verdicts", &found["verdicts"], &self.expected["verdicts"])?;
        same_items("rows", items(&found["rows"]), items(&self.expected["rows"]))
    }

    fn count_models(&self) -> Outcome {
        self.answers("model_count", 8)
            .iter()
            .try_for_each(|(semantics, count)| {
                let found = self.json(&["models", "--limit", "0", "--semantics", semantics])?;
                same("complete", &found["complete"], &true.into())?;
                same(
                    &format!("{semantics} models"),
                    &items(&found["models"]).len().into(),
                    count,
                )
            })
    }

    /// Each pair that the case's data separates must get a graph with no more nodes.
    fn separate(&self) -> Outcome {
        let data = Graph::read([&self.data]).unwrap();
        let nodes = data.triples().flat_map(|it| [it.subject.into(), it.object]);
        let bound = nodes.collect::<HashSet<_>>().len().min(MAX_SEARCHED_NODES);
        let flags = format!("compare -f json --semantics all --max-nodes {bound} -s");
        let arguments: Vec<&str> = flags.split(' ').chain([self.shapes.as_str()]).collect();
        let pairs = items(&kleene(&arguments).json()?["pairs"]);
        same("pairs", pairs.len(), 64)?;
        let verdict = |validation: &Value| {
            let (semantics, mode) = validation.as_str().unwrap().split_once(':').unwrap();
            self.expected["verdicts"][semantics][mode]
                .as_bool()
                .unwrap()
        };
        let is_separated = |it: &&Value| verdict(&it["between"][0]) != verdict(&it["between"][1]);
        let mut separated = pairs.iter().filter(is_separated);
        separated.try_for_each(|it| same(&it.to_string(), &it["outcome"], &"found".into()))
    }

    fn analyze(&self) -> Outcome {
        let found = kleene(&["analyze", "-f", "json", "-s", &self.shapes]).json()?;
        self.answers("analysis", 4)
            .iter()
            .try_for_each(|(class, expected)| same(class, &found[class], expected))
    }
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn verdicts_and_rows() {
    for_each_case(|case| case.compare());
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn model_counts() {
    for_each_case(|case| case.count_models());
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn analysis() {
    for_each_case(|case| case.analyze());
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn separating_graphs() {
    for_each_case(|case| case.separate());
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn validate_gives_the_same_verdicts() {
    for_each_case(
        |Case {
             shapes,
             data,
             expected,
         }| {
            for (semantics, verdict) in expected["verdicts"].as_object().unwrap() {
                for mode in ["brave", "cautious"] {
                    let choice = ["--semantics", semantics, "--mode", mode];
                    let run = kleene(
                        &[
                            &["validate", "-f", "json", "-s", &shapes, &data],
                            &choice[..],
                        ]
                        .concat(),
                    );
                    let (report, what) = (run.json()?, format!("{mode} {semantics}"));
                    same(
                        &what,
                        [&report["conforms"], &report["has_model"]],
                        [&verdict[mode], &verdict["has_model"]],
                    )?;
                    let conforms = verdict[mode] == true;
                    same(
                        &format!("{what} has no results"),
                        items(&report["results"]).is_empty(),
                        conforms,
                    )?;
                    run.exits_as(conforms)?;
                }
            }
            Ok(())
        },
    );
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn fragments() {
    for_each_case(|case| {
        case.answers("fragment", 3)
            .iter()
            .try_for_each(|(semantics, expected)| {
                let run = kleene(&[
                    "fragment",
                    "-f",
                    "nt",
                    "--semantics",
                    semantics,
                    "-s",
                    &case.shapes,
                    &case.data,
                ]);
                same_items(
                    semantics,
                    run.answer()?.lines().map(Value::from).collect(),
                    items(expected),
                )
            })
    });
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn answers_survive_conversion_to_logic_and_back() {
    for_each_case(|mut case| {
        let scratch = tempfile::tempdir().unwrap();
        for (language, file) in [("logic", "shapes.kleene"), ("shacl", "shapes.ttl")] {
            let file = scratch.path().join(file).display().to_string();
            kleene(&["convert", "--to", language, "-s", &case.shapes, "-o", &file]).answer()?;
            case.shapes = file;
            let checked = case
                .compare()
                .and_then(|()| case.count_models())
                .and_then(|()| case.analyze());
            checked.map_err(|cause| format!("as {language}: {cause}"))?;
        }
        Ok(())
    });
}

/// What two engines must agree on in an answer, as a list. Where there are several models they may
/// list them in another order, and read results from another one.
fn engine_independent(answer: &Value) -> Vec<Value> {
    let mut facts = Vec::new();
    for (key, value) in answer.as_object().expect("an object") {
        match key.as_str() {
            "models" => facts.extend(items(value)),
            "results" if answer["semantics"].as_str().is_some_and(has_many_models) => {}
            _ => facts.push(serde_json::json!({ key: value })),
        }
    }
    facts
}

fn has_many_models(semantics: &str) -> bool {
    !semantics
        .parse::<kleene::Semantics>()
        .unwrap()
        .has_one_model()
}

#[test]
#[ignore = "needs the cases in KLEENE_SHARED"]
fn both_engines_agree_and_their_models_pass_verification() {
    for_each_case(|case| {
        let mut commands = vec![
            vec!["compare", "--semantics", "all"],
            vec!["compare", "--semantics", "all", "--all"],
        ];
        for semantics in case.answers("model_count", 8).keys() {
            commands.push(vec!["models", "--limit", "0", "--semantics", semantics]);
            for mode in ["brave", "cautious"] {
                commands.push(vec!["validate", "--mode", mode, "--semantics", semantics]);
            }
        }
        for command in commands {
            let answer =
                |engine| case.json(&[&command[..], &["--verify", "--engine", engine]].concat());
            let fast = engine_independent(&answer("fast")?);
            let reference = engine_independent(&answer("reference")?);
            same_items(&command.join(" "), reference, fast)?;
        }
        Ok(())
    });
}
