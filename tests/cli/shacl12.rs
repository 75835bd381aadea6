//! SHACL 1.2: where it would change a verdict of 1.0, and where a command cannot have a constraint.

use crate::harness::Folder;

#[test]
fn the_verdict_of_shacl_10_is_kept_with_a_note() {
    for (shapes, data, conforms_in_10) in [
        (
            ":S sh:targetNode :a ; sh:path :p ; sh:minCount 1 ; sh:defaultValue 1 .",
            ":a :q 1 .",
            false,
        ),
        (
            ":S sh:targetNode :a ; sh:class :C ; sh:severity sh:Debug .",
            ":a :q 1 .",
            false,
        ),
        (
            ":S a sh:NodeShape ; sh:class :C .",
            ":a sh:shape :S .",
            true,
        ),
    ] {
        let folder = Folder::new(shapes, data);
        folder
            .validate("")
            .exits(i32::from(!conforms_in_10))
            .says("--shacl 1.2");
        folder
            .validate("--shacl 1.2")
            .exits(i32::from(conforms_in_10))
            .is_quiet();
    }
}

#[test]
fn a_command_that_cannot_have_a_constraint_refuses_it_by_name() {
    let computed = "[ sh:path :p ]";
    for (constraint, name, commands) in [
        (
            "sh:uniqueValuesFor :p",
            "sh:uniqueValuesFor",
            &["fragment data.ttl", "convert --to sparql"][..],
        ),
        (
            "sh:path :p ; sh:reifierShape [ sh:class :C ]",
            "sh:reifierShape",
            &["convert --to sparql"],
        ),
        (
            &format!("sh:expression {computed}"),
            "sh:expression",
            &[
                "fragment data.ttl",
                "convert --to logic",
                "convert --to shacl",
            ],
        ),
        (
            &format!("sh:path :q ; sh:minCount 1 ; sh:values {computed}"),
            "sh:values",
            &["fragment data.ttl", "convert --to sparql"],
        ),
    ] {
        let folder = Folder::new(
            &format!(":S sh:targetNode :a ; {constraint} ."),
            ":a :p true .",
        );
        folder.validate("").exits(0).is_quiet();
        folder
            .run("explain -s shapes.ttl data.ttl --shape :S --node :a")
            .exits(0);
        for command in commands {
            folder
                .run(&format!("{command} -s shapes.ttl"))
                .refuses(name);
        }
    }
}

#[test]
fn an_expression_sees_an_update() {
    let folder = Folder::new(
        ":S sh:targetNode :a ; sh:expression [ sh:path :p ] .",
        ":a :p true .",
    );
    folder.write(
        "up.ru",
        "PREFIX : <http://example.org/> DELETE DATA { :a :p true } ; INSERT DATA { :a :p false }",
    );
    folder.check("data.ttl --after up.ru").fails_at(&[":a"]);
}

#[test]
fn the_new_constraints_are_reported_and_explained_in_words() {
    let shapes = ":Tree sh:targetNode :root ; sh:uniqueValuesFor :id ; sh:targetNode :twin ;
        sh:property [ sh:path :children ; sh:memberShape :Tree ; sh:uniqueMembers true ; sh:maxListLength 1 ] ,
            [ sh:path :id ; sh:reificationRequired true ; sh:singleLine true ; sh:subsetOf :alias ] .";
    let folder = Folder::new(
        shapes,
        ":root :children ( :leaf :leaf ) ; :id 'a\\nb' .\n:twin :id 'a\\nb' ~ :r ; :alias 'a\\nb' .\n:leaf :children :notAList .",
    );
    let explanation = folder.run("explain -s shapes.ttl data.ttl --shape :Tree --node :leaf");
    insta::assert_snapshot!(folder.validate("").stdout + &explanation.stdout);
}

#[test]
fn a_long_list_is_checked_without_recursion_on_its_length() {
    let members: String = (0..50_000).map(|n| format!("{n} ")).collect();
    let shapes =
        ":S sh:targetNode :a ; sh:path :p ; sh:uniqueMembers true ; sh:minListLength 50000 ;
        sh:memberShape [ sh:datatype xsd:integer ] .";
    let folder = Folder::new(shapes, &format!(":a :p ( {members} ) ."));
    folder.check("data.ttl").fails_at(&[]);
    folder
        .turtle("data.ttl", &format!(":a :p ( {members} 49999 ) ."))
        .validate("")
        .exits(1);
}

#[test]
fn the_details_of_a_list_name_each_member_at_fault() {
    let folder = Folder::new(
        ":S sh:targetNode :a ; sh:path :p ; sh:uniqueMembers true .",
        ":a :p ( :x :y :z :y :x :x ) .",
    );
    let report = folder.validate("-f turtle --details");
    report.prints("sh:value :x").prints("sh:value :y");
    assert_eq!(report.stdout.matches("sh:value").count(), 3);
}

#[test]
fn a_computed_value_needs_its_reifier_too() {
    let shapes =
        ":S sh:targetNode :a , :b , :c ; sh:path :p ; sh:values 5 ; sh:reificationRequired true ;
        sh:reifierShape [ sh:class :C ] .";
    let folder = Folder::new(shapes, "<< :b :p 5 >> a :C . << :c :p 5 >> a :D .");
    folder.check("data.ttl").fails_at(&[":a", ":c"]);
    folder
        .run("explain -s shapes.ttl data.ttl --shape :S --node :c")
        .prints(":S is false");
    folder
        .run("fragment -f nt -s shapes.ttl data.ttl")
        .refuses("sh:reifierShape");
}
