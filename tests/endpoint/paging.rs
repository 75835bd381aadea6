//! Stores that cap their answers in silence.

use crate::harness::*;
use crate::store::Habits;

const BLANKS: &str =
    "_:a a :Employee ; :name 'a' ; :knows _:b . _:b :name 'b' ; :knows _:c . _:c :name 3 .
    _:d a :Employee ; :name 'd' ; :knows :e0 , _:d . :e3 :knows _:b . :e6 :knows _:d .";

#[test]
fn capped_answers_are_paged() {
    let scene = Scene::friends();
    for way in WAYS {
        let whole = scene.validate_by(way, &scene.honest(Habits::default()));
        assert_eq!((whole.answer(), whole.status), (scene.expected(), 1));
        for (cap, is_unordered, speaks_xml) in
            [(1, false, false), (2, true, true), (29, true, false)]
        {
            let habits = Habits {
                is_unordered,
                speaks_xml,
                ..capped(cap)
            };
            let run = scene.validate_by(way, &scene.honest(habits));
            assert_eq!(
                run.answer(),
                scene.expected(),
                "{way} {cap}: {}",
                run.stderr
            );
            assert!(run.figure("requests") > whole.figure("requests"));
        }
    }
}

/// A closed shape makes Kleene fetch the whole graph. Only the one triple of `:stray` breaks it.
fn closed_scene() -> Scene {
    let shapes = ":Closed sh:targetSubjectsOf :name ; sh:closed true ;
        sh:ignoredProperties ( :name :knows <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> ) .";
    Scene::new(shapes, &(employees(60) + BLANKS + ":e7 :stray 1 ."))
}

#[test]
fn a_graph_of_many_pages_is_fetched_by_predicates() {
    let scene = closed_scene();
    let url = scene.serve(capped(20), |_, request, honest| {
        // Only the check that nothing follows the last row may skip through the whole graph.
        let is_page = request.query.contains("OFFSET") && !request.query.ends_with("LIMIT 1");
        assert!(!(is_page && request.query.contains("?s ?p ?o .")));
        honest
    });
    let run = scene.validate(&url);
    assert_eq!((run.answer(), run.status), (scene.expected(), 1));
}

#[test]
fn a_predicate_that_the_store_does_not_list_is_not_missed() {
    let scene = closed_scene();
    let forgetful = |query: &str| {
        let without_stray = "$0 FILTER(?p != <http://example.org/stray>)";
        replaced(query, r"^SELECT DISTINCT \?p WHERE \{", without_stray)
    };
    let run = scene.validate(&scene.misreading(capped(20), forgetful));
    assert_eq!((run.answer(), run.status), (scene.expected(), 1));
    let honest = scene.validate(&scene.honest(capped(20)));
    assert!(run.figure("requests") > honest.figure("requests"));
}

#[test]
fn sorted_pages_have_no_offset() {
    let scene = Scene::friends();
    let habits = Habits {
        is_unordered: true,
        ..capped(7)
    };
    let url = scene.serve(habits, |_, request, honest| {
        if request.query.contains("ORDER BY") && request.query.contains("OFFSET") {
            reply(
                500,
                &[],
                "SR353: Sorted TOP clause specifies more then 7 rows to sort",
            )
        } else {
            honest
        }
    });
    assert_eq!(scene.validate(&url).answer(), scene.expected());
}

#[test]
fn a_store_that_cannot_be_paged_is_refused() {
    let scene = Scene::friends();
    scene
        .validate(&scene.honest(capped(0)))
        .refuses("no row for a COUNT");
    let first_rows_only = |query: &str| replaced(query, r#"OFFSET \d+|\|\| \(\?key > "\w*"\)"#, "");
    let url = scene.misreading(capped(5), first_rows_only);
    scene.validate(&url).refuses("counts 30 rows and gives");
}

#[test]
fn a_count_that_is_capped_too_is_found_out() {
    let scene = Scene::friends();
    let url = scene.serve(capped(9), |_, request, honest| {
        if request.query.contains("COUNT") {
            edited(honest, r#""value":"30""#, r#""value":"9""#)
        } else {
            honest
        }
    });
    scene
        .validate_by("fetch", &url)
        .refuses("counts 9 rows and gives more");
}

#[test]
fn a_triple_that_is_in_several_graphs_counts_once() {
    let scene = Scene::friends();
    let twice = |query: &str| replaced(query, r"\?s <[^>]*> \?o \.", "{ $0 } UNION { $0 }");
    for habits in [Habits::default(), capped(7)] {
        let run = scene.validate(&scene.misreading(habits, twice));
        assert_eq!(run.answer(), scene.expected(), "{}", run.stderr);
    }
}

#[test]
fn blank_nodes_come_in_one_answer_or_not_at_all() {
    let scene = Scene::new(FRIENDS, &(employees(60) + BLANKS));
    for way in WAYS {
        for habits in [
            Habits::default(),
            Habits {
                is_unordered: true,
                ..capped(20)
            },
        ] {
            let run = scene.validate_by(way, &scene.honest(habits));
            assert_eq!(run.answer(), scene.expected(), "{way}: {}", run.stderr);
        }
        let run = scene.validate_by(way, &scene.honest(capped(5)));
        run.refuses("blank nodes must come in one answer");
    }
}

#[test]
fn sorted_pages_show_that_there_are_blank_nodes() {
    let scene = Scene::new(FRIENDS, &(employees(60) + BLANKS));
    // The blank nodes are thus first met in a sorted page.
    let misread = |query: &str| {
        let is_unsorted_page = !query.contains("COUNT") && !query.contains("ORDER BY");
        let edges = r"WHERE \{ \?s <[^>]*> \?o \. \}";
        if is_unsorted_page && regex::Regex::new(edges).unwrap().is_match(query) {
            query.replace("?o . }", "?o FILTER(!isBLANK(?s) && !isBLANK(?o)) }")
        } else {
            query.to_owned()
        }
    };
    let run = scene.validate(&scene.misreading(capped(20), misread));
    assert_eq!(run.answer(), scene.expected(), "{}", run.stderr);
}

#[test]
fn blank_nodes_are_fetched_from_a_store_that_loses_a_side_of_each_union() {
    let scene = Scene::new(FRIENDS, &(employees(6) + BLANKS));
    let url = scene.misreading(Habits::default(), |query| {
        query.replace("UNION {", "UNION { FILTER(false)")
    });
    assert_eq!(scene.validate(&url).answer(), scene.expected());
}

#[test]
fn blank_nodes_are_paged_only_if_their_labels_last() {
    let scene = Scene::new(FRIENDS, &(employees(12) + BLANKS));
    let lasting = scene.honest(Habits {
        has_lasting_labels: true,
        ..capped(5)
    });
    assert_eq!(scene.validate(&lasting).answer(), scene.expected());
    let seeming = scene.serve(capped(5), |_, _, reply| {
        edited(
            reply,
            r#""bnode","value":""#,
            r#""bnode","value":"nodeID://"#,
        )
    });
    assert_eq!(scene.validate(&seeming).status, 2);
}
