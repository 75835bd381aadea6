//! Files as other systems save them.

use crate::formats::{DOCUMENTS, folder, reads};
use crate::harness::{Folder, gzip};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

/// The same text in each form that marks itself.
fn forms(text: &str) -> Vec<Vec<u8>> {
    let (marked, crlf) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    let wide =
        [u16::to_le_bytes, u16::to_be_bytes].map(|unit| [utf16(&marked, unit), utf16(&crlf, unit)]);
    [
        wide.concat(),
        vec![
            gzip(utf16(&marked, u16::to_le_bytes)),
            marked.into(),
            crlf.into(),
        ],
    ]
    .concat()
}

#[test]
fn byte_order_marks_utf16_and_crlf_in_every_syntax() {
    for (extension, _, text) in DOCUMENTS {
        forms(text)
            .into_iter()
            .for_each(|bytes| reads(&format!("people.{extension}"), bytes));
    }
}

#[test]
fn byte_order_marks_utf16_and_crlf_in_the_notation() {
    let folder = Folder::people();
    for bytes in
        forms("prefix : <http://example.org/>\n# named\n:S ← ∃ :name ;\n{ :ann, :bob } => :S ;\n")
    {
        folder
            .write("shapes.kleene", bytes)
            .run("validate -f json -s shapes.kleene data.ttl")
            .fails_at(&[":bob"]);
    }
}

#[test]
fn crlf_does_not_change_a_long_string_or_a_line_number() {
    let shapes =
        ":S sh:targetSubjectsOf :text ; sh:property [ sh:path :text ; sh:hasValue \"a\\nb\" ] .";
    let folder = Folder::new(shapes, ":ann :text '''a\nb''' .\n:bob :text 'c' .");
    folder.write("data.ttl", folder.read("data.ttl").replace('\n', "\r\n"));
    folder.check("data.ttl").fails_at(&[":bob"]);
    folder.validate("").prints("data.ttl:4");
}

#[test]
fn a_legacy_code_page_is_named_as_the_cause() {
    for (extension, _, text) in DOCUMENTS {
        let name = format!("people.{extension}");
        let line = text.lines().position(|line| line.contains('ë')).unwrap() + 1;
        folder()
            .write(&name, latin1(text))
            .check(&name)
            .refuses("code page")
            .says(&format!("{name}:{line}:"));
    }
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let declaring = |encoding: &str| {
        DOCUMENTS[4]
            .2
            .replace("?>", &format!(" encoding=\"{encoding}\"?>"))
    };
    reads("people.rdf", latin1(&declaring("ISO-8859-1")));
    reads(
        "people.rdf",
        utf16(
            &format!("\u{FEFF}{}", declaring("UTF-16")),
            u16::to_le_bytes,
        ),
    );
}

#[test]
fn utf32_is_read_and_what_is_damaged_is_refused() {
    let marked = format!("\u{FEFF}{}", DOCUMENTS[0].2);
    let utf32: Vec<u8> = marked
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    folder()
        .write("wide.ttl", &utf32)
        .check("wide.ttl")
        .fails_at(&[":bob"])
        .prints("Noël");
    folder()
        .write("cut.ttl", &utf32[..utf32.len() - 1])
        .check("cut.ttl")
        .refuses("UTF-32");
    let bytes = utf16(&marked, u16::to_le_bytes);
    folder()
        .write("cut.ttl", &bytes[..bytes.len() - 1])
        .check("cut.ttl")
        .refuses("UTF-16");
}
