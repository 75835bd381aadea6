//! An ascending list of nodes that can gain and lose members, and is lent out as a slice.
//!
//! A list such as the instances of a class may have millions of members, and to change one near its
//! start would move all the others. So such a change is only noted, and the notes are merged when
//! somebody reads the list, who then spends time on each of its members anyway.

use crate::rdf::terms::Node;
use rustc_hash::FxHashSet;
use std::sync::OnceLock;

/// The most members that a single change moves. The unit tests have short lists.
const MAX_MOVED: usize = if cfg!(test) { 1 } else { 512 };

#[derive(Debug, Default)]
pub(super) struct List {
    members: Vec<Node>,
    deferred: Option<Box<Deferred>>,
}

/// The changes that `List::members` does not have yet.
#[derive(Debug, Default)]
struct Deferred {
    gained: FxHashSet<Node>,
    lost: FxHashSet<Node>,
    /// The list with these changes, once it has been read.
    merged: OnceLock<Vec<Node>>,
}

impl List {
    pub fn of(members: &[Node]) -> List {
        List {
            members: members.to_vec(),
            deferred: None,
        }
    }

    pub fn len(&self) -> usize {
        match &self.deferred {
            Some(deferred) => self.members.len() + deferred.gained.len() - deferred.lost.len(),
            None => self.members.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn as_slice(&self) -> &[Node] {
        let Some(deferred) = &self.deferred else {
            return &self.members;
        };
        deferred.merged.get_or_init(|| {
            let mut merged = self.members.clone();
            remove_sorted(&mut merged, &ascending(&deferred.lost));
            insert_sorted(&mut merged, &ascending(&deferred.gained));
            merged
        })
    }

    /// Adds some nodes, which ascend and are new. No change may have been deferred.
    pub fn insert_all(&mut self, new: &[Node]) {
        debug_assert!(self.deferred.is_none());
        insert_sorted(&mut self.members, new);
    }

    /// Adds a node that is not a member, or removes one that is.
    pub fn change(&mut self, node: Node, is_added: bool) {
        if let Some(merged) = self.deferred.as_mut().and_then(|it| it.merged.take()) {
            self.members = merged;
            self.deferred = None;
        }
        if self.deferred.is_none() {
            let place = self.members.partition_point(|&other| other < node);
            if self.members.len() - place <= MAX_MOVED {
                if is_added {
                    self.members.insert(place, node);
                } else {
                    self.members.remove(place);
                }
                return;
            }
        }
        let Deferred { gained, lost, .. } = &mut **self.deferred.get_or_insert_default();
        let (same, opposite) = if is_added {
            (gained, lost)
        } else {
            (lost, gained)
        };
        if !opposite.remove(&node) {
            same.insert(node);
        }
    }
}

fn ascending(nodes: &FxHashSet<Node>) -> Vec<Node> {
    crate::base::lists::sorted(nodes.iter().copied())
}

/// Adds some nodes, which ascend and are new, to an ascending list.
pub(super) fn insert_sorted(list: &mut Vec<Node>, new: &[Node]) {
    list.extend_from_slice(new);
    merge_tail(list, new);
}

/// Takes some of its members, which ascend, out of an ascending list.
fn remove_sorted(list: &mut Vec<Node>, gone: &[Node]) {
    close_gaps(list, gone);
    list.truncate(list.len() - gone.len());
}

/// Puts a list in order that ascends, but for its end, which is a copy of the ascending `tail`.
/// Only what lies behind the first new node is moved, and that in blocks.
pub(super) fn merge_tail(list: &mut [Node], tail: &[Node]) {
    let mut unmoved = list.len() - tail.len();
    for (before, &node) in tail.iter().enumerate().rev() {
        let place = list[..unmoved].partition_point(|&other| other < node);
        list.copy_within(place..unmoved, place + before + 1);
        list[place + before] = node;
        unmoved = place;
    }
}

/// Moves the members of an ascending list up over those that are `gone`, which ascend too. As many
/// places at the end then hold nothing of meaning.
pub(super) fn close_gaps(list: &mut [Node], gone: &[Node]) {
    let place_of = |node: &Node| list.partition_point(|other| other < node);
    let gaps: Vec<usize> = gone.iter().map(place_of).collect();
    for (before, &gap) in gaps.iter().enumerate() {
        let next_gap = gaps.get(before + 1).copied().unwrap_or(list.len());
        list.copy_within(gap + 1..next_gap, gap - before);
    }
}
