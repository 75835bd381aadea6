//! Explains formulas in one model, in an order that keeps the explanation from going in circles.
//!
//! Each atom gets a *stage*, which says when it was decided. An atom's value follows from atoms of
//! earlier stages or, in an unfounded set, of its own. The passes that choose reasons go by it.

use super::steps::Steps;
use crate::base::error::Result;
use crate::engine::{Semantics, Solver};
use crate::eval::Evaluator;
use crate::ground::Valuation;
use crate::rdf::Node;
use crate::schema::FormulaId;
use kleene_semantics::{Model, Truth, derivation_order};

/// Added to the stage of an atom that the fixpoint leaves unknown. The fixpoint's own stages have
/// 32 bits, so what only one model decides comes after all that every model does.
const AFTER_THE_FIXPOINT: u64 = 1 << 32;

/// A problem under one semantics, with the fixpoint that all its models refine.
pub(super) struct Explainer<'a> {
    eval: &'a Evaluator,
    pub solver: Solver<'a>,
    pub base: Model,
}

impl<'a> Explainer<'a> {
    /// Finds the fixpoint.
    pub fn new(eval: &'a Evaluator, solver: Solver<'a>) -> Result<Explainer<'a>> {
        let base = solver.fixpoint()?;
        Ok(Explainer { eval, solver, base })
    }

    /// Adds to `steps` the explanations of some formulas at nodes, and returns the first step of
    /// each. They are read in `model`, or with `None` in the fixpoint.
    pub fn explain(
        &self,
        steps: &mut Steps,
        model: Option<&Model>,
        roots: &[(FormulaId, Node)],
    ) -> Result<Vec<usize>> {
        let problem = self.solver.problem;
        // A stable model derives its true atoms in some order. A supported one need not have any.
        let is_stable = self.solver.setting.semantics.base() == Semantics::WellFounded;
        let derivation = match model {
            Some(model) if is_stable => Some(derivation_order(&problem.circuit, model)),
            _ => None,
        };
        let stage = |name: FormulaId, node: Node| {
            // A name without an atom reaches no cycle, and is known from the start.
            let Some(atom) = problem.atom(name, node) else {
                return 0;
            };
            if self.base.value(atom.holds()) != Truth::Unknown {
                return u64::from(self.base.stage(atom));
            }
            let in_model = derivation.as_ref().map_or(0, |it| it.stage(atom));
            AFTER_THE_FIXPOINT + u64::from(in_model)
        };
        let valuation = Valuation::new(self.eval, problem, model.unwrap_or(&self.base), None);
        steps.add(valuation, roots, stage)
    }
}
