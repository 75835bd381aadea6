//! DASH, for shapes that import it. What a formula can say is built here, and the rest is in `dash.ttl`.

use super::graph::{Fault, ShapesGraph, ill_formed};
use super::read::ShapeReader;
use crate::rdf::load::{Source, Syntax};
use crate::rdf::vocab::{IMPORTS, SUB_CLASS_OF, TYPE};
use crate::rdf::xsd::Pattern;
use crate::rdf::{Dictionary, Node};
use crate::schema::*;
use std::sync::Arc;

pub(super) const DASH: &str = "http://datashapes.org/dash#";

const DEFINITIONS: &str = include_str!("dash.ttl");

/// The parameters whose constraints are formulas.
const PARAMETERS: [&str; 7] = [
    "singleLine",
    "stem",
    "rootClass",
    "hasValueIn",
    "hasValueWithClass",
    "coExistsWith",
    "nonRecursive",
];

pub(super) fn dash(local: &str) -> String {
    format!("<{DASH}{local}>")
}

/// Whether an imported IRI is DASH's, in any of its spellings.
pub fn is_dash(iri: &str) -> bool {
    let rest = iri
        .strip_prefix("http://")
        .or(iri.strip_prefix("https://"))
        .unwrap_or_default();
    let rest = rest.trim_start_matches("www.").trim_end_matches(['#', '/']);
    matches!(rest, "datashapes.org/dash" | "datashapes.org/dash.ttl")
}

/// The definitions of those of DASH's terms that are among `mentioned`.
pub fn built_in_definitions(mentioned: &Dictionary) -> Source {
    let is_needed = |part: &&str| match part
        .lines()
        .next()
        .and_then(|line| line.strip_prefix("# For "))
    {
        Some(names) => names
            .split(' ')
            .any(|name| mentioned.find(&dash(name)).is_some()),
        None => true,
    };
    let all = DEFINITIONS.replace('\r', "");
    let parts: Vec<&str> = all.split("\n\n").filter(is_needed).collect();
    Source::bytes("<dash>", parts.join("\n")).syntax(Syntax::Turtle)
}

/// Whether importing DASH has the parameter with this local name evaluated.
pub(super) fn is_parameter(local: &str) -> bool {
    PARAMETERS.contains(&local)
        || DEFINITIONS.contains(&format!("sh:parameter [ sh:path dash:{local} ]"))
}

pub(super) fn is_imported(graph: &ShapesGraph<'_>) -> bool {
    let imports = graph
        .store
        .terms
        .find(IMPORTS)
        .and_then(|imports| graph.store.edges.inverse(imports));
    imports.is_some_and(|imports| {
        imports
            .keys()
            .iter()
            .any(|&node| graph.text(node).string().is_some_and(is_dash))
    })
}

/// The predicates of the graph that `dash_constraint` reads, each with its local name.
pub(super) fn parameters(graph: &ShapesGraph<'_>) -> Vec<(Node, &'static str)> {
    let used = PARAMETERS
        .into_iter()
        .filter_map(|name| Some((graph.store.terms.find(&dash(name))?, name)));
    if is_imported(graph) {
        used.collect()
    } else {
        Vec::new()
    }
}

impl ShapeReader<'_> {
    /// The constraint that one value of one of DASH's parameters states, if any.
    pub fn dash_constraint(
        &mut self,
        path: Option<PathId>,
        name: &str,
        value: Node,
    ) -> Result<Option<Constraint>, Fault> {
        let (graph, values) = (self.graph, path.unwrap_or(IDENTITY));
        let needed =
            || path.ok_or_else(|| ill_formed("only a shape with an sh:path can have this"));
        let is_on = || Ok::<_, Fault>(graph.is_true(value)? || graph.string(value)? == "1");
        let constraint = match name {
            "singleLine" | "nonRecursive" if !is_on()? => return Ok(None),
            "singleLine" => {
                let has_break = self.pattern(r"[\n\r]")?;
                let options = vec![
                    self.node_kind(NodeKind::NOT_LITERAL),
                    self.logic.not(has_break),
                ];
                let test = self.logic.or(options);
                self.logic.for_each(name, path, test)
            }
            "stem" => {
                let stem = graph
                    .text(value)
                    .string()
                    .ok_or_else(|| graph.expected("a string", value))?;
                let escaped = stem.chars().flat_map(|c| {
                    r"\|.?*+(){}[]^$"
                        .contains(c)
                        .then_some('\\')
                        .into_iter()
                        .chain([c])
                });
                let parts = vec![
                    self.node_kind(NodeKind("IRI")),
                    self.pattern(&format!("^{}", escaped.collect::<String>()))?,
                ];
                let test = self.logic.and(parts);
                self.logic.for_each(name, path, test)
            }
            "rootClass" => {
                let step = self.logic.predicate(SUB_CLASS_OF);
                let (above, root) = (
                    self.logic.add_path(Path::ZeroOrMore(step)),
                    self.one_of(&[value]),
                );
                let test = self.logic.some(above, root);
                self.logic.for_each(name, path, test)
            }
            "hasValueIn" | "hasValueWithClass" => {
                let wanted = if name == "hasValueIn" {
                    self.one_of(&graph.list(value)?)
                } else {
                    self.class(value)
                };
                let formula = self.logic.some(values, wanted);
                self.logic.constraint(name, path, formula, Reporting::Whole)
            }
            "coExistsWith" => {
                let both = [needed()?, self.path(value, 0)?];
                let present = both.map(|path| self.logic.some(path, TRUE)).to_vec();
                let absent = both
                    .map(|path| self.logic.add(Formula::AtMost(0, path, TRUE)))
                    .to_vec();
                let options = vec![self.logic.and(present), self.logic.and(absent)];
                let formula = self.logic.or(options);
                self.logic.constraint(name, path, formula, Reporting::Whole)
            }
            _ => {
                let formula =
                    self.logic
                        .add(Formula::Pair(PairTest::Disjoint, needed()?, IDENTITY));
                self.logic.constraint(name, path, formula, Reporting::Whole)
            }
        };
        let component = format!(
            "{}{}ConstraintComponent",
            name[..1].to_uppercase(),
            &name[1..]
        );
        let (component, parameter) = (
            self.logic.term(&dash(&component)),
            self.logic.term(&dash(name)),
        );
        Ok(Some(Constraint {
            component,
            parameter,
            ..constraint
        }))
    }

    /// The selector of a value of `sh:target`, if it is one of DASH's that a formula can say.
    pub fn dash_target(&mut self, target: Node) -> Result<Option<FormulaId>, Fault> {
        let graph = self.graph;
        let is_a = |class: &str| {
            graph
                .objects(target, TYPE)
                .iter()
                .any(|&node| graph.text(node).0 == dash(class))
        };
        if !self.imports_dash {
            Ok(None)
        } else if graph.text(target).0 == dash("AllSubjects") || is_a("AllSubjectsTarget") {
            let has_no_edge = self.logic.add(Formula::Closed(Vec::new()));
            Ok(Some(self.logic.not(has_no_edge)))
        } else if is_a("HasValueTarget") {
            let (&[predicate], objects @ [_]) = (
                graph.objects(target, &dash("predicate")),
                graph.objects(target, &dash("object")),
            ) else {
                return Err(ill_formed(
                    "a dash:HasValueTarget needs one dash:predicate and one dash:object",
                ));
            };
            let (path, object) = (
                self.logic.predicate(graph.iri(predicate)?.0),
                self.one_of(objects),
            );
            Ok(Some(self.logic.some(path, object)))
        } else {
            Ok(None)
        }
    }

    fn node_kind(&mut self, kind: NodeKind) -> FormulaId {
        self.logic.add(Formula::Test(Test::NodeKind(kind)))
    }

    fn pattern(&mut self, source: &str) -> Result<FormulaId, Fault> {
        let pattern = Pattern::new(source, "").map_err(ill_formed)?;
        Ok(self
            .logic
            .add(Formula::Test(Test::Pattern(Arc::new(pattern)))))
    }
}
