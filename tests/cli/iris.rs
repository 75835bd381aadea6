//! IRIs that are not well-formed: they load with one warning, `--strict` refuses them, and output stays parseable.

use crate::harness::{Folder, check};

const PAGES: &str =
    ":S sh:targetSubjectsOf :link ; sh:property [ sh:path :link ; sh:in ( :fine ) ] .";
const MALFORMED: [&str; 6] = [
    "http://example.org/a#b#c",
    "http://example.org/items/{id}",
    "http://example.org/site plan.pdf",
    "http://example.org/100%",
    "http://example.org/a[1]|b^c",
    "http://exa mple.org:port/",
];

/// A link to `iri` on line 3, in each syntax.
fn documents(iri: &str) -> [(&'static str, String); 6] {
    let (page, link) = ("http://example.org/page", "http://example.org/link");
    let rdf = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://example.org/">"#;
    [
        (
            "a.nt",
            format!("# <not an IRI>\n\n<{page}> <{link}> <{iri}> .\n"),
        ),
        ("a.nq", format!("\n\n<{page}> <{link}> <{iri}> <urn:g> .\n")),
        (
            "a.ttl",
            format!("@prefix : <http://example.org/> .\n:page :note '<a b>' ;\n:link <{iri}> .\n"),
        ),
        (
            "a.trig",
            format!("PREFIX : <http://example.org/>\n:g {{\n:page :link <{iri}> }}\n"),
        ),
        (
            "a.rdf",
            format!(
                "{rdf}\n<rdf:Description rdf:about='{page}'>\n<link rdf:resource='{iri}'/></rdf:Description></rdf:RDF>"
            ),
        ),
        (
            "a.jsonld",
            format!("{{\n\"@id\": \"{page}\",\n\"{link}\": {{\"@id\": \"{iri}\"}}\n}}"),
        ),
    ]
}

#[test]
fn they_load_as_written_in_every_syntax_unless_strict() {
    let folder = Folder::new(PAGES, "");
    for iri in MALFORMED {
        let mut values = Vec::new();
        for (name, text) in documents(iri) {
            let run = folder.write(name, text).check(name);
            run.fails_at(&[":page"]).says(&format!(
                "1 IRI is not well-formed, and is taken as written: <{iri}> at {name}:3"
            ));
            values.extend(run.column("value"));
            folder
                .check(&format!("{name} --strict"))
                .refuses(&format!("{name}:3: <{iri}> is not a well-formed IRI"));
        }
        values.dedup();
        assert_eq!(values.len(), 1, "{values:?}");
    }
}

#[test]
fn one_warning_has_the_count_and_the_first_few() {
    let lines = |range: std::ops::Range<u32>| {
        range
            .map(|n| format!("<urn:s> <urn:p> <urn:a {n}> .\n"))
            .collect::<String>()
    };
    let folder = Folder::people();
    let run = folder
        .write("a.nt", lines(0..2))
        .write("b.nt", lines(0..50_000))
        .check("data.ttl a.nt b.nt");
    run.says("50000 IRIs are not well-formed, and are taken as written: <urn:a 0> at a.nt:1, <urn:a 1> at a.nt:2, <urn:a 2> at b.nt:3, …");
    assert_eq!(run.stderr.lines().count(), 1);
}

#[test]
fn what_is_written_is_read_back_as_the_same_graph() {
    let links: String = MALFORMED
        .iter()
        .map(|iri| format!("<{iri}> :link <{iri}> , 'x'^^<{iri}> .\n"))
        .collect();
    let folder = Folder::new(
        PAGES,
        &format!("{links} :page :link <urn:a\\u003E\\u0022b> ."),
    );
    folder.write("none.kleene", ":unused - (:a, :b)");
    let written = |data: &str, format: &str| {
        folder
            .run(&format!(
                "apply none.kleene {data} -s shapes.ttl -f {format}"
            ))
            .exits(0)
            .stdout
            .clone()
    };
    let sorted = |text: String| {
        text.lines()
            .map(str::to_owned)
            .collect::<std::collections::BTreeSet<_>>()
    };
    let original = sorted(written("data.ttl", "nt"));
    assert_eq!(original.len(), 13);
    for (format, name) in [
        ("nt", "b.nt"),
        ("turtle", "b.ttl"),
        ("json-ld", "b.jsonld"),
        ("xml", "b.rdf"),
    ] {
        folder.write(name, written("data.ttl", format));
        assert_eq!(sorted(written(name, "nt")), original, "{format}");
    }
    let report = folder.validate("-f nt").stdout;
    assert!(
        oxttl::NTriplesParser::new()
            .lenient()
            .for_slice(&report)
            .all(|triple| triple.is_ok()),
        "{report}"
    );
}

#[test]
fn shapes_queries_and_options_can_name_them() {
    let data = "<urn:a b> a :Person ; :link <urn:c#d#e> .";
    check(
        ":S sh:targetNode <urn:a b> ; sh:path :link ; sh:hasValue <urn:c#d#e> .",
        data,
    )
    .fails_at(&[]);
    let query = ":S sh:targetClass :Person ; sh:sparql [ sh:select 'SELECT $this { $this :link <urn:c#d#e> }' ] .";
    check(query, data).fails_at(&[r"<urn:a\u0020b>"]);
    Folder::new(PAGES, data)
        .check(r"data.ttl --focus <urn:a\u0020b>")
        .exits(1);

    let folder = Folder::new(":S sh:targetNode <urn:a b> ; sh:class :Robot .", data);
    let notation = folder.run("convert -s shapes.ttl --to logic").stdout;
    folder
        .write("s.kleene", notation)
        .run("validate -s s.kleene data.ttl -f json")
        .fails_at(&[r"<urn:a\u0020b>"]);
    folder
        .run("analyze -s s.kleene --strict")
        .refuses("<urn:a b>");
    folder
        .run("convert -s shapes.ttl --to sparql")
        .refuses(r"<urn:a\u0020b> cannot be written in a SPARQL query");
}

#[test]
fn an_iri_that_is_not_closed_is_an_error() {
    for name in ["a.nt", "a.ttl"] {
        let text = "<urn:a> <urn:p> <urn:b> .\n<urn:a> <urn:p <urn:c> .\n";
        Folder::people()
            .write(name, text)
            .check(name)
            .refuses(&format!("{name}:2: the IRI that starts as <urn:p has no"));
    }
}

#[test]
fn a_typed_term_cannot_hold_a_second_statement() {
    let folder = Folder::people();
    for typed in ["1.<urn:s><urn:p>2", "1).<urn:s><urn:p>(2", "<urn:a><urn:b>"] {
        folder.validate(&format!("--focus {typed}")).exits(2);
    }
}

#[test]
fn json_ld_keeps_them_beside_keys_that_it_ignores() {
    let document = r#"{"@context": {"link": {"@id": "http://example.org/link", "@type": "@id"}},
        "@id": "_:my page", "link": ["http://example.org/a b", "urn:a#b#c"], "http://example.org/note": "50% {sure}",
        "ignored": {"@id": "http://example.org/other", "link": "urn:x"}}"#;
    let shapes = format!(
        "{PAGES} :T sh:targetSubjectsOf :link ; sh:path :note ; sh:hasValue '50% {{sure}}' ."
    );
    let run = Folder::new(&shapes, "")
        .write("a.jsonld", document)
        .check("a.jsonld");
    assert_eq!(
        run.says("2 IRIs").column("value"),
        [r":a\u0020b", "<urn:a#b#c>"]
    );
}

#[test]
fn json_ld_warns_of_a_reference_that_it_loses_beside_such_a_key() {
    let document = r#"{"@id": "http://example.org/page", "http://example.org/link": {"@id": "12:30"},
        "ignored": {"@id": "http://example.org/at/13:30"}}"#;
    Folder::new(PAGES, "")
        .write("a.jsonld", document)
        .check("a.jsonld")
        .says("<12:30> is not a well-formed IRI; its triples are left out");
}

#[test]
fn an_update_can_remove_them() {
    let folder = Folder::new(PAGES, ":page :link <urn:a b>, <urn:a#b#c> .");
    folder.write(
        "a.ru",
        "DELETE DATA { :page :link <urn:a b>, <urn:a#b#c> } ; INSERT DATA { :page :link :fine }",
    );
    folder.check("data.ttl --after a.ru").fails_at(&[]);
}
