//! Each syntax, however the file is named, packed or passed.

use crate::harness::{Folder, gzip};

/// A fault that only a full and exact reading finds: it is the last triple, and its text is not ASCII.
const SHAPES: &str =
    ":S sh:targetSubjectsOf :name ; sh:property [ sh:path :name ; sh:in ( \"Zoë\" ) ] .";

/// One graph in each syntax, by extension and by the name that `--data-format` takes.
pub const DOCUMENTS: [(&str, &str, &str); 6] = [
    (
        "ttl",
        "turtle",
        "@prefix : <http://example.org/> .\n:ann :name \"Zoë\" .\n:bob :name \"Noël\" .\n",
    ),
    (
        "nt",
        "nt",
        "<http://example.org/ann> <http://example.org/name> \"Zoë\" .\n\
         <http://example.org/bob> <http://example.org/name> \"Noël\" .\n",
    ),
    (
        "nq",
        "nquads",
        "<http://example.org/ann> <http://example.org/name> \"Zoë\" .\n\
         <http://example.org/bob> <http://example.org/name> \"Noël\" <http://example.org/g> .\n",
    ),
    (
        "trig",
        "trig",
        "PREFIX : <http://example.org/>\n{ :ann :name \"Zoë\" }\n:g { :bob :name \"Noël\" }\n",
    ),
    (
        "rdf",
        "xml",
        r#"<?xml version="1.0"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://example.org/">
  <rdf:Description rdf:about="http://example.org/ann"><name>Zoë</name></rdf:Description>
  <rdf:Description rdf:about="http://example.org/bob"><name>Noël</name></rdf:Description>
</rdf:RDF>
"#,
    ),
    (
        "jsonld",
        "json-ld",
        r#"{"@context": {"@vocab": "http://example.org/", "@base": "http://example.org/"},
 "@graph": [{"@id": "ann", "name": "Zoë"},
            {"@id": "bob", "name": "Noël"}]}
"#,
    ),
];

pub fn folder() -> Folder {
    Folder::new(SHAPES, "")
}

#[track_caller]
pub fn reads(name: &str, content: impl AsRef<[u8]>) {
    folder()
        .write(name, content)
        .check(name)
        .fails_at(&[":bob"])
        .prints("Noël")
        .is_quiet();
}

#[test]
fn every_syntax_by_its_extension_in_any_case() {
    for (extension, _, text) in DOCUMENTS {
        reads(&format!("people.{extension}"), text);
        reads(&format!("PEOPLE.{}", extension.to_uppercase()), text);
    }
}

#[test]
fn every_syntax_under_a_missing_or_misleading_extension() {
    for (_, _, text) in DOCUMENTS {
        for name in ["people", "people.txt", "people.gz"] {
            reads(name, text);
        }
        for (extension, _, _) in DOCUMENTS {
            reads(&format!("people.{extension}"), text);
        }
    }
}

#[test]
fn turtle_without_prefixes_in_a_file_named_as_ntriples() {
    reads(
        "people.nt",
        "<http://example.org/bob> a <http://example.org/Person> ;\n <http://example.org/name> 'Noël' .",
    );
}

#[test]
fn every_syntax_gzipped() {
    for (extension, _, text) in DOCUMENTS {
        reads(&format!("people.{extension}.gz"), gzip(text));
        reads(&format!("people.{extension}"), gzip(text));
    }
}

#[test]
fn concatenated_gzip_members_are_all_read() {
    reads(
        "people.nt.gz",
        DOCUMENTS[1]
            .2
            .split_inclusive('\n')
            .flat_map(gzip)
            .collect::<Vec<u8>>(),
    );
}

#[test]
fn every_syntax_on_standard_input() {
    for (_, _, text) in DOCUMENTS {
        for bytes in [text.as_bytes().to_vec(), gzip(text)] {
            folder()
                .run_with_input("validate -f json -s shapes.ttl -", bytes)
                .fails_at(&[":bob"]);
        }
    }
}

#[test]
fn shapes_on_standard_input() {
    let folder = Folder::people();
    folder
        .run_with_input("validate -f json -s - data.ttl", folder.read("shapes.ttl"))
        .fails_at(&[":bob"]);
    folder
        .run_with_input("validate -s - -", folder.read("shapes.ttl"))
        .refuses("standard input");
}

#[test]
fn a_stated_format_overrides_the_name_and_the_content() {
    for (_, format, text) in DOCUMENTS {
        let folder = folder();
        folder
            .write("people.ttl", text)
            .check(&format!("people.ttl --data-format {format}"))
            .fails_at(&[":bob"]);
    }
    Folder::people()
        .validate("--data-format nt")
        .refuses("data.ttl:1:");
    Folder::people()
        .validate("--shapes-format json-ld")
        .refuses("shapes.ttl:1:");
    Folder::people()
        .validate("--data-format csv")
        .refuses("unknown syntax csv");
}

#[test]
fn shapes_in_every_syntax_that_kleene_writes() {
    let folder = Folder::people();
    for flags in [
        "shacl -f turtle",
        "shacl -f nt",
        "shacl -f xml",
        "shacl -f json-ld",
        "logic",
    ] {
        folder
            .run(&format!("convert -s shapes.ttl -o converted --to {flags}"))
            .exits(0);
        folder
            .run("validate -f json -s converted data.ttl")
            .fails_at(&[":bob"]);
    }
}

#[test]
fn a_large_file_is_read_to_its_end_whatever_its_start_looks_like() {
    let start = "<http://example.org/ann> <http://example.org/name> \"Zoë\" .\n".repeat(30_000);
    for (_, _, end) in &DOCUMENTS[..4] {
        reads("dump", format!("{start}{end}"));
    }
}

#[test]
fn the_notation_under_a_missing_or_misleading_extension() {
    let text = "prefix : <http://example.org/>\n:S <- some :name ;\nclass(:Person) => :S ;";
    for name in ["shapes", "shapes.txt", "shapes.ttl"] {
        Folder::people()
            .write(name, text)
            .run(&format!("validate -f json -s {name} data.ttl"))
            .fails_at(&[":bob"]);
    }
    let folder = Folder::people();
    folder
        .write("untargeted", "prefix : <urn:x:>\n:S <- not :S ;")
        .run("analyze -s untargeted")
        .exits(0);
    folder
        .turtle("broken", "# a => b\n:a :p 'x <- y' :q .\n:b :p 1 .")
        .check("broken")
        .refuses("broken:3:");
}

#[test]
fn what_json_ld_drops_gets_a_warning() {
    let read = |node: &str| {
        let document = format!(r#"{{"@context": {{"@vocab": "http://example.org/"}}, {node}}}"#);
        Folder::people().write("a.json", document).check("a.json")
    };
    read(r#""@id": "http://example.org/b ob", "@type": "Person""#)
        .exits(1)
        .says("<http://example.org/b ob> at a.json:1");
    read(r#""@type": "Person", "name": {"@value": "Bob", "@language": "en_GB"}"#)
        .exits(1)
        .says("language tag");
    read(r#""@id": "_:any label/will do", "@type": "Person""#)
        .exits(1)
        .is_quiet();
}

#[test]
fn json_ld_ignores_keys_without_a_definition_and_the_case_of_language_tags() {
    let folder = Folder::new(
        ":S sh:targetNode :a ; sh:path :p ; sh:hasValue 'x'@en-gb ; sh:maxCount 1 .",
        "",
    );
    let document = r#"{"@id": "http://example.org/a", "text": 1,
        "note": {"@id": "http://example.org/a", "http://example.org/p": "ignored"},
        "http://example.org/p": {"@value": "x", "@language": "en-GB"}}"#;
    folder
        .write("a.json", document)
        .check("a.json")
        .fails_at(&[])
        .is_quiet();
}

#[test]
fn zeros_after_gzip_data_are_padding() {
    let member = |text: &str| [crate::harness::gzip(text), vec![0; 700]].concat();
    let bytes = [
        member("<http://example.org/bob> a "),
        member("<http://example.org/Person> ."),
    ]
    .concat();
    Folder::people()
        .write("a.ttl.gz", bytes)
        .check("a.ttl.gz")
        .fails_at(&[":bob"]);
}

#[test]
fn json_ld_keeps_each_value_of_a_repeated_key() {
    let scoped = r#""A": {"@context": {"x": "urn:x"}}, "B": {"@context": {"y": "urn:y"}}"#;
    for types in [r#""A""#, r#"["A", "B"]"#] {
        let node =
            format!(r#""@id": "http://example.org/a", "@type": {types}, "p": 1, "p": 2, "p": 3"#);
        let document =
            format!(r#"{{"@context": {{"@vocab": "http://example.org/", {scoped}}}, {node}}}"#);
        let folder = Folder::new(":S sh:targetNode :a ; sh:path :p ; sh:maxCount 2 .", "");
        folder
            .write("a.jsonld", document)
            .check("a.jsonld")
            .fails_at(&[":a"]);
    }
}
