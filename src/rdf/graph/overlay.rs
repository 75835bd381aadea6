//! The lists of a graph that have grown since its flat arrays were built.
//!
//! Rules add triples in rounds, and may take as many rounds as the data is deep. To sort the whole
//! graph again after each would take quadratic time. So a list that gains a member is copied out of
//! the flat arrays once, and grows here. It stays complete and in order, and so can be lent out as
//! a slice just as the original was.

use crate::rdf::terms::{Node, Triple};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The predicates and the objects of one subject's triples, side by side.
#[derive(Debug, Default)]
pub(super) struct Row {
    pub predicates: Vec<Node>,
    pub objects: Vec<Node>,
    /// Each distinct predicate, with the end of its run. A long row would take far longer to
    /// search.
    runs: Vec<(Node, usize)>,
}

impl Row {
    pub fn new(predicates: &[Node], objects: &[Node]) -> Row {
        let mut end = 0;
        let runs = predicates.chunk_by(|a, b| a == b).map(|run| {
            end += run.len();
            (run[0], end)
        });
        Row {
            runs: runs.collect(),
            predicates: predicates.to_vec(),
            objects: objects.to_vec(),
        }
    }

    /// Returns the index that a predicate has or would have in `runs`, and the places of its run.
    fn run_of(&self, predicate: Node) -> (usize, Range<usize>) {
        let index = self.runs.partition_point(|&(other, _)| other < predicate);
        let start = index.checked_sub(1).map_or(0, |before| self.runs[before].1);
        match self.runs.get(index) {
            Some(&(found, end)) if found == predicate => (index, start..end),
            _ => (index, start..start),
        }
    }

    pub fn objects_of(&self, predicate: Node) -> &[Node] {
        let (_, run) = self.run_of(predicate);
        &self.objects[run]
    }

    /// Adds the triples with one predicate and these objects, which ascend and are new.
    pub fn insert(&mut self, predicate: Node, objects: &[Node]) {
        let (index, Range { start, end }) = self.run_of(predicate);
        if start == end {
            self.runs.insert(index, (predicate, end));
        }
        for (_, run_end) in &mut self.runs[index..] {
            *run_end += objects.len();
        }
        self.predicates
            .splice(end..end, std::iter::repeat_n(predicate, objects.len()));
        self.objects.splice(end..end, objects.iter().copied());
        merge_tail(&mut self.objects[start..end + objects.len()], objects);
    }
}

/// The lists that take the place of those in the flat arrays.
#[derive(Debug, Default)]
pub(super) struct Overlay {
    /// The number of triples that the flat arrays lack.
    pub added: usize,
    /// The number of terms, which may be more than the flat arrays have rows for.
    pub term_count: usize,
    /// By subject.
    pub rows: FxHashMap<Node, Row>,
    /// By predicate and object.
    pub subjects: FxHashMap<(Node, Node), Vec<Node>>,
    /// The distinct subjects of each predicate.
    pub subjects_of: FxHashMap<Node, Vec<Node>>,
    /// The distinct objects of each predicate.
    pub objects_of: FxHashMap<Node, Vec<Node>>,
    /// By object, the predicates of the triples that have come since the graph's index of these was
    /// built. Unlike the other lists, one of these adds to the original.
    pub predicates_into: FxHashMap<Node, Vec<Node>>,
    /// All predicates in use.
    pub predicates: Vec<Node>,
}

impl Overlay {
    /// Notes the predicate of each triple at its object.
    pub fn add_predicates_into(&mut self, triples: &[Triple]) {
        for &[_, predicate, object] in triples {
            let predicates = self.predicates_into.entry(object).or_default();
            if let Err(place) = predicates.binary_search(&predicate) {
                predicates.insert(place, predicate);
            }
        }
    }
}

/// Adds some nodes, which ascend and are new, to an ascending list.
pub(super) fn insert_sorted(list: &mut Vec<Node>, new: &[Node]) {
    list.extend_from_slice(new);
    merge_tail(list, new);
}

/// Puts a list in order that ascends, but for its end, which is a copy of the ascending `tail`.
/// Only what lies behind the first new node is moved, and that in blocks.
fn merge_tail(list: &mut [Node], tail: &[Node]) {
    let mut unmoved = list.len() - tail.len();
    for (before, &node) in tail.iter().enumerate().rev() {
        let place = list[..unmoved].partition_point(|&other| other < node);
        list.copy_within(place..unmoved, place + before + 1);
        list[place + before] = node;
        unmoved = place;
    }
}
