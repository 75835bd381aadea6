//! A grounding under one semantics: its models, and the goals that fail in them.

use super::Run;
use crate::base::error::{Result, fail};
use crate::engine::OddCycle;
use crate::engine::{Mode, Semantics, Status};
use crate::ground::{Problem, Request};
use crate::schema::Logic;
use kleene_semantics::{
    Atom, Family, Model, Order, Search, Stop, Truth, Wire, Witness, kripke_kleene, well_founded,
};

/// An answer, or the odd cycle that leaves no model.
pub(crate) type Solved<T> = Result<std::result::Result<T, OddCycle>>;

pub(crate) struct Failure {
    pub goal: usize,
    pub status: Status,
    /// Laid over the model, a model in which the goal fails.
    pub witness: Option<Witness>,
    /// Whether all its results are of a severity that does not break conformance.
    pub is_tolerated: bool,
}

impl Failure {
    pub fn new(goal: usize, status: Status, witness: Option<Witness>) -> Failure {
        Failure {
            goal,
            status,
            witness,
            is_tolerated: false,
        }
    }
}

impl Semantics {
    fn family(self) -> Option<Family> {
        match self {
            Semantics::KripkeKleene | Semantics::WellFounded | Semantics::Greatest => None,
            Semantics::Stable | Semantics::LevelStable => Some(Family::Stable),
            Semantics::Supported => Some(Family::Supported),
            Semantics::PartialStable => Some(Family::PartialStable),
            Semantics::PartialSupported => Some(Family::PartialSupported),
        }
    }

    /// The one-model semantics that every model of this one refines.
    pub(crate) fn base(self) -> Semantics {
        match self {
            Semantics::Supported | Semantics::PartialSupported => Semantics::KripkeKleene,
            Semantics::Stable | Semantics::LevelStable | Semantics::PartialStable => {
                Semantics::WellFounded
            }
            own => own,
        }
    }

    /// What this semantics needs of a grounding.
    pub(crate) fn request(self) -> Request<'static> {
        Request {
            odd_cycles_everywhere: self.is_total(),
            hide_negations: self == Semantics::LevelStable,
            has_free_cycles: self.base() == Semantics::KripkeKleene && !self.has_one_model(),
            ..Request::default()
        }
    }
}

/// Each atom's truth order. A shape's own choice counts under `well-founded` and `greatest` only.
pub(crate) fn order<'a>(
    logic: &'a Logic,
    problem: &'a Problem,
    semantics: Semantics,
) -> impl Fn(Atom) -> Order + 'a {
    let usual = if semantics == Semantics::Greatest {
        Order::Greatest
    } else {
        Order::Least
    };
    let is_mixed =
        semantics.has_one_model() && logic.shapes.iter().any(|shape| shape.order.is_some());
    move |atom| {
        is_mixed
            .then(|| problem.order(logic, atom))
            .flatten()
            .unwrap_or(usual)
    }
}

impl Run<'_> {
    /// The model of a one-model semantics, or for another the model that all its models refine.
    pub fn fixpoint(&self, problem: &Problem, semantics: Semantics) -> Model {
        self.options.monitor.begin("solving");
        match semantics.base() {
            Semantics::KripkeKleene => kripke_kleene(&problem.circuit),
            _ => well_founded(&problem.circuit, order(self.logic(), problem, semantics)),
        }
    }

    /// `None` for a one-model semantics.
    pub fn search(
        &self,
        problem: &Problem,
        semantics: Semantics,
        questions: &[Wire],
    ) -> Option<Search> {
        self.options.monitor.begin("solving");
        Some(Search::new(
            problem.circuit.clone(),
            semantics.family()?,
            questions.to_vec(),
            self.budget(),
        ))
    }

    pub fn settle<T>(&self, problem: &Problem, outcome: std::result::Result<T, Stop>) -> Solved<T> {
        let atoms = match outcome {
            Ok(answer) => return Ok(Ok(answer)),
            Err(Stop::NoModel(atoms)) => atoms,
            Err(Stop::OutOfBudget) => {
                self.options.monitor.check()?;
                fail!(
                    Timeout,
                    "undecided: search did not end within {:?}",
                    self.options.timeout.unwrap_or_default()
                )
            }
        };
        // A hidden atom's negation counts for the name before it.
        let first = atoms
            .iter()
            .position(|step| problem.label(self.logic(), step.0).is_some())
            .unwrap_or(0);
        let mut cycle = OddCycle::new();
        for &(atom, negative) in atoms[first..].iter().chain(&atoms[..first]) {
            match (problem.label(self.logic(), atom), cycle.last_mut()) {
                (Some((shape, node)), _) => cycle.push((shape, node, negative)),
                (None, last) => last.into_iter().for_each(|last| last.2 ^= negative),
            }
        }
        Ok(Err(cycle))
    }

    /// Each wire's value over all models.
    pub fn values(
        &self,
        problem: &Problem,
        semantics: Semantics,
        wires: &[Wire],
    ) -> Solved<Vec<Truth>> {
        let Some(search) = self.search(problem, semantics, wires) else {
            let model = self.fixpoint(problem, semantics);
            return Ok(Ok(wires.iter().map(|&wire| model.value(wire)).collect()));
        };
        self.settle(
            problem,
            search
                .consequences()
                .map(|(_, all)| all.iter().map(|answer| answer.value).collect()),
        )
    }

    /// A model, and the goals that break validation in this mode.
    pub fn failures(
        &self,
        problem: &Problem,
        semantics: Semantics,
        mode: Mode,
        goals: &[Wire],
    ) -> Solved<(Model, Vec<Failure>)> {
        let colouring = self.logic().facts.dependencies.colouring.as_ref().ok();
        // The colours say which way the whole targets want each name, and a part of one wants the same.
        let is_aimed =
            (self.shapes.is_empty() || self.nodes.is_empty()) && !problem.has_cycle_atoms();
        let colouring = colouring.filter(|_| {
            is_aimed && mode == Mode::Brave && semantics.base() == Semantics::KripkeKleene
        });
        let search = match colouring {
            Some(_) => None,
            None => self.search(problem, semantics, goals),
        };
        let Some(search) = search else {
            let mut model = self.fixpoint(problem, semantics);
            if let Some(colours) = colouring.filter(|_| !semantics.has_one_model()) {
                // Florenzano: giving each open atom its name's colour completes the model, and pleases every target.
                let colour = |atom| {
                    problem
                        .label(self.logic(), atom)
                        .is_some_and(|(name, _)| colours[name.0])
                };
                model = model.completed(&problem.circuit, colour);
            }
            let failing = (0..goals.len()).filter(|&goal| !mode.accepts(model.value(goals[goal])));
            let failures = failing
                .map(|goal| Failure::new(goal, Status::of(model.value(goals[goal])), None))
                .collect();
            return Ok(Ok((model, failures)));
        };
        let outcome = match mode {
            Mode::Cautious => search.consequences().map(|(model, answers)| {
                let failing = answers
                    .into_iter()
                    .enumerate()
                    .filter(|(_, answer)| answer.value != Truth::True);
                let failures = failing.map(|(goal, answer)| {
                    // The shared model will do wherever the goal fails in it.
                    let witness = answer
                        .witnesses
                        .filter(|_| model.value(goals[goal]) == Truth::True)
                        .map(|both| both[1].clone());
                    Failure::new(goal, Status::of(answer.value), witness)
                });
                let failures = failures.collect();
                (model, failures)
            }),
            Mode::Brave => search.obstacles().map(|(model, obstacles)| {
                let failures = obstacles.into_iter().map(|obstacle| {
                    let status = match &obstacle.conflict {
                        Some(_) => Status::Conflict,
                        None if semantics.is_total() => Status::False,
                        None => Status::of(search.base().value(goals[obstacle.question])),
                    };
                    Failure::new(obstacle.question, status, obstacle.conflict)
                });
                (model, failures.collect())
            }),
        };
        self.settle(problem, outcome)
    }
}
