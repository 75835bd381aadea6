//! The warning for a run that checked nothing, with the likely reason.

use crate::eval::Nodes;
use crate::rdf::vocab::TYPE;
use crate::schema::Part;

const MOST_HINTS: usize = 3;

pub(super) fn no_targets(nodes: &Nodes) -> String {
    let (logic, edges) = (nodes.logic(), nodes.edges());
    if logic.targets.is_empty() {
        return "nothing was checked: the shapes declare no targets".into();
    }
    let parts = logic.reachable(
        logic
            .targets
            .iter()
            .map(|target| Part::Formula(target.selector)),
    );
    let classes = nodes
        .find(TYPE)
        .and_then(|p| edges.inverse(p))
        .map_or(Vec::new(), |types| types.keys().to_vec());
    let searches = [
        (logic.constants_in(&parts), classes),
        (logic.predicates_in(&parts), edges.predicates()),
    ];
    let hints = searches.iter().flat_map(|(wanted, present)| {
        let absent = wanted
            .iter()
            .filter(|&&term| !present.contains(&nodes.of(term)))
            .take(1000);
        absent.filter_map(|&term| {
            let wanted = logic.text(term).iri()?;
            let near = present
                .iter()
                .take(10_000)
                .filter_map(|&node| nodes.text(node).iri())
                .find(|near| is_near(wanted, near))?;
            Some(format!(
                "; the shapes look for <{wanted}>, and the data has <{near}>"
            ))
        })
    });
    format!(
        "nothing was checked: no target matches the data{}",
        hints.take(MOST_HINTS).collect::<String>()
    )
}

/// The same local name in another namespace or letter case, or a slip of one letter in it.
fn is_near(wanted: &str, present: &str) -> bool {
    let split = |iri: &str| iri.rfind(['#', '/', ':']).map_or(0, |end| end + 1);
    let ((space, local), (other_space, other)) = (
        wanted.split_at(split(wanted)),
        present.split_at(split(present)),
    );
    local.eq_ignore_ascii_case(other)
        || (space == other_space
            && local.len() > 3
            && strsim::damerau_levenshtein(local, other) == 1)
        || wanted.replace(['#', '/'], "") == present.replace(['#', '/'], "")
}
