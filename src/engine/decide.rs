//! Brave and cautious validation: the one place that decides whether data conforms.
//!
//! This is Definition 3.2 of Jakubowski's thesis.
//!
//! | | cautious | brave |
//! |---|---|---|
//! | one model | every target is true | no target is false |
//! | many models | every target is true in every model | one model makes every target true |
//!
//! Three of the four cases look at each target alone, through its value over all models. Only brave
//! validation with many models must look at the targets together, and needs a search of its own.
//!
//! A verdict is read from the problem's wires, and never from a list of results. Results only
//! describe the failures that are found here. Where some severities are tolerated, each target has
//! a second, *decisive* wire without those constraints. The first wire then says whether the target
//! is reported, and the decisive one whether it breaks conformance.

use super::decision::{Decision, Failure, Grounds, IfModel, Status};
use super::semantics::Mode;
use super::setting::Setting;
use super::solver::Solver;
use crate::base::error::Result;
use crate::ground::Problem;
use kleene_semantics::{Model, Obstacle, Truth, Wire};

/// Whether a problem's targets hold in a setting, and which of them fail.
pub fn decide(problem: &Problem, setting: Setting<'_>) -> Result<Decision> {
    let solver = Solver::new(problem, setting);
    let has_one_model = setting.semantics.has_one_model();
    let grounds = if setting.mode == Mode::Brave && !has_one_model {
        judge_targets_together(&solver)?
    } else {
        judge_each_target(&solver)?
    };
    let (grounds, worst) = match grounds {
        Ok(judged) => judged,
        // With no model, every model passes and none does.
        Err(cycle) => {
            return Ok(Decision {
                conforms: setting.mode == Mode::Cautious,
                conforms_bravely: Some(false),
                grounds: Err(cycle),
            });
        }
    };
    let conforms = grounds.failures.iter().all(|failure| failure.is_tolerated);
    let conforms_bravely = match worst {
        None => Some(conforms),
        // Each target may hold in some model, and still no one model satisfy them all.
        Some(Truth::Unknown) if !has_one_model => None,
        Some(value) => Some(passes(value, Mode::Brave)),
    };
    Ok(Decision {
        conforms,
        conforms_bravely,
        grounds: Ok(grounds),
    })
}

/// The grounds of a verdict. Where the targets were judged each alone, they come with the least
/// value that any decisive wire has over all models.
type Judged = (Grounds, Option<Truth>);

/// Whether a target passes, given its value over all models, where targets are judged each alone.
fn passes(value: Truth, mode: Mode) -> bool {
    match mode {
        Mode::Cautious => value == Truth::True,
        Mode::Brave => value != Truth::False,
    }
}

/// Finds each target's value over all models, and for each that fails a model in which it does.
fn judge_each_target(solver: &Solver<'_>) -> Result<IfModel<Judged>> {
    let problem = solver.problem;
    let mode = solver.setting.mode;
    let count = problem.targets.len();

    // The questions are the targets, then their decisive wires if they have any, then the probes.
    let mut questions = problem.target_wires();
    questions.extend(problem.decisive.iter().flatten());
    let first_decisive = questions.len() - count;
    let first_probe = questions.len();
    questions.extend(&problem.probes);
    let answers = match solver.consequences(&questions)? {
        Ok(answers) => answers,
        Err(cycle) => return Ok(Err(cycle)),
    };
    let values = &answers.values;

    let mut failures = Vec::new();
    for target in 0..count {
        let decisive = first_decisive + target;
        let fails = !passes(values[target], mode);
        let breaks_conformance = !passes(values[decisive], mode);
        if !fails && !breaks_conformance {
            continue;
        }
        // Results are read in a model where the target breaks conformance, if there is one. A
        // tolerated result in one model must not hide a violation in another.
        let shown = if breaks_conformance { decisive } else { target };
        let witness = match answers.witnesses(shown) {
            Some([_, against]) if answers.model.value(questions[shown]) == Truth::True => {
                Some(against.clone())
            }
            _ => None,
        };
        let value = if fails {
            values[target]
        } else {
            values[decisive]
        };
        failures.push(Failure {
            target,
            status: Status::of(value),
            witness,
            is_tolerated: !breaks_conformance,
        });
    }

    let decisive_values = values[first_decisive..first_probe].iter().copied();
    let worst = decisive_values.min().unwrap_or(Truth::True);
    let grounds = Grounds {
        failures,
        target_values: values[..count].to_vec(),
        probe_values: values[first_probe..].to_vec(),
        model: answers.model,
    };
    Ok(Ok((grounds, Some(worst))))
}

/// Looks for one model in which all decisive wires hold, or else for what stands in the way.
fn judge_targets_together(solver: &Solver<'_>) -> Result<IfModel<Judged>> {
    let problem = solver.problem;
    let wires = match &problem.decisive {
        Some(decisive) => decisive.clone(),
        None => problem.target_wires(),
    };
    let (model, mut failures) = if let Some(model) = solver.model_from_colours()? {
        let failures = false_in(&model, &wires);
        (model, failures)
    } else {
        match solver.obstacles(&wires)? {
            Ok((model, obstacles)) => (model, as_failures(solver, obstacles, &wires)?),
            Err(cycle) => return Ok(Err(cycle)),
        }
    };
    if failures.is_empty() && problem.decisive.is_some() {
        failures = tolerated_in(&model, problem);
    }
    let grounds = Grounds {
        model,
        failures,
        target_values: Vec::new(),
        probe_values: Vec::new(),
    };
    Ok(Ok((grounds, None)))
}

/// The targets that are false even in the model that is best for all, and so false in every model.
fn false_in(best: &Model, wires: &[Wire]) -> Vec<Failure> {
    let is_false = |&target: &usize| best.value(wires[target]) == Truth::False;
    let failure = |target| Failure {
        target,
        status: Status::False,
        witness: None,
        is_tolerated: false,
    };
    (0..wires.len()).filter(is_false).map(failure).collect()
}

/// A failure for each target that no model makes true, or that conflicts with others.
fn as_failures(
    solver: &Solver<'_>,
    obstacles: Vec<Obstacle>,
    wires: &[Wire],
) -> Result<Vec<Failure>> {
    // A target that no partial model makes true need not be false in all of them. The least precise
    // one tells, since every other refines it.
    let is_partial = !solver.setting.semantics.is_total();
    let least_precise = if is_partial && !obstacles.is_empty() {
        Some(solver.fixpoint()?)
    } else {
        None
    };
    let failure = |obstacle: Obstacle| {
        let target = obstacle.question;
        let status = match (&obstacle.conflict, &least_precise) {
            (Some(_), _) => Status::Conflict,
            (None, Some(model)) => Status::of(model.value(wires[target])),
            (None, None) => Status::False,
        };
        Failure {
            target,
            status,
            witness: obstacle.conflict,
            is_tolerated: false,
        }
    };
    Ok(obstacles.into_iter().map(failure).collect())
}

/// The targets that have results in a model where all decisive wires hold. All are tolerated.
fn tolerated_in(model: &Model, problem: &Problem) -> Vec<Failure> {
    // The search was asked about the decisive wires only, so the targets' gates may have no value.
    let model = model.clone().with_gates(&problem.circuit);
    let mut failures = Vec::new();
    for (target, wire) in problem.target_wires().into_iter().enumerate() {
        if model.value(wire) == Truth::True {
            continue;
        }
        // Other models were not looked at, so only a constant is known to fail in all.
        let status = if wire == Wire::FALSE {
            Status::False
        } else {
            Status::Unknown
        };
        failures.push(Failure {
            target,
            status,
            witness: None,
            is_tolerated: true,
        });
    }
    failures
}
