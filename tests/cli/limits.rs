//! Each limit of `docs/input.md` refuses input past it, and lets input within it through.

use crate::harness::{Folder, Run, check};

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

/// `:S` targets `:a`, and has these parameters.
fn shape(parameters: &str) -> Run {
    check(
        &format!(":S sh:targetNode :a ; {parameters} ."),
        ":a :p :a .",
    )
}

fn data(name: &str, text: &str) -> Run {
    Folder::people()
        .write(name, text)
        .check(&format!("data.ttl {name}"))
}

fn notation(body: &str) -> Run {
    let folder = Folder::people();
    folder.write(
        "s.kleene",
        format!("prefix : <http://example.org/>\n{{ :bob }} => {body} ;"),
    );
    folder.run("validate -f json -s s.kleene data.ttl")
}

fn xml(entities: &str, body: &str) -> Run {
    let namespaces = r#"xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:x:""#;
    data(
        "d.rdf",
        &format!("<!DOCTYPE rdf:RDF [{entities}]>\n<rdf:RDF {namespaces}>{body}</rdf:RDF>"),
    )
}

fn query(pattern: &str) -> Run {
    shape(&format!(
        "sh:sparql [ sh:select 'SELECT $this {{ {pattern} }}' ]"
    ))
}

#[test]
fn nesting_of_blank_shapes() {
    let run = |depth| shape(&nested("sh:node [ ", "sh:class :C", " ]", depth));
    run(1_000).fails_at(&[":a"]);
    run(1_001)
        .refuses("limit of 1000 levels")
        .says("shapes.ttl:2");
}

#[test]
fn nesting_of_paths() {
    let run = |depth| {
        shape(&format!(
            "sh:maxCount 0 ; sh:path {}",
            nested("[ sh:inversePath ", ":p", " ]", depth)
        ))
    };
    run(1_000).fails_at(&[":a"]);
    run(1_002).refuses("limit of 1000 levels");
}

#[test]
fn nesting_in_the_notation() {
    for (open, close) in [("(", ")"), ("not not ", "")] {
        notation(&nested(open, "some :name", close, 400)).fails_at(&[":bob"]);
        notation(&nested(open, "some :name", close, 100_000))
            .refuses("limit of 1000 levels")
            .says("s.kleene:2:");
    }
}

#[test]
fn nesting_in_xml() {
    let run = |depth| xml("", &nested("<C><p>", "", "</p></C>", depth));
    run(499).fails_at(&[":bob"]);
    run(500).refuses("d.rdf:2: XML is nested past the limit of 1000 levels");
}

#[test]
fn nesting_in_json() {
    let run = |depth| data("d.json", &nested(r#"{"urn:p": "#, r#""[{\"""#, "}", depth));
    run(256).fails_at(&[":bob"]);
    run(257).refuses("d.json:1: JSON is nested past the limit of 256 levels");
}

#[test]
fn turtle_data_may_nest_to_any_depth() {
    let list = nested("[ <urn:p> ( ", "1", " ) ]", 20_000);
    data("d.ttl", &format!("{list} .")).fails_at(&[":bob"]);
}

#[test]
fn xml_entities() {
    let run = |levels: usize| {
        let entity = |level: usize| {
            format!(
                "<!ENTITY e{} \"{}\">",
                level + 1,
                format!("&e{level};").repeat(10)
            )
        };
        let entities: String = (0..levels).map(entity).collect();
        xml(
            &format!("<!ENTITY e0 \"text\">{entities}"),
            &format!("<C><p>&e{levels};</p></C>"),
        )
    };
    run(3).fails_at(&[":bob"]);
    run(12).refuses("XML entities expand past the limit of 10 MB");
    let wide = format!("<!ENTITY e \"{}\">", "x".repeat(50_000));
    xml(&wide, &format!("<C><p>{}</p></C>", "&e;".repeat(50_000)))
        .refuses("XML entities expand past the limit");
}

#[test]
fn an_external_entity_is_not_read() {
    xml(r#"<!ENTITY e SYSTEM "data.ttl">"#, "<C><p>&e;</p></C>").refuses("d.rdf:");
}

#[test]
fn length_of_a_line_or_a_token() {
    let triple = |bytes: usize| format!("<urn:a> <urn:p> \"{}\" .\n", "x".repeat(bytes));
    for name in ["d.nt", "d.ttl"] {
        data(name, &triple(1 << 20)).fails_at(&[":bob"]);
        data(name, &triple(20 << 20))
            .refuses("limit of 16 MB")
            .says(name);
    }
}

#[test]
fn steps_in_a_path_whose_parts_are_shared() {
    let run = |doublings: usize| {
        let cell = |n| format!("_:p{} rdf:first _:p{n} ; rdf:rest ( _:p{n} ) .", n + 1);
        let cells: String = (0..doublings).map(cell).collect();
        shape(&format!(
            "sh:maxCount 0 ; sh:path _:p{doublings} . {cells} _:p0 sh:inversePath :p"
        ))
    };
    run(8).fails_at(&[":a"]);
    run(40).refuses("more steps than the limit of 10000");
    notation(&format!("some {}:p", ":p/".repeat(10_001))).refuses("limit of 10000");
}

#[test]
fn size_and_nesting_of_a_query() {
    query(&nested("{ ", "$this ?p ?o", " }", 63)).fails_at(&[":a"]);
    query(&nested("{ ", "$this ?p ?o", " }", 64)).refuses("limit of 64 levels");
    query(&format!("$this ?p ?o {}", " ".repeat(99_000))).fails_at(&[":a"]);
    query(&format!("$this ?p ?o {}", " ".repeat(100_000))).refuses("limit of 100000 bytes");
}

#[test]
fn size_and_nesting_of_a_pattern() {
    let run = |pattern: &str| shape(&format!("sh:pattern '{pattern}'"));
    run(&nested("(", "z", ")", 49)).fails_at(&[":a"]);
    run(&nested("(", "z", ")", 51)).refuses("limit of 50");
    run("(z{100}){100}").fails_at(&[":a"]);
    run("((z{1000}){1000}){1000}").refuses("limit of 16 MB");
}

#[test]
fn steps_in_a_match_with_back_references() {
    let run = |pattern: &str| {
        check(
            &format!(
                ":S sh:targetNode '{}!' ; sh:pattern '{pattern}' .",
                "a".repeat(60)
            ),
            ":a :p 1 .",
        )
    };
    run("^(a|aa)+$").exits(1);
    run(r"^(a|aa)+\\1$").refuses("limit of 1000000");
}

#[test]
fn atoms_in_a_trace() {
    let run = |nodes: usize| {
        let data: String = (0..nodes).map(|n| format!(":n{n} :p :n{n} . ")).collect();
        Folder::new(":S sh:path :p ; sh:node :S .", &data)
            .run("models --trace --semantics kk -s shapes.ttl data.ttl")
    };
    run(100).exits(0);
    run(2_001).refuses("2000");
}

#[test]
fn chains_in_a_query() {
    for (start, link, end) in [
        ("FILTER (", "1 + ", "1 > 0)"),
        ("$this ?p ?o ", "{} UNION ", "{}"),
        ("$this ", "a|", "!a ?o"),
    ] {
        query(&format!("{start}{}{end}", link.repeat(900))).exits(1);
        query(&format!("{start}{}{end}", link.repeat(10_000))).refuses("limit of 1000");
    }
}

#[test]
fn backtracking_in_the_query_parser() {
    for (open, close) in [("!(", ")"), ("SUBSTR(", ", 1)")] {
        let run = |depth| query(&format!("FILTER ({})", nested(open, "\"x\"", close, depth)));
        run(10).fails_at(&[":a"]);
        run(40).refuses("past the limit");
    }
}
