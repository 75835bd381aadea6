//! The one place that decides whether data conforms.
//!
//! A verdict is read from the decisive wires of a grounding, and never from a list of results. Results only describe
//! the failures that are found here.

use super::solve::{Failure, OddCycle, Solved};
use super::{Run, Verdict};
use crate::error::Result;
use crate::ground::Grounding;
use crate::{Mode, Semantics, Status};
use kleene_semantics::{Model, Truth, Wire};

impl Mode {
    /// Whether a target with this value passes, where there is one model.
    pub(super) fn accepts(self, value: Truth) -> bool {
        value == Truth::True || (self == Mode::Brave && value == Truth::Unknown)
    }

    /// With no model, every model passes and none does.
    fn accepts_no_model(self) -> bool {
        self == Mode::Cautious
    }
}

/// A verdict with its grounds.
pub(super) struct Judgement {
    pub conforms: bool,
    /// A model and the goals that fail, tolerated or not; or else the odd cycle that leaves no model.
    pub grounds: Result<(Model, Vec<Failure>), OddCycle>,
}

fn goals(grounding: &Grounding) -> Vec<Wire> {
    grounding.goals.iter().map(|goal| goal.wire).collect()
}

/// The wires that must hold for the data to conform.
pub(super) fn decisive(grounding: &Grounding) -> Vec<Wire> {
    grounding.strict.clone().unwrap_or_else(|| goals(grounding))
}

impl Run<'_> {
    pub(super) fn judge(
        &self,
        grounding: &Grounding,
        semantics: Semantics,
        mode: Mode,
    ) -> Result<Judgement> {
        let grounds = match &grounding.strict {
            None => self.failures(grounding, semantics, mode, &goals(grounding))?,
            Some(_) if mode == Mode::Brave && !semantics.has_one_model() => {
                self.in_best_model(grounding, semantics)?
            }
            Some(_) => self.in_worst_models(grounding, semantics, mode)?,
        };
        let conforms = match &grounds {
            Ok((_, failures)) => failures.iter().all(|failure| failure.is_tolerated),
            Err(_) => mode.accepts_no_model(),
        };
        Ok(Judgement { conforms, grounds })
    }

    /// Both modes' verdicts, given the values of the decisive wires over all models. `None` says there is no model.
    pub(super) fn verdict(
        &self,
        grounding: &Grounding,
        semantics: Semantics,
        values: Option<&[Truth]>,
    ) -> Result<Verdict> {
        let worst = values.map(|values| values.iter().copied().min().unwrap_or(Truth::True));
        let conforms = |mode: Mode| match worst {
            None => Ok(mode.accepts_no_model()),
            // Each target may hold in some model, and still no one model please them all.
            Some(Truth::Unknown) if mode == Mode::Brave && !semantics.has_one_model() => self
                .judge(grounding, semantics, mode)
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
        grounding: &Grounding,
        semantics: Semantics,
        mode: Mode,
    ) -> Solved<(Model, Vec<Failure>)> {
        let (count, both) = (
            grounding.goals.len(),
            [goals(grounding), decisive(grounding)].concat(),
        );
        Ok(self
            .failures(grounding, semantics, mode, &both)?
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
        grounding: &Grounding,
        semantics: Semantics,
    ) -> Solved<(Model, Vec<Failure>)> {
        Ok(self
            .failures(grounding, semantics, Mode::Brave, &decisive(grounding))?
            .map(|(model, mut failures)| {
                if failures.is_empty() {
                    let model = model.clone().with_gates(&grounding.circuit);
                    for (goal, wire) in goals(grounding).into_iter().enumerate() {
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
