//! The vocabularies of other validators. A constraint in one of them that is not evaluated must not be silent.

use super::dash::{DASH, dash};
use super::graph::ShapesGraph;
use crate::rdf::Node;
use crate::rdf::vocab::TYPE;

/// Where each namespace begins, without its scheme, and whose it is.
const NAMESPACES: [(&str, &str); 6] = [
    ("datashapes.org/dash#", "DASH"),
    ("rdf4j.org/", "RDF4J"),
    ("topbraid.org/", "TopBraid"),
    ("www.topbraid.org/", "TopBraid"),
    ("edg.topbraid.solutions/model/", "TopBraid"),
    ("spinrdf.org/spin#", "TopBraid"),
];

/// The local names that only guide forms, editors and generated code.
const ANNOTATIONS: &str = "abstract actionGroup actionIconClass apiStatus applicableToClass browseWidget cachable \
    composite constructor contextFree defaultLang defaultViewForRole dependencyPredicate detailsEndpoint detailsGraph \
    editGroupDescription editWidget editor expectedResult facet generateClass generatePrefixClasses \
    generatePrefixConstants height hidden index labelTemplate localConstraint mimeTypes neverMaterialize open openable \
    propertyRole propertySuggestionGenerator readOnly resourceAction searchWidget shapeScript staticConstraint \
    suggestionConfidence suggestionGenerator suggestionGroup useDeclaredDatatype viewGroupDescription viewWidget \
    viewer width x y";

pub(super) const HOW_TO_IMPORT: &str = "add owl:imports <http://datashapes.org/dash> to the shapes";

/// A warning for each such predicate that is on a shape, and is neither `evaluated` nor an annotation.
pub(super) fn unevaluated(
    graph: &ShapesGraph<'_>,
    evaluated: &[Node],
    imports_dash: bool,
    is_shape: impl Fn(Node) -> bool,
) -> Vec<String> {
    let (edges, mut warnings) = (&graph.store.edges, Vec::new());
    for predicate in edges
        .predicates()
        .into_iter()
        .filter(|predicate| !evaluated.contains(predicate))
    {
        let iri = graph.text(predicate).iri().unwrap_or_default();
        let Some(owner) = owner(iri) else { continue };
        let is_active = |shape: &&Node| {
            is_shape(**shape) && !graph.flag(**shape, "deactivated").unwrap_or(false)
        };
        let mut shapes = edges.subjects_of(predicate).iter().filter(is_active);
        let Some(&first) = shapes.next() else {
            continue;
        };
        let others = match shapes.count() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let name = match graph.short(predicate) {
            full if full.starts_with('<') => full,
            short => format!("{short} (<{iri}>)"),
        };
        let is_built_in = !imports_dash
            && iri
                .strip_prefix(DASH)
                .is_some_and(super::dash::is_parameter);
        let advice = if is_built_in {
            format!("; to have it checked, {HOW_TO_IMPORT}")
        } else {
            String::new()
        };
        warnings.push(format!(
            "{name} of {owner} is not evaluated, on {}{others}{advice}",
            graph.describe(first)
        ));
    }
    let classes = graph
        .store
        .terms
        .find(TYPE)
        .zip(graph.store.terms.find(&dash("ShapeClass")));
    if let Some(&class) = classes
        .filter(|_| !imports_dash)
        .and_then(|(p, o)| edges.subjects(p, o).first())
    {
        let class = graph.describe(class);
        warnings.push(format!(
            "{class} is a dash:ShapeClass, which targets its instances only if you {HOW_TO_IMPORT}"
        ));
    }
    warnings
}

/// Whose vocabulary a predicate is in, unless it is an annotation.
fn owner(iri: &str) -> Option<&'static str> {
    let rest = iri
        .strip_prefix("http://")
        .or(iri.strip_prefix("https://"))?;
    let (_, owner) = NAMESPACES
        .iter()
        .find(|(start, _)| rest.starts_with(start))?;
    let local = rest.rsplit(['#', '/']).next()?;
    ANNOTATIONS
        .split(' ')
        .all(|annotation| annotation != local)
        .then_some(owner)
}
