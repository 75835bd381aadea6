//! The terms of SHACL's namespace, and warnings for those that a shapes graph makes up.
//!
//! SHACL ignores a property that it does not know, so a misspelt parameter would let all data pass
//! in silence. The parameters of constraints come from the table of components, and the other terms
//! are listed here by their local names. The long lists are strings, with a space between names.

use super::graph::ShapesGraph;
use crate::rdf::Node;
use crate::rdf::vocab::{TYPE, sh};
use crate::schema::Component;

/// The properties that declare targets.
pub(super) const TARGETS: [&str; 6] = [
    "targetNode",
    "targetClass",
    "targetSubjectsOf",
    "targetObjectsOf",
    "target",
    "targetWhere",
];

const PATH_PROPERTIES: &str =
    "path inversePath alternativePath zeroOrMorePath oneOrMorePath zeroOrOnePath";

/// The remaining properties, whether Kleene reads them or not.
const OTHER_PROPERTIES: &str = "\
    deactivated severity message name description order group defaultValue select ask construct \
    update prefixes declare prefix namespace parameter optional labelTemplate validator \
    nodeValidator propertyValidator shapesGraph suggestedShapesGraph conforms result focusNode \
    resultPath resultMessage resultSeverity value detail sourceShape sourceConstraint \
    sourceConstraintComponent shapesGraphWellFormed rule condition subject predicate object \
    returnType annotationProperty annotationValue annotationVarName resultAnnotation filterShape \
    nodes intersection union jsFunctionName jsLibrary jsLibraryURL codeIdentifier intent \
    agentInstruction unit entailment js values shape layer runOnce expectedPredicate tempTriple \
    sourceRule sparqlExpr bodyExpression conformanceDisallows conformsToShapesGraph usedDataGraph \
    usedShapesGraph usedConfiguration exists if then else distinct count min max sum minus limit \
    offset orderBy desc";

const CLASSES: &str = "\
    Shape NodeShape PropertyShape PropertyGroup Parameter Parameterizable ConstraintComponent \
    Validator SPARQLConstraint SPARQLAskValidator SPARQLSelectValidator SPARQLExecutable \
    SPARQLAskExecutable SPARQLSelectExecutable SPARQLConstructExecutable SPARQLUpdateExecutable \
    SPARQLTarget SPARQLTargetType SPARQLFunction SPARQLRule TripleRule Rule Function Target \
    TargetType PrefixDeclaration ValidationReport ValidationResult AbstractResult \
    ResultAnnotation Severity NodeKind ShapeClass ShapesGraph DataGraph JSConstraint \
    JSExecutable JSFunction JSLibrary JSRule JSTarget JSTargetType JSValidator RulesGraph \
    ListParameterExpressionFunction ProcessorConfiguration SelectExpression SPARQLExprExpression";

const SEVERITIES: &str = "Violation Warning Info Debug Trace";

/// How SHACL's namespace is often miswritten.
const HTTPS_NAMESPACE: &str = "<https://www.w3.org/ns/shacl#";

/// The parameters that state a constraint, and so make their subject a shape.
pub(super) fn parameters() -> impl Iterator<Item = &'static str> {
    Component::of_shacl().map(|row| row.parameter.local())
}

/// All properties. Of two that are equally near to a misspelling, the earlier is suggested.
fn properties() -> Vec<&'static str> {
    let companions = Component::of_shacl().flat_map(|row| row.takes.companions());
    parameters()
        .chain(TARGETS)
        .chain(PATH_PROPERTIES.split(' '))
        .chain(companions)
        .chain(OTHER_PROPERTIES.split(' '))
        .collect()
}

/// A warning for each `sh:` property, class or severity that SHACL does not have, followed by those
/// for miswritten namespaces.
pub(super) fn misspellings(graph: &ShapesGraph<'_>) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut check = |terms: &[Node], known: &[&str], effect: &str| {
        for name in terms.iter().filter_map(|&term| graph.local(term)) {
            if !known.contains(&name) {
                let hint = suggestion(name, known);
                warnings.push(format!("sh:{name} is not a SHACL term, and {effect}{hint}"));
            }
        }
    };
    let predicates = graph.store.edges.predicates();
    let classes: Vec<&str> = CLASSES.split(' ').collect();
    let severities: Vec<&str> = SEVERITIES.split(' ').collect();
    check(predicates, &properties(), "is ignored");
    check(graph.objects_of(TYPE), &classes, "is ignored");
    let stated_severities = graph.objects_of(&sh("severity"));
    check(stated_severities, &severities, "counts as a violation");

    let has_https = |&predicate: &Node| graph.text(predicate).0.starts_with(HTTPS_NAMESPACE);
    if predicates.iter().any(has_https) {
        warnings.push(
            "terms in https://www.w3.org/ns/shacl# are ignored; SHACL's namespace begins with http:"
                .into(),
        );
    }
    warnings.extend(graph.store.slips());
    warnings
}

/// A clause that names the first `sh:` property of a node that SHACL does not have. It is meant to
/// end an error that the misspelling may have caused, and is empty if there is none.
pub(super) fn misspelt_on(graph: &ShapesGraph<'_>, node: Node) -> String {
    let known = properties();
    let edges = graph.store.edges.outgoing(node);
    let mut names = edges.filter_map(|(predicate, _)| graph.local(predicate));
    match names.find(|name| !known.contains(name)) {
        Some(name) => {
            let hint = suggestion(name, &known);
            format!(", and sh:{name} is not a SHACL term{hint}")
        }
        None => String::new(),
    }
}

/// A question about the known name that is nearest to `name`, or nothing if none is near. Near is
/// within one edit, and one more for every four bytes of the name, whatever the case.
fn suggestion(name: &str, known: &[&str]) -> String {
    let lowercase = name.to_lowercase();
    let distance = |known: &str| strsim::damerau_levenshtein(&lowercase, &known.to_lowercase());
    match known.iter().min_by_key(|known| distance(known)) {
        Some(nearest) if distance(nearest) <= 1 + name.len() / 4 => {
            format!("; did you mean sh:{nearest}?")
        }
        _ => String::new(),
    }
}
