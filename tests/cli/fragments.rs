//! What `kleene fragment` refuses, and why.

use crate::harness::Folder;

#[test]
fn a_semantics_with_many_models_is_refused() {
    Folder::people()
        .run("fragment -s shapes.ttl data.ttl --semantics stable")
        .refuses("many models");
}

#[test]
fn what_has_no_neighborhood_is_refused_unless_lenient() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:minCount 1 ] ;
        sh:sparql [ sh:select \"SELECT $this WHERE { FILTER NOT EXISTS { $this ?any 2 } }\" ] .";
    let folder = Folder::new(shapes, ":a :p 1 ; :q 2 .");
    folder.write(
        "minus.kleene",
        "prefix : <http://example.org/> {:a} => some :p and some :q \\ :r ;",
    );
    for (shapes, what) in [
        ("shapes.ttl", "a SPARQL constraint"),
        ("minus.kleene", "`some :q \\ :r`"),
    ] {
        folder
            .run(&format!("fragment -s {shapes} data.ttl"))
            .refuses(what);
        let run = folder.run(&format!("fragment -s {shapes} data.ttl --lenient"));
        assert!(
            run.exits(0)
                .says("adds no triples")
                .stdout
                .ends_with(":a :p 1 .\n")
        );
    }
}

#[test]
fn a_schema_without_targets_gets_a_warning() {
    let folder = Folder::new(
        ":S sh:property [ sh:path :p ; sh:minCount 1 ] .",
        ":a :p 1 .",
    );
    assert_eq!(
        folder
            .run("fragment -s shapes.ttl data.ttl")
            .exits(0)
            .says("no targets")
            .stdout,
        ""
    );
    folder
        .run("fragment -s shapes.ttl data.ttl --shape :S")
        .is_quiet()
        .prints(":a :p 1 .");
}
