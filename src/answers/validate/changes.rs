//! What an update brings and what it repairs.

use super::{Report, ValidationResult};
use std::collections::HashSet;

/// The difference between the reports before and after an update.
#[derive(Debug)]
pub struct Changes<'a> {
    pub(crate) after: &'a Report,
    introduced: Vec<ValidationResult<'a>>,
    repaired: Vec<ValidationResult<'a>>,
}

impl Report {
    /// Compares this report with one on the same shapes from before an update.
    pub fn changes_since<'a>(&'a self, before: &'a Report) -> Changes<'a> {
        let key = |result: &ValidationResult<'a>| {
            let constraint = (result.shape_text().0, result.finding.key().1);
            (
                constraint,
                result.focus_text().0,
                result.value_text(),
                result.own_predicate(),
            )
        };
        let only_in = |one: &'a Report, other: &'a Report| {
            let others: HashSet<_> = other.results().map(|result| key(&result)).collect();
            one.results()
                .filter(|result| !others.contains(&key(result)))
                .collect()
        };
        // With no model there are no results to compare, and nothing has been put right.
        let repaired = if self.has_model() {
            only_in(before, self)
        } else {
            Vec::new()
        };
        Changes {
            after: self,
            introduced: only_in(self, before),
            repaired,
        }
    }
}

impl<'a> Changes<'a> {
    /// The results that only the later report has.
    pub fn introduced(&self) -> &[ValidationResult<'a>] {
        &self.introduced
    }

    /// The results that only the earlier report has. There are none if the later one has no model.
    pub fn repaired(&self) -> &[ValidationResult<'a>] {
        &self.repaired
    }
}
