//! What the search is asked to make true of a graph: that it conforms, or that it does not.

use super::side::{Duty, Side};
use crate::engine::{Mode, Semantics};
use crate::schema::{FormulaId, TRUE};

/// A semantics and a mode, which together give each graph a verdict.
pub type Validation = (Semantics, Mode);

/// The graph meets all of some duties, or it does not.
#[derive(Clone, Debug)]
pub struct Claim {
    pub conforms: bool,
    pub validation: Validation,
    pub duties: Vec<Duty>,
    /// The names that need a value everywhere, because they may leave no model.
    pub odd_names: Vec<FormulaId>,
    /// What holds where those names need a value.
    pub domain: FormulaId,
}

impl Claim {
    /// A claim about some duties of one side.
    pub fn new(conforms: bool, side: &Side, validation: Validation, duties: Vec<Duty>) -> Claim {
        let (semantics, _) = validation;
        let (odd_names, domain) = if semantics.is_total() && !side.odd_names.is_empty() {
            (side.odd_names.clone(), side.domain)
        } else {
            (Vec::new(), TRUE)
        };
        Claim {
            conforms,
            validation,
            duties,
            odd_names,
            domain,
        }
    }
}
