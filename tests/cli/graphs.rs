//! What makes up the data and the shapes: files, named graphs, imports, contexts, ontologies and inference.

use crate::harness::{Folder, PEOPLE_NEED_NAMES, check};

#[test]
fn several_files_are_one_graph() {
    let folder = Folder::people();
    folder.write(
        "names.nt",
        "<http://example.org/bob> <http://example.org/name> \"Bob\" .",
    );
    folder
        .turtle("more.ttl", ":cy a :Person .")
        .check("data.ttl names.nt more.ttl")
        .fails_at(&[":cy"]);
    folder.turtle(
        "ages.ttl",
        ":Aged sh:targetNode :ann ; sh:property [ sh:path :age ; sh:minCount 1 ] .",
    );
    folder
        .check("-s ages.ttl data.ttl")
        .fails_at(&[":ann", ":bob"]);
}

#[test]
fn a_directory_stands_for_the_rdf_files_below_it() {
    let folder = Folder::people();
    folder
        .turtle("all/a.ttl", ":cy a :Person .")
        .turtle("all/deep/b.TTL", ":di a :Person .");
    folder
        .write("all/README.md", "# People")
        .turtle("all/.git/c.ttl", ":ed a :Person .");
    folder.check("all").fails_at(&[":cy", ":di"]);
    folder
        .write("none/README.md", "# People")
        .check("none")
        .refuses("no RDF files");
}

#[test]
fn blank_nodes_of_different_files_stay_distinct() {
    let folder = Folder::new(PEOPLE_NEED_NAMES, "_:x a :Person .");
    folder
        .turtle("names.ttl", "_:x :name 'X' .")
        .check("data.ttl names.ttl")
        .exits(1);
    check(
        ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:hasValue _:x ] .",
        ":a :p _:x .",
    )
    .fails_at(&[":a"]);
}

#[test]
fn a_file_named_twice_is_read_once() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:maxCount 1 ] .";
    Folder::new(shapes, ":a :p [] .")
        .check("data.ttl ./data.ttl -e data.ttl")
        .fails_at(&[]);
}

#[test]
fn without_a_shapes_file_the_shapes_are_in_the_data() {
    let folder = Folder::new("", &format!("{PEOPLE_NEED_NAMES} :bob a :Person ."));
    folder.run("validate -f json data.ttl").fails_at(&[":bob"]);
}

#[test]
fn relative_iris_resolve_against_the_file_or_the_base() {
    let folder = Folder::new(PEOPLE_NEED_NAMES, "<bob> a :Person .");
    folder
        .check("data.ttl --base http://example.org/")
        .fails_at(&[":bob"]);
    folder
        .check("data.ttl --base example.org")
        .refuses("not an absolute IRI");
    folder
        .turtle("é/a.ttl", "<#bob> a :Person .")
        .check("é/a.ttl")
        .prints("<file:///")
        .prints("/%C3%A9/a.ttl#bob>");
}

#[test]
fn named_graphs_are_merged_unless_one_is_chosen() {
    let folder = Folder::people();
    folder.turtle(
        "all.trig",
        ":cy a :Person . :g { :ann a :Person } :h { :ann :name 'Ann' . :bob a :Person }",
    );
    folder.check("all.trig").fails_at(&[":bob", ":cy"]);
    folder
        .check("all.trig --graph http://example.org/g")
        .fails_at(&[":ann"]);
    folder
        .check("all.trig --graph http://example.org/typo")
        .refuses("no graph named <http://example.org/typo>");
}

#[test]
fn an_unresolved_import_is_named() {
    let run = check(
        &format!("<urn:main> owl:imports <urn:lib> . {PEOPLE_NEED_NAMES}"),
        ":bob a :Person .",
    );
    run.fails_at(&[":bob"])
        .says("warning: the import <urn:lib>")
        .says("--map urn:lib=FILE");
}

#[test]
fn imports_resolve_from_the_files_given() {
    let folder = Folder::people();
    folder.turtle(
        "main.ttl",
        "<urn:main> owl:imports <urn:lib>, <urn:lib:2> .",
    );
    folder.turtle(
        "lib.ttl",
        "<urn:lib> a owl:Ontology ; owl:versionIRI <urn:lib:2> .",
    );
    folder
        .check("-s main.ttl -s lib.ttl data.ttl")
        .fails_at(&[":bob"])
        .is_quiet();
}

#[test]
fn mapped_imports_are_followed_through_a_cycle() {
    let folder = Folder::people();
    folder.turtle(
        "main.ttl",
        "<urn:main> a owl:Ontology ; owl:imports <urn:lib> .",
    );
    folder.turtle(
        "lib.ttl",
        "<urn:lib> owl:imports <urn:main>, <urn:people> .",
    );
    let validate = "validate -f json -s main.ttl data.ttl --map urn:lib=lib.ttl";
    folder
        .run(&format!("{validate} --map urn:people=shapes.ttl"))
        .fails_at(&[":bob"])
        .is_quiet();
    folder
        .run(&format!("{validate} --map urn:people=gone.ttl"))
        .refuses("gone.ttl");
}

#[test]
fn a_remote_context_comes_from_a_local_file() {
    let (folder, iri) = (Folder::people(), "https://example.org/v1/context.jsonld");
    folder.write(
        "bob.json",
        format!(r#"{{"@context": "{iri}", "@id": "http://example.org/bob", "@type": "Person"}}"#),
    );
    folder
        .check("bob.json")
        .refuses(&format!("--map {iri}=FILE"))
        .says("bob.json");
    folder.write(
        "context.jsonld",
        r#"{"@context": {"@vocab": "http://example.org/"}}"#,
    );
    folder
        .check(&format!("bob.json --map {iri}=context.jsonld"))
        .fails_at(&[":bob"])
        .is_quiet();
    folder.check("bob.json context.jsonld").fails_at(&[":bob"]);
    folder.write(
        "bob.json",
        folder.read("bob.json").replace(iri, "context.jsonld"),
    );
    folder.check("bob.json").fails_at(&[":bob"]);
}

#[test]
fn an_ontology_joins_the_data() {
    let folder = Folder::new(PEOPLE_NEED_NAMES, ":bob a :Student .");
    folder
        .turtle("classes.ttl", ":Student rdfs:subClassOf :Person .")
        .turtle("known.ttl", ":cy a :Person .");
    folder.check("data.ttl").fails_at(&[]);
    folder
        .check("data.ttl -e classes.ttl --ontology known.ttl")
        .fails_at(&[":bob", ":cy"]);
}

#[test]
fn rdfs_inference_applies_subclass_subproperty_domain_and_range() {
    let folder = Folder::new(
        PEOPLE_NEED_NAMES,
        ":ann :tutors :bob . :cy a :Person ; :nickname 'Cy' .",
    );
    let axioms =
        ":tutors rdfs:subPropertyOf :teaches . :teaches rdfs:domain :Person ; rdfs:range :Student .
        :Student rdfs:subClassOf :Person . :nickname rdfs:subPropertyOf :name .";
    folder
        .turtle("axioms.ttl", axioms)
        .check("data.ttl -e axioms.ttl")
        .fails_at(&[":cy"]);
    folder
        .check("data.ttl -e axioms.ttl -i rdfs")
        .fails_at(&[":ann", ":bob"]);
}

#[test]
fn a_shape_that_is_a_class_targets_its_instances() {
    for class in ["rdfs:Class", "owl:Class"] {
        let shapes = format!(
            ":Person a sh:NodeShape, {class} ; sh:property [ sh:path :name ; sh:minCount 1 ] ."
        );
        check(&shapes, ":bob a :Person .").fails_at(&[":bob"]);
    }
}
