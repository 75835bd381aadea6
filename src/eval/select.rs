//! The nodes at which a formula holds, found through the indexes where its form allows.

use super::Evaluator;
use crate::base::limits::with_growing_stack;
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, Role, TRUE, sorted};
use rayon::prelude::*;

impl Evaluator {
    /// The subjects and objects of the graph and the schema's constants, ascending.
    pub fn named(&self) -> Vec<Node> {
        let all = 0..self.nodes.len() as Node;
        let Some((updated, constants)) = &self.logic().domain else {
            return all.filter(|&node| self.is_mentioned(node)).collect();
        };
        let constants = sorted(constants.iter().map(|&term| self.nodes.of(term)));
        all.into_par_iter()
            .filter(|node| constants.binary_search(node).is_ok() || self.holds(*updated, *node))
            .collect()
    }

    /// The named nodes and ⋆.
    pub fn everywhere(&self) -> Vec<Node> {
        let mut nodes = self.named();
        nodes.push(self.nodes.star);
        nodes
    }

    /// Whether a node is in the graph as it was loaded, or is a constant.
    pub(super) fn is_mentioned(&self, node: Node) -> bool {
        self.nodes.occurs(node) || self.constants.binary_search(&node).is_ok()
    }

    /// The nodes that a target's selector may hold at. Exact unless the selector reaches a cycle.
    pub fn select(&self, selector: FormulaId) -> Vec<Node> {
        let candidates = self
            .candidates(selector)
            .unwrap_or_else(|| self.everywhere());
        if self.logic().is_recursive(selector) {
            return candidates;
        }
        candidates
            .into_par_iter()
            .with_min_len(1024)
            .filter(|&node| self.holds(selector, node))
            .collect()
    }

    /// At least the nodes at which the formula is not false, ascending. `None` if that may be any node.
    pub(super) fn candidates(&self, id: FormulaId) -> Option<Vec<Node>> {
        self.candidates_within(id, &mut 10_000)
    }

    /// `fuel` bounds the work on formulas that share much.
    fn candidates_within(&self, id: FormulaId, fuel: &mut usize) -> Option<Vec<Node>> {
        let logic = self.logic();
        *fuel = fuel.checked_sub(usize::from(matches!(
            logic[id],
            Formula::Shape(_) | Formula::And(_) | Formula::Or(_)
        )))?;
        let mut of = |part: FormulaId| with_growing_stack(|| self.candidates_within(part, fuel));
        match &logic[id] {
            Formula::In(_) => Some(self.set(id).to_vec()),
            Formula::Shape(shape) if !logic.is_recursive(id) => of(logic[*shape].body),
            Formula::And(parts) => parts.iter().find_map(|&part| of(part)),
            Formula::Or(parts) => Some(sorted(
                parts
                    .iter()
                    .map(|&part| of(part))
                    .collect::<Option<Vec<_>>>()?
                    .concat(),
            )),
            Formula::AtLeast(1.., path, operand) => {
                match (*operand != TRUE).then(|| of(*operand)).flatten() {
                    Some(ends) => Some(self.image(*path, true, &ends).to_vec()),
                    None => self.sources(*path, false),
                }
            }
            Formula::Sparql(index) if logic.queries[*index].role == Role::Target => {
                Some(self.selected[*index].clone())
            }
            _ => None,
        }
    }
}
