//! A live graph against validating afresh, after each of some random transactions and each undo.

use crate::generate::Generator;
use crate::rounds::{Tally, rounds};
use crate::rules::Author;
use crate::shapes::{any_shapes, linked_shapes, shapes_with_sparql};
use crate::syntax::*;
use crate::turtle::{self, PREFIXES};
use kleene::{
    Format, Live, Mode, Options, Reader, Render, Report, Semantics, Source, Status,
    ValidationResult,
};
use std::collections::BTreeSet;

const GRAPHS: [&str; 3] = ["", ":g", ":h"];
const TRANSACTIONS: usize = 8;

/// So many unused terms make a live graph reclaim its memory, which numbers all nodes anew.
const LEFTOVERS: usize = 8400;

/// Triples, each with a place in `GRAPHS`.
type Dataset = BTreeSet<((Node, Predicate, Node), usize)>;

/// Some shapes, and how they are applied.
#[derive(Clone)]
struct Trial {
    file: &'static str,
    shapes: String,
    semantics: Semantics,
    options: Options,
    /// How many of `GRAPHS` are in use.
    graphs: usize,
    ontology: Graph,
    infer: fn(kleene::Graph) -> kleene::Graph,
}

impl Trial {
    fn new(generator: &mut Generator, file: &'static str, shapes: String) -> Trial {
        let mode = generator.pick(&[Mode::Cautious, Mode::Brave]);
        Trial {
            file,
            shapes,
            semantics: generator.pick(Semantics::ALL),
            options: Options::new()
                .mode(mode)
                .allow_warnings(generator.rng.bool()),
            graphs: generator.pick(&[1, 1, 1, 3]),
            ontology: Graph::new(),
            infer: |graph| graph,
        }
    }

    fn load(&self, data: &Dataset) -> kleene::Graph {
        let block = |&(triple, graph): &(_, usize)| {
            format!(
                "{} {{ {} }}\n",
                GRAPHS[graph],
                turtle::triples(&[triple].into())
            )
        };
        let data: String = data.iter().map(block).collect();
        let ontology = turtle::triples(&self.ontology);
        let sources = [
            Source::bytes("data.trig", PREFIXES.to_owned() + &data),
            Source::bytes("ontology.ttl", PREFIXES.to_owned() + &ontology).ontology(),
        ];
        (self.infer)(kleene::Graph::read(sources).unwrap())
    }

    /// Some triples, each in a random graph.
    fn dataset(&self, generator: &mut Generator) -> Dataset {
        let triples = generator.graph().into_iter();
        triples
            .map(|it| (it, generator.rng.usize(..self.graphs)))
            .collect()
    }

    /// Changes the data at random, and returns the patch that does the same.
    fn change(&self, generator: &mut Generator, data: &mut Dataset) -> String {
        let mut patch = PREFIXES.replace("@prefix", "PA") + "TX .\n";
        for _ in 0..generator.pick(&[1, 1, 1, 2, 3, 6]) {
            let adds = generator.rng.bool();
            let from_data = !adds && !generator.one_in(8);
            let options = if from_data {
                data.clone()
            } else {
                self.dataset(generator)
            };
            let Some(quad @ ((s, p, o), graph)) = generator.rng.choice(options) else {
                continue;
            };
            let keyword = if adds { "A" } else { "D" };
            let terms = [NODES[s], PREDICATES[p], NODES[o], GRAPHS[graph]].join(" ");
            patch += &format!("{keyword} {terms} .\n");
            _ = if adds {
                data.insert(quad)
            } else {
                data.remove(&quad)
            };
        }
        patch + "TC .\n"
    }

    fn run(&self, generator: &mut Generator, tally: &mut Tally) {
        let reader = Reader::new().lenient(true).advanced(true);
        let schema = reader.schema([Source::bytes(self.file, &self.shapes)]);
        let schema = schema.unwrap_or_else(|error| panic!("{error}\n{}", self.shapes));
        let options = self.options.clone().semantics(self.semantics);
        let afresh = |data: &Dataset| schema.validate(&self.load(data), &options);

        let mut data = self.dataset(generator);
        let mut story = format!("{options:?}\n{}{}", self.shapes, self.load(&data));
        let (Ok(mut live), Ok(mut before)) = (
            Live::new(&schema, self.load(&data), &options),
            afresh(&data),
        ) else {
            assert!(afresh(&data).is_err(), "{story}");
            return;
        };
        assert_same(&live.report(), &before, &story);
        self.assert_has(&live, &data, &story);
        for _ in 0..TRANSACTIONS {
            if generator.one_in(150) {
                leave_leftovers(&mut live);
                story += "# leftovers\n";
            }
            let mut changed = data.clone();
            let patch = self.change(generator, &mut changed);
            story += &patch[patch.find("TX").unwrap()..];
            let transaction = reader.patch(Source::bytes("patch", &patch)).unwrap().next();
            let earlier = live.report();
            let (effect, after) =
                match (live.apply(&transaction.unwrap().unwrap()), afresh(&changed)) {
                    (Ok(effect), Ok(after)) => (effect, after),
                    (Err(_), Err(_)) => {
                        assert_same(&live.report(), &before, &story);
                        continue;
                    }
                    (effect, after) => panic!("{effect:?} against {after:?}\n{story}"),
                };
            let later = live.report();
            assert_same(&later, &after, &story);
            assert_eq!(effect.conforms(), after.conforms(), "{story}");
            assert_eq!(effect.has_model(), after.has_model(), "{story}");
            let with_introduced = identities(earlier.results().chain(effect.introduced()));
            let with_repaired = identities(later.results().chain(effect.repaired()));
            assert_eq!(with_introduced, with_repaired, "{story}");
            // No result is both introduced and repaired. Only two constraints of one component can
            // have results that look the same.
            let (introduced, repaired) = (
                identities(effect.introduced()),
                identities(effect.repaired()),
            );
            if introduced.iter().any(|it| repaired.contains(it)) && self.semantics.has_one_model() {
                let changes = after.changes_since(&before);
                assert!(
                    !changes.introduced().is_empty() && !changes.repaired().is_empty(),
                    "{story}"
                );
            }
            tally.note("introduces", effect.introduced().len() > 0);
            tally.note("repairs", effect.repaired().len() > 0);

            if generator.one_in(3) {
                assert!(live.undo());
                story += "# undone\n";
                assert_same(&live.report(), &before, &story);
            } else {
                (data, before) = (changed, after);
            }
        }
        self.assert_has(&live, &data, &story);
    }

    #[track_caller]
    fn assert_has(&self, live: &Live, data: &Dataset, story: &str) {
        let stated = Trial {
            ontology: Graph::new(),
            infer: |graph| graph,
            ..self.clone()
        };
        let triples =
            |graph: kleene::Graph| BTreeSet::from_iter(graph.triples().map(|it| it.to_string()));
        assert_eq!(triples(live.graph()), triples(stated.load(data)), "{story}");
    }
}

fn leave_leftovers(live: &mut Live) {
    let mut transaction = kleene::Transaction::new();
    for number in 0..LEFTOVERS / 3 {
        let iri = |place| kleene::oxrdf::NamedNode::new_unchecked(format!("urn:{place}:{number}"));
        transaction.remove(&kleene::oxrdf::Triple::new(iri("s"), iri("p"), iri("o")));
    }
    assert_eq!(live.apply(&transaction).unwrap().introduced().len(), 0);
}

/// What tells results apart, ascending and with repeats.
fn identities<'a>(results: impl IntoIterator<Item = ValidationResult<'a>>) -> Vec<String> {
    let identity = |it: ValidationResult<'_>| {
        format!(
            "{:?}",
            (
                it.shape(),
                it.focus(),
                it.component(),
                it.path(),
                it.value()
            )
        )
    };
    let mut all = Vec::from_iter(results.into_iter().map(identity));
    all.sort();
    all
}

/// Where there are many models, the results come from any one of them. So does the choice of a
/// conflict and of an odd cycle, and in brave mode that of the tolerated results.
#[track_caller]
fn assert_same(live: &Report, afresh: &Report, story: &str) {
    let shown = || format!("\n{story}\nlive: {live}\nafresh: {afresh}");
    let summary = |report: &Report| (report.conforms(), report.has_model());
    assert_eq!(summary(live), summary(afresh), "{}", shown());
    if live.semantics().has_one_model() {
        let lines = |report: &Report| {
            let json = report.render(Format::Json).unwrap();
            let mut lines = Vec::from_iter(json.lines().map(without_choices));
            lines.sort();
            lines
        };
        assert_eq!(lines(live), lines(afresh), "{}", shown());
    } else if live.has_model() {
        let has_nested_results = story.contains(":P0") || story.contains("property(");
        assert_eq!(
            failing_targets(live, has_nested_results),
            failing_targets(afresh, has_nested_results),
            "{}",
            shown()
        );
    }
}

/// A line of a report's JSON, without what depends on the order in which the terms were met: its
/// place in the list, and which of several other targets a message names.
fn without_choices(line: &str) -> String {
    let line = line.trim_end_matches([',', ']', '}']);
    match line.split_once("no other target") {
        Some((before, after)) => before.to_owned() + &after[after.find("status").unwrap()..],
        None => line.to_owned(),
    }
}

/// The focus nodes of the failing targets with their status, how many targets fail, and whether some
/// are in conflict. Results from nested property shapes have other nodes, which depend on the model.
fn failing_targets(report: &Report, has_nested_results: bool) -> (BTreeSet<String>, bool) {
    let is_chosen = |it: &ValidationResult<'_>| {
        let is_tolerated = !it.severity().as_str().contains("Violation");
        it.status() == Status::Conflict || (report.mode() == Mode::Brave && is_tolerated)
    };
    let has_conflict = report.results().any(|it| it.status() == Status::Conflict);
    let mut failing = BTreeSet::new();
    if report.mode() == Mode::Cautious {
        let text = report.to_string();
        let verdict = text.lines().next().unwrap();
        failing.extend(
            verdict
                .split_once(" of ")
                .map(|(count, _)| count.to_owned()),
        );
    }
    if !has_nested_results {
        let results = report.results().filter(|it| !is_chosen(it));
        failing.extend(results.map(|it| format!("{} {:?}", it.focus(), it.status())));
    }
    (failing, has_conflict)
}

#[test]
fn under_each_semantics_a_live_graph_answers_as_validating_afresh_does() {
    rounds(200, |generator, tally| {
        let (mut generator, file, shapes) = any_shapes(generator);
        let mut trial = Trial::new(&mut generator, file, shapes);
        if generator.one_in(10) {
            trial.options = trial
                .options
                .node("<http://example.org/a>")
                .node("<http://example.org/d>");
        }
        for &semantics in Semantics::ALL {
            trial.semantics = semantics;
            trial.run(&mut generator, tally);
        }
    });
}

#[test]
fn so_it_does_on_cycles_of_property_shapes_with_mixed_severities() {
    rounds(100, |mut generator, tally| {
        let shapes = linked_shapes(&mut generator);
        let mut trial = Trial::new(&mut generator, "shapes.ttl", shapes);
        for &semantics in Semantics::ALL {
            trial.semantics = semantics;
            trial.run(&mut generator, tally);
        }
    });
}

#[test]
fn so_it_does_with_sparql_constraints_and_targets() {
    rounds(600, |generator, tally| {
        let (mut generator, shapes) = shapes_with_sparql(generator);
        Trial::new(&mut generator, "shapes.ttl", shapes).run(&mut generator, tally);
    });
}

#[test]
fn so_it_does_with_rules_and_inference() {
    rounds(500, |generator, tally| {
        let mut generator = generator.wide();
        generator.features = Default::default();
        let schema = generator.schema();
        let rule_count = generator.rng.usize(..4);
        let mut author = Author::new(generator, &schema);
        let mut shapes = schema.turtle().unwrap();
        shapes.extend((0..rule_count).map(|_| author.rule().turtle()));
        let mut generator = author.generator;
        if generator.one_in(8) {
            shapes += "[] sh:entailment <http://www.w3.org/ns/entailment/RDFS> .\n";
            shapes.extend(
                generator
                    .rng
                    .bool()
                    .then_some(":q sh:targetClass rdfs:Resource ; sh:node :s0 .\n"),
            );
        }
        let mut trial = Trial::new(&mut generator, "shapes.ttl", shapes);
        if generator.one_in(3) {
            trial.ontology = generator.graph();
        }
        trial.infer = match generator.rng.u8(..20) {
            0 => |graph| graph.with_owl_rl_inference().unwrap(),
            1..=8 => |graph| graph.with_rdfs_inference(),
            _ => |graph| graph,
        };
        trial.run(&mut generator, tally);
    });
}
