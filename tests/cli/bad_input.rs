//! Input that cannot be read ends in exit status 2 and a cause, and never in an answer.

use crate::formats::{DOCUMENTS, folder};
use crate::harness::{Folder, gzip};

#[test]
fn a_syntax_error_names_file_line_and_column() {
    let folder = Folder::people();
    folder.turtle("bad.ttl", ":a :p 1 .\n:a :p ex:b .");
    folder
        .check("data.ttl bad.ttl")
        .refuses("error: bad.ttl:3:7: ")
        .says("ex:");
    folder
        .check("-s bad.ttl data.ttl")
        .refuses("error: bad.ttl:3:7: ");
    folder
        .check("-e bad.ttl data.ttl")
        .refuses("error: bad.ttl:3:7: ");
    folder
        .run_with_input("validate -s shapes.ttl -", folder.read("bad.ttl"))
        .refuses("<stdin>:3:7: ");
    folder
        .write("bad.json", "{\"@id\": \"urn:a\",\n \"urn:p\": ,}")
        .check("bad.json")
        .refuses("bad.json:2:11: ");
    folder
        .write(
            "bad.rdf",
            DOCUMENTS[4].2.replace("Noël</name>", "Noël</nom>"),
        )
        .check("bad.rdf")
        .refuses("bad.rdf:4: ");
}

#[test]
fn an_error_deep_in_a_large_file_has_its_line() {
    let good = "<urn:a> <urn:p> <urn:b> .\n".repeat(100_000);
    let folder = Folder::people();
    folder.write(
        "dump.nt",
        format!("{good}<urn:a> <urn:p> urn:b .\n{good}<urn:a> .\n"),
    );
    for threads in [1, 2] {
        folder
            .check(&format!("dump.nt --threads {threads}"))
            .refuses("dump.nt:100001:17: ");
    }
}

#[test]
fn a_truncated_file_is_refused_in_every_syntax() {
    for (extension, _, text) in DOCUMENTS {
        let (folder, name) = (folder(), format!("cut.{extension}"));
        let last_statement = text.find("bob").unwrap()..text.trim_end().len();
        for length in last_statement.step_by(3).chain([text.trim_end().len() - 1]) {
            folder
                .write(&name, &text.as_bytes()[..length])
                .check(&name)
                .refuses(&format!("{name}:"));
        }
    }
}

#[test]
fn truncated_or_damaged_gzip_is_refused() {
    for (_, _, text) in DOCUMENTS {
        let mut bytes = gzip(text);
        for length in [2, 12, bytes.len() / 2, bytes.len() - 1] {
            folder()
                .write("cut.gz", &bytes[..length])
                .check("cut.gz")
                .refuses("cut.gz: ")
                .says("gzip");
        }
        let checksum = bytes.len() - 8;
        bytes[checksum] ^= 1;
        folder()
            .write("bad.gz", bytes)
            .check("bad.gz")
            .refuses("bad.gz: ")
            .says("gzip");
    }
}

#[test]
fn binary_files_are_refused() {
    let contents: [&[u8]; 4] = [
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"PK\x03\x04\x14\0\0\0\x08\0\xb1",
        &[0; 512],
        b"7z\xbc\xaf\x27\x1c\0\x04",
    ];
    for (content, name) in contents
        .into_iter()
        .flat_map(|c| ["x.ttl", "x.nt", "x.rdf", "x.json"].map(|n| (c, n)))
    {
        Folder::people()
            .write(name, content)
            .check(name)
            .refuses(name)
            .says("binary");
    }
}

#[test]
fn an_error_page_is_not_taken_for_data_or_shapes() {
    for page in [
        "<!DOCTYPE html>\n<html lang=\"en\"><head><title>404</title></head><body>Not Found</body></html>",
        "<html>\r\n<head><title>502 Bad Gateway</title></head>\r\n</html>",
        "<?xml version=\"1.0\"?>\n<html xmlns=\"http://www.w3.org/1999/xhtml\"><body/></html>",
    ] {
        let folder = Folder::people();
        folder
            .write("page.ttl", page)
            .check("page.ttl")
            .refuses("page.ttl: this is an HTML page");
        folder
            .run("validate -s page.ttl data.ttl")
            .refuses("page.ttl: this is an HTML page");
    }
}

#[test]
fn an_error_from_an_api_is_not_taken_for_data() {
    for reply in [
        r#"{"message": "Not Found", "status": 404}"#,
        "<?xml version=\"1.0\"?>\n<Error><Code>AccessDenied</Code></Error>",
        "404: Not Found",
        "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n",
    ] {
        Folder::people()
            .write("reply.ttl", reply)
            .check("reply.ttl")
            .refuses("reply.ttl:");
    }
}

#[test]
fn a_missing_file_is_named() {
    for arguments in [
        "gone.ttl",
        "data.ttl gone.ttl",
        "data.ttl -s gone.ttl",
        "data.ttl -e gone.ttl",
    ] {
        Folder::people()
            .check(arguments)
            .refuses("error: gone.ttl: ");
    }
    Folder::people()
        .check("file:///data.ttl")
        .refuses("a URL is not fetched");
}

#[test]
fn an_empty_file_gets_a_warning() {
    let folder = Folder::people();
    for name in ["empty.ttl", "empty.nt", "empty.rdf", "empty.jsonld"] {
        folder
            .write(name, "")
            .check(&format!("data.ttl {name}"))
            .fails_at(&[":bob"])
            .says(&format!("warning: {name} is empty"));
    }
    folder
        .write("note.ttl", "# to do\n")
        .check("note.ttl")
        .says("note.ttl is empty")
        .says("nothing was checked");
    folder
        .run("validate -s empty.ttl data.ttl")
        .says("empty.ttl is empty")
        .says("nothing was checked");
    folder
        .run_with_input("validate -s shapes.ttl -", "")
        .says("<stdin> is empty");
}

#[test]
fn a_mistake_in_the_arguments_is_explained() {
    let folder = Folder::people();
    folder.run("validate -s shapes.ttl").refuses("no data");
    folder
        .validate("--semantics wellfounded-ish")
        .refuses("well-founded");
    folder.validate("--timeout soon").refuses("seconds");
    folder.validate("--map nothing").refuses("IRI=FILE");
    folder
        .run("models -s shapes.ttl data.ttl -f sarif")
        .refuses("sarif");
    folder
        .write("rules.kleene", "")
        .check("rules.kleene")
        .refuses("shapes, not data");
}
