//! The ends of a repeating path that meet one condition, as a DAG of sets that skips whatever leads to none.

use super::automaton::{Automaton, START};
use super::{Closure, Evaluator};
use crate::rdf::Node;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

/// Up to this many sets, a list finds repeats faster than a hash set.
const FEW: usize = 16;

pub type Found = SmallVec<[Node; 4]>;

/// One end, or the union of the sets in `parts` that come before `parts_end` and after the last set's.
struct Set {
    /// One of its ends.
    first: Node,
    parts_end: u32,
}

#[derive(Default)]
pub struct Matches {
    closure: Closure<Option<u32>>,
    sets: Vec<Set>,
    parts: Vec<u32>,
}

impl Matches {
    /// Up to `limit` ends that are `wanted`. The automaton and the condition must be the same at each call.
    pub fn find(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        node: Node,
        limit: usize,
        mut wanted: impl FnMut(Node) -> bool,
    ) -> Found {
        let (sets, parts) = (&mut self.sets, &mut self.parts);
        let root = self
            .closure
            .answer(eval, automaton, (node, START), |end, below| {
                let mut own: SmallVec<[u32; 4]> = below.iter().copied().flatten().collect();
                own.sort_unstable();
                own.dedup();
                let first = match (end, &own[..]) {
                    (Some(end), _) => wanted(end).then_some(end)?,
                    (None, [] | [_]) => return own.first().copied(),
                    (None, _) => sets[own[0] as usize].first,
                };
                parts.extend(own);
                sets.push(Set {
                    first,
                    parts_end: parts.len() as u32,
                });
                Some(sets.len() as u32 - 1)
            });
        match root {
            Some(root) if limit == 1 => smallvec![self.sets[root as usize].first],
            Some(root) => self.members(root, limit),
            None => Found::new(),
        }
    }

    /// Breadth first, as on a chain the nearest ends hang off the top.
    fn members(&self, root: u32, limit: usize) -> Found {
        let (mut queue, mut seen): (SmallVec<[u32; FEW]>, _) =
            (smallvec![root], FxHashSet::default());
        let (mut found, mut next) = (Found::new(), 0);
        while let Some(set) = queue
            .get(next)
            .filter(|_| found.len() < limit)
            .map(|&set| set as usize)
        {
            next += 1;
            let start = set
                .checked_sub(1)
                .map_or(0, |previous| self.sets[previous].parts_end);
            let parts = &self.parts[start as usize..self.sets[set].parts_end as usize];
            found.extend(parts.is_empty().then_some(self.sets[set].first));
            for &part in parts {
                if !queue.iter().take(FEW).any(|&early| early == part)
                    && (queue.len() < FEW || seen.insert(part))
                {
                    queue.push(part);
                }
            }
        }
        found
    }
}
