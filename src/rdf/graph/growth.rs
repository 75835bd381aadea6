//! Adds triples to a graph that is indexed already.
//!
//! A few triples go into the [`Overlay`], at a cost that does not depend on the size of the graph.
//! Many make it worth building the flat arrays again, which then costs a constant for each.

use super::edges::Edges;
use super::list::{List, insert_sorted};
use super::overlay::{Overlay, Row};
use crate::base::lists::sorted;
use crate::rdf::terms::{Node, Triple};

/// The flat arrays are built again for a batch of at least one triple in so many of the graph.
const REBUILT_FROM_ONE_IN: usize = 4;

impl Edges {
    /// Adds some triples, which are distinct and new, and whose nodes are all below `term_count`.
    /// Returns the subjects and objects that no triple had before, ascending.
    pub fn grow(&mut self, triples: &[Triple], term_count: usize) -> Vec<Node> {
        if triples.is_empty() {
            return Vec::new();
        }
        let was_node = |node: &Node| self.occurring().get(*node as usize).is_some_and(|bit| *bit);
        let ends = triples
            .iter()
            .flat_map(|&[subject, _, object]| [subject, object]);
        let new_nodes = sorted(ends.filter(|node| !was_node(node)));

        if triples.len() * REBUILT_FROM_ONE_IN >= self.len() {
            let all = self.triples().chain(triples.iter().copied()).collect();
            *self = Edges::new(all, term_count);
            return new_nodes;
        }

        let mut overlay = self.take_overlay();
        overlay.length += triples.len();
        overlay.term_count = term_count;
        self.add_rows(&mut overlay, triples);
        self.add_inverses(&mut overlay, triples);
        if self.predicates_by_object.get().is_some() {
            overlay.add_predicates_into(triples);
        }
        self.overlay = Some(overlay);

        let occurring = self.occurring.get_mut().expect("it was read above");
        occurring.resize(term_count, false);
        for &node in &new_nodes {
            occurring.set(node as usize, true);
        }
        new_nodes
    }

    /// Takes the overlay out, or makes an empty one. Until it is back, the graph's methods speak of
    /// the flat arrays alone.
    pub(super) fn take_overlay(&mut self) -> Box<Overlay> {
        self.overlay.take().unwrap_or_else(|| {
            Box::new(Overlay {
                length: self.len(),
                predicates: self.predicates().to_vec(),
                ..Overlay::default()
            })
        })
    }

    /// Returns the overlay's list of the subjects of a predicate, which counts as in use from now on.
    pub(super) fn subjects_of_in<'o>(
        &self,
        overlay: &'o mut Overlay,
        predicate: Node,
    ) -> &'o mut List {
        if overlay.predicates.binary_search(&predicate).is_err() {
            insert_sorted(&mut overlay.predicates, &[predicate]);
        }
        let entry = overlay.subjects_of.entry(predicate);
        entry.or_insert_with(|| List::of(self.subjects_of(predicate)))
    }

    /// Returns the overlay's list of the objects of a predicate.
    pub(super) fn objects_of_in<'o>(
        &self,
        overlay: &'o mut Overlay,
        predicate: Node,
    ) -> &'o mut List {
        let entry = overlay.objects_of.entry(predicate);
        entry.or_insert_with(|| List::of(self.objects_of(predicate)))
    }

    /// Adds the triples to the rows of their subjects, and the subjects to their predicates.
    fn add_rows(&self, overlay: &mut Overlay, triples: &[Triple]) {
        let by_predicate = sorted(triples.iter().map(|&[s, p, o]| [p, s, o]));
        for same_predicate in by_predicate.chunk_by(|a, b| a[0] == b[0]) {
            let predicate = same_predicate[0][0];
            let mut new_subjects = Vec::new();
            for same_subject in same_predicate.chunk_by(|a, b| a[1] == b[1]) {
                let subject = same_subject[0][1];
                let row = overlay.rows.entry(subject).or_insert_with(|| {
                    let (predicates, objects) = self.row(subject);
                    Row::new(predicates, objects)
                });
                if row.objects_of(predicate).is_empty() {
                    new_subjects.push(subject);
                }
                row.insert(predicate, &last_places(same_subject));
            }
            self.subjects_of_in(overlay, predicate)
                .insert_all(&new_subjects);
        }
    }

    /// Adds the subjects to the lists of their objects, and the objects to their predicates.
    fn add_inverses(&self, overlay: &mut Overlay, triples: &[Triple]) {
        let by_predicate = sorted(triples.iter().map(|&[s, p, o]| [p, o, s]));
        for same_predicate in by_predicate.chunk_by(|a, b| a[0] == b[0]) {
            let predicate = same_predicate[0][0];
            // While the overlay is out, an index that is built would miss its triples.
            if self.awaits_inverse(predicate) {
                continue;
            }
            let mut new_objects = Vec::new();
            for same_object in same_predicate.chunk_by(|a, b| a[1] == b[1]) {
                let object = same_object[0][1];
                let subjects = overlay
                    .subjects
                    .entry((predicate, object))
                    .or_insert_with(|| List::of(self.subjects(predicate, object)));
                if subjects.is_empty() {
                    new_objects.push(object);
                }
                subjects.insert_all(&last_places(same_object));
            }
            self.objects_of_in(overlay, predicate)
                .insert_all(&new_objects);
        }
    }
}

fn last_places(triples: &[Triple]) -> Vec<Node> {
    triples.iter().map(|&[.., last]| last).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The questions come at random moments, because each index is built when it is first needed.
    #[test]
    fn a_grown_graph_answers_as_one_that_is_built_whole() {
        const TERMS: Node = 9;
        let rng = &mut fastrand::Rng::with_seed(0);
        let random_triple = |rng: &mut fastrand::Rng, predicates: Node| {
            [rng.u32(..TERMS), rng.u32(..predicates), rng.u32(..TERMS)]
        };
        for _ in 0..200 {
            let mut all = Vec::from_iter((0..40).map(|_| random_triple(rng, 3)));
            let mut grown = Edges::new(all.clone(), TERMS as usize);
            for _ in 0..12 {
                let batch = (0..rng.usize(1..12)).map(|_| random_triple(rng, 5));
                let new = sorted(batch.filter(|triple| !all.contains(triple)));
                grown.grow(&new, TERMS as usize);
                all.extend(new);

                let whole = Edges::new(all.clone(), TERMS as usize);
                let asked = random_triple(rng, 5);
                let pattern = asked.map(|node| rng.bool().then_some(node));
                assert!(
                    grown.matching(pattern).eq(whole.matching(pattern)),
                    "{pattern:?}"
                );
                assert_eq!(grown.len(), whole.len());
                if rng.u8(..4) == 0 {
                    assert_eq!(grown.objects_of(asked[1]), whole.objects_of(asked[1]));
                }
            }
        }
    }
}
