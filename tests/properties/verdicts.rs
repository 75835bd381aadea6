//! One verdict for `validate`, `compare` and the command line, on cycles of `sh:property` with mixed severities.

use crate::rounds::rounds;
use crate::turtle::PREFIXES;
use fastrand::Rng;
use kleene::{Graph, Mode, Options, Schema, Semantics};
use std::collections::BTreeSet;
use std::process::Command;

const SEVERITIES: [&str; 3] = ["Info", "Warning", "Violation"];
const FLAGS: [&str; 3] = ["--threads=1", "--allow-info", "--allow-warnings"];
const NODES: usize = 3;

struct Shape {
    /// A place among `SEVERITIES`.
    severity: usize,
    predicate: usize,
    needs_value: bool,
    properties: Vec<usize>,
    /// A constraint that refers to a shape in another way, or a truth order.
    extra: String,
}

/// The node shape `:T` has some of the property shapes, and targets `:n0`.
pub struct Case {
    severity: usize,
    properties: Vec<usize>,
    shapes: Vec<Shape>,
    triples: Vec<(usize, usize, usize)>,
}

impl Case {
    pub fn random(rng: &mut Rng) -> Case {
        let (count, has_extras) = (rng.usize(1..5), rng.bool());
        let shape = |rng: &mut Rng| Shape {
            severity: rng.usize(..3),
            predicate: rng.usize(..2),
            needs_value: rng.u8(..3) == 0,
            properties: (0..rng.usize(..3)).map(|_| rng.usize(..count)).collect(),
            extra: match rng.u8(..6) {
                0 if has_extras => format!("; sh:node :P{}", rng.usize(..count)),
                1 if has_extras => format!("; sh:not :P{}", rng.usize(..count)),
                2 if has_extras => {
                    format!(
                        "; <urn:kleene:fixpoint> <urn:kleene:{}>",
                        ["Least", "Greatest"][rng.usize(..2)]
                    )
                }
                _ => String::new(),
            },
        };
        Case {
            severity: rng.usize(..3),
            properties: (0..rng.usize(1..3)).map(|_| rng.usize(..count)).collect(),
            shapes: (0..count).map(|_| shape(rng)).collect(),
            triples: (0..rng.usize(2..8))
                .map(|_| (rng.usize(..NODES), rng.usize(..2), rng.usize(..NODES)))
                .collect(),
        }
    }

    pub fn shapes_text(&self) -> String {
        let links = |properties: &[usize]| {
            properties
                .iter()
                .map(|p| format!("; sh:property :P{p} "))
                .collect::<String>()
        };
        let (severity, properties) = (SEVERITIES[self.severity], links(&self.properties));
        let mut text =
            format!("{PREFIXES}:T sh:targetNode :n0 ; sh:severity sh:{severity} {properties}.\n");
        for (
            index,
            Shape {
                severity,
                predicate,
                needs_value,
                properties,
                extra,
            },
        ) in self.shapes.iter().enumerate()
        {
            let (severity, least, properties) = (
                SEVERITIES[*severity],
                u8::from(*needs_value),
                links(properties),
            );
            text += &format!(
                ":P{index} sh:path :p{predicate} ; sh:severity sh:{severity} ; sh:minCount {least} {properties}{extra} .\n"
            );
        }
        text
    }

    fn data_text(&self) -> String {
        self.triples
            .iter()
            .fold(PREFIXES.to_owned(), |text, (s, p, o)| {
                text + &format!(":n{s} :p{p} :n{o} .\n")
            })
    }

    fn values(&self, (shape, node): (usize, usize)) -> impl Iterator<Item = usize> {
        self.triples
            .iter()
            .filter(move |t| (t.0, t.1) == (node, self.shapes[shape].predicate))
            .map(|t| t.2)
    }

    /// The property shapes at nodes that one link leads to.
    fn linked(&self, pair: (usize, usize)) -> Vec<(usize, usize)> {
        self.values(pair)
            .flat_map(|value| {
                self.shapes[pair.0]
                    .properties
                    .iter()
                    .map(move |&p| (p, value))
            })
            .collect()
    }

    fn reached(&self, mut stack: Vec<(usize, usize)>) -> BTreeSet<(usize, usize)> {
        let mut seen = BTreeSet::new();
        while let Some(pair) = stack.pop() {
            if seen.insert(pair) {
                stack.extend(self.linked(pair));
            }
        }
        seen
    }

    /// By definition, where there are no extras: whether a shape of at least this severity lacks a value, and
    /// whether one lies on a cycle.
    fn faults(&self, breaking: usize) -> (bool, bool) {
        let mut pairs = self.reached(self.properties.iter().map(|&shape| (shape, 0)).collect());
        pairs.retain(|pair| self.shapes[pair.0].severity >= breaking);
        let lacks = pairs
            .iter()
            .any(|&pair| self.shapes[pair.0].needs_value && self.values(pair).next().is_none());
        (
            lacks,
            pairs
                .iter()
                .any(|&pair| self.reached(self.linked(pair)).contains(&pair)),
        )
    }
}

fn accepts_cycles(semantics: Semantics, mode: Mode) -> bool {
    use Semantics::{Greatest, KripkeKleene, PartialSupported, Supported};
    semantics == Greatest
        || (mode == Mode::Brave && matches!(semantics, KripkeKleene | Supported | PartialSupported))
}

#[test]
fn validate_and_compare_agree_with_each_other_and_with_the_results() {
    let mut rng = Rng::with_seed(1);
    rounds(400, |_, tally| {
        let (case, breaking) = (Case::random(&mut rng), rng.usize(..3));
        let (shapes, data) = (case.shapes_text(), case.data_text());
        let (schema, graph) = (
            Schema::parse(&shapes).unwrap(),
            Graph::parse(&data).unwrap(),
        );
        let options = Options::new()
            .allow_info(breaking == 1)
            .allow_warnings(breaking == 2);
        let all = Semantics::ALL
            .iter()
            .copied()
            .fold(options.clone(), Options::semantics);
        let (lacks, has_cycle) = case.faults(breaking);
        tally.note("only a cycle is at fault", has_cycle && !lacks);
        for verdict in schema.compare(&graph, &all).unwrap().verdicts() {
            for (mode, conforms) in [
                (Mode::Brave, verdict.brave),
                (Mode::Cautious, verdict.cautious),
            ] {
                let report = schema
                    .validate(
                        &graph,
                        &options.clone().semantics(verdict.semantics).mode(mode),
                    )
                    .unwrap();
                let shown = || {
                    format!(
                        "{:?} {mode:?} {}\n{shapes}{data}{report}",
                        verdict.semantics, FLAGS[breaking]
                    )
                };
                assert_eq!(report.conforms(), conforms, "{}", shown());
                let is_breaking = |iri: &str| {
                    SEVERITIES[breaking..]
                        .iter()
                        .any(|name| iri.ends_with(name))
                };
                let has_breaking = report
                    .results()
                    .any(|result| is_breaking(result.severity().as_str()));
                assert!(
                    !report.has_model() || has_breaking != conforms,
                    "{}",
                    shown()
                );
                tally.note(
                    "conforms with results",
                    conforms && report.results().len() > 0,
                );
                if case.shapes.iter().all(|shape| shape.extra.is_empty()) {
                    let expected =
                        !lacks && (!has_cycle || accepts_cycles(verdict.semantics, mode));
                    assert_eq!(conforms, expected, "{}", shown());
                }
            }
        }
    });
}

#[test]
fn the_command_line_gives_the_verdicts_of_the_library() {
    let (mut rng, folder) = (Rng::with_seed(2), tempfile::tempdir().unwrap());
    rounds(60, |_, tally| {
        let case = Case::random(&mut rng);
        let (shapes, data) = (case.shapes_text(), case.data_text());
        std::fs::write(folder.path().join("shapes.ttl"), &shapes).unwrap();
        std::fs::write(folder.path().join("data.ttl"), &data).unwrap();
        let semantics = *rng.choice(Semantics::ALL).unwrap();
        let run = |command: &str| {
            let arguments = format!(
                "{command} -s shapes.ttl data.ttl -f json --allow-warnings --semantics {}",
                semantics.name()
            );
            let mut command = Command::new(env!("CARGO_BIN_EXE_kleene"));
            command
                .current_dir(&folder)
                .args(arguments.split(' '))
                .output()
                .unwrap()
        };
        let options = Options::new().allow_warnings(true).semantics(semantics);
        let conforms = Schema::parse(&shapes)
            .unwrap()
            .validate(&Graph::parse(&data).unwrap(), &options)
            .unwrap()
            .conforms();
        let comparison: serde_json::Value = serde_json::from_slice(&run("compare").stdout).unwrap();
        assert_eq!(run("validate").status.success(), conforms, "{shapes}{data}");
        assert_eq!(
            comparison["verdicts"][semantics.name()]["cautious"],
            conforms,
            "{shapes}{data}"
        );
        tally.note("conforms", conforms);
    });
}
