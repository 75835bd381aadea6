//! The DASH Data Shapes Vocabulary, for shapes that import it.
//!
//! The import is never fetched. Those of DASH's constraints that a formula can say are rows of the
//! table of components, and two of its targets are built here. The rest that Kleene supports is
//! defined in SHACL-SPARQL in `dash.ttl`, which joins the shapes graph in place of the import.

use super::graph::{Fault, ShapesGraph, ill_formed};
use super::reader::ShapeReader;
use crate::rdf::load::{Source, Syntax};
use crate::rdf::vocab::{IMPORTS, TYPE};
use crate::rdf::{Dictionary, Node};
use crate::schema::{Component, DASH, Formula, FormulaId};

const DEFINITIONS: &str = include_str!("dash.ttl");

/// The text of the term with this local name in DASH's namespace.
pub(super) fn dash(local: &str) -> String {
    format!("<{DASH}{local}>")
}

/// Whether an imported IRI is DASH's, in any of its spellings.
pub fn is_dash(iri: &str) -> bool {
    let Some(rest) = without_web_scheme(iri) else {
        return false;
    };
    let rest = rest.trim_start_matches("www.").trim_end_matches(['#', '/']);
    matches!(rest, "datashapes.org/dash" | "datashapes.org/dash.ttl")
}

/// What follows `http://` or `https://`, if the IRI begins with one of them.
pub(super) fn without_web_scheme(iri: &str) -> Option<&str> {
    iri.strip_prefix("http://").or(iri.strip_prefix("https://"))
}

/// The parts of `dash.ttl` that shapes with these terms need.
///
/// Empty lines divide that file into parts. One that begins with `# For` and some local names is
/// needed only if one of those is mentioned.
pub fn built_in_definitions(mentioned: &Dictionary) -> Source {
    let is_mentioned = |local: &str| mentioned.find(&dash(local)).is_some();
    let is_needed = |part: &&str| {
        let first_line = part.lines().next().unwrap_or_default();
        let names = first_line.strip_prefix("# For ");
        names.is_none_or(|names| names.split(' ').any(is_mentioned))
    };
    // A checkout may have given the file Windows line ends.
    let all = DEFINITIONS.replace('\r', "");
    let parts: Vec<&str> = all.split("\n\n").filter(is_needed).collect();
    Source::bytes("<dash>", parts.join("\n")).syntax(Syntax::Turtle)
}

/// Whether the parameter with this local name is evaluated once DASH is imported.
pub(super) fn is_parameter(local: &str) -> bool {
    Component::of_dash().any(|row| row.parameter.local() == local)
        || DEFINITIONS.contains(&format!("sh:parameter [ sh:path dash:{local} ]"))
}

/// Whether any `owl:imports` of the graph names DASH.
pub(super) fn is_imported(graph: &ShapesGraph<'_>) -> bool {
    let imported = graph.objects_of(IMPORTS);
    imported
        .iter()
        .any(|&node| graph.text(node).string().is_some_and(is_dash))
}

/// DASH's rows of the table whose parameters the graph mentions, each with that predicate. There
/// are none unless the graph imports DASH.
pub(super) fn rows_in_use(graph: &ShapesGraph<'_>) -> Vec<(Node, &'static Component)> {
    if !is_imported(graph) {
        return Vec::new();
    }
    Component::of_dash()
        .filter_map(|row| Some((graph.store.terms.find(&row.parameter.text())?, row)))
        .collect()
}

impl ShapeReader<'_> {
    /// The selector for a value of `sh:target`, if it is one of DASH's that a formula can say.
    pub fn dash_target(&mut self, target: Node) -> Result<Option<FormulaId>, Fault> {
        if !self.imports_dash {
            return Ok(None);
        }
        let graph = self.graph;
        let is = |node: Node, local: &str| graph.text(node).0 == dash(local);
        let has_type = |local: &str| {
            let types = graph.objects(target, TYPE);
            types.iter().any(|&class| is(class, local))
        };
        if is(target, "AllSubjects") || has_type("AllSubjectsTarget") {
            // A node is closed under no predicates exactly if it is the subject of nothing.
            let has_no_edge = self.logic.add(Formula::Closed(Vec::new()));
            return Ok(Some(self.logic.not(has_no_edge)));
        }
        if has_type("HasValueTarget") {
            return self.has_value_target(target).map(Some);
        }
        Ok(None)
    }

    /// The selector for the subjects of the triples with a given predicate and object.
    fn has_value_target(&mut self, target: Node) -> Result<FormulaId, Fault> {
        let predicates = self.graph.objects(target, &dash("predicate"));
        let objects = self.graph.objects(target, &dash("object"));
        let (&[predicate], &[object]) = (predicates, objects) else {
            return Err(ill_formed(
                "a dash:HasValueTarget needs one dash:predicate and one dash:object",
            ));
        };
        let path = self.logic.predicate(self.graph.iri(predicate)?.0);
        let is_object = self.one_of(&[object]);
        Ok(self.logic.some(path, is_object))
    }
}
