//! The part of a validation that the user has asked for.

use super::reading::Reading;
use crate::schema::{FormulaId, Logic, Part, ShapeId, TRUE, Target};

/// What a validation is asked about.
#[derive(Clone, Copy)]
pub(crate) struct Restriction<'a> {
    /// The shapes to check. If there are none, all are checked.
    pub shapes: &'a [ShapeId],
    /// The focus nodes to check, as the text of terms. If there are none, all are checked.
    pub nodes: &'a [String],
    /// Whether models are total, so that odd cycles matter even at nodes that no target reaches.
    pub is_total: bool,
}

impl Restriction<'_> {
    /// The targets that are left in. If both shapes and nodes are named, those shapes are checked at
    /// those nodes whatever the schema's targets are.
    pub(super) fn targets(self, logic: &Logic) -> Vec<Target> {
        let Restriction { shapes, nodes, .. } = self;
        if shapes.is_empty() {
            logic.targets.clone()
        } else if nodes.is_empty() {
            let is_wanted = |target: &Target| shapes.contains(&target.shape);
            logic.targets.iter().copied().filter(is_wanted).collect()
        } else {
            let at_any_node = |&shape| Target {
                selector: TRUE,
                shape,
                formula: logic.reference(shape),
            };
            shapes.iter().map(at_any_node).collect()
        }
    }

    /// What must be copied to decide those targets in memory. Returns `None` for the whole graph.
    pub(super) fn reading(self, logic: &Logic) -> Option<Reading> {
        let has_odd_cycle = !logic.facts.dependencies.on_odd_cycle.is_empty();
        if logic.domain.is_some() || (self.is_total && has_odd_cycle) {
            return Reading::of_schema(logic);
        }
        let targets = self.targets(logic);
        let parts = logic.reachable(roots(&targets).into_iter().map(Part::Formula));
        // At given nodes a selector is only tested, so it ranges over no others.
        let searched: &[Target] = if self.nodes.is_empty() { &targets } else { &[] };
        Reading::of(logic, &parts, searched)?.by_predicates()
    }
}

/// The selectors and the shapes of some targets.
pub(super) fn roots(targets: &[Target]) -> Vec<FormulaId> {
    targets
        .iter()
        .flat_map(|target| [target.selector, target.formula])
        .collect()
}
