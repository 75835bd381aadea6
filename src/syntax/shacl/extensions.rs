//! Warnings for the vocabularies of other validators.
//!
//! To SHACL, a predicate of DASH, RDF4J or TopBraid on a shape means nothing. To its author it is
//! usually a constraint, so data that Kleene passes might fail elsewhere. Each such predicate that
//! is not evaluated therefore gets a warning, unless it is known to be a mere annotation.

use super::dash::{self, dash, without_web_scheme};
use super::graph::ShapesGraph;
use crate::rdf::Node;
use crate::rdf::vocab::TYPE;
use crate::schema::DASH;

/// How each namespace begins, without its scheme, and whose it is.
const NAMESPACES: [(&str, &str); 6] = [
    ("datashapes.org/dash#", "DASH"),
    ("rdf4j.org/", "RDF4J"),
    ("topbraid.org/", "TopBraid"),
    ("www.topbraid.org/", "TopBraid"),
    ("edg.topbraid.solutions/model/", "TopBraid"),
    ("spinrdf.org/spin#", "TopBraid"),
];

/// The local names that only guide forms, editors and generated code, with spaces between them.
const ANNOTATIONS: &str = "\
    abstract actionGroup actionIconClass apiStatus applicableToClass browseWidget cachable \
    composite constructor contextFree defaultLang defaultViewForRole dependencyPredicate \
    detailsEndpoint detailsGraph editGroupDescription editWidget editor expectedResult facet \
    generateClass generatePrefixClasses generatePrefixConstants height hidden index \
    labelTemplate localConstraint mimeTypes neverMaterialize open openable propertyRole \
    propertySuggestionGenerator readOnly resourceAction searchWidget shapeScript \
    staticConstraint suggestionConfidence suggestionGenerator suggestionGroup \
    useDeclaredDatatype viewGroupDescription viewWidget viewer width x y";

/// The advice that ends a message about DASH.
pub(super) const HOW_TO_IMPORT: &str = "add owl:imports <http://datashapes.org/dash> to the shapes";

/// A warning for each predicate of another validator that is on an active shape, and is neither
/// `evaluated` nor an annotation. One more follows if a `dash:ShapeClass` has no effect.
pub(super) fn unevaluated(
    graph: &ShapesGraph<'_>,
    evaluated: &[Node],
    imports_dash: bool,
    is_shape: impl Fn(Node) -> bool,
) -> Vec<String> {
    let edges = &graph.store.edges;
    let is_active =
        |&&node: &&Node| is_shape(node) && !graph.flag(node, "deactivated").unwrap_or(false);
    let mut warnings = Vec::new();
    for &predicate in edges.predicates() {
        if evaluated.contains(&predicate) {
            continue;
        }
        let iri = graph.text(predicate).iri().unwrap_or_default();
        let Some(owner) = owner(iri) else { continue };
        let mut shapes = edges.subjects_of(predicate).iter().filter(is_active);
        let Some(&first) = shapes.next() else {
            continue;
        };
        let name = short_and_full(graph, predicate, iri);
        let first = graph.describe(first);
        let mut warning = format!("{name} of {owner} is not evaluated, on {first}");
        let others = shapes.count();
        if others > 0 {
            warning += &format!(" and {others} more");
        }
        if !imports_dash && iri.strip_prefix(DASH).is_some_and(dash::is_parameter) {
            warning += &format!("; to have it checked, {HOW_TO_IMPORT}");
        }
        warnings.push(warning);
    }
    if !imports_dash && let Some(class) = first_shape_class(graph) {
        let class = graph.describe(class);
        warnings.push(format!(
            "{class} is a dash:ShapeClass, which targets its instances only if you {HOW_TO_IMPORT}"
        ));
    }
    warnings
}

/// A predicate by its prefixed name, if it has one, and by its IRI.
fn short_and_full(graph: &ShapesGraph<'_>, predicate: Node, iri: &str) -> String {
    let short = graph.short(predicate);
    if short.starts_with('<') {
        short
    } else {
        format!("{short} (<{iri}>)")
    }
}

/// Some node whose type is `dash:ShapeClass`.
fn first_shape_class(graph: &ShapesGraph<'_>) -> Option<Node> {
    let shape_class = graph.store.terms.find(&dash("ShapeClass"))?;
    graph.referrers(TYPE, shape_class).first().copied()
}

/// Whose vocabulary a predicate is in, unless it is an annotation.
fn owner(iri: &str) -> Option<&'static str> {
    let rest = without_web_scheme(iri)?;
    let (_, owner) = NAMESPACES
        .iter()
        .find(|(start, _)| rest.starts_with(start))?;
    let local = rest.rsplit(['#', '/']).next()?;
    let is_annotation = ANNOTATIONS.split(' ').any(|name| name == local);
    (!is_annotation).then_some(owner)
}
