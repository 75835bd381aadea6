//! Rules out solutions that differ from another only in the order of their anonymous slots.
//!
//! The unused slots come last. For the others, list all unknowns in one fixed order. Of the solutions
//! that renumbering gives, the one whose list is lexicographically greatest is no less than any that
//! swaps two neighbouring slots. So that may be required (Crawford, Ginsberg, Luks and Roy,
//! "Symmetry-breaking predicates for search problems").
//!
//! What is unknown of each slot alone comes first in the list. That sorts the slots by the shapes that
//! hold at them, and so leaves far fewer sets of atoms for loop formulas to rule out.

use super::frame::{Frame, Node};
use super::gates::{Bit, Gates};

/// The most pairs of triples that are compared for two slots. Later ones rarely decide anything.
const MAX_COMPARED_TRIPLES: usize = 200;

/// Requires the order wherever `is_sorted` holds. `keys` has the same unknowns about each slot.
pub fn sort_slots(gates: &mut Gates, frame: &Frame, keys: &[Vec<Bit>], is_sorted: Bit) {
    for slot in 1..frame.size {
        let (first, second) = (slot - 1, slot);
        gates.require([!is_sorted, !frame.exists[second], frame.exists[first]]);
        let own = keys[first].iter().copied().zip(keys[second].clone());
        let triples = swapped_triples(frame, first, second).take(MAX_COMPARED_TRIPLES);
        let mut is_tie = gates.all([
            is_sorted,
            frame.is_anonymous[first],
            frame.is_anonymous[second],
        ]);
        for (original, swapped) in own.chain(triples) {
            gates.require([!is_tie, original, !swapped]);
            let is_still_tie = gates.unknown();
            gates.require([!is_tie, original, is_still_tie]);
            gates.require([!is_tie, !swapped, is_still_tie]);
            is_tie = is_still_tie;
        }
    }
}

/// Each triple that swapping two slots turns into a later one, with that one, in the order of the list.
fn swapped_triples(frame: &Frame, first: Node, second: Node) -> impl Iterator<Item = (Bit, Bit)> {
    let swap = move |node: Node| match node {
        _ if node == first => second,
        _ if node == second => first,
        _ => node,
    };
    let triples = frame.triples.iter().enumerate();
    triples.filter_map(move |(place, &triple)| {
        let (subject, predicate, object) = frame.parts(place);
        let swapped = (swap(subject), swap(object));
        let is_later = swapped > (subject, object);
        is_later.then(|| (triple, frame.triple(swapped.0, predicate, swapped.1)))
    })
}
