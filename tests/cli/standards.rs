//! Where pySHACL answers otherwise, or not at all, and the standards decide.

use crate::harness::{Folder, check};

/// SHACL, 4.1.2: a literal must be well-formed for its datatype.
#[test]
fn zero_is_no_positive_integer() {
    let shapes = ":S sh:targetSubjectsOf :n ; sh:property [ sh:path :n ; sh:datatype xsd:positiveInteger ] .";
    check(
        shapes,
        ":zero :n '0'^^xsd:positiveInteger . :one :n '1'^^xsd:positiveInteger .",
    )
    .fails_at(&[":zero"]);
}

/// SPARQL 1.1, 17.4.2.5: `STR` takes a literal or an IRI, and a filter drops a solution on an error.
#[test]
fn str_of_a_blank_node_is_an_error() {
    let shapes = ":S sh:targetClass :C ; sh:sparql [ sh:select 'SELECT $this { FILTER (STR($this) != \"\") }' ] .";
    check(shapes, ":a a :C . [] a :C .").fails_at(&[":a"]);
}

/// SHACL, 3.4: a shape without constraints gives no results.
#[test]
fn a_property_shape_without_triples_checks_nothing() {
    let shapes = ":S sh:targetNode :a, :b ; sh:property :gone, [ sh:path :p ; sh:minCount 1 ] .";
    check(shapes, ":a :p 1 .")
        .fails_at(&[":b"])
        .says(":gone is used as a shape but has no triples");
}

/// The predicates that a JSON-LD document gives `:a`.
fn predicates(document: &str) -> Vec<String> {
    let folder = Folder::new(
        ":S sh:targetNode :a ; sh:closed true ; sh:ignoredProperties ( rdf:type ) .",
        "",
    );
    folder
        .write("a.jsonld", document)
        .write("context.jsonld", format!(r#"{{"@context": {SCOPED}}}"#));
    folder.check("a.jsonld").is_quiet().column("path")
}

const SCOPED: &str = r#"{"ex": "http://example.org/", "kind": "@type", "has": "ex:has",
    "A": {"@id": "ex:A", "@context": {"p": "ex:p", "both": "ex:fromA"}},
    "B": {"@id": "ex:B", "@context": {"q": "ex:q", "both": "ex:fromB"}}}"#;

/// JSON-LD 1.1 API, 5.1.2, step 11: the contexts of all types apply, in lexical order, to that node only.
#[test]
fn a_node_takes_the_scoped_context_of_each_of_its_types() {
    for context in [SCOPED, r#""context.jsonld""#] {
        let node = r#""@id": "ex:a", "kind": ["B", "A"], "p": 1, "q": 2, "both": 3"#;
        assert_eq!(
            predicates(&format!(r#"{{"@context": {context}, {node}}}"#)),
            [":fromB", ":p", ":q"]
        );
        let nested = format!(r#"{{"@context": {context}, "@type": "A", "p": [{{{node}}}]}}"#);
        assert_eq!(predicates(&nested), [":fromB", ":p", ":q"]);
        let below = r#""@type": ["A", "B"], "p": {"@id": "ex:a", "q": 1, "has": 2}"#;
        assert_eq!(
            predicates(&format!(r#"{{"@context": {context}, {below}}}"#)),
            [":has"]
        );
    }
    let folder = Folder::new(
        ":S sh:targetSubjectsOf :p ; sh:path rdf:type ; sh:in ( :A :B ) ; sh:minCount 2 .",
        "",
    );
    folder.write(
        "a.json",
        format!(r#"{{"@context": {SCOPED}, "@type": ["A", "B"], "p": 1}}"#),
    );
    folder.check("a.json").fails_at(&[]).is_quiet();
}

/// RFC 8259, 4, leaves this open. Keeping only one value would hide the other from validation.
#[test]
fn a_repeated_json_key_gives_both_values() {
    let document =
        r#"{"@id": "http://example.org/a", "http://example.org/p": 1, "http://example.org/p": 2}"#;
    assert_eq!(predicates(document), [":p", ":p"]);
}

#[test]
fn patterns_of_other_dialects_have_their_meaning() {
    for (pattern, good, bad) in [
        (r"^(?=.*\\d)(?!tmp)\\w+$", "a1", "tmp1"),
        (r"(?<![-£])\\b\\d+$", "a 12", "£12"),
        (r"\\A\\x21\\u00e9", "!é", "!e"),
        ("(?i)^abc$", "ABC", "ABD"),
    ] {
        let shapes = format!(":S sh:targetSubjectsOf :p ; sh:path :p ; sh:pattern '{pattern}' .");
        check(&shapes, &format!(":good :p '{good}' . :bad :p '{bad}' .")).fails_at(&[":bad"]);
    }
}

#[test]
fn a_pattern_that_backtracks_past_the_limit_is_an_error() {
    let data = format!(":a :p '{}' .", "a".repeat(60));
    check(
        r":S sh:targetNode :a ; sh:path :p ; sh:pattern '^((?=a)a+)+\\1b' .",
        &data,
    )
    .refuses("limit");
}

#[test]
fn lexical_spaces_are_those_of_xml_schema() {
    for (datatype, good, bad) in [
        ("double", "1.5E3", "1,5"),
        ("NCName", "a·b", "a:b"),
        ("gMonthDay", "--02-29", "--02-30"),
        ("string", "a", r"\u0000"),
    ] {
        let shapes =
            format!(":S sh:targetSubjectsOf :p ; sh:path :p ; sh:datatype xsd:{datatype} .");
        check(
            &shapes,
            &format!(":good :p '{good}'^^xsd:{datatype} . :bad :p '{bad}'^^xsd:{datatype} ."),
        )
        .fails_at(&[":bad"]);
    }
}

#[test]
fn a_pattern_may_count_to_thousands() {
    let data = format!(
        ":good :p '{}' . :bad :p '{}' .",
        "é".repeat(4000),
        "é".repeat(4001)
    );
    for pattern in [
        r"^\\w{1,4000}$",
        r"^[\\p{L} ]{0,4000}$",
        r"^(?!x).{1,4000}$",
    ] {
        check(
            &format!(":S sh:targetSubjectsOf :p ; sh:path :p ; sh:pattern '{pattern}' ."),
            &data,
        )
        .fails_at(&[":bad"]);
    }
}

#[test]
fn each_inversion_in_the_notation_counts_however_it_is_spaced() {
    let folder = crate::harness::Folder::new("", ":a :p :b .");
    for (carets, failing) in [("^^", ":b"), ("^ ^", ":b"), ("^^^", ":a"), ("^ ^^", ":a")] {
        let schema = format!("prefix : <http://example.org/> {{ :a, :b }} => some {carets}:p ;");
        folder.write("shapes.kleene", schema);
        folder
            .run("validate -f json -s shapes.kleene data.ttl")
            .fails_at(&[failing]);
    }
}
