//! A graph in partitions against the same graph on one machine.

use crate::generate::Generator;
use crate::rounds::{Tally, rounds};
use crate::shapes::{any_shapes, linked_shapes, shapes_with_sparql};
use crate::turtle::{self, PREFIXES};
use fastrand::Rng;
use kleene::distributed::{Distribution, Layout, Parcel, Partitions, ResultRow, Summary};
use kleene::{Error, Format, Graph, Mode, Options, Reader, Render, Report, Semantics, Source};
use serde_json::Value;
use std::collections::BTreeSet;

/// Runs the steps as an unreliable cluster would. Each task runs twice, on input that is cut and
/// ordered in two ways, and each parcel's receiver gets what one or the other attempt has sent.
struct Cluster<'a> {
    plan: &'a Distribution,
    layout: Layout,
    rng: &'a mut Rng,
}

/// For each task, the parcels of its two attempts.
type Sent = Vec<[Vec<Parcel>; 2]>;

fn packed(plan: &Distribution, rows: &[[String; 3]], rng: &mut Rng) -> Result<Vec<Parcel>, Error> {
    let mut rows = rows.to_vec();
    rng.shuffle(&mut rows);
    let mut parcels = Vec::new();
    for (position, rows) in (0..).zip(rows.chunks(rng.usize(1..8))) {
        let mut packer = plan.packer(position);
        for row in rows {
            packer.add(row.each_ref().map(String::as_str))?;
        }
        parcels.extend(packer.finish());
    }
    Ok(parcels)
}

impl Cluster<'_> {
    fn received(&mut self, sent: &Sent, address: Option<u32>) -> Vec<Parcel> {
        let attempts = sent.iter().flat_map(|both| &both[self.rng.usize(..2)]);
        let addressed = attempts.filter(|parcel| parcel.partition() == address);
        let mut parcels = Vec::from_iter(addressed.cloned());
        self.rng.shuffle(&mut parcels);
        parcels
    }

    fn routed(&mut self, rows: &[[String; 3]]) -> Result<Vec<Parcel>, Error> {
        let mut routed = self.layout.openers();
        for parcel in packed(self.plan, rows, self.rng)? {
            if parcel.partition().is_some() {
                routed.extend(self.plan.route(&self.layout, parcel)?);
            }
        }
        Ok(routed)
    }

    fn validate(mut self, rows: &[[String; 3]]) -> Result<(Summary, Vec<ResultRow>), Error> {
        let (plan, layout) = (self.plan, Layout::from_bytes(&self.layout.to_bytes())?);
        let mut sent = vec![[self.routed(rows)?, self.routed(rows)?]];
        for exchange in 0..plan.exchanges(&layout) {
            let mut next = Vec::new();
            for partition in 0..layout.partitions() {
                let mut attempt = || {
                    let parcels = self.received(&sent, Some(partition));
                    plan.exchange(&layout, exchange, parcels)
                };
                next.push([attempt()?, attempt()?]);
            }
            sent = next;
        }
        let mut tallies = Vec::new();
        if plan.needs_solving(&layout) {
            let solved = plan.solve(&layout, self.received(&sent, None))?;
            tallies.extend(solved.iter().filter(|it| it.partition().is_none()).cloned());
            sent.push([solved.clone(), solved]);
        }
        let mut results = Vec::new();
        for partition in 0..layout.partitions() {
            let portion = plan.report(&layout, self.received(&sent, Some(partition)))?;
            results.extend((0..).map_while(|place| portion.result(place)));
            tallies.push(portion.tally());
        }
        results.sort_by(|a, b| a.order.cmp(&b.order));
        // A partition that goes missing must not pass for one without faults.
        assert!(plan.summarize(&layout, &tallies[1..]).is_err());
        Ok((plan.summarize(&layout, &tallies)?, results))
    }
}

fn check(generator: &mut Generator, file: &str, shapes: &str, tally: &mut Tally) {
    let triples = generator.graph().into_iter().chain(generator.graph());
    let data = PREFIXES.to_owned() + &turtle::triples(&triples.collect());
    check_on(&data, generator, (file, shapes), tally);
}

fn check_on(
    data: &str,
    generator: &mut Generator,
    (file, shapes): (&str, &str),
    tally: &mut Tally,
) {
    let reader = Reader::new().lenient(true);
    let schema = reader.schema([Source::bytes(file, shapes)]).unwrap();
    // Without the prefixes of the data, as a table has none.
    let graph = Graph::from_iter(Graph::parse(data).unwrap().triples());
    let lines = graph.render(Format::NTriples).unwrap();
    let row = |line: &str| -> [String; 3] {
        let terms = line.strip_suffix(" .").unwrap().splitn(3, ' ');
        Vec::from_iter(terms.map(str::to_owned)).try_into().unwrap()
    };
    let rows = Vec::from_iter(lines.lines().map(row));

    let mut options = Options::new()
        .mode(generator.pick(&[Mode::Cautious, Mode::Brave]))
        .allow_warnings(generator.rng.bool())
        .verify(true);
    if generator.one_in(8) {
        options = options.node(":a").node(":d");
    }
    if generator.one_in(8) {
        options = options.shape(":s0");
    }
    let chosen = Semantics::ALL
        .iter()
        .map(|&it| options.clone().semantics(it));
    for options in chosen.chain([options.clone()]) {
        let story = format!("{options:?}\n{shapes}\n{lines}");
        let rng = &mut generator.rng;
        let spread = Distribution::new(&schema, &options).and_then(|plan| {
            let count = Partitions::Exactly(rng.u32(2..6));
            let layout = plan.lay_out(packed(&plan, &rows, rng)?, count)?;
            tally.note(
                "split, and solved on the driver",
                plan.needs_solving(&layout),
            );
            let plan = &plan;
            Cluster { plan, layout, rng }.validate(&rows)
        });
        match (spread, schema.validate(&graph, &options)) {
            (Ok((summary, results)), Ok(report)) => {
                assert_same(&summary, &results, &report, &story);
                tally.note("conforms", report.conforms());
            }
            (Err(_), Err(_)) => {}
            (Err(error), _) if shapes.contains("GRAPH") => {
                assert!(error.message().contains("GRAPH"))
            }
            (spread, report) => panic!("{spread:?} against {report:?}\n{story}"),
        }
    }
}

#[track_caller]
fn assert_same(summary: &Summary, rows: &[ResultRow], report: &Report, story: &str) {
    let shown = || format!("\n{story}\n{summary:?}\n{rows:#?}\n{report}");
    assert_eq!(summary.conforms, report.conforms(), "{}", shown());
    assert_eq!(summary.has_model, report.has_model(), "{}", shown());
    assert_eq!(summary.odd_cycle.is_empty(), report.has_model());
    assert_eq!(summary.targets, report.targets() as u64, "{}", shown());
    assert_eq!(summary.self_supporting, report.self_supporting());
    assert_eq!(summary.results, rows.len() as u64);
    let breaks = rows.iter().any(|row| !row.is_tolerated);
    assert_eq!(breaks, !summary.conforms, "{}", shown());

    let found = rows
        .iter()
        .map(|row| serde_json::from_str(&row.json).unwrap());
    let found: Vec<Value> = found.map(without_choices).collect();
    let mut document: Value = serde_json::from_str(&report.render(Format::Json).unwrap()).unwrap();
    let expected: Vec<Value> = serde_json::from_value(document["results"].take()).unwrap();
    let expected: Vec<Value> = expected.into_iter().map(without_choices).collect();
    let is_cautious = report.mode() == Mode::Cautious;
    let is_partial = report.semantics().name().starts_with("partial");
    if report.semantics().has_one_model() || (is_partial && is_cautious) {
        assert_eq!(found, expected, "{}", shown());
        return;
    }
    // Where there are many models, the results come from any one of them. So does the choice of a
    // conflict and of an odd cycle, and in brave mode that of the tolerated results.
    if !report.has_model() {
        return;
    }
    let has_conflict = |all: &[Value]| all.iter().any(|it| it["status"] == "conflict");
    assert_eq!(has_conflict(&found), has_conflict(&expected), "{}", shown());
    if !story.contains(":P0") && !story.contains("property(") {
        let failing = |all: &[Value]| {
            let is_tolerated = |it: &Value| !it["severity"].to_string().contains("Violation");
            let is_fixed =
                |it: &&Value| it["status"] != "conflict" && (is_cautious || !is_tolerated(it));
            let key = |it: &Value| format!("{} {}", it["focus"], it["status"]);
            BTreeSet::from_iter(all.iter().filter(is_fixed).map(key))
        };
        assert_eq!(failing(&found), failing(&expected), "{}", shown());
    }
}

/// A result without what depends on the order in which the terms were met: which of several other
/// targets its message names, and which of several values its hint does.
fn without_choices(mut result: Value) -> Value {
    if result["message"].to_string().contains("no other target") {
        result["message"].take();
    }
    result["hint"] = result.get("hint").is_some().into();
    result
}

#[test]
fn under_each_semantics_partitions_answer_as_one_machine_does() {
    rounds(500, |generator, tally| {
        let (mut generator, file, shapes) = any_shapes(generator);
        check(&mut generator, file, &shapes, tally);
    });
}

#[test]
fn so_they_do_on_property_shapes_that_link_to_each_other() {
    rounds(400, |generator, tally| {
        let mut generator = generator.wide();
        let shapes = linked_shapes(&mut generator);
        check(&mut generator, "shapes.ttl", &shapes, tally);
    });
}

#[test]
fn so_they_do_with_sparql_constraints_and_targets() {
    rounds(150, |generator, tally| {
        let (mut generator, shapes) = shapes_with_sparql(generator);
        check(&mut generator, "shapes.ttl", &shapes, tally);
    });
}

/// Shapes within shapes, each behind a path, on more nodes than a partition can own by chance.
#[test]
fn so_they_do_on_shapes_that_are_nested_deeply() {
    const PATHS: [&str; 6] = [
        ":p",
        ":q",
        "[ sh:inversePath :p ]",
        "( :p :q )",
        "[ sh:zeroOrOnePath :q ]",
        "( [ sh:zeroOrMorePath :r ] :p )",
    ];
    const LEVELS: usize = 5;
    rounds(150, |mut generator, tally| {
        let mut shapes = PREFIXES.to_owned() + ":s0 sh:targetSubjectsOf :p .\n";
        for level in 0..LEVELS {
            // A reference back to the top makes the shapes above it recursive.
            let is_back = generator.one_in(6);
            let below = generator.rng.usize(level + 1..=LEVELS);
            let inner = if is_back { 0 } else { below };
            let constraint = match generator.rng.u8(..5) {
                0 => format!("sh:node :s{inner}"),
                1 => format!("sh:not :s{inner} ; sh:severity sh:Warning"),
                2 => format!("sh:xone ( :s{inner} :s{below} )"),
                3 => format!("sh:qualifiedValueShape :s{inner} ; sh:qualifiedMinCount 1"),
                _ => format!("sh:property :P{below}"),
            };
            let path = generator.pick(&PATHS);
            shapes += &format!(":s{level} sh:property :P{level} .\n");
            shapes += &format!(":P{level} sh:path {path} ; {constraint} .\n");
        }
        shapes += &format!(":s{LEVELS} sh:closed true ; sh:ignoredProperties ( :p :r ) .\n");
        shapes += &format!(":P{LEVELS} sh:path :q ; sh:maxCount 1 .\n");
        let mut data = PREFIXES.to_owned();
        for _ in 0..30 {
            let [from, to] = [(); 2].map(|()| generator.rng.u8(..14));
            let predicate = generator.pick(&[":p", ":p", ":q", ":q", ":r"]);
            data += &format!(":n{from} {predicate} :n{to} .\n");
        }
        check_on(&data, &mut generator, ("shapes.ttl", &shapes), tally);
    });
}

/// The fewest bytes that any of eight partitions has when it reports.
fn gathered_bytes(shapes: &str, rows: impl Iterator<Item = [String; 3]>) -> usize {
    let schema = kleene::Schema::parse(&(PREFIXES.to_owned() + shapes)).unwrap();
    let plan = Distribution::new(&schema, &Options::new()).unwrap();
    let mut packer = plan.packer(0);
    for row in rows {
        packer.add(row.each_ref().map(String::as_str)).unwrap();
    }
    let (packed, census) = (packer.finish().into_iter()).partition(|it| it.partition().is_some());
    let layout = plan.lay_out(census, Partitions::Exactly(8)).unwrap();
    let route = |parcel: Parcel| plan.route(&layout, parcel).unwrap();
    let mut parcels = layout.openers();
    parcels.extend(Vec::into_iter(packed).flat_map(route));
    let received = |parcels: &[Parcel], partition: u32| {
        Vec::from_iter(
            (parcels
                .iter()
                .filter(|it| it.partition() == Some(partition)))
            .cloned(),
        )
    };
    for exchange in 0..plan.exchanges(&layout) {
        let send = |it: u32| plan.exchange(&layout, exchange, received(&parcels, it));
        parcels = (0..8).flat_map(|it| send(it).unwrap()).collect();
    }
    let size = |partition| {
        Vec::from_iter(
            received(&parcels, partition)
                .iter()
                .map(|it| it.bytes().len()),
        )
    };
    (0..8).map(|it| size(it).iter().sum()).min().unwrap()
}

#[test]
fn a_hub_that_all_nodes_point_to_is_not_sent_to_their_partitions() {
    let iri = |local: String| format!("<http://example.org/{local}>");
    let rows = |values: usize| {
        let to_hub = (0..100).map(|it| [format!("n{it}"), "p".into(), "hub".into()]);
        let from_hub = (0..values).map(|it| ["hub".into(), "q".into(), format!("v{it}")]);
        to_hub.chain(from_hub).map(move |row| row.map(iri))
    };
    let shapes = ":s sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:node :t ] .
                  :t sh:property [ sh:path :q ; sh:nodeKind sh:IRI ] .";
    assert_eq!(
        gathered_bytes(shapes, rows(1)),
        gathered_bytes(shapes, rows(5000))
    );
}

#[test]
fn a_target_that_chooses_among_equals_is_read_where_it_is_checked() {
    let shapes = ":A sh:target [ sh:select 'SELECT ?this { ?this :p ?o } LIMIT 1' ] ;
        sh:property [ sh:path :r ; sh:node :A ], [ sh:path ( :q :q ) ; sh:maxCount 0 ] .";
    let schema = kleene::Schema::parse(&(PREFIXES.to_owned() + shapes)).unwrap();
    let plan = Distribution::new(&schema, &Options::new()).unwrap();
    let row = |text: &str| -> [String; 3] {
        let terms = text.chars().map(|it| format!("<http://example.org/{it}>"));
        Vec::from_iter(terms).try_into().unwrap()
    };
    // Whichever of :b and :c is chosen, it fails.
    let rows = ["cpv", "bpv", "bqm", "cqn", "mqv", "nqv"].map(row);
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let count = Partitions::Exactly(rng.u32(2..9));
        let layout = plan
            .lay_out(packed(&plan, &rows, rng).unwrap(), count)
            .unwrap();
        let plan = &plan;
        let (summary, _) = Cluster { plan, layout, rng }.validate(&rows).unwrap();
        assert_eq!((summary.conforms, summary.targets), (false, 1), "{seed}");
    }
}
