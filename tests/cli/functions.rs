//! Node expressions, functions, target types and result annotations.

use crate::harness::{Folder, check, infer};

const SHNEX: &str = "@prefix shnex: <http://www.w3.org/ns/shacl-node-expr#> .
    @prefix sparql: <http://www.w3.org/ns/sparql#> .";

const FACTORIAL: &str = ":factorial a sh:SPARQLFunction ; sh:parameter [ sh:path :n ] ;
    sh:select 'SELECT (IF($n = 0, 1, $n * :factorial($n - 1)) AS ?result) {}' .";

/// Checks the terms that an expression gives at `:a`.
#[track_caller]
fn gives(expression: &str, terms: &[&str]) {
    let shapes = format!(
        "{SHNEX} {FACTORIAL} :S sh:targetNode :a ; sh:rule [ sh:predicate :out ; sh:object {expression} ] ."
    );
    let triples = Vec::from_iter(terms.iter().map(|term| format!(":a :out {term}")));
    let data = ":a :p 1 , 2 , 3 ; :q 3 , 4 ; :knows :b , :c . :b a :C ; :p 7 . :c :p 7 .";
    infer(&shapes, data, "").has_triples(&Vec::from_iter(triples.iter().map(String::as_str)));
}

#[test]
fn the_expressions_of_the_advanced_features() {
    gives("[ sh:path :p ; sh:nodes [ sh:path :knows ] ]", &["7"]);
    gives(
        "[ sh:filterShape [ sh:class :C ] ; sh:nodes [ sh:path :knows ] ]",
        &[":b"],
    );
    gives("[ sh:union ( [ sh:path :q ] :x ) ]", &["3", "4", ":x"]);
    gives(
        "[ sh:intersection ( [ sh:path :p ] [ sh:path :q ] ) ]",
        &["3"],
    );
    gives("[ :factorial ( [ sh:path :q ] ) ]", &["6", "24"]);
}

#[test]
fn the_expressions_of_shacl_12() {
    let values = "[ shnex:pathValues :p ]";
    gives(&format!("[ shnex:count {values} ]"), &["3"]);
    gives(&format!("[ shnex:sum {values} ]"), &["6"]);
    gives(&format!("[ shnex:max {values} ]"), &["3"]);
    gives(
        &format!("[ shnex:nodes {values} ; shnex:remove [ shnex:pathValues :q ] ]"),
        &["1", "2"],
    );
    gives(
        &format!(
            "[ shnex:limit 1 ; shnex:nodes [ shnex:nodes {values} ; shnex:orderBy sh:this ; shnex:desc true ] ]"
        ),
        &["3"],
    );
    gives(
        "[ shnex:if [ shnex:exists [ shnex:pathValues :none ] ] ; shnex:then 1 ; shnex:else 2 ]",
        &["2"],
    );
    gives("[ shnex:instancesOf :C ]", &[":b"]);
    gives("[ sparql:strlen ( 'four' ) ]", &["4"]);
    gives(
        "[ sh:select 'SELECT ?o { $this :knows ?o }' ]",
        &[":b", ":c"],
    );
}

#[test]
fn a_function_that_calls_itself_for_ever_is_refused() {
    let shapes =
        format!("{FACTORIAL} :S sh:targetNode -1 ; sh:expression [ :factorial ( sh:this ) ] .");
    check(&shapes, ":a :p 1 .").refuses("limit");
}

#[test]
fn a_target_type_takes_its_parameters_from_each_target() {
    let shapes = ":BornIn a sh:SPARQLTargetType ; rdfs:subClassOf sh:Target ; sh:parameter [ sh:path :country ] ;
            sh:select 'SELECT ?this { ?this :born $country }' .
        :S sh:target [ a :BornIn ; :country :fi ] ; sh:class :Finn .";
    check(shapes, ":a :born :fi . :b :born :se .")
        .fails_at(&[":a"])
        .is_quiet();
}

#[test]
fn an_annotation_takes_a_variable_or_its_default() {
    let shapes = ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this ?n { $this :p ?n }' ;
        sh:resultAnnotation [ sh:annotationProperty :number ; sh:annotationVarName 'n' ] ,
            [ sh:annotationProperty :team ; sh:annotationValue :data ] ] .";
    let report = Folder::new(shapes, ":a :p 1 .").validate("-f turtle");
    report.exits(1).prints(":number 1").prints(":team :data");
}
