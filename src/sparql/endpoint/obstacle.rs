//! Finds what in some shapes no store can be given to decide.

use super::probe::unprobed;
use crate::base::error::{Error, ErrorKind};
use crate::schema::{Formula, FormulaId, Logic, Part, Role};
use crate::sparql::compile::algebra::{filter, variable};
use crate::sparql::compile::{Bias, Focus, Translator};
use spargebra::algebra::GraphPattern;

/// What keeps a store from deciding some shapes, in words that follow "the store cannot decide".
pub(super) type Obstacle = String;

/// The first thing that these formulas reach and that a store cannot decide.
pub(super) fn obstacle_in(logic: &Logic, formulas: &[FormulaId]) -> Option<Obstacle> {
    let parts = logic.reachable(formulas.iter().copied().map(Part::Formula));
    let in_part = |&part: &Part| match part {
        Part::Path(path) if logic.of_path(path).extended => {
            Some("paths that SHACL does not have".into())
        }
        Part::Path(_) => None,
        Part::Formula(formula) => match logic[formula] {
            Formula::Sparql(index) if logic.queries[index].role == Role::Target => {
                Some("SPARQL targets".into())
            }
            Formula::Sparql(_) => obstacle_in_query(logic, formula),
            Formula::Occurs(_) => Some("whether a node occurs".into()),
            _ => None,
        },
    };
    if let Some(obstacle) = parts.iter().find_map(in_part) {
        return Some(obstacle);
    }
    let constants = logic.constants_in(&parts);
    let has_blank = constants.iter().any(|&term| logic.text(term).is_blank());
    has_blank.then(|| "shapes that mention a blank node".into())
}

/// What keeps a SPARQL constraint from being sent: a part that cannot be translated, or one that no
/// probe could show a store to get right.
fn obstacle_in_query(logic: &Logic, constraint: FormulaId) -> Option<Obstacle> {
    let translator = Translator::new(logic);
    // The condition has all the constructs of the joined form, and some more.
    let focus = Focus::anywhere(&variable("node"));
    let footprint = translator.footprint(&[constraint]);
    let condition = footprint.and_then(|_| translator.fails(constraint, &focus, Bias::Possibly));
    let part = match condition {
        Ok(condition) => unprobed(&filter(GraphPattern::default(), condition))?,
        Err(error) if error.kind() == ErrorKind::Unsupported => error.message().to_owned(),
        Err(error) => return Some(too_large(error)),
    };
    Some(format!("SPARQL constraints with {part}"))
}

/// A limit on the size of a query, as an obstacle.
pub(super) fn too_large(error: Error) -> Obstacle {
    format!("shapes for which {error}")
}
