//! Rules: when they run, what they infer, where they stop, and how answers name them.

use crate::harness::{Folder, infer};

const FAMILY: &str = ":Parent sh:targetSubjectsOf :child ; sh:rule :inverse .
:inverse a sh:TripleRule ; sh:subject [ sh:path :child ] ; sh:predicate :parent ; sh:object sh:this .
:Foundling sh:targetNode :bob ; sh:node :Orphan .
:Orphan sh:property [ sh:path :parent ; sh:maxCount 0 ] .";

fn family() -> Folder {
    Folder::new(FAMILY, ":ann :child :bob .")
}

/// A shape with one SPARQL rule, at the subjects of `:p`.
fn construct(query: &str) -> String {
    format!(
        ":S sh:targetSubjectsOf :p ; sh:rule :rule .\n:rule a sh:SPARQLRule ; sh:construct '{query}' ."
    )
}

#[test]
fn rules_run_when_the_flag_or_the_shapes_ask() {
    let folder = family();
    folder
        .check("data.ttl")
        .fails_at(&[])
        .says("add --advanced");
    folder.check("data.ttl -a").fails_at(&[":bob"]).is_quiet();
    folder.turtle(
        "shapes.ttl",
        &format!("{FAMILY} <> sh:entailment sh:Rules ."),
    );
    folder.check("data.ttl").fails_at(&[":bob"]).is_quiet();
}

#[test]
fn infer_prints_what_is_new_or_all() {
    infer(FAMILY, ":ann :child :bob .", "")
        .has_triples(&[":bob :parent :ann"])
        .is_quiet();
    infer(FAMILY, ":ann :child :bob .", "--all")
        .has_triples(&[":ann :child :bob", ":bob :parent :ann"]);
    infer(":S sh:targetNode :a .", ":a :p 1 .", "")
        .has_triples(&[])
        .says("no rules");
}

#[test]
fn answers_name_the_rule_that_they_rest_on() {
    let folder = family();
    let explanation =
        folder.run("explain -a -s shapes.ttl data.ttl --shape :Foundling --node :bob");
    insta::assert_snapshot!(folder.validate("-a").stdout + &explanation.stdout);
    let report = folder.check("data.ttl -a --details").json();
    assert_eq!(
        report["results"][0]["cause"]["inferred"][0]["rule"],
        "<http://example.org/inverse>"
    );
}

#[test]
fn every_command_that_reads_data_sees_the_inferred_triples() {
    let folder = family();
    let run = |command: &str| folder.run(&format!("{command} -a -s shapes.ttl data.ttl"));
    assert_eq!(
        run("compare -f json").json()["verdicts"]["stable"]["brave"],
        false
    );
    run("fragment -f nt --shape :Orphan --node :bob --why-not").has_triples(&[":bob :parent :ann"]);
    assert!(
        !run("models -f json")
            .exits(0)
            .stdout
            .contains("Foundling>\", \"<http://example.org/bob")
    );
}

#[test]
fn an_update_comes_before_the_rules() {
    let folder = family();
    folder.write(
        "up.ru",
        "PREFIX : <http://example.org/> DELETE DATA { :ann :child :bob }",
    );
    folder.check("data.ttl -a --after up.ru").fails_at(&[]);
}

#[test]
fn rules_are_refused_where_they_cannot_run() {
    let folder = family();
    folder
        .run("convert -a -s shapes.ttl --to logic")
        .refuses("rule");
    folder.turtle(
        "shapes.ttl",
        ":S sh:targetNode :a ; sh:rule [ a sh:JSRule ] .",
    );
    folder.validate("-a").refuses("shapes.ttl:2");
    folder.validate("-a --lenient").exits(0).says("skipped");
}

#[test]
fn a_recursive_condition_is_read_under_the_semantics() {
    let shapes = ":Chain sh:property [ sh:path :p ; sh:node :Chain ] .
        :S sh:targetSubjectsOf :p ; sh:rule [ sh:condition :Chain ; sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Good ] .";
    let under = |semantics: &str| {
        infer(
            shapes,
            ":loop :p :loop . :a :p :b .",
            &format!("--semantics {semantics}"),
        )
    };
    under("greatest").has_triples(&[":a a :Good", ":loop a :Good"]);
    under("well-founded").has_triples(&[":a a :Good"]);
    under("kripke-kleene").has_triples(&[":a a :Good"]);
    under("stable").has_triples(&[":a a :Good"]);
    under("supported").refuses("may differ among the models of supported at :loop");
}

#[test]
fn a_rule_makes_one_blank_node_for_each_solution() {
    let run = infer(
        &construct("CONSTRUCT { $this :q [ :value ?o ] } WHERE { $this :p ?o }"),
        ":a :p 1 , 2 .",
        "",
    );
    assert_eq!(run.exits(0).stdout.lines().count(), 4);
}

#[test]
fn a_rule_that_never_stops_is_named() {
    for query in [
        "CONSTRUCT { $this :p [ :p 1 ] } WHERE { }",
        "CONSTRUCT { $this :p ?next } WHERE { $this :p ?n BIND (?n + 1 AS ?next) }",
        "CONSTRUCT { $this :p ?long } WHERE { $this :p ?text BIND (CONCAT(STR(?text), STR(?text)) AS ?long) }",
    ] {
        infer(&construct(query), ":a :p 1 .", "")
            .refuses("shapes.ttl:3: the rule :rule")
            .says("limit");
    }
}

#[test]
fn the_inferred_graph_does_not_depend_on_the_threads() {
    let shapes = construct(
        "CONSTRUCT { $this :q [ :id ?id ] ; :far ?z } WHERE { $this :p/:p ?z BIND (STRUUID() AS ?id) }",
    );
    let data: String = (0..2000)
        .map(|n| format!(":n{n} :p :n{} .\n", (n * 7 + 1) % 2000))
        .collect();
    let [one, four] = ["--threads 1", "--threads 4"].map(|flag| infer(&shapes, &data, flag).stdout);
    assert_eq!(one.lines().count(), 6000);
    assert!(one == four);
}

#[test]
fn a_later_layer_sees_the_fixpoint_of_an_earlier_one() {
    let shapes =
        "[] a sh:SPARQLRule ; sh:construct 'CONSTRUCT { ?a :p ?c } WHERE { ?a :p ?b . ?b :p ?c }' .
        [] a sh:SPARQLRule ; sh:layer 1 ;
        sh:construct 'CONSTRUCT { :a :count ?n } WHERE { SELECT (COUNT(*) AS ?n) { :a :p ?x } }' .";
    infer(shapes, ":a :p :b . :b :p :c . :c :p :d .", "").has_triples(&[
        ":a :p :c",
        ":a :p :d",
        ":b :p :d",
        ":a :count 3",
    ]);
}

#[test]
fn temporary_and_derived_triples_are_seen_by_rules_and_then_dropped() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :size ; sh:defaultValue 5 ] ;
        sh:rule [ sh:expectedPredicate :size ; sh:construct 'CONSTRUCT { $this :step ?n {| sh:tempTriple true |} } WHERE { $this :size ?n }' ] ,
            [ sh:order 1 ; sh:construct 'CONSTRUCT { $this :result ?n } WHERE { $this :step ?n }' ] .";
    infer(shapes, ":a :p 1 .", "--shacl 1.2").has_triples(&[":a :result 5"]);
}

#[test]
fn the_version_decides_whether_the_order_of_the_shape_comes_first() {
    let shapes = ":S sh:order 1 ; sh:targetNode :a ; sh:rule [ sh:order 2 ; sh:predicate :x ; sh:object 1 ] .
        :T sh:order 2 ; sh:targetNode :a ;
            sh:rule [ sh:order 1 ; sh:construct 'CONSTRUCT { $this :y 1 } WHERE { FILTER NOT EXISTS { $this :x 1 } }' ] .";
    infer(shapes, ":a :p 1 .", "").has_triples(&[":a :x 1"]);
    infer(shapes, ":a :p 1 .", "--shacl 1.2").has_triples(&[":a :x 1", ":a :y 1"]);
}

#[test]
fn an_expression_deactivates_the_rules_of_a_shape_where_it_is_true() {
    let shapes = ":S sh:targetNode :a , :b ; sh:deactivated [ sh:path :off ] ; sh:rule [ sh:predicate :x ; sh:object 1 ] .";
    infer(shapes, ":a :off true .", "").has_triples(&[":b :x 1"]);
}

#[test]
fn a_rule_that_runs_once_fires_for_equal_solutions_too() {
    let rule = construct("CONSTRUCT { $this :q [] } WHERE { {} UNION {} }");
    let count = |shapes: &str| infer(shapes, ":a :p 1 .", "").stdout.lines().count();
    assert_eq!(
        [
            count(&rule),
            count(&format!("{rule} :rule sh:runOnce true ."))
        ],
        [1, 2]
    );
}
