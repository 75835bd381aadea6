//! The results that an update introduces, and those that it repairs.
//!
//! The two reports come from different runs, which number their nodes and shapes differently. So
//! results are matched by the text of their terms.

use super::findings::{Finding, Found};
use super::message::binding;
use super::{Report, ValidationResult};
use crate::rdf::Node;
use oxrdf::Term;
use std::collections::HashSet;
use std::hash::Hash;

/// The difference between the reports before and after an update.
#[derive(Debug)]
pub struct Changes<'a> {
    /// The later report.
    pub(crate) after: &'a Report,
    introduced: Vec<ValidationResult<'a>>,
    repaired: Vec<ValidationResult<'a>>,
}

impl Report {
    /// Compares this report with one on the same shapes from before an update.
    pub fn changes_since<'a>(&'a self, before: &'a Report) -> Changes<'a> {
        // With no model there are no results to compare, and nothing has been put right.
        let repaired = if self.has_model() {
            results_only_in(before, self)
        } else {
            Vec::new()
        };
        Changes {
            after: self,
            introduced: results_only_in(self, before),
            repaired,
        }
    }
}

/// Returns the results of `report` that `other` does not have, in their order.
fn results_only_in<'a>(report: &'a Report, other: &'a Report) -> Vec<ValidationResult<'a>> {
    let others: HashSet<_> = other.results().map(|result| identity(&result)).collect();
    report
        .results()
        .filter(|result| !others.contains(&identity(result)))
        .collect()
}

/// What makes two results the same: the constraint, the focus node, the value, and the predicate if
/// the result has one of its own. The message is left out, as a count in it may change while the
/// fault stays.
fn identity<'a>(result: &ValidationResult<'a>) -> impl Eq + Hash + use<'a> {
    let (_, constraint) = result.finding.key();
    (
        result.shape_text().0,
        constraint,
        result.focus_text().0,
        result.value_text(),
        result.own_predicate(),
    )
}

/// The same as [`identity`], for results whose nodes have one numbering.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    constraint: (u32, u32),
    focus: Node,
    value: Option<Node>,
    predicate: Option<Node>,
    /// A query's `?value` and `?path`, which need not be nodes.
    bound: Option<Box<[Option<Term>; 2]>>,
}

impl Identity {
    pub fn of(finding: &Finding) -> Identity {
        let mut identity = Identity {
            constraint: finding.key(),
            focus: finding.focus,
            value: finding.value,
            predicate: None,
            bound: None,
        };
        match &finding.found {
            Found::Predicate(predicate) => identity.predicate = Some(*predicate),
            Found::Solution(solution) => {
                let terms = ["value", "path"].map(|name| binding(solution, name).cloned());
                identity.bound = Some(Box::new(terms));
            }
            _ => {}
        }
        identity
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
