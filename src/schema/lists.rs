//! The list constraints of SHACL 1.2 Core, section 7.5, as formulas.
//!
//! They need no operator of their own. A node is a list if `rdf:rest*` leads from it to `rdf:nil`,
//! and every cell on the way has one `rdf:first` and one `rdf:rest`, which also rules out a cycle.
//! Its members are the ends of `rdf:rest*/rdf:first`. So recursion, fragments and updates treat
//! these constraints as they do any other formula. The schema remembers which formulas it has built
//! here, so that they are written by their names again.

use super::formula::{Formula, FormulaId, PairTest, Path, PathId, TRUE};
use super::logic::Logic;
use crate::rdf::vocab::{FIRST, NIL, REST};

/// What is asked of a node, besides that it is a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListTest {
    MinLength(usize),
    MaxLength(usize),
    UniqueMembers,
    /// Every member satisfies the formula.
    Members(FormulaId),
}

impl Logic {
    /// The formula that holds at the lists that pass a test.
    pub fn list(&mut self, test: ListTest) -> FormulaId {
        let first = self.predicate(FIRST);
        let rest = self.predicate(REST);
        let cells = self.add_path(Path::ZeroOrMore(rest));
        let is_list = self.is_list(first, rest, cells);
        // The cells of a list are one for each member, and `rdf:nil`.
        let further = match test {
            ListTest::MinLength(0) => return is_list,
            ListTest::MinLength(least) => Formula::AtLeast(least.saturating_add(1), cells, TRUE),
            ListTest::MaxLength(most) => Formula::AtMost(most.saturating_add(1), cells, TRUE),
            ListTest::UniqueMembers => {
                let later_cells = self.add_path(Path::OneOrMore(rest));
                let later_members = self.add_path(Path::Sequence(vec![later_cells, first]));
                Formula::All(
                    cells,
                    self.add(Formula::Pair(PairTest::Disjoint, first, later_members)),
                )
            }
            ListTest::Members(shape) => {
                Formula::All(self.add_path(Path::Sequence(vec![cells, first])), shape)
            }
        };
        let further = self.add(further);
        let formula = self.and(vec![is_list, further]);
        self.list_tests.insert(formula, test);
        formula
    }

    /// The test that a formula stands for, if [`Logic::list`] has built it.
    pub fn as_list_test(&self, formula: FormulaId) -> Option<ListTest> {
        self.list_tests.get(&formula).copied()
    }

    /// The members of a conjunction. A list test is one constraint, and is not taken apart.
    pub fn conjuncts(&self, formula: FormulaId) -> Vec<FormulaId> {
        match &self[formula] {
            Formula::And(parts) if self.as_list_test(formula).is_none() => parts.clone(),
            _ => vec![formula],
        }
    }

    /// The paths `rdf:first` and `rdf:rest`, or what an update has made of them, if
    /// `∀cells.operand` is the test for unique members.
    pub fn as_unique_members(&self, cells: PathId, operand: FormulaId) -> Option<(PathId, PathId)> {
        let (&Formula::Pair(PairTest::Disjoint, first, later), &Path::ZeroOrMore(rest)) =
            (&self[operand], &self[cells])
        else {
            return None;
        };
        let is_later_members = matches!(&self[later], Path::Sequence(steps)
            if steps.len() == 2 && self[steps[0]] == Path::OneOrMore(rest) && steps[1] == first);
        is_later_members.then_some((first, rest))
    }

    fn is_list(&mut self, first: PathId, rest: PathId, cells: PathId) -> FormulaId {
        let nil = self.term(NIL);
        let is_nil = self.add(Formula::In(vec![nil]));
        let mut is_end = vec![is_nil];
        let mut is_link = vec![self.not(is_nil)];
        for path in [first, rest] {
            is_end.push(self.add(Formula::AtMost(0, path, TRUE)));
            is_link.push(self.some(path, TRUE));
            is_link.push(self.add(Formula::AtMost(1, path, TRUE)));
        }
        let options = vec![self.and(is_end), self.and(is_link)];
        let is_cell = self.or(options);
        let conjuncts = vec![
            self.some(cells, is_nil),
            self.add(Formula::All(cells, is_cell)),
        ];
        let formula = self.and(conjuncts);
        self.list_tests.insert(formula, ListTest::MinLength(0));
        formula
    }
}
