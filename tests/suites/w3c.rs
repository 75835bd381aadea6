//! The W3C's test suites for SHACL 1.0 and 1.2, by their manifests. Whole reports are compared.

use crate::harness::{Outcome, Run, check_all, files_below, kleene, same, shared};
use crate::rdf::{self, SH, iri, objects};
use oxrdf::vocab::rdf::TYPE;
use oxrdf::{Graph, TermRef};

const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const SHT: &str = "http://www.w3.org/ns/shacl-test#";

/// The tests of SHACL 1.2 that are skipped, each with the reason.
const SKIPPED: [(&str, &str); 1] = [(
    "core/node/xone-003",
    "it expects no sh:resultPath from a property shape, which the Core draft requires under \
     \"Path (sh:resultPath)\"",
)];

struct Test {
    name: String,
    data: String,
    shapes: String,
    command: &'static str,
    expected: Expected,
}

enum Expected {
    Failure,
    Report(Graph),
    Inferred(Graph),
}

impl AsRef<str> for Test {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

fn path(file: TermRef<'_>) -> String {
    let TermRef::NamedNode(file) = file else {
        panic!("{file} is not a file")
    };
    file.as_str().strip_prefix("file://").unwrap().to_owned()
}

fn tests(manifest: &str) -> Vec<Test> {
    let (graph, root) = (&rdf::read(manifest), iri(&rdf::base_of(manifest), ""));
    let one = |node, namespace, name| objects(graph, node, &iri(namespace, name))[0];
    let test = |entry| {
        let (action, result) = (one(entry, MF, "action"), one(entry, MF, "result"));
        let infers =
            objects(graph, entry, &TYPE.into()).contains(&iri(SHT, "Infer").as_ref().into());
        let expected = if result == iri(SHT, "Failure").as_ref().into() {
            Expected::Failure
        } else if infers {
            Expected::Inferred(inferred(graph, result))
        } else {
            Expected::Report(rdf::report(graph, result, |_| true))
        };
        Test {
            name: path(entry),
            data: path(one(action, SHT, "dataGraph")),
            shapes: path(one(action, SHT, "shapesGraph")),
            command: if infers { "infer" } else { "validate" },
            expected,
        }
    };
    let of_root = |name| objects(graph, root.as_ref().into(), &iri(MF, name)).into_iter();
    let own = of_root("entries")
        .flat_map(|head| rdf::list(graph, head))
        .map(test);
    own.chain(of_root("include").flat_map(|included| tests(&path(included))))
        .collect()
}

/// The triples that a test expects, which are in a file or in a list of lists.
fn inferred(graph: &Graph, result: TermRef<'_>) -> Graph {
    if result.to_string().starts_with("<file:") {
        return rdf::read(&path(result));
    }
    let triple = |row| rdf::triple(rdf::list(graph, row).try_into().unwrap());
    rdf::list(graph, result).into_iter().map(triple).collect()
}

fn run(test: &Test, options: &[&str]) -> Run {
    let mut arguments = vec![test.command, "-f", "turtle", &test.data];
    // One file that is both graphs has the same blank nodes in both.
    if test.shapes != test.data {
        arguments.extend(["-s", &test.shapes]);
    }
    kleene(&[&arguments, options].concat())
}

fn check_with(test: &Test, options: &[&str]) -> Outcome {
    match &test.expected {
        Expected::Failure => {
            let run = run(test, options);
            let names_the_culprit =
                run.stderr.contains(" of ") || run.stderr.contains("failure at");
            same(
                &format!("a refusal in {:?}", run.stderr),
                (run.status, names_the_culprit),
                (Some(2), true),
            )
        }
        Expected::Inferred(expected) => {
            let found = rdf::parse(run(test, options).answer()?);
            rdf::isomorphic("inferred triples", found, expected.clone())
        }
        Expected::Report(expected) => {
            let disallowed = objects(
                expected,
                rdf::report_node(expected),
                &iri(SH, "conformanceDisallows"),
            );
            let mut options = options.to_vec();
            if disallowed == [iri(SH, "Violation").as_ref().into()] {
                options.push("--allow-warnings");
            }
            if expected
                .triples_for_predicate(&iri(SH, "detail"))
                .next()
                .is_some()
            {
                options.push("--details");
            }
            rdf::same_report(&run(test, &options), expected)
        }
    }
}

fn check(test: &Test) -> Outcome {
    check_with(test, &[])
}

#[test]
#[ignore = "needs the W3C suite in KLEENE_SHARED"]
fn what_is_new_in_shacl_12() {
    let manifests = files_below("suites/w3c-shacl12", ".ttl");
    let mut all: Vec<Test> = manifests
        .iter()
        .flat_map(|manifest| tests(manifest))
        .collect();
    all.retain(|test| !SKIPPED.iter().any(|(name, _)| test.name.ends_with(name)));
    check_all(&all, 96 - SKIPPED.len(), |test| {
        check_with(test, &["--shacl", "1.2"])
    });
}

#[test]
#[ignore = "needs the W3C suite in KLEENE_SHARED"]
fn core() {
    check_all(
        &tests(&shared("suites/w3c-shacl/core/manifest.ttl")),
        98,
        check,
    );
}

#[test]
#[ignore = "needs the W3C suite in KLEENE_SHARED"]
fn sparql() {
    check_all(
        &tests(&shared("suites/w3c-shacl/sparql/manifest.ttl")),
        22,
        check,
    );
}

#[test]
#[ignore = "needs the W3C suite in KLEENE_SHARED"]
fn shacl_shacl_validates_itself() {
    let file = shared("suites/w3c-shacl/vocabulary/shacl-shacl.ttl");
    let report = kleene(&["validate", "-f", "json", "-s", &file, &file])
        .json()
        .unwrap();
    assert_eq!(report["conforms"], true, "{report:#}");
    assert!(report["targets"].as_u64().unwrap() > 50, "{report:#}");
}
