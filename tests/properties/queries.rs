//! The SPARQL evaluator against spareval, on random queries over terms that both hold exactly.

use crate::rounds::rounds;
use crate::turtle::PREFIXES;
use fastrand::Rng;
use kleene::oxrdf::{Dataset, Quad};
use kleene::{Graph, Options, Reader, Source};
use spareval::{QueryEvaluator, QueryResults};
use std::collections::BTreeSet;

const VARIABLES: [&str; 3] = ["?a", "?b", "?c"];
const NODES: [&str; 3] = [":x", ":y", ":z"];
const LITERALS: [&str; 5] = ["1", "2", "'ab'", "'b'", "true"];
/// An alternative stands only under `+`, as spareval drops the repeats that SPARQL gives it elsewhere.
const PATHS: [&str; 10] = [
    ":p",
    ":p",
    ":q",
    ":q",
    "^:p",
    ":p/:q",
    "(:p|^:q)+",
    ":p+",
    "(:p/:q)+",
    "!:p",
];

struct Writer {
    rng: Rng,
    assigned: usize,
}

impl Writer {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    fn object(&mut self) -> &'static str {
        if self.rng.bool() {
            self.pick(&NODES)
        } else {
            self.pick(&LITERALS)
        }
    }

    fn data(&mut self) -> String {
        let mut text = PREFIXES.to_owned();
        for _ in 0..self.rng.usize(6..16) {
            text += &format!(
                "{} {} {} .\n",
                self.pick(&NODES),
                self.pick(&[":p", ":q"]),
                self.object()
            );
        }
        text
    }

    fn expression(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 3 } else { 12 }) {
            0 | 1 => self.pick(&VARIABLES).into(),
            2 => self.object().into(),
            3..=5 => {
                let operator = self.pick(&["=", "!=", "&&", "||", "+", "*", "-"]);
                format!(
                    "({} {operator} {})",
                    self.expression(below),
                    self.expression(below)
                )
            }
            6 => format!(
                "(STR({}) < STR({}))",
                self.expression(below),
                self.expression(below)
            ),
            7 => {
                let function = self.pick(&[
                    "!",
                    "STR",
                    "STRLEN",
                    "isIRI",
                    "isNumeric",
                    "UCASE",
                    "DATATYPE",
                    "ABS",
                ]);
                format!("{function}({})", self.expression(below))
            }
            8 => {
                let function =
                    self.pick(&["COALESCE", "sameTerm", "CONCAT", "CONTAINS", "STRAFTER"]);
                format!(
                    "{function}({}, {})",
                    self.expression(below),
                    self.expression(below)
                )
            }
            9 => format!(
                "IF({}, {}, {})",
                self.expression(below),
                self.expression(below),
                self.expression(below)
            ),
            10 => format!("BOUND({})", self.pick(&VARIABLES)),
            _ => format!("{}EXISTS {{ {} }}", self.pick(&["", "NOT "]), self.triple()),
        }
    }

    fn triple(&mut self) -> String {
        let subject = if self.rng.u8(..5) == 0 {
            self.pick(&NODES)
        } else {
            self.pick(&VARIABLES)
        };
        let object = if self.rng.u8(..5) == 0 {
            self.object()
        } else {
            self.pick(&VARIABLES)
        };
        format!("{subject} {} {object} .", self.pick(&PATHS))
    }

    fn pattern(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.triple();
        }
        let (first, second, [a, b]) = (
            self.pattern(depth - 1),
            self.pattern(depth - 1),
            [0, 1].map(|_| self.pick(&VARIABLES)),
        );
        match self.rng.u8(..10) {
            0 => format!("{{ {first} }} {{ {second} }}"),
            1 => format!("{first} OPTIONAL {{ {second} }}"),
            2 => format!("{{ {first} }} UNION {{ {second} }}"),
            3 => format!("{first} MINUS {{ {second} }}"),
            4 | 5 => format!("{first} FILTER ({})", self.expression(2)),
            6 => {
                self.assigned += 1;
                let (fresh, value) = (format!("?v{}", self.assigned), self.expression(2));
                format!(
                    "{{ SELECT ({fresh} AS ?a) ?b {{ {{ SELECT {fresh} ?b {{ {first} BIND ({value} AS {fresh}) }} }} }} }}"
                )
            }
            7 => format!(
                "{first} VALUES {a} {{ {} {} UNDEF }}",
                self.object(),
                self.object()
            ),
            8 => format!("{{ SELECT DISTINCT {a} {{ {first} }} }} {second}"),
            _ => {
                let counted = format!(
                    "SELECT (?k AS ?a) (?n AS ?b) {{ SELECT ({a} AS ?k) (COUNT({b}) AS ?n)"
                );
                format!("{{ {counted} {{ {first} }} GROUP BY {a} }} }}")
            }
        }
    }

    /// Each solution, with the number of times that it occurs, comes out as one string.
    fn query(&mut self) -> String {
        let row = VARIABLES
            .map(|variable| format!("COALESCE(STR({variable}), '-'), ' '"))
            .join(", ");
        let rows = format!("{{ {} }} BIND (CONCAT({row}) AS ?row)", self.pattern(2));
        format!(
            "PREFIX : <http://example.org/> SELECT (CONCAT(?row, STR(COUNT(*))) AS ?this) {{ {rows} }} GROUP BY ?row"
        )
    }
}

fn by_spareval(query: &str, graph: &Graph) -> BTreeSet<String> {
    let in_default = |triple: kleene::oxrdf::TripleRef<'_>| {
        triple
            .into_owned()
            .in_graph(kleene::oxrdf::GraphName::DefaultGraph)
    };
    let dataset: Dataset = graph
        .triples()
        .map(in_default)
        .collect::<Vec<Quad>>()
        .iter()
        .collect();
    let query = spargebra::SparqlParser::new().parse_query(query).unwrap();
    // Its optimiser folds some errors away.
    let evaluator = QueryEvaluator::new().without_optimizations();
    let QueryResults::Solutions(solutions) = evaluator.prepare(&query).execute(&dataset).unwrap()
    else {
        unreachable!()
    };
    solutions
        .map(|solution| solution.unwrap()["this"].to_string())
        .collect()
}

#[test]
fn queries_have_the_solutions_that_spareval_finds() {
    let mut writer = Writer {
        rng: Rng::with_seed(1),
        assigned: 0,
    };
    rounds(1500, |_, tally| {
        let (data, query) = (writer.data(), writer.query());
        let shapes = format!("{PREFIXES}:S sh:in () ; sh:target [ sh:select \"{query}\" ] .");
        let schema = Reader::new()
            .lenient(true)
            .schema([Source::bytes("shapes.ttl", shapes)])
            .unwrap();
        assert_eq!(schema.warnings(), &[] as &[String], "{query}");
        let graph = Graph::parse(&data).unwrap();
        let report = schema.validate(&graph, &Options::new()).unwrap();
        let found: BTreeSet<String> = report
            .results()
            .map(|result| result.focus().to_string())
            .collect();
        assert_eq!(found, by_spareval(&query, &graph), "\n{query}\n{data}");
        tally.note("has solutions", !found.is_empty());
    });
}
