//! The terms of SHACL's namespace, and what Kleene does with each.

use super::graph::ShapesGraph;
use crate::rdf::Node;
use crate::rdf::vocab::{TYPE, sh};

/// Parameters that make their subject a shape, in the order in which constraints are checked.
pub(super) const PARAMETERS: &str = "minCount maxCount class datatype nodeKind minExclusive minInclusive maxExclusive \
    maxInclusive minLength maxLength pattern languageIn in closed not and or xone node property hasValue uniqueLang \
    equals disjoint lessThan lessThanOrEquals qualifiedMinCount qualifiedMaxCount sparql";

pub(super) const TARGETS: &str = "targetNode targetClass targetSubjectsOf targetObjectsOf target";

/// From SHACL 1.2, SHACL-JS and the Advanced Features. Skipping one could change the answer.
pub(super) const UNSUPPORTED: &str = "js expression singleLine rootClass memberShape minListLength maxListLength \
    uniqueMembers someValue subsetOf uniqueValuesFor reifierShape reificationRequired nodeByExpression targetWhere \
    values shape";

const OTHER_PROPERTIES: &str = "path inversePath alternativePath zeroOrMorePath oneOrMorePath zeroOrOnePath flags \
    ignoredProperties qualifiedValueShape qualifiedValueShapesDisjoint deactivated severity message name description \
    order group defaultValue select ask construct update prefixes declare prefix namespace parameter optional \
    labelTemplate validator nodeValidator propertyValidator shapesGraph suggestedShapesGraph conforms result \
    focusNode resultPath resultMessage resultSeverity value detail sourceShape sourceConstraint \
    sourceConstraintComponent shapesGraphWellFormed rule condition subject predicate object returnType \
    annotationProperty annotationValue annotationVarName resultAnnotation filterShape nodes intersection union \
    jsFunctionName jsLibrary jsLibraryURL codeIdentifier intent agentInstruction unit entailment";

const PROPERTIES: [&str; 4] = [PARAMETERS, TARGETS, UNSUPPORTED, OTHER_PROPERTIES];

const CLASSES: &str = "Shape NodeShape PropertyShape PropertyGroup Parameter Parameterizable ConstraintComponent \
    Validator SPARQLConstraint SPARQLAskValidator SPARQLSelectValidator SPARQLExecutable SPARQLAskExecutable \
    SPARQLSelectExecutable SPARQLConstructExecutable SPARQLUpdateExecutable SPARQLTarget SPARQLTargetType SPARQLFunction \
    SPARQLRule TripleRule Rule Function Target TargetType PrefixDeclaration ValidationReport ValidationResult \
    AbstractResult ResultAnnotation Severity NodeKind ShapeClass ShapesGraph DataGraph JSConstraint JSExecutable \
    JSFunction JSLibrary JSRule JSTarget JSTargetType JSValidator";

const SEVERITIES: &str = "Violation Warning Info Debug Trace";

/// A warning for each `sh:` property, class or severity that SHACL does not have.
pub(super) fn misspellings(graph: &ShapesGraph<'_>) -> Vec<String> {
    let edges = &graph.store.edges;
    let values_of = |predicate: &str| {
        graph
            .store
            .terms
            .find(predicate)
            .and_then(|p| edges.inverse(p))
            .map_or(&[][..], |pairs| pairs.keys())
    };
    let check = |terms: &[u32], lists: &[&str], effect: &str| {
        let unknown = terms
            .iter()
            .filter_map(|&term| unknown(graph.local(term)?, lists));
        unknown
            .map(|(name, hint)| format!("sh:{name} is not a SHACL term, and {effect}{hint}"))
            .collect::<Vec<_>>()
    };
    let properties = check(&edges.predicates(), &PROPERTIES, "is ignored");
    let secure = edges
        .predicates()
        .into_iter()
        .any(|p| graph.text(p).0.starts_with("<https://www.w3.org/ns/shacl#"));
    let secure = secure.then(|| {
        "terms in https://www.w3.org/ns/shacl# are ignored; SHACL's namespace begins with http:"
            .into()
    });
    let values = [
        check(values_of(TYPE), &[CLASSES], "is ignored"),
        check(
            values_of(&sh("severity")),
            &[SEVERITIES],
            "counts as a violation",
        ),
    ];
    properties
        .into_iter()
        .chain(values.concat())
        .chain(secure)
        .chain(graph.store.slips())
        .collect()
}

/// Says which of a node's properties SHACL does not have, to end an error that this may have caused.
pub(super) fn misspelt_on(graph: &ShapesGraph<'_>, node: Node) -> String {
    let first = graph
        .store
        .edges
        .outgoing(node)
        .find_map(|(predicate, _)| unknown(graph.local(predicate)?, &PROPERTIES));
    first
        .map(|(name, hint)| format!(", and sh:{name} is not a SHACL term{hint}"))
        .unwrap_or_default()
}

/// A name that is in none of the lists, with a question about the nearest that is.
fn unknown<'a>(name: &'a str, lists: &[&str]) -> Option<(&'a str, String)> {
    let known = || lists.iter().flat_map(|list| list.split(' '));
    if known().any(|known| known == name) {
        return None;
    }
    let distance =
        |known: &&str| strsim::damerau_levenshtein(&name.to_lowercase(), &known.to_lowercase());
    let likely = known()
        .min_by_key(distance)
        .filter(|known| distance(known) <= 1 + name.len() / 4);
    Some((
        name,
        likely
            .map(|known| format!("; did you mean sh:{known}?"))
            .unwrap_or_default(),
    ))
}
