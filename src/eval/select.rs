//! Finds the nodes at which a formula holds, which is how a target selects its focus nodes.
//!
//! A target's selector may be any formula, and could always be tried at every node. Most selectors
//! have a form from which the graph's indexes give a much smaller set of *candidates*. For
//! `sh:targetClass`, for example, the path is followed backwards from the class. The invariant is
//! that the formula is false at every node that is not a candidate. Each candidate is then tested,
//! so a set that is too large costs only time. Only SHACL's own kinds of target need no test.

use super::Evaluator;
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::Node;
use crate::schema::{ExpressionTest, Formula, FormulaId, Path, PathId, Role, TRUE};
use rayon::prelude::*;

/// The fewest candidates that are worth handing to another thread.
const MIN_CANDIDATES_PER_TASK: usize = 1024;

/// How many shapes, conjunctions and disjunctions one search for candidates looks into. It walks a
/// formula as a tree, which can be exponentially larger than the formula with its parts shared.
const MAX_EXPANDED_FORMULAS: usize = 10_000;

impl Evaluator {
    /// Returns the *named* nodes, ascending: the subjects and objects of the graph, and the
    /// schema's constants. If the schema looks ahead to an update, the graph is the updated one.
    pub fn named(&self) -> Vec<Node> {
        let all = 0..self.nodes.len() as Node;
        let Some((in_updated_graph, constants)) = &self.logic().domain else {
            return all.filter(|&node| self.is_mentioned(node)).collect();
        };
        let constants = self.nodes.of_all(constants);
        let is_named = |&node: &Node| {
            constants.binary_search(&node).is_ok() || self.holds(*in_updated_graph, node)
        };
        all.into_par_iter().filter(is_named).collect()
    }

    /// Returns the named nodes, and ⋆ to stand for all others, ascending.
    pub fn everywhere(&self) -> Vec<Node> {
        let mut nodes = self.named();
        // In a graph that changes, terms are added after ⋆.
        let place = nodes.partition_point(|&node| node < self.nodes.star);
        nodes.insert(place, self.nodes.star);
        nodes
    }

    /// Whether a node is among those of [`Evaluator::everywhere`], if there is no update.
    pub fn is_in_domain(&self, node: Node) -> bool {
        node == self.nodes.star || self.is_mentioned(node)
    }

    /// Whether a node is in the graph as it was loaded, or is one of the schema's constants.
    pub(super) fn is_mentioned(&self, node: Node) -> bool {
        self.nodes.occurs(node) || self.constants.binary_search(&node).is_ok()
    }

    /// Returns the nodes at which a target's selector holds. If the selector reaches a cycle, its
    /// value depends on the semantics, and the result is the nodes at which it may hold.
    pub fn select(&self, selector: FormulaId) -> Vec<Node> {
        let candidates = self
            .candidates(selector)
            .unwrap_or_else(|| self.everywhere());
        if self.logic().is_recursive(selector) || self.has_exact_candidates(selector) {
            return candidates;
        }
        candidates
            .into_par_iter()
            .with_min_len(MIN_CANDIDATES_PER_TASK)
            .filter(|&node| self.holds(selector, node))
            .collect()
    }

    /// Whether the form of a selector rules nodes out, so that what it selects does not depend on
    /// which nodes are named. The answer is the same on every graph, and cheapest on the empty one.
    pub fn is_bounded(&self, selector: FormulaId) -> bool {
        self.candidates(selector).is_some()
    }

    /// Whether a selector is known to hold at all its candidates: it is a list of nodes, a class, the
    /// subjects or the objects of a predicate, or a union of such.
    fn has_exact_candidates(&self, selector: FormulaId) -> bool {
        let logic = self.logic();
        let is_predicate = |path: PathId| matches!(logic[path], Path::Predicate(_));
        let is_exact = |&part: &FormulaId| match logic[part] {
            Formula::In(_) => true,
            Formula::AtLeast(1, path, TRUE) => match logic[path] {
                Path::Inverse(inner) => is_predicate(inner),
                _ => is_predicate(path),
            },
            _ => logic
                .as_hierarchy(part)
                .is_some_and(|(to_class, ..)| is_predicate(to_class)),
        };
        match &logic[selector] {
            Formula::Or(parts) => parts.iter().all(is_exact),
            _ => is_exact(&selector),
        }
    }

    /// Returns an ascending superset of the nodes at which a formula is not false. It is `None` if
    /// the form of the formula rules out no node.
    pub(super) fn candidates(&self, formula: FormulaId) -> Option<Vec<Node>> {
        let mut budget = MAX_EXPANDED_FORMULAS;
        self.candidates_within(formula, &mut budget)
    }

    /// Does the work of [`Evaluator::candidates`]. Once the budget is spent, a part that would have
    /// to be expanded rules out no node, which is always safe.
    fn candidates_within(&self, formula: FormulaId, budget: &mut usize) -> Option<Vec<Node>> {
        let logic = self.logic();
        if let Formula::Shape(_) | Formula::And(_) | Formula::Or(_) = logic[formula] {
            *budget = budget.checked_sub(1)?;
        }
        let mut candidates_of =
            |part: FormulaId| with_growing_stack(|| self.candidates_within(part, budget));
        match logic[formula] {
            Formula::In(_) => Some(self.lookup_set(formula).to_vec()),
            Formula::Shape(shape) if !logic.is_recursive(formula) => {
                candidates_of(logic[shape].body)
            }
            // A conjunction is false wherever one part is, so the candidates of any part will do.
            Formula::And(ref parts) => parts.iter().find_map(|&part| candidates_of(part)),
            Formula::Or(ref parts) => {
                let mut all = Vec::new();
                for &part in parts {
                    all.extend(candidates_of(part)?);
                }
                Some(sorted(all))
            }
            Formula::AtLeast(_, path, _) if matches!(logic[path], Path::Computed { .. }) => None,
            // The path must lead to a candidate of the operand, or at least lead somewhere.
            Formula::AtLeast(1.., path, operand) => match candidates_of(operand) {
                Some(ends) => Some(self.image(path, true, &ends).to_vec()),
                None => self.sources(path, false),
            },
            Formula::Sparql(query) if logic.queries[query].role == Role::Target => {
                Some(self.sparql_target(query).to_vec())
            }
            Formula::Expression(_, ExpressionTest::SelectsFrom(_)) => {
                Some(self.lookup_set(formula).to_vec())
            }
            _ => None,
        }
    }
}
