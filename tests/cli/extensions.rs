//! Other validators' vocabularies: DASH is evaluated when it is imported, and nothing else is silent.

use crate::harness::{Folder, Run, check};

const DASH: &str = "@prefix dash: <http://datashapes.org/dash#> .";

fn with_dash(shapes: &str, data: &str) -> Run {
    check(
        &format!("{DASH} : owl:imports <http://datashapes.org/dash> . {shapes}"),
        data,
    )
}

#[test]
fn each_component_of_dash_fails_one_node_and_passes_another() {
    for (constraint, component, data) in [
        (
            "dash:singleLine true",
            "SingleLine",
            r":good :p 'a b', :c . :bad :p 'a\rb' .",
        ),
        (
            "dash:stem 'urn:a.b?'",
            "Stem",
            ":good :p <urn:a.b?c> . :bad :p 'urn:a.b?c' .",
        ),
        (
            "dash:rootClass :A",
            "RootClass",
            ":good :p :A, :B . :B rdfs:subClassOf :A . :bad :p :C .",
        ),
        (
            "dash:hasValueIn ( 1 2 )",
            "HasValueIn",
            ":good :p 2, 3 . :bad :p 3 .",
        ),
        (
            "dash:hasValueWithClass :A",
            "HasValueWithClass",
            ":good :p :a, :b . :a a :A . :bad :p :b .",
        ),
        (
            "dash:coExistsWith :q",
            "CoExistsWith",
            ":good :p 1 ; :q 2 . :bad :q 2 .",
        ),
        (
            "dash:nonRecursive true",
            "NonRecursive",
            ":good :p :bad . :bad :p :bad .",
        ),
        (
            "dash:subSetOf :q",
            "SubSetOf",
            ":good :p 1 ; :q 1, 2 . :bad :p 1, 2 ; :q 1 .",
        ),
        (
            "dash:symmetric true",
            "Symmetric",
            ":good :p :a . :a :p :good . :bad :p :a .",
        ),
        (
            "dash:uniqueValueForClass :A",
            "UniqueValueForClass",
            ":good a :A ; :p 1 . :b :p 1 . :bad :p 2 . :a a :A ; :p 2 .",
        ),
        (
            "dash:uriStart 'http://example.org/'",
            "PrimaryKey",
            ":good :p 'good' . :bad :p 'other' .",
        ),
    ] {
        let run = with_dash(
            &format!(":S sh:targetNode :good, :bad ; sh:property [ sh:path :p ; {constraint} ] ."),
            data,
        );
        run.fails_at(&[":bad"])
            .is_quiet()
            .prints(&format!("dash#{component}ConstraintComponent"));
    }
}

#[test]
fn closed_by_types_allows_the_properties_of_all_types() {
    let shapes = ":A a dash:ShapeClass ; dash:closedByTypes true ; sh:property [ sh:path :a ] . :B sh:property [ sh:path :b ] .";
    let run = with_dash(
        shapes,
        ":B rdfs:subClassOf :A . :good a :B ; :a 1 ; :b 1 . :bad a :A ; :a 1 ; :b 1 .",
    );
    assert_eq!(run.fails_at(&[":bad"]).is_quiet().column("path"), [":b"]);
}

#[test]
fn the_targets_of_dash() {
    for (target, nodes) in [
        ("dash:AllSubjects", &[":a", ":b"][..]),
        ("[ a dash:AllSubjectsTarget ]", &[":a", ":b"]),
        ("dash:AllObjects", &[":b", ":c"]),
        ("[ a dash:AllObjectsTarget ]", &[":b", ":c"]),
        (
            "[ a dash:HasValueTarget ; dash:predicate :p ; dash:object :c ]",
            &[":b"],
        ),
    ] {
        with_dash(
            &format!(":S sh:target {target} ; sh:node dash:None ."),
            ":a :p :b . :b :p :c .",
        )
        .fails_at(nodes)
        .is_quiet();
    }
    check(
        &format!("{DASH} :S sh:target dash:AllSubjects ."),
        ":a :p :b .",
    )
    .refuses("owl:imports <http://datashapes.org/dash>");
}

#[test]
fn the_shapes_and_lists_of_dash() {
    let shapes =
        |constraint: &str| format!(":S sh:targetSubjectsOf :p ; sh:path :p ; {constraint} .");
    with_dash(
        &shapes("sh:or dash:StringOrLangString"),
        ":a :p 'x', 'x'@en . :b :p 1 .",
    )
    .fails_at(&[":b"]);
    let lists = ":a :p ( 1 2 ), () . :b :p [ rdf:first 1 ] . :c :p :loop . :loop rdf:first 1 ; rdf:rest :loop .";
    with_dash(&shapes("sh:node dash:ListShape"), lists)
        .fails_at(&[":b", ":c"])
        .is_quiet();
}

#[test]
fn what_is_not_evaluated_is_named() {
    let shape =
        |more: &str| format!("{DASH} :S sh:targetNode :a ; sh:property [ sh:path :p ; {more} ] .");
    check(&shape("dash:singleLine true"), ":a :p 1 .")
        .says("dash:singleLine")
        .says("add owl:imports");
    with_dash(&shape("dash:reifiableBy :T"), ":a :p 1 .")
        .says("dash:reifiableBy")
        .says("the property shape on :p in :S");
    check(
        &shape("<http://topbraid.org/tosh#valueMustExist> true"),
        ":a :p 1 .",
    )
    .says("tosh#valueMustExist");
    check(
        "[] <http://rdf4j.org/shacl-extensions#targetShape> [] ; sh:class :C .",
        ":a :p 1 .",
    )
    .says("targetShape");
    check(
        &format!("{DASH} :A a dash:ShapeClass ; sh:class :B ."),
        ":a a :A .",
    )
    .says("dash:ShapeClass");
}

#[test]
fn annotations_and_what_is_on_no_shape_are_quiet() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :p ; dash:editor dash:TextAreaEditor ; dash:readOnly true ] .
        :Off sh:deactivated true ; sh:class :C ; dash:stem 'x' . :note dash:singleLine true .";
    check(&format!("{DASH} {shapes}"), ":a :p 1 .")
        .fails_at(&[])
        .is_quiet();
}

#[test]
fn a_component_that_has_no_validator_is_ignored_with_a_warning() {
    let shapes = ":C a sh:ConstraintComponent ; sh:parameter [ sh:path :on ] . :S sh:targetNode :a ; :on true ; sh:class :A .";
    check(shapes, ":a :p 1 .")
        .fails_at(&[":a"])
        .says(":C has no sh:nodeValidator");
}

#[test]
fn local_files_are_imported_each_once() {
    let folder = Folder::new(
        "<> owl:imports <lib/my%20common.ttl>, <absent.ttl> .",
        ":a a :Person .",
    );
    folder.turtle(
        "lib/my common.ttl",
        "<> owl:imports <../shapes.ttl>, <inner.ttl> .",
    );
    folder.turtle(
        "lib/inner.ttl",
        ":S sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ] .",
    );
    folder
        .check("data.ttl")
        .fails_at(&[":a"])
        .says("absent.ttl> is not loaded");
    folder.turtle("shapes.ttl", "<> owl:imports <lib/inner.ttl> .");
    folder
        .check("data.ttl --base http://example.org/files/")
        .fails_at(&[":a"])
        .is_quiet();
    folder.validate("").prints("constraint lib/inner.ttl:2");
}

#[test]
fn rdfs_entailment_is_run_when_the_shapes_ask_and_follows_an_update() {
    let shapes = |regime: &str| {
        format!(
            ": sh:entailment <http://www.w3.org/ns/entailment/{regime}> . :S sh:targetClass :Ship ; sh:path :name ; sh:minCount 1 ."
        )
    };
    let data = ":sails rdfs:domain :Ship . :a :sails :sea .";
    let folder = Folder::new(&shapes("RDFS"), data);
    folder.check("data.ttl").fails_at(&[":a"]).is_quiet();
    folder.write(
        "moved.ru",
        "DELETE DATA { :a :sails :sea } ; INSERT DATA { :b :sails :sea }",
    );
    folder.check("data.ttl --after moved.ru").fails_at(&[":b"]);
    folder
        .run("convert -s shapes.ttl --to logic")
        .refuses("sh:entailment");
    folder.write(
        "copy.ttl",
        folder.run("convert -s shapes.ttl --to shacl").stdout,
    );
    folder
        .run("validate -s copy.ttl data.ttl -f json")
        .fails_at(&[":a"]);
    check(&shapes("OWL-Direct"), data).refuses("OWL-Direct");
}

#[test]
fn entailment_covers_the_terms_of_rdfs_that_the_shapes_name() {
    let entailing = |shapes: &str| {
        check(
            &format!(": sh:entailment <http://www.w3.org/ns/entailment/RDFS> . {shapes}"),
            ":a a :A ; rdf:_1 :b .",
        )
    };
    entailing(":S sh:targetClass rdfs:Class ; sh:in () .")
        .fails_at(&[":A"])
        .is_quiet();
    entailing(":S sh:targetNode rdf:_1, :a ; sh:class rdf:Property, rdfs:Resource .")
        .fails_at(&[":a"]);
    entailing(
        ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this { $this rdfs:member :b }' ] .",
    )
    .fails_at(&[":a"]);
    entailing(":S sh:targetNode :a ; sh:path rdf:type ; sh:maxCount 1 .").fails_at(&[]);
    Folder::new(":S sh:targetClass rdf:Property ; sh:in () .", ":a :p 1 .")
        .validate("-i rdfs")
        .says("the shapes name rdf:Property");
}
