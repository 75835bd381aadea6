//! Brave and cautious questions to one component, as solver calls under assumptions.
//!
//! A component can have exponentially many models, so they are never listed to answer a question.
//! Whether some model makes a literal true is one call that assumes it. When a call fails, the
//! solver says which assumptions it blames, and both algorithms here use that to save calls.

use super::sat::Lit;
use super::solver::Solver;
use crate::answers::Stop;
use crate::theory::Truth;
use std::sync::Arc;

/// How many literals an attempt assumes at first.
///
/// Each model costs time and memory in the size of the component, and assuming many literals at
/// once keeps the number of models low. Attempts grow from this width while they succeed as they
/// are, and shrink back when one is refuted.
const MIN_ATTEMPT_WIDTH: usize = 256;

/// The factor by which attempts grow.
const ATTEMPT_GROWTH: usize = 4;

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
    let mut width = MIN_ATTEMPT_WIDTH;
    credit_model(solver, wanted, &mut pending, &mut found);
    while let Some(&first) = pending.last() {
        let next_pending = pending.iter().rev().take(width);
        let attempt: Vec<Lit> = next_pending.map(|&index| wanted[index]).collect();
        width = width.saturating_mul(ATTEMPT_GROWTH);
        if satisfy_first(solver, attempt, &mut width)? {
            credit_model(solver, wanted, &mut pending, &mut found);
        } else {
            solver.sat.clause([!wanted[first]]);
            pending.pop();
            width = MIN_ATTEMPT_WIDTH;
        }
    }
    Ok(found)
}

/// Makes the solver's last model the witness of every pending literal that holds in it.
fn credit_model(
    solver: &Solver,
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
}

/// Whether some model makes the first literal of `attempt` true. The others are assumed as well,
/// and each refutation drops at least one of them and narrows `width` to what is left.
fn satisfy_first(
    solver: &mut Solver,
    mut attempt: Vec<Lit>,
    width: &mut usize,
) -> Result<bool, Stop> {
    let first = attempt[0];
    while !solver.solve(&attempt)? {
        let is_other_culprit = |&literal: &Lit| literal != first && solver.sat.blames(literal);
        let Some(blamed) = attempt.iter().rposition(is_other_culprit) else {
            return Ok(false);
        };
        let dropped = attempt.remove(blamed);
        if !attempt.iter().any(|&literal| solver.sat.blames(literal)) {
            // It was refuted alone, so no model makes it true. The solver may as well know.
            solver.sat.clause([!dropped]);
        }
        // What comes before the blamed literal has caused no trouble.
        attempt.truncate(blamed.max(MIN_ATTEMPT_WIDTH));
        *width = attempt.len().max(MIN_ATTEMPT_WIDTH);
    }
    Ok(true)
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
