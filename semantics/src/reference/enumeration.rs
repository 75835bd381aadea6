//! The semantics that have many models, or none, by listing every model.
//!
//! All the searching is done when an [`Enumeration`] is made, so that is the only place where a
//! limit can be met. Each question is then answered by looking through the list.

use super::conflicts::{ModelSet, minimal_conflict, satisfying};
use super::cutset::cycle_cutset;
use super::fixpoints;
use super::limits::{MAX_OPEN_ATOMS, Meter, Refusal, within};
use crate::answers::{Consequence, Obstacle, Stop, Witness};
use crate::blame;
use crate::budget::Budget;
use crate::circuit::Circuit;
use crate::components::Components;
use crate::model::Model;
use crate::theory::{AtomSet, Family, Pair, Truth, models_choosing_first};
use crate::wire::{Atom, Wire};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// All the models of a circuit, and questions about some of its wires. It is the reference engine's
/// counterpart of [`Search`](crate::Search).
///
/// The two have the same models, give each question the same value, and blame the same odd cycle.
/// They may differ in the order of the models, and in which model or conflict they pick.
#[derive(Debug)]
pub struct Enumeration {
    circuit: Arc<Circuit>,
    family: Family,
    questions: Vec<Wire>,
    budget: Budget,
    base: Model,
    /// At least one model, or else the `Stop::NoModel` with which every method answers.
    models: Result<Vec<Pair>, Stop>,
}

/// The models in which a wire is true, and those in which it is false.
#[derive(Default)]
struct Votes {
    true_in: ModelSet,
    false_in: ModelSet,
}

impl Enumeration {
    /// Finds all the models in `family`, or refuses. Having no model is no reason to refuse: the
    /// other methods then return [`Stop::NoModel`].
    pub fn new(
        circuit: Arc<Circuit>,
        family: Family,
        questions: Vec<Wire>,
        budget: Budget,
    ) -> Result<Enumeration, Refusal> {
        let meter = Meter::start(&circuit, &budget)?;
        let base = fixpoints::base(&circuit, family, &meter)?;
        let is_open = |atom: &Atom| base.value(atom.holds()) == Truth::Unknown;
        let open_atoms = circuit.atoms().filter(is_open).count();
        within("open atoms", open_atoms, MAX_OPEN_ATOMS)?;

        let cutset = cycle_cutset(&circuit, &base);
        let found: Vec<Pair> = meter.run(&circuit, |a| {
            models_choosing_first(a, family, cutset).collect()
        })?;
        let models = if found.is_empty() {
            let cycle = odd_cycle(&circuit, family, &base, &questions, &meter)?;
            Err(Stop::NoModel(cycle))
        } else {
            Ok(found)
        };
        Ok(Enumeration {
            circuit,
            family,
            questions,
            budget,
            base,
            models,
        })
    }

    /// The model that every other refines: the well-founded model for the stable families, and the
    /// Kripke-Kleene model for the supported ones.
    pub fn base(&self) -> &Model {
        &self.base
    }

    /// Cautious reasoning: some model, and the value of each question over all models. In a partial
    /// family the model is the least precise one.
    pub fn consequences(&self) -> Result<(Model, Vec<Consequence>), Stop> {
        let models = self.found()?;
        let all: ModelSet = (0..models.len()).collect();
        let mut witnesses = Witnesses::new(&self.circuit, models);
        let mut by_wire = FxHashMap::default();
        for (wire, Votes { true_in, false_in }) in self.votes(models)? {
            let mut consequence = Consequence {
                value: Truth::between(true_in == all, false_in != all),
                witnesses: None,
            };
            if consequence.value == Truth::Unknown && !self.family.is_partial() {
                let both = [first(&true_in), first(&false_in)].map(|model| witnesses.of(model));
                consequence.witnesses = Some(Box::new(both));
            }
            by_wire.insert(wire, consequence);
        }
        let answers = self.questions.iter().map(|wire| by_wire[wire].clone());
        Ok((Model::of_pair(&self.circuit, &models[0]), answers.collect()))
    }

    /// Brave reasoning: some model, and what keeps all questions from being true in one and the
    /// same.
    ///
    /// The obstacles are the questions that no model makes true, and then one minimal conflict
    /// after another, until the remaining questions can hold together. The model makes those true.
    pub fn obstacles(&self) -> Result<(Model, Vec<Obstacle>), Stop> {
        let models = self.found()?;
        let all: ModelSet = (0..models.len()).collect();
        let votes = self.votes(models)?.into_iter();
        let (wires, goals): (Vec<Wire>, Vec<ModelSet>) =
            votes.map(|(wire, votes)| (wire, votes.true_in)).unzip();

        let (impossible, mut remaining): (Vec<usize>, Vec<usize>) =
            (0..goals.len()).partition(|&goal| goals[goal].is_empty());
        let mut blocked: FxHashMap<Wire, Option<Witness>> =
            impossible.iter().map(|&goal| (wires[goal], None)).collect();
        let mut witnesses = Witnesses::new(&self.circuit, models);
        loop {
            check(&self.budget)?;
            let conflict = minimal_conflict(&all, &goals, &remaining);
            if conflict.is_empty() {
                break;
            }
            for culprit in conflict {
                blocked.insert(wires[culprit.goal], Some(witnesses.of(culprit.model)));
                remaining.retain(|&goal| goal != culprit.goal);
            }
        }

        let mut obstacles = Vec::new();
        for (question, wire) in self.questions.iter().enumerate() {
            if let Some(conflict) = blocked.get(wire).cloned() {
                obstacles.push(Obstacle { question, conflict });
            }
        }
        let model = &models[first(&satisfying(&all, &goals, &remaining))];
        Ok((Model::of_pair(&self.circuit, model), obstacles))
    }

    /// Lists the models that differ on the atoms that `shown` accepts. If the budget runs out, the
    /// list ends with an error.
    pub fn models(
        self,
        shown: impl Fn(Atom) -> bool,
    ) -> Result<impl Iterator<Item = Result<Model, Stop>>, Stop> {
        let shown_atoms = self.circuit.atoms().filter(|&atom| shown(atom));
        let shown_atoms: AtomSet = shown_atoms.map(Atom::index).collect();
        let mut models = self.models?;
        let mut seen = FxHashSet::default();
        models.retain(|pair| {
            let lower = pair.lower.intersection(&shown_atoms);
            let upper = pair.upper.intersection(&shown_atoms);
            seen.insert(Pair { lower, upper })
        });

        let mut rest = models.into_iter();
        Ok(std::iter::from_fn(move || {
            let pair = rest.next()?;
            if let Err(stop) = check(&self.budget) {
                rest = Vec::new().into_iter();
                return Some(Err(stop));
            }
            Some(Ok(Model::of_pair(&self.circuit, &pair)))
        }))
    }

    fn found(&self) -> Result<&[Pair], Stop> {
        self.models.as_deref().map_err(Stop::clone)
    }

    /// Each distinct wire among the questions, with what each of `models` says of it.
    fn votes(&self, models: &[Pair]) -> Result<Vec<(Wire, Votes)>, Stop> {
        let mut seen = FxHashSet::default();
        let distinct = self.questions.iter().filter(|&&wire| seen.insert(wire));
        let mut all: Vec<_> = distinct.map(|&wire| (wire, Votes::default())).collect();
        for (place, pair) in models.iter().enumerate() {
            check(&self.budget)?;
            let model = Model::of_pair(&self.circuit, pair);
            for (wire, votes) in &mut all {
                match model.value(*wire) {
                    Truth::True => votes.true_in.insert(place),
                    Truth::False => votes.false_in.insert(place),
                    Truth::Unknown => {}
                }
            }
        }
        Ok(all)
    }
}

/// Stops if the budget has run out.
fn check(budget: &Budget) -> Result<(), Stop> {
    if budget.is_spent() {
        return Err(Stop::OutOfBudget);
    }
    Ok(())
}

/// The first of some models, of which there must be one.
fn first(models: &ModelSet) -> usize {
    models.iter().next().expect("the set has a model")
}

/// Makes witnesses that cover the whole circuit. Those of the same model share their memory.
struct Witnesses<'a> {
    circuit: &'a Circuit,
    models: &'a [Pair],
    members: Arc<[u32]>,
    made: FxHashMap<usize, Witness>,
}

impl<'a> Witnesses<'a> {
    fn new(circuit: &'a Circuit, models: &'a [Pair]) -> Witnesses<'a> {
        Witnesses {
            circuit,
            models,
            members: (0..circuit.size() as u32).collect(),
            made: FxHashMap::default(),
        }
    }

    /// The model at this place in the list, as a witness.
    fn of(&mut self, model: usize) -> Witness {
        let witness = self.made.entry(model).or_insert_with(|| Witness {
            members: self.members.clone(),
            values: Model::of_pair(self.circuit, &self.models[model])
                .values
                .into(),
        });
        witness.clone()
    }
}

/// An odd cycle at fault in a circuit that has no model.
///
/// That there is none has been found on the whole circuit. It is split here only in order to name
/// the cycle that the fast engine names, which lies in the first component without a model.
fn odd_cycle(
    circuit: &Circuit,
    family: Family,
    base: &Model,
    questions: &[Wire],
    meter: &Meter,
) -> Result<Vec<(Atom, bool)>, Refusal> {
    let components = Components::new(circuit, base, questions);
    for (index, members) in components.members.iter().enumerate() {
        let component = components.circuit(index, circuit, base);
        if !has_model(&component, family, meter)? {
            let test = |prefix| has_model(&prefix, family, meter);
            return blame::odd_cycle(&component, members, test);
        }
    }
    unreachable!("models of all the components would combine to a model of the circuit")
}

/// Whether `circuit` has a model in `family`.
fn has_model(circuit: &Circuit, family: Family, meter: &Meter) -> Result<bool, Refusal> {
    let cutset = cycle_cutset(circuit, &fixpoints::base(circuit, family, meter)?);
    meter.run(circuit, |a| {
        models_choosing_first(a, family, cutset).next().is_some()
    })
}
