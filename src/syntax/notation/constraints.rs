//! Divides a definition of the notation into SHACL constraints.
//!
//! A formula of the notation has no components, but its results should read like any others. So
//! each conjunct goes back through the table of components to the constraint that would have that
//! formula. A conjunct that no row takes counts as an `sh:node` constraint.

use super::parser::Parser;
use crate::schema::{Constraint, Formula, FormulaId, PathId, ShapeId, Statement};

impl Parser<'_> {
    /// Gives a shape one constraint for each conjunct of its body, and for each conjunct under a `∀`
    /// that is one.
    pub(super) fn define(&mut self, shape: ShapeId, body: FormulaId) {
        let mut constraints = Vec::new();
        for conjunct in self.logic.conjuncts(body) {
            if let Some((path, condition)) = self.logic.as_condition_on_values(conjunct) {
                for condition in self.logic.conjuncts(condition) {
                    constraints.push(self.on_each_value(Some(path), condition));
                }
            } else {
                constraints.push(self.on_focus(conjunct));
            }
        }
        self.logic.define(shape, constraints);
    }

    /// The constraint that the focus node satisfies a formula.
    fn on_focus(&mut self, formula: FormulaId) -> Constraint {
        match Statement::about_all_values(self.logic, formula) {
            Some(statement) => self.logic.constraint_with(statement, formula),
            None => self.on_each_value(None, formula),
        }
    }

    /// The constraint that each value node along the path satisfies a condition.
    fn on_each_value(&mut self, path: Option<PathId>, condition: FormulaId) -> Constraint {
        if let Formula::Shape(shape) = self.logic[condition]
            && self.properties.contains(&shape)
        {
            return self.logic.for_each("property", path, condition);
        }
        match Statement::about_each_value(self.logic, condition) {
            Some(statement) => {
                let statement = Statement { path, ..statement };
                self.logic.constraint_with(statement, condition)
            }
            None => self.logic.for_each("node", path, condition),
        }
    }
}
