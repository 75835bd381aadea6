//! The models of one problem in one setting.
//!
//! This file picks the algorithm for the semantics, and turns an engine's reasons for stopping into
//! errors or into an odd cycle of names. Every model that any answer rests on comes from here, so
//! this is also where `--verify` checks them: each method passes what it returns through one of
//! the `check_` methods.

use super::algorithms::SearchTask;
use super::decision::{IfModel, OddCycle};
use super::semantics::Semantics;
use super::setting::Setting;
use crate::base::error::{Error, ErrorKind, Result, fail};
use crate::ground::Problem;
use kleene_semantics::reference::Refusal;
use kleene_semantics::verify::{self, Flaw};
use kleene_semantics::{
    Atom, Family, Interpretation, Model, Obstacle, Order, Stop, Truth, Wire, Witness, alternate,
    approximator,
};

/// A problem in a setting. It keeps no state, so each method solves the problem anew.
#[derive(Clone, Copy)]
pub struct Solver<'a> {
    pub problem: &'a Problem,
    pub setting: Setting<'a>,
}

/// What all models together say of some wires.
pub struct Consequences {
    /// One of the models.
    pub model: Model,
    /// By wire: true or false if every model says so, and else unknown.
    pub values: Vec<Truth>,
    /// By wire. It is empty where there is one model.
    witnesses: Vec<Option<Box<[Witness; 2]>>>,
}

impl Consequences {
    /// For a wire on which total models disagree: what to lay over `model` to get one in which the
    /// wire is true, and one in which it is false.
    pub fn witnesses(&self, question: usize) -> Option<&[Witness; 2]> {
        self.witnesses.get(question)?.as_deref()
    }
}

impl<'a> Solver<'a> {
    pub fn new(problem: &'a Problem, setting: Setting<'a>) -> Solver<'a> {
        Solver { problem, setting }
    }

    /// The model of a one-model semantics. For another, it is the fixpoint that all models refine.
    pub fn fixpoint(&self) -> Result<Model> {
        self.setting.budget.monitor.begin("solving");
        let algorithms = self.setting.algorithms;
        let circuit = &self.problem.circuit;
        let budget = || self.setting.budget.start();
        let found = match self.setting.semantics.base() {
            Semantics::KripkeKleene => algorithms.kripke_kleene(circuit, &budget),
            _ => algorithms.well_founded(circuit, &|atom| self.order(atom), &budget),
        };
        let model = self.interpret(found)?.expect("a fixpoint always exists");
        self.check_fixpoint(&model)?;
        Ok(model)
    }

    /// The value of each wire over all models, which is what cautious validation asks for.
    pub fn consequences(&self, wires: &[Wire]) -> Result<IfModel<Consequences>> {
        let Some(family) = self.setting.semantics.family() else {
            let model = self.fixpoint()?;
            let values = wires.iter().map(|&wire| model.value(wire)).collect();
            return Ok(Ok(Consequences {
                model,
                values,
                witnesses: Vec::new(),
            }));
        };
        let found = self
            .setting
            .algorithms
            .consequences(self.begin_search(family, wires));
        let (model, answers) = match self.interpret(found)? {
            Ok(found) => found,
            Err(cycle) => return Ok(Err(cycle)),
        };
        let pairs = answers
            .iter()
            .filter_map(|answer| answer.witnesses.as_deref());
        self.check_models(family, &model, pairs.flatten())?;
        let (values, witnesses) = answers
            .into_iter()
            .map(|answer| (answer.value, answer.witnesses))
            .unzip();
        Ok(Ok(Consequences {
            model,
            values,
            witnesses,
        }))
    }

    /// A model, and what keeps the wires from all being true in one, which is what brave validation
    /// asks for. With no obstacles, the model makes them all true. The semantics must be one that
    /// can have many models.
    pub fn obstacles(&self, wires: &[Wire]) -> Result<IfModel<(Model, Vec<Obstacle>)>> {
        let family = self.setting.semantics.family();
        let family = family.expect("one model needs no search");
        let found = self
            .setting
            .algorithms
            .obstacles(self.begin_search(family, wires));
        let found = self.interpret(found)?;
        if let Ok((model, obstacles)) = &found {
            let witnesses = obstacles.iter().filter_map(|it| it.conflict.as_ref());
            self.check_models(family, model, witnesses)?;
        }
        Ok(found)
    }

    /// Returns which component of the search an atom or one of some wires lies in, unless the
    /// fixpoint decides it. The semantics must be one that can have many models.
    pub fn components(&self, wires: &[Wire]) -> impl Fn(Wire) -> Option<usize> + use<> {
        let family = self.setting.semantics.family();
        let family = family.expect("one model needs no search");
        let search = self.begin_search(family, wires).search();
        move |wire| search.component(wire)
    }

    /// A supported model that makes every target true that any model does, found without search.
    ///
    /// In a consistent schema each name has a colour, the value that all targets want it to have.
    /// Giving that value to the atoms that Kripke-Kleene leaves unknown completes it to such a
    /// model. That is the construction in the proof of Florenzano's Proposition 6.3, which starts
    /// from any partial model and not only from that one.
    ///
    /// This returns `None` for other schemas, other semantics and the reference engine.
    pub fn model_from_colours(&self) -> Result<Option<Model>> {
        let family = self.setting.semantics.family();
        let Some(family @ (Family::Supported | Family::PartialSupported)) = family else {
            return Ok(None);
        };
        let Some(colours) = self.problem.colours() else {
            return Ok(None);
        };
        if !self.setting.algorithms.takes_shortcuts() {
            return Ok(None);
        }
        let colour = |atom| match self.problem.label(atom) {
            Some((name, _)) => colours[name.0],
            None => false,
        };
        let model = self.fixpoint()?.completed(&self.problem.circuit, colour);
        self.check_models(family, &model, [])?;
        Ok(Some(model))
    }

    /// What `read` makes of each of up to `limit` models that differ on the `shown` atoms. The
    /// models have values for `wires` too. A whole model is large, so none is kept.
    pub fn first_models<T>(
        &self,
        wires: &[Wire],
        shown: &dyn Fn(Atom) -> bool,
        limit: usize,
        read: impl Fn(Model) -> T,
    ) -> Result<IfModel<Vec<T>>> {
        let Some(family) = self.setting.semantics.family() else {
            return Ok(Ok(vec![read(self.fixpoint()?)]));
        };
        let found = self
            .setting
            .algorithms
            .models(self.begin_search(family, wires), shown);
        let models = match self.interpret(found)? {
            Ok(models) => models,
            Err(cycle) => return Ok(Err(cycle)),
        };
        let mut readings = Vec::new();
        for next in models.take(limit) {
            // Once there is a first model, only the budget can stop the list.
            let model = next.map_err(|_| self.setting.budget.spent())?;
            self.check_models(family, &model, [])?;
            readings.push(read(model));
        }
        Ok(Ok(readings))
    }

    /// The steps from "all unknown" to [`Solver::fixpoint`]: those of Ψ_D where that is the
    /// Kripke-Kleene model, and else those of the stable revision.
    pub fn steps(&self) -> impl Iterator<Item = Interpretation> {
        let circuit = &self.problem.circuit;
        let step = move |current: &Interpretation| {
            let next = match self.setting.semantics.base() {
                Semantics::KripkeKleene => approximator(circuit, current),
                _ => alternate(circuit, current, |atom| self.order(atom)),
            };
            (next != *current).then_some(next)
        };
        std::iter::successors(Some(Interpretation::unknown(circuit)), step)
    }

    fn order(&self, atom: Atom) -> Order {
        self.setting.semantics.order(self.problem.order(atom))
    }

    fn begin_search(&self, family: Family, questions: &[Wire]) -> SearchTask {
        self.setting.budget.monitor.begin("solving");
        SearchTask {
            circuit: self.problem.circuit.clone(),
            family,
            questions: questions.to_vec(),
            budget: self.setting.budget.start(),
        }
    }

    /// Sorts an engine's reasons for stopping. Having no model is an answer; the rest are errors.
    fn interpret<T>(&self, outcome: Result<T, Refusal>) -> Result<IfModel<T>> {
        match outcome {
            Ok(answer) => Ok(Ok(answer)),
            Err(Refusal::Stopped(Stop::NoModel(atoms))) => Ok(Err(self.cycle_of_names(atoms))),
            Err(Refusal::Stopped(Stop::OutOfBudget)) => Err(self.setting.budget.spent()),
            Err(too_large) => fail!(Limit, "{too_large}; the fast engine has no such limit"),
        }
    }

    /// An odd cycle of atoms, as names at nodes. An atom that is no name is left out, and its sign
    /// goes to the name before it, so that the cycle stays odd.
    fn cycle_of_names(&self, mut atoms: Vec<(Atom, bool)>) -> OddCycle {
        let is_name = |&(atom, _): &(Atom, bool)| self.problem.label(atom).is_some();
        let first_name = atoms.iter().position(is_name).unwrap_or(0);
        atoms.rotate_left(first_name);
        let mut cycle = OddCycle::new();
        for (atom, is_negative) in atoms {
            if let Some((shape, node)) = self.problem.label(atom) {
                cycle.push((shape, node, is_negative));
            } else if let Some((_, _, sign)) = cycle.last_mut() {
                *sign ^= is_negative;
            }
        }
        cycle
    }

    /// Under `--verify`, checks what [`Solver::fixpoint`] has found.
    fn check_fixpoint(&self, model: &Model) -> Result<()> {
        let circuit = &self.problem.circuit;
        self.check(|| match self.setting.semantics.base() {
            Semantics::KripkeKleene => verify::kripke_kleene(circuit, model),
            _ => verify::well_founded(circuit, model, |atom| self.order(atom)),
        })
    }

    /// Under `--verify`, checks a model, and those that each witness makes of it.
    fn check_models<'w>(
        &self,
        family: Family,
        model: &Model,
        witnesses: impl IntoIterator<Item = &'w Witness>,
    ) -> Result<()> {
        let circuit = &self.problem.circuit;
        self.check(|| {
            verify::model(circuit, model, family)?;
            verify::witnesses(circuit, model, family, witnesses)
        })
    }

    /// Runs a check if the setting asks for checks, and names the atom at which it fails.
    fn check(&self, check: impl FnOnce() -> Result<(), Flaw>) -> Result<()> {
        if !self.setting.verify {
            return Ok(());
        }
        let monitor = &self.setting.budget.monitor;
        monitor.begin("verifying");
        let outcome = check();
        monitor.begin("solving");
        outcome.map_err(|flaw| self.error_for(flaw))
    }

    fn error_for(&self, flaw: Flaw) -> Error {
        let nodes = self.setting.nodes;
        let meaning = match self.problem.label(flaw.atom) {
            Some((shape, node)) => {
                let shape = nodes.short_term(nodes.logic()[shape].id);
                if self.problem.has_nodes {
                    format!("{shape} at {}", nodes.short(node))
                } else {
                    format!("{shape} at some node")
                }
            }
            None => "part of a shape".to_owned(),
        };
        let semantics = self.setting.semantics.name();
        let message = format!(
            "a model under {semantics} fails verification, which is a fault in Kleene: {flaw} \
            (the atom is {meaning})"
        );
        Error::new(ErrorKind::Verification, message)
    }
}
