//! Shapes that are ill-formed, misspelt, beyond Kleene, or aimed at nothing.

use crate::harness::{Folder, PEOPLE_NEED_NAMES, check};

/// `:S` has this fault on line 3. Another shape fails at `:bob`.
fn with_fault(fault: &str) -> Folder {
    Folder::new(
        &format!(":S sh:targetNode :ann ;\n{fault} .\n{PEOPLE_NEED_NAMES}"),
        ":bob a :Person .",
    )
}

/// The fault stops validation, and `--lenient` checks the rest.
#[track_caller]
fn is_refused(fault: &str, parameter: &str, cause: &str) {
    let (folder, blame) = (
        with_fault(fault),
        format!("shapes.ttl:3: {parameter} of :S: "),
    );
    folder
        .validate("")
        .refuses(&format!("error: {blame}"))
        .says(cause);
    folder
        .check("data.ttl --lenient")
        .fails_at(&[":bob"])
        .says(&format!("warning: skipped: {blame}"));
}

#[test]
fn an_ill_formed_shape_is_named_with_its_parameter_and_line() {
    for (fault, parameter, cause) in [
        ("sh:path :p ; sh:minCount 'one'", "sh:minCount", "integer"),
        ("sh:path :p ; sh:maxCount -1", "sh:maxCount", "non-negative"),
        ("sh:path :p ; sh:minCount 1.5", "sh:minCount", "integer"),
        ("sh:minCount 1", "sh:minCount", "sh:path"),
        (
            "sh:in _:l . _:l rdf:first 1 ; rdf:rest _:l",
            "sh:in",
            "cyclic",
        ),
        ("sh:in :a", "sh:in", "a list"),
        ("sh:or [ rdf:first :T ]", "sh:or", "a list"),
        (
            "sh:path _:p . _:p sh:inversePath _:p",
            "sh:path",
            "contains itself",
        ),
        ("sh:path 'name'", "sh:path", "a path"),
        ("sh:path :p, :q", "sh:path", "2 values"),
        ("sh:pattern '(a'", "sh:pattern", "bad pattern"),
        ("sh:pattern 'a' ; sh:flags 'z'", "sh:pattern", "flag"),
        ("sh:nodeKind sh:Iri", "sh:nodeKind", "node kind"),
        ("sh:datatype 'string'", "sh:datatype", "an IRI"),
        ("sh:node 'T'", "sh:node", "a shape"),
        ("sh:closed 'true'", "sh:closed", "true or false"),
        ("sh:minInclusive :zero", "sh:minInclusive", "a literal"),
        ("sh:targetClass 'Person'", "sh:targetClass", "an IRI"),
    ] {
        is_refused(fault, parameter, cause);
    }
}

#[test]
fn a_constraint_that_is_not_evaluated_is_never_skipped_in_silence() {
    is_refused("sh:js [ sh:jsFunctionName 'f' ]", "sh:js", "--lenient");
    is_refused(
        "sh:expression [ :noSuchFunction ( 1 ) ]",
        "sh:expression",
        "--lenient",
    );
    is_refused("sh:target [ a :CustomTarget ]", "sh:target", "--lenient");
}

#[test]
fn a_blank_shape_is_named_by_its_path_and_owner() {
    let folder = with_fault("sh:property [ sh:path :age ; sh:minCount 'one' ]");
    folder
        .validate("")
        .refuses("shapes.ttl:3: sh:minCount of the property shape on :age in :S");
}

#[test]
fn a_misspelt_term_gets_its_likely_spelling() {
    for (fault, hint) in [
        (
            "sh:path :p ; sh:mincount 1",
            "sh:mincount is not a SHACL term, and is ignored; did you mean sh:minCount?",
        ),
        ("sh:patern 'a'", "did you mean sh:pattern?"),
        (
            "sh:severity sh:warning",
            "counts as a violation; did you mean sh:Warning?",
        ),
        ("a sh:Nodeshape", "did you mean sh:NodeShape?"),
        (
            "<https://www.w3.org/ns/shacl#class> :C",
            "namespace begins with http:",
        ),
    ] {
        with_fault(fault)
            .check("data.ttl")
            .fails_at(&[":bob"])
            .says(hint);
    }
}

#[test]
fn rules_get_one_warning() {
    let run = with_fault("sh:rule [ a sh:TripleRule ], [ a sh:SPARQLRule ]").check("data.ttl");
    assert_eq!(
        run.fails_at(&[":bob"])
            .says("add --advanced")
            .stderr
            .lines()
            .count(),
        1
    );
}

#[test]
fn a_run_that_checks_nothing_names_the_near_miss() {
    for class in [
        "<https://example.org/Person>",
        "<http://example.org/person>",
        "<http://example.org/Persno>",
    ] {
        let hint =
            format!("the shapes look for <http://example.org/Person>, and the data has {class}");
        check(PEOPLE_NEED_NAMES, &format!(":bob a {class} ."))
            .says("nothing was checked")
            .says(&hint);
    }
    check(":S sh:class :C .", ":a :p 1 .").says("declare no targets");
}

#[test]
fn swapped_shapes_and_data_get_a_warning() {
    Folder::people()
        .run("validate -s data.ttl shapes.ttl")
        .says("nothing was checked");
}

fn notation(text: &str) -> crate::harness::Run {
    let folder = Folder::people();
    folder.write(
        "shapes.kleene",
        format!("prefix : <http://example.org/>\n{text}\n"),
    );
    folder.run("validate -f json -s shapes.kleene data.ttl")
}

#[test]
fn an_error_in_the_notation_points_at_the_token() {
    notation(":S <- some :name and ;")
        .refuses("shapes.kleene:2:22: ")
        .says("expected");
    notation(":S <- some ex:name ;")
        .refuses("shapes.kleene:2:12: ")
        .says("ex:");
    notation(":S <- some :name ;\n:S <- some :age ;")
        .refuses("shapes.kleene:3:1: ")
        .says("defined twice");
    notation("{ :bob } => some :name").refuses("expected");
}

#[test]
fn a_name_that_is_never_defined_holds_with_a_warning() {
    notation("{ :bob } => :Typo ;")
        .fails_at(&[])
        .says("shapes.kleene:2:13: :Typo is never defined");
}
