//! What can be told of a formula without any data. Every answer errs on the side of "not known".

use super::{Const, Formula, FormulaId, Logic, Path, PathId};
use crate::base::limits::with_growing_stack;
use rustc_hash::FxHashMap;

type Memo = FxHashMap<FormulaId, bool>;

impl Logic {
    /// Whether the formula holds only at nodes of the graph and at its own constants.
    pub fn is_anchored(&self, formula: FormulaId) -> bool {
        self.implies(formula, &mut Memo::default(), &|formula| match *formula {
            Formula::In(_) | Formula::Occurs(_) => true,
            Formula::AtLeast(1.., path, _) => !self.of_path(path).nullable,
            _ => false,
        })
    }

    /// Whether the formula holds only at these constants, which ascend, and at nodes with a triple, before
    /// or after an update.
    pub fn is_within(&self, formula: FormulaId, constants: &[Const]) -> bool {
        self.implies(formula, &mut Memo::default(), &|formula| match formula {
            Formula::In(terms) => terms
                .iter()
                .all(|term| constants.binary_search(term).is_ok()),
            Formula::AtLeast(1.., path, _) => self.starts_on_triple(*path, false),
            _ => false,
        })
    }

    fn starts_on_triple(&self, path: PathId, inverted: bool) -> bool {
        let of = |part: &PathId| with_growing_stack(|| self.starts_on_triple(*part, inverted));
        match &self[path] {
            Path::Predicate(_) | Path::Stored(Some(_), _) => true,
            Path::Inverse(inner) => with_growing_stack(|| self.starts_on_triple(*inner, !inverted)),
            Path::Sequence(steps) => if inverted {
                steps.last()
            } else {
                steps.first()
            }
            .is_some_and(of),
            Path::Alternative(options) => options.iter().all(of),
            Path::OneOrMore(part) | Path::Difference(part, _) => of(part),
            Path::Intersection(a, b) => of(a) || of(b),
            _ => false,
        }
    }

    /// Whether the formula never holds at a literal.
    pub fn excludes_literals(&self, formula: FormulaId) -> bool {
        self.implies(formula, &mut Memo::default(), &|formula| match formula {
            Formula::In(terms) => terms.iter().all(|&term| !self.text(term).is_literal()),
            Formula::AtLeast(1.., path, _) => self.starts_at_subject(*path),
            _ => false,
        })
    }

    /// Whether every walk begins at a node that is not a literal.
    pub fn starts_at_subject(&self, path: PathId) -> bool {
        with_growing_stack(|| match &self[path] {
            Path::Predicate(_) | Path::Stored(Some(_), _) => true,
            Path::Pairs(pairs) => pairs.iter().all(|pair| !self.text(pair.0).is_literal()),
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

    fn implies(
        &self,
        id: FormulaId,
        memo: &mut Memo,
        is_enough: &dyn Fn(&Formula) -> bool,
    ) -> bool {
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        memo.insert(id, false);
        let answer = with_growing_stack(|| match &self[id] {
            Formula::Shape(shape) => self.implies(self[*shape].body, memo, is_enough),
            Formula::And(all) => all.iter().any(|&part| self.implies(part, memo, is_enough)),
            Formula::Or(any) | Formula::Xone(any) => {
                any.iter().all(|&part| self.implies(part, memo, is_enough))
            }
            other => is_enough(other),
        });
        memo.insert(id, answer);
        answer
    }

    /// The formula's value at a constant, if it is the same in every graph.
    pub fn value_at(&self, formula: FormulaId, node: Const) -> Option<bool> {
        self.value_within(formula, node, 8)
    }

    fn value_within(&self, formula: FormulaId, node: Const, depth: usize) -> Option<bool> {
        let inner = |formula: FormulaId| self.value_within(formula, node, depth.checked_sub(1)?);
        let decided_by = |parts: &[FormulaId], decisive: bool| {
            let values: Vec<Option<bool>> = parts.iter().map(|&part| inner(part)).collect();
            if values.contains(&Some(decisive)) {
                Some(decisive)
            } else {
                (!values.contains(&None)).then_some(!decisive)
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
            Formula::AtLeast(1, path, operand)
                if matches!(self[*path], Path::ZeroOrMore(_) | Path::ZeroOrOne(_)) =>
            {
                inner(*operand).filter(|&holds| holds)
            }
            _ => None,
        }
    }
}
