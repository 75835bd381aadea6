//! What a person reads: the terminal report, and SARIF for annotations.

use crate::harness::{Folder, PEOPLE_NEED_NAMES, gzip};
use serde_json::{Value, json};

const SHAPES: &str = r#":PersonShape sh:targetClass :Person ;
  sh:property [ sh:path :name ;
                sh:minCount 1 ] ;
  sh:property [ sh:path :age ;
                sh:datatype xsd:integer ;
                sh:severity sh:Warning ] .
:AddressShape sh:targetObjectsOf :address ;
  sh:property [ sh:path :zip ;
                sh:pattern "^[0-9]{5}$" ;
                sh:message "A postcode has five digits." ] ."#;

const DATA: &str = r#":ann a :Person ;
  :name "Ann" ;
  :age 30,
       "thirty" .
:bob a :Person ;
  :employer [ :address [
    :zip "1234" ] ] ."#;

#[test]
fn results_have_lines_and_blank_nodes_have_routes() {
    let run = Folder::new(SHAPES, DATA).validate("");
    run.exits(1)
        .prints("data data.ttl:5, constraint shapes.ttl:6")
        .prints("data data.ttl:8, constraint shapes.ttl:10");
    insta::assert_snapshot!(
        run.prints("the blank node at :employer/:address of :bob")
            .stdout
    );
}

#[test]
fn a_line_is_found_in_the_right_file() {
    let folder = Folder::people();
    let triples = format!(
        "# people\n\n<urn:cy> {} <http://example.org/Person> .\n",
        oxrdf::vocab::rdf::TYPE
    );
    folder
        .write("more.nt.gz", gzip(triples))
        .validate("more.nt.gz")
        .prints("data.ttl:3")
        .prints("more.nt.gz:3");
}

#[test]
fn a_long_list_is_capped_with_a_count() {
    let people: String = (10..35).map(|n| format!(":p{n} a :Person .\n")).collect();
    insta::assert_snapshot!(
        Folder::new(PEOPLE_NEED_NAMES, &people)
            .validate("")
            .prints("and 15 more")
            .stdout
    );
}

fn friends(data: &str) -> Folder {
    let knows = ":PersonShape sh:property [ sh:path :knows ; sh:node :PersonShape ] .";
    Folder::new(&format!("{PEOPLE_NEED_NAMES}\n{knows}"), data)
}

#[test]
fn a_distant_fault_is_shown_as_the_root_cause() {
    let data = ":a a :Person ; :name 'A' ; :knows :b .\n:b a :Person ; :name 'B' ; :knows :c .\n:c :knows :a .";
    insta::assert_snapshot!(
        friends(data)
            .validate("")
            .prints("1 missing :name makes 2 targets fail")
            .stdout
    );
}

#[test]
fn self_support_gets_a_note_unless_a_semantics_is_chosen() {
    let folder = friends(":a a :Person ; :name 'A' ; :knows :a .");
    folder
        .validate("")
        .exits(0)
        .prints("1 target checked")
        .says("note: 1 target holds only by supporting itself");
    folder.validate("--semantics greatest").exits(0).is_quiet();
}

#[test]
fn sarif_places_each_result_in_the_data_and_the_shapes() {
    let log = Folder::new(SHAPES, DATA)
        .validate("-f sarif")
        .exits(1)
        .json();
    let run = &log["runs"][0];
    assert_eq!(
        (&log["version"], &run["tool"]["driver"]["name"]),
        (&json!("2.1.0"), &json!("kleene"))
    );
    let place = |at: &Value| {
        let at = &at[0]["physicalLocation"];
        format!(
            "{}:{}",
            at["artifactLocation"]["uri"].as_str().unwrap(),
            at["region"]["startLine"]
        )
    };
    let summary = |result: &Value| {
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], result["ruleId"]);
        let [level, rule] = ["level", "ruleId"].map(|key| result[key].as_str().unwrap());
        format!(
            "{level} {rule} {} {}",
            place(&result["locations"]),
            place(&result["relatedLocations"])
        )
    };
    let mut results: Vec<String> = run["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(summary)
        .collect();
    results.sort();
    let expected = [
        "error sh:MinCountConstraintComponent data.ttl:6 shapes.ttl:4",
        "error sh:PatternConstraintComponent data.ttl:8 shapes.ttl:10",
        "warning sh:DatatypeConstraintComponent data.ttl:5 shapes.ttl:6",
    ];
    assert_eq!(results, expected);
}
