//! Random Turtle and TriG, with prefixes that change, and text that only looks like a statement's end.

use super::{Ending, Subject, compare, mostly, open, origin, pick};
use crate::rdf::load::contexts::Mirrors;
use crate::rdf::load::fast::{Findings, Reading};
use crate::rdf::sources::Syntax;
use fastrand::Rng;

const TURTLE: Subject = Subject {
    generate: document,
    noise: &[
        "\"", "'", "\"\"\"", "\\", "<", ">", "<<", ">>", " ", ".", " .\n", "\n", "\r", "#", "%",
        "@", "^^", "_:", "é", "{", "}", "|", ":", "-", "[", "]", "(", ")", ",", ";", "a", "e", "1",
        "\u{d7}",
    ],
};

const START: &str = "@prefix : <http://e.org/> .\nPREFIX ex: <urn:x:>\n\
    @prefix x.y: <http://e.org/a#> .\n@prefix sh: <http://www.w3.org/ns/shacl#> .\n";

fn directive(rng: &mut Rng) -> &'static str {
    let plain = [
        "@prefix : <http://other.org/> .",
        "@prefix ex: <sub/> .",
        "prefix ex: <http://e.org>",
        "PREFIX a: <#>",
        "@base <http://new.org/x/y> .",
        "BASE <../up/>",
    ];
    let rare = [
        "@prefix ex: <http://e.org/a b/> .",
        "PREFIX : <http://e.org:>",
        "@prefix é: <urn:é> .",
        "@base <http://new.org/{x}/> .",
        "VERSION \"1.2\"",
        "@prefix:<urn:y:>.",
    ];
    let is_rare = rng.u8(..6) == 0;
    pick(rng, if is_rare { &rare } else { &plain })
}

fn iri(rng: &mut Rng) -> &'static str {
    let plain = [
        ":a",
        ":b.c",
        "ex:1",
        "ex:",
        "x.y:a-b",
        ":é",
        ":a%20b",
        ":a\\.",
        ":a:b",
        "sh:select",
        ":_",
        ":a..b",
        "<http://e.org/a>",
        "<rel>",
        "<>",
        "<#f>",
        "<urn:x:\\u0061>",
        "<http://e.org/./../a>",
    ];
    let rare = [
        "<http://e.org/a b>",
        "<a|b. c>",
        ":a\\#b\\#",
        ":\\%",
        "a:x",
        "none:x",
        ":a·b",
        "<a#b'c>",
        ":-a",
    ];
    mostly(rng, &plain, &rare)
}

fn literal(rng: &mut Rng) -> &'static str {
    let plain = [
        "\"x\"",
        "''",
        "\"\"",
        "'a . b'",
        "\"# <a> .\"",
        "\"a\\\"\\n\\u00e9\\\\\"",
        "\"x\"@en",
        "'x'@EN-gb",
        "\"x\"@zh-Hant-TW",
        "\"1\"^^:t",
        "'x'^^<http://www.w3.org/2001/XMLSchema#string>",
        "\"\"\"a .\n:b :c :d .\n@prefix : <urn:wrong:> .\n\"\"\"",
        "'''it's \n}\n \"\"\" .\n'''",
        "\"\"\"a\"b\"\"c\"\"\"",
        "1",
        "-0.50",
        "+1e3",
        "1.5E-2",
        "true",
        "false",
    ];
    let rare = [
        ".5",
        "1.e3",
        "\"x\"@ar--rtl",
        "\"x\" @en",
        "\"x\" ^^ :t",
        "\"\\uD800\"",
        "\"x\"@abcdefghi",
        "'x'^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>",
        "<<( :a :b _:c )>>",
        "<< :a :b [] >>",
        ":o {| :p [] |}",
        ":o ~ :r",
        "\"x\"^^<a b>",
    ];
    mostly(rng, &plain, &rare)
}

fn gap(rng: &mut Rng) -> &'static str {
    mostly(
        rng,
        &[" ", " ", " ", "\n  ", "\t", " # it's \"a\" .\n"],
        &["", "\r"],
    )
}

fn object(rng: &mut Rng, depth: usize) -> String {
    match rng.u8(..10) {
        0 if depth < 3 => format!("[{}]", properties(rng, depth + 1)),
        1 if depth < 3 => {
            let members: Vec<String> = (0..rng.u8(..3)).map(|_| object(rng, depth + 1)).collect();
            format!("({}{})", members.join(gap(rng)), pick(rng, &["", " "]))
        }
        2 => mostly(rng, &["[]", "[ ]", "_:b", "_:0.a", "_:anon1"], &["_:é"]).into(),
        3..6 => iri(rng).into(),
        _ => literal(rng).into(),
    }
}

fn properties(rng: &mut Rng, depth: usize) -> String {
    let mut pairs = Vec::new();
    for _ in 0..rng.u8(1..3) {
        let verb = if rng.u8(..5) == 0 { "a" } else { iri(rng) };
        let objects: Vec<String> = (0..rng.u8(1..3)).map(|_| object(rng, depth)).collect();
        pairs.push([gap(rng), verb, gap(rng), &objects.join(",")].concat());
    }
    pairs.join(";") + pick(rng, &["", " ", " ;", "; ;\n"])
}

fn triples(rng: &mut Rng) -> String {
    match rng.u8(..10) {
        0 => format!("[{}]", properties(rng, 1)),
        1 => format!("[{}]{}", properties(rng, 1), properties(rng, 0)),
        2 => {
            mostly(rng, &["[]", "_:b"], &["(1)", "<< :a :b :c >>"]).to_owned() + &properties(rng, 0)
        }
        _ => iri(rng).to_owned() + &properties(rng, 0),
    }
}

fn document(rng: &mut Rng) -> (String, Syntax) {
    let has_graphs = rng.u8(..4) > 0;
    let mut text = START.to_owned();
    for _ in 0..rng.u8(..6) {
        match rng.u8(..6) {
            0 => text += directive(rng),
            1 if has_graphs => {
                let names = [
                    "",
                    ":g ",
                    "GRAPH <g>",
                    "_:g",
                    "graph ex:g\n",
                    "[] ",
                    "<a g>",
                ];
                let inner: Vec<String> = (0..rng.u8(..3)).map(|_| triples(rng)).collect();
                let end = pick(rng, &["}", "\n}", " .\n}"]);
                text.extend([pick(rng, &names), "{\n", &inner.join(" .\n"), end]);
            }
            _ => text.extend([&triples(rng), "."]),
        }
        text += mostly(rng, &["\n", "\n\n", " ", " # c .\n"], &["", "#"]);
    }
    if rng.bool() {
        text.truncate(text.trim_end().len());
    }
    (
        text,
        if has_graphs {
            Syntax::TriG
        } else {
            Syntax::Turtle
        },
    )
}

#[test]
fn agrees_with_oxttl() {
    TURTLE.check_many(6_000, [Ending::Accepted, Ending::Refused]);
}

#[test]
fn a_statement_may_be_longer_than_many_pieces() {
    let objects = "\"\"\"a .\n\"\"\", :b,\n".repeat(2_000);
    let text = format!("{START}:a :p {objects} :c .\n:d :p <a b> .\n");
    assert_eq!(compare(&text, Syntax::Turtle, 50, 2), Ending::Accepted);
    assert_eq!(
        compare(&(text + ":e :p ."), Syntax::Turtle, 50, 2),
        Ending::Refused
    );
}

#[test]
fn what_follows_a_statement_may_matter_to_it() {
    let short_escape = format!("{START}:a :p \"\\U1\" .\n:d :p :a, :b, :c .\n");
    let joined = format!("{START}:a sh:select 'x' .PREFIX new: <urn:y:>\n:d :p new:a .\n");
    for piece_bytes in 1..joined.len() {
        let ending = |text| compare(text, Syntax::Turtle, piece_bytes, 1);
        assert_eq!(ending(&short_escape), Ending::Refused);
        assert_eq!(ending(&joined), Ending::Accepted);
    }
}

#[test]
fn each_triple_has_the_line_of_its_object() {
    let text =
        "PREFIX : <urn:x:>\n:a :p 1 ,\n '''\n''' ;\n :q [\n :r 2\n ] .\n\n:b :p\n <a b> ,\n 3 .\n";
    for piece_bytes in 1..text.len() {
        let (origin, mirrors) = (origin(), Mirrors::default());
        let reading = Reading {
            piece_bytes,
            ..Reading::new(&origin, &mirrors)
        };
        let mut lines = Vec::new();
        let mut keep = |findings: &mut Findings| {
            lines.append(&mut findings.lines);
            Ok(())
        };
        assert!(
            reading
                .turtle(open(text, Syntax::Turtle), true, &mut keep)
                .is_ok()
        );
        assert_eq!(lines, [2, 4, 6, 6, 10, 11], "pieces of {piece_bytes}");
    }
}

#[test]
#[ignore = "a long run; set KLEENE_FUZZ_SECONDS"]
fn fuzz_against_oxttl() {
    TURTLE.fuzz();
}
