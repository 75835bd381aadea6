//! Brave and cautious questions to one component, as solver calls under assumptions.
//!
//! A component can have exponentially many models, so they are never listed to answer a question.
//! Whether some model makes a literal true is one call that assumes it. Each call is steered towards
//! all the literals that are still in question, so one model usually settles a large share of them.

use super::sat::Lit;
use super::solver::Solver;
use crate::answers::Stop;
use crate::theory::Truth;
use std::sync::Arc;

/// A model of a component, by vertex. It is shared by all the questions that it answers.
pub(super) type Values = Arc<[Truth]>;

/// For each literal, a model in which it holds, if there is one. The solver has just found a model.
///
/// Invariant: a literal is pending until some model has made it true or it has been refuted alone.
/// Each round settles at least the first pending one.
pub(super) fn witnesses(solver: &mut Solver, wanted: &[Lit]) -> Result<Vec<Option<Values>>, Stop> {
    let mut found: Vec<Option<Values>> = vec![None; wanted.len()];
    // Reversed, so that the first pending literal can be popped.
    let mut pending: Vec<usize> = (0..wanted.len()).rev().collect();
    credit_model(solver, wanted, &mut pending, &mut found);
    while let Some(first) = pending.pop() {
        if solver.sat.is_refuted(wanted[first]) {
            continue;
        }
        if solver.solve(&[wanted[first]])? {
            pending.push(first);
            credit_model(solver, wanted, &mut pending, &mut found);
        } else {
            solver.sat.clause([!wanted[first]]);
        }
    }
    Ok(found)
}

/// Makes the solver's last model the witness of every pending literal that holds in it, and steers
/// the solver towards the others.
fn credit_model(
    solver: &mut Solver,
    wanted: &[Lit],
    pending: &mut Vec<usize>,
    found: &mut [Option<Values>],
) {
    let model: Values = solver.values().into();
    pending.retain(|&index| {
        let holds = solver.sat.holds(wanted[index]);
        if holds {
            found[index] = Some(model.clone());
        }
        !holds
    });
    let unsettled = pending.iter().rev().map(|&index| wanted[index]);
    solver.sat.prefer(unsettled.collect());
}

/// A minimal subset of `goals` that no model satisfies, each with a model that satisfies the
/// others. Empty when all can hold together.
///
/// This is the deletion method for unsatisfiable cores. Invariant: the needed goals and the
/// candidates cannot hold together, and without any one needed goal they can.
pub(super) fn minimal_conflict(
    solver: &mut Solver,
    goals: &[Lit],
) -> Result<Vec<(Lit, Values)>, Stop> {
    if solver.solve(goals)? {
        return Ok(Vec::new());
    }
    let mut candidates = goals.to_vec();
    candidates.retain(|&goal| solver.sat.blames(goal));
    candidates.sort();
    candidates.dedup();
    let mut needed: Vec<(Lit, Values)> = Vec::new();
    while let Some(goal) = candidates.pop() {
        let needed_goals = needed.iter().map(|&(goal, _)| goal);
        let others: Vec<Lit> = needed_goals.chain(candidates.iter().copied()).collect();
        if solver.solve(&others)? {
            needed.push((goal, solver.values().into()));
        } else {
            candidates.retain(|&goal| solver.sat.blames(goal));
        }
    }
    Ok(needed)
}
