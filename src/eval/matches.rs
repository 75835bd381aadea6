//! Finds and counts the ends of a starred path that meet one condition, from many nodes.
//!
//! [`Closure`] gives each strongly connected component of the path's search one answer. A count
//! will not do as that answer, because an end that is reached in two ways would count twice. A list
//! of ends would take quadratic space on a chain. So the answer is a set in a DAG of sets, each of
//! which is either a single end or the union of earlier sets.
//!
//! The invariant is that no set is empty, that every union has at least two distinct parts, and
//! that each end has exactly one set of its own. A component that reaches no wanted end has no set,
//! and one with a single set below it shares that set. So listing the members of a set skips all
//! the stretches of the graph that add nothing, and meets no end twice.

use super::Evaluator;
use super::automaton::{Automaton, START};
use super::closure::Closure;
use crate::rdf::Node;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

/// Up to this many sets, searching a list finds repeats faster than a hash set does.
const MAX_SCANNED_SETS: usize = 16;

/// Some distinct ends, in no particular order.
pub type Found = SmallVec<[Node; 4]>;

/// A place in `SetDag::sets`.
type SetId = u32;

/// The search for the ends of one starred path that meet one condition. The automaton and the
/// condition must be the same at each call.
#[derive(Default)]
pub struct Matches {
    /// For each component, the set of the wanted ends that it reaches, if there are any.
    closure: Closure<Option<SetId>>,
    dag: SetDag,
}

impl Matches {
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
            Some(set) => self.dag.members(set, limit),
            None => Found::new(),
        }
    }

    /// Whether at least `n` of the ends from `node` are `wanted`.
    pub(super) fn has_at_least(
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
        // Each end has a set of its own, so a higher count cannot be met. Without this check, a
        // count such as 2³¹ would list every end from every node, in quadratic time.
        n <= self.dag.sets.len() && self.dag.members(set, n).len() == n
    }

    /// Returns the set of the ends from `node` that are `wanted`, or `None` if there are none.
    fn wanted_ends(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        node: Node,
        mut wanted: impl FnMut(Node) -> bool,
    ) -> Option<SetId> {
        let dag = &mut self.dag;
        let combine = |end: Option<Node>, below: &[Option<SetId>]| match end {
            Some(end) if wanted(end) => Some(dag.add(end, &[])),
            Some(_) => None,
            None => dag.union(below),
        };
        self.closure.answer(eval, automaton, (node, START), combine)
    }
}

/// A single end if it has no parts, and otherwise the union of its parts.
struct Set {
    /// One of the members, which answers a request for a single end at once.
    sample: Node,
    /// Where its parts end in `SetDag::parts`. They begin where those of the previous set end.
    parts_end: u32,
}

/// Sets of ends that share their parts.
#[derive(Default)]
struct SetDag {
    sets: Vec<Set>,
    /// The parts of all the sets, one set after another.
    parts: Vec<SetId>,
}

impl SetDag {
    /// Adds the union of `parts`, which must have `sample` as a member. With no parts, it adds the
    /// set of `sample` alone.
    fn add(&mut self, sample: Node, parts: &[SetId]) -> SetId {
        let id = self.sets.len() as SetId;
        self.parts.extend_from_slice(parts);
        self.sets.push(Set {
            sample,
            parts_end: self.parts.len() as u32,
        });
        id
    }

    /// Returns the union of some sets, where `None` is the empty set. It adds a set only if two of
    /// them are distinct and not empty.
    fn union(&mut self, sets: &[Option<SetId>]) -> Option<SetId> {
        let mut parts: SmallVec<[SetId; 4]> = sets.iter().copied().flatten().collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => None,
            [only] => Some(only),
            [first, ..] => Some(self.add(self.sample(first), &parts)),
        }
    }

    fn sample(&self, set: SetId) -> Node {
        self.sets[set as usize].sample
    }

    fn parts_of(&self, set: SetId) -> &[SetId] {
        let start = match set.checked_sub(1) {
            Some(previous) => self.sets[previous as usize].parts_end,
            None => 0,
        };
        let end = self.sets[set as usize].parts_end;
        &self.parts[start as usize..end as usize]
    }

    /// Returns up to `limit` members of a set.
    ///
    /// The search is breadth first. On a chain, each set is the union of one end and the set of the
    /// rest of the chain, so a depth-first search might go all the way down for its first member.
    fn members(&self, root: SetId, limit: usize) -> Found {
        if limit == 1 {
            return smallvec![self.sample(root)];
        }
        let mut found = Found::new();
        let mut queue = SetQueue::starting_with(root);
        while found.len() < limit
            && let Some(set) = queue.pop()
        {
            let parts = self.parts_of(set);
            if parts.is_empty() {
                found.push(self.sample(set));
            }
            for &part in parts {
                queue.push_if_new(part);
            }
        }
        found
    }
}

/// A queue that takes each set only once. It allocates nothing while it has seen few sets, as is
/// usual for a small count.
struct SetQueue {
    /// Every set that was ever pushed. Those from `next` on are still waiting.
    pushed: SmallVec<[SetId; MAX_SCANNED_SETS]>,
    next: usize,
    /// The sets of `pushed` after its first [`MAX_SCANNED_SETS`].
    hashed: FxHashSet<SetId>,
}

impl SetQueue {
    #[inline]
    fn starting_with(set: SetId) -> SetQueue {
        SetQueue {
            pushed: smallvec![set],
            next: 0,
            hashed: FxHashSet::default(),
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<SetId> {
        let set = *self.pushed.get(self.next)?;
        self.next += 1;
        Some(set)
    }

    #[inline]
    fn push_if_new(&mut self, set: SetId) {
        let mut scanned = self.pushed.iter().take(MAX_SCANNED_SETS);
        if scanned.any(|&earlier| earlier == set) {
            return;
        }
        if self.pushed.len() < MAX_SCANNED_SETS || self.hashed.insert(set) {
            self.pushed.push(set);
        }
    }
}
