//! The two engines, behind one trait.
//!
//! Both come from `kleene_semantics`. The reference engine is its `theory`, run as it is written,
//! and the fast engine is its `solve`. Everything above this file treats them alike, so where their
//! answers differ, one of those two modules is at fault.

use crate::base::error::{Error, fail};
use kleene_semantics::reference::{self, Enumeration, Refusal};
use kleene_semantics::{
    Atom, Budget, Circuit, Consequence, Family, Model, Obstacle, Order, Search, Stop, Wire,
};
use std::str::FromStr;
use std::sync::Arc;

/// Which algorithms find the models. Both give the same verdicts, values and models. Where an answer
/// shows one model of several, or lists them, the two may choose differently.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Propagation, unfounded sets and SAT search, for data of any size.
    #[default]
    Fast,
    /// The definitions of approximation fixpoint theory, applied as they are written. Past a small
    /// size it refuses with [`ErrorKind::Limit`](crate::ErrorKind::Limit).
    Reference,
}

impl Engine {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Fast => "fast",
            Engine::Reference => "reference",
        }
    }

    pub(crate) fn algorithms(self) -> &'static dyn Algorithms {
        match self {
            Engine::Fast => &Fast,
            Engine::Reference => &Reference,
        }
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Engine, Error> {
        match name {
            "fast" => Ok(Engine::Fast),
            "reference" => Ok(Engine::Reference),
            _ => fail!(Usage, "unknown engine {name}: use fast or reference"),
        }
    }
}

/// A search among the models of a semantics that has many.
pub(crate) struct SearchTask {
    pub circuit: Arc<Circuit>,
    pub family: Family,
    /// The wires whose values are wanted.
    pub questions: Vec<Wire>,
    pub budget: Budget,
}

/// Models that are found one at a time.
pub(crate) type ModelStream<'a> = Box<dyn Iterator<Item = Result<Model, Stop>> + 'a>;

/// What an engine must be able to compute.
///
/// The two fixpoints get their budget from a function, because asking for it starts the clock of
/// `--timeout`, and only an engine that may take long should do that.
pub(crate) trait Algorithms: Sync {
    /// The least precise fixpoint of Ψ_D.
    fn kripke_kleene(
        &self,
        circuit: &Circuit,
        budget: &dyn Fn() -> Budget,
    ) -> Result<Model, Refusal>;

    /// The well-founded model, with each atom in the truth order that `order` gives it.
    fn well_founded(
        &self,
        circuit: &Circuit,
        order: &dyn Fn(Atom) -> Order,
        budget: &dyn Fn() -> Budget,
    ) -> Result<Model, Refusal>;

    /// Some model, and the value of each question over all models.
    fn consequences(&self, task: SearchTask) -> Result<(Model, Vec<Consequence>), Refusal>;

    /// Some model, and what keeps the questions from all being true in one. With no obstacles, the
    /// model makes them all true.
    fn obstacles(&self, task: SearchTask) -> Result<(Model, Vec<Obstacle>), Refusal>;

    /// The models that differ on the atoms that `shown` accepts.
    fn models<'a>(
        &self,
        task: SearchTask,
        shown: &'a dyn Fn(Atom) -> bool,
    ) -> Result<ModelStream<'a>, Refusal>;

    /// Whether a theorem about the schema's class may take the place of a search.
    fn takes_shortcuts(&self) -> bool;
}

/// `kleene_semantics::solve`, which never refuses a problem for its size.
struct Fast;

impl SearchTask {
    pub(super) fn search(self) -> Search {
        Search::new(self.circuit, self.family, self.questions, self.budget)
    }

    fn enumerate(self) -> Result<Enumeration, Refusal> {
        Enumeration::new(self.circuit, self.family, self.questions, self.budget)
    }
}

impl Algorithms for Fast {
    fn kripke_kleene(&self, circuit: &Circuit, _: &dyn Fn() -> Budget) -> Result<Model, Refusal> {
        Ok(kleene_semantics::kripke_kleene(circuit))
    }

    fn well_founded(
        &self,
        circuit: &Circuit,
        order: &dyn Fn(Atom) -> Order,
        _: &dyn Fn() -> Budget,
    ) -> Result<Model, Refusal> {
        Ok(kleene_semantics::well_founded(circuit, order))
    }

    fn consequences(&self, task: SearchTask) -> Result<(Model, Vec<Consequence>), Refusal> {
        task.search().consequences().map_err(Refusal::Stopped)
    }

    fn obstacles(&self, task: SearchTask) -> Result<(Model, Vec<Obstacle>), Refusal> {
        task.search().obstacles().map_err(Refusal::Stopped)
    }

    fn models<'a>(
        &self,
        task: SearchTask,
        shown: &'a dyn Fn(Atom) -> bool,
    ) -> Result<ModelStream<'a>, Refusal> {
        let models = task.search().models(shown).map_err(Refusal::Stopped)?;
        Ok(Box::new(models))
    }

    fn takes_shortcuts(&self) -> bool {
        true
    }
}

/// `kleene_semantics::reference`, which lists every model by the definitions.
struct Reference;

impl Algorithms for Reference {
    fn kripke_kleene(
        &self,
        circuit: &Circuit,
        budget: &dyn Fn() -> Budget,
    ) -> Result<Model, Refusal> {
        reference::kripke_kleene(circuit, &budget())
    }

    fn well_founded(
        &self,
        circuit: &Circuit,
        order: &dyn Fn(Atom) -> Order,
        budget: &dyn Fn() -> Budget,
    ) -> Result<Model, Refusal> {
        reference::well_founded(circuit, order, &budget())
    }

    fn consequences(&self, task: SearchTask) -> Result<(Model, Vec<Consequence>), Refusal> {
        task.enumerate()?.consequences().map_err(Refusal::Stopped)
    }

    fn obstacles(&self, task: SearchTask) -> Result<(Model, Vec<Obstacle>), Refusal> {
        task.enumerate()?.obstacles().map_err(Refusal::Stopped)
    }

    fn models<'a>(
        &self,
        task: SearchTask,
        shown: &'a dyn Fn(Atom) -> bool,
    ) -> Result<ModelStream<'a>, Refusal> {
        let models = task.enumerate()?.models(shown).map_err(Refusal::Stopped)?;
        Ok(Box::new(models))
    }

    fn takes_shortcuts(&self) -> bool {
        false
    }
}
