//! The steps of a fixpoint iteration, as a table of some shapes at some nodes.
//!
//! The steps are those of the theory, Ψ_D or the stable revision, whichever engine gave the answer.
//! The fast engine reaches the same fixpoint, but in no steps that a reader would know.

use crate::engine::Solver;
use crate::eval::Evaluator;
use crate::ground::Valuation;
use crate::rdf::Node;
use crate::schema::FormulaId;
use kleene_semantics::{Interpretation, Model, Truth};

/// Up to `limit` steps, beginning with "all unknown". Each has a value for each of the `shown`
/// formulas at each of its nodes, formula by formula.
pub(super) fn trace(
    eval: &Evaluator,
    solver: Solver<'_>,
    shown: &[(FormulaId, &[Node])],
    limit: usize,
) -> Vec<Vec<Truth>> {
    let problem = solver.problem;
    let read = |step: Interpretation| {
        let model = Model::of(&problem.circuit, &step);
        let mut valuation = Valuation::new(eval, problem, &model, None);
        let mut values = Vec::new();
        for &(formula, nodes) in shown {
            for &node in nodes {
                // The atom comes first. A name that reaches no cycle may have one for the trace's
                // sake, and the valuation would give its final value at every step.
                values.push(match problem.atom(formula, node) {
                    Some(atom) => step.value(atom),
                    None => valuation.value(formula, node),
                });
            }
        }
        values
    };
    solver.steps().take(limit).map(read).collect()
}
