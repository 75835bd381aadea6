//! A series of runs that share a [`Memory`], against one query for each focus node: Kleene's own
//! without a memory, and spareval's with the node written into the text.

use super::{Functions, Input, Memory, Prepared, Setting};
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::{Graph, Text};
use fastrand::Rng;
use oxrdf::{Dataset, GraphName, NamedNode, Quad};
use spareval::{QueryEvaluator, QueryResults};

struct NoFunctions;

impl Functions for NoFunctions {
    fn call(&self, _: usize, _: &[Option<&str>], _: usize) -> Result<Option<String>> {
        unreachable!("no query here calls a function")
    }
}

const NODES: usize = 9;

fn iri(kind: char, number: usize) -> NamedNode {
    NamedNode::new_unchecked(format!("urn:x:{kind}{number}"))
}

/// Every node has a triple, because SPARQL treats a walk from an absent constant apart.
fn random_data(rng: &mut Rng) -> Dataset {
    let mut data = Dataset::new();
    for edge in 0..NODES + rng.usize(..16) {
        let [subject, object] = [edge % NODES, rng.usize(..NODES)].map(|it| iri('n', it));
        let predicate = iri('p', rng.usize(..3));
        data.insert(&Quad::new(
            subject,
            predicate,
            object,
            GraphName::DefaultGraph,
        ));
    }
    data
}

fn random_path(rng: &mut Rng) -> String {
    let [p, q] = [(); 2].map(|()| iri('p', rng.usize(..3)));
    match rng.usize(..9) {
        0 | 1 => p.to_string(),
        2 | 3 => format!("{p}*"),
        4 => format!("{p}+"),
        5 => format!("{q}/{p}*"),
        6 => format!("({p}|^{q})+"),
        7 => format!("{p}*/{q}"),
        _ => format!("({p}/{q})*"),
    }
}

/// One to three triple patterns with paths.
fn random_join(rng: &mut Rng, terms: &[&str]) -> String {
    let mut join = String::new();
    for _ in 0..rng.usize(1..4) {
        let [subject, object] = [(); 2].map(|()| *rng.choice(terms).unwrap());
        join += &format!("{subject} {} {object} . ", random_path(rng));
    }
    join
}

fn random_pattern(rng: &mut Rng) -> String {
    let outer = random_join(rng, &["$this", "$this", "?a", "?b", "<urn:x:n0>"]);
    let inner = random_join(rng, &["$this", "?a", "?c", "?c", "?d", "<urn:x:n1>"]);
    match rng.usize(..4) {
        0 => outer,
        1 => format!("{outer} FILTER EXISTS {{ {inner} }}"),
        2 => format!("{outer} FILTER NOT EXISTS {{ {inner} }}"),
        _ => format!("$this ?p ?a FILTER NOT EXISTS {{ {inner} }}"),
    }
}

fn has_solution_in_spareval(data: &Dataset, pattern: &str) -> bool {
    let parser = spargebra::SparqlParser::new();
    let query = parser.parse_query(&format!("ASK {{ {pattern} }}")).unwrap();
    let answer = QueryEvaluator::new().prepare(&query).execute(data).unwrap();
    matches!(answer, QueryResults::Boolean(true))
}

#[test]
fn runs_that_share_a_memory_have_the_solutions_of_separate_ones() {
    let mut outcomes = [0, 0];
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let dataset = random_data(rng);
        let lines: String = dataset.iter().map(|quad| format!("{quad} .\n")).collect();
        let graph = Graph::parse(&lines).unwrap();
        let input = Input {
            data: &graph,
            shapes: &graph,
            monitor: &Monitor::new(),
            functions: &NoFunctions,
            depth: 0,
        };
        let pattern = random_pattern(rng);
        let text = format!("SELECT $this ?a ?b {{ {pattern} }}");
        let query = Prepared::new(&text, &Setting::plain(&["this".to_owned()])).unwrap();
        let mut memory = Memory::new(Vec::new());
        for _ in 0..2 * NODES {
            let focus = iri('n', rng.usize(..NODES));
            let spelled = focus.to_string();
            let nodes = [(graph.0.terms.find(&spelled).unwrap(), Text(&spelled))];
            let case = format!("{text} at {focus} on\n{lines}");

            let alone = query.run(input, &[focus.into()], usize::MAX).unwrap();
            let shared = query
                .run_at(input, &mut memory, &nodes, usize::MAX)
                .unwrap();
            assert_eq!(shared, alone, "{case}");
            let holds = query.holds_at(input, &mut memory, &nodes).unwrap();
            assert_eq!(holds, !alone.is_empty(), "{case}");
            let expected = has_solution_in_spareval(&dataset, &pattern.replace("$this", &spelled));
            assert_eq!(holds, expected, "{case}");
            outcomes[usize::from(holds)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}
