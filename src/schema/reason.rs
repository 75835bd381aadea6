//! What can be told of a formula without any data.
//!
//! Rewriting a schema and writing it as SHACL ask these questions to leave out a guard or a case.
//! The rules look only at the form of a formula, and are sound but not complete: `true` and `Some`
//! hold in every graph, while `false` and `None` only mean that nothing is known.

use super::formula::{Const, Formula, FormulaId, Path, PathId};
use super::logic::Logic;
use crate::base::limits::with_growing_stack;
use rustc_hash::FxHashMap;

/// How many levels `value_at` looks into a formula. It remembers nothing, so it must stop early.
const MAX_EVALUATED_DEPTH: usize = 8;

impl Logic {
    /// Whether the formula holds only at nodes of the graph and at its own constants.
    pub fn is_anchored(&self, formula: FormulaId) -> bool {
        self.implies(formula, &|leaf| match *leaf {
            Formula::In(_) | Formula::Occurs(_) => true,
            Formula::AtLeast(1.., path, _) => !self.of_path(path).nullable,
            _ => false,
        })
    }

    /// Whether the formula holds only at these constants, which are in ascending order, and at nodes
    /// that are in a triple before or after an update.
    pub fn is_within(&self, formula: FormulaId, constants: &[Const]) -> bool {
        let is_listed = |term: &Const| constants.binary_search(term).is_ok();
        self.implies(formula, &|leaf| match leaf {
            Formula::In(terms) => terms.iter().all(is_listed),
            Formula::AtLeast(1.., path, _) => self.starts_on_triple(*path, false),
            _ => false,
        })
    }

    /// Whether every walk along the path, or along its inverse, begins by following a triple.
    fn starts_on_triple(&self, path: PathId, inverted: bool) -> bool {
        let starts = |part: &PathId| self.starts_on_triple(*part, inverted);
        with_growing_stack(|| match &self[path] {
            Path::Predicate(_) | Path::Stored(Some(_), _) => true,
            Path::Inverse(inner) => self.starts_on_triple(*inner, !inverted),
            Path::Sequence(steps) if inverted => steps.last().is_some_and(starts),
            Path::Sequence(steps) => steps.first().is_some_and(starts),
            Path::Alternative(options) => options.iter().all(starts),
            Path::OneOrMore(part) | Path::Difference(part, _) => starts(part),
            Path::Intersection(a, b) => starts(a) || starts(b),
            _ => false,
        })
    }

    /// Whether the formula never holds at a literal.
    pub fn excludes_literals(&self, formula: FormulaId) -> bool {
        self.implies(formula, &|leaf| match leaf {
            Formula::In(terms) => terms.iter().all(|&term| self.text(term).can_be_subject()),
            Formula::AtLeast(1.., path, _) => self.starts_at_subject(*path),
            _ => false,
        })
    }

    /// Whether every walk along the path begins at a node that is not a literal.
    pub fn starts_at_subject(&self, path: PathId) -> bool {
        with_growing_stack(|| match &self[path] {
            Path::Predicate(_) | Path::Stored(Some(_), _) => true,
            Path::Pairs(pairs) => pairs
                .iter()
                .all(|&(from, _)| self.text(from).can_be_subject()),
            Path::Sequence(parts) => self.starts_at_subject(parts[0]),
            Path::Alternative(parts) => parts.iter().all(|&part| self.starts_at_subject(part)),
            Path::OneOrMore(part) | Path::Difference(part, _) => self.starts_at_subject(*part),
            Path::Intersection(a, b) => self.starts_at_subject(*a) || self.starts_at_subject(*b),
            Path::Product(condition, _) | Path::Filter(condition) => {
                self.excludes_literals(*condition)
            }
            _ => false,
        })
    }

    /// Whether a formula implies some property of a node, given which leaves do.
    ///
    /// A conjunction implies it if any member does, and a disjunction if every member does. A shape
    /// is read as its body. Every other formula is a leaf.
    fn implies(&self, formula: FormulaId, leaf_implies: &dyn Fn(&Formula) -> bool) -> bool {
        self.implies_remembering(formula, leaf_implies, &mut FxHashMap::default())
    }

    fn implies_remembering(
        &self,
        id: FormulaId,
        leaf_implies: &dyn Fn(&Formula) -> bool,
        known: &mut FxHashMap<FormulaId, bool>,
    ) -> bool {
        if let Some(&answer) = known.get(&id) {
            return answer;
        }
        // A cycle of shapes that leads back here finds this, and proves nothing.
        known.insert(id, false);
        let mut implies = |part: &FormulaId| self.implies_remembering(*part, leaf_implies, known);
        let answer = with_growing_stack(|| match &self[id] {
            Formula::Shape(shape) => implies(&self[*shape].body),
            Formula::And(parts) => parts.iter().any(implies),
            Formula::Or(parts) | Formula::Xone(parts) => parts.iter().all(implies),
            leaf => leaf_implies(leaf),
        });
        known.insert(id, answer);
        answer
    }

    /// The formula's value at a constant, if it is the same in every graph.
    pub fn value_at(&self, formula: FormulaId, node: Const) -> Option<bool> {
        self.value_within(formula, node, MAX_EVALUATED_DEPTH)
    }

    /// Like `value_at`, but looking only `depth` levels further down.
    fn value_within(&self, formula: FormulaId, node: Const, depth: usize) -> Option<bool> {
        let inner = |formula: FormulaId| self.value_within(formula, node, depth.checked_sub(1)?);
        // One member with the decisive value settles a connective, even if others are not known.
        let decided_by = |parts: &[FormulaId], decisive: bool| {
            let values: Vec<Option<bool>> = parts.iter().map(|&part| inner(part)).collect();
            if values.contains(&Some(decisive)) {
                Some(decisive)
            } else if values.contains(&None) {
                None
            } else {
                Some(!decisive)
            }
        };
        match &self[formula] {
            Formula::True => Some(true),
            Formula::In(terms) => Some(terms.contains(&node)),
            Formula::Test(test) => test.passes(self.text(node)),
            Formula::Not(operand) => inner(*operand).map(|value| !value),
            Formula::And(parts) => decided_by(parts, false),
            Formula::Or(parts) => decided_by(parts, true),
            Formula::Shape(shape) if !self[*shape].is_name => inner(self[*shape].body),
            // These paths lead to the node itself, which may be the witness. If it is not, the data
            // may still have another.
            Formula::AtLeast(1, path, operand)
                if matches!(self[*path], Path::ZeroOrMore(_) | Path::ZeroOrOne(_)) =>
            {
                inner(*operand).filter(|&holds| holds)
            }
            _ => None,
        }
    }
}
