//! Brave and cautious questions to one component, as solver calls under assumptions.

use super::Stop;
use super::sat::Lit;
use super::solver::Solver;
use crate::Truth;
use std::sync::Arc;

/// Assuming many literals at once keeps the number of models, each linear in the component, low. An attempt
/// begins this wide, grows while attempts succeed as they are, and shrinks back when one is refuted.
const NARROWEST_ATTEMPT: usize = 256;

pub(super) type Values = Arc<[Truth]>;

/// For each literal, a model in which it holds, if there is one. The solver has just found a model.
pub(super) fn witnesses(solver: &mut Solver, wanted: &[Lit]) -> Result<Vec<Option<Values>>, Stop> {
    let mut found: Vec<Option<Values>> = vec![None; wanted.len()];
    let mut pending: Vec<usize> = (0..wanted.len()).rev().collect();
    let (mut has_model, mut width) = (true, NARROWEST_ATTEMPT);
    loop {
        if has_model {
            let model: Values = solver.values().into();
            pending.retain(|&i| {
                found[i] = solver.sat.holds(wanted[i]).then(|| model.clone());
                found[i].is_none()
            });
        }
        let Some(&first) = pending.last() else {
            return Ok(found);
        };
        let mut attempt: Vec<Lit> = pending
            .iter()
            .rev()
            .take(width)
            .map(|&i| wanted[i])
            .collect();
        width = width.saturating_mul(4);
        // Each refutation drops a literal from the attempt, and `first` goes last.
        has_model = loop {
            if solver.solve(&attempt)? {
                break true;
            }
            let blamed = attempt
                .iter()
                .rposition(|&lit| lit != wanted[first] && solver.sat.blames(lit));
            let Some(blamed) = blamed else { break false };
            let dropped = attempt.remove(blamed);
            if !attempt.iter().any(|&lit| solver.sat.blames(lit)) {
                solver.sat.clause([!dropped]);
            }
            // What comes before the blamed literal has caused no trouble.
            attempt.truncate(blamed.max(NARROWEST_ATTEMPT));
            width = attempt.len().max(NARROWEST_ATTEMPT);
        };
        if !has_model {
            solver.sat.clause([!wanted[first]]);
            pending.pop();
            width = NARROWEST_ATTEMPT;
        }
    }
}

/// A minimal subset of `goals` that no model satisfies, each with a model that satisfies the others.
/// Empty when all can hold together.
pub(super) fn minimal_conflict(
    solver: &mut Solver,
    goals: &[Lit],
) -> Result<Vec<(Lit, Values)>, Stop> {
    if solver.solve(goals)? {
        return Ok(Vec::new());
    }
    let mut candidates: Vec<Lit> = goals
        .iter()
        .copied()
        .filter(|&goal| solver.sat.blames(goal))
        .collect();
    candidates.sort();
    candidates.dedup();
    let mut needed: Vec<(Lit, Values)> = Vec::new();
    while let Some(goal) = candidates.pop() {
        let others: Vec<Lit> = needed
            .iter()
            .map(|(lit, _)| *lit)
            .chain(candidates.iter().copied())
            .collect();
        if solver.solve(&others)? {
            needed.push((goal, solver.values().into()));
        } else {
            candidates.retain(|&lit| solver.sat.blames(lit));
        }
    }
    Ok(needed)
}
