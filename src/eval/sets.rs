//! Sets of numbers that are made by union, and that share their parts.
//!
//! On a chain, each set is that of the rest of the chain with one more member. Lists would take
//! quadratic space for that. A set that only names its parts takes constant space, but must be
//! searched for its members, and on a chain that repeats a few members that search is quadratic.
//!
//! So a set is a list while it has at most `bound` members, and a union that adds nothing to such a
//! list is that same list. Only a larger set names its parts.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// A set that is not empty, by its place in `Sets::sets`.
pub type SetId = u32;

/// A range of `Sets::entries`.
#[derive(Clone, Copy)]
struct Set {
    start: usize,
    length: u32,
    /// Whether the entries are its members, ascending. Otherwise they are its parts.
    is_list: bool,
}

/// Some sets.
pub struct Sets {
    bound: usize,
    sets: Vec<Set>,
    entries: Vec<u32>,
}

impl Sets {
    /// Starts with no sets. Those of up to `bound` members will be lists.
    pub fn new(bound: usize) -> Sets {
        Sets {
            bound,
            sets: Vec::new(),
            entries: Vec::new(),
        }
    }

    /// Adds the set that has just this member.
    pub fn single(&mut self, member: u32) -> SetId {
        self.add(&[member], true)
    }

    fn add(&mut self, entries: &[u32], is_list: bool) -> SetId {
        self.sets.push(Set {
            start: self.entries.len(),
            length: entries.len() as u32,
            is_list,
        });
        self.entries.extend_from_slice(entries);
        (self.sets.len() - 1) as SetId
    }

    #[inline]
    fn entries_of(&self, set: SetId) -> &[u32] {
        let Set { start, length, .. } = self.sets[set as usize];
        &self.entries[start..start + length as usize]
    }

    /// Returns the members of a set, ascending, if it has no more than the bound.
    #[inline]
    pub fn as_list(&self, set: SetId) -> Option<&[u32]> {
        self.sets[set as usize]
            .is_list
            .then(|| self.entries_of(set))
    }

    /// Returns the union of some sets, where `None` is the empty set.
    #[inline]
    pub fn union(&mut self, sets: &[Option<SetId>]) -> Option<SetId> {
        let mut present = sets.iter().copied().flatten();
        let first = present.next()?;
        if present.all(|other| other == first) {
            return Some(first);
        }
        let mut parts: SmallVec<[SetId; 8]> = sets.iter().copied().flatten().collect();
        parts.sort_unstable();
        parts.dedup();
        let Some(members) = self.few_members(&parts) else {
            return Some(self.add(&parts, false));
        };
        let has_all = |&part: &SetId| self.entries_of(part).len() == members.len();
        let equal_part = parts.into_iter().find(has_all);
        Some(equal_part.unwrap_or_else(|| self.add(&members, true)))
    }

    /// Returns the members of some sets, ascending, if they are no more than the bound.
    fn few_members(&self, parts: &[SetId]) -> Option<SmallVec<[u32; 16]>> {
        let mut members = SmallVec::new();
        for &part in parts {
            for &member in self.as_list(part)? {
                if let Err(place) = members.binary_search(&member) {
                    members.insert(place, member);
                }
            }
            if members.len() > self.bound {
                return None;
            }
        }
        Some(members)
    }

    /// Returns the number of a set's members, or `limit` if that is less.
    #[inline]
    pub fn count(&self, set: SetId, limit: usize) -> usize {
        match self.as_list(set) {
            Some(members) => members.len().min(limit),
            None if limit <= self.bound + 1 => limit,
            None => self.members(set, limit).len(),
        }
    }

    /// Whether any set could have so many members.
    pub fn may_have(&self, count: usize) -> bool {
        count <= self.sets.len()
    }

    /// Returns up to `limit` members of a set.
    ///
    /// The search is breadth first. On a chain, a depth-first search might go all the way down for
    /// its first member.
    pub fn members(&self, root: SetId, limit: usize) -> SmallVec<[u32; 4]> {
        if let Some(members) = self.as_list(root) {
            return members.iter().copied().take(limit).collect();
        }
        let mut found = SmallVec::new();
        let mut seen_members = FxHashSet::default();
        let mut seen_sets = FxHashSet::default();
        let mut queue = VecDeque::from([self.entries_of(root).iter()]);
        while found.len() < limit
            && let Some(parts) = queue.front_mut()
        {
            match parts.next() {
                None => drop(queue.pop_front()),
                Some(&part) if !seen_sets.insert(part) => {}
                Some(&part) => match self.as_list(part) {
                    Some(list) => {
                        found.extend(list.iter().copied().filter(|&it| seen_members.insert(it)))
                    }
                    None => queue.push_back(self.entries_of(part).iter()),
                },
            }
        }
        found.truncate(limit);
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn a_union_has_the_members_of_its_parts() {
        for seed in 0..300 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut sets = Sets::new(rng.usize(1..6));
            let mut known: Vec<(Option<SetId>, BTreeSet<u32>)> = vec![(None, BTreeSet::new())];
            known.extend((0..12).map(|member| (Some(sets.single(member)), [member].into())));
            for _ in 0..60 {
                let parts: Vec<_> = (0..3)
                    .map(|_| rng.choice(&known).unwrap().clone())
                    .collect();
                let ids: Vec<_> = parts.iter().map(|(id, _)| *id).collect();
                let expected: BTreeSet<u32> = parts.into_iter().flat_map(|(_, it)| it).collect();
                let union = sets.union(&ids);
                assert_eq!(union.is_none(), expected.is_empty());
                if let Some(set) = union {
                    let limit = rng.usize(..14);
                    let found = BTreeSet::from_iter(sets.members(set, limit));
                    assert!(found.is_subset(&expected));
                    assert_eq!(found.len(), expected.len().min(limit));
                    assert_eq!(sets.count(set, limit), found.len());
                }
                known.push((union, expected));
            }
        }
    }
}
