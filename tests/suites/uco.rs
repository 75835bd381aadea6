//! The Unified Cyber Ontology's examples against the reports that it publishes, which are pySHACL's.

use crate::harness::{check_all, difference, entries, file_name, kleene, same, shared};
use crate::rdf::{self, Finding};

/// `"0"` is outside the lexical space of `xsd:positiveInteger`, so it fails `sh:datatype` (SHACL, 4.1.2).
fn is_index_zero(finding: &Finding) -> bool {
    finding.component == "<sh:DatatypeConstraintComponent>"
        && finding.path == "<http://purl.org/co/index>"
        && finding.value == r#""0"^^<http://www.w3.org/2001/XMLSchema#positiveInteger>"#
}

/// `STR` of a blank node is an error (SPARQL 1.1, 17.4.2.5), so the filter that uses it yields no solution.
fn needs_str_of_a_blank_node(finding: &Finding) -> bool {
    finding.focus == "[]" && finding.shape.ends_with("/UcoThing-identifier-regex-shape>")
}

#[test]
#[ignore = "needs the UCO suite in KLEENE_SHARED"]
fn published_reports() {
    let ontology = shared("suites/uco/ontology");
    let mut files = entries("suites/uco/examples");
    files.retain(|file| file.ends_with(".json"));
    check_all(&files, 38, |file| {
        let run = kleene(&[
            "validate",
            "-f",
            "nt",
            "--allow-warnings",
            "-s",
            &ontology,
            "-e",
            &ontology,
            file,
        ]);
        let published = rdf::read(&file.replace(".json", "_validation.ttl"));
        let (extra, missing) = difference(
            rdf::findings(&rdf::parse(run.answer()?)),
            rdf::findings(&published),
        );
        let (zeros, blanks) = match file_name(file) {
            "co_PASS.json" => (2, 0),
            "co_XFAIL.json" => (1, 0),
            "uco_thing_XFAIL.json" => (0, 1),
            _ => (0, 0),
        };
        same(
            &format!("extra {extra:#?}"),
            extra.iter().map(is_index_zero).collect(),
            vec![true; zeros],
        )?;
        let explained = missing.iter().map(needs_str_of_a_blank_node).collect();
        same(
            &format!("missing {missing:#?}"),
            explained,
            vec![true; blanks],
        )?;
        run.exits_as(rdf::conforms(&published, rdf::report_node(&published)) && zeros == 0)
    });
}
