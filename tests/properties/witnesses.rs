//! The search for graphs against trying every graph, for as many nodes as that is quick.
//!
//! "Never" and "none up to N nodes" must hold of every graph that is tried. A graph that is found must
//! be an answer, have no more nodes than any other, and have no triple to spare.

use crate::engine::Engine;
use crate::generate::{Family, Generator};
use crate::rounds::{Tally, rounds};
use crate::syntax::{Case, NODES, PREDICATES, Shape, members};
use kleene::oxrdf::{NamedNode, NamedOrBlankNode, Term, Triple};
use kleene::{Graph, Mode, Options, Outcome, Schema, Semantics, Update};
use rayon::prelude::*;

/// The most graphs that are tried for one schema.
const MAX_GRAPHS: usize = 400;
const PREFIXES: &str = crate::turtle::PREFIXES;

/// The terms that some Turtle lists, with commas between them.
fn terms(listed: &str) -> Vec<Term> {
    let graph = Graph::parse(&format!("{PREFIXES} :s :p {listed} .")).unwrap();
    graph.triples().map(|it| it.object.into_owned()).collect()
}

/// Every graph of up to `max_nodes` nodes over some terms and predicates, each with its number of nodes.
struct Universe {
    max_nodes: usize,
    graphs: Vec<(usize, Graph)>,
}

impl Universe {
    /// The graphs over what a text mentions, and over terms that it treats in each way that it can.
    fn around(text: &str, constants: impl Iterator<Item = &'static str>) -> Universe {
        let mut nodes: Vec<&str> = constants.chain([":x", ":y"]).collect();
        let kinds: [(&[&str], &[&str]); 3] = [
            (&["nodeKind"], &["_:b", "\"x\"@en"]),
            (&["datatype", "minInclusive", "lessThan"], &["1", "2"]),
            (&["uniqueLang"], &["\"x\"@en", "\"y\"@en"]),
        ];
        for (words, more) in kinds {
            if words.iter().any(|word| text.contains(word)) {
                nodes.extend(more);
            }
        }
        let mut predicates = PREDICATES.to_vec();
        predicates.retain(|it| text.contains(it));
        if text.contains("class") {
            predicates.extend(["rdf:type", "rdfs:subClassOf"]);
        }
        if predicates.is_empty() || text.contains("closed") {
            predicates.push(":other");
        }
        let (nodes, predicates) = (terms(&nodes.join(",")), terms(&predicates.join(",")));
        let mut universe = Universe {
            max_nodes: 0,
            graphs: vec![(0, Graph::default())],
        };
        while universe.max_nodes < nodes.len() && universe.grow(&nodes, &predicates) {}
        universe
    }

    /// Adds the graphs with one more node, unless they are too many.
    fn grow(&mut self, nodes: &[Term], predicates: &[Term]) -> bool {
        let size = self.max_nodes + 1;
        let choices = (0..1u32 << nodes.len()).filter(|it| it.count_ones() as usize == size);
        let possible: Vec<Vec<Triple>> = choices
            .map(|chosen| triples_among(&subset(nodes, chosen.into()), predicates))
            .collect();
        let count: f64 = possible.iter().map(|it| 2f64.powi(it.len() as i32)).sum();
        if count + self.graphs.len() as f64 > MAX_GRAPHS as f64 {
            return false;
        }
        for triples in possible {
            let graphs =
                (1..1 << triples.len()).map(|it| Graph::from_triples(subset(&triples, it)));
            let with_all_nodes = graphs.filter(|graph| node_count(graph) == size);
            self.graphs
                .extend(with_all_nodes.map(|graph| (size, graph)));
        }
        self.max_nodes = size;
        true
    }

    fn options(&self) -> Options {
        Options::new().max_nodes(self.max_nodes)
    }

    /// Checks an outcome. `is_answer` judges a graph, and `answers` has its verdict on each of these.
    fn check(
        &self,
        outcome: &Outcome,
        answers: impl Iterator<Item = bool>,
        is_answer: impl Fn(&Graph) -> bool,
        tally: &mut Tally,
        context: &str,
    ) {
        let first = self
            .graphs
            .iter()
            .zip(answers)
            .find(|(_, is_answer)| *is_answer);
        let first = first.map(|(sized, _)| sized);
        tally.note("found", outcome.witness().is_some());
        tally.note("none found", matches!(outcome, Outcome::NoneFound));
        let Some(witness) = outcome.witness() else {
            assert!(
                !matches!(outcome, Outcome::Undecided(_)),
                "{outcome:?}{context}"
            );
            if let Some((_, graph)) = first {
                panic!("{outcome:?}, but there is\n{graph}{context}");
            }
            return;
        };
        let graph = witness.graph();
        assert!(is_answer(graph), "no answer:\n{graph}{context}");
        assert_eq!(witness.node_count(), node_count(graph), "{context}");
        let least = first.map_or(self.max_nodes, |&(nodes, _)| nodes);
        assert!(node_count(graph) <= least, "too large:\n{graph}{context}");
        let triples: Vec<Triple> = graph.triples().map(|it| it.into_owned()).collect();
        for spare in &triples {
            let fewer = Graph::from_triples(triples.iter().filter(|&it| it != spare));
            assert!(!is_answer(&fewer), "{spare} is spare in\n{graph}{context}");
        }
    }

    fn check_each(
        &self,
        outcome: &Outcome,
        is_answer: impl Fn(&Graph) -> bool + Sync,
        tally: &mut Tally,
        context: &str,
    ) {
        let answers: Vec<bool> = self
            .graphs
            .par_iter()
            .map(|(_, it)| is_answer(it))
            .collect();
        self.check(outcome, answers.into_iter(), is_answer, tally, context);
    }

    fn check_diff(
        &self,
        [old, new]: [&Schema; 2],
        options: &Options,
        tally: &mut Tally,
        context: &str,
    ) {
        let options = options.clone().max_nodes(self.max_nodes);
        let difference = old.diff(new, &options).unwrap();
        let context = format!("\n{options:?}\n{context}");
        let conforms =
            |schema: &Schema, graph: &Graph| schema.validate(graph, &options).unwrap().conforms();
        for (outcome, kept, broken) in [
            (difference.stricter(), old, new),
            (difference.looser(), new, old),
        ] {
            let is_answer = |graph: &Graph| conforms(kept, graph) && !conforms(broken, graph);
            self.check_each(outcome, is_answer, tally, &context);
        }
    }
}

fn subset<T: Clone>(items: &[T], chosen: u64) -> Vec<T> {
    let numbered = items.iter().enumerate();
    let members = numbered.filter(|(place, _)| chosen >> place & 1 == 1);
    members.map(|(_, item)| item.clone()).collect()
}

fn triples_among(nodes: &[Term], predicates: &[Term]) -> Vec<Triple> {
    let mut triples = Vec::new();
    for subject in nodes
        .iter()
        .filter_map(|it| NamedOrBlankNode::try_from(it.clone()).ok())
    {
        for predicate in predicates {
            let predicate = NamedNode::try_from(predicate.clone()).unwrap();
            let to =
                |object: &Term| Triple::new(subject.clone(), predicate.clone(), object.clone());
            triples.extend(nodes.iter().map(to));
        }
    }
    triples
}

fn node_count(graph: &Graph) -> usize {
    let nodes = graph
        .triples()
        .flat_map(|it| [it.subject.into(), it.object]);
    nodes.collect::<std::collections::HashSet<_>>().len()
}

/// The universe for some schemas and the text of any actions.
fn universe(cases: &[&Case], actions: &str) -> Universe {
    let texts: Vec<String> = cases.iter().map(|it| it.schema.notation()).collect();
    let constants = cases.iter().fold(0, |all, it| all | it.schema.constants());
    let of_actions = NODES.into_iter().filter(|it| actions.contains(it));
    let constants = members(constants).map(|node| NODES[node]).chain(of_actions);
    Universe::around(&(texts.concat() + actions), constants)
}

fn any_validation(generator: &mut Generator) -> Options {
    let semantics = generator.pick(Semantics::ALL);
    let mode = generator.pick(&[Mode::Brave, Mode::Cautious]);
    Options::new().semantics(semantics).mode(mode)
}

#[test]
fn semantics_are_separated_by_the_smallest_graph_or_by_none() {
    rounds(60, |mut generator, tally| {
        let case = generator.case();
        let (engine, universe) = (Engine::of(&case), universe(&[&case], ""));
        let options = Semantics::ALL
            .iter()
            .fold(universe.options(), |all, &it| all.semantics(it));
        let verdicts = |graph: &Graph| {
            engine
                .ok(engine.schema.compare(graph, &options))
                .verdicts()
                .to_vec()
        };
        let all: Vec<_> = universe
            .graphs
            .par_iter()
            .map(|(_, it)| verdicts(it))
            .collect();
        for pair in engine.ok(engine.schema.separate(&options)).pairs() {
            let conforms = |verdicts: &[kleene::Verdict]| {
                pair.between.map(|(semantics, mode)| {
                    let own = verdicts
                        .iter()
                        .find(|it| it.semantics == semantics)
                        .unwrap();
                    if mode == Mode::Brave {
                        own.brave
                    } else {
                        own.cautious
                    }
                })
            };
            let differ = |[first, second]: [bool; 2]| first != second;
            let answers = all.iter().map(|it| differ(conforms(it)));
            let is_answer = |graph: &Graph| differ(conforms(&verdicts(graph)));
            let context = format!("\n{:?}{engine}", pair.between);
            universe.check(&pair.outcome, answers, is_answer, tally, &context);
            let on_witness = pair
                .outcome
                .witness()
                .map(|it| conforms(&verdicts(it.graph())));
            assert_eq!(pair.conforms, on_witness, "{context}");
            tally.note("never", matches!(pair.outcome, Outcome::Never(_)));
        }
    });
}

#[test]
fn schemas_differ_on_the_smallest_graph_or_on_none() {
    rounds(90, |mut generator, tally| {
        if generator.one_in(6) {
            let family = generator.pick(&[Family::Lists, Family::Keys, Family::Others]);
            generator = generator.with_shacl12(family);
        }
        let old = generator.case();
        // The new schema keeps most of the old, as a new version does.
        let mut new = Case {
            schema: old.schema.clone(),
            graph: old.graph.clone(),
        };
        let mut others = std::iter::repeat_with(|| generator.schema());
        let other = others
            .find(|it| it.definitions.len() == old.schema.definitions.len())
            .unwrap();
        if generator.one_in(4) {
            new.schema.targets = other.targets;
        } else {
            let changed = generator.rng.usize(..other.definitions.len());
            let both = [&old.schema, &other].map(|it| it.definitions[changed].body.clone());
            new.schema.definitions[changed].body = match generator.rng.u8(..3) {
                0 => Shape::And(both.to_vec()),
                1 => Shape::Or(both.to_vec()),
                _ => both[1].clone(),
            };
        }
        let engines = [&old, &new].map(Engine::of);
        let options = any_validation(&mut generator).allow_warnings(generator.rng.bool());
        let context = format!("{}{}", engines[0], engines[1]);
        let schemas = [&engines[0].schema, &engines[1].schema];
        universe(&[&old, &new], "").check_diff(schemas, &options, tally, &context);
    });
}

#[test]
fn an_update_breaks_the_smallest_graph_or_none() {
    rounds(70, |mut generator, tally| {
        let case = generator.case();
        let actions = case.schema.actions(&generator.actions(&case.schema));
        let engine = Engine::of(&case).noting(&actions);
        let after = engine.ok(engine.schema.after(&Update::parse(&actions)));
        let options = any_validation(&mut generator);
        let schemas = [&engine.schema, &after];
        universe(&[&case], &actions).check_diff(schemas, &options, tally, &engine.to_string());
    });
}

/// The pool must know of a value wherever one of many tells two constraints apart.
#[test]
fn tests_on_terms_differ_wherever_some_term_shows_it() {
    const TESTS: &str = r#"datatype(xsd:integer); datatype(xsd:string); datatype(xsd:byte);
        datatype(xsd:decimal); datatype(xsd:date); datatype(xsd:boolean); datatype(rdf:langString);
        datatype(xsd:double); nodeKind(sh:IRI); nodeKind(sh:Literal); nodeKind(sh:BlankNodeOrIRI);
        minInclusive(2); minExclusive(2); minExclusive(1); maxInclusive(2.5); maxExclusive(128);
        maxInclusive("2e0"^^xsd:double); minInclusive("b"); maxExclusive("b"); minExclusive(false);
        minInclusive("2020-01-01"^^xsd:date); maxExclusive("2020-01-02"^^xsd:date);
        minLength(1); minLength(3); maxLength(2); maxLength(0); pattern("^a"); pattern("^[a-c]+$");
        pattern("[0-9]"); pattern("^A", "i"); languageIn("en"); languageIn("en-GB", "de"); { 2, "a" }"#;
    const VALUES: &str = r#":x, <a:b>, <z:1>, _:b, "", "a", "A", "b", "ab", "abc", "z", "zzz", "1", 1, 2, 3, 02,
        127, 128, -200, 1.5, 2.0, 2.25, 2.5, 2.75, 2e0, 1.5e0, "INF"^^xsd:double, "NaN"^^xsd:double,
        "2"^^xsd:float, "2"^^xsd:byte, "127"^^xsd:byte, "-1"^^xsd:byte, "200"^^xsd:byte, "a"^^xsd:integer,
        "200"^^xsd:int, true, false, "1"^^xsd:boolean, "2019-12-31"^^xsd:date, "2020-01-01"^^xsd:date,
        "2020-01-01Z"^^xsd:date, "2020-01-02"^^xsd:date, "a"@en, ""@en, "abc"@en-gb, "1"@de, "a"@fr, "a"^^:t"#;
    let tests: Vec<&str> = TESTS.split(';').collect();
    let [subject, predicate] =
        [":s", ":p"].map(|it| NamedNode::try_from(terms(it).remove(0)).unwrap());
    let with_value =
        |value| Graph::from_triples([Triple::new(subject.clone(), predicate.clone(), value)]);
    let graphs: Vec<Graph> = terms(VALUES).into_iter().map(with_value).collect();
    let tally = rounds(300, |mut generator, tally| {
        let mut condition = || {
            let negation = if generator.one_in(3) { "not" } else { "" };
            format!("{negation} {}", generator.pick(&tests))
        };
        let texts = [format!("{} and {}", condition(), condition()), condition()];
        let [old, new] = texts.each_ref().map(|condition| {
            let text =
                format!("prefix : <http://example.org/>  {{ :s }} => all :p . ({condition}) ;");
            Schema::parse(&text).unwrap()
        });
        let options = Options::new().max_nodes(2);
        let difference = old.diff(&new, &options).unwrap();
        let conforms =
            |schema: &Schema, graph: &Graph| schema.validate(graph, &options).unwrap().conforms();
        let is_answer = |graph: &&Graph| conforms(&old, graph) && !conforms(&new, graph);
        let outcome = difference.stricter();
        if let Some(witness) = outcome.witness() {
            assert!(is_answer(&witness.graph()), "{texts:?}");
        } else if !matches!(outcome, Outcome::Undecided(_)) {
            let missed = graphs.iter().find(is_answer);
            assert_eq!(missed.map(Graph::to_string), None, "{texts:?}");
        }
        tally.note("found", outcome.witness().is_some());
        tally.note("none found", matches!(outcome, Outcome::NoneFound));
    });
    let decided = tally.share("found") + tally.share("none found");
    assert!(
        decided > 0.9,
        "only {decided} of the questions are decided by search"
    );
}
