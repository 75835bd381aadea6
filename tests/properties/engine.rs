//! The engine's input and output in terms of the test syntax.

use crate::naive::{Atoms, Model, atom};
use crate::syntax::*;
use crate::turtle;
use kleene::oxrdf::TermRef;
use kleene::{Error, Options, Semantics, Source, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

const NAMESPACES: [(&str, &str); 3] = [
    (":", "http://example.org/"),
    ("rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs:", "http://www.w3.org/2000/01/rdf-schema#"),
];

/// A schema and a graph that the engine has read. It displays as their text.
pub struct Engine {
    pub schema: kleene::Schema,
    pub graph: kleene::Graph,
    text: String,
}

/// The result of `compare` with all rows.
#[derive(Debug, PartialEq)]
pub struct Table {
    /// Brave, cautious, and whether there is a model.
    pub verdicts: Vec<(bool, bool, bool)>,
    pub rows: BTreeMap<(usize, Node), Vec<Value>>,
}

impl Engine {
    pub fn of(case: &Case) -> Engine {
        Engine::read("shapes.kleene", &case.schema.notation(), &case.graph)
    }

    /// The case read from the notation, and from Turtle if SHACL can say it.
    pub fn each(case: &Case) -> Vec<Engine> {
        let shacl = case
            .schema
            .turtle()
            .map(|text| Engine::read("shapes.ttl", &text, &case.graph));
        [Engine::of(case)].into_iter().chain(shacl).collect()
    }

    pub fn read(file: &str, shapes: &str, graph: &Graph) -> Engine {
        let triples = turtle::triples(graph);
        let text = format!("\n{shapes}# data\n{triples}");
        let schema = kleene::Schema::read([Source::bytes(file, shapes)]);
        let graph = kleene::Graph::read([Source::bytes(
            "data.ttl",
            turtle::PREFIXES.to_owned() + &triples,
        )]);
        Engine {
            schema: schema.unwrap_or_else(|error| panic!("{error}{text}")),
            graph: graph.unwrap(),
            text,
        }
    }

    /// Adds to what a failure shows.
    pub fn noting(self, note: impl fmt::Display) -> Engine {
        Engine {
            text: format!("{}# from\n{note}", self.text),
            ..self
        }
    }

    #[track_caller]
    pub fn ok<T>(&self, result: Result<T, Error>) -> T {
        result.unwrap_or_else(|error| panic!("{error}{self}"))
    }

    pub fn compare(&self, all: &[Semantics], options: Options) -> kleene::Comparison {
        let options = all
            .iter()
            .fold(options, |options, &semantics| options.semantics(semantics));
        self.ok(self.schema.compare(&self.graph, &options))
    }

    pub fn table(&self, all: &[Semantics], options: Options) -> Table {
        let comparison = self.compare(all, options.all_rows(true));
        // Conversion may name shapes of its own.
        let rows = comparison
            .rows()
            .filter_map(|row| Some(((index(row.shape)?, node(row.node)), row.values.to_vec())));
        let verdicts = comparison
            .verdicts()
            .iter()
            .map(|verdict| (verdict.brave, verdict.cautious, verdict.has_model));
        Table {
            verdicts: verdicts.collect(),
            rows: rows.collect(),
        }
    }

    pub fn models(&self, semantics: Semantics) -> BTreeSet<Model> {
        let listed = self.ok(self
            .schema
            .models(&self.graph, &Options::new().semantics(semantics).limit(0)));
        let add = |all: Atoms, (shape, at): (TermRef<'_>, TermRef<'_>)| {
            all | atom(
                index(shape).unwrap_or_else(|| panic!("{shape} is not a name{self}")),
                node(at),
            )
        };
        let models = listed.iter().map(|model| {
            let lower = model.true_atoms().fold(0, add);
            Model {
                lower,
                upper: model.unknown_atoms().fold(lower, add),
            }
        });
        let models: BTreeSet<Model> = models.collect();
        assert!(
            listed.is_complete() && listed.iter().len() == models.len(),
            "{semantics:?} repeats or cuts{self}"
        );
        models
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Options under which results below this severity are allowed.
pub fn allowing(breaking: Severity) -> Options {
    Options::new()
        .allow_info(breaking == Severity::Warning)
        .allow_warnings(breaking == Severity::Violation)
}

/// The definition that a shape of the engine stands for. A blank one has a prefix on its label.
pub fn index(shape: impl fmt::Display) -> Option<usize> {
    let text = shape.to_string();
    text.trim_end_matches('>')
        .rsplit(['/', '-'])
        .next()?
        .strip_prefix('s')?
        .parse()
        .ok()
}

/// The node that a term in N-Triples syntax stands for.
pub fn node(term: impl fmt::Display) -> Node {
    let text = term.to_string();
    if text.starts_with("_:") {
        STAR
    } else {
        place(&NODES, &text)
    }
}

pub fn triples(graph: &kleene::Graph) -> Graph {
    graph
        .triples()
        .map(|t| {
            (
                node(t.subject),
                place(&PREDICATES, &t.predicate.to_string()),
                node(t.object),
            )
        })
        .collect()
}

fn place(vocabulary: &[&str], term: &str) -> usize {
    let shorten = |word: &str| {
        let prefixed = NAMESPACES.iter().find_map(|(prefix, namespace)| {
            let local = word
                .strip_prefix('<')?
                .strip_prefix(namespace)?
                .strip_suffix('>')?;
            Some(format!("{prefix}{local}"))
        });
        prefixed.unwrap_or(word.to_owned())
    };
    let prefixed = Vec::from_iter(term.split(' ').map(shorten)).join(" ");
    let integer = term
        .strip_suffix("^^<http://www.w3.org/2001/XMLSchema#integer>")
        .map(|text| text.trim_matches('"'));
    let short = integer.unwrap_or(&prefixed);
    vocabulary
        .iter()
        .position(|&known| known == short)
        .unwrap_or_else(|| panic!("{term} came from nowhere"))
}
