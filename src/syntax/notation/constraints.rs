//! A formula as SHACL constraints, so that results from the notation read like any others.

use super::parser::Parser;
use crate::schema::*;

impl Parser<'_> {
    pub(super) fn define(&mut self, shape: ShapeId, body: FormulaId) {
        let mut constraints = Vec::new();
        for conjunct in self.conjuncts(body) {
            match self.logic[conjunct] {
                Formula::All(path, test) => {
                    for test in self.conjuncts(test) {
                        constraints.push(self.on_values(Some(path), test));
                    }
                }
                _ => constraints.push(self.on_focus(conjunct)),
            }
        }
        self.logic.define(shape, constraints);
    }

    fn conjuncts(&self, formula: FormulaId) -> Vec<FormulaId> {
        if let Formula::And(parts) = &self.logic[formula] {
            parts.clone()
        } else {
            vec![formula]
        }
    }

    fn on_values(&mut self, path: Option<PathId>, test: FormulaId) -> Constraint {
        let is_property =
            matches!(self.logic[test], Formula::Shape(shape) if self.properties.contains(&shape));
        self.logic.for_each(
            if is_property {
                "property"
            } else {
                self.logic.parameter_of(test)
            },
            path,
            test,
        )
    }

    fn on_focus(&mut self, formula: FormulaId) -> Constraint {
        let is_constant =
            |f: FormulaId| matches!(&self.logic[f], Formula::In(terms) if terms.len() == 1);
        let parameter = match self.logic[formula] {
            _ if self.logic.as_class(formula).is_some() => return self.on_values(None, formula),
            Formula::In(_) if is_constant(formula) => "hasValue",
            Formula::AtLeast(1, _, wanted) if is_constant(wanted) => "hasValue",
            Formula::AtLeast(_, _, TRUE) => "minCount",
            Formula::AtMost(_, _, TRUE) => "maxCount",
            Formula::AtLeast(..) => "qualifiedMinCount",
            Formula::AtMost(..) => "qualifiedMaxCount",
            Formula::Pair(test, ..) => test.parameter(),
            Formula::UniqueLang(_) => "uniqueLang",
            _ => return self.on_values(None, formula),
        };
        let path = self.logic[formula]
            .paths()
            .first()
            .copied()
            .filter(|&path| path != IDENTITY);
        self.logic
            .constraint(parameter, path, formula, Reporting::Whole)
    }
}
