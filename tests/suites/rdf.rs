//! Graphs as the tests see them, through oxrdf and none of Kleene's code.

use crate::harness::{Outcome, Run, same_items, sorted};
use oxrdf::graph::CanonicalizationAlgorithm;
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Graph, NamedNode, NamedOrBlankNodeRef, Term, TermRef, Triple, TripleRef};
use oxttl::TurtleParser;

pub const SH: &str = "http://www.w3.org/ns/shacl#";

pub fn iri(namespace: &str, name: &str) -> NamedNode {
    NamedNode::new_unchecked([namespace, name].concat())
}

pub fn parse(text: &str) -> Graph {
    TurtleParser::new()
        .lenient()
        .for_slice(text)
        .map(Result::unwrap)
        .collect()
}

/// The base that test files are read with, so that an IRI in a manifest gives back a path.
pub fn base_of(path: &str) -> String {
    format!("file://{path}")
}

pub fn read(path: &str) -> Graph {
    let parser = TurtleParser::new().with_base_iri(base_of(path)).unwrap();
    parser
        .for_slice(&std::fs::read(path).unwrap())
        .map(Result::unwrap)
        .collect()
}

pub fn outgoing<'a>(graph: &'a Graph, node: TermRef<'a>) -> Vec<TripleRef<'a>> {
    let subject: NamedOrBlankNodeRef<'a> = match node {
        TermRef::NamedNode(node) => node.into(),
        TermRef::BlankNode(node) => node.into(),
        TermRef::Literal(_) | TermRef::Triple(_) => return Vec::new(),
    };
    graph.triples_for_subject(subject).collect()
}

pub fn objects<'a>(graph: &'a Graph, node: TermRef<'a>, predicate: &NamedNode) -> Vec<TermRef<'a>> {
    outgoing(graph, node)
        .iter()
        .filter(|triple| triple.predicate == *predicate)
        .map(|t| t.object)
        .collect()
}

pub fn list<'a>(graph: &'a Graph, head: TermRef<'a>) -> Vec<TermRef<'a>> {
    let cells = std::iter::successors(Some(head), |&cell| {
        objects(graph, cell, &rdf::REST.into()).pop()
    });
    cells
        .flat_map(|cell| objects(graph, cell, &rdf::FIRST.into()))
        .collect()
}

pub fn isomorphic(what: &str, found: Graph, expected: Graph) -> Outcome {
    let [found, expected] = [found, expected].map(|mut graph| {
        graph.canonicalize(CanonicalizationAlgorithm::Unstable);
        sorted(graph.iter().map(|triple| triple.to_string()))
    });
    same_items(what, found, expected)
}

pub fn report_node(graph: &Graph) -> TermRef<'_> {
    graph
        .subject_for_predicate_object(rdf::TYPE, &iri(SH, "ValidationReport"))
        .expect("a report")
        .into()
}

pub fn conforms(graph: &Graph, report: TermRef<'_>) -> bool {
    matches!(objects(graph, report, &iri(SH, "conforms"))[..], [TermRef::Literal(flag)] if flag.value() == "true")
}

/// A result without what differs from one validator to the next: messages and the labels of blank nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub focus: String,
    pub path: String,
    pub value: String,
    pub shape: String,
    pub component: String,
    pub severity: String,
}

pub fn findings(graph: &Graph) -> Vec<Finding> {
    let finding = |result| {
        let of = |name: &str| objects(graph, result, &iri(SH, name)).pop();
        let term = |name: &str| match of(name) {
            Some(TermRef::BlankNode(_)) => "[]".to_owned(),
            Some(term) => term.to_string().replace(SH, "sh:"),
            None => String::new(),
        };
        Finding {
            focus: term("focusNode"),
            path: of("resultPath")
                .map(|path| tree(graph, path))
                .unwrap_or_default(),
            value: term("value"),
            shape: term("sourceShape"),
            component: term("sourceConstraintComponent"),
            severity: term("resultSeverity"),
        }
    };
    objects(graph, report_node(graph), &iri(SH, "result"))
        .into_iter()
        .map(finding)
        .collect()
}

/// A term, with the blank nodes below it written out.
fn tree(graph: &Graph, node: TermRef<'_>) -> String {
    if !node.is_blank_node() {
        return node.to_string();
    }
    let edges = outgoing(graph, node)
        .into_iter()
        .map(|t| format!("{} {}", t.predicate, tree(graph, t.object)));
    format!("[{}]", sorted(edges).join("; "))
}

/// The report at `root`, with its results, their details and a copy of the path for each, as the suite prescribes.
pub fn report(
    graph: &Graph,
    root: TermRef<'_>,
    keeps_message: impl Fn(TermRef<'_>) -> bool,
) -> Graph {
    let mut report = Graph::new();
    let mut results = objects(graph, root, &iri(SH, "result"));
    let details = results
        .iter()
        .flat_map(|&result| objects(graph, result, &iri(SH, "detail")));
    results.extend(Vec::from_iter(details));
    for triple in [root]
        .into_iter()
        .chain(results)
        .flat_map(|node| outgoing(graph, node))
    {
        if triple.predicate == iri(SH, "resultPath") {
            let path = copy(graph, triple.object, &mut report);
            report.insert(TripleRef::new(triple.subject, triple.predicate, &path));
        } else if triple.predicate != iri(SH, "resultMessage") || keeps_message(triple.object) {
            report.insert(triple);
        }
    }
    report
}

fn copy(graph: &Graph, path: TermRef<'_>, into: &mut Graph) -> Term {
    if !path.is_blank_node() {
        return path.into_owned();
    }
    let fresh = BlankNode::default();
    for triple in outgoing(graph, path) {
        let object = copy(graph, triple.object, into);
        into.insert(TripleRef::new(&fresh, triple.predicate, &object));
    }
    fresh.into()
}

/// Compares the report that a run has printed, and its exit status, with an expected report. Of the
/// messages, only the expected ones are looked for.
pub fn same_report(run: &Run, expected: &Graph) -> Outcome {
    let found = parse(run.answer()?);
    let messages: Vec<_> = expected
        .triples_for_predicate(&iri(SH, "resultMessage"))
        .map(|t| t.object)
        .collect();
    let found = report(&found, report_node(&found), |message| {
        messages.contains(&message)
    });
    isomorphic("report", found, expected.clone())?;
    run.exits_as(conforms(expected, report_node(expected)))
}

pub fn triple(terms: [TermRef<'_>; 3]) -> Triple {
    let [subject, predicate, object] = terms.map(TermRef::into_owned);
    Triple::from_terms(subject, predicate, object).unwrap()
}
