//! The triples of a graph, as flat arrays in compressed sparse row form.
//!
//! The triples are distinct, and sorted by subject, then predicate, then object. A triple's index
//! in that order is its *place*, and the triples of one subject are its *row*. To follow an edge
//! forwards is then to look up a row and to find a run in it, and the objects come as a sorted
//! slice without any copying.
//!
//! The other indexes are built when they are first needed. In particular, only the predicates that
//! are followed backwards get an inverse.
//!
//! While rules run or transactions come, an [`Overlay`] has the lists that differ from the flat
//! arrays. Triples have places only in a graph without one.

use super::list::List;
use super::overlay::{Overlay, Row};
use super::relation::Relation;
use super::rows::Rows;
use crate::base::lists::sorted;
use crate::rdf::terms::{Node, Triple};
use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::OnceLock;

/// The longest row in which a predicate is found by counting, and not by binary search. Counting
/// has no branch to mispredict, and most rows are short.
const MAX_COUNTED_ROW: usize = 16;

/// The indexes of one predicate.
#[derive(Debug, Default)]
struct PredicateIndex {
    /// The distinct subjects that have the predicate, ascending.
    subjects: Vec<Node>,
    /// The subjects by object.
    inverse: OnceLock<Relation>,
}

/// A set of triples. Any node may be asked about, and one that the graph lacks has no edges.
#[derive(Debug, Default)]
pub struct Edges {
    /// The row of the subject `s` has the places `starts[s]..starts[s + 1]`. Every term has a row,
    /// which may be empty.
    starts: Vec<u32>,
    /// The predicate of each triple, by place.
    predicates: Vec<Node>,
    /// The object of each triple, by place.
    objects: Vec<Node>,
    by_predicate: OnceLock<FxHashMap<Node, PredicateIndex>>,
    /// The keys of `by_predicate`, ascending.
    in_use: OnceLock<Vec<Node>>,
    /// The predicates of the triples with each object.
    pub(super) predicates_by_object: OnceLock<Relation>,
    pub(super) occurring: OnceLock<BitVec>,
    pub(super) overlay: Option<Box<Overlay>>,
    /// If these triples are only the part of a graph that was fetched from a store: nodes that
    /// occur in the whole graph, whether or not they occur in this part.
    pub elsewhere: Vec<Node>,
}

impl Edges {
    /// Indexes triples in any order and with repeats, whose nodes are all below `term_count`.
    ///
    /// # Panics
    ///
    /// If there are 2³² triples or more, which is twice the limit for a graph. Only the ways to
    /// make a graph that cannot return an error, such as inference, let so many get here.
    pub fn new(triples: Vec<Triple>, term_count: usize) -> Edges {
        Edges::noting_repeats(triples, term_count, |_| {})
    }

    /// Like [`Edges::new`], and calls `on_repeat` for each triple that has been given before.
    pub(super) fn noting_repeats(
        triples: Vec<Triple>,
        term_count: usize,
        on_repeat: impl FnMut(Triple),
    ) -> Edges {
        assert!(
            u32::try_from(triples.len()).is_ok(),
            "the graph has far more than 2^31 triples, which is the limit"
        );
        let Rows {
            starts,
            predicates,
            objects,
        } = Rows::new(triples, term_count, on_repeat);
        Edges {
            starts,
            predicates,
            objects,
            ..Edges::default()
        }
    }

    /// Returns the number of triples.
    pub fn len(&self) -> usize {
        let overlay = self.overlay.as_ref();
        overlay.map_or(self.objects.len(), |overlay| overlay.length)
    }

    /// Returns the nodes that have a row.
    fn row_subjects(&self) -> Range<Node> {
        match &self.overlay {
            Some(overlay) => 0..overlay.term_count as Node,
            None => 0..self.starts.len().saturating_sub(1) as Node,
        }
    }

    /// Returns the places of the triples with a subject.
    #[inline]
    fn row_places(&self, subject: Node) -> Range<usize> {
        match self.starts.get(subject as usize..) {
            Some(&[start, end, ..]) => start as usize..end as usize,
            _ => 0..0,
        }
    }

    /// Returns the places of the triples with a subject and a predicate.
    #[inline]
    fn places(&self, subject: Node, predicate: Node) -> Range<usize> {
        debug_assert!(self.overlay.is_none());
        let row_places = self.row_places(subject);
        let start = row_places.start;
        let run = run_of(&self.predicates[row_places], predicate);
        start + run.start..start + run.end
    }

    #[inline]
    fn changed_row(&self, subject: Node) -> Option<&Row> {
        self.overlay.as_ref()?.rows.get(&subject)
    }

    /// Returns the predicates and the objects of a subject's triples, side by side and in order.
    #[inline]
    pub fn row(&self, subject: Node) -> (&[Node], &[Node]) {
        if let Some(row) = self.changed_row(subject) {
            return (&row.predicates, &row.objects);
        }
        let places = self.row_places(subject);
        (&self.predicates[places.clone()], &self.objects[places])
    }

    /// Returns the predicate and the object of each triple of a subject, in order.
    pub fn outgoing(&self, subject: Node) -> impl Iterator<Item = (Node, Node)> + '_ {
        let (predicates, objects) = self.row(subject);
        predicates.iter().copied().zip(objects.iter().copied())
    }

    /// Returns the objects of a subject and a predicate, ascending.
    #[inline]
    pub fn objects(&self, subject: Node, predicate: Node) -> &[Node] {
        if let Some(row) = self.changed_row(subject) {
            return row.objects_of(predicate);
        }
        let places = self.row_places(subject);
        &self.objects[places.clone()][run_of(&self.predicates[places], predicate)]
    }

    /// Returns the subjects of a predicate and an object, ascending.
    pub fn subjects(&self, predicate: Node, object: Node) -> &[Node] {
        if let Some(changed) = self.changed_subjects(predicate, object) {
            return changed.as_slice();
        }
        self.inverse(predicate)
            .map_or(&[], |inverse| inverse.get(object))
    }

    /// Returns the number of those subjects, which may take less work than to list them.
    pub fn count_subjects(&self, predicate: Node, object: Node) -> usize {
        let changed = self.changed_subjects(predicate, object);
        changed.map_or_else(|| self.subjects(predicate, object).len(), List::len)
    }

    fn changed_subjects(&self, predicate: Node, object: Node) -> Option<&List> {
        self.overlay.as_ref()?.subjects.get(&(predicate, object))
    }

    /// Returns the distinct subjects that have a predicate, ascending.
    pub fn subjects_of(&self, predicate: Node) -> &[Node] {
        if let Some(changed) = self.changed_subjects_of(predicate) {
            return changed.as_slice();
        }
        self.by_predicate()
            .get(&predicate)
            .map_or(&[], |index| &index.subjects)
    }

    /// Returns the number of those subjects, which may take less work than to list them.
    pub fn count_subjects_of(&self, predicate: Node) -> usize {
        let changed = self.changed_subjects_of(predicate);
        changed.map_or_else(|| self.subjects_of(predicate).len(), List::len)
    }

    fn changed_subjects_of(&self, predicate: Node) -> Option<&List> {
        self.overlay.as_ref()?.subjects_of.get(&predicate)
    }

    /// Returns the distinct objects of a predicate, ascending.
    pub fn objects_of(&self, predicate: Node) -> &[Node] {
        if let Some(changed) = self
            .overlay
            .as_ref()
            .and_then(|overlay| overlay.objects_of.get(&predicate))
        {
            return changed.as_slice();
        }
        self.inverse(predicate).map_or(&[], Relation::keys)
    }

    /// Returns the relation from a predicate's objects to its subjects, as it was at the first
    /// call, if any triple of the flat arrays has the predicate.
    fn inverse(&self, predicate: Node) -> Option<&Relation> {
        let index = self.by_predicate().get(&predicate)?;
        let build = || Relation::inverse_of(self.pairs(predicate));
        Some(index.inverse.get_or_init(build))
    }

    /// Whether the inverse of a predicate is yet to be built. It will then have the triples of the
    /// overlay too, which spares keeping it up to date until then.
    pub(super) fn awaits_inverse(&self, predicate: Node) -> bool {
        let index = self.by_predicate().get(&predicate);
        index.is_some_and(|index| index.inverse.get().is_none())
    }

    /// Returns the subject and the object of each triple with a predicate, ascending.
    pub fn pairs(&self, predicate: Node) -> impl Iterator<Item = (Node, Node)> + '_ {
        self.subjects_of(predicate)
            .iter()
            .flat_map(move |&subject| {
                let objects = self.objects(subject, predicate);
                objects.iter().map(move |&object| (subject, object))
            })
    }

    /// Returns the predicates in use, ascending.
    pub fn predicates(&self) -> &[Node] {
        match &self.overlay {
            Some(overlay) => &overlay.predicates,
            None => self
                .in_use
                .get_or_init(|| sorted(self.by_predicate().keys().copied())),
        }
    }

    /// Returns the distinct predicates of the triples with an object, ascending.
    fn predicates_into(&self, object: Node) -> Vec<Node> {
        let build = || {
            Relation::new(
                self.triples()
                    .map(|[_, predicate, object]| (object, predicate))
                    .collect(),
            )
        };
        let indexed = self.predicates_by_object.get_or_init(build).get(object);
        let added = self
            .overlay
            .as_ref()
            .and_then(|overlay| overlay.predicates_into.get(&object));
        sorted(indexed.iter().chain(added.into_iter().flatten()).copied())
    }

    /// Returns all triples, in the order of their places.
    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        self.row_subjects()
            .flat_map(|subject| self.with_subject(subject))
    }

    fn with_subject(&self, subject: Node) -> impl Iterator<Item = Triple> + '_ {
        self.outgoing(subject)
            .map(move |(predicate, object)| [subject, predicate, object])
    }

    /// Returns the triples with a subject, a predicate and an object, each of which may be left
    /// open. To give only the object is costly at first, since that indexes all triples again.
    pub fn matching(&self, pattern: [Option<Node>; 3]) -> Box<dyn Iterator<Item = Triple> + '_> {
        let incoming = move |p: Node, o: Node| self.subjects(p, o).iter().map(move |&s| [s, p, o]);
        match pattern {
            [Some(s), Some(p), Some(o)] => {
                let is_present = self.contains([s, p, o]);
                Box::new(is_present.then_some([s, p, o]).into_iter())
            }
            [Some(s), Some(p), None] => {
                Box::new(self.objects(s, p).iter().map(move |&o| [s, p, o]))
            }
            [Some(s), None, Some(o)] => {
                Box::new(self.with_subject(s).filter(move |&[.., other]| other == o))
            }
            [Some(s), None, None] => Box::new(self.with_subject(s)),
            [None, Some(p), Some(o)] => Box::new(incoming(p, o)),
            [None, Some(p), None] => Box::new(self.pairs(p).map(move |(s, o)| [s, p, o])),
            [None, None, Some(o)] => {
                let predicates = self.predicates_into(o).into_iter();
                Box::new(predicates.flat_map(move |p| incoming(p, o)))
            }
            [None, None, None] => Box::new(self.triples()),
        }
    }

    #[inline]
    pub fn contains(&self, [subject, predicate, object]: Triple) -> bool {
        self.objects(subject, predicate)
            .binary_search(&object)
            .is_ok()
    }

    /// Returns a triple's place, if the graph has the triple.
    pub fn position(&self, [subject, predicate, object]: Triple) -> Option<usize> {
        let places = self.places(subject, predicate);
        let start = places.start;
        let offset = self.objects[places].binary_search(&object).ok()?;
        Some(start + offset)
    }

    /// Returns the place and the object of each triple with a subject and a predicate.
    pub fn placed(
        &self,
        subject: Node,
        predicate: Node,
    ) -> impl Iterator<Item = (usize, Node)> + '_ {
        self.places(subject, predicate)
            .map(|place| (place, self.objects[place]))
    }

    /// Returns the triples whose places are `wanted`, over the same terms.
    pub fn filtered(&self, wanted: impl Fn(usize) -> bool) -> Edges {
        let mut kept = Edges {
            starts: vec![0],
            ..Edges::default()
        };
        for subject in self.row_subjects() {
            for place in self.row_places(subject).filter(|&place| wanted(place)) {
                kept.predicates.push(self.predicates[place]);
                kept.objects.push(self.objects[place]);
            }
            kept.starts.push(kept.len() as u32);
        }
        kept
    }

    /// Returns a bit for each term, which says whether it is a node of the graph: a subject, an
    /// object, or one of those `elsewhere`.
    pub fn occurring(&self) -> &BitVec {
        self.occurring.get_or_init(|| {
            let has_triples = |bounds: &[u32]| bounds[0] < bounds[1];
            let mut occurs: BitVec = self.starts.windows(2).map(has_triples).collect();
            for nodes in [&self.objects, &self.elsewhere] {
                for &node in nodes {
                    occurs.set(node as usize, true);
                }
            }
            occurs
        })
    }

    /// Returns the indexes of the predicates in use. The first call reads all triples once.
    fn by_predicate(&self) -> &FxHashMap<Node, PredicateIndex> {
        self.by_predicate.get_or_init(|| {
            let mut indexes: FxHashMap<Node, PredicateIndex> = FxHashMap::default();
            for subject in self.row_subjects() {
                let (predicates, _) = self.row(subject);
                for run in predicates.chunk_by(|a, b| a == b) {
                    indexes.entry(run[0]).or_default().subjects.push(subject);
                }
            }
            indexes
        })
    }
}

/// Returns where a predicate's run is among the predicates of one row.
#[inline]
fn run_of(row: &[Node], predicate: Node) -> Range<usize> {
    if row.len() > MAX_COUNTED_ROW {
        let less = row.partition_point(|&other| other < predicate);
        let at_most = row.partition_point(|&other| other <= predicate);
        return less..at_most;
    }
    let mut less = 0;
    let mut at_most = 0;
    for &other in row {
        less += u32::from(other < predicate);
        at_most += u32::from(other <= predicate);
    }
    less as usize..at_most as usize
}
