//! The predicates, constants and tests that some claims can see.
//!
//! A search needs no others. Any further constant acts as a fresh term does, and all further
//! predicates act alike, so one of them stands for the rest.

use super::claim::Claim;
use super::merged::{Merged, Symbol};
use super::relevance::Relevant;
use crate::base::lists::{reached, sorted};
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE};
use crate::schema::{Const, Formula, Logic, NodeKind, Part, Path, Test};
use indexmap::IndexSet;

/// What some claims can see.
pub struct Scope {
    /// Ascending.
    pub predicates: Vec<Const>,
    /// The constants that a graph can have, ascending.
    pub constants: Vec<Const>,
    /// The blank nodes of the schemas, with ⋆. No graph has these.
    pub outsiders: Vec<Const>,
    pub tests: IndexSet<Test>,
    /// What the first condition is that the search cannot look into, if there is one.
    pub opaque: Option<&'static str>,
    /// Whether the claims speak of a focus node.
    pub has_focus: bool,
}

impl Scope {
    /// The places in [`Scope::tests`] of the three tests that every scope has.
    pub const LITERAL: usize = 0;
    pub const BLANK: usize = 1;
    pub const TRIPLE_TERM: usize = 2;

    pub fn new(merged: &Merged, claims: &[Claim]) -> Scope {
        let logic = &merged.logic;
        let Relevant { parts, predicates } = Relevant::new(merged, claims);
        let kinds = [NodeKind::Literal, NodeKind::BlankNode, NodeKind::TripleTerm];
        let mut scope = Scope {
            predicates,
            constants: logic.constants_in(&parts),
            outsiders: Vec::new(),
            tests: kinds.map(Test::NodeKind).into(),
            opaque: None,
            has_focus: false,
        };
        if hierarchy_is_idle(logic, &parts) {
            let is_kept = |&predicate: &Const| logic.text(predicate).0 != SUB_CLASS_OF;
            scope.predicates.retain(is_kept);
        }
        for part in parts {
            if let Part::Formula(formula) = part {
                scope.note(merged, &logic[formula]);
            }
        }
        scope.predicates = sorted(scope.predicates);
        let terms = sorted(scope.constants.into_iter().chain([merged.star]));
        let is_blank = |&term: &Const| logic.text(term).is_blank();
        (scope.outsiders, scope.constants) = terms.into_iter().partition(is_blank);
        scope
    }

    fn note(&mut self, merged: &Merged, formula: &Formula) {
        match formula {
            Formula::Closed(listed) | Formula::Occurs(listed) => self.predicates.extend(listed),
            Formula::Test(test) => drop(self.tests.insert(test.clone())),
            Formula::Shape(shape) => match merged.symbol(*shape) {
                Symbol::Opaque {
                    what,
                    predicates,
                    constants,
                } => {
                    self.constants.extend(constants);
                    self.opaque.get_or_insert(what);
                    self.predicates.extend(predicates);
                }
                Symbol::Focus => self.has_focus = true,
                Symbol::Name { .. } => {}
            },
            _ => {}
        }
    }
}

/// Whether `rdf:type` and `rdfs:subClassOf` are followed only by tests for a class.
///
/// A graph then needs no hierarchy: stating every type directly gives the same answers with no
/// more nodes. That spares the search a transitive closure, which is cubic in the nodes.
fn hierarchy_is_idle(logic: &Logic, parts: &[Part]) -> bool {
    let other_paths = parts.iter().flat_map(|&part| match part {
        Part::Formula(formula) if logic.as_class(formula).is_none() => logic[formula].paths(),
        _ => Vec::new(),
    });
    let steps = reached(other_paths, |path| logic[path].parts());
    !steps.iter().any(|&step| match logic[step] {
        Path::Predicate(predicate) => [TYPE, SUB_CLASS_OF].contains(&logic.text(predicate).0),
        _ => false,
    })
}
