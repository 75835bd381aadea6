//! What an engine says about a family of models.
//!
//! The fast engine and the reference engine answer in these same types, so a caller can use either,
//! and the checks of `verify` apply to both.

use crate::circuit::Circuit;
use crate::model::Model;
use crate::theory::Truth;
use crate::wire::{Atom, Wire};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Why a search has no answer to give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// There is no model. This is an odd cycle at fault: each atom, and whether it depends on the
    /// next through a negation.
    NoModel(Vec<(Atom, bool)>),
    /// The budget ran out.
    OutOfBudget,
}

/// Other values for one component. Laid over any model of the same search, it gives another.
///
/// The reference engine treats the whole circuit as one component.
#[derive(Clone, Debug)]
pub struct Witness {
    /// The vertices of the component, ascending. All its witnesses share them.
    pub(crate) members: Arc<[u32]>,
    /// The value of each member. One model is the witness for many questions, which share it.
    pub(crate) values: Arc<[Truth]>,
}

impl Witness {
    /// The witness that gives these atoms these values, and no value to anything else. With
    /// [`Witness::atoms`], it carries a witness over to another circuit.
    ///
    /// ```
    /// # use kleene_semantics::{Circuit, Truth, Witness};
    /// let mut circuit = Circuit::new();
    /// let [p, q] = [circuit.atom(), circuit.atom()];
    /// let witness = Witness::new([(q, Truth::False)]);
    ///
    /// assert_eq!(witness.value(p.holds()), None);
    /// assert_eq!(witness.value(q.fails()), Some(Truth::True));
    /// assert!(witness.atoms(&circuit).eq([(q, Truth::False)]));
    /// ```
    pub fn new(values: impl IntoIterator<Item = (Atom, Truth)>) -> Witness {
        let values = BTreeMap::from_iter(values);
        Witness {
            members: values.keys().map(|atom| atom.index() as u32).collect(),
            values: values.into_values().collect(),
        }
    }

    /// The atoms of `circuit` that it has a value for, ascending, with those values.
    pub fn atoms<'a>(&'a self, circuit: &'a Circuit) -> impl Iterator<Item = (Atom, Truth)> + 'a {
        let vertices = self.members.iter().map(|&member| member as usize);
        let values = vertices.zip(self.values.iter().copied());
        values
            .filter(|&(vertex, _)| circuit.is_atom(vertex))
            .map(|(vertex, value)| (Atom::at(vertex), value))
    }

    /// The value of `wire`, if it lies in this component.
    pub fn value(&self, wire: Wire) -> Option<Truth> {
        if wire.constant().is_some() {
            return None;
        }
        let place = self.place_of(wire.vertex() as u32)?;
        Some(self.values[place].negated_if(wire.is_negated()))
    }

    /// The place of a vertex among the members. They ascend, so the distances from the first and the
    /// last bound it, and in a component with few gaps there is little left to search.
    fn place_of(&self, vertex: u32) -> Option<usize> {
        let from_first = vertex.checked_sub(*self.members.first()?)? as usize;
        let to_last = self.members.last()?.checked_sub(vertex)? as usize;
        let last = self.members.len() - 1;
        let lowest = last.saturating_sub(to_last);
        let candidates = self.members.get(lowest..=from_first.min(last))?;
        Some(lowest + candidates.binary_search(&vertex).ok()?)
    }

    /// Whether both are clones of one witness. A search gives one to all the questions that it
    /// answers, so a caller can share its own work between those.
    pub fn is_shared_with(&self, other: &Witness) -> bool {
        Arc::ptr_eq(&self.values, &other.values) && Arc::ptr_eq(&self.members, &other.members)
    }

    /// The model that results from laying this over `model`.
    pub fn over(&self, model: &Model) -> Model {
        let mut model = model.clone();
        model.overwrite(&self.members, &self.values);
        model
    }
}

/// What all models together say of one wire.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Consequence {
    /// True or false if every model says so, else unknown.
    pub value: Truth,
    /// For an unknown wire under a total semantics: a model in which it is true, and one in which
    /// it is false.
    pub witnesses: Option<Box<[Witness; 2]>>,
}

/// A wire that stands in the way of making all wires true in one model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obstacle {
    /// The wire's place among the questions.
    pub question: usize,
    /// `None` if no model makes it true. Otherwise it belongs to a minimal set that cannot be true
    /// together, and this model makes the rest of that set true.
    pub conflict: Option<Witness>,
}
