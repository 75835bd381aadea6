//! Published shapes that come without expected results, against pySHACL.

use crate::harness::{
    Outcome, check_all, entries, file_name, kleene, same, same_items, shared, variable,
};
use crate::rdf;
use serde_json::{Value, json};
use std::io::Write;
use std::process::{Command, Stdio};

const DCAT_CONTEXT: &str = "https://semiceu.github.io/uri.semic.eu-generated/DCAT-AP/releases/3.0.0/html/examples/context.jsonld";

struct Suite {
    data: Vec<String>,
    /// A local file for each remote context.
    contexts: Vec<(&'static str, String)>,
    /// The data files that neither validator can read, each with what Kleene says.
    unreadable: &'static [(&'static str, &'static str)],
}

impl Suite {
    /// pySHACL's answer for each data file.
    fn ask_peer(&self, shapes: &[String]) -> Vec<Value> {
        let contexts: Value = self.contexts.iter().cloned().collect();
        let mut command = Command::new(variable("KLEENE_PYTHON"));
        command
            .args(["-c", include_str!("peer.py")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn().expect("KLEENE_PYTHON is a program");
        let job = json!({"contexts": contexts, "shapes": shapes, "data": self.data});
        write!(child.stdin.take().unwrap(), "{job}").unwrap();
        serde_json::from_slice(&child.wait_with_output().unwrap().stdout).expect("pySHACL answers")
    }

    fn check(&self, shapes: &[String], data: &str, answer: &Value) -> Outcome {
        let mut flags: Vec<String> = self
            .contexts
            .iter()
            .map(|(iri, file)| format!("--map={iri}={file}"))
            .collect();
        flags.extend(shapes.iter().map(|file| format!("--shapes={file}")));
        let flags = flags.iter().map(String::as_str);
        let run = kleene(
            &["validate", "-f", "nt", data]
                .into_iter()
                .chain(flags)
                .collect::<Vec<_>>(),
        );
        if let Some((_, cause)) = self
            .unreadable
            .iter()
            .find(|entry| entry.0 == file_name(data))
        {
            let refusals = (
                answer["error"].is_string(),
                run.status,
                run.stderr.contains(cause),
            );
            return same(&run.stderr, refusals, (true, Some(2), true));
        }
        let theirs = rdf::parse(
            answer["report"]
                .as_str()
                .ok_or_else(|| format!("pySHACL: {answer}"))?,
        );
        same_items(
            "results",
            rdf::findings(&rdf::parse(run.answer()?)),
            rdf::findings(&theirs),
        )?;
        run.exits_as(rdf::conforms(&theirs, rdf::report_node(&theirs)))
    }

    /// Checks each data file against each union of shapes graphs. That makes `count` pairs.
    fn agrees(&self, unions: &[Vec<String>], count: usize) {
        let mut pairs = Vec::new();
        for shapes in unions {
            for (data, answer) in self.data.iter().zip(self.ask_peer(shapes)) {
                pairs.push(Pair {
                    name: format!("{data} against {shapes:?}"),
                    shapes,
                    data,
                    answer,
                });
            }
        }
        check_all(&pairs, count, |pair| {
            self.check(pair.shapes, pair.data, &pair.answer)
        });
    }
}

struct Pair<'a> {
    name: String,
    shapes: &'a [String],
    data: &'a str,
    answer: Value,
}

impl AsRef<str> for Pair<'_> {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

#[test]
#[ignore = "needs DCAT-AP in KLEENE_SHARED, and pySHACL in KLEENE_PYTHON"]
fn dcat_ap() {
    let mut data = entries("suites/dcat-ap/examples");
    data.retain(|file| file_name(file) != "context.jsonld");
    let contexts = vec![(
        DCAT_CONTEXT,
        shared("suites/dcat-ap/examples/context.jsonld"),
    )];
    let unreadable = &[
        (
            "example-bee-population-dataset-series-api.ttl",
            "-api.ttl:20:",
        ),
        (
            "example-bee-population-dataset-series-combined.ttl",
            "-combined.ttl:32:",
        ),
    ];
    let shapes = entries("suites/dcat-ap/shacl");
    let unions = [shapes[..1].to_vec(), shapes[1..].to_vec(), shapes];
    Suite {
        data,
        contexts,
        unreadable,
    }
    .agrees(&unions, 3 * 30);
}

#[test]
#[ignore = "needs science-on-schema.org in KLEENE_SHARED, and pySHACL in KLEENE_PYTHON"]
fn science_on_schema() {
    let folder = "suites/science-on-schema";
    let mut data = ["testingDataGraphs", "testingDataGraphs/ttl"]
        .map(|d| entries(&format!("{folder}/{d}")))
        .concat();
    data.retain(|file| file_name(file) != "ttl");
    // The suite has no copy of schema.org's context. Both validators get the same stand-in.
    let context = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &context,
        r#"{"@context": {"@vocab": "http://schema.org/"}}"#,
    )
    .unwrap();
    let contexts = vec![("http://schema.org/", context.path().display().to_string())];
    let unreadable = &[(
        "selfiegeojson.jsonld",
        "--map https://opengeospatial.github.io/SELFIE/contexts/",
    )];
    let unions: Vec<_> = entries(&format!("{folder}/shapegraphs"))
        .into_iter()
        .map(|file| vec![file])
        .collect();
    Suite {
        data,
        contexts,
        unreadable,
    }
    .agrees(&unions, 13 * 19);
}
