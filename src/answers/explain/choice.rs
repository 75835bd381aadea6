//! Which candidates become the reasons.
//!
//! A decided claim is *settled* once enough of its candidates are, and those are its reasons. Settling spreads
//! upwards from the concrete facts, one layer of names at a time, so routes are as short as they can be. Where it
//! stops, what is left rests on a cycle: the names that the fixpoint decided first are then assumed, as they form
//! an unfounded set, and settling goes on. So no cycle appears that the semantics did not itself rely on.

use super::candidates::Candidates;
use crate::rdf::Node;
use crate::schema::{FormulaId, Logic};
use kleene_semantics::{SignedGraph, Truth};
use std::collections::VecDeque;

const NEVER: u32 = u32::MAX;

pub(super) struct Choice<'a> {
    all: &'a Candidates,
    /// For a decided claim, when it was settled. For an unknown one, the next claim towards its loop.
    marks: Vec<u32>,
}

impl<'a> Choice<'a> {
    /// `stage` says when the fixpoint decided a name at a node.
    pub fn new(
        logic: &Logic,
        all: &'a Candidates,
        stage: impl Fn(FormulaId, Node) -> u64,
    ) -> Choice<'a> {
        let mut choice = Choice {
            all,
            marks: vec![NEVER; all.claims.len()],
        };
        let readers = Readers::new(all);
        choice.settle(logic, &readers, stage);
        if all.claims.iter().any(|claim| claim.value == Truth::Unknown) {
            choice.find_loops(&readers);
        }
        choice
    }

    /// A claim's reasons, in the order in which they are written.
    pub fn reasons(&self, claim: usize) -> Vec<usize> {
        if self.all.claims[claim].value == Truth::Unknown {
            return Vec::from_iter(
                (self.marks[claim] != NEVER).then_some(self.marks[claim] as usize),
            );
        }
        let (candidates, need) = (self.all.of(claim), self.all.claims[claim].need as usize);
        let mut chosen: Vec<usize> = (0..candidates.len()).collect();
        if need < chosen.len() {
            chosen.sort_by_key(|&index| self.marks[candidates[index].0 as usize]);
            chosen.truncate(need);
            chosen.sort_unstable();
        }
        chosen
            .into_iter()
            .map(|index| candidates[index].0 as usize)
            .collect()
    }

    fn settle(&mut self, logic: &Logic, readers: &Readers, stage: impl Fn(FormulaId, Node) -> u64) {
        let claims = &self.all.claims;
        let decided = || (0..claims.len()).filter(|&claim| claims[claim].value != Truth::Unknown);
        let is_atom = |claim: usize| logic.is_name(claims[claim].formula());
        let mut missing: Vec<u32> = claims.iter().map(|claim| claim.need).collect();
        let mut ready: VecDeque<usize> = decided().filter(|&claim| missing[claim] == 0).collect();
        let (mut next_layer, mut clock, mut waiting) = (Vec::new(), 0, None);
        loop {
            while let Some(claim) = ready.pop_front() {
                if self.marks[claim] != NEVER {
                    continue;
                }
                (self.marks[claim], clock) = (clock, clock + 1);
                for reader in readers.of(claim) {
                    missing[reader] = missing[reader].wrapping_sub(1);
                    match missing[reader] {
                        0 if is_atom(reader) => next_layer.push(reader),
                        0 => ready.push_back(reader),
                        _ => {}
                    }
                }
            }
            ready.extend(next_layer.drain(..));
            if !ready.is_empty() {
                continue;
            }
            let waiting: &mut Vec<(u64, usize)> = waiting.get_or_insert_with(|| {
                let atoms = decided().filter(|&claim| self.marks[claim] == NEVER && is_atom(claim));
                let mut atoms: Vec<_> = atoms
                    .map(|c| (stage(claims[c].formula(), claims[c].node), c))
                    .collect();
                atoms.sort_unstable_by(|a, b| b.cmp(a));
                atoms
            });
            let Some(&(first, _)) = waiting.last() else {
                return;
            };
            let same = waiting.partition_point(|atom| atom.0 > first);
            ready.extend(waiting.drain(same..).rev().map(|atom| atom.1));
        }
    }

    /// Leads each unknown claim to a loop that depends on no other, and through a negation if it has one.
    fn find_loops(&mut self, readers: &Readers) {
        let (all, count) = (self.all, self.all.claims.len());
        let is_open = |claim: usize| all.claims[claim].value == Truth::Unknown;
        let graph = SignedGraph::new((0..count).map(|claim| {
            all.of(claim)
                .iter()
                .filter(move |_| is_open(claim))
                .map(|&(to, sign)| (to as usize, sign))
        }));
        // By component: whether an edge leaves it, and the edge for its loop.
        let mut components = vec![(false, None::<(usize, (usize, bool))>); count];
        for from in 0..count {
            for edge in graph.edges(from) {
                let (leaves, best) = &mut components[graph.component(from)];
                *leaves |= graph.component(edge.0) != graph.component(from);
                if best.is_none_or(|(_, (_, negative))| edge.1 && !negative) {
                    *best = Some((from, edge));
                }
            }
        }
        let mut queue = VecDeque::new();
        for (from, edge) in components
            .into_iter()
            .filter_map(|(leaves, best)| best.filter(|_| !leaves))
        {
            let cycle = graph.cycle_through(from, edge).unwrap_or_default();
            for (index, &(claim, _)) in cycle.iter().enumerate() {
                self.marks[claim] = cycle[(index + 1) % cycle.len()].0 as u32;
                queue.push_back(claim);
            }
        }
        while let Some(claim) = queue.pop_front() {
            for reader in readers.of(claim) {
                if self.marks[reader] == NEVER {
                    self.marks[reader] = claim as u32;
                    queue.push_back(reader);
                }
            }
        }
    }
}

/// For each claim, those that it is a candidate of, once for each time.
struct Readers {
    starts: Vec<u32>,
    claims: Vec<u32>,
}

impl Readers {
    fn new(all: &Candidates) -> Readers {
        let count = all.claims.len();
        let mut links: Vec<(u32, u32)> = (0..count)
            .flat_map(|claim| all.of(claim).iter().map(move |link| (link.0, claim as u32)))
            .collect();
        links.sort_unstable();
        let mut starts = Vec::with_capacity(count + 1);
        for (index, link) in links.iter().enumerate() {
            starts.resize(link.0 as usize + 1, index as u32);
        }
        starts.resize(count + 1, links.len() as u32);
        Readers {
            starts,
            claims: links.into_iter().map(|link| link.1).collect(),
        }
    }

    fn of(&self, claim: usize) -> impl Iterator<Item = usize> + '_ {
        self.claims[self.starts[claim] as usize..self.starts[claim + 1] as usize]
            .iter()
            .map(|&c| c as usize)
    }
}
