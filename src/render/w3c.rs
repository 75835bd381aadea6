//! The validation report graph (SHACL, section 3.6).

use crate::answers::{Report, ValidationResult};
use crate::engine::Status;
use crate::rdf::Builder;
use crate::rdf::Graph;
use crate::rdf::vocab::{TYPE, sh, typed};
use crate::schema::Logic;
use crate::syntax::shacl::GraphWriter;

impl Report {
    /// The validation report graph of SHACL, section 3.6.
    pub fn to_graph(&self) -> Graph {
        graph(self)
    }
}

fn graph(report: &Report) -> Graph {
    let mut graph = GraphWriter::new(Builder {
        prefixes: report.nodes.prefixes.clone(),
        ..Builder::default()
    });
    let root = graph.blank();
    graph.out.add([&root, TYPE, &sh("ValidationReport")]);
    graph.add(&root, "conforms", &typed(report.conforms(), "boolean"));
    if !report.has_model() {
        graph
            .out
            .add([&root, "<urn:kleene:hasModel>", &typed(false, "boolean")]);
    }
    for result in report.results() {
        let node = describe(&mut graph, report.nodes.logic(), result);
        graph.add(&root, "result", &node);
    }
    graph.out.finish()
}

fn describe(graph: &mut GraphWriter, logic: &Logic, result: ValidationResult<'_>) -> String {
    let node = graph.blank();
    graph.out.add([&node, TYPE, &sh("ValidationResult")]);
    let path = result
        .own_predicate()
        .map(String::from)
        .or_else(|| graph.path(logic, result.path_id()?));
    let value = result.value_text();
    let properties = [
        ("focusNode", Some(result.focus_text().0)),
        ("resultPath", path.as_deref()),
        ("value", value.as_deref()),
        ("sourceShape", Some(result.shape_text().0)),
        (
            "sourceConstraint",
            result.source_constraint().map(|source| source.0),
        ),
        ("sourceConstraintComponent", Some(result.component_text().0)),
        ("resultSeverity", Some(result.severity_text().0)),
    ];
    for (property, object) in properties {
        object
            .into_iter()
            .for_each(|object| graph.add(&node, property, object));
    }
    let mut messages = result.stated_messages();
    if messages.is_empty() {
        messages.push(format!("\"{}\"", result.sentence()));
    }
    messages
        .iter()
        .for_each(|message| graph.add(&node, "resultMessage", message));
    if result.status() != Status::False {
        graph.out.add([
            &node,
            "<urn:kleene:status>",
            &format!("\"{}\"", result.status().name()),
        ]);
    }
    if let Some(cause) = result.root_cause() {
        let detail = describe(graph, logic, cause);
        graph.add(&node, "detail", &detail);
    }
    node
}
