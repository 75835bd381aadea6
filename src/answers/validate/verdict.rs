//! The one place that decides whether data conforms.
//!
//! A verdict is read from the decisive wires of a grounding, and never from a list of results. Results only describe
//! the failures that are found here.

use super::solve::{Failure, Solved};
use super::{Run, Verdict};
use crate::base::error::Result;
use crate::engine::OddCycle;
use crate::engine::{Mode, Semantics, Status};
use crate::ground::Problem;
use kleene_semantics::{Model, Truth, Wire};

impl Mode {
    /// Whether a target with this value passes, where there is one model.
    pub(crate) fn accepts(self, value: Truth) -> bool {
        value == Truth::True || (self == Mode::Brave && value == Truth::Unknown)
    }

    /// With no model, every model passes and none does.
    fn accepts_no_model(self) -> bool {
        self == Mode::Cautious
    }
}

/// A verdict with its grounds.
pub(crate) struct Judgement {
    pub conforms: bool,
    /// A model and the goals that fail, tolerated or not; or else the odd cycle that leaves no model.
    pub grounds: Result<(Model, Vec<Failure>), OddCycle>,
}

fn goals(problem: &Problem) -> Vec<Wire> {
    problem.goals.iter().map(|goal| goal.wire).collect()
}

/// The wires that must hold for the data to conform.
pub(crate) fn decisive(problem: &Problem) -> Vec<Wire> {
    problem.strict.clone().unwrap_or_else(|| goals(problem))
}

impl Run<'_> {
    pub(crate) fn judge(
        &self,
        problem: &Problem,
        semantics: Semantics,
        mode: Mode,
    ) -> Result<Judgement> {
        let grounds = match &problem.strict {
            None => self.failures(problem, semantics, mode, &goals(problem))?,
            Some(_) if mode == Mode::Brave && !semantics.has_one_model() => {
                self.in_best_model(problem, semantics)?
            }
            Some(_) => self.in_worst_models(problem, semantics, mode)?,
        };
        let conforms = match &grounds {
            Ok((_, failures)) => failures.iter().all(|failure| failure.is_tolerated),
            Err(_) => mode.accepts_no_model(),
        };
        Ok(Judgement { conforms, grounds })
    }

    /// Both modes' verdicts, given the values of the decisive wires over all models. `None` says there is no model.
    pub(crate) fn verdict(
        &self,
        problem: &Problem,
        semantics: Semantics,
        values: Option<&[Truth]>,
    ) -> Result<Verdict> {
        let worst = values.map(|values| values.iter().copied().min().unwrap_or(Truth::True));
        let conforms = |mode: Mode| match worst {
            None => Ok(mode.accepts_no_model()),
            // Each target may hold in some model, and still no one model please them all.
            Some(Truth::Unknown) if mode == Mode::Brave && !semantics.has_one_model() => self
                .judge(problem, semantics, mode)
                .map(|judgement| judgement.conforms),
            Some(value) => Ok(mode.accepts(value)),
        };
        Ok(Verdict {
            semantics,
            brave: conforms(Mode::Brave)?,
            cautious: conforms(Mode::Cautious)?,
            has_model: worst.is_some(),
        })
    }

    /// Each goal that fails, in a model where it breaks conformance if there is one: a tolerated result in one model
    /// must not hide a violation in another.
    fn in_worst_models(
        &self,
        problem: &Problem,
        semantics: Semantics,
        mode: Mode,
    ) -> Solved<(Model, Vec<Failure>)> {
        let (count, both) = (
            problem.goals.len(),
            [goals(problem), decisive(problem)].concat(),
        );
        Ok(self
            .failures(problem, semantics, mode, &both)?
            .map(|(model, mut failures)| {
                let breaking =
                    failures.split_off(failures.partition_point(|failure| failure.goal < count));
                failures
                    .iter_mut()
                    .for_each(|failure| failure.is_tolerated = true);
                for worse in breaking {
                    let worse = Failure {
                        goal: worse.goal - count,
                        ..worse
                    };
                    match failures.binary_search_by_key(&worse.goal, |failure| failure.goal) {
                        Ok(place) => {
                            failures[place] = Failure {
                                status: failures[place].status,
                                ..worse
                            }
                        }
                        Err(place) => failures.insert(place, worse),
                    }
                }
                (model, failures)
            }))
    }

    /// What keeps every model from conforming, or else the goals that fail in one that does.
    fn in_best_model(
        &self,
        problem: &Problem,
        semantics: Semantics,
    ) -> Solved<(Model, Vec<Failure>)> {
        Ok(self
            .failures(problem, semantics, Mode::Brave, &decisive(problem))?
            .map(|(model, mut failures)| {
                if failures.is_empty() {
                    let model = model.clone().with_gates(&problem.circuit);
                    for (goal, wire) in goals(problem).into_iter().enumerate() {
                        let status = if wire == Wire::FALSE {
                            Status::False
                        } else {
                            Status::Unknown
                        };
                        let failure = Failure {
                            is_tolerated: true,
                            ..Failure::new(goal, status, None)
                        };
                        failures.extend((model.value(wire) != Truth::True).then_some(failure));
                    }
                }
                (model, failures)
            }))
    }
}
