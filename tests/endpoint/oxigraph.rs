//! A real server, to which the checks are pushed. Each case has a named graph of its own.

use crate::harness::*;
use kleene::{Graph, Source};
use rayon::prelude::*;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let folder = Path::new(&variable("KLEENE_SHARED"))
        .join(folder)
        .canonicalize()
        .unwrap();
    folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

/// A file's triples in the store.
struct Loaded {
    graph: String,
    service: String,
    /// The triples as the store gives them back.
    dump: tempfile::NamedTempFile,
}

impl Loaded {
    fn new(file: &str) -> Loaded {
        let root = variable("KLEENE_OXIGRAPH_URL")
            .trim_end_matches('/')
            .to_owned();
        let (graph, data) = (
            format!("urn:test:{}", fastrand::u64(..)),
            Graph::read([Source::file(file)]).unwrap(),
        );
        let agent = ureq::Agent::config_builder()
            .proxy(None)
            .build()
            .new_agent();
        let (url, kind) = (
            format!("{root}/store?graph={graph}"),
            "application/n-triples",
        );
        let triples: String = data
            .triples()
            .map(|triple| format!("{triple} .\n"))
            .collect();
        agent.put(&url).content_type(kind).send(triples).unwrap();
        let mut dump = tempfile::Builder::new().suffix(".nt").tempfile().unwrap();
        let stored = agent.get(&url).header("accept", kind).call().unwrap();
        std::io::copy(&mut stored.into_body().into_reader(), &mut dump).unwrap();
        // An empty graph cannot be chosen, and the default one is empty too.
        Loaded {
            graph: if data.is_empty() {
                String::new()
            } else {
                graph
            },
            service: root + "/query",
            dump,
        }
    }

    fn run(&self, arguments: &[&str]) -> Run {
        self.run_by("push", arguments)
    }

    /// Runs a command on the store, and checks that its dump gives the same answer.
    #[track_caller]
    fn run_as_on_dump(&self, arguments: &[&str], case: &str) -> Run {
        let found = self.run(arguments);
        let expected = self.run_on_dump(arguments);
        assert_eq!(found.answer(), expected.answer(), "{case}");
        found
    }

    fn run_by(&self, strategy: &str, arguments: &[&str]) -> Run {
        let place = ["--endpoint", &self.service, "--graph", &self.graph];
        kleene(
            &[
                arguments,
                &["--endpoint-strategy", strategy],
                &place[..if self.graph.is_empty() { 2 } else { 4 }],
            ]
            .concat(),
            &[],
        )
    }

    fn run_on_dump(&self, arguments: &[&str]) -> Run {
        kleene(
            &[arguments, &[self.dump.path().to_str().unwrap()]].concat(),
            &[],
        )
    }

    /// The (shape, node) pairs of `convert --to sparql`.
    fn violations(&self, shapes: &str) -> BTreeSet<(String, String)> {
        let query = kleene(&["convert", "--to", "sparql", "-s", shapes], &[]).stdout;
        let agent = ureq::Agent::config_builder()
            .proxy(None)
            .build()
            .new_agent();
        let answer = agent
            .post(&self.service)
            .send_form([("query", &query), ("default-graph-uri", &self.graph)]);
        let parser =
            sparesults::QueryResultsParser::from_format(sparesults::QueryResultsFormat::Json);
        let rows = parser
            .for_reader(answer.unwrap().into_body().into_reader())
            .unwrap();
        let sparesults::ReaderQueryResultsParserOutput::Solutions(rows) = rows else {
            panic!("{query}")
        };
        rows.map(Result::unwrap)
            .map(|row| (row["shape"].to_string(), row["node"].to_string()))
            .collect()
    }
}

fn items(list: &Value) -> BTreeSet<String> {
    list.as_array()
        .unwrap()
        .iter()
        .map(Value::to_string)
        .collect()
}

#[test]
#[ignore = "needs KLEENE_OXIGRAPH_URL and KLEENE_SHARED"]
fn the_cases_have_their_verdicts_rows_models_and_fragments() {
    let folders = [entries("cases/recursion"), entries("cases/papers")].concat();
    assert_eq!(folders.len(), 160 + 12);
    folders.par_iter().for_each(|folder| {
        let [shapes, data, expected] = ["shapes.ttl", "data.ttl", "expected.json"]
            .map(|f| folder.join(f).display().to_string());
        let expected: Value = serde_json::from_slice(&std::fs::read(expected).unwrap()).unwrap();
        let store = Loaded::new(&data);
        let json = |arguments: &[&str]| {
            store
                .run(&[arguments, &["-f", "json", "-s", &shapes]].concat())
                .json()
        };
        assert_eq!(
            json(&["compare", "--semantics", "all"])["verdicts"],
            expected["verdicts"],
            "{data}"
        );
        assert_eq!(
            items(&json(&["compare", "--semantics", "all", "--all"])["rows"]),
            items(&expected["rows"]),
            "{data}"
        );
        for (semantics, verdict) in expected["verdicts"].as_object().unwrap() {
            for (mode, way) in [
                ("brave", "push"),
                ("cautious", "push"),
                ("cautious", "fetch"),
            ] {
                let setting = ["validate", "--semantics", semantics, "--mode", mode];
                let report = store
                    .run_by(
                        way,
                        &[&setting[..], &["-f", "json", "-s", &shapes]].concat(),
                    )
                    .json();
                assert_eq!(
                    [&report["conforms"], &report["has_model"]],
                    [&verdict[mode], &verdict["has_model"]],
                    "{data}"
                );
            }
        }
        let models = json(&["models", "--limit", "0"]);
        assert_eq!(
            items(&models["models"]).len(),
            expected["model_count"]["stable"],
            "{data}"
        );
        let fragment = store.run(&["fragment", "-f", "nt", "-s", &shapes]).stdout;
        assert_eq!(
            items(&fragment.lines().collect()),
            items(&expected["fragment"]["greatest"]),
            "{data}"
        );
    });
}

/// The W3C's tests whose results change, though not their focus nodes: Oxigraph keeps other literals than it
/// was given.
const NORMALIZED: &[&str] = &["property/datatype-ill-formed"];

#[test]
#[ignore = "needs KLEENE_OXIGRAPH_URL and KLEENE_SHARED"]
fn the_w3c_core_tests_have_the_failing_nodes_of_their_files() {
    let files = entries("suites/w3c-shacl/core")
        .into_iter()
        .filter(|path| path.is_dir())
        .flat_map(entries);
    let tests = Vec::from_iter(files.filter_map(|file| {
        let manifest = Graph::read([Source::file(&file)]).ok()?;
        let named = |key: &str| {
            let triple = manifest.triples().find(|t| {
                t.predicate.as_str() == format!("http://www.w3.org/ns/shacl-test#{key}")
            })?;
            Some(
                triple
                    .object
                    .to_string()
                    .strip_prefix("<file://")?
                    .trim_end_matches('>')
                    .to_owned(),
            )
        };
        let name = file
            .with_extension("")
            .to_str()?
            .rsplit("core/")
            .next()?
            .to_owned();
        Some((name, named("dataGraph")?, named("shapesGraph")?))
    }));
    assert_eq!(tests.len(), 98);
    let failing = |run: &Run| {
        let focus = |result: &Value| {
            result["focus"]
                .as_str()
                .map(|text| if text.starts_with("_:") { "_:" } else { text }.to_owned())
        };
        BTreeSet::from_iter(run.json()["results"].as_array().unwrap().iter().map(focus))
    };
    let changed = tests.par_iter().filter(|(name, data, shapes)| {
        let (store, validate) = (Loaded::new(data), ["validate", "-f", "json", "-s", shapes]);
        let found = store.run_as_on_dump(&validate, name);
        let from_file = kleene(&[&validate[..], &[data]].concat(), &[]);
        assert_eq!(failing(&found), failing(&from_file), "{name}");
        found.answer() != from_file.answer()
    });
    let changed: BTreeSet<&str> = changed.map(|test| &*test.0).collect();
    assert_eq!(Vec::from_iter(changed), NORMALIZED);
}

#[test]
#[ignore = "needs KLEENE_OXIGRAPH_URL and KLEENE_SHARED"]
fn the_w3c_sparql_tests_have_the_results_of_their_files() {
    let folders = entries("suites/w3c-shacl/sparql").into_iter();
    let files = folders.filter(|path| path.is_dir()).flat_map(entries);
    let mut pushed = 0;
    for file in files.filter(|file| !file.ends_with("manifest.ttl")) {
        let file = file.to_str().unwrap();
        let (store, validate) = (Loaded::new(file), ["validate", "-f", "json", "-s", file]);
        let found = store.run_as_on_dump(&validate, file);
        pushed += usize::from(found.stderr.trim_end().ends_with("every probe right"));
    }
    assert!(pushed >= 10, "{pushed}");
}

const TERMS: &str = r#":a [] 1 1.0 1e0 2 -1 2.5 true false "1" "" "a" "A" "ab\n" "é" "a\"} # \\u0022" "a"@en "b"@en "a"@en-GB "a"@de
    "x"^^xsd:integer "NaN"^^xsd:double "INF"^^xsd:float "1"^^:unit "2024-01-01"^^xsd:date "2024-06-01Z"^^xsd:date
    "2023-02-29"^^xsd:date "2024-01-01T00:00:00"^^xsd:dateTime "2024-01-01T00:00:00Z"^^xsd:dateTime
    "2025-01-01T00:00:00Z"^^xsd:dateTime "P1D"^^xsd:dayTimeDuration "P1Y"^^xsd:duration "2024"^^xsd:gYear"#;

const TESTS: &str = r#"sh:in (1 "a" :a)
    sh:hasValue 1.0
    sh:hasValue "a\"} # \\u0022"
    sh:datatype xsd:integer
    sh:datatype xsd:date
    sh:datatype xsd:string
    sh:datatype <http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>
    sh:nodeKind sh:BlankNodeOrLiteral
    sh:minInclusive 1
    sh:maxExclusive 2.5
    sh:maxInclusive "NaN"^^xsd:double
    sh:maxInclusive "a"
    sh:maxInclusive "a"@en
    sh:minExclusive false
    sh:minInclusive "2024-01-01"^^xsd:date
    sh:minInclusive "2024-01-01T00:00:00Z"^^xsd:dateTime
    sh:maxInclusive "P2D"^^xsd:duration
    sh:minLength 2
    sh:maxLength 1
    sh:pattern "^\\w+$"
    sh:pattern "^a.?$" ; sh:flags "i"
    sh:languageIn ("en")
    sh:languageIn ("*")
    sh:xone ([ sh:minInclusive 2 ] [ sh:datatype xsd:integer ] [ sh:pattern "1" ])"#;

/// Each test, plain and negated, on each term; and the pair tests on each two terms.
fn on_terms(terms: &str, tests: &str) -> Scene {
    let token = regex::Regex::new(r#""(?:\\.|[^\\"])*"\S*|\S+"#).unwrap();
    let terms = Vec::from_iter(token.find_iter(terms).map(|term| term.as_str()));
    let mut data = String::new();
    for (i, a) in terms.iter().enumerate() {
        data += &format!(":n{i} :p {a} .\n");
        data.extend(
            terms
                .iter()
                .enumerate()
                .map(|(j, b)| format!(":n{i}-{j} :l {a} ; :r {b} .\n")),
        );
    }
    let single = tests
        .lines()
        .map(|test| (":p", format!("sh:path :p ; sh:node [ {test} ]")));
    let pairs = ["equals", "disjoint", "lessThan", "lessThanOrEquals"]
        .map(|test| (":l", format!("sh:path :l ; sh:{test} :r")));
    let all = single.chain(pairs).chain([(
        ":l",
        "sh:path [ sh:alternativePath (:l :r) ] ; sh:uniqueLang true".into(),
    )]);
    let both = |(i, (p, test))| {
        format!(
            ":s{i} sh:targetSubjectsOf {p} ; {test} .\n:not{i} sh:targetSubjectsOf {p} ; sh:not :s{i} .\n"
        )
    };
    Scene::new(&all.enumerate().map(both).collect::<String>(), &data)
}

#[test]
#[ignore = "needs KLEENE_OXIGRAPH_URL"]
fn what_the_store_cannot_judge_is_judged_here() {
    let terms = format!(
        "{TERMS} 99999999999999999999999 0.1234567890123456789012345 \"007\"^^xsd:byte \"aa\""
    );
    let tests = r#"sh:pattern "^(a)\\1$"
        sh:pattern "^[a-z-[b]]$"
        sh:pattern "^\\p{L}{1,200}$"
        sh:hasValue "01"^^xsd:integer
        sh:datatype xsd:byte
        sh:maxExclusive 100000000000000000000000"#;
    let scene = on_terms(&terms, &format!("{TESTS}\n{tests}"));
    let (store, validate) = (
        Loaded::new(&scene.path("data.ttl")),
        ["validate", "-f", "json", "-s", &scene.path("shapes.ttl")],
    );
    let found = store.run(&validate);
    assert_eq!((found.status, found.stderr.lines().count()), (1, 1));
    assert!(found.note().ends_with("it got every probe right"));
    assert!(found.answer() == store.run_on_dump(&validate).answer());
}

#[test]
#[ignore = "needs KLEENE_OXIGRAPH_URL"]
fn the_select_query_judges_terms_as_the_engine_does() {
    // Oxigraph takes an ill-typed date to be at most itself, and keeps 1.0 as "1".
    let scene = on_terms(
        &TERMS.replace(r#""2023-02-29"^^xsd:date"#, ""),
        &TESTS.replace("1.0", "2.5"),
    );
    let (store, shapes) = (
        Loaded::new(&scene.path("data.ttl")),
        scene.path("shapes.ttl"),
    );
    let report = store
        .run_on_dump(&["validate", "-f", "json", "-s", &shapes])
        .json();
    let pair = |result: &Value| {
        ["shape", "focus"]
            .map(|key| result[key].as_str().unwrap().to_owned())
            .into()
    };
    let expected = BTreeSet::from_iter(report["results"].as_array().unwrap().iter().map(pair));
    assert!(expected.len() > 1000);
    assert_eq!(
        Vec::from_iter(store.violations(&shapes).symmetric_difference(&expected)),
        [] as [&(String, String); 0]
    );
}
