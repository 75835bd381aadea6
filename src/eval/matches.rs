//! Finds and counts the ends of a path that meet one condition, from many nodes.
//!
//! A [`PathClosure`] gives each strongly connected component of the path's search one answer. A
//! count will not do as that answer, because an end that is reached in two ways would count twice.
//! So the answer is one of some [`Sets`], which share their parts. A component that reaches no wanted
//! end has no set, and one that adds nothing shares the set below it.

use super::Evaluator;
use super::automaton::{Automaton, START};
use super::closure::PathClosure;
use super::sets::{SetId, Sets};
use crate::rdf::Node;
use smallvec::SmallVec;

/// The longest list that is kept for a component, since each may have one of its own.
const MAX_BOUND: usize = 256;

/// The longest list that is kept where all ends are wanted, however many they are.
const BOUND_FOR_ALL: usize = 32;

/// Some distinct ends, in no particular order.
pub type Found = SmallVec<[Node; 4]>;

/// The search for the ends of one path that meet one condition. The automaton and the condition must
/// be the same at each call.
pub struct Matches {
    /// For each component, the set of the wanted ends that it reaches, if there are any.
    closure: PathClosure<Option<SetId>>,
    sets: Sets,
}

impl Matches {
    /// Returns the bound that suits a search for up to `limit` ends. Close limits have the same one,
    /// and so can share a search.
    pub fn bound_for(limit: usize) -> usize {
        match limit {
            usize::MAX => BOUND_FOR_ALL,
            _ => limit.clamp(4, MAX_BOUND).next_power_of_two(),
        }
    }

    /// Begins a search that keeps a list of the ends wherever they are no more than `bound`.
    pub fn new(bound: usize) -> Matches {
        Matches {
            closure: PathClosure::default(),
            sets: Sets::new(bound),
        }
    }

    /// Returns up to `limit` of the ends from `node` that are `wanted`.
    pub fn find(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        node: Node,
        limit: usize,
        wanted: impl FnMut(Node) -> bool,
    ) -> Found {
        match self.wanted_ends(eval, automaton, node, wanted) {
            Some(set) => self.sets.members(set, limit),
            None => Found::new(),
        }
    }

    /// Whether at least `n` of the ends from `node` are `wanted`.
    pub fn has_at_least(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        node: Node,
        n: usize,
        wanted: impl FnMut(Node) -> bool,
    ) -> bool {
        let Some(set) = self.wanted_ends(eval, automaton, node, wanted) else {
            return n == 0;
        };
        // Without the first check, a count such as 2³¹ would list every end from every node, in
        // quadratic time.
        self.sets.may_have(n) && self.sets.count(set, n) == n
    }

    /// Returns the set of the ends from `node` that are `wanted`, or `None` if there are none.
    fn wanted_ends(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        node: Node,
        mut wanted: impl FnMut(Node) -> bool,
    ) -> Option<SetId> {
        let sets = &mut self.sets;
        let combine = |end: Option<Node>, below: &[Option<SetId>]| match end {
            Some(end) => wanted(end).then(|| sets.single(end)),
            None => sets.union(below),
        };
        self.closure.answer(eval, automaton, (node, START), combine)
    }
}
