//! Turns a report into the validation report graph of SHACL, section 3.6.
//!
//! SHACL has no words for what recursion adds, so two properties of our own say it.
//! `urn:kleene:hasModel` appears only if there is no model, and `urn:kleene:status` only on a
//! result that is not plainly false. A report on a schema without recursion has neither.

use crate::answers::{Report, ValidationResult};
use crate::base::lists::sorted;
use crate::engine::Status;
use crate::rdf::vocab::{TYPE, sh, string, typed};
use crate::rdf::{Builder, Graph, spell};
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
        for severity in self.stated_disallowed() {
            graph.add(&root, "conformanceDisallows", &severity);
        }
        for result in self.results() {
            let node = add_result(&mut graph, self.nodes.logic(), result);
            graph.add(&root, "result", &node);
        }
        graph.out.finish()
    }

    /// The severities that break conformance, where SHACL 1.2 wants them stated: if they are not
    /// its default three (Core, section 6.7.1.2). A severity that SHACL does not define always
    /// counts.
    fn stated_disallowed(&self) -> Vec<String> {
        if !self.nodes.logic().follows_shacl_12() {
            return Vec::new();
        }
        let standard = ["Violation", "Warning", "Info", "Debug", "Trace"].map(sh);
        let used = sorted(self.results().map(|result| result.severity_text().0));
        let own = used
            .into_iter()
            .filter(|&severity| !standard.iter().any(|it| it == severity));
        let mut disallowed: Vec<String> = own.map(str::to_owned).collect();
        if disallowed.is_empty() && !self.allows_info {
            return disallowed;
        }
        let allowed = usize::from(self.allows_warnings) + usize::from(self.allows_info);
        disallowed.extend_from_slice(&standard[..3 - allowed]);
        disallowed
    }
}

/// Adds a result to the graph (SHACL, section 3.6.2), and returns the blank node that stands for
/// it. The results for the members of a list become its `sh:detail`, or else its root cause does.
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
    for (property, value) in result.annotations() {
        graph.out.add([&node, &spell(property), &spell(&value)]);
    }
    if result.status() != Status::False {
        let status = string(result.status().name());
        graph.out.add([&node, STATUS, &status]);
    }
    let members = result.finding.members();
    let cause = result.root_cause().filter(|_| members.is_empty());
    for detail in members.iter().map(|it| result.report.view(it)).chain(cause) {
        let detail = add_result(graph, logic, detail);
        graph.add(&node, "detail", &detail);
    }
    node
}
