//! Random RDF/XML, with entities, declarations at any level, and markup within text.

use super::{Ending, Subject, mostly, pick};
use crate::rdf::sources::Syntax;
use fastrand::Rng;

const XML: Subject = Subject {
    generate: document,
    noise: &[
        "\"",
        "'",
        "<",
        ">",
        "/",
        "&",
        ";",
        " ",
        "\n",
        "\r",
        "\t",
        "#",
        "%",
        "é",
        ":",
        "-",
        "=",
        "x",
        "1",
        "!",
        "?",
        "]]>",
        "<!--",
        "-->",
        "&e;",
        "&#32;",
        "xml",
        " ex:a='1'",
        "\u{1}",
        "\u{d7}",
    ],
};

fn prolog(rng: &mut Rng) -> &'static str {
    let plain = [
        "<!DOCTYPE r [ <!ENTITY e 'http://e.org/'> ]>",
        "<?xml version=\"1.0\"?>\n<!-- c -->\n<!DOCTYPE rdf:RDF [\n<!ENTITY b \"urn:\">\n<!ENTITY e \"&b;x&amp;\">]>\n",
    ];
    let rare = [
        "",
        "<!DOCTYPE r [ <!ENTITY e '<ex:p/>'> ]>",
        "<!DOCTYPE r [ <!ENTITY e 'a\nb'> ]>",
        "<!DOCTYPE r [ <!ENTITY e 'a&#38;#10;'> ]>",
        "<!DOCTYPE r [ <!ENTITY e ''> <!ATTLIST ex:p xml:lang CDATA 'de'> ]>",
    ];
    mostly(rng, &plain, &rare)
}

fn reference(rng: &mut Rng) -> &'static str {
    let plain = [
        "http://e.org/a",
        "urn:x:é",
        "#f",
        "",
        "../b",
        "&e;c",
        "http://e.org/?a&amp;b",
        "http://e.org/a b",
        "http://www.w3.org/2001/XMLSchema#string",
        "http://e.org/\n../{x}",
    ];
    mostly(rng, &plain, &["a b", " http://e.org/", "//x:y"])
}

/// Returns attributes that declare something, or mostly none.
fn declarations(rng: &mut Rng) -> &'static str {
    let plain = [
        " xml:lang=\"en\"",
        " xml:lang='DE-at'",
        " xml:lang=\"\"",
        " xml:base=\"http://b.org/x/y#z\"",
        " xml:base='sub/'",
        " xmlns:ex=\"urn:other:\"",
        "\n xmlns='http://d.org/#'",
        " xmlns:n = 'urn:n'",
        " xmlns:xml=\"http://www.w3.org/XML/1998/namespace\"",
    ];
    let rare = [
        " xml:lang='a b'",
        " xmlns=''",
        " xmlns:rdf='urn:no:'",
        " xml:base='a b'",
        " rdf:version='1.2'",
    ];
    if rng.u8(..5) == 0 {
        mostly(rng, &plain, &rare)
    } else {
        ""
    }
}

fn gap(rng: &mut Rng) -> &'static str {
    mostly(
        rng,
        &["", "\n", "\n  ", " ", "<!-- </a> -->\n", "<?pi x?>"],
        &["&#32;", "x", "\r"],
    )
}

fn text(rng: &mut Rng) -> &'static str {
    let plain = [
        "x",
        "",
        " ",
        "a\nb",
        "é &lt;&#x41;&#13;",
        "&e;",
        "a<!-- c -->b",
        "<![CDATA[</ex:p>\n]]>",
        "\"a\" />",
    ];
    mostly(rng, &plain, &["&none;", "a & b", "<b>x</b>"])
}

fn element(name: &str, attributes: &str, content: &str, rng: &mut Rng) -> String {
    let declared = declarations(rng);
    if content.is_empty() && rng.bool() {
        return format!("<{name}{attributes}{declared}/>");
    }
    format!("<{name}{declared}{attributes}>{content}</{name}>")
}

/// Returns up to two elements, with gaps around them.
fn several(rng: &mut Rng, depth: usize, make: fn(&mut Rng, usize) -> String) -> String {
    let count = if depth < 4 { rng.u8(..3) } else { 0 };
    let elements: String = (0..count)
        .map(|_| gap(rng).to_owned() + &make(rng, depth + 1))
        .collect();
    elements + gap(rng)
}

fn property(rng: &mut Rng, depth: usize) -> String {
    let plain = ["ex:p", "ex:q.r", "rdf:type", "rdf:li", "ex:é", "p"];
    let name = mostly(
        rng,
        &plain,
        &["rdf:about", "rdf:Description", "none:p", "sh:select"],
    );
    let (attributes, content) = match rng.u8(..40) {
        0 => {
            let rare = [
                " rdf:ID='s'",
                " ex:a='1'",
                " rdf:parseType='Literal'",
                " resource='a'",
                " rdf:type='t'",
            ];
            (pick(rng, &rare).to_owned(), text(rng).to_owned())
        }
        1..10 => (
            format!(" rdf:resource=\"{}\"", reference(rng)),
            gap(rng).into(),
        ),
        10..12 => (" rdf:nodeID='b'".into(), String::new()),
        12..16 => (
            format!(" rdf:datatype='{}'", reference(rng)),
            text(rng).into(),
        ),
        16..19 => (
            " rdf:parseType=\"Resource\"".into(),
            several(rng, depth, property),
        ),
        19..22 => (
            " rdf:parseType=\"Collection\"".into(),
            several(rng, depth, node),
        ),
        22..27 => (
            String::new(),
            [gap(rng), &node(rng, depth + 1), gap(rng)].concat(),
        ),
        _ => (String::new(), text(rng).into()),
    };
    element(name, &attributes, &content, rng)
}

fn node(rng: &mut Rng, depth: usize) -> String {
    let name = mostly(
        rng,
        &["rdf:Description", "ex:T", "rdf:Bag", "T"],
        &["rdf:li", "rdf:RDF"],
    );
    let mut attributes = match rng.u8(..6) {
        0 => String::new(),
        1 => mostly(
            rng,
            &[" rdf:nodeID=\"b\"", " rdf:ID='i'"],
            &[" rdf:ID='1'", " about='a'"],
        )
        .into(),
        _ => format!(" rdf:about=\"{}\"", reference(rng)),
    };
    attributes += mostly(
        rng,
        &["", "", "", " ex:a='x\ty&#10;'"],
        &[" rdf:type='t'", " rdf:nodeID='c'", " a='1'"],
    );
    element(name, &attributes, &several(rng, depth, property), rng)
}

fn document(rng: &mut Rng) -> (String, Syntax) {
    let namespaces = " xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\"\n \
        xmlns:ex='http://e.org/' xmlns='urn:d:' xmlns:sh='http://www.w3.org/ns/shacl#'";
    let nodes = several(rng, 0, node) + &several(rng, 0, node);
    let root = element("rdf:RDF", namespaces, &nodes, rng);
    ([prolog(rng), &root, gap(rng)].concat(), Syntax::RdfXml)
}

#[test]
fn agrees_with_the_full_parser() {
    XML.check_many(6_000, [Ending::Accepted, Ending::Left]);
}

#[test]
#[ignore = "a long run; set KLEENE_FUZZ_SECONDS"]
fn fuzz_against_the_full_parser() {
    XML.fuzz();
}
