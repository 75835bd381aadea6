//! The phrases from which a row of the table of components makes its message.
//!
//! A message quotes terms, paths and formulas in the notation and with the user's prefixes. Both
//! belong to higher layers, so whoever asks for a message supplies a [`Spelling`].

use super::argument::Argument;
use super::formula::{Const, Formula, FormulaId, IDENTITY, PathId};
use super::logic::Logic;
use crate::base::words::plural;

/// Writes the parts of a schema for a person to read in a sentence.
pub trait Spelling {
    fn term(&self, term: Const) -> String;

    /// A path, or a phrase for the focus node if the path is [`IDENTITY`].
    fn path(&self, path: PathId) -> String;

    /// A shape's name, or a formula that is cut short and in brackets.
    fn formula(&self, formula: FormulaId) -> String;

    /// An argument as it would stand between the brackets of a function of the notation.
    fn argument(&self, argument: &Argument) -> String;
}

/// The constraint that a message is about, and the means to speak of it.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub(super) logic: &'a Logic,
    pub(super) spell: &'a dyn Spelling,
    pub(super) parameter: Const,
    pub(super) path: Option<PathId>,
    /// What fails: the condition on each value node, or the one on all of them together.
    pub(super) formula: FormulaId,
}

impl Wording<'_> {
    /// The argument as the notation writes it.
    pub(super) fn argument(&self, argument: &Argument) -> String {
        self.spell.argument(argument)
    }

    /// The constraint's path, or "the node" if it has none.
    pub(super) fn values(&self) -> String {
        self.spell.path(self.path.unwrap_or(IDENTITY))
    }

    /// What is expected of each value node, followed by "for" and the path if there is one.
    pub(super) fn for_path(&self, expected: String) -> String {
        match self.path {
            Some(path) => format!("{expected} for {}", self.spell.path(path)),
            None => expected,
        }
    }

    /// A phrase that suits any constraint, since it only quotes the formula.
    pub(super) fn conforming_node(&self) -> String {
        let formula = self.spell.formula(self.formula);
        format!("a node that conforms to {formula}")
    }

    /// Such as "2 values of :p".
    pub(super) fn count_of_values(&self, count: usize) -> String {
        format!("{} of {}", plural(count, "value"), self.values())
    }

    /// Such as "2 values of :p conforming to :s", where the formula counts the values that are `:s`.
    pub(super) fn count_of_conforming(&self, count: usize) -> String {
        let values = self.count_of_values(count);
        match self.logic[self.formula].quantified() {
            Some((_, shape)) => format!("{values} conforming to {}", self.spell.formula(shape)),
            None => values,
        }
    }

    /// Such as ":a among the values of :p", or only ":a" where the focus node itself must be it.
    pub(super) fn among_values(&self, term: String) -> String {
        match self.logic[self.formula] {
            Formula::In(_) => term,
            _ => format!("{term} among the values of {}", self.values()),
        }
    }
}
