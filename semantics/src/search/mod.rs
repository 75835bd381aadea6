//! The semantics that have many models, or none.
//!
//! Every model refines the Kripke-Kleene model, and every stable one the well-founded model. Search
//! sees only what that base leaves open, in independent components that are solved in parallel.

mod blame;
mod budget;
mod components;
mod loops;
mod models;
mod questions;
mod sat;
mod solver;
mod twins;

pub use budget::{Budget, Stop};
pub use models::Models;

use crate::{Atom, Circuit, Model, Order, Truth, Wire, kripke_kleene, well_founded};
use components::Components;
use questions::Values;
use rayon::prelude::*;
use solver::Solver;
use std::collections::HashMap;
use std::sync::Arc;
use twins::Twins;

/// Which fixpoints count as models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Each M with M = low(M, M).
    Supported,
    /// Each M with M = least(M).
    Stable,
    /// Each fixpoint of Ψ_D.
    PartialSupported,
    /// Each (L, U) with L = least(U) and U = least(L).
    PartialStable,
}

impl Family {
    fn is_partial(self) -> bool {
        matches!(self, Family::PartialSupported | Family::PartialStable)
    }

    fn is_stable(self) -> bool {
        matches!(self, Family::Stable | Family::PartialStable)
    }
}

/// Other values for one component. Laid over any model of the same search, it gives another.
#[derive(Clone, Debug)]
pub struct Witness {
    members: Arc<[u32]>,
    values: Values,
}

impl Witness {
    /// The value of `wire`, if it lies in this component.
    pub fn value(&self, wire: Wire) -> Option<Truth> {
        wire.constant().is_none().then_some(())?;
        let place = self.members.binary_search(&(wire.vertex() as u32)).ok()?;
        Some(self.values[place].negated_if(wire.is_negated()))
    }

    /// The model that results from laying this over `model`.
    pub fn over(&self, model: &Model) -> Model {
        let mut model = model.clone();
        for (&vertex, &value) in self.members.iter().zip(self.values.iter()) {
            model.values[vertex as usize] = value;
        }
        model
    }
}

/// What all models together say of one wire.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Consequence {
    /// True or false if every model says so, else unknown.
    pub value: Truth,
    /// For an unknown wire under a total semantics: a model in which it is true, and one in which it is false.
    pub witnesses: Option<Box<[Witness; 2]>>,
}

/// A wire that stands in the way of making all wires true in one model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obstacle {
    /// The wire's place among the questions.
    pub question: usize,
    /// `None` if no model makes it true. Otherwise it belongs to a minimal set that cannot be true
    /// together, and this model makes the rest of that set true.
    pub conflict: Option<Witness>,
}

/// The models of a circuit, and questions about some of its wires.
#[derive(Debug)]
pub struct Search {
    circuit: Arc<Circuit>,
    family: Family,
    budget: Budget,
    base: Model,
    components: Components,
    questions: Vec<Wire>,
}

/// A component's share of the questions: each one's place, and its wire there.
type Share = Vec<(usize, Wire)>;

impl Search {
    /// Computes the base fixpoint and the components. No solver runs yet.
    pub fn new(
        circuit: Arc<Circuit>,
        family: Family,
        questions: Vec<Wire>,
        budget: Budget,
    ) -> Search {
        let base = match family.is_stable() {
            true => well_founded(&circuit, |_| Order::Least),
            false => kripke_kleene(&circuit),
        };
        let components = Components::new(&circuit, &base, &questions);
        Search {
            circuit,
            family,
            budget,
            base,
            components,
            questions,
        }
    }

    /// The model that every other refines.
    pub fn base(&self) -> &Model {
        &self.base
    }

    /// Some model.
    pub fn any_model(&self) -> Result<Model, Stop> {
        if self.family.is_partial() {
            return Ok(self.base.clone());
        }
        Ok(self
            .each_component(|index, _| Ok((solved(self.solver(index))?.values(), ())))?
            .0)
    }

    /// Cautious reasoning: some model, and the value of each question over all models.
    pub fn consequences(&self) -> Result<(Model, Vec<Consequence>), Stop> {
        let settled = |wire: &Wire| Consequence {
            value: self.base.value(*wire),
            witnesses: None,
        };
        let mut all: Vec<Consequence> = self.questions.iter().map(settled).collect();
        if self.family.is_partial() {
            // The base is itself a partial model, so all models share exactly what it decides.
            return Ok((self.base.clone(), all));
        }
        let twins = Twins::default();
        let (model, found) = self.each_component(|index, share| {
            let part = self.components.circuit(index, &self.circuit, &self.base);
            let answered = twins.answer(
                part,
                share.iter().map(|asked| asked.1).collect(),
                |part, wires| {
                    let mut solver = solved(Solver::new(part, self.family, &self.budget))?;
                    let first = solver.values();
                    let wanted: Vec<_> = wires
                        .iter()
                        .flat_map(|&wire| [true, false].map(|v| solver.says(wire, v)))
                        .collect();
                    Ok((first, questions::witnesses(&mut solver, &wanted)?))
                },
            )?;
            let (first, found) = (answered.0.clone(), &answered.1);
            let answers = share
                .iter()
                .zip(found.chunks(2))
                .map(|(&(question, _), pair)| {
                    let witnesses = pair[0].clone().zip(pair[1].clone());
                    let witnesses =
                        witnesses.map(|(t, f)| Box::new([t, f].map(|v| self.witness(index, v))));
                    let value = Truth::between(pair[1].is_none(), pair[0].is_some());
                    (question, Consequence { value, witnesses })
                });
            Ok((first, answers.collect::<Vec<_>>()))
        })?;
        found
            .into_iter()
            .flatten()
            .for_each(|(question, answer)| all[question] = answer);
        Ok((model, all))
    }

    /// Brave reasoning: some model, and what keeps all questions from being true in one and the same.
    /// With no obstacles, the model makes them all true.
    pub fn obstacles(&self) -> Result<(Model, Vec<Obstacle>), Stop> {
        let (model, found) = self.each_component(|index, share| {
            if share.is_empty() && self.family.is_partial() {
                return Ok((
                    vec![Truth::Unknown; self.components.members[index].len()],
                    Vec::new(),
                ));
            }
            // Clauses are much cheaper than assumptions, which are only needed to say what went wrong.
            let mut solver = self.solver(index);
            for &(_, wire) in share {
                let goal = solver.says(wire, true);
                solver.sat.clause([goal]);
            }
            if solver.solve(&[])? {
                Ok((solver.values(), Vec::new()))
            } else {
                self.diagnose(index, share)
            }
        })?;
        let refuted = (0..self.questions.len())
            .filter(|&q| self.base.value(self.questions[q]) == Truth::False);
        let refuted = refuted.map(|question| Obstacle {
            question,
            conflict: None,
        });
        let mut obstacles: Vec<Obstacle> = refuted.chain(found.into_iter().flatten()).collect();
        obstacles.sort_by_key(|obstacle| obstacle.question);
        Ok((model, obstacles))
    }

    fn diagnose(&self, index: usize, share: &Share) -> Result<(Vec<Truth>, Vec<Obstacle>), Stop> {
        let mut solver = solved(self.solver(index))?;
        let first = solver.values();
        let goals: Vec<_> = share
            .iter()
            .map(|&(_, wire)| solver.says(wire, true))
            .collect();
        let alone = questions::witnesses(&mut solver, &goals)?;
        let possible: Vec<_> = goals
            .iter()
            .zip(&alone)
            .filter(|(_, w)| w.is_some())
            .map(|(&g, _)| g)
            .collect();
        let conflict: HashMap<_, _> = questions::minimal_conflict(&mut solver, &possible)?
            .into_iter()
            .collect();
        let obstacles =
            share
                .iter()
                .zip(&goals)
                .zip(&alone)
                .filter_map(|((&(question, _), goal), alone)| {
                    let conflict = conflict
                        .get(goal)
                        .map(|values| self.witness(index, values.clone()));
                    (alone.is_none() || conflict.is_some())
                        .then_some(Obstacle { question, conflict })
                });
        Ok((first, obstacles.collect()))
    }

    /// Runs `task` on every component, and joins the values that it returns into one model.
    fn each_component<T: Send>(
        &self,
        task: impl Fn(usize, &Share) -> Result<(Vec<Truth>, T), Stop> + Sync,
    ) -> Result<(Model, Vec<T>), Stop> {
        let mut shares: Vec<Share> = vec![Vec::new(); self.components.members.len()];
        for (question, &wire) in self.questions.iter().enumerate() {
            if let Some((component, wire)) = self.components.locate(wire) {
                shares[component].push((question, wire));
            }
        }
        let outcomes: Vec<_> = shares
            .par_iter()
            .enumerate()
            .map(|(index, share)| task(index, share))
            .collect();
        // One component without a model settles the matter, even if another ran out of time.
        if let Some(index) = outcomes
            .iter()
            .position(|outcome| matches!(outcome, Err(Stop::NoModel(_))))
        {
            let part = self.components.circuit(index, &self.circuit, &self.base);
            let cycle = blame::odd_cycle(&part, self.family, &self.budget)?;
            let members = &self.components.members[index];
            return Err(Stop::NoModel(
                cycle
                    .into_iter()
                    .map(|(v, sign)| (Atom::at(members[v]), sign))
                    .collect(),
            ));
        }
        let (mut model, mut results) = (self.base.clone(), Vec::new());
        for (index, outcome) in outcomes.into_iter().enumerate() {
            let (values, result) = outcome?;
            self.install(&mut model, index, &values);
            results.push(result);
        }
        Ok((model, results))
    }

    fn install(&self, model: &mut Model, component: usize, values: &[Truth]) {
        for (&vertex, &value) in self.components.members[component].iter().zip(values) {
            model.values[vertex as usize] = value;
        }
    }

    fn solver(&self, component: usize) -> Solver {
        Solver::new(
            self.components
                .circuit(component, &self.circuit, &self.base),
            self.family,
            &self.budget,
        )
    }

    fn witness(&self, component: usize, values: Values) -> Witness {
        Witness {
            members: self.components.members[component].clone(),
            values,
        }
    }
}

/// A solver that has just found a model. `each_component` fills in the cycle when there is none.
fn solved(mut solver: Solver) -> Result<Solver, Stop> {
    if solver.solve(&[])? {
        Ok(solver)
    } else {
        Err(Stop::NoModel(Vec::new()))
    }
}
