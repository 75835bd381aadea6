//! Stable and supported answers against clingo, on instances too large to enumerate.
//!
//! `KLEENE_PYTHON=python3 cargo test --test clingo -- --ignored`, after `pip install clingo`.

#[path = "clingo/instance.rs"]
mod instance;

use instance::Instance;
use kleene::{Graph, Mode, Options, Schema, Semantics, Value};
use std::collections::{BTreeMap, HashSet};
use std::io::Seek;
use std::process::Command;

const INSTANCES: u64 = 60;

/// The atoms that hold in some answer set, and in all.
struct Consequences {
    brave: HashSet<String>,
    cautious: HashSet<String>,
}

/// `None` for each program that has no answer set.
fn clingo(programs: &[String]) -> Vec<Option<Consequences>> {
    let python = std::env::var_os("KLEENE_PYTHON")
        .expect("KLEENE_PYTHON must name a Python that has clingo");
    let mut input = tempfile::tempfile().unwrap();
    serde_json::to_writer(std::io::BufWriter::new(&input), programs).unwrap();
    input.rewind().unwrap();
    let script = include_str!("clingo/consequences.py");
    let output = Command::new(python)
        .args(["-c", script])
        .stdin(input)
        .output()
        .expect("KLEENE_PYTHON does not run");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let answers: Vec<BTreeMap<String, Option<HashSet<String>>>> =
        serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(answers.len(), programs.len());
    let read = |answer: &BTreeMap<_, Option<_>>| {
        Some(Consequences {
            brave: answer["brave"].clone()?,
            cautious: answer["cautious"].clone()?,
        })
    };
    answers.iter().map(read).collect()
}

fn value(consequences: Option<&Consequences>, atom: &str) -> Value {
    match consequences {
        None => Value::None,
        Some(some) if some.cautious.contains(atom) => Value::True,
        Some(some) if some.brave.contains(atom) => Value::Unknown,
        Some(_) => Value::False,
    }
}

/// Gives the value of "all targets hold", on which both agree.
fn check(instance: &Instance, semantics: Semantics, expected: Option<&Consequences>) -> Value {
    let (schema, graph) = (
        Schema::parse(&instance.shapes).unwrap(),
        Graph::parse(&instance.data).unwrap(),
    );
    let (options, shapes) = (Options::new().semantics(semantics), &instance.shapes);
    let comparison = schema
        .compare(&graph, &options.clone().all_rows(true))
        .unwrap();
    assert_eq!(comparison.rows().len(), instance::NAMES * instance::NODES);
    for row in comparison.rows() {
        let atom = format!("holds({},{})", row.shape, row.node)
            .replace("<urn:x:", "")
            .replace('>', "");
        assert_eq!(
            row.values,
            [value(expected, &atom)],
            "{atom} under {semantics:?} of\n{shapes}"
        );
    }
    let conforms = value(expected, "conforms");
    let brave = matches!(conforms, Value::True | Value::Unknown);
    let cautious = matches!(conforms, Value::True | Value::None);
    let validate = |mode| {
        schema
            .validate(&graph, &options.clone().mode(mode))
            .unwrap()
            .conforms()
    };
    let verdict = comparison.verdicts()[0];
    for found in [
        (verdict.brave, verdict.cautious),
        (validate(Mode::Brave), validate(Mode::Cautious)),
    ] {
        assert_eq!(found, (brave, cautious), "{semantics:?} of\n{shapes}");
    }
    conforms
}

#[test]
#[ignore = "needs a Python with clingo, named by KLEENE_PYTHON"]
fn stable_and_supported_answers_agree_with_clingo() {
    let instances = Vec::from_iter((0..INSTANCES).map(Instance::new));
    for semantics in [Semantics::Stable, Semantics::Supported] {
        let programs = Vec::from_iter(
            instances
                .iter()
                .map(|each| each.program(semantics == Semantics::Stable)),
        );
        let mut outcomes = BTreeMap::new();
        for (instance, expected) in instances.iter().zip(clingo(&programs)) {
            *outcomes
                .entry(check(instance, semantics, expected.as_ref()).name())
                .or_insert(0) += 1;
        }
        println!("{semantics:?}: {outcomes:?}");
        assert_eq!(
            outcomes.len(),
            4,
            "the instances are one-sided under {semantics:?}: {outcomes:?}"
        );
    }
}
