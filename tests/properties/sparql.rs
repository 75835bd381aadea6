//! The generated queries, and a store behind an endpoint, give what the engine gives on a graph in memory.

use crate::engine::{self, Engine, allowing};
use crate::generate::{FAMILIES, Family, Generator};
use crate::naive::{Classes, World};
use crate::rounds::rounds;
use crate::store::{self, Habits};
use crate::syntax::*;
use crate::turtle;
use kleene::EndpointStrategy::{Fetch, Push};
use kleene::{
    Data, Endpoint, ErrorKind, Format, Language, Mode, Monitor, Options, Render, Semantics, Update,
};
use oxrdf::Dataset;
use spareval::QueryResults;
use std::collections::BTreeSet;
use std::sync::{Arc, RwLock};

fn document(graph: &Graph) -> String {
    turtle::PREFIXES.to_owned() + &turtle::triples(graph)
}

fn without_recursion(mut generator: Generator) -> Case {
    if generator.features.shacl12.is_none() && generator.rng.bool() {
        generator = generator.wide();
    }
    std::iter::repeat_with(|| generator.case())
        .find(|case| !Classes::of(&case.schema).recursive)
        .unwrap()
}

/// `None` if the schema has a path that the query cannot have.
fn query(engine: &Engine, language: Language) -> Option<String> {
    match engine.schema.convert(language) {
        Err(error)
            if error.kind() == ErrorKind::Unsupported
                && error.message().contains("cannot repeat") =>
        {
            None
        }
        text => Some(engine.ok(text).to_string()),
    }
}

/// Targets, each with its shape's definition if that has an IRI.
type Pairs = BTreeSet<(Option<usize>, Node)>;

fn failing(case: &Case) -> Pairs {
    let (world, mut pairs) = (World::of(case), Pairs::new());
    for (selector, shape) in &case.schema.targets {
        let name = case
            .schema
            .with_iris()
            .find(|&index| *shape == Shape::Ref(index));
        let nodes = world.without_recursion(selector) & !world.without_recursion(shape);
        pairs.extend(members(nodes).map(|node| (name, node)));
    }
    pairs
}

fn selected(data: &Dataset, query: &str) -> Pairs {
    let QueryResults::Solutions(rows) = store::evaluate(data, &store::parse(query)) else {
        panic!("{query}")
    };
    let rows = Vec::from_iter(
        rows.map(Result::unwrap)
            .map(|row| [row["shape"].clone(), row["node"].clone()]),
    );
    assert!(
        rows.iter()
            .enumerate()
            .all(|(i, row)| !rows[..i].contains(row)),
        "a row repeats: {query}"
    );
    rows.iter()
        .map(|[shape, node]| {
            (
                engine::index(shape).filter(|_| shape.is_named_node()),
                engine::node(node),
            )
        })
        .collect()
}

fn constructed(data: &Dataset, query: &str) -> Graph {
    let QueryResults::Graph(triples) = store::evaluate(data, &store::parse(query)) else {
        panic!("{query}")
    };
    let triples = Vec::from_iter(triples.map(Result::unwrap));
    engine::triples(&triples.iter().map(|t| t.as_ref()).collect())
}

#[test]
fn the_select_query_finds_the_failing_targets() {
    rounds(450, |generator, tally| {
        let case = without_recursion(generator);
        let (expected, data) = (failing(&case), store::dataset(&document(&case.graph)));
        for engine in Engine::each(&case) {
            let Some(text) = query(&engine, Language::Sparql) else {
                continue;
            };
            assert_eq!(selected(&data, &text), expected, "{text}{engine}");
            let report = engine.ok(engine.schema.validate(&engine.graph, &Options::new()));
            assert_eq!(expected.is_empty(), report.conforms(), "{engine}");
            tally.note(
                "a path beyond SHACL",
                case.schema.notation().contains(['&', '×', '\\']),
            );
            tally.note("counts", text.contains("COUNT(DISTINCT"));
        }
        let is_absent = |node: Node| node != STAR && occurring(&case.graph) >> node & 1 == 0;
        tally.note(
            "an absent node fails",
            expected.iter().any(|pair| is_absent(pair.1)),
        );
        tally.note("⋆ fails", expected.iter().any(|pair| pair.1 == STAR));
    });
}

#[test]
fn the_select_query_of_a_rewritten_schema_sees_the_update() {
    rounds(200, |mut generator, tally| {
        let case = std::iter::repeat_with(|| generator.case())
            .find(|case| !Classes::of(&case.schema).recursive);
        let mut case = case.unwrap();
        let actions = generator.actions(&case.schema);
        let (mut engine, data) = (
            Engine::of(&case).noting(case.schema.actions(&actions)),
            store::dataset(&document(&case.graph)),
        );
        engine.schema = engine.ok(engine
            .schema
            .after(&Update::parse(&case.schema.actions(&actions))));
        // Each action multiplies the size of the paths that later ones read.
        if engine
            .schema
            .convert(Language::Sparql)
            .is_err_and(|error| error.kind() == ErrorKind::Limit)
        {
            return;
        }
        let Some(text) = query(&engine, Language::Sparql) else {
            return;
        };
        let before = failing(&case);
        case.graph = crate::naive::apply(&case, &actions);
        assert_eq!(selected(&data, &text), failing(&case), "{text}{engine}");
        tally.note("the update matters", before != failing(&case));
    });
}

#[test]
fn the_construct_query_gives_the_fragment() {
    rounds(300, |mut generator, tally| {
        generator.features.update_paths = false;
        let case = without_recursion(generator);
        let (world, data) = (World::of(&case), store::dataset(&document(&case.graph)));
        let expected = world.fragment(world.model(Semantics::Greatest));
        for engine in Engine::each(&case) {
            let text = query(&engine, Language::FragmentSparql).unwrap();
            let own = engine.ok(engine.schema.fragment(&engine.graph, &Options::new()));
            assert_eq!(engine::triples(&own), expected, "{engine}");
            assert_eq!(constructed(&data, &text), expected, "{text}{engine}");
        }
        tally.note(
            "a proper part",
            !expected.is_empty() && expected != case.graph,
        );
    });
}

/// Reifiers and keys are left out, because they are refused.
#[test]
fn the_queries_have_the_constraints_of_shacl_12() {
    rounds(150, |mut generator, tally| {
        generator.features.update_paths = false;
        let family = generator.pick(&[Family::Lists, Family::Others]);
        let case = without_recursion(generator.with_shacl12(family));
        let (engine, data) = (Engine::of(&case), store::dataset(&document(&case.graph)));
        let [select, construct] = [Language::Sparql, Language::FragmentSparql]
            .map(|language| engine.schema.convert(language));
        // Lists within lists make a long query.
        if construct
            .as_ref()
            .is_err_and(|error| error.kind() == ErrorKind::Limit)
        {
            return;
        }
        let [select, construct] = [select, construct].map(|query| engine.ok(query).to_string());
        assert_eq!(selected(&data, &select), failing(&case), "{select}{engine}");
        let fragment = engine.ok(engine.schema.fragment(&engine.graph, &Options::new()));
        assert_eq!(
            constructed(&data, &construct),
            engine::triples(&fragment),
            "{construct}{engine}"
        );
        tally.note("lists", select.contains("rdf:rest"));
    });
}

/// The lines of an answer in JSON, in order and without the labels of blank nodes.
fn shown(answer: &dyn Render) -> Vec<String> {
    let mut bytes = Vec::new();
    answer.write(Format::Json, &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap().replace("_:b1", "_:c");
    let mut json: serde_json::Value = serde_json::from_str(&text).unwrap();
    // Of several odd cycles, the first in the order of the nodes is named.
    json.as_object_mut()
        .unwrap()
        .retain(|key, _| !key.starts_with("odd_cycle"));
    let lists = ["results", "rows", "models"].map(|key| json.as_object_mut().unwrap().remove(key));
    let items = lists
        .iter()
        .flatten()
        .flat_map(|list| list.as_array().unwrap());
    let mut lines = Vec::from_iter(items.chain([&json]).map(ToString::to_string));
    lines.sort();
    lines
}

#[test]
fn an_endpoint_gives_the_answers_of_a_file() {
    let served = Arc::new(RwLock::new((Habits::default(), Dataset::new())));
    let shared = served.clone();
    let url = store::serve(move |request| {
        let (habits, data) = &*shared.read().unwrap();
        habits.answer(data, request)
    });
    let endpoint = Endpoint::new(&url).unwrap();
    rounds(250, |mut generator, tally| {
        let is_wide = generator.rng.bool();
        let mut generator = if is_wide { generator.wide() } else { generator };
        if generator.one_in(4) {
            let family = generator.pick(&FAMILIES);
            generator = generator.with_shacl12(family);
        }
        let (case, has_blank) = (generator.case(), generator.rng.bool());
        // Queries are written in SPARQL 1.1, so a schema that names a triple term is refused.
        if case.schema.notation().contains("<<(") {
            return;
        }
        let text = document(&case.graph).replace(":c ", if has_blank { "_:c " } else { ":c " });
        let cap = generator
            .pick(&[None, None, Some(1), Some(3)])
            .filter(|_| !has_blank);
        let habits = Habits {
            cap,
            is_unordered: generator.rng.bool(),
            speaks_xml: generator.rng.bool(),
            ..Habits::default()
        };
        // On so little data, `Auto` would always fetch.
        let strategy = generator.pick(&[Push, Push, Fetch]);
        let endpoint = endpoint.clone().strategy(strategy);
        *served.write().unwrap() = (habits, store::dataset(&text));
        let (engine, graph) = (
            Engine::each(&case).pop().unwrap(),
            kleene::Graph::parse(&text).unwrap(),
        );
        let mut options = allowing(generator.pick(&[Severity::Info, Severity::Violation]));
        let choice = generator.rng.u8(..8);
        match choice {
            0 => options = options.node(":a").node(":d"),
            1 => options = options.node(":a").node(":b").shape(":s0"),
            2 => options = options.shape(":s0"),
            _ => {}
        }
        let agree = |what: &str, ask: &dyn Fn(Data<'_>) -> Vec<String>| {
            assert_eq!(
                ask((&endpoint).into()),
                ask((&graph).into()),
                "{what}, {strategy:?}, choice {choice}, blank: {has_blank}{engine}"
            );
        };
        // Where there are many models, the results depend on which one is found first.
        let one = options
            .clone()
            .semantics(generator.pick(&Semantics::ALL[..3]));
        let one = one.mode(generator.pick(&[Mode::Brave, Mode::Cautious]));
        agree("validate", &|data| {
            shown(&engine.ok(engine.schema.validate(data, &one)))
        });
        let all = Semantics::ALL
            .iter()
            .fold(options.clone(), |options, &each| options.semantics(each));
        let all = all.all_rows(generator.rng.u8(..4) == 0);
        agree("compare", &|data| {
            shown(&engine.ok(engine.schema.compare(data, &all)))
        });
        let actions = case.schema.actions(&generator.actions(&case.schema));
        if actions.contains("<<(") {
            return;
        }
        let after = engine.ok(engine.schema.after(&Update::parse(&actions)));
        match generator.rng.u8(..3) {
            0 => agree(&actions, &|data| {
                shown(&engine.ok(after.validate(data, &one)))
            }),
            1 => agree(&actions, &|data| {
                shown(&engine.ok(after.compare(data, &all)))
            }),
            _ => agree("models", &|data| {
                let models = engine.ok(engine
                    .schema
                    .models(data, &Options::new().semantics(Semantics::Greatest)));
                let atoms = models.iter().flat_map(|model| model.true_atoms());
                Vec::from_iter(BTreeSet::from_iter(
                    atoms.map(|(s, node)| format!("{s} {node}").replace("_:b1", "_:c")),
                ))
            }),
        }
        let monitor = Monitor::new();
        let report = engine.ok(engine
            .schema
            .validate(&endpoint, &options.monitor(&monitor)));
        let is_split = monitor.notes()[0].starts_with("pushed");
        tally.note("split", is_split);
        tally.note(
            "split and recursive",
            is_split && Classes::of(&case.schema).recursive,
        );
        tally.note(
            "a blank node fails",
            report
                .results()
                .any(|result| result.focus().is_blank_node()),
        );
    });
}
