//! Shapes in the SHACL Compact Syntax.

use crate::harness::{Folder, Run};

const PEOPLE: &str = "PREFIX : <http://example.org/>
# People have one name, and know only people.
shape :PersonShape -> :Person {
    :name xsd:string [1..1] .
    :knows @:PersonShape .
}
";

fn validate(name: &str, shapes: impl AsRef<[u8]>, flags: &str) -> Run {
    Folder::people()
        .write(name, shapes)
        .run(&format!("validate -s {name} data.ttl {flags}"))
}

#[test]
fn a_result_points_at_its_line() {
    validate("people.shaclc", PEOPLE, "")
        .exits(1)
        .is_quiet()
        .prints("constraint people.shaclc:4");
}

#[test]
fn a_file_as_windows_saves_it_means_the_same() {
    let text = format!("\u{feff}{}", PEOPLE.replace('\n', "\r\n"));
    validate("people.SHACLC", text, "-f json").fails_at(&[":bob"]);
    validate("people.txt", PEOPLE, "-f json --shapes-format shaclc").fails_at(&[":bob"]);
}

#[test]
fn a_fault_is_refused_at_its_line() {
    for (right, wrong, line) in [
        ("[1..1]", "[1..", 4),
        (":knows", "foaf:knows", 5),
        ("xsd:string", "minLenght=1", 4),
    ] {
        validate("people.shaclc", PEOPLE.replace(right, wrong), "")
            .refuses(&format!("people.shaclc:{line}"));
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let shapes = format!("shape <urn:x:S> {}", "{ <urn:x:p> ".repeat(100_000));
    validate("deep.shaclc", shapes, "").refuses("limit");
}
