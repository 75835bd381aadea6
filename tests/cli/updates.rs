//! Action files in their three forms, and their faults.

use crate::harness::{Folder, PEOPLE_NEED_NAMES, Run};

const EX: &str = "http://example.org/";

fn folder() -> Folder {
    let shapes = ":Nicknamed sh:property [ sh:path :nick ; sh:minCount 1 ] . :Nick a sh:PropertyShape ; sh:path :nick .
        :Loop sh:property [ sh:path :knows ; sh:node :Loop ] . :Near sh:node :Loop .
        :Off a sh:PropertyShape ; sh:path :nick ; sh:deactivated true .";
    let data =
        ":ann a :Person ; :name \"Ann\" .\n:bob a :Person ; :nick \"B\" .\n:cat :nick \"C\" .";
    Folder::new(&format!("{PEOPLE_NEED_NAMES}{shapes}"), data)
}

fn after(file: &str, actions: &str, flags: &str) -> Run {
    folder()
        .write(file, actions)
        .check(&format!("data.ttl --after {file} {flags}"))
}

#[test]
fn each_form_gives_the_same_update() {
    let forms = [
        ("a.kleene", "class :Person + some :nick\nproperty :name + (:bob, \"B\")".to_owned()),
        (
            "a.kleene",
            "# no keywords\r\n:Person ⊕ :Nicknamed ;\r\n:name + :nick & [{:bob}]/:nick\r\n".to_owned(),
        ),
        ("a.txt", format!("{EX}Person + {EX}Nicknamed\n{EX}name + {EX}Nick # all\n:name - (:cat, \"C\")")),
        ("a.txt", format!("\u{FEFF}+ {EX}Person {EX}Nicknamed\n+ :name (:bob, \"B\")")),
        (
            "a.ru",
            "INSERT DATA { :cat a :Person ; :name 1 . :bob :name 'B' } ; delete data { :cat :name 1 }"
                .to_owned(),
        ),
        ("a.txt", format!("PREFIX e: <{EX}> INSERT DATA {{ e:cat a e:Person . e:bob e:name \"B\" }}")),
        (
            "a.kleene",
            "# lone CRs\r:Person + :Nicknamed\rproperty :name + :Off\r:name - (:cat, \"C\")\r".to_owned(),
        ),
        (
            "a.ru",
            format!(
                "# one\rINSERT DATA {{ :cat a :Person }} ;\rBASE <{EX}> PREFIX e: <b> INSERT DATA {{ e:ob <name> 1 }} ;"
            ),
        ),
    ];
    for (file, actions) in forms {
        after(file, &actions, "").is_quiet().fails_at(&[":cat"]);
    }
}

#[test]
fn variables_take_their_values_from_the_command_line() {
    let actions = "prefix e: <http://example.org/>\n:Person + ?x\n:name + ($y, ?name)";
    after(
        "a.kleene",
        actions,
        "--bind x=e:dan --bind ?y=:bob --bind name=\"Bob\"",
    )
    .fails_at(&[":dan"]);
    after("a.kleene", actions, "--bind x=:dan")
        .refuses("a.kleene:3:10: the variable ?y is not bound");
    folder().validate("--bind x=:a").exits(2);
}

#[test]
fn faults_have_their_line() {
    let faults = [
        (
            "a.kleene",
            "\n:A + :Near",
            "a.kleene:2:6: :Near reaches a cycle",
        ),
        (
            "a.kleene",
            "\n:p + [:Loop]/:q",
            "a.kleene:2:7: :Loop reaches a cycle",
        ),
        (
            "a.txt",
            "\nhttp://example.org/A - http://example.org/None",
            "a.txt:2:26: the schema has no shape :None",
        ),
        (
            "a.kleene",
            ":A + true\n:A some :p",
            "a.kleene:2:4: expected `+` or `-`",
        ),
        (
            "a.kleene",
            ":A + some :p and\n:B + true",
            "a.kleene:1:17: expected a shape",
        ),
        (
            "a.ru",
            "INSERT DATA { :a :b 'CLEAR' } ;\nDELETE WHERE { ?s ?p ?o }",
            "a.ru:2: only INSERT DATA and DELETE DATA",
        ),
        (
            "a.ru",
            "\n\nLOAD <file:///data.ttl>",
            "a.ru:3: only INSERT DATA",
        ),
        (
            "a.ru",
            "INSERT DATA {\nGRAPH :g { :a :b :c } }",
            "a.ru:2: GRAPH is not supported",
        ),
        (
            "a.ru",
            "INSERT DATA {\n:a :b ?c }",
            "a.ru:2: ground data cannot hold the variable ?c",
        ),
        (
            "a.ru",
            "INSERT DATA {\n:a :b :c",
            "a.ru:1: this `{` is never closed",
        ),
        (
            "a.ru",
            "INSERT DATA {\n:a :b , :c }",
            "a.ru:2: `,` is not expected after `:b`",
        ),
        (
            "a.ru",
            "INSERT DATA { } ;\nINSERT DATA {\n:a e:b 1 }",
            "a.ru:3: the prefix of e:b is not declared",
        ),
        (
            "a.ru",
            "INSERT DATA { }\nINSERT DATA { }",
            "a.ru:2: expected `;` before INSERT",
        ),
        (
            "a.ru",
            "INSERT DATA { } ;\n\nSELECT * { }\n",
            "a.ru:3: expected PREFIX, BASE, INSERT DATA or DELETE DATA",
        ),
        (
            "a.kleene",
            "property :p + :Nicknamed",
            "a.kleene:1:15: :Nicknamed is a shape without a path",
        ),
        (
            "a.kleene",
            ":name - (_:b, 1)",
            "a.kleene:1:10: a blank node in an action is a new one",
        ),
    ];
    for (file, actions, message) in faults {
        after(file, actions, "").refuses(message);
    }
    after("a.kleene", "# nothing", "")
        .says("holds no actions")
        .fails_at(&[":bob"]);
}

#[test]
fn changes_are_what_the_update_brings_and_repairs() {
    let json = after(
        "a.kleene",
        ":name + :Nick\n:name - (:ann, \"Ann\")",
        "--changes",
    )
    .exits(1)
    .json();
    let focus = |key: &str| {
        Vec::from_iter(
            json[key]
                .as_array()
                .unwrap()
                .iter()
                .map(|r| r["focus"].to_string()),
        )
    };
    assert_eq!(
        [focus("introduced"), focus("repaired")],
        [[format!("\"<{EX}ann>\"")], [format!("\"<{EX}bob>\"")]]
    );
    assert_eq!(json["results"][0]["path"], format!("<{EX}name>"));
}

#[test]
fn inference_sparql_and_shapes_in_the_data_see_the_updated_graph() {
    let folder = folder();
    folder.write(
        "a.ru",
        "INSERT DATA { :nick rdfs:domain :Person } ; DELETE DATA { :bob :nick 'B' ; a :Person }",
    );
    folder
        .check("data.ttl --after a.ru -i rdfs")
        .fails_at(&[":cat"]);
    let query = format!("SELECT $this WHERE {{ $this <{EX}nick> ?nick }}");
    folder.turtle(
        "sparql.ttl",
        &format!(":S sh:targetNode :bob, :cat ; sh:sparql [ sh:select \"{query}\" ] ."),
    );
    folder
        .run("validate -f json -s sparql.ttl data.ttl --after a.ru")
        .fails_at(&[":cat"]);
    folder
        .run("convert -s sparql.ttl --after a.ru")
        .refuses("a.ru:1: the schema has SPARQL constraints");
    folder.write(
        "target.ru",
        "INSERT DATA { :PersonShape sh:targetNode :cat }",
    );
    folder
        .run("validate -f json shapes.ttl data.ttl --after target.ru")
        .fails_at(&[":bob", ":cat"]);
}

#[test]
fn new_blank_nodes_are_not_those_of_the_data() {
    let folder = Folder::new(PEOPLE_NEED_NAMES, "_:b :name 1 . [] :name 2 .");
    folder.write("a.ru", "INSERT DATA { _:b a :Person . [] a :Person }");
    assert_eq!(
        folder
            .check("data.ttl --after a.ru")
            .exits(1)
            .column("focus")
            .len(),
        2
    );
}

#[test]
fn apply_leaves_its_input_alone() {
    let folder = folder();
    let before = folder
        .write("a.kleene", ":Person - :Nicknamed")
        .read("data.ttl");
    folder
        .run("apply a.kleene data.ttl -s shapes.ttl -o data.ttl")
        .refuses("is not overwritten");
    folder
        .run("apply a.kleene data.ttl")
        .refuses("no shape :Nicknamed");
    folder
        .run("apply a.kleene data.ttl -s shapes.ttl -o new.ttl")
        .exits(0);
    folder.check("new.ttl").fails_at(&[]);
    assert_eq!(folder.read("data.ttl"), before);
}

#[test]
fn a_long_chain_of_actions_stays_small() {
    let line = |i: usize| {
        format!(
            "class :C{} + class(:C{i}) and not some :p . class(:C{i})\n",
            i + 1
        )
    };
    let actions = format!(
        ":C0 + {{ :cat }}\n{}:Person + class(:C200)",
        (0..200).map(line).collect::<String>()
    );
    let folder = folder();
    folder
        .write("a.kleene", &actions)
        .check("data.ttl --after a.kleene")
        .fails_at(&[":bob", ":cat"]);
    let converted = folder.run("convert -s shapes.ttl --after a.kleene --to logic");
    assert!(converted.exits(0).stdout.len() < 4 * actions.len());
    folder
        .write("after.kleene", &converted.stdout)
        .run("validate -f json -s after.kleene data.ttl")
        .fails_at(&[":bob", ":cat"]);
}

#[test]
fn convert_writes_shacl_where_core_can_say_it() {
    let folder = folder();
    folder
        .write("union.kleene", "property :name + :nick")
        .write("minus.kleene", "property :name - :nick");
    folder
        .run("convert -s shapes.ttl --after union.kleene")
        .is_quiet()
        .prints("sh:alternativePath ( :name :nick )");
    folder
        .run("convert -s shapes.ttl --after minus.kleene")
        .says("logic notation")
        .prints(":name \\ :nick");
    folder
        .run("convert -s shapes.ttl --after minus.kleene --to shacl")
        .refuses("difference");
}

#[test]
fn a_bound_blank_node_must_be_in_the_data() {
    let folder = Folder::new(PEOPLE_NEED_NAMES, "_:b :nick 1 .");
    folder
        .write("a.kleene", ":Person + ?x")
        .check("data.ttl --after a.kleene --bind x=_:b")
        .fails_at(&["_:b"]);
    folder
        .check("data.ttl --after a.kleene --bind x=_:c")
        .refuses("the data does not have");
    folder
        .run("convert -s shapes.ttl --after a.kleene --bind x=_:b")
        .refuses("only in data from files");
}

#[test]
fn an_ontology_is_added_after_the_update() {
    let folder = Folder::new(PEOPLE_NEED_NAMES, ":bob a :Pupil .");
    folder.turtle("ontology.ttl", ":Pupil rdfs:subClassOf :Person .");
    folder.write(
        "a.ru",
        "DELETE DATA { :Pupil rdfs:subClassOf :Person } ; INSERT DATA { :cat a :Pupil }",
    );
    folder
        .check("data.ttl -e ontology.ttl --after a.ru")
        .fails_at(&[":bob", ":cat"]);
}

#[test]
fn losing_every_model_repairs_nothing() {
    let folder = Folder::new(
        &format!("{PEOPLE_NEED_NAMES} :Odd sh:path :p ; sh:not :Odd ."),
        ":bob a :Person .",
    );
    let run = folder
        .write("a.kleene", ":p + (:a, :a)")
        .check("data.ttl --after a.kleene --changes --semantics stable");
    assert_eq!(
        (&run.json()["has_model"], &run.json()["repaired"]),
        (&false.into(), &serde_json::json!([]))
    );
}

#[test]
fn convert_takes_the_notation_where_shacl_would_be_huge_or_change_a_severity() {
    let folder = folder();
    folder.write(
        "double.kleene",
        "property :knows + :knows/:knows\n".repeat(40),
    );
    assert!(
        folder
            .run("convert -s shapes.ttl --after double.kleene")
            .says("too long")
            .exits(0)
            .stdout
            .len()
            < 4000
    );
    folder.turtle(
        "soft.ttl",
        ":S sh:targetNode :a ; sh:severity sh:Warning ; sh:property [ sh:path :p ; sh:minCount 1 ] .",
    );
    folder
        .write("a.ru", "DELETE DATA { :a :p 1 }")
        .run("convert -s soft.ttl --after a.ru")
        .says("change their severity");
}

#[test]
fn apply_says_what_its_output_cannot_keep() {
    let folder = folder();
    folder
        .write("a.ru", "INSERT DATA { <urn:a> <urn:p> 'a\\r\\nb' }")
        .turtle("data.trig", ":g { :a :p 1 }");
    folder
        .run("apply a.ru data.trig -f xml")
        .exits(0)
        .says("their union")
        .prints("a&#13;\nb");
    folder
        .turtle("odd.ttl", ":a :1 1 .")
        .run("apply a.ru odd.ttl -f xml")
        .refuses("does not end in a name");
    folder
        .turtle("odd.ttl", ":a :p '\\u0000' .")
        .run("apply a.ru odd.ttl -f xml")
        .refuses("control character");
}
