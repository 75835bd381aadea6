//! The members at fault in a list, as the details of a result (SHACL 1.2 Core, sections 7.5.1 and
//! 7.5.4).

use super::finder::Finder;
use super::findings::{Finding, Found};
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, PathId, Reporting};

impl Finder<'_> {
    /// Gives a result of `sh:memberShape` or `sh:uniqueMembers` the results for its members. A
    /// value that is no list has none.
    pub fn add_members(&mut self, finding: &mut Finding) {
        let (Some((_, path, operand)), Some(list)) = (self.list_test(finding), finding.value)
        else {
            return;
        };
        if self.is_no_list(finding) {
            return;
        }
        let eval = self.valuation.eval;
        let mut members = Vec::new();
        if let Some((first, rest)) = eval.logic().as_unique_members(path, operand) {
            let repeated = |member: Node| Finding {
                value: Some(member),
                cause: None,
                ..finding.clone()
            };
            members.extend(
                eval.repeated_members(first, rest, list)
                    .into_iter()
                    .flatten()
                    .map(repeated),
            );
        } else if let Formula::Shape(shape) = eval.logic()[operand] {
            for member in self.broken_values(Some(path), operand, list) {
                self.target((shape, member), finding.status, |_| true, &mut members);
            }
        }
        finding.found = Found::Members(Box::new(members));
    }

    /// Whether a result says that its value is not a list. No member is then to blame.
    pub(super) fn is_no_list(&self, finding: &Finding) -> bool {
        let test = self.list_test(finding).zip(finding.value);
        test.is_some_and(|((is_list, ..), value)| !self.valuation.eval.holds(is_list, value))
    }

    /// The parts of the test that a result reports, if that is `is_list ∧ ∀path.operand`.
    fn list_test(&self, finding: &Finding) -> Option<(FormulaId, PathId, FormulaId)> {
        let logic = self.valuation.eval.logic();
        let constraint = finding.constraint(logic)?;
        let ("memberShape" | "uniqueMembers", Reporting::Each(test)) =
            (constraint.row.parameter.local(), constraint.reporting)
        else {
            return None;
        };
        let &[is_list, further] = logic[test].operands() else {
            return None;
        };
        match logic[further] {
            Formula::All(path, operand) if matches!(logic[is_list], Formula::And(_)) => {
                Some((is_list, path, operand))
            }
            _ => None,
        }
    }
}
