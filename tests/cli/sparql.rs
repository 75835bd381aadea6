//! SHACL-SPARQL.

use crate::harness::{Folder, Run, check};

const DECLARE: &str =
    ":ns sh:declare [ sh:prefix 'ex' ; sh:namespace 'http://example.org/'^^xsd:anyURI ] .";
const AGES: &str = ":ann a :Person ; :age 30 . :bob a :Person ; :age -1, 40 .";

fn select(query: &str) -> Run {
    let shape = format!(
        ":S sh:targetClass :Person ; sh:sparql [ sh:prefixes :ns ; sh:select '''{query}''' ] ."
    );
    check(&format!("{DECLARE} {shape}"), AGES)
}

#[test]
fn a_constraint_reports_its_value_path_and_message() {
    let shapes = ":S sh:targetClass :Person ; sh:property [ sh:path :age ; sh:sparql [
        sh:message '{$this} is {?value} years old' ;
        sh:select 'SELECT $this ?value { $this $PATH ?value FILTER (?value < 0) }' ] ] .";
    let run = check(shapes, AGES);
    run.fails_at(&[":bob"])
        .prints("bob is -1 years old")
        .prints(r#""value": "\"-1\""#);
    assert_eq!(run.column("path"), [":age"]);
}

#[test]
fn standard_prefixes_need_no_declaration() {
    let query = "SELECT $this { $this rdf:type/rdfs:subClassOf* ?c ; ex:age ?age
        FILTER (xsd:integer(?age) < 0 && ?c NOT IN (owl:Thing, sh:Shape)) }";
    select(query).fails_at(&[":bob"]).is_quiet();
}

#[test]
fn a_projected_pre_bound_variable_need_not_be_grouped_by() {
    select("SELECT $this ?p { $this ?p ?o } GROUP BY ?p HAVING (COUNT(?o) > 1)")
        .fails_at(&[":bob"]);
    select("SELECT $this (COUNT(?o) AS ?n) { $this ex:age ?o } HAVING (COUNT(?o) > 1)")
        .fails_at(&[":bob"]);
    select("SELECT $this ?o { $this ?p ?o } GROUP BY ?p").refuses("sh:sparql of :S");
}

#[test]
fn the_focus_node_is_bound_in_every_part_of_a_query() {
    for pattern in [
        "FILTER NOT EXISTS { $this ex:age 30 }",
        "{ FILTER ($this = ex:bob) } UNION { $this ex:age 0 }",
        "OPTIONAL { $this ex:age ?age FILTER (?age = 30) } FILTER (!BOUND(?age))",
        "{ SELECT $this (COUNT(*) AS ?n) { $this ex:age ?age } GROUP BY $this } FILTER (?n > 1)",
        "BIND ($this AS ?other) ?other ex:age 40",
    ] {
        select(&format!("SELECT $this {{ {pattern} }}")).fails_at(&[":bob"]);
    }
}

#[test]
fn a_blank_focus_node_is_that_node_and_no_other() {
    let shapes =
        ":S sh:targetClass :Person ; sh:sparql [ sh:select 'SELECT $this { $this ?p 1 }' ] .";
    check(
        shapes,
        "_:one a :Person ; :age 1 . _:two a :Person ; :age 2 .",
    )
    .fails_at(&["_:one"]);
}

#[test]
fn components_with_ask_and_select_validators() {
    let shapes = ":Floor a sh:ConstraintComponent ; sh:parameter [ sh:path :floor ] ;
            sh:validator [ sh:ask 'ASK { FILTER ($value >= $floor) }' ; sh:message 'below {$floor}' ] .
        :Ban a sh:ConstraintComponent ; sh:parameter [ sh:path :ban ] ;
            sh:propertyValidator [ sh:select 'SELECT $this { $this $PATH $ban }' ] .
        :S sh:targetClass :Person ; sh:property [ sh:path :age ; :floor 0 ; :ban 30 ] .";
    let run = check(shapes, AGES);
    assert_eq!(
        run.fails_at(&[":ann", ":bob"])
            .prints("below 0")
            .column("component"),
        [":Ban", ":Floor"]
    );
}

#[test]
fn a_query_selects_targets() {
    let shapes = ":S sh:class :Ghost ;
        sh:target [ a sh:SPARQLTarget ; sh:select 'SELECT ?this { ?this ?p ?age FILTER (?age < 0) }' ] .";
    check(shapes, AGES).fails_at(&[":bob"]);
}

#[test]
fn a_query_inside_a_recursive_shape() {
    let shapes = ":S sh:targetSubjectsOf :knows ; sh:property [ sh:path :knows ; sh:node :S ] ;
        sh:sparql [ sh:select 'SELECT $this { $this ?p ?age FILTER (?age < 0) }' ] .";
    let data =
        ":a :knows :b . :b :knows :a, :c . :c :age -1 . :x :knows :y . :y :knows :x ; :age 1 .";
    let folder = Folder::new(shapes, data);
    assert_eq!(folder.check("data.ttl").column("focus"), [":a", ":b", ":b"]);
    folder.check("data.ttl --focus :x").fails_at(&[]);
    folder
        .check("data.ttl --focus :x --semantics well-founded")
        .fails_at(&[":x"]);
}

#[test]
fn queries_that_cannot_be_run_are_refused() {
    for (pattern, cause) in [
        ("SERVICE <urn:elsewhere> { $this ?p ?o }", "SERVICE"),
        ("$this ?p ?o MINUS { $this ?p 1 }", "MINUS"),
        ("VALUES ?o { 1 } $this ?p ?o", "VALUES"),
        ("BIND (1 AS $this)", "pre-bound"),
        ("FILTER (ex:unknown($this))", "<http://example.org/unknown>"),
        ("FILTER (xsd:unknown($this))", "unknown"),
        ("$this ?p", "syntax"),
        ("FILTER REGEX(STR($this), \"(?=a\")", "bad pattern"),
        (
            "FILTER (REPLACE(STR($this), \"(\", \"\") != \"\")",
            "bad pattern",
        ),
        ("BIND (true AS ?failure)", "failure"),
    ] {
        select(&format!("SELECT * {{ {pattern} }}")).refuses(cause);
    }
}

#[test]
fn an_undeclared_prefix_is_named() {
    select("PREFIX a: <urn:a> SELECT $this { $this a:p/ex:p/foaf:name 'b:c' }")
        .refuses("the prefix foaf:");
}

#[test]
fn a_literal_keeps_its_spelling_and_its_datatype() {
    let data = ":a :p '01'^^xsd:int . :b :p 1 . :c :p 'one' .";
    for test in [
        "STR(?v) = '01'",
        "DATATYPE(?v) = xsd:int",
        "sameTerm(?v, '01'^^xsd:int)",
        "?v = 1 && STR(?v) != '1'",
    ] {
        let query =
            format!("sh:sparql [ sh:select \"SELECT $this {{ $this ?p ?v FILTER ({test}) }}\" ]");
        check(&format!(":S sh:targetSubjectsOf :p ; {query} ."), data).fails_at(&[":a"]);
        for pattern in [
            format!("FILTER ({})", test.replace("?v", "$value")),
            format!("BIND ($value AS ?v) FILTER ({test})"),
        ] {
            let shapes = format!(
                ":C sh:parameter [ sh:path :on ] ; sh:validator [ sh:ask \"ASK {{ {pattern} }}\" ] .
                :S sh:targetSubjectsOf :p ; sh:path :p ; :on true ."
            );
            check(&shapes, data).fails_at(&[":b", ":c"]);
        }
    }
}

#[test]
fn numbers_of_any_length_are_compared() {
    let run = |test: &str, data: &str| {
        let query = format!("SELECT $this ?value {{ $this ?p ?value FILTER ({test}) }}");
        check(
            &format!(":S sh:targetSubjectsOf :p ; sh:sparql [ sh:select '{query}' ] ."),
            data,
        )
    };
    let huge = "123456789012345678901234567890";
    let data = format!(
        ":a :p {huge} . :b :p 90.00000000000000010000001 . :c :p 89.99999999999999999999999 ."
    );
    run("?value > 90", &data)
        .fails_at(&[":a", ":b"])
        .prints(&format!(r#""value": "\"{huge}\""#));
    run("?value > 90", &format!(":a :p '{huge}'^^xsd:long .")).fails_at(&[]);
    run("?value < 90.00000000000000000000001", &data).fails_at(&[":c"]);
    run(
        "DATATYPE(?value) = xsd:integer && STRLEN(STR(?value)) = 30",
        &data,
    )
    .fails_at(&[":a"]);
    run(
        "?value > 18446744073709551614",
        ":a :p 18446744073709551615 . :b :p 18446744073709551614 .",
    )
    .fails_at(&[":a"]);
}

#[test]
fn regex_takes_the_patterns_of_xpath_and_some_more() {
    for arguments in [
        r#""/(b)o\\\\1$""#,
        r#""/[a-c-[a]]..$""#,
        r#""BOB", "i""#,
        r#""(?i)\\\\bBOB""#,
    ] {
        select(&format!(
            "SELECT $this {{ FILTER REGEX(STR($this), {arguments}) }}"
        ))
        .fails_at(&[":bob"]);
    }
}

#[test]
fn a_prefix_comes_from_any_declaration_and_then_from_the_file() {
    let shape =
        ":S sh:targetClass :Person ; sh:sparql [ sh:select 'SELECT $this { $this ex:age -1 }' ] .";
    let in_file = |namespace: &str| format!("@prefix ex: <{namespace}> .");
    check(&format!("{DECLARE} {shape}"), AGES)
        .fails_at(&[":bob"])
        .is_quiet();
    check(
        &format!(
            "{} {shape} {}",
            in_file("http://example.org/"),
            in_file("urn:later:")
        ),
        AGES,
    )
    .fails_at(&[":bob"])
    .is_quiet();
    check(
        &format!("{} {DECLARE} {shape}", in_file("urn:other:")),
        AGES,
    )
    .fails_at(&[":bob"])
    .says("<urn:other:>");
    let rival = ":other sh:declare [ sh:prefix 'ex' ; sh:namespace 'urn:other:' ] .";
    check(&format!("{DECLARE} {rival} {shape}"), AGES)
        .refuses("<http://example.org/>")
        .says("<urn:other:>");
    let linked = shape.replace("sh:select", "sh:prefixes :ns ; sh:select");
    check(&format!("{DECLARE} {rival} {linked}"), AGES)
        .fails_at(&[":bob"])
        .is_quiet();
}

#[test]
fn valid_queries_that_the_parser_alone_rejects() {
    for query in [
        "SELECT $this (COUNT(?o) AS ?n) (?n + 1 AS ?value) { $this ex:age ?o } GROUP BY $this HAVING (COUNT(?o) > 1)",
        "SELECT $this ?who { $this ex:age ?o } GROUP BY $this ($this AS ?who) HAVING (COUNT(?o) > 1 && BOUND(?who))",
        "SELECT $this ($this AS ?value) (COUNT(?o) AS ?n) { $this ex:age ?o } HAVING (?n > 1)",
        "SELECT $this { $this ex:age -1 FILTER (TRUE && CONCAT (\"a\") = \"a\") }",
    ] {
        select(query).fails_at(&[":bob"]).is_quiet();
    }
}

#[test]
fn forbidden_forms_with_one_meaning_run_when_lenient() {
    for pattern in [
        "VALUES ?age { -1 7 } $this ex:age ?age",
        "$this a ex:Person MINUS { $this ex:age 30 }",
        "{ SELECT (MAX(?any) AS ?most) { ?who ex:age ?any } } $this ex:age ?most",
    ] {
        let shapes = format!(
            "{DECLARE} :S sh:targetClass :Person ; sh:sparql [ sh:select 'SELECT $this {{ {pattern} }}' ] ."
        );
        let folder = Folder::new(&shapes, AGES);
        folder.check("data.ttl").refuses("--lenient");
        folder
            .check("data.ttl --lenient")
            .fails_at(&[":bob"])
            .is_quiet();
    }
}

#[test]
fn graph_sees_the_named_graphs_of_the_data() {
    let shapes = |pattern: &str| {
        format!(
            ":S sh:targetClass :Person ; sh:sparql [ sh:select 'SELECT $this {{ {pattern} }}' ] ."
        )
    };
    let data = ":ann a :Person . :drafts { :bob a :Person } :final { :ann :age 1 }";
    check(&shapes("GRAPH :drafts { $this ?p ?o }"), data).fails_at(&[":bob"]);
    check(
        &shapes("GRAPH ?g { $this :age 1 } FILTER (?g = :final)"),
        data,
    )
    .fails_at(&[":ann"]);
    let folder = Folder::new(&shapes("GRAPH ?g { $this :age 1 }"), data);
    folder
        .write("a.ru", "DELETE DATA { :ann :age 1 }")
        .check("data.ttl --after a.ru")
        .fails_at(&[]);
    folder
        .run("validate -s shapes.ttl --endpoint http://127.0.0.1:9/")
        .refuses("GRAPH");
}

#[test]
fn a_path_of_no_steps_holds_of_a_node_that_the_data_lacks() {
    check(
        ":S sh:targetNode :ghost ; sh:sparql [ sh:select 'SELECT $this { $this :p* ?end }' ] .",
        AGES,
    )
    .fails_at(&[":ghost"]);
}

#[test]
fn the_path_variable_stands_only_for_a_predicate() {
    for pattern in ["$this ?p $PATH", "$PATH ?p $this", "FILTER (BOUND($PATH))"] {
        let shapes = format!(
            ":S sh:targetClass :Person ; sh:path :age ; sh:sparql [ sh:select 'SELECT $this {{ {pattern} }}' ] ."
        );
        check(&shapes, AGES).refuses("PATH");
    }
}

#[test]
fn a_syntax_error_says_where_and_what() {
    for (query, cause) in [
        (
            "SELECT $this {\n  $this ex:age ?a ?b }",
            "line 2 of the query, column 19: `?b` is not expected after `?a`",
        ),
        (
            "SELECT $this {\n  FILTR (true) }",
            "line 2 of the query, column 3: `FILTR` is not expected after `{`",
        ),
        (
            "SELECT $this { FILTER (1 > ) }",
            "column 28: `)` is not expected after `>`",
        ),
        ("SELECT $this { FILTER (\"a) }", "column 24"),
        (
            "SELECT $this { $this ?p ?o ",
            "column 14: this `{` is never closed",
        ),
    ] {
        select(query).refuses(cause);
    }
}

#[test]
fn a_constraint_may_have_a_severity_of_its_own() {
    let shapes = ":S sh:targetClass :Person ; sh:sparql [ sh:severity sh:Warning ; sh:select 'SELECT $this { $this :age -1 }' ] .";
    let folder = Folder::new(shapes, AGES);
    folder
        .check("data.ttl")
        .fails_at(&[":bob"])
        .prints("shacl#Warning");
    folder.check("data.ttl --allow-warnings").exits(0);
    folder
        .run("compare -s shapes.ttl data.ttl --allow-warnings --semantics wf -f json")
        .prints("\"cautious\":true");
}
