//! Names the parts of a schema that not every language or method can express, so that a refusal can
//! say which constraint it is about.

use super::expression::ExpressionTest;
use super::formula::{Formula, FormulaId, Path};
use super::logic::Logic;
use super::shape::Role;
use super::walk::Part;

/// Something that goes beyond paths over triples and tests on terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    ReifierShape,
    ReificationRequired,
    UniqueValuesFor,
    /// `sh:values` or `sh:defaultValue` with nothing but constants.
    ConstantValues,
    ComputedValues,
    Expression,
    NodeByExpression,
    ComputedTarget,
}

impl Feature {
    /// What the user has written for it.
    pub fn name(self) -> &'static str {
        match self {
            Feature::ReifierShape => "sh:reifierShape",
            Feature::ReificationRequired => "sh:reificationRequired",
            Feature::UniqueValuesFor => "sh:uniqueValuesFor",
            Feature::ConstantValues => "sh:values or sh:defaultValue",
            Feature::ComputedValues => "sh:values or sh:defaultValue with a node expression",
            Feature::Expression => "sh:expression, or sh:deactivated with a node expression",
            Feature::NodeByExpression => "sh:nodeByExpression",
            Feature::ComputedTarget => "sh:targetNode with a node expression",
        }
    }

    /// Whether it evaluates a node expression, which may read any part of the graph.
    pub fn is_computed(self) -> bool {
        matches!(
            self,
            Feature::ComputedValues
                | Feature::Expression
                | Feature::NodeByExpression
                | Feature::ComputedTarget
        )
    }
}

impl Logic {
    /// The feature that a part itself is, if any.
    pub fn feature_of(&self, part: Part) -> Option<Feature> {
        Some(match part {
            Part::Formula(formula) => match self[formula] {
                Formula::Reified(..) => Feature::ReificationRequired,
                Formula::Expression(_, ExpressionTest::IsTrue) => Feature::Expression,
                Formula::Expression(_, ExpressionTest::Gives(_)) => Feature::NodeByExpression,
                Formula::Expression(_, ExpressionTest::SelectsFrom(_)) => Feature::ComputedTarget,
                _ => return None,
            },
            Part::Path(path) => match &self[path] {
                Path::Reifiers(..) => Feature::ReifierShape,
                Path::SameValues(_) => Feature::UniqueValuesFor,
                Path::Computed { .. } => {
                    let mut expressions = self[path].expressions().into_iter();
                    if expressions.all(|it| self.constants_of(it).is_some()) {
                        Feature::ConstantValues
                    } else {
                        Feature::ComputedValues
                    }
                }
                _ => return None,
            },
        })
    }

    /// The features of a formula's paths, and then its own. Those of its operands do not count.
    pub fn own_features(&self, formula: FormulaId) -> impl Iterator<Item = Feature> {
        let paths = self[formula].paths().into_iter().map(Part::Path);
        let parts = paths.chain([Part::Formula(formula)]);
        parts.filter_map(|part| self.feature_of(part))
    }

    /// Whether a node expression or a query may make a value node or a focus node of a term that is
    /// neither in the graph nor a constant.
    pub fn may_compute_nodes(&self) -> bool {
        let mut parts = self.reachable(self.roots()).into_iter();
        parts.any(|part| !self.expressions_of(part).is_empty())
            || self.queries.iter().any(|it| it.role == Role::Target)
    }

    /// The features that the names and the targets of a finished schema reach.
    pub fn features(&self) -> impl Iterator<Item = Feature> {
        let parts = self.reachable(self.roots()).into_iter();
        parts.filter_map(|part| self.feature_of(part))
    }
}
