//! RDF/XML in the forms that XML allows.

use crate::harness::Folder;

const OPEN: &str =
    r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="urn:e:">"#;

/// The triples of a file, sorted.
fn triples(content: impl AsRef<[u8]>) -> Vec<String> {
    let folder = Folder::people();
    let run = folder
        .write("a.rdf", content)
        .write("none.kleene", "<urn:p> - (<urn:a>, <urn:a>)")
        .run("apply none.kleene a.rdf -f nt");
    let mut lines: Vec<String> = run.exits(0).stdout.lines().map(str::to_owned).collect();
    lines.sort();
    lines
}

/// The one value of `urn:a`, given the prolog and the property.
fn value(prolog: &str, property: &str) -> String {
    let all = triples(format!(
        "{prolog}{OPEN}<rdf:Description rdf:about='urn:a'>{property}</rdf:Description></rdf:RDF>"
    ));
    let [only] = &all[..] else { panic!("{all:?}") };
    only.trim_start_matches("<urn:a> <urn:e:p> ")
        .trim_end_matches(" .")
        .to_owned()
}

#[test]
fn text_is_whole_around_comments_and_cdata() {
    for (content, text) in [
        ("one<!-- c -->two", "onetwo"),
        ("a <![CDATA[<b> & ]]>c", "a <b> & c"),
        ("<![CDATA[a]]><![CDATA[b]]>", "ab"),
        ("a<?pi x?>b &amp; &#x41;", "ab & A"),
        (" <![CDATA[ ]]> ", "   "),
    ] {
        assert_eq!(
            value("", &format!("<e:p>{content}</e:p>")),
            format!("\"{text}\"")
        );
    }
}

#[test]
fn entities_are_read_as_xml_reads_them() {
    for (subset, text) in [
        ("<!ENTITY x 'single'>", "single"),
        (r#"<!ENTITY x "first"><!ENTITY x "second">"#, "first"),
        (
            r#"<!-- <!ENTITY x "hidden"> --><!ENTITY x "shown">"#,
            "shown",
        ),
        (r#"<!ENTITY x "&y; > b"><!ENTITY y "a">"#, "a > b"),
    ] {
        assert_eq!(
            value(&format!("<!DOCTYPE rdf:RDF [{subset}]>"), "<e:p>&x;</e:p>"),
            format!("\"{text}\"")
        );
    }
}

#[test]
fn an_entity_that_is_external_or_circular_is_an_error() {
    for subset in ["<!ENTITY x SYSTEM 'data.ttl'>", "<!ENTITY x '&x;'>", ""] {
        let text =
            format!("<!DOCTYPE rdf:RDF [{subset}]>\n{OPEN}<e:T><e:p>&x;</e:p></e:T></rdf:RDF>");
        Folder::people()
            .write("a.rdf", text)
            .check("a.rdf")
            .refuses("a.rdf:2");
    }
}

#[test]
fn languages_are_removed_and_folded() {
    assert_eq!(value("", "<e:p xml:lang='en-GB'>a</e:p>"), "\"a\"@en-gb");
    let inherited = format!(
        "{OPEN}<rdf:Description rdf:about='urn:a' xml:lang='en'><e:p xml:lang=''>a</e:p></rdf:Description></rdf:RDF>"
    );
    assert_eq!(triples(inherited), ["<urn:a> <urn:e:p> \"a\" ."]);
}

#[test]
fn attributes_lose_their_line_breaks_and_may_lack_a_prefix() {
    let text = format!(
        "{OPEN}<rdf:Description about='urn:a' e:p='one\ntwo&#10;'><e:q resource='urn:b'/></rdf:Description></rdf:RDF>"
    );
    assert_eq!(
        triples(text),
        [
            r#"<urn:a> <urn:e:p> "one two\n" ."#,
            "<urn:a> <urn:e:q> <urn:b> ."
        ]
    );
}

#[test]
fn a_base_may_be_relative_and_an_id_may_start_with_a_digit() {
    let root = OPEN.replace('>', " xml:base='http://example.org/a/b'>");
    let text = format!("{root}<rdf:Description xml:base='../c/d' rdf:ID='1a' e:p='x'/></rdf:RDF>");
    assert_eq!(
        triples(&text),
        ["<http://example.org/c/d#1a> <urn:e:p> \"x\" ."]
    );
    let folder = Folder::people();
    folder
        .write("a.rdf", text)
        .check("a.rdf")
        .says("<http://example.org/c/d#1a> at a.rdf:1");
    folder.check("a.rdf --strict").refuses("rdf:ID");
}

#[test]
fn every_declared_encoding_is_read() {
    for (name, word) in [
        ("Shift_JIS", "日本"),
        ("EUC-KR", "한국"),
        ("GB18030", "中文"),
        ("Big5", "中文"),
        ("ISO-2022-JP", "日本"),
        ("windows-1251", "мир"),
        ("KOI8-R", "мир"),
        ("windows-1252", "€uro"),
        ("ISO-8859-15", "€uro"),
        ("ISO-8859-2", "Łódź"),
    ] {
        let text = format!(
            "<?xml version='1.0' encoding='{name}'?>{OPEN}<rdf:Description rdf:about='urn:a' e:p='{word}'/></rdf:RDF>"
        );
        let bytes = encoding_rs::Encoding::for_label(name.as_bytes())
            .unwrap()
            .encode(&text)
            .0;
        assert_eq!(
            triples(bytes),
            [format!("<urn:a> <urn:e:p> \"{word}\" .")],
            "{name}"
        );
    }
}

#[test]
fn a_long_document_is_whole_and_its_faults_have_their_lines() {
    let node =
        |n: usize| format!("<e:T rdf:about='urn:n{n}'><e:p rdf:parseType='Literal'></e:p></e:T>\n");
    let body = format!(
        "{OPEN}\n{}<e:T rdf:about='urn:a b'/>\n",
        (0..9_000).map(node).collect::<String>()
    );
    assert_eq!(triples(format!("{body}</rdf:RDF>")).len(), 18_001);
    let folder = Folder::people();
    folder
        .write("a.rdf", format!("{body}</rdf:RDF>"))
        .check("a.rdf")
        .says("<urn:a b> at a.rdf:9002");
    folder
        .write("a.rdf", body)
        .check("a.rdf")
        .refuses("a.rdf:9002: the XML ends early");
}

#[test]
fn an_xml_literal_is_canonical() {
    for (content, canonical) in [
        ("", ""),
        (" ", " "),
        (
            "a <b>x &amp; <![CDATA[<]]></b><br/><!--c-->",
            "a <b>x &amp; &lt;</b><br></br><!--c-->",
        ),
        (
            "<b xmlns='urn:h' z='1' a='2'><i xmlns:u='urn:u'/></b>",
            r#"<b xmlns=\"urn:h\" a=\"2\" z=\"1\"><i></i></b>"#,
        ),
        (
            "<e:b><e:i/></e:b>",
            r#"<e:b xmlns:e=\"urn:e:\"><e:i></e:i></e:b>"#,
        ),
    ] {
        let expected =
            format!("\"{canonical}\"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral>");
        assert_eq!(
            value(
                "",
                &format!("<e:p xml:lang='en' rdf:parseType='Literal'>{content}</e:p>")
            ),
            expected
        );
    }
}
