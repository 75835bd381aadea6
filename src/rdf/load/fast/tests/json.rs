//! Random JSON-LD, with its context before or after the graph, and keys in any order.

use super::{Ending, Subject, mostly, pick};
use crate::rdf::sources::Syntax;
use fastrand::Rng;

pub(super) const REMOTE: &str = "http://e.org/context";
pub(super) const REMOTE_CONTEXT: &str =
    r#"{"@context": {"@base": "urn:no:", "ex": "http://remote.org/", "name": "ex:label"}}"#;

const JSON: Subject = Subject {
    generate: document,
    noise: &[
        "\"",
        "\\",
        "{",
        "}",
        "[",
        "]",
        ",",
        ":",
        " ",
        "\n",
        "\t",
        "#",
        "/",
        "é",
        "@",
        "_:",
        "ex:",
        "0",
        ".",
        "-",
        "e",
        "null",
        "\\u0040",
        "\"@id\":\"x\",",
    ],
};

const DEFINITIONS: &[&str] = &[
    r#""@vocab": "http://v.org/""#,
    r#""@base": "sub/""#,
    r#""@language": "EN""#,
    r#""@version": 1.1"#,
    r#""ex": "http://e.org/""#,
    r#""xsd": {"@id": "http://www.w3.org/2001/XMLSchema#"}"#,
    r#""id": "@id""#,
    r#""type": {"@id": "@type", "@container": "@set"}"#,
    r#""name": "ex:name""#,
    r#""T": "urn:x:T""#,
    r#""ref": {"@id": "ex:ref", "@type": "@id"}"#,
    r#""kind": {"@id": "ex:kind", "@type": "@vocab"}"#,
    r#""size": {"@id": "urn:size", "@type": "xsd:double"}"#,
    r#""ex:day": {"@type": "xsd:date", "@container": "@set"}"#,
    r#""items": {"@id": "ex:items", "@container": "@list"}"#,
    r#""bare": {"@id": "name", "@language": null}"#,
    r#""de": {"@id": "ex:name", "@language": "de"}"#,
];

const RARE_DEFINITIONS: &[&str] = &[
    r#""name": null"#,
    r#""name": {"@container": "@set"}"#,
    r#""ref": {"@reverse": "ex:ref"}"#,
    r#""T": {"@id": "ex:T", "@context": {"name": "urn:scoped"}}"#,
    r#""de": {"@id": "ex:name", "@container": "@language"}"#,
    r#""ex": {"@id": "urn:x", "@prefix": true}"#,
    r#""ex": "urn:x""#,
    r#""@direction": "rtl""#,
    r#""@vocab": "ex:""#,
    r#""urn": "http://urn.org/""#,
];

fn context(rng: &mut Rng) -> String {
    let local = |rng: &mut Rng| {
        let mut definitions = DEFINITIONS.to_vec();
        definitions.retain(|_| rng.u8(..5) > 0);
        if rng.u8(..4) == 0 {
            definitions.push(pick(rng, RARE_DEFINITIONS));
        }
        rng.shuffle(&mut definitions);
        format!("{{{}}}", definitions.join(",\n"))
    };
    match rng.u8(..8) {
        0 => format!("[{}, {}]", local(rng), local(rng)),
        1 => format!("[{}, \"{REMOTE}\"]", local(rng)),
        _ => local(rng),
    }
}

fn reference(rng: &mut Rng) -> String {
    let plain = [
        "ex:a",
        "http://e.org/b",
        "urn:x:é",
        "_:b",
        "rel",
        "#f",
        "T",
        "",
        "xsd:string",
    ];
    format!(
        "\"{}\"",
        mostly(rng, &plain, &["ex:a b", "_:a b", "a b", "id", "@x", "1:2"])
    )
}

fn scalar(rng: &mut Rng) -> &'static str {
    let plain = [
        r#""x""#,
        r#""ex:a""#,
        r#""T""#,
        r#""a\"\n\u00e9\ud83d\ude00""#,
        r#""}, {\"@id\": ]""#,
        "1",
        "0",
        "-120",
        "12.50",
        "-0.004",
        "0.1",
        "true",
        "null",
    ];
    mostly(
        rng,
        &plain,
        &[
            "1.0",
            "-0",
            "1e3",
            "1.5e0",
            "123456789012345678901234",
            "[[1]]",
        ],
    )
}

fn object(mut members: Vec<String>, rng: &mut Rng) -> String {
    rng.shuffle(&mut members);
    format!("{{{}}}", members.join(pick(rng, &[",", ", ", ",\n  "])))
}

fn array(rng: &mut Rng, mut item: impl FnMut(&mut Rng) -> String) -> String {
    let items: Vec<String> = (0..rng.u8(..4)).map(|_| item(rng)).collect();
    format!("[{}]", items.join(",\n"))
}

fn value(rng: &mut Rng, depth: usize) -> String {
    match rng.u8(..12) {
        0 | 1 if depth < 3 => node(rng, depth + 1),
        2 if depth < 3 => format!("{{\"@list\": {}}}", array(rng, |rng| value(rng, depth + 1))),
        3 => object(vec![format!("\"@value\": {}", scalar(rng))], rng),
        4 => {
            let plain = [
                r#""@type": "xsd:date""#,
                r#""@type": "xsd:string""#,
                r#""@language": "en-GB""#,
            ];
            let other = mostly(
                rng,
                &plain,
                &[
                    r#""@language": "a b""#,
                    r#""@type": "@json""#,
                    r#""@index": "i""#,
                ],
            );
            let lexical = mostly(rng, &["\"x\""], &["1", "true", "null"]);
            object(vec![format!("\"@value\": {lexical}"), other.into()], rng)
        }
        _ => scalar(rng).into(),
    }
}

fn node(rng: &mut Rng, depth: usize) -> String {
    let mut members = Vec::new();
    if rng.u8(..4) > 0 {
        members.push(format!(
            "\"{}\": {}",
            pick(rng, &["@id", "id"]),
            reference(rng)
        ));
    }
    match rng.u8(..4) {
        0 => members.push(format!("\"@type\": {}", array(rng, reference))),
        1 => members.push(format!("\"type\": {}", reference(rng))),
        _ => {}
    }
    for _ in 0..rng.u8(..3) {
        let plain = [
            "name",
            "ref",
            "kind",
            "size",
            "ex:day",
            "items",
            "bare",
            "de",
            "other",
            "http://e.org/p",
        ];
        let key = mostly(
            rng,
            &plain,
            &[
                "@reverse",
                "@included",
                "_:p",
                "a b",
                "http://www.w3.org/ns/shacl#ask",
            ],
        );
        let values = if rng.u8(..3) == 0 {
            array(rng, |rng| value(rng, depth))
        } else {
            value(rng, depth)
        };
        members.push(format!("\"{key}\" : {values}"));
    }
    match rng.u8(..30) {
        0 => members.push(r#""@context": {"name": "urn:inner"}"#.into()),
        1 | 2 if depth < 2 => members.push(format!(
            "\"@graph\": {}",
            array(rng, |it| node(it, depth + 1))
        )),
        _ => {}
    }
    object(members, rng)
}

fn document(rng: &mut Rng) -> (String, Syntax) {
    let nodes = array(rng, |rng| node(rng, 0));
    if rng.u8(..6) == 0 {
        return (nodes, Syntax::JsonLd);
    }
    let mut members = vec![
        format!("\"@graph\": {nodes}"),
        format!("\"@context\": {}", context(rng)),
    ];
    match rng.u8(..20) {
        0..4 => members.push(format!("\"@id\": {}", reference(rng))),
        4 => members.push(pick(rng, &[r#""name": "x""#, r#""@graph": []"#, r#""id": "g""#]).into()),
        _ => {}
    }
    (
        object(members, rng) + pick(rng, &["", "\n"]),
        Syntax::JsonLd,
    )
}

#[test]
fn agrees_with_the_full_parser() {
    JSON.check_many(3_000, [Ending::Accepted, Ending::Left]);
}

#[test]
#[ignore = "a long run; set KLEENE_FUZZ_SECONDS"]
fn fuzz_against_the_full_parser() {
    JSON.fuzz();
}
