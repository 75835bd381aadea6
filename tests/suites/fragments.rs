//! The examples of pySHACL-fragments, the implementation that accompanies the shape-fragments paper.

use crate::harness::{check_all, entries, file_name, kleene};
use crate::rdf;

#[test]
#[ignore = "needs the fragments suite in KLEENE_SHARED"]
fn published_fragments() {
    let mut folders = entries("suites/fragments");
    folders.retain(|folder| file_name(folder).starts_with("example"));
    check_all(&folders, 13, |folder| {
        let [shapes, data, output] =
            ["shapes", "data", "output"].map(|part| format!("{folder}/{part}_file.ttl"));
        let run = kleene(&["fragment", "-s", &shapes, &data]);
        rdf::isomorphic("fragment", rdf::parse(run.answer()?), rdf::read(&output))
    });
}
