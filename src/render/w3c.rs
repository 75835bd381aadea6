//! Turns a report into the validation report graph of SHACL, section 3.6.
//!
//! SHACL has no words for what recursion adds, so two properties of our own say it.
//! `urn:kleene:hasModel` appears only if there is no model, and `urn:kleene:status` only on a
//! result that is not plainly false. A report on a schema without recursion has neither.

use crate::answers::{Report, ValidationResult};
use crate::engine::Status;
use crate::rdf::vocab::{TYPE, sh, string, typed};
use crate::rdf::{Builder, Graph};
use crate::schema::Logic;
use crate::syntax::shacl::GraphWriter;

const HAS_MODEL: &str = "<urn:kleene:hasModel>";
const STATUS: &str = "<urn:kleene:status>";

impl Report {
    /// The validation report graph of SHACL, section 3.6.
    pub fn to_graph(&self) -> Graph {
        let mut graph = GraphWriter::new(Builder {
            prefixes: self.nodes.prefixes.clone(),
            ..Builder::default()
        });
        let root = graph.blank();
        graph.out.add([&root, TYPE, &sh("ValidationReport")]);
        graph.add(&root, "conforms", &typed(self.conforms(), "boolean"));
        if !self.has_model() {
            graph.out.add([&root, HAS_MODEL, &typed(false, "boolean")]);
        }
        for result in self.results() {
            let node = add_result(&mut graph, self.nodes.logic(), result);
            graph.add(&root, "result", &node);
        }
        graph.out.finish()
    }
}

/// Adds a result to the graph (SHACL, section 3.6.2), and returns the blank node that stands for
/// it. Its root cause becomes its `sh:detail`.
fn add_result(graph: &mut GraphWriter, logic: &Logic, result: ValidationResult<'_>) -> String {
    let node = graph.blank();
    graph.out.add([&node, TYPE, &sh("ValidationResult")]);
    let path = match result.own_predicate() {
        Some(predicate) => Some(predicate.into_owned()),
        None => result.path_id().and_then(|path| graph.path(logic, path)),
    };
    graph.add(&node, "focusNode", result.focus_text().0);
    if let Some(path) = path {
        graph.add(&node, "resultPath", &path);
    }
    if let Some(value) = result.value_text() {
        graph.add(&node, "value", &value);
    }
    graph.add(&node, "sourceShape", result.shape_text().0);
    if let Some(source) = result.source_constraint() {
        graph.add(&node, "sourceConstraint", source.0);
    }
    let component = result.component_text();
    graph.add(&node, "sourceConstraintComponent", component.0);
    graph.add(&node, "resultSeverity", result.severity_text().0);

    let mut messages = result.stated_messages();
    if messages.is_empty() {
        messages.push(string(&result.sentence()));
    }
    for message in &messages {
        graph.add(&node, "resultMessage", message);
    }
    if result.status() != Status::False {
        let status = string(result.status().name());
        graph.out.add([&node, STATUS, &status]);
    }
    if let Some(cause) = result.root_cause() {
        let detail = add_result(graph, logic, cause);
        graph.add(&node, "detail", &detail);
    }
    node
}
