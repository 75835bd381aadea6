//! Adds triples to a graph and takes others out, at a cost that does not depend on its size.
//!
//! All changes go into the [`Overlay`]. Whoever edits a graph for long must build its flat arrays
//! again now and then, and [`Edges::overlay_size`] tells when.

use super::edges::Edges;
use super::list::List;
use super::overlay::{Overlay, Row};
use crate::base::lists::sorted;
use crate::rdf::terms::{Node, Triple};

impl Edges {
    /// Takes out some triples that the graph has, and adds some that it lacks. Both are distinct,
    /// and their nodes are below `term_count`. Returns the nodes that have entered the graph or
    /// left it, ascending.
    pub fn edit(&mut self, removed: &[Triple], added: &[Triple], term_count: usize) -> Vec<Node> {
        if self
            .overlay
            .as_ref()
            .is_none_or(|it| it.times_object.is_empty())
        {
            self.prepare_for_edits(term_count);
        }
        let mut overlay = self.take_overlay();
        overlay.times_object.resize(term_count, 0);
        overlay.term_count = term_count;
        overlay.length = overlay.length + added.len() - removed.len();
        for (triples, are_added) in [(removed, false), (added, true)] {
            self.edit_rows(&mut overlay, triples, are_added);
            for &triple in triples {
                self.edit_inverse(&mut overlay, triple, are_added);
                let times = &mut overlay.times_object[triple[2] as usize];
                *times = if are_added { *times + 1 } else { *times - 1 };
            }
        }
        if self.predicates_by_object.get().is_some() {
            overlay.add_predicates_into(added);
        }
        self.overlay = Some(overlay);

        let ends = removed.iter().chain(added).flat_map(|&[s, _, o]| [s, o]);
        self.update_occurring(sorted(ends), term_count)
    }

    /// The number of lists that have been copied out of the flat arrays.
    pub fn overlay_size(&self) -> usize {
        self.overlay.as_ref().map_or(0, |overlay| {
            overlay.rows.len() + overlay.subjects.len() + overlay.predicates_into.len()
        })
    }

    /// Builds what every edit needs, which can be done only from the flat arrays.
    pub fn prepare_for_edits(&mut self, term_count: usize) {
        let count = || {
            self.occurring();
            self.times_object(term_count)
        };
        let (times_object, _) = rayon::join(count, || self.predicates());
        let mut overlay = self.take_overlay();
        overlay.times_object = times_object;
        overlay.term_count = term_count;
        self.overlay = Some(overlay);
    }

    fn times_object(&self, term_count: usize) -> Vec<u32> {
        let mut times = vec![0; term_count];
        for [.., object] in self.triples() {
            times[object as usize] += 1;
        }
        times
    }

    /// Changes the rows of the triples' subjects, and the subjects of their predicates. A row is
    /// changed once for each predicate, since each change moves the rest of it.
    fn edit_rows(&self, overlay: &mut Overlay, triples: &[Triple], are_added: bool) {
        let triples = sorted(triples.iter().copied());
        for run in triples.chunk_by(|a, b| a[..2] == b[..2]) {
            let [subject, predicate, _] = run[0];
            let objects: Vec<Node> = run.iter().map(|&[.., object]| object).collect();
            let (flat_predicates, flat_objects) = self.row(subject);
            let row = overlay.rows.entry(subject);
            let row = row.or_insert_with(|| Row::new(flat_predicates, flat_objects));
            if are_added {
                row.insert(predicate, &objects);
            } else {
                row.remove(predicate, &objects);
            }
            let others = row.objects_of(predicate).len() - if are_added { run.len() } else { 0 };
            if row.objects.is_empty() && flat_objects.is_empty() {
                overlay.rows.remove(&subject);
            }
            if others == 0 {
                self.subjects_of_in(overlay, predicate)
                    .change(subject, are_added);
            }
        }
    }

    /// Changes the subjects of a triple's object, and the objects of its predicate.
    fn edit_inverse(&self, overlay: &mut Overlay, [s, p, o]: Triple, is_added: bool) {
        // While the overlay is out, an index that is built would miss its triples.
        if self.awaits_inverse(p) {
            return;
        }
        let flat = self.subjects(p, o);
        let subjects = overlay.subjects.entry((p, o));
        let subjects = subjects.or_insert_with(|| List::of(flat));
        subjects.change(s, is_added);
        let others = subjects.len() - usize::from(is_added);
        if subjects.is_empty() && flat.is_empty() {
            overlay.subjects.remove(&(p, o));
        }
        if others == 0 {
            self.objects_of_in(overlay, p).change(o, is_added);
        }
    }

    /// Notes for each of some nodes whether it occurs now, and returns those for which that is new.
    fn update_occurring(&mut self, mut nodes: Vec<Node>, term_count: usize) -> Vec<Node> {
        let mut occurring = self.occurring.take().expect("it has been built");
        occurring.resize(term_count, false);
        let overlay = self.overlay.as_ref().expect("it has been put back");
        nodes.retain(|&node| {
            let (predicates, _) = self.row(node);
            let occurs = overlay.times_object[node as usize] > 0 || !predicates.is_empty();
            occurring.replace(node as usize, occurs) != occurs
        });
        self.occurring = occurring.into();
        nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    /// The questions come at random moments, because each index is built when it is first needed,
    /// and a list is merged when it is read.
    #[test]
    fn an_edited_graph_answers_as_one_that_is_built_whole() {
        let rng = &mut fastrand::Rng::with_seed(0);
        let random_triple = |rng: &mut fastrand::Rng, terms: Node| {
            [rng.u32(..terms), rng.u32(..terms / 3), rng.u32(..terms)]
        };
        let nodes_of =
            |all: &BTreeSet<Triple>| BTreeSet::from_iter(all.iter().flat_map(|&[s, _, o]| [s, o]));
        for _ in 0..300 {
            let mut all = BTreeSet::from_iter((0..rng.usize(..40)).map(|_| random_triple(rng, 7)));
            let mut edited = Edges::new(Vec::from_iter(all.clone()), 7);
            for _ in 0..20 {
                let nodes_before = nodes_of(&all);
                let removed = Vec::from_iter(all.iter().copied().filter(|_| rng.u8(..4) == 0));
                let batch = (0..rng.usize(..8)).map(|_| random_triple(rng, 10));
                let added = sorted(batch.filter(|triple| !all.contains(triple)));
                let moved = edited.edit(&removed, &added, 10);
                all.retain(|triple| !removed.contains(triple));
                all.extend(added);
                assert!(moved.iter().eq(&(&nodes_of(&all) ^ &nodes_before)));

                let whole = Edges::new(Vec::from_iter(all.clone()), 10);
                assert_eq!(edited.len(), whole.len());
                assert_eq!(edited.occurring(), whole.occurring());
                let asked @ [_, p, o] = random_triple(rng, 10);
                let pattern = asked.map(|node| rng.bool().then_some(node));
                assert!(edited.matching(pattern).eq(whole.matching(pattern)));
                assert_eq!(edited.count_subjects_of(p), whole.subjects_of(p).len());
                if rng.u8(..4) == 0 {
                    assert_eq!(edited.count_subjects(p, o), whole.subjects(p, o).len());
                    assert_eq!(edited.objects_of(p), whole.objects_of(p));
                }
            }
        }
    }
}
