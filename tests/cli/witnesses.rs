//! The questions about all graphs: `compare` without data, `diff` and `example`.

use crate::harness::{Folder, PEOPLE_NEED_NAMES, Run};
use serde_json::Value;

const SPARQL: &str =
    "sh:sparql [ sh:select 'SELECT $this { $this <urn:x:age> ?age FILTER (?age < 0) }' ]";

/// A folder with a copy of one of the project's examples as `shapes.kleene`.
fn with_example(path: &str) -> Folder {
    let folder = Folder::people();
    let text = std::fs::read(format!("{}/examples/{path}", env!("CARGO_MANIFEST_DIR")));
    folder.write("shapes.kleene", text.unwrap());
    folder
}

/// The shape `:S` for the class `:C`, with these constraints on `:p`.
fn on_p(constraints: &str) -> String {
    format!(":S sh:targetClass :C ; sh:property [ sh:path :p ; {constraints} ] .")
}

fn diff(old: &str, new: &str, flags: &str) -> Run {
    let folder = Folder::new(old, "");
    folder.turtle("new.ttl", new);
    folder.run(&format!("diff shapes.ttl new.ttl {flags}"))
}

fn outcomes(run: &Run) -> [String; 2] {
    ["stricter", "looser"].map(|side| run.json()[side]["outcome"].as_str().unwrap().to_owned())
}

fn example(shapes: &str, flags: &str) -> Run {
    Folder::new(shapes, "").run(&format!("example -s shapes.ttl --shape :S {flags}"))
}

#[test]
fn the_separating_examples_of_the_manual_are_found() {
    for path in [
        "at-risk/shapes",
        "loops/self",
        "loops/negation",
        "loops/double-negation",
    ] {
        let folder = with_example(&format!("{path}.kleene"));
        let run = folder.run("compare -s shapes.kleene --semantics all");
        insta::assert_snapshot!(path.replace('/', "-"), run.exits(0).is_quiet().stdout);
    }
}

#[test]
fn each_graph_in_the_json_gets_the_verdicts_that_it_is_said_to() {
    let folder = with_example("at-risk/shapes.kleene");
    let json = folder.run("compare -s shapes.kleene -f json").json();
    let pairs = json["pairs"].as_array().unwrap();
    assert_eq!((pairs.len(), &json["max_nodes"]), (25, &Value::from(6)));
    let found: Vec<&Value> = pairs.iter().filter(|it| it["outcome"] == "found").collect();
    assert_eq!(found.len(), 12);
    for pair in found {
        folder.write("found.nt", pair["data"].as_str().unwrap());
        for side in 0..2 {
            let (semantics, mode) = pair["between"][side]
                .as_str()
                .unwrap()
                .split_once(':')
                .unwrap();
            let flags = format!("--semantics {semantics} --mode {mode}");
            let run = folder.run(&format!("validate -s shapes.kleene found.nt {flags}"));
            run.exits(i32::from(pair["conforms"][side] == false));
        }
    }
}

#[test]
fn without_recursion_no_semantics_differ() {
    let run = Folder::people().run("compare -s shapes.ttl");
    run.exits(0)
        .prints("25 always the same")
        .prints("no target reaches a cycle");
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let folder = Folder::new(&on_p("sh:minCount 2 ; sh:node :S ; sh:pattern 'b'"), "");
    for command in [
        "compare --semantics all --max-nodes 3",
        "example --shape :S --violating",
    ] {
        let run = |threads| folder.run(&format!("{command} -s shapes.ttl --threads {threads}"));
        assert_eq!(run(1).exits(0).stdout, run(4).stdout);
    }
}

#[test]
fn diff_shows_each_constraint_that_has_become_stricter() {
    let old = format!(
        "{PEOPLE_NEED_NAMES}\n{}",
        on_p("sh:maxInclusive 10 ; sh:maxCount 1")
    );
    let new = format!(
        "{PEOPLE_NEED_NAMES} :PersonShape sh:nodeKind sh:IRI .\n{}",
        on_p("sh:maxExclusive 10 ; sh:maxCount 2")
    );
    insta::assert_snapshot!(diff(&old, &new, "--realistic").exits(1).stdout);
    let json = diff(&old, &new, "-f json").json();
    let shapes = json["stricter"]["shapes"].as_array().unwrap().iter();
    let shapes: Vec<&Value> = shapes.map(|it| &it["shape"]).collect();
    assert_eq!(
        shapes,
        ["<http://example.org/PersonShape>", "<http://example.org/S>"]
    );
    assert_eq!(json["stricter"]["results"].as_array().unwrap().len(), 1);
}

#[test]
fn diff_knows_what_counts_ranges_patterns_and_languages_imply() {
    for (old, new, expected) in [
        ("sh:maxCount 20", "sh:maxCount 19", ["found", "none-found"]),
        (
            "sh:minCount 5 ; sh:datatype xsd:boolean",
            "sh:maxCount 0",
            ["none-found", "found"],
        ),
        (
            "sh:datatype xsd:int ; sh:minExclusive 3",
            "sh:datatype xsd:int ; sh:minInclusive 4",
            ["none-found"; 2],
        ),
        (
            "sh:minExclusive 3",
            "sh:minInclusive 4",
            ["found", "none-found"],
        ),
        (
            "sh:pattern '^https://'",
            "sh:pattern '^https?:'",
            ["none-found", "found"],
        ),
        (
            "sh:pattern '^a+$' ; sh:maxLength 2",
            "sh:pattern '^aa?$'",
            ["none-found"; 2],
        ),
        (
            "sh:languageIn ('en')",
            "sh:languageIn ('EN') ; sh:uniqueLang true",
            ["found", "never"],
        ),
        (
            "sh:lessThanOrEquals :q",
            "sh:lessThan :q",
            ["found", "none-found"],
        ),
        (
            "sh:nodeKind sh:BlankNodeOrIRI",
            "sh:not [ sh:nodeKind sh:Literal ]",
            ["none-found"; 2],
        ),
        (
            "sh:node :S ; sh:maxCount 2",
            "sh:node :S ; sh:maxCount 3",
            ["none-found", "found"],
        ),
        (
            "sh:node :S ; sh:class :D",
            "sh:class :D ; sh:node :S",
            ["never"; 2],
        ),
    ] {
        let run = diff(&on_p(old), &on_p(new), "-f json");
        assert_eq!(outcomes(&run), expected, "{old} to {new}");
        run.exits(i32::from(expected[0] == "found"));
    }
}

#[test]
fn loosening_one_of_many_recursive_shapes_breaks_nothing() {
    let ring = |longest: usize| {
        let shape = |n: usize| {
            let (length, next, far) = (
                if n == 0 { longest } else { 20 },
                (n + 1) % 10,
                (n + 4) % 10,
            );
            format!(
                ":S{n} sh:targetClass :C{n} ;
                    sh:property [ sh:path :name{n} ; sh:minCount 1 ; sh:maxLength {length} ] ,
                        [ sh:path :next{n} ; sh:node :S{next} ; sh:maxCount 2 ] ,
                        [ sh:path :far{n} ; sh:node :S{far} ] .\n"
            )
        };
        (0..10).map(shape).collect::<String>()
    };
    for semantics in ["greatest", "wf", "stable", "supported"] {
        let run = diff(
            &ring(20),
            &ring(25),
            &format!("-f json --semantics {semantics}"),
        );
        assert_eq!(outcomes(run.exits(0)), ["none-found", "found"]);
    }
}

#[test]
fn diff_takes_the_semantics_and_the_severities() {
    let (old, new) = (on_p("sh:minCount 0"), on_p("sh:node :S"));
    diff(&old, &new, "").exits(0);
    diff(&old, &new, "--semantics wf").exits(1);
    let advice = on_p("sh:minCount 1 ; sh:severity sh:Warning");
    diff(&old, &advice, "").exits(1);
    diff(&old, &advice, "--allow-warnings").exits(0);
}

#[test]
fn what_the_search_cannot_see_is_undecided() {
    let with_query = |constraints| format!("{} :S {SPARQL} .", on_p(constraints));
    let run = diff(&on_p("sh:maxCount 1"), &with_query("sh:maxCount 1"), "");
    run.exits(3).prints("cannot look into a SPARQL constraint");
    // The same query on both sides is no obstacle.
    let run = diff(
        &with_query("sh:maxCount 1"),
        &with_query("sh:maxCount 2"),
        "-f json",
    );
    assert_eq!(outcomes(run.exits(0)), ["none-found", "found"]);

    let run = diff(
        &on_p(r"sh:pattern '^(a+)b\\1$'"),
        &on_p("sh:minLength 3"),
        "",
    );
    run.exits(3).prints("the pool of literals may miss a value");
    let run = diff(&on_p("sh:maxCount 1000"), &on_p("sh:maxCount 999"), "");
    run.exits(3).prints("more nodes than the limit");
    let run = diff(
        &on_p("sh:maxCount 2"),
        &on_p("sh:maxCount 1"),
        "--timeout 0",
    );
    run.exits(3).prints("the time has run out");

    let rule =
        ":S sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :p ; sh:object 1 ] .";
    let old = on_p("sh:maxCount 0");
    diff(&old, &format!("{old} {rule}"), "-a")
        .exits(3)
        .prints("what the rules add");
}

#[test]
fn rare_terms_are_found_or_left_undecided() {
    let since = "sh:minInclusive '2020-01-01T00:00:00Z'^^xsd:dateTime";
    for (old, new, expected) in [
        (
            since,
            format!("{since} ; sh:pattern 'Z$'").as_str(),
            "found",
        ),
        ("sh:maxLength 100000", "sh:maxLength 70000", "found"),
        (
            "sh:pattern '^[A-Z]{2}$' ; sh:flags 'm'",
            "sh:maxCount 0",
            "found",
        ),
        // The only tags in this range are such as `i-klingon`.
        ("sh:languageIn ('i')", "sh:maxCount 0", "undecided"),
    ] {
        let [stricter, _] = outcomes(&diff(&on_p(old), &on_p(new), "-f json"));
        assert_eq!(stricter, expected, "{old} to {new}");
    }
}

#[test]
fn an_unchanged_constraint_on_reifiers_or_default_values_is_no_obstacle() {
    let with = |default: u8| {
        on_p(&format!(
            "sh:defaultValue {default} ; sh:in (1 2) ; sh:reifierShape [ sh:class :D ]"
        ))
    };
    diff(
        &with(1),
        &format!("{} :S sh:name 'S' .", with(1)),
        "--shacl 1.2",
    )
    .exits(0);
    diff(&with(1), &with(3), "--shacl 1.2").exits(1);
}

#[test]
fn a_property_shape_that_links_itself_can_be_violated() {
    let shapes =
        ":S sh:targetClass :C ; sh:property :P . :P sh:path :p ; sh:maxCount 1 ; sh:property :P .";
    example(shapes, "--violating")
        .exits(0)
        .prints("breaks only sh:maxCount 1 on :p");
}

#[test]
fn a_target_node_need_not_be_in_the_graph() {
    for target in [":a", "5", "[]"] {
        let run = example(
            &format!(":S sh:targetNode {target} ; sh:closed true ."),
            "-f json",
        );
        assert_eq!(run.exits(0).json()["data"], "");
    }
}

#[test]
fn an_update_is_checked_for_all_graphs() {
    let folder = Folder::new(
        &format!("{PEOPLE_NEED_NAMES} :PersonShape sh:nodeKind sh:BlankNodeOrIRI ."),
        "",
    );
    let check = |actions: &str| {
        folder.write("update.kleene", actions);
        folder.run("diff shapes.ttl --after update.kleene")
    };
    check("class :Person + class(:Guest)")
        .exits(1)
        .prints(":Guest a :Guest .");
    check("class :Person + (class(:Guest) and some :name)").exits(0);
    check("property :name - :nick")
        .exits(1)
        .prints("sh:minCount 1 on :name");

    // A query that the update does not touch cannot hide what it breaks elsewhere.
    folder.turtle(
        "shapes.ttl",
        &format!("{PEOPLE_NEED_NAMES} :PersonShape {SPARQL} ."),
    );
    check("class :Person + class(:Guest)").exits(1);
    check("property :name + :nick").exits(0);
    check("property <urn:x:age> + :years").exits(3);

    folder.write("update.kleene", "property :name - (?x, 1)");
    let run = folder.run("diff shapes.ttl --after update.kleene --bind x=_:b");
    run.refuses("bound to a blank node");
}

#[test]
fn an_example_meets_the_shapes_that_its_values_are_targets_of() {
    let shapes = format!(
        "{} :D a sh:NodeShape, <http://www.w3.org/2000/01/rdf-schema#Class> ;
            sh:property [ sh:path :code ; sh:minCount 2 ; sh:pattern '^[A-Z]{{2}}-[0-9]+$' ] ,
                [ sh:path :from ; sh:minCount 1 ; sh:datatype xsd:date ; sh:lessThan :to ] ,
                [ sh:path :to ; sh:minCount 1 ; sh:maxExclusive '1990-05-01'^^xsd:date ] ,
                [ sh:path :state ; sh:minCount 1 ; sh:in ( 'open'^^xsd:string ) ] .",
        on_p("sh:minCount 1 ; sh:class :D")
    );
    insta::assert_snapshot!(example(&shapes, "--realistic").exits(0).stdout);
    let json = example(&shapes, "-f json").json();
    assert_eq!(
        (&json["nodes"], &json["smallest"]),
        (&7.into(), &true.into())
    );
    let folder = Folder::new(&shapes, "");
    folder.write("found.nt", json["data"].as_str().unwrap());
    folder.check("found.nt").fails_at(&[]);
}

#[test]
fn a_shape_without_an_example_gets_the_constraints_that_clash() {
    let shapes = on_p("sh:minCount 1 ; sh:maxCount 3 ; sh:datatype xsd:byte ; sh:minExclusive 127");
    insta::assert_snapshot!(example(&shapes, "").exits(1).stdout);
    let run = example(&shapes, "-f xml");
    assert_eq!(run.exits(1).says("sh:datatype xsd:byte on :p").stdout, "");
    let run = example(&on_p("sh:minCount 4"), "--max-nodes 3 -f json");
    assert_eq!(run.exits(1).json()["outcome"], "none-found");
}

#[test]
fn each_violating_graph_breaks_its_constraint_alone() {
    let shapes = on_p(
        "sh:minCount 1 ; sh:datatype xsd:integer ; sh:minInclusive 18 ; sh:nodeKind sh:Literal",
    );
    insta::assert_snapshot!(example(&shapes, "--violating --realistic").exits(0).stdout);
    let json = example(&shapes, "--violating -f json").json();
    let folder = Folder::new(&shapes, "");
    let all = json["violations"].as_array().unwrap();
    let found: Vec<&Value> = all.iter().filter(|it| it["outcome"] == "found").collect();
    assert_eq!((all.len(), found.len()), (4, 3));
    for violation in found {
        folder.write("found.nt", violation["data"].as_str().unwrap());
        let components = folder.check("found.nt").column("component");
        assert_eq!(
            components,
            [violation["constraint"]["component"].as_str().unwrap()]
        );
    }
}

#[test]
fn mistakes_in_the_arguments_are_refused() {
    let folder = Folder::people();
    for (arguments, cause) in [
        ("diff shapes.ttl", "give NEW, or --after"),
        ("diff shapes.ttl missing.ttl", "missing.ttl"),
        ("diff - -", "named twice"),
        ("diff shapes.ttl data.ttl -o data.ttl", "is also an input"),
        (
            "example -s shapes.ttl --shape :Persons",
            "the nearest is :PersonShape",
        ),
        (
            "example -s shapes.ttl --shape :PersonShape --violating -f xml",
            "no format xml",
        ),
        ("compare -s shapes.ttl --max-nodes 201", "limit of 200"),
        (
            "compare -s shapes.ttl data.ttl --max-nodes 2",
            "without data",
        ),
        ("compare -s shapes.ttl --focus :ann", "need data"),
        ("compare", "no data is given"),
    ] {
        folder.run(arguments).refuses(cause);
    }
}
