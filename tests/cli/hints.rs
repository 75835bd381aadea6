//! Messages that say what is wrong, and hints where the cause is a known surprise.

use crate::harness::{Folder, Run};

fn value(constraint: &str, value: &str) -> Run {
    Folder::new(
        &format!(":S sh:targetNode :a ; sh:path :p ; {constraint} ."),
        &format!(":a :p {value} ; :q 2 ."),
    )
    .validate("")
}

#[test]
fn a_time_without_a_zone_against_one_with() {
    let bound = "sh:minInclusive '2020-01-01T00:00:00Z'^^xsd:dateTime";
    value(bound, "'2020-01-01T05:00:00'^^xsd:dateTime")
        .exits(1)
        .prints("hint: ")
        .prints("has a time zone");
    assert!(
        !value(bound, "'2019-01-01T05:00:00'^^xsd:dateTime")
            .exits(1)
            .stdout
            .contains("hint")
    );
}

#[test]
fn equal_values_that_are_different_terms() {
    for constraint in ["sh:in ( 1 5 )", "sh:hasValue 1"] {
        value(constraint, "01")
            .prints(r#"hint: "01"^^xsd:integer and "1"^^xsd:integer are different terms"#);
        for lookalike in ["'01'", "'1'", "1.0", "'1'^^xsd:int"] {
            value(constraint, lookalike)
                .exits(1)
                .prints("different terms");
        }
        assert!(!value(constraint, "7").exits(1).stdout.contains("hint"));
    }
    Folder::new(":S sh:targetNode 01 ; sh:hasValue 1 .", ":a :p 1 .")
        .check("data.ttl")
        .prints("\"hint\": ");
}

#[test]
fn a_misspelt_class_of_classes() {
    let folder = Folder::new(
        ":Person a rdfs:class, sh:NodeShape ; sh:class :Agent .",
        ":a a :Person ; rdfs:subclassOf :b .",
    );
    folder
        .validate("")
        .says("rdfs:class is not a standard term")
        .says("did you mean rdfs:Class?")
        .says("rdfs:subclassOf");
}

#[test]
fn a_hierarchy_that_only_the_shapes_have() {
    let folder = Folder::new(
        ":Dog rdfs:subClassOf :Pet . :S sh:targetClass :Pet ; sh:class :Named .",
        ":rex a :Dog .",
    );
    folder
        .validate("")
        .exits(0)
        .says(":Dog is a subclass of :Pet in the shapes but not in the data")
        .says("-e");
    folder.validate("-e shapes.ttl").exits(1).is_quiet();
    folder
        .turtle("data.ttl", ":rex a :Dog, :Pet .")
        .validate("")
        .exits(1)
        .is_quiet();
}

#[test]
fn a_failed_equality_says_which_side_has_the_value() {
    value("sh:equals :q", "1")
        .prints("found 1 for :p but not for :q")
        .prints("found 2 for :q but not for :p");
    let folder = Folder::new(":S sh:path :p ; sh:equals :q .", ":a :q 2 .");
    folder
        .run("explain -s shapes.ttl data.ttl --shape :S --node :a")
        .prints("2 for :q but not for :p");
}

#[test]
fn the_result_of_a_query_leads_with_its_message() {
    value(
        "sh:sparql [ sh:message 'Too old' ; sh:select 'SELECT $this { }' ]",
        "1",
    )
    .prints("  :a: Too old\n");
}

#[test]
fn a_misspelt_path_operator_is_named() {
    let folder = Folder::new(
        ":S sh:targetNode :a ; sh:path [ sh:zeroOrMorPath :p ] .",
        ":a :p 1 .",
    );
    folder
        .validate("")
        .refuses("sh:zeroOrMorPath is not a SHACL term; did you mean sh:zeroOrMorePath?");
}

#[test]
fn a_binding_that_no_action_uses() {
    let folder = Folder::people();
    folder.write("a.kleene", ":name + (?who, \"Bob\")");
    folder
        .validate("--after a.kleene --bind who=:bob")
        .exits(0)
        .is_quiet();
    folder
        .validate("--after a.kleene --bind who=:bob --bind whom=:ann")
        .says("?whom is bound, but no action");
    folder
        .write("a.ru", "INSERT DATA { :a :b :c }")
        .run("apply a.ru data.ttl --bind x=1")
        .says("?x is bound");
}

#[test]
fn an_underscore_is_no_word_character() {
    value(r"sh:pattern '^\\w+$'", "'a_b'").prints(r"\w does not match _");
}

#[test]
fn what_looks_like_a_constraint_or_an_import_and_is_none() {
    value("sh:select 'SELECT $this { }'", "1")
        .exits(0)
        .says("sh:select on :S checks nothing");
    value("owl:imports 'urn:other'", "1").says("the import <urn:other> is not loaded");
}

#[test]
fn the_last_line_needs_no_line_break() {
    let folder = Folder::new(":S sh:targetNode :a ; sh:path :p ; sh:maxCount 0 .", "");
    folder
        .write("data.ttl", "@prefix : <http://example.org/> .\n:a :p :b.")
        .validate("")
        .prints("data data.ttl:2,");
}
