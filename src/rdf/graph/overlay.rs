//! The lists of a graph that have changed since its flat arrays were built.
//!
//! Rules add triples in rounds, and may take as many rounds as the data is deep. A live graph is
//! changed by each transaction. To sort the whole graph again each time would take quadratic time.
//! So a list that changes is copied out of the flat arrays once, and is changed here. It stays
//! complete and in order, and so can be lent out as a slice just as the original was.

use super::list::{List, close_gaps, merge_tail};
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

    /// Takes out the triples with one predicate and these objects, which ascend and are there.
    pub fn remove(&mut self, predicate: Node, objects: &[Node]) {
        let (index, Range { start, end }) = self.run_of(predicate);
        let new_end = end - objects.len();
        close_gaps(&mut self.objects[start..end], objects);
        self.objects.drain(new_end..end);
        self.predicates.drain(new_end..end);
        for (_, run_end) in &mut self.runs[index..] {
            *run_end -= objects.len();
        }
        if new_end == start {
            self.runs.remove(index);
        }
    }
}

/// The lists that take the place of those in the flat arrays.
#[derive(Debug, Default)]
pub(super) struct Overlay {
    /// The number of the graph's triples.
    pub length: usize,
    /// The number of terms, which may be more than the flat arrays have rows for.
    pub term_count: usize,
    /// By subject.
    pub rows: FxHashMap<Node, Row>,
    /// By predicate and object.
    pub subjects: FxHashMap<(Node, Node), List>,
    /// The distinct subjects of each predicate.
    pub subjects_of: FxHashMap<Node, List>,
    /// The distinct objects of each predicate.
    pub objects_of: FxHashMap<Node, List>,
    /// By object, the predicates of the triples that have come since the graph's index of these was
    /// built. Unlike the other lists, one of these adds to the original, and never loses a member.
    pub predicates_into: FxHashMap<Node, Vec<Node>>,
    /// All predicates that are in use, or have been.
    pub predicates: Vec<Node>,
    /// By node, the number of triples that have it as their object. It is kept only in a graph that
    /// can lose triples.
    pub times_object: Vec<u32>,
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
