//! A validation result as a report stores it.
//!
//! A report may hold millions of results, so one is only a few numbers: which constraint is broken,
//! at which nodes, and what was found there. Its text is made when somebody asks for it.

use crate::engine::{Mode, OddCycle, Status};
use crate::rdf::Node;
use crate::schema::{Const, Constraint, Logic, PathId, ShapeId};
use crate::sparql::run::Solution;

/// In place of a constraint's number, for a result that no constraint is to blame for.
const NO_CONSTRAINT: u32 = u32::MAX;

/// One result.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding {
    pub focus: Node,
    pub value: Option<Node>,
    pub found: Found,
    pub status: Status,
    /// The number of its target among those that fail.
    pub target: u32,
    /// A place among the report's root causes.
    pub cause: Option<u32>,
    /// A place in the report's list of the inferred triples that results rest on. The first has
    /// none.
    pub origins: u32,
    /// The `ShapeId` of the shape that holds the constraint.
    pub(super) shape: u32,
    /// A place among that shape's constraints.
    pub(super) constraint: u32,
}

/// What a result's message needs beyond the focus node and the value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Found {
    Nothing,
    /// The number of values that count towards a bound, or of the members of `xone` that hold.
    Count(u32),
    /// The value that this one is compared with, or one of those that share a language.
    Other(Node),
    /// A reifier of the triple to the value, which does not conform.
    Reifier(Node),
    /// The triple to the value has no reifier.
    NoReifier,
    /// The value is on the right of an equality only.
    OnlyRight,
    /// A predicate that a closed shape does not allow.
    Predicate(Node),
    /// The solution of a SPARQL constraint.
    Solution(Box<Solution>),
    /// No value is the wanted one, but this one looks like it.
    Lookalike(Node),
    /// The value is a list, and these are the results for its members. The second box keeps every
    /// result small.
    #[allow(clippy::box_collection)]
    Members(Box<Vec<Finding>>),
    /// A cycle of `sh:property` fails, and this is the severity of its most severe shape.
    Cycle(Const),
}

impl Finding {
    /// A result that no constraint is to blame for: one of `urn:kleene:RecursionComponent`.
    pub fn of_recursion(shape: ShapeId, focus: Node, status: Status) -> Finding {
        Finding {
            focus,
            value: None,
            found: Found::Nothing,
            status,
            target: 0,
            cause: None,
            origins: 0,
            shape: shape.0 as u32,
            constraint: NO_CONSTRAINT,
        }
    }

    /// The results when there is no model. Cautious validation then succeeds, and so has none.
    pub fn of_odd_cycle(cycle: &OddCycle, mode: Mode) -> Vec<Finding> {
        let steps = cycle.iter().filter(|_| mode == Mode::Brave);
        let finding = |&(shape, node, _): &_| Finding::of_recursion(shape, node, Status::NoModel);
        steps.map(finding).collect()
    }

    /// Replaces each of its nodes, as when the terms have been numbered anew.
    pub fn renumber(&mut self, number: &mut dyn FnMut(Node) -> Node) {
        self.focus = number(self.focus);
        self.value = self.value.map(&mut *number);
        match &mut self.found {
            Found::Other(node)
            | Found::Reifier(node)
            | Found::Predicate(node)
            | Found::Lookalike(node) => *node = number(*node),
            Found::Members(members) => members.iter_mut().for_each(|it| it.renumber(number)),
            Found::Nothing
            | Found::Count(_)
            | Found::NoReifier
            | Found::OnlyRight
            | Found::Solution(_)
            | Found::Cycle(_) => {}
        }
    }

    pub fn shape(&self) -> ShapeId {
        ShapeId(self.shape as usize)
    }

    /// The results for the members of a list, if there are any.
    pub fn members(&self) -> &[Finding] {
        match &self.found {
            Found::Members(members) => members,
            _ => &[],
        }
    }

    /// The broken constraint, unless recursion alone is at fault.
    pub fn constraint<'a>(&self, logic: &'a Logic) -> Option<&'a Constraint> {
        logic[self.shape()]
            .constraints
            .get(self.constraint as usize)
    }

    /// The path of the constraint or, where there is none to blame, of the shape.
    pub fn path(&self, logic: &Logic) -> Option<PathId> {
        let path = match self.constraint(logic) {
            Some(constraint) => constraint.path,
            None => logic[self.shape()].path,
        };
        path.map(|path| logic.stated_path(path))
    }

    pub fn severity(&self, logic: &Logic) -> Const {
        let shape = &logic[self.shape()];
        match (&self.found, self.constraint(logic)) {
            (Found::Cycle(severity), _) => *severity,
            (_, Some(constraint)) => shape.severity_of(constraint),
            (_, None) => shape.severity,
        }
    }

    /// Whether it is of one of some severities that do not break conformance.
    pub fn is_tolerated(&self, logic: &Logic, tolerated: &[Const]) -> bool {
        self.status != Status::NoModel && tolerated.contains(&self.severity(logic))
    }

    /// Whether two results differ at most in their targets, as when both lead to one fault.
    pub fn says_the_same_as(&self, other: &Finding) -> bool {
        let plain = |it: &Finding| {
            (
                it.focus,
                it.value,
                it.key(),
                it.status,
                it.cause,
                it.origins,
            )
        };
        plain(self) == plain(other) && self.found == other.found
    }

    /// The node beside the value that its message names, if there is one.
    pub(crate) fn other_node(&self) -> Option<Node> {
        match self.found {
            Found::Other(node) | Found::Reifier(node) => Some(node),
            _ => None,
        }
    }

    /// The numbers of the shape and of the constraint. Results with one key share their phrases.
    pub fn key(&self) -> (u32, u32) {
        (self.shape, self.constraint)
    }
}
