//! Random SPARQL constraints give the same results when they are pushed as on a graph in memory.

use crate::harness::PREFIXES;
use crate::store::{self, Habits};
use fastrand::Rng;
use kleene::{Data, Endpoint, EndpointStrategy, Graph, Monitor, Options, Schema};
use oxrdf::Dataset;
use std::sync::{Arc, RwLock};

fn pick<'a>(rng: &mut Rng, options: &'a str) -> &'a str {
    rng.choice(Vec::from_iter(options.split(' '))).unwrap()
}

fn data(rng: &mut Rng) -> String {
    let mut text = ":a :r 1 .\n".to_owned();
    for _ in 0..rng.usize(4..14) {
        let [subject, object] = [(); 2].map(|_| pick(rng, ":a :b :c :d :e _:x"));
        text += &match rng.u8(..3) {
            0 => format!("{subject} :r {} .\n", pick(rng, "1 2 3 'a' 'a'@en")),
            _ => format!("{subject} {} {object} .\n", pick(rng, ":p :q")),
        };
    }
    text
}

/// Writes the parts of a query.
struct Writer<'a> {
    rng: &'a mut Rng,
    /// The variables and constants that patterns are made of.
    terms: &'static str,
    paths: &'static str,
    assignments: usize,
}

impl Writer<'_> {
    fn term(&mut self) -> &'static str {
        pick(self.rng, self.terms)
    }

    fn triple(&mut self) -> String {
        let subject = if self.rng.bool() {
            "$this"
        } else {
            self.term()
        };
        format!("{subject} {} {} .", pick(self.rng, self.paths), self.term())
    }

    fn condition(&mut self, depth: usize) -> String {
        let (a, b) = (self.term(), self.term());
        match self.rng.u8(..if depth == 0 { 6 } else { 11 }) {
            0 => format!("{a} != {b}"),
            1 => format!("isIRI({a})"),
            2 => format!("!BOUND({})", pick(self.rng, "?x ?y $this")),
            3 => format!("({a} + 1) * 2 - (1 - 2) > 5"),
            4 => format!("LANG({a}) = 'EN'"),
            5 => format!("REGEX(STR({a}), '[A-C]$', 'i')"),
            6 => format!(
                "({} || {})",
                self.condition(depth - 1),
                self.condition(depth - 1)
            ),
            7 => format!("!({})", self.condition(depth - 1)),
            8 => format!("EXISTS {}", self.group(depth - 1)),
            _ => format!("NOT EXISTS {}", self.group(depth - 1)),
        }
    }

    fn element(&mut self, depth: usize) -> String {
        match self.rng.u8(..if depth == 0 { 7 } else { 14 }) {
            0..=4 => self.triple(),
            5..=7 => format!("FILTER({})", self.condition(depth)),
            8 => format!("OPTIONAL {}", self.group(depth - 1)),
            9 => format!("{} UNION {}", self.group(depth - 1), self.group(depth - 1)),
            10 => self.group(depth - 1),
            11 => {
                self.assignments += 1;
                let (own, value) = (format!("?own{}", self.assignments), self.term());
                format!("BIND({value} AS {own}) {own} :p {} .", self.term())
            }
            12 => format!("{{ SELECT $this ?x {} }}", self.group(depth - 1)),
            _ => {
                let counted = format!("{{ $this :p ?x . {} }}", self.element(depth - 1));
                format!(
                    "{{ SELECT $this {counted} GROUP BY $this HAVING(COUNT(DISTINCT ?x) > 1) }}"
                )
            }
        }
    }

    fn group(&mut self, depth: usize) -> String {
        let elements = (0..self.rng.usize(1..4)).map(|_| self.element(depth));
        format!("{{ {} }}", Vec::from_iter(elements).join(" "))
    }
}

/// A shape with a SELECT constraint or an ASK validator, at its targets or further in.
fn shapes(rng: &mut Rng) -> String {
    let (is_ask, has_path) = (rng.u8(..4) == 0, rng.bool());
    let mut writer = Writer {
        terms: if is_ask {
            "$this $value $value ?x ?y $limit"
        } else {
            "$this ?x ?x ?y ?y ?z :b"
        },
        paths: if has_path && !is_ask {
            ":p :q :r $PATH $PATH ^:p :p/:q :q+"
        } else {
            ":p :p :q :q :r :r ^:p :p/:q :p|^:q :q+ :p* ?any"
        },
        assignments: 0,
        rng,
    };
    let pattern = writer.group(2);
    let query = format!(
        "PREFIX : <http://example.org/> {} {pattern}",
        if is_ask { "ASK" } else { "SELECT *" }
    );
    let path = if has_path {
        pick(
            rng,
            "sh:path\t:p; sh:path(:p\t:q); sh:path[sh:inversePath\t:q];",
        )
    } else {
        ""
    };
    let constraint = if is_ask {
        format!(
            ":limit :b . :Component a sh:ConstraintComponent ; sh:parameter [ sh:path :limit ] ;
            sh:validator [ sh:ask \"{query}\" ]"
        )
    } else {
        format!("sh:sparql [ sh:select \"{query}\" ]")
    };
    let usage = [
        "sh:and ( :T )",
        "sh:not :T",
        "sh:property [ sh:path :q ; sh:or ( :T ) ]",
        "sh:and ( :T ) ; sh:property [ sh:path :q ; sh:node :S ]",
    ];
    let usage = if rng.bool() {
        ""
    } else {
        rng.choice(usage).unwrap()
    };
    let target = pick(
        rng,
        "sh:targetSubjectsOf\t:p sh:targetObjectsOf\t:q sh:targetNode\t:a,:b,:absent",
    );
    let targeted = if usage.is_empty() { ":T" } else { ":S" };
    format!("{PREFIXES} {targeted} {target} ; {usage} . :T {path} {constraint} .")
}

/// The results, in order and without the label of the one blank node.
fn results(schema: &Schema, data: Data<'_>, options: &Options) -> Vec<String> {
    let report = schema.validate(data, options).unwrap();
    let described = report
        .results()
        .map(|it| format!("{} {:?}", it.focus(), it.value().map(|v| v.to_string())));
    let mut lines = Vec::from_iter(described.map(|line| line.replace("b1", "x")));
    lines.sort();
    lines
}

#[test]
fn a_pushed_constraint_has_the_results_of_one_in_memory() {
    let served = Arc::new(RwLock::new(Dataset::new()));
    let shared = served.clone();
    let url =
        store::serve(move |request| Habits::default().answer(&shared.read().unwrap(), request));
    let endpoint = Endpoint::new(&url)
        .unwrap()
        .strategy(EndpointStrategy::Push);
    let factor: u64 = std::env::var("KLEENE_ROUNDS").map_or(1, |n| n.parse().unwrap());
    let mut pushed = [0, 0];
    for seed in 0..300 * factor {
        let mut rng = Rng::with_seed(seed);
        let (shapes, data) = (shapes(&mut rng), PREFIXES.to_owned() + &data(&mut rng));
        let schema = Schema::parse(&shapes).unwrap_or_else(|error| panic!("{error} in {shapes}"));
        *served.write().unwrap() = store::dataset(&data);
        let monitor = Monitor::new();
        let options = Options::new().monitor(&monitor);
        let expected = results(&schema, (&Graph::parse(&data).unwrap()).into(), &options);
        let found = results(&schema, (&endpoint).into(), &options);
        assert_eq!(found, expected, "seed {seed}: {shapes}\n{data}");
        if monitor.notes()[0].ends_with("every probe right") {
            pushed[usize::from(expected.is_empty())] += 1;
        }
    }
    assert!(pushed.iter().all(|&count| count >= 50), "{pushed:?}");
}
