//! Both readers, against sparesults on what it writes, and on what stores write beside the format.

use super::{Fault, Format};
use crate::rdf::spell;
use oxrdf::{Term, Variable};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

fn variables() -> [Variable; 2] {
    ["x", "y"].map(Variable::new_unchecked)
}

fn rows(format: Format, body: &[u8]) -> Result<Vec<Vec<String>>, Fault> {
    let mut rows = Vec::new();
    format.read(body, &variables(), &mut |cells| {
        rows.push(cells.to_vec());
        Ok(())
    })?;
    Ok(rows)
}

fn terms() -> Vec<Term> {
    let texts = [
        "<http://e/a?b&c>",
        "_:b1",
        r#""""#,
        r#"" a\n\"<é>&😀 ""#,
        r#""a"@en-gb"#,
        r#""a"@ar--rtl"#,
        r#""007"^^<http://www.w3.org/2001/XMLSchema#byte>"#,
        r#"<<( <http://e/a> <http://e/p> <<( _:b <http://e/p> "1" )>> )>>"#,
    ];
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

/// Each format, with a body that has one row for each term.
fn bodies() -> [(Format, Vec<u8>); 2] {
    let formats = [
        (Format::Json, QueryResultsFormat::Json),
        (Format::Xml, QueryResultsFormat::Xml),
    ];
    formats.map(|(own, theirs)| {
        let serializer = QueryResultsSerializer::from_format(theirs);
        let writer = serializer.serialize_solutions_to_writer(Vec::new(), variables().into());
        let mut writer = writer.unwrap();
        for term in terms() {
            writer.serialize([(&variables()[1], &term)]).unwrap();
        }
        (own, writer.finish().unwrap())
    })
}

#[test]
fn every_kind_of_term_comes_back() {
    let expected = Vec::from_iter(terms().iter().map(|it| vec![String::new(), spell(it)]));
    for (format, body) in bodies() {
        assert_eq!(rows(format, &body).ok(), Some(expected.clone()));
    }
}

#[test]
fn a_body_that_stops_anywhere_ends_early() {
    for (format, body) in bodies() {
        for length in 0..body.len() {
            let start = &body[..length];
            let is_noticed = matches!(rows(format, start), Err(Fault::EndsEarly));
            assert!(is_noticed, "{}", String::from_utf8_lossy(start));
        }
    }
}

#[test]
fn an_error_after_the_rows_is_not_overlooked() {
    for (format, mut body) in bodies() {
        body.extend(b"\njava.util.concurrent.TimeoutException at the end");
        assert!(matches!(rows(format, &body), Err(Fault::Malformed(_))));
    }
}

#[test]
fn what_stores_add_to_the_formats_is_taken() {
    let json = r#"{"meta": {"bindings": [1, {"a": []}]}, "results": {"distinct": false, "bindings": [
        {"x": {"value": "nodeID://b1", "type": "bnode"}, "y": null, "z": 3},
        {"x": {"type": "uri", "value": "http://e/a b"},
         "y": {"type": "typed-literal", "datatype": "http://e/t", "value": 1, "note": {}}},
        {"y": {"type": "literal", "xml:lang": "en-GB", "value": "a"}}], "ordered": true},
        "head": {"link": [], "vars": ["x", "y"]}, "metadata": {"httpRequests": 0}}"#;
    let xml = r#"<?xml version="1.0"?><s:sparql xmlns:s="s"><s:head><s:link href=""/></s:head>
        <s:results distinct="false"><s:result><s:binding name="x"><s:bnode>nodeID://b1</s:bnode>
        </s:binding><s:binding name="y"><s:unbound/></s:binding></s:result>
        <s:result><s:binding name="x"><s:uri> http://e/a b </s:uri></s:binding>
        <s:binding name="y"><s:literal datatype="http://e/t"><![CDATA[1]]></s:literal></s:binding>
        </s:result><s:result><s:binding name="y"><s:literal xml:lang="en-GB">a</s:literal>
        </s:binding></s:result></s:results><s:meta><s:time/></s:meta></s:sparql> <!-- done -->"#;
    for (format, body) in [(Format::Json, json), (Format::Xml, xml)] {
        assert_eq!(
            rows(format, body.as_bytes()).ok().unwrap(),
            [
                ["_:nodeID://b1", ""],
                ["<http://e/a b>", "\"1\"^^<http://e/t>"],
                ["", "\"a\"@en-gb"]
            ]
        );
    }
}

#[test]
fn a_document_without_solutions_is_no_empty_answer() {
    let deep = r#"{"type": "triple", "value": {"object": "#.repeat(10_000);
    let deep = format!(r#"{{"results": {{"bindings": [{{"x": {deep}"#);
    for (format, body) in [
        (Format::Json, r#"{"head": {"vars": []}}"#),
        (Format::Json, r#"{"results": {}}"#),
        (Format::Json, r#"{"results": {"bindings": [{"x": {}}]}}"#),
        (Format::Json, &deep),
        (Format::Xml, "<sparql><head/></sparql>"),
        (Format::Xml, "<error>no</error>"),
    ] {
        let outcome = rows(format, body.as_bytes());
        assert!(matches!(outcome, Err(Fault::Malformed(_))), "{body:.80}");
    }
}
