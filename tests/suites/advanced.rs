//! TopQuadrant's tests of the SHACL Advanced Features. Each file is the shapes, the data and the answer.

use crate::harness::{Outcome, check_all, file_name, files_below, kleene, same, scratch_file};
use crate::rdf::{self, SH, iri, objects};
use oxrdf::vocab::rdf::{OBJECT, PREDICATE, SUBJECT, TYPE};
use oxrdf::{Graph, TermRef};

const DASH: &str = "http://datashapes.org/dash#";

/// The one statement that a test needs from the vocabulary that they all import.
const FROM_DASH: &str = r#"@prefix sh: <http://www.w3.org/ns/shacl#> .
    <http://datashapes.org/dash> sh:declare [ sh:prefix "owl" ;
        sh:namespace "http://www.w3.org/2002/07/owl#"^^<http://www.w3.org/2001/XMLSchema#anyURI> ] ."#;

fn check(file: &str, dash: &str) -> Outcome {
    let graph = &rdf::read(file);
    let cases_of = |kind| -> Vec<TermRef<'_>> {
        let cases = graph.subjects_for_predicate_object(TYPE, &iri(DASH, kind));
        cases.map(TermRef::from).collect()
    };
    let expected = |case| objects(graph, case, &iri(DASH, "expectedResult"));
    let person = file.replace(file_name(file), "person.ttl");
    let mut files = vec![file, dash];
    if file.contains("person") {
        files.push(&person);
    }

    if let [case] = cases_of("GraphValidationTestCase")[..] {
        let run = kleene(&[&["validate", "-f", "turtle"], &files[..]].concat());
        return rdf::same_report(&run, &rdf::report(graph, expected(case)[0], |_| true));
    }
    if let [case] = cases_of("InferencingTestCase")[..] {
        let stated = |result| {
            rdf::triple(
                [SUBJECT, PREDICATE, OBJECT].map(|part| objects(graph, result, &part.into())[0]),
            )
        };
        let found = rdf::parse(kleene(&[&["infer"], &files[..]].concat()).answer()?);
        return rdf::isomorphic(
            "inferred triples",
            found,
            expected(case).into_iter().map(stated).collect(),
        );
    }
    let calls = cases_of("FunctionTestCase");
    same("the number of calls", calls.len(), 2)?;
    calls
        .into_iter()
        .try_for_each(|case| check_call(file, graph, case, expected(case)[0]))
}

/// Checks the value of a function, which a rule makes visible as an inferred triple.
fn check_call(file: &str, graph: &Graph, case: TermRef<'_>, expected: TermRef<'_>) -> Outcome {
    let [TermRef::Literal(call)] = objects(graph, case, &iri(DASH, "expression"))[..] else {
        panic!("{case} has no expression")
    };
    let name = case.to_string();
    let namespace = &name[1..=name.find('#').unwrap()];
    let query = format!(
        "PREFIX ex: <{namespace}> CONSTRUCT {{ ex:call ex:gives ?value }} WHERE {{ BIND ({} AS ?value) }}",
        call.value()
    );
    let rule = scratch_file(
        "call.ttl",
        &format!("[] a <{SH}SPARQLRule> ; <{SH}construct> {query:?} ."),
    );
    let found = rdf::parse(kleene(&["infer", file, &rule]).answer()?);
    same(
        "values",
        found.iter().map(|triple| triple.object).collect(),
        vec![expected],
    )
}

#[test]
#[ignore = "needs TopQuadrant's tests in KLEENE_SHARED"]
fn rules_functions_expressions_and_targets() {
    let dash = scratch_file("dash.ttl", FROM_DASH);
    check_all(&files_below("suites/shacl-af", ".test.ttl"), 10, |file| {
        check(file, &dash)
    });
}
