//! The components that search has solved, so that it need not solve them again.
//!
//! An atom or a target is *open* if the fixpoint leaves it unknown. A *group* is a component of
//! those, and what holds in its models has no bearing on any other. A transaction *dissolves* the
//! groups that it concerns. Their members are grounded and searched again, and form new groups.

use super::{AtomKey, TargetKey};
use crate::rdf::Node;
use kleene_semantics::Truth;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(super) type GroupId = u64;

#[derive(Default)]
pub(super) struct Group {
    /// Each atom with its value in one model of the group.
    pub atoms: Vec<(AtomKey, Truth)>,
    pub targets: Vec<TargetKey>,
}

#[derive(Default)]
pub(super) struct Groups {
    groups: FxHashMap<GroupId, Group>,
    /// The group of each open atom, and its value in that group's model.
    of_atom: FxHashMap<AtomKey, (GroupId, Truth)>,
    /// A target is in two groups if its own wire and its decisive one lie in different components.
    of_target: FxHashMap<TargetKey, SmallVec<[GroupId; 2]>>,
    next_id: GroupId,
}

/// What is to be judged again: some targets and atoms, with all that share a group with one.
#[derive(Default)]
pub(super) struct Region {
    pub targets: Vec<TargetKey>,
    pub atoms: Vec<AtomKey>,
    pub dissolved: FxHashSet<GroupId>,
}

impl Groups {
    /// An open atom's value in the model that was found for its group.
    pub fn value(&self, atom: AtomKey) -> Option<Truth> {
        self.of_atom.get(&atom).map(|&(_, value)| value)
    }

    /// Whether an atom is in a group that a region has not dissolved.
    pub fn is_outside(&self, atom: AtomKey, region: &Region) -> bool {
        let group = self.of_atom.get(&atom);
        group.is_some_and(|(id, _)| !region.dissolved.contains(id))
    }

    /// Dissolves the groups of some atoms and targets, and adds their members to a region. Returns
    /// the atoms among those.
    pub fn dissolve(
        &self,
        atoms: impl Iterator<Item = AtomKey>,
        targets: impl Iterator<Item = TargetKey>,
        region: &mut Region,
    ) -> Vec<AtomKey> {
        let of_target = |target: TargetKey| self.of_target.get(&target).into_iter().flatten();
        let mut pending: Vec<GroupId> = targets.flat_map(of_target).copied().collect();
        pending.extend(atoms.filter_map(|atom| Some(self.of_atom.get(&atom)?.0)));
        let mut freed = Vec::new();
        while let Some(id) = pending.pop() {
            if region.dissolved.insert(id) {
                let group = &self.groups[&id];
                freed.extend(group.atoms.iter().map(|&(atom, _)| atom));
                region.targets.extend(&group.targets);
                pending.extend(group.targets.iter().copied().flat_map(of_target));
            }
        }
        region.atoms.extend(&freed);
        freed
    }

    /// Dissolves all groups.
    pub fn dissolve_all(&self, region: &mut Region) -> Vec<AtomKey> {
        let atoms = self.of_atom.keys().copied();
        self.dissolve(atoms, self.of_target.keys().copied(), region)
    }

    /// Puts new groups in the place of those that were dissolved.
    pub fn replace(&mut self, dissolved: FxHashSet<GroupId>, formed: Vec<Group>) {
        for group in dissolved.iter().filter_map(|id| self.groups.remove(id)) {
            for (atom, _) in &group.atoms {
                self.of_atom.remove(atom);
            }
            for target in &group.targets {
                self.of_target.remove(target);
            }
        }
        for group in formed {
            let id = self.next_id;
            self.next_id += 1;
            for &(atom, value) in &group.atoms {
                self.of_atom.insert(atom, (id, value));
            }
            for &target in &group.targets {
                self.of_target.entry(target).or_default().push(id);
            }
            self.groups.insert(id, group);
        }
    }

    /// Gives the nodes their new numbers, and forgets the atoms that have no new key.
    pub fn renumber(
        &mut self,
        numbers: &[Option<Node>],
        new_key: impl Fn(AtomKey) -> Option<AtomKey>,
    ) {
        let mut groups: Vec<Group> = std::mem::take(self).groups.into_values().collect();
        for group in &mut groups {
            let atoms = group.atoms.iter();
            group.atoms = atoms
                .filter_map(|&(atom, value)| Some((new_key(atom)?, value)))
                .collect();
            for (_, node) in &mut group.targets {
                *node = numbers[*node as usize].expect("a focus node is in use");
            }
        }
        groups.retain(|group| !group.atoms.is_empty() || !group.targets.is_empty());
        self.replace(FxHashSet::default(), groups);
    }
}
