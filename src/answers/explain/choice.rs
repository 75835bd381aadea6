//! The second pass of an explanation: choosing which of a claim's candidates become its reasons.
//!
//! **True and false claims.** A claim is *settled* once as many of its candidates are settled as it
//! needs, and the earliest of those are its reasons. This is forward chaining with a counter for
//! each claim. It starts from the claims that are read off the data and passes one layer of shape
//! names at a time, so that each argument goes through as few names as it can.
//!
//! If it stops with claims left over, every argument for those has a cycle. The names among them
//! that the fixpoint decided first are then *assumed*, that is, settled before their reasons: they
//! were decided together, as an unfounded set. Settling goes on from there. The invariant is that
//! every claim but an assumed name is settled after its reasons. So every cycle of reasons passes
//! through an assumed name, and no cycle appears that the semantics did not itself rely on.
//!
//! **Unknown claims.** Each gets one reason, such that following the reasons leads by a shortest
//! route to a loop that depends on no other unknown claim.

use super::candidates::Candidates;
use crate::rdf::Node;
use crate::schema::{FormulaId, Logic};
use kleene_semantics::{SignedGraph, Truth};
use std::collections::VecDeque;

/// The mark of a claim that is not yet settled, or has no successor yet.
const UNMARKED: u32 = u32::MAX;

/// The reasons of every claim in a graph of candidates.
pub(super) struct Choice<'a> {
    candidates: &'a Candidates,
    /// For a decided claim, how many claims were settled before it. For an unknown claim, the index
    /// of the next claim on the way to or around its loop.
    marks: Vec<u32>,
}

impl<'a> Choice<'a> {
    /// Chooses the reasons. `stage` says when the fixpoint decided a name at a node: lower is
    /// earlier.
    pub fn new(
        logic: &Logic,
        candidates: &'a Candidates,
        stage: impl Fn(FormulaId, Node) -> u64,
    ) -> Choice<'a> {
        let mut choice = Choice {
            candidates,
            marks: vec![UNMARKED; candidates.claims.len()],
        };
        let dependents = Dependents::new(candidates);
        choice.settle(logic, &dependents, stage);
        if candidates.claims.iter().any(|claim| !claim.is_decided()) {
            choice.lead_to_loops(&dependents);
        }
        choice
    }

    /// Returns a claim's reasons, in the order of its candidates.
    pub fn reasons(&self, claim: usize) -> Vec<usize> {
        if self.candidates.claims[claim].value == Truth::Unknown {
            return match self.marks[claim] {
                UNMARKED => Vec::new(),
                next => vec![next as usize],
            };
        }
        let links = self.candidates.of(claim);
        let need = self.candidates.claims[claim].need as usize;
        let mut positions: Vec<usize> = (0..links.len()).collect();
        if need < links.len() {
            // Keep those that were settled first, and put them back in their order.
            positions.sort_by_key(|&position| self.marks[links[position].candidate()]);
            positions.truncate(need);
            positions.sort_unstable();
        }
        positions
            .into_iter()
            .map(|position| links[position].candidate())
            .collect()
    }

    /// Marks each decided claim with the time at which it is settled.
    fn settle(
        &mut self,
        logic: &Logic,
        dependents: &Dependents,
        stage: impl Fn(FormulaId, Node) -> u64,
    ) {
        let claims = &self.candidates.claims;
        // For each claim, how many more of its candidates must be settled.
        let mut missing: Vec<u32> = claims.iter().map(|claim| claim.need).collect();
        let mut ready: VecDeque<usize> = (0..claims.len())
            .filter(|&claim| claims[claim].is_decided() && missing[claim] == 0)
            .collect();
        // Names that are ready wait here until the current layer is done.
        let mut next_layer = Vec::new();
        // This is made only once settling has stopped, when the fewest names are left to sort.
        let mut assumptions: Option<Assumptions> = None;
        let mut clock = 0;
        loop {
            while let Some(claim) = ready.pop_front() {
                // A name can come twice: as an assumption, and when its body is settled.
                if self.marks[claim] != UNMARKED {
                    continue;
                }
                self.marks[claim] = clock;
                clock += 1;
                for dependent in dependents.of(claim) {
                    // Candidates beyond the need wrap the counter round, so it is 0 only once.
                    missing[dependent] = missing[dependent].wrapping_sub(1);
                    if missing[dependent] != 0 {
                        continue;
                    }
                    if logic.is_name(claims[dependent].formula()) {
                        next_layer.push(dependent);
                    } else {
                        ready.push_back(dependent);
                    }
                }
            }
            ready.extend(next_layer.drain(..));
            if ready.is_empty() {
                let assumptions =
                    assumptions.get_or_insert_with(|| self.unsettled_names(logic, &stage));
                ready.extend(assumptions.take_earliest_stage());
            }
            if ready.is_empty() {
                return;
            }
        }
    }

    /// Collects the decided claims about names that are not yet settled.
    fn unsettled_names(
        &self,
        logic: &Logic,
        stage: impl Fn(FormulaId, Node) -> u64,
    ) -> Assumptions {
        let mut names = Vec::new();
        for (index, claim) in self.candidates.claims.iter().enumerate() {
            if claim.is_decided() && self.marks[index] == UNMARKED && logic.is_name(claim.formula())
            {
                names.push((stage(claim.formula(), claim.node), index));
            }
        }
        names.sort_unstable_by(|a, b| b.cmp(a));
        Assumptions(names)
    }

    /// Marks each unknown claim with its successor: first around the chosen loops, and then
    /// backwards from those, breadth first.
    fn lead_to_loops(&mut self, dependents: &Dependents) {
        let mut queue = VecDeque::new();
        for cycle in bottom_loops(self.candidates) {
            for (position, &(claim, _)) in cycle.iter().enumerate() {
                let (next, _) = cycle[(position + 1) % cycle.len()];
                self.marks[claim] = next as u32;
                queue.push_back(claim);
            }
        }
        while let Some(claim) = queue.pop_front() {
            for dependent in dependents.of(claim) {
                if self.marks[dependent] == UNMARKED {
                    self.marks[dependent] = claim as u32;
                    queue.push_back(dependent);
                }
            }
        }
    }
}

/// The claims that may have to be assumed, as pairs of a stage and a claim. They descend, so that
/// the earliest can be taken off the end.
struct Assumptions(Vec<(u64, usize)>);

impl Assumptions {
    /// Removes the claims of the earliest stage that is left, and yields them in ascending order.
    fn take_earliest_stage(&mut self) -> impl Iterator<Item = usize> + '_ {
        let start = match self.0.last() {
            Some(&(earliest, _)) => self.0.partition_point(|&(stage, _)| stage > earliest),
            None => 0,
        };
        self.0.drain(start..).rev().map(|(_, claim)| claim)
    }
}

/// An edge between two unknown claims.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    is_negative: bool,
}

/// What is known of one strongly connected component of the unknown claims.
#[derive(Clone, Copy, Default)]
struct Component {
    /// Whether some edge leads to another component.
    has_exit: bool,
    /// The first negative edge that starts in it or, if there is none, the first edge.
    loop_edge: Option<Edge>,
}

/// Yields one cycle in each strongly connected component of the unknown claims that no edge leaves,
/// as each claim with the sign of the edge to the next.
///
/// The cycle passes through a negation if its component has one, since that is what keeps a loop
/// open under the well-founded semantics.
fn bottom_loops(candidates: &Candidates) -> impl Iterator<Item = Vec<(usize, bool)>> {
    let count = candidates.claims.len();
    let graph = SignedGraph::new((0..count).map(|claim| {
        let links = if candidates.claims[claim].is_decided() {
            &[]
        } else {
            candidates.of(claim)
        };
        links
            .iter()
            .map(|link| (link.candidate(), link.is_negative))
    }));

    let mut components = vec![Component::default(); count];
    for from in 0..count {
        let component = &mut components[graph.component(from)];
        for (to, is_negative) in graph.edges(from) {
            component.has_exit |= graph.component(to) != graph.component(from);
            let is_better = component
                .loop_edge
                .is_none_or(|best| is_negative && !best.is_negative);
            if is_better {
                component.loop_edge = Some(Edge {
                    from,
                    to,
                    is_negative,
                });
            }
        }
    }
    components
        .into_iter()
        .filter(|component| !component.has_exit)
        .filter_map(|component| component.loop_edge)
        .filter_map(move |edge| graph.cycle_through(edge.from, (edge.to, edge.is_negative)))
}

/// The links in reverse: for each claim, the claims that have it as a candidate, once for each
/// link.
struct Dependents {
    /// The dependents of claim `i` are `claims[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    claims: Vec<u32>,
}

impl Dependents {
    fn new(candidates: &Candidates) -> Dependents {
        let count = candidates.claims.len();
        let mut reversed: Vec<(u32, u32)> = Vec::new();
        for claim in 0..count {
            let links = candidates.of(claim).iter();
            reversed.extend(links.map(|link| (link.candidate() as u32, claim as u32)));
        }
        reversed.sort_unstable();

        let mut starts = Vec::with_capacity(count + 1);
        for (position, &(candidate, _)) in reversed.iter().enumerate() {
            // This grows `starts` only at a candidate's first link. Claims that it passes over have
            // no dependents, and get an empty range.
            starts.resize(candidate as usize + 1, position as u32);
        }
        starts.resize(count + 1, reversed.len() as u32);
        Dependents {
            starts,
            claims: reversed.into_iter().map(|(_, claim)| claim).collect(),
        }
    }

    /// The claims that have this one as a candidate, in ascending order.
    fn of(&self, claim: usize) -> impl Iterator<Item = usize> + '_ {
        let range = self.starts[claim] as usize..self.starts[claim + 1] as usize;
        self.claims[range].iter().map(|&claim| claim as usize)
    }
}
