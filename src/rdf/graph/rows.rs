//! Sorts triples into the rows of their subjects, on several threads.
//!
//! It is a counting sort by subject, after which each row is sorted by itself. The subjects are cut
//! into *shards* with about as many triples each. A thread reads all triples and places only those
//! of its shard, so no two threads write to the same memory.

use crate::rdf::terms::{Node, Triple};
use rayon::prelude::*;

/// The fewest triples that are worth a shard. The unit tests have small graphs.
const MIN_SHARD_TRIPLES: usize = if cfg!(test) { 8 } else { 16 << 10 };

/// Each shard costs one reading of all triples, so more would gain little.
const MAX_SHARDS: usize = 6;

/// Distinct triples in ascending order. The subject `s` has the places `starts[s]..starts[s + 1]`.
pub(super) struct Rows {
    pub starts: Vec<u32>,
    pub predicates: Vec<Node>,
    pub objects: Vec<Node>,
}

/// The rows of some consecutive subjects.
struct Shard<'a> {
    first_subject: usize,
    /// The place of the shard's first triple among all.
    first_place: u32,
    /// For each subject, the place of its next triple among all. It begins as the start of its row,
    /// and so stops at the end.
    cursors: &'a mut [u32],
    predicates: &'a mut [Node],
    objects: &'a mut [Node],
}

impl Rows {
    /// Sorts fewer than 2³² triples, in any order and with repeats, whose subjects are all below
    /// `term_count`. `on_repeat` is called for each repeat.
    pub fn new(triples: Vec<Triple>, term_count: usize, on_repeat: impl FnMut(Triple)) -> Rows {
        // A subject `s` is counted at `s + 2`, so the running sum leaves the start of its row at
        // `s + 1`. That entry is its cursor, which stops at what belongs there in the end.
        let mut starts = vec![0u32; term_count + 2];
        for &[subject, ..] in &triples {
            starts[subject as usize + 2] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        starts.pop();
        let mut rows = Rows {
            starts,
            predicates: vec![0; triples.len()],
            objects: vec![0; triples.len()],
        };
        let fill = |shard: Shard<'_>| shard.fill(&triples);
        let has_repeats = if triples.len() < 2 * MIN_SHARD_TRIPLES {
            rows.shards(1).into_iter().any(fill)
        } else {
            let count = rayon::current_num_threads().min(MAX_SHARDS);
            let outcomes = rows.shards(count).into_par_iter().map(fill);
            outcomes.reduce(|| false, |left, right| left || right)
        };
        if has_repeats {
            rows.drop_repeats(on_repeat);
        }
        rows
    }

    fn shards(&mut self, count: usize) -> Vec<Shard<'_>> {
        let total = self.objects.len();
        let mut cursors = &mut self.starts[1..];
        let mut predicates = &mut self.predicates[..];
        let mut objects = &mut self.objects[..];
        let mut shards = Vec::new();
        // The shards are taken off the end, so that places in what is left stay as they are.
        for number in (0..count).rev() {
            let wanted_place = total / count * number;
            let first_subject = cursors.partition_point(|&start| (start as usize) < wanted_place);
            let first_place = cursors
                .get(first_subject)
                .map_or(objects.len(), |&it| it as usize);
            shards.push(Shard {
                first_subject,
                first_place: first_place as u32,
                cursors: cursors.split_off_mut(first_subject..).unwrap_or_default(),
                predicates: predicates.split_off_mut(first_place..).unwrap_or_default(),
                objects: objects.split_off_mut(first_place..).unwrap_or_default(),
            });
        }
        shards
    }

    /// Keeps one of each run of equal triples, and moves the rows up.
    fn drop_repeats(&mut self, mut on_repeat: impl FnMut(Triple)) {
        let mut kept = 0;
        let mut old_start = 0;
        for (subject, end) in (0..).zip(&mut self.starts[1..]) {
            let mut previous = None;
            for place in old_start..*end as usize {
                let pair = (self.predicates[place], self.objects[place]);
                if previous.replace(pair) != Some(pair) {
                    (self.predicates[kept], self.objects[kept]) = pair;
                    kept += 1;
                } else {
                    on_repeat([subject, pair.0, pair.1]);
                }
            }
            old_start = *end as usize;
            *end = kept as u32;
        }
        self.predicates.truncate(kept);
        self.objects.truncate(kept);
    }
}

impl Shard<'_> {
    /// Places the shard's triples and sorts its rows. Returns whether any triple repeats.
    fn fill(self, triples: &[Triple]) -> bool {
        for &[subject, predicate, object] in triples {
            let index = (subject as usize).wrapping_sub(self.first_subject);
            if let Some(cursor) = self.cursors.get_mut(index) {
                let place = (*cursor - self.first_place) as usize;
                self.predicates[place] = predicate;
                self.objects[place] = object;
                *cursor += 1;
            }
        }
        let mut has_repeats = false;
        let mut packed = Vec::new();
        let mut start = 0;
        for &cursor in &*self.cursors {
            let end = (cursor - self.first_place) as usize;
            if end - start > 1 {
                let predicates = &mut self.predicates[start..end];
                has_repeats |= sort_row(predicates, &mut self.objects[start..end], &mut packed);
            }
            start = end;
        }
        has_repeats
    }
}

/// Sorts the pairs of one row, and returns whether any repeats. `packed` is a buffer, in which each
/// predicate stands above its object in one integer, so that one comparison orders by both.
#[inline]
fn sort_row(predicates: &mut [Node], objects: &mut [Node], packed: &mut Vec<u64>) -> bool {
    let pack =
        |(&predicate, &object): (&Node, &Node)| u64::from(predicate) << 32 | u64::from(object);
    packed.clear();
    packed.extend(predicates.iter().zip(&*objects).map(pack));
    packed.sort_unstable();
    for ((predicate, object), &pair) in predicates.iter_mut().zip(objects).zip(&*packed) {
        *predicate = (pair >> 32) as Node;
        *object = pair as Node;
    }
    packed.windows(2).any(|pairs| pairs[0] == pairs[1])
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn the_rows_hold_each_triple_once_and_in_order() {
        let rng = &mut fastrand::Rng::with_seed(0);
        for threads in 1..=5 {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            for count in 0..120 {
                let terms = rng.u32(1..30);
                let triples: Vec<Triple> = (0..count)
                    .map(|_| [(); 3].map(|()| rng.u32(..terms)))
                    .collect();
                let expected = BTreeSet::from_iter(triples.clone());
                let rows = pool.install(|| Rows::new(triples, terms as usize + count % 2, |_| {}));
                let row = |subject: Node| {
                    let places = rows.starts[subject as usize]..rows.starts[subject as usize + 1];
                    places.map(move |place| (subject, place as usize))
                };
                let triple =
                    |(subject, place)| [subject, rows.predicates[place], rows.objects[place]];
                assert_eq!(rows.objects.len(), expected.len());
                assert!((0..terms).flat_map(row).map(triple).eq(expected));
            }
        }
    }
}
