//! Terms and rows of them.

use super::{Emit, Flow};
use crate::rdf::{Dictionary, Node, Text};
use crate::sparql::run::plan::Slot;
use std::rc::Rc;

/// A term of the data, or the text of any other. Equal terms are equal values of this type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Node(Node),
    Other(Rc<str>),
}

impl Term {
    pub fn new(data: &Dictionary, text: &str) -> Term {
        data.find(text)
            .map_or_else(|| Term::Other(text.into()), Term::Node)
    }

    pub fn text<'a>(&'a self, data: &'a Dictionary) -> Text<'a> {
        match self {
            Term::Node(node) => data.text(*node),
            Term::Other(text) => Text(text),
        }
    }
}

/// By slot: its value, if it is bound.
pub(super) type Row = Vec<Option<Term>>;

pub(super) fn bound_slots(row: &Row) -> Vec<bool> {
    row.iter().map(Option::is_some).collect()
}

/// The values of some slots.
pub(super) fn cells(row: &Row, slots: &[Slot]) -> Vec<Option<Term>> {
    slots.iter().map(|&slot| row[slot].clone()).collect()
}

/// Emits the row joined with some values, unless it gives one of their slots another value.
pub(super) fn emit_joined(
    row: &mut Row,
    values: impl IntoIterator<Item = (Slot, Option<Term>)>,
    emit: Emit<'_>,
) -> Flow {
    let mut added = smallvec::SmallVec::<[Slot; 8]>::new();
    let agrees = values
        .into_iter()
        .all(|(slot, value)| match (&row[slot], value) {
            (Some(known), Some(value)) => *known == value,
            (None, value @ Some(_)) => {
                row[slot] = value;
                added.push(slot);
                true
            }
            (_, None) => true,
        });
    let flow = if agrees { emit(row) } else { Ok(()) };
    added.into_iter().for_each(|slot| row[slot] = None);
    flow
}
