//! Defines the row in which a solution is built up, which SPARQL calls a solution mapping (SPARQL
//! 1.1, section 18.1.8), and the terms in it.
//!
//! A term of the data is held as its number, so that matching and joining compare no strings. Only
//! a term that the data lacks is held as text. No term is ever held in both ways, and so two terms
//! are the same exactly if their representations are equal.

use crate::rdf::{Dictionary, Node, Text};
use crate::sparql::run::plan::Slot;
use smallvec::SmallVec;
use std::sync::Arc;

/// An RDF term as a row holds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum RowTerm {
    /// A term in the data's dictionary.
    Node(Node),
    /// The text of a term that is not in that dictionary.
    Other(Arc<str>),
}

impl RowTerm {
    /// Returns the term with this text. `data` must be the same dictionary throughout a run.
    pub fn new(data: &Dictionary, text: &str) -> RowTerm {
        match data.find(text) {
            Some(node) => RowTerm::Node(node),
            None => RowTerm::Other(text.into()),
        }
    }

    pub fn text<'a>(&'a self, data: &'a Dictionary) -> Text<'a> {
        match self {
            RowTerm::Node(node) => data.text(*node),
            RowTerm::Other(text) => Text(text),
        }
    }
}

/// The value of each slot of the plan, or `None` where it is unbound.
pub(super) type Row = Vec<Option<RowTerm>>;

/// Values that go with some list of slots or keys, in the order of that list.
pub(super) type Cells = Vec<Option<RowTerm>>;

/// Something that holds of each slot, or does not.
pub(super) type SlotFlags = SmallVec<[bool; 32]>;

/// Returns for each slot whether the row binds it.
pub(super) fn bound_slots(row: &Row) -> SlotFlags {
    row.iter().map(Option::is_some).collect()
}

/// Returns the values that the row has for some slots.
pub(super) fn project(row: &Row, slots: &[Slot]) -> Cells {
    slots.iter().map(|&slot| row[slot].clone()).collect()
}
