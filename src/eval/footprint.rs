//! The predicates that a part of a schema can see. A triple with any other cannot change its value.

use crate::base::lists::sorted;
use crate::schema::{Expression, ExpressionId, Formula, Logic, Part, Path};
use crate::sparql::run::Reads;

/// Something that reads the graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reader {
    Part(Part),
    Expression(ExpressionId),
}

/// What some readers can see.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    /// The texts of the predicates, ascending, or `None` if any triple can matter.
    pub predicates: Option<Vec<String>>,
    /// Whether it matters which named graphs hold a triple.
    pub has_named_graphs: bool,
    /// Whether a query asks for the time or for a random number, and so may change by itself.
    pub is_volatile: bool,
}

impl Footprint {
    /// The footprint of some readers together with some more queries.
    pub fn of<'a>(
        logic: &'a Logic,
        readers: impl IntoIterator<Item = Reader>,
        mut queries: Vec<&'a Reads>,
    ) -> Footprint {
        let mut parts = Vec::new();
        let mut expressions = Vec::new();
        for reader in readers {
            match reader {
                Reader::Part(part) => parts.push(part),
                Reader::Expression(expression) => expressions.push(expression),
            }
        }
        parts.extend(logic.parts_of_expressions(expressions.iter().copied()));
        let parts = logic.reachable(parts);

        let mut sees_all = false;
        for &part in &parts {
            expressions.extend(logic.expressions_of(part));
            match part {
                Part::Formula(formula) => match logic[formula] {
                    Formula::Closed(_) | Formula::Occurs(_) => sees_all = true,
                    Formula::Sparql(query) => queries.push(&logic.queries[query].query.reads),
                    _ => {}
                },
                // A product starts at the nodes of the graph, which any triple can add to.
                Part::Path(path) => sees_all |= matches!(logic[path], Path::Product(..)),
            }
        }
        for expression in logic.expressions_below(expressions) {
            match &logic[expression] {
                Expression::Matching(_) => sees_all = true,
                Expression::Query(query) => queries.push(&query.reads),
                _ => {}
            }
        }

        let has_named_graphs = queries.iter().any(|reads| reads.named_graphs);
        sees_all |= has_named_graphs || queries.iter().any(|it| it.predicates().is_none());
        let followed = logic.predicates_in(&parts).into_iter();
        let followed = followed.map(|predicate| logic.text(predicate).0.to_owned());
        let named = queries.iter().flat_map(|reads| reads.named_predicates());
        Footprint {
            predicates: (!sees_all).then(|| sorted(followed.chain(named.cloned()))),
            has_named_graphs,
            is_volatile: queries.iter().any(|reads| reads.is_volatile),
        }
    }

    /// Whether a triple with the predicate of this text can matter.
    pub fn has(&self, predicate: &str) -> bool {
        let is_among = |all: &Vec<String>| all.binary_search_by(|it| it.as_str().cmp(predicate));
        (self.predicates.as_ref()).is_none_or(|all| is_among(all).is_ok())
    }
}
