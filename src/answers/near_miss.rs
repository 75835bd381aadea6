//! The warning for a run that checked nothing, with the likely reason.
//!
//! Data without targets conforms, so a typing slip or a wrong namespace in a target looks like
//! success. The warning points out the classes and predicates of the data that nearly match one
//! that the targets look for.

use crate::eval::Nodes;
use crate::rdf::Node;
use crate::rdf::vocab::TYPE;
use crate::schema::{Const, Part};

/// How many near misses the warning names.
const MAX_HINTS: usize = 3;
/// How many of the targets' terms are compared with how many of the data's. The comparison is of
/// each with each, so both are bounded.
const MAX_WANTED_TERMS: usize = 1000;
const MAX_PRESENT_TERMS: usize = 10_000;
/// A shorter local name is one letter away from too many others. This is in bytes.
const MIN_LENGTH_FOR_SLIP: usize = 4;

/// Returns the warning for a run in which no target selected a node.
pub(crate) fn no_targets(nodes: &Nodes) -> String {
    let logic = nodes.logic();
    if logic.targets.is_empty() {
        return "nothing was checked: the shapes declare no targets".into();
    }
    let selectors = logic.targets.iter().map(|target| target.selector);
    let parts = logic.reachable(selectors.map(Part::Formula));
    let wanted_nodes = logic.constants_in(&parts);
    let wanted_predicates = logic.predicates_in(&parts);

    let edges = nodes.edges();
    let classes = nodes
        .find(TYPE)
        .map_or(&[][..], |rdf_type| edges.objects_of(rdf_type));
    let predicates = edges.predicates();

    let hints: String = near_misses(nodes, &wanted_nodes, classes)
        .chain(near_misses(nodes, &wanted_predicates, predicates))
        .take(MAX_HINTS)
        .map(|(wanted, near)| {
            format!("; the shapes look for <{wanted}>, and the data has <{near}>")
        })
        .collect();
    format!("nothing was checked: no target matches the data{hints}")
}

/// Yields each `wanted` IRI that is not `present`, with the first present one that is near it.
fn near_misses<'a>(
    nodes: &'a Nodes,
    wanted: &'a [Const],
    present: &'a [Node],
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let absent = wanted
        .iter()
        .filter(|&&term| !present.contains(&nodes.of(term)));
    absent.take(MAX_WANTED_TERMS).filter_map(|&term| {
        let wanted = nodes.logic().text(term).iri()?;
        let near = present
            .iter()
            .take(MAX_PRESENT_TERMS)
            .filter_map(|&node| nodes.text(node).iri())
            .find(|candidate| is_near(wanted, candidate))?;
        Some((wanted, near))
    })
}

/// Whether one IRI was probably meant to be the other. That is so for the same local name in
/// another namespace or letter case, for a slip of one letter in the local name, and for IRIs that
/// differ only in `#` and `/`, as when a prefix lacks its last character.
fn is_near(wanted: &str, present: &str) -> bool {
    let (wanted_namespace, wanted_local) = split_iri(wanted);
    let (present_namespace, present_local) = split_iri(present);
    let is_slip = || {
        wanted_namespace == present_namespace
            && wanted_local.len() >= MIN_LENGTH_FOR_SLIP
            && strsim::damerau_levenshtein(wanted_local, present_local) == 1
    };
    wanted_local.eq_ignore_ascii_case(present_local)
        || is_slip()
        || wanted.replace(['#', '/'], "") == present.replace(['#', '/'], "")
}

/// Splits an IRI into its namespace and its local name.
fn split_iri(iri: &str) -> (&str, &str) {
    let local_start = iri.rfind(['#', '/', ':']).map_or(0, |last| last + 1);
    iri.split_at(local_start)
}
