//! `kleene explain`, as people read it.

use crate::harness::Folder;

fn folder(shapes: &str, data: &str) -> Folder {
    let folder = Folder::new("", data);
    folder.write(
        "shapes.kleene",
        format!("prefix : <http://example.org/>\n{shapes}"),
    );
    folder
}

fn explain(shapes: &str, data: &str, flags: &str) -> String {
    let run = folder(shapes, data).run(&format!(
        "explain -s shapes.kleene data.ttl --shape :s --node :n0 {flags}"
    ));
    run.exits(0).stdout.clone()
}

fn chain(length: usize) -> String {
    (0..length)
        .map(|i| format!(":n{i} :name \"{i}\" ; :next :n{} .\n", i + 1))
        .collect()
}

#[test]
fn a_long_route_keeps_its_ends() {
    insta::assert_snapshot!(explain(
        ":s <- some :name and all :next . :s ;",
        &chain(20_000),
        ""
    ));
}

#[test]
fn a_long_derivation_is_shortened_too() {
    insta::assert_snapshot!(explain(
        ":s <- <= 1 :name and all :next . :s ;",
        &chain(5_000),
        ""
    ));
}

#[test]
fn the_shortest_route_is_taken() {
    let data = chain(6) + ":n1 :next :broken .";
    let text = explain(":s <- some :name and all :next . :s ;", &data, "");
    assert!(
        text.ends_with("`some :name` is false at :broken: found no value\n")
            && !text.contains(":n2"),
        "{text}"
    );
}

#[test]
fn a_concrete_fault_comes_before_an_unfounded_cycle() {
    let data = ":n0 :name 0 ; :next :n0, :n1 . :n1 :name 1 ; :next :n2 .";
    let text = explain(
        ":s <- some :name and all :next . :s ;",
        data,
        "--semantics wf",
    );
    assert!(
        text.contains("false at :n2: found no value") && !text.contains("cycle"),
        "{text}"
    );
}

#[test]
fn the_loop_that_leaves_it_open_is_the_one_through_a_negation() {
    insta::assert_snapshot!(explain(
        ":s <- :s or :t ; :t <- not :u ; :u <- not :t ;",
        ":n0 :p 1 .",
        "--semantics stable"
    ));
}

#[test]
fn a_value_that_all_models_share_is_shown_in_one() {
    let text = explain(
        ":s <- :t or :u ; :t <- not :u ; :u <- not :t ;",
        ":n0 :p 1 .",
        "--semantics stable",
    );
    assert!(
        text.contains(":s is true at :n0.") && text.contains("In one of them"),
        "{text}"
    );
}

#[test]
fn no_model_names_the_odd_cycle() {
    let (shapes, data) = (
        ":s <- true ; :odd <- some :p . not :odd ;",
        ":n0 :q 1 . :far :p :far .",
    );
    let text = explain(shapes, data, "--semantics supported");
    assert!(
        text.starts_with("NO MODEL") && text.contains(":odd(:far) → not :odd(:far)"),
        "{text}"
    );
    insta::assert_snapshot!(explain(shapes, data, "--semantics supported -f json"));
}

#[test]
fn shared_parts_are_shown_once() {
    let levels = (0..30).map(|i| {
        format!(
            ":x{i} <- xone(:x{0}, not :x{0} and some :q, false) ;",
            i + 1
        )
    });
    let text = explain(
        &(levels.collect::<String>() + ":s <- :x0 ; :x30 <- some :p ;"),
        ":n0 :p 1 .",
        "",
    );
    assert!(
        text.contains("`some :p` is true at :n0") && text.lines().count() < 60,
        "{text}"
    );
}

#[test]
fn json_and_dot_have_the_steps_and_their_links() {
    let (shapes, data) = (
        ":s <- all :next . :s and closed(:next) ;",
        ":n0 :next :n1 . :n1 :say \"\\\"\\u001B\" .",
    );
    insta::assert_snapshot!(explain(shapes, data, "-f json") + &explain(shapes, data, "-f dot"));
}

#[test]
fn what_is_not_there_is_said() {
    let folder = folder(":shape <- true ;", ":a :p 1 .");
    folder
        .run("explain -s shapes.kleene data.ttl --shape :shap --node :a")
        .refuses("the nearest is :shape");
    folder
        .run("explain -s shapes.kleene data.ttl --shape :shape --node :b")
        .exits(0)
        .says(":b does not occur");
}

#[test]
fn a_page_is_the_same_on_every_run_and_says_what_it_leaves_out() {
    let links = (0..300).map(|i| {
        format!(
            ":n{i} :next :n{}, :n{} .\n",
            (i * 7 + 1) % 300,
            (i * 11 + 3) % 300
        )
    });
    let folder = folder(
        ":s <- all :next . :s ; some :next => :s ;",
        &links.collect::<String>(),
    );
    let page = |threads| {
        folder.run(&format!(
            "compare -s shapes.kleene data.ttl -f html --threads {threads}"
        ))
    };
    let first = page(1);
    first
        .exits(0)
        .prints("Only 24 nodes around the findings")
        .prints("276 more nodes with a finding");
    assert!(
        [2, 1, 2, 2]
            .into_iter()
            .all(|threads| page(threads).stdout == first.stdout)
    );
}

#[test]
fn a_root_cause_is_found_behind_a_qualified_count() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:qualifiedValueShape :T ; sh:qualifiedMinCount 1 ] .
        :T sh:property [ sh:path :name ; sh:minCount 1 ] .";
    let json = Folder::new(shapes, ":a :p :b .")
        .check("data.ttl --details")
        .json();
    assert_eq!(
        json["results"][0]["cause"]["focus"],
        "<http://example.org/b>"
    );
}
