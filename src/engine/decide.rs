//! Brave and cautious validation: the one place that decides whether data conforms.
//!
//! This is Definition 3.2 of Jakubowski's thesis, extended from his four semantics to all eight.
//! `kleene_semantics::theory` has it as it is written. Here it also has to say which targets fail.
//!
//! | | cautious | brave |
//! |---|---|---|
//! | one model | every target is true | no target is false |
//! | many models | every target is true in every model | one model makes every target true |
//!
//! Three of the four cases look at each target alone, through its value over all models. Only brave
//! validation with many models must look at the targets together, and needs a search of its own.
//!
//! Each target at each node is a wire of the problem's circuit, and a [`Failure`] is a target whose
//! wire does not pass. The verdict follows from those alone. The *results* of a report, which name
//! the constraints at fault, are worked out afterwards and cannot change it.
//!
//! With `--allow-warnings`, constraints of some severities are *tolerated*. Each target then has a
//! second, *decisive* wire, which leaves them out. The first wire says whether the target is
//! reported, and the decisive one whether it breaks conformance.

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
    let judged = if setting.mode == Mode::Brave && !setting.semantics.has_one_model() {
        judge_targets_together(&solver)?
    } else {
        judge_each_target(&solver)?
    };
    Ok(match judged {
        Ok(judged) => Decision {
            conforms: judged.grounds.failures.iter().all(|it| it.is_tolerated),
            conforms_bravely: judged.conforms_bravely,
            grounds: Ok(judged.grounds),
        },
        // An odd cycle leaves no model. Cautious validation then succeeds vacuously, and brave
        // validation fails for want of a model to show.
        Err(odd_cycle) => Decision {
            conforms: setting.mode == Mode::Cautious,
            conforms_bravely: Some(false),
            grounds: Err(odd_cycle),
        },
    })
}

/// What is found when there is a model.
struct Judged {
    grounds: Grounds,
    /// The brave verdict, if the work shows it. `compare` asks in cautious mode first, and can then
    /// often skip the search for the brave one.
    conforms_bravely: Option<bool>,
}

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

    // The questions are the targets, then their decisive wires, then the probes. A probe is a wire
    // whose value the caller wants to show, as `compare --all` does, and it decides nothing.
    let mut questions = problem.target_wires();
    let first_decisive = match &problem.decisive {
        Some(decisive) => {
            questions.extend(decisive);
            count
        }
        // Nothing is tolerated, so each target's wire is its own decisive one.
        None => 0,
    };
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
        // A decisive wire asks for less than the target's own, but has atoms of its own for cycles
        // of `sh:property`. Models may differ on those, so it is not taken to pass with the target.
        let fails = !passes(values[target], mode);
        let breaks_conformance = !passes(values[decisive], mode);
        if !fails && !breaks_conformance {
            continue;
        }
        // Results are read in a model where the target breaks conformance, if there is one. A
        // tolerated result in one model must not hide a violation in another.
        let shown = if breaks_conformance { decisive } else { target };
        // A disputed wire has two witnesses, which turn the main model into one where it holds and
        // one where it does not. The second is needed unless it fails in the main model already.
        let witness = match answers.witnesses(shown) {
            Some([_in_favour, against]) if answers.model.value(questions[shown]) == Truth::True => {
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
    let conforms_bravely = match worst {
        // Each target may hold in some model, and still no one model satisfy them all.
        Truth::Unknown if !solver.setting.semantics.has_one_model() => None,
        value => Some(passes(value, Mode::Brave)),
    };
    let grounds = Grounds {
        failures,
        target_values: values[..count].to_vec(),
        probe_values: values[first_probe..].to_vec(),
        model: answers.model,
    };
    Ok(Ok(Judged {
        grounds,
        conforms_bravely,
    }))
}

/// Looks for one model in which all decisive wires hold, or else for what stands in the way.
fn judge_targets_together(solver: &Solver<'_>) -> Result<IfModel<Judged>> {
    let problem = solver.problem;
    let wires = match &problem.decisive {
        Some(decisive) => decisive.clone(),
        None => problem.target_wires(),
    };
    // For some schemas one model is known, without search, to satisfy every target that any does.
    let (model, mut failures) = if let Some(model) = solver.model_from_colours()? {
        let failures = false_in(&model, &wires);
        (model, failures)
    } else {
        match solver.obstacles(&wires)? {
            Ok((model, obstacles)) => (model, as_failures(solver, obstacles, &wires)?),
            Err(cycle) => return Ok(Err(cycle)),
        }
    };
    let conforms_bravely = Some(failures.is_empty());
    if problem.decisive.is_some() {
        failures.extend(tolerated_in(&model, problem, &wires));
        // A target in a conflict may pass in this model. The sort is stable, so its conflict stays.
        failures.sort_by_key(|failure| failure.target);
        failures.dedup_by_key(|failure| failure.target);
    }
    let grounds = Grounds {
        model,
        failures,
        target_values: Vec::new(),
        probe_values: Vec::new(),
    };
    Ok(Ok(Judged {
        grounds,
        conforms_bravely,
    }))
}

/// The targets that are false in a model that satisfies all that any model does, and so in all.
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

/// The targets that fail in a model although their decisive wires hold there.
fn tolerated_in(model: &Model, problem: &Problem, decisive: &[Wire]) -> Vec<Failure> {
    // The search was asked about the decisive wires only, so the targets' gates may have no value.
    let model = model.clone().with_gates(&problem.circuit);
    let mut failures = Vec::new();
    for (target, wire) in problem.target_wires().into_iter().enumerate() {
        if model.value(wire) == Truth::True || model.value(decisive[target]) != Truth::True {
            continue;
        }
        // `Status::False` claims that a target fails in every model. Other models were not looked
        // at, so that is known only of a constant.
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
