//! The worked examples in `paper-cases/`. Its README describes the claims files.

mod terminal;

use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Items = BTreeSet<String>;
type Facts = BTreeMap<String, Items>;

struct Case {
    name: String,
    folder: PathBuf,
    steps: Vec<Step>,
}

struct Step {
    command: String,
    claims: Facts,
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("paper-cases")
}

fn cases() -> Vec<Case> {
    let entries = fs::read_dir(root())
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let folders: BTreeSet<PathBuf> = entries.filter(|path| path.is_dir()).collect();
    assert!(!folders.is_empty());
    let case = |folder: PathBuf| {
        let name = folder.file_name().unwrap().to_str().unwrap().to_owned();
        let text =
            fs::read_to_string(folder.join("claims.txt")).unwrap_or_else(|e| panic!("{name}: {e}"));
        Case {
            name,
            folder,
            steps: steps(&text),
        }
    };
    folders.into_iter().map(case).collect()
}

fn steps(text: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for line in text
        .replace("\n ", " ")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(command) = line.strip_prefix("$ ") {
            steps.push(Step {
                command: command.to_owned(),
                claims: Facts::new(),
            });
            continue;
        }
        let (key, items) = line
            .split_once(" =")
            .unwrap_or_else(|| panic!("not a claim: {line}"));
        let items = items
            .split(',')
            .map(str::trim)
            .filter(|item| !item.is_empty())
            .map(String::from);
        let claims = &mut steps
            .last_mut()
            .expect("a claim needs a command above it")
            .claims;
        assert!(
            claims.insert(key.to_owned(), items.collect()).is_none(),
            "claimed twice: {key}"
        );
    }
    steps
}

/// An N-Triples term as a claim spells it.
fn short(term: &str) -> String {
    if let Some(local) = term.strip_prefix("<http://example.org/") {
        format!(":{}", local.trim_end_matches('>'))
    } else if let Some(digits) = term.strip_suffix("^^<http://www.w3.org/2001/XMLSchema#integer>") {
        digits.trim_matches('"').to_owned()
    } else {
        term.replace("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "a")
    }
}

fn item(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), short)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn keys_where(object: &Value, test: impl Fn(&Value) -> bool) -> Items {
    object
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, value)| test(value))
        .map(|(key, _)| key.clone())
        .collect()
}

fn fact(key: &str, items: impl IntoIterator<Item = String>) -> (String, Items) {
    (key.to_owned(), items.into_iter().collect())
}

fn report_facts(json: &Value) -> Facts {
    let failing = list(&json["results"])
        .iter()
        .map(|result| item(&result["focus"]));
    Facts::from([
        fact("targets", [item(&json["targets"])]),
        fact("failing", failing),
    ])
}

fn comparison_facts(json: &Value) -> Facts {
    let mut facts = Facts::from([
        fact(
            "conforms bravely",
            keys_where(&json["verdicts"], |verdict| verdict["brave"] == true),
        ),
        fact(
            "conforms cautiously",
            keys_where(&json["verdicts"], |verdict| verdict["cautious"] == true),
        ),
        fact(
            "no model",
            keys_where(&json["verdicts"], |verdict| verdict["has_model"] == false),
        ),
    ]);
    for row in list(&json["rows"]) {
        for (semantics, found) in row["values"].as_object().unwrap() {
            for value in ["true", "false", "unknown", "none"] {
                let nodes = facts
                    .entry(format!("{semantics} {} {value}", item(&row["shape"])))
                    .or_default();
                nodes.extend((found == value).then(|| item(&row["node"])));
            }
        }
    }
    facts
}

fn model_facts(json: &Value) -> Facts {
    assert_eq!(json["complete"], true);
    let models = list(&json["models"]);
    let mut facts = Facts::from([fact("models", [models.len().to_string()])]);
    for shape in models
        .iter()
        .flat_map(|model| list(&model["true"]))
        .map(|atom| &atom[0])
    {
        let extension = |model: &Value| {
            let atoms = list(&model["true"]).iter().filter(|atom| atom[0] == *shape);
            let nodes: Items = atoms.map(|atom| item(&atom[1])).collect();
            format!("{{{}}}", Vec::from_iter(nodes).join(" "))
        };
        facts.insert(
            format!("{} by model", item(shape)),
            models.iter().map(extension).collect(),
        );
    }
    facts
}

fn analysis_facts(json: &Value) -> Facts {
    let classes = ["recursive", "stratified", "odd_cycle", "consistent"]
        .map(|key| fact(key, [item(&json[key])]));
    classes
        .into_iter()
        .chain([fact(
            "features",
            keys_where(&json["features"], |used| used == true),
        )])
        .collect()
}

fn graph_facts(ntriples: &str) -> Facts {
    let triple = |line: &str| {
        line.trim_end_matches(" .")
            .splitn(3, ' ')
            .map(short)
            .collect::<Vec<_>>()
            .join(" ")
    };
    Facts::from([fact("triples", ntriples.lines().map(triple))])
}

/// All that can be claimed of a command, from its machine-readable output.
fn facts(command: &str, folder: &Path) -> Facts {
    let last = command.rsplit(" | ").next().unwrap();
    let verb = last.split(' ').nth(1).unwrap();
    let format = match verb {
        "convert" => "human",
        "fragment" | "apply" => "nt",
        _ => "json",
    };
    let outcome = terminal::run(&format!("{command} -f {format}"), folder);
    let json = || serde_json::from_str::<Value>(&outcome.stdout).unwrap();
    let mut facts = match verb {
        _ if outcome.status > 1 => Facts::new(),
        "validate" => report_facts(&json()),
        "compare" => comparison_facts(&json()),
        "models" => model_facts(&json()),
        "analyze" => analysis_facts(&json()),
        "fragment" | "apply" => graph_facts(&outcome.stdout),
        _ => Facts::new(),
    };
    facts.extend([fact("exit", [outcome.status.to_string()])]);
    facts
}

/// A command as the reference engine is to answer it, with verification. `None` if the command's
/// last stage has no choice of engine.
fn with_reference_engine(command: &str) -> Option<String> {
    let last = command.rsplit(" | ").next().unwrap();
    let has_engine = matches!(
        last.split(' ').nth(1),
        Some("validate" | "compare" | "models")
    );
    has_engine.then(|| format!("{command} --engine reference --verify"))
}

#[test]
fn the_results_are_those_that_the_papers_state() {
    check_claims(|command| Some(command.to_owned()));
}

#[test]
fn the_reference_engine_gives_those_results_too() {
    check_claims(with_reference_engine);
}

/// Checks the claims of each command that `to_run` gives a command line for.
fn check_claims(to_run: impl Fn(&str) -> Option<String>) {
    let mut faults = Vec::new();
    for Case {
        name,
        folder,
        steps,
    } in cases()
    {
        assert!(
            steps.iter().any(|step| !step.claims.is_empty()),
            "{name} claims nothing"
        );
        for Step { command, claims } in steps {
            let Some(command) = to_run(&command) else {
                continue;
            };
            let facts = facts(&command, &folder);
            if !claims.contains_key("exit")
                && !facts["exit"]
                    .iter()
                    .all(|status| status == "0" || status == "1")
            {
                faults.push(format!("{name}: {command}\n  could not run"));
            }
            for (key, claimed) in claims
                .iter()
                .filter(|&(key, claimed)| facts.get(key) != Some(claimed))
            {
                faults.push(format!(
                    "{name}: {command}\n  {key}: claimed {claimed:?}, found {:?}",
                    facts.get(key)
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// What a case's commands print, each run as `to_run` says and shown as it is written.
fn transcript(case: &Case, to_run: impl Fn(&str) -> String) -> String {
    let entry = |Step { command, .. }: &Step| {
        let terminal::Outcome {
            stdout,
            stderr,
            status,
        } = terminal::run(&to_run(command), &case.folder);
        let status = if status == 0 {
            String::new()
        } else {
            format!("[exit status {status}]\n")
        };
        format!("$ {command}\n{stdout}{stderr}{status}")
    };
    case.steps.iter().map(entry).collect::<Vec<_>>().join("\n")
}

fn assert_snapshot(case: &Case, name: &str, transcript: String) {
    insta::with_settings!({snapshot_path => &case.folder, prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, transcript);
    });
}

#[test]
fn the_terminal_output_matches_the_snapshots() {
    for case in cases() {
        assert_snapshot(&case, "output", transcript(&case, str::to_owned));
    }
}

/// Both engines print `output.snap`. Only where they list models in another order, or pick another
/// of several, does the reference engine have a snapshot of its own.
#[test]
fn the_reference_engine_matches_the_snapshots() {
    for case in cases() {
        let to_run = |command: &str| with_reference_engine(command).unwrap_or(command.to_owned());
        let reference = transcript(&case, to_run);
        if reference == transcript(&case, str::to_owned) {
            let is_stale = case.folder.join("reference.snap").exists();
            assert!(!is_stale, "{} needs no reference.snap", case.name);
        } else {
            assert_snapshot(&case, "reference", reference);
        }
    }
}

#[test]
fn the_index_lists_every_folder_with_one_of_its_commands() {
    let (index, cases) = (
        fs::read_to_string(root().join("README.md")).unwrap(),
        cases(),
    );
    let rows: Vec<&str> = index
        .lines()
        .filter(|line| line.starts_with("| ["))
        .collect();
    for Case { name, steps, .. } in &cases {
        let row = rows.iter().find(|row| row.contains(&format!("]({name})")));
        let row = row.unwrap_or_else(|| panic!("{name} is not in the index"));
        assert!(
            steps
                .iter()
                .any(|step| row.contains(&format!("`{}`", step.command))),
            "{name}: unknown command"
        );
    }
    assert_eq!(
        rows.len(),
        cases.len(),
        "the index has a row without a folder"
    );
}
