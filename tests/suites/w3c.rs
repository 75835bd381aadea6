//! The W3C's SHACL test suite, by its manifests. Whole reports are compared, and no test is skipped.

use crate::harness::{Outcome, check_all, kleene, same, shared};
use crate::rdf::{self, SH, iri, objects, outgoing};
use oxrdf::{BlankNode, Graph, Term, TermRef, TripleRef};

const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const SHT: &str = "http://www.w3.org/ns/shacl-test#";

struct Test {
    name: String,
    data: String,
    shapes: String,
    /// `None` if the validator must report a failure.
    report: Option<Graph>,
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
        Test {
            name: path(entry),
            data: path(one(action, SHT, "dataGraph")),
            shapes: path(one(action, SHT, "shapesGraph")),
            report: (result != iri(SHT, "Failure").as_ref().into())
                .then(|| report(graph, result, |_| true)),
        }
    };
    let of_root = |name| objects(graph, root.as_ref().into(), &iri(MF, name)).into_iter();
    let own = of_root("entries")
        .flat_map(|head| rdf::list(graph, head))
        .map(test);
    own.chain(of_root("include").flat_map(|included| tests(&path(included))))
        .collect()
}

/// The report at `root`, with its results and a copy of the path for each, as the suite prescribes.
fn report(graph: &Graph, root: TermRef<'_>, keeps_message: impl Fn(TermRef<'_>) -> bool) -> Graph {
    let mut report = Graph::new();
    let results = objects(graph, root, &iri(SH, "result"))
        .into_iter()
        .flat_map(|result| outgoing(graph, result));
    for triple in outgoing(graph, root).into_iter().chain(results) {
        if triple.predicate == iri(SH, "resultPath") {
            let path = copy(graph, triple.object, &mut report);
            report.insert(TripleRef::new(triple.subject, triple.predicate, &path));
        } else if triple.predicate != iri(SH, "resultMessage") || keeps_message(triple.object) {
            report.insert(triple);
        }
    }
    report
}

fn copy(graph: &Graph, path: TermRef<'_>, into: &mut Graph) -> Term {
    if !path.is_blank_node() {
        return path.into_owned();
    }
    let fresh = BlankNode::default();
    for triple in outgoing(graph, path) {
        let object = copy(graph, triple.object, into);
        into.insert(TripleRef::new(&fresh, triple.predicate, &object));
    }
    fresh.into()
}

fn check(test: &Test) -> Outcome {
    // One file that is both graphs has the same blank nodes in both.
    let shapes = if test.shapes == test.data {
        vec![]
    } else {
        vec!["-s", &test.shapes]
    };
    let run = kleene(&[&["validate", "-f", "turtle", &test.data], &shapes[..]].concat());
    let Some(expected) = &test.report else {
        return same(
            "a refusal of the query",
            (run.status, run.stderr.contains(" of ")),
            (Some(2), true),
        );
    };
    let found = rdf::parse(run.answer()?);
    let messages: Vec<_> = expected
        .triples_for_predicate(&iri(SH, "resultMessage"))
        .map(|t| t.object)
        .collect();
    let found = report(&found, rdf::report_node(&found), |message| {
        messages.contains(&message)
    });
    rdf::isomorphic("report", found, expected.clone())?;
    run.exits_as(rdf::conforms(expected, rdf::report_node(expected)))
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
