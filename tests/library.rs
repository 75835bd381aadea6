//! What the library must get right by itself, without the command line's help.

use kleene::oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};
use kleene::{
    ErrorKind, Format, Graph, Language, Options, Reader, Render, Schema, Source, Statements, Update,
};

const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX sh: <http://www.w3.org/ns/shacl#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX owl: <http://www.w3.org/2002/07/owl#>\n";
const SHIPS_NEED_NAMES: &str = ":S sh:targetClass :Ship ; sh:path :name ; sh:minCount 1 .";

fn turtle(text: &str) -> Source {
    Source::bytes("a.ttl", format!("{PREFIXES}{text}"))
}

fn failing(schema: &Schema, graph: &Graph) -> Vec<String> {
    schema
        .validate(graph, &Options::new())
        .unwrap()
        .results()
        .map(|result| result.focus().to_string())
        .collect()
}

#[test]
fn inference_and_the_ontology_follow_an_update() {
    let schema = Schema::read([turtle(SHIPS_NEED_NAMES)]).unwrap();
    let sources = [
        turtle(":a :sails :sea ."),
        turtle(":sails rdfs:domain :Ship .").ontology(),
    ];
    let graph = Graph::read(sources).unwrap().with_rdfs_inference();
    assert_eq!(failing(&schema, &graph), ["<urn:x:a>"]);
    let update = Update::parse(
        "DELETE DATA { :a :sails :sea . :sails rdfs:domain :Ship } ; INSERT DATA { :b :sails :sea }",
    );
    assert_eq!(
        failing(&schema.after(&update).unwrap(), &graph),
        ["<urn:x:b>"]
    );
}

#[test]
fn a_query_sees_the_updated_graph() {
    let schema = Schema::read([turtle(
        ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this { $this :p 1 }' ] .",
    )])
    .unwrap();
    let after = schema
        .after(&Update::parse("INSERT DATA { :a :p 1 }"))
        .unwrap();
    assert_eq!(failing(&after, &Graph::default()), ["<urn:x:a>"]);
    assert_eq!(
        after.convert(Language::Logic).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn a_variable_is_bound_only_to_a_blank_node_that_the_data_has() {
    let (schema, graph) = (
        Schema::read([turtle(SHIPS_NEED_NAMES)]).unwrap(),
        Graph::read([turtle("_:b :name 1 .")]).unwrap(),
    );
    let after = |label: &str| {
        schema
            .after(&Update::parse(":Ship + { ?x }").bind("x", label))
            .unwrap()
    };
    assert!(
        after("_:b")
            .validate(&graph, &Options::new())
            .unwrap()
            .conforms()
    );
    assert_eq!(
        after("_:c")
            .validate(&graph, &Options::new())
            .unwrap_err()
            .kind(),
        ErrorKind::Usage
    );
    assert_eq!(
        after("_:c")
            .compare(&graph, &Options::new())
            .unwrap_err()
            .kind(),
        ErrorKind::Usage
    );
    assert_eq!(
        after("_:b").convert(Language::Logic).unwrap_err().kind(),
        ErrorKind::Usage
    );
}

#[test]
fn any_term_may_stand_anywhere_among_statements() {
    let odd_type = LiteralRef::new_typed_literal("a\" .\n", NamedNodeRef::new_unchecked("b\"> c"));
    let terms: [TermRef<'_>; 3] = [
        odd_type.into(),
        BlankNodeRef::new_unchecked("p").into(),
        NamedNodeRef::new_unchecked("").into(),
    ];
    let mut statements = Statements::new();
    statements.add(terms, None);
    let graph = Graph::read([Source::statements("odd", statements)]).unwrap();
    assert_eq!(graph.generalized_triples().collect::<Vec<_>>(), [terms]);
    assert_eq!(
        graph.render(Format::NTriples).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn a_schema_as_bytes_needs_none_of_its_sources() {
    let imported =
        turtle(":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this { $this :p 1 }' ] .");
    let sources = [
        turtle(":main owl:imports :lib, :absent ."),
        Source::bytes("b.kleene", "{ <urn:x:b> } => false ;"),
    ];
    let schema = Reader::new()
        .map("urn:x:lib", imported)
        .schema(sources)
        .unwrap();
    let schema = schema
        .after(&Update::parse(":p + (?x, 1)").bind("x", ":a"))
        .unwrap();
    let (bytes, graph) = (schema.to_bytes(), Graph::default());
    let copy = Schema::from_bytes(&bytes).unwrap();
    assert_eq!(failing(&copy, &graph), ["<urn:x:a>", "<urn:x:b>"]);
    assert_eq!(copy.warnings(), schema.warnings());
    assert_eq!(
        Schema::from_bytes(&bytes[1..]).unwrap_err().kind(),
        ErrorKind::Syntax
    );
}
