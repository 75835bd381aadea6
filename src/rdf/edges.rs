//! The triples as sorted flat arrays, by subject. Other indexes are built when first needed.

use super::{Node, Relation};
use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::OnceLock;

pub type Triple = [Node; 3];

#[derive(Debug, Default)]
struct Predicate {
    subjects: Vec<Node>,
    inverse: OnceLock<Relation>,
}

#[derive(Debug, Default)]
pub struct Edges {
    starts: Vec<u32>,
    predicates: Vec<Node>,
    objects: Vec<Node>,
    by_predicate: OnceLock<FxHashMap<Node, Predicate>>,
    occurring: OnceLock<BitVec>,
    /// Nodes of triples that were left in a store.
    pub elsewhere: Vec<Node>,
}

impl Edges {
    pub fn new(triples: Vec<Triple>, terms: usize) -> Edges {
        let mut starts = vec![0u32; terms + 2];
        triples
            .iter()
            .for_each(|triple| starts[triple[0] as usize + 2] += 1);
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut rows = vec![0u64; triples.len()];
        for [subject, predicate, object] in triples {
            let slot = &mut starts[subject as usize + 1];
            rows[*slot as usize] = u64::from(predicate) << 32 | u64::from(object);
            *slot += 1;
        }
        starts.pop();
        let (mut predicates, mut objects) = (
            Vec::with_capacity(rows.len()),
            Vec::with_capacity(rows.len()),
        );
        let mut start = 0;
        for end in &mut starts[1..] {
            let row = &mut rows[start..*end as usize];
            row.sort_unstable();
            for equal in row.chunk_by(|a, b| a == b) {
                predicates.push((equal[0] >> 32) as Node);
                objects.push(equal[0] as Node);
            }
            start = std::mem::replace(end, objects.len() as u32) as usize;
        }
        Edges {
            starts,
            predicates,
            objects,
            ..Edges::default()
        }
    }

    pub fn len(&self) -> usize {
        self.objects.len()
    }

    /// A subject's predicates and objects, side by side and sorted.
    #[inline]
    pub fn row(&self, subject: Node) -> (&[Node], &[Node]) {
        match self.starts.get(subject as usize..subject as usize + 2) {
            Some(span) => {
                let span = span[0] as usize..span[1] as usize;
                (&self.predicates[span.clone()], &self.objects[span])
            }
            None => (&[], &[]),
        }
    }

    pub fn outgoing(&self, subject: Node) -> impl Iterator<Item = (Node, Node)> + '_ {
        let (predicates, objects) = self.row(subject);
        predicates.iter().copied().zip(objects.iter().copied())
    }

    #[inline]
    pub fn objects(&self, subject: Node, predicate: Node) -> &[Node] {
        &self.objects[self.span(subject, predicate)]
    }

    /// The places of the triples with a subject and a predicate.
    #[inline]
    fn span(&self, subject: Node, predicate: Node) -> Range<usize> {
        let Some(&[start, end]) = self.starts.get(subject as usize..subject as usize + 2) else {
            return 0..0;
        };
        let row = &self.predicates[start as usize..end as usize];
        // Counting has no branch to mispredict, and most rows are short.
        let (before, through) = match row.len() {
            ..=16 => row.iter().fold((0, 0), |(a, b), &p| {
                (a + u32::from(p < predicate), b + u32::from(p <= predicate))
            }),
            _ => (
                row.partition_point(|&p| p < predicate) as u32,
                row.partition_point(|&p| p <= predicate) as u32,
            ),
        };
        (start + before) as usize..(start + through) as usize
    }

    pub fn subjects(&self, predicate: Node, object: Node) -> &[Node] {
        self.inverse(predicate)
            .map_or(&[], |inverse| inverse.get(object))
    }

    pub fn subjects_of(&self, predicate: Node) -> &[Node] {
        self.by_predicate()
            .get(&predicate)
            .map_or(&[], |entry| &entry.subjects)
    }

    pub fn inverse(&self, predicate: Node) -> Option<&Relation> {
        let entry = self.by_predicate().get(&predicate)?;
        Some(
            entry
                .inverse
                .get_or_init(|| Relation::inverse_of(self.pairs(predicate))),
        )
    }

    pub fn pairs(&self, predicate: Node) -> impl Iterator<Item = (Node, Node)> + '_ {
        let subjects = self.subjects_of(predicate).iter();
        subjects.flat_map(move |&s| self.objects(s, predicate).iter().map(move |&o| (s, o)))
    }

    /// The predicates in use, ascending.
    pub fn predicates(&self) -> Vec<Node> {
        let mut predicates: Vec<Node> = self.by_predicate().keys().copied().collect();
        predicates.sort_unstable();
        predicates
    }

    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        let subjects = 0..self.starts.len().saturating_sub(1) as Node;
        subjects.flat_map(|s| self.outgoing(s).map(move |(p, o)| [s, p, o]))
    }

    /// The triples with the given subject, predicate and object, each of which may be left open.
    pub fn matching(&self, pattern: [Option<Node>; 3]) -> Box<dyn Iterator<Item = Triple> + '_> {
        let with_object =
            move |p: Node, o: Node| self.subjects(p, o).iter().map(move |&s| [s, p, o]);
        match pattern {
            [Some(s), Some(p), Some(o)] => {
                Box::new(self.position([s, p, o]).map(|_| [s, p, o]).into_iter())
            }
            [Some(s), Some(p), None] => {
                Box::new(self.objects(s, p).iter().map(move |&o| [s, p, o]))
            }
            [Some(s), None, object] => {
                let edges = self
                    .outgoing(s)
                    .filter(move |edge| object.is_none_or(|o| o == edge.1));
                Box::new(edges.map(move |(p, o)| [s, p, o]))
            }
            [None, Some(p), Some(o)] => Box::new(with_object(p, o)),
            [None, Some(p), None] => Box::new(self.pairs(p).map(move |(s, o)| [s, p, o])),
            [None, None, Some(o)] => Box::new(
                self.predicates()
                    .into_iter()
                    .flat_map(move |p| with_object(p, o)),
            ),
            [None, None, None] => Box::new(self.triples()),
        }
    }

    /// A triple's place in the order of `triples`.
    pub fn position(&self, [subject, predicate, object]: Triple) -> Option<usize> {
        let span = self.span(subject, predicate);
        Some(span.start + self.objects[span].binary_search(&object).ok()?)
    }

    /// The objects of a subject and predicate, each with its triple's place.
    pub fn placed(
        &self,
        subject: Node,
        predicate: Node,
    ) -> impl Iterator<Item = (usize, Node)> + '_ {
        self.span(subject, predicate)
            .map(|place| (place, self.objects[place]))
    }

    /// The triples whose places are wanted.
    pub fn filtered(&self, wanted: impl Fn(usize) -> bool) -> Edges {
        let mut kept = Edges {
            starts: vec![0],
            ..Edges::default()
        };
        for span in self.starts.windows(2) {
            for place in (span[0] as usize..span[1] as usize).filter(|&place| wanted(place)) {
                kept.predicates.push(self.predicates[place]);
                kept.objects.push(self.objects[place]);
            }
            kept.starts.push(kept.len() as u32);
        }
        kept
    }

    /// The subjects and objects.
    pub fn occurring(&self) -> &BitVec {
        self.occurring.get_or_init(|| {
            let mut nodes: BitVec = self
                .starts
                .windows(2)
                .map(|span| span[0] < span[1])
                .collect();
            self.objects
                .iter()
                .chain(&self.elsewhere)
                .for_each(|&node| nodes.set(node as usize, true));
            nodes
        })
    }

    fn by_predicate(&self) -> &FxHashMap<Node, Predicate> {
        self.by_predicate.get_or_init(|| {
            let mut map: FxHashMap<Node, Predicate> = FxHashMap::default();
            for subject in 0..self.starts.len().saturating_sub(1) as Node {
                for run in self.row(subject).0.chunk_by(|a, b| a == b) {
                    map.entry(run[0]).or_default().subjects.push(subject);
                }
            }
            map
        })
    }
}
