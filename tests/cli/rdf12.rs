//! Triple terms, annotations and directional language tags.

use crate::harness::{Folder, Run, check, infer};

const ANNOTATED: &str =
    r#":a :p :b ~ :r {| :says "مرحبا"@ar--rtl |} . :c :doubts <<( :a :p <<( :a :q "x y" )>> )>> ."#;

fn whole(folder: &Folder, file: &str, format: &str) -> Run {
    folder
        .write("none.txt", "")
        .run(&format!("apply none.txt {file} -f {format}"))
}

#[test]
fn each_syntax_keeps_the_new_terms() {
    let folder = Folder::new("", ANNOTATED);

    let expected = [
        ":a :p :b",
        ":r <http://www.w3.org/1999/02/22-rdf-syntax-ns#reifies> <<( :a :p :b )>>",
        ":r :says \"مرحبا\"@ar--rtl",
        ":c :doubts <<( :a :p <<( :a :q \"x y\" )>> )>>",
    ];
    for (format, name) in [
        ("nt", "x.nt"),
        ("nt", "x.nq"),
        ("turtle", "x.ttl"),
        ("turtle", "x.trig"),
        ("xml", "x.rdf"),
    ] {
        folder.write(name, whole(&folder, "data.ttl", format).stdout);
        whole(&folder, name, "nt").has_triples(&expected);
    }
}

#[test]
fn json_ld_has_directions_but_no_triple_terms() {
    let folder = Folder::new("", ":a :says 'x'@ar--rtl .");
    folder.write("x.jsonld", whole(&folder, "data.ttl", "json-ld").stdout);
    whole(&folder, "x.jsonld", "nt").has_triples(&[":a :says \"x\"@ar--rtl"]);
    whole(folder.turtle("data.ttl", ANNOTATED), "data.ttl", "json-ld").refuses("triple term");
}

#[test]
fn blank_nodes_in_triple_terms_belong_to_their_file() {
    let folder = Folder::new(
        ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:reificationRequired true ] .",
        "_:x :p 1 . :r rdf:reifies <<( _:x :p 1 )>> . [] :p 2 {| :by :me |} .",
    );
    folder.check("data.ttl").fails_at(&[]);
    folder
        .turtle("more.ttl", "_:x :p 1 .")
        .check("data.ttl more.ttl")
        .fails_at(&["_:file2-x"]);
}

#[test]
fn a_direction_is_part_of_the_tag_but_not_of_the_language() {
    let data = ":a :label 'x'@ar--rtl , 'y'@ar , 'z'@ar--ltr .";
    let on_labels = |constraint: &str| {
        check(
            &format!(":S sh:targetNode :a ; sh:path :label ; {constraint} ."),
            data,
        )
    };
    on_labels("sh:uniqueLang true ; sh:languageIn ( 'ar' )").fails_at(&[]);
    on_labels("sh:datatype rdf:dirLangString")
        .fails_at(&[":a"])
        .prints("\\\"y\\\"@ar");
}

#[test]
fn queries_match_and_make_triple_terms() {
    let rule = "[] a sh:SPARQLRule ; sh:construct '''CONSTRUCT { ?r :about ?s ; :direction ?d ; :denies ?t } WHERE {
        ?s :p ?o ~ ?r {| :says ?text |} BIND (LANGDIR(?text) AS ?d) BIND (<<( ?o :p ?s )>> AS ?t) }''' .";
    infer(rule, ANNOTATED, "").has_triples(&[
        ":r :about :a",
        ":r :direction \"rtl\"",
        ":r :denies <<( :b :p :a )>>",
    ]);
}

#[test]
fn an_update_may_bring_the_missing_reifier() {
    let folder = Folder::new(
        ":S sh:targetNode :a ; sh:path :p ; sh:reificationRequired true .",
        ":a :p :b .",
    );
    folder.check("data.ttl").fails_at(&[":a"]);
    folder.write(
        "up.ru",
        "PREFIX : <http://example.org/> INSERT DATA { :a :p :b ~ :r }",
    );
    folder.check("data.ttl --after up.ru").fails_at(&[]);
}

#[test]
fn triple_terms_nested_past_the_limit_are_refused() {
    let nested = |depth: usize| {
        format!(
            ":a :p {}1{} .",
            "<<( :a :p ".repeat(depth),
            " )>>".repeat(depth)
        )
    };
    check(":S sh:targetNode :a .", &nested(100)).fails_at(&[]);
    check(":S sh:targetNode :a .", &nested(200_000))
        .refuses("data.ttl:2")
        .says("limit of 100");
}
