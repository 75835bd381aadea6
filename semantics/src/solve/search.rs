//! The semantics that have many models, or none.
//!
//! Every model refines the Kripke-Kleene model, and every stable or partial stable one the
//! well-founded model. Search sees only what that *base* leaves open, in independent components
//! that are solved in parallel. A model of the circuit is the base with one model of each component
//! laid over it. So a question is put only to the component that its wire lies in, but every
//! component has to be solved, since one without a model leaves none for the whole circuit.

use super::cache::SolvedComponents;
use super::fixpoint::{kripke_kleene, well_founded};
use super::questions::{self, Values};
use super::sat::Lit;
use super::solver::Solver;
use crate::answers::{Consequence, Obstacle, Stop, Witness};
use crate::blame;
use crate::budget::Budget;
use crate::circuit::Circuit;
use crate::components::Components;
use crate::model::Model;
use crate::theory::{Family, Order, Truth};
use crate::wire::{Atom, Wire};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;

/// The models of a circuit, and questions about some of its wires.
#[derive(Debug)]
pub struct Search {
    pub(super) circuit: Arc<Circuit>,
    family: Family,
    pub(super) budget: Budget,
    base: Model,
    pub(super) components: Components,
    questions: Vec<Wire>,
}

/// A question as it is put to the component that it lies in.
#[derive(Clone, Copy)]
struct LocalQuestion {
    /// Its place among all the questions.
    place: usize,
    /// Its wire in the component's own circuit.
    wire: Wire,
}

/// What solving one component gives.
struct Solved<T> {
    /// A model of the component, by vertex.
    values: Vec<Truth>,
    /// The answers to the component's questions.
    answers: Vec<T>,
}

impl<T> Solved<T> {
    fn without_answers(values: Vec<Truth>) -> Solved<T> {
        Solved {
            values,
            answers: Vec::new(),
        }
    }
}

/// For each question to a component, a model in which it is true and then one in which it is false,
/// where there is such a model.
type Possibilities = Solved<Option<Values>>;

impl Search {
    /// Computes the base fixpoint and the components. No solver runs yet.
    pub fn new(
        circuit: Arc<Circuit>,
        family: Family,
        questions: Vec<Wire>,
        budget: Budget,
    ) -> Search {
        let base = if family.is_stable() {
            well_founded(&circuit, |_| Order::Least)
        } else {
            kripke_kleene(&circuit)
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

    /// The number of the component that an atom or a question lies in, unless the base decides it.
    /// What holds in one component has no bearing on any other.
    pub fn component(&self, wire: Wire) -> Option<usize> {
        let (component, _) = self.components.locate(wire)?;
        Some(component)
    }

    /// Some model. In a partial family it is the base.
    pub fn any_model(&self) -> Result<Model, Stop> {
        if self.family.is_partial() {
            return Ok(self.base.clone());
        }
        let (model, _) = self.each_component::<()>(|component, _| {
            let solver = with_model(self.solver(component))?;
            Ok(Solved::without_answers(solver.values()))
        })?;
        Ok(model)
    }

    /// Cautious reasoning: some model, and the value of each question over all models.
    pub fn consequences(&self) -> Result<(Model, Vec<Consequence>), Stop> {
        let in_base = |&wire: &Wire| Consequence {
            value: self.base.value(wire),
            witnesses: None,
        };
        let mut consequences: Vec<Consequence> = self.questions.iter().map(in_base).collect();
        if self.family.is_partial() {
            // The base is itself a partial model, so all models share exactly what it decides.
            return Ok((self.base.clone(), consequences));
        }
        let cache = SolvedComponents::new();
        let (model, found) = self.each_component(|component, questions| {
            self.consequences_in(component, questions, &cache)
        })?;
        for (place, consequence) in found.into_iter().flatten() {
            consequences[place] = consequence;
        }
        Ok((model, consequences))
    }

    /// Brave reasoning: some model, and what keeps all questions from being true in one and the
    /// same. With no obstacles, the model makes them all true.
    ///
    /// The obstacles are the questions that no model makes true, and one minimal conflict in each
    /// component whose other questions cannot hold together. They are in the order of the
    /// questions.
    pub fn obstacles(&self) -> Result<(Model, Vec<Obstacle>), Stop> {
        let (model, found) =
            self.each_component(|component, questions| self.obstacles_in(component, questions))?;
        let mut obstacles = Vec::new();
        for (question, &wire) in self.questions.iter().enumerate() {
            if self.base.value(wire) == Truth::False {
                obstacles.push(Obstacle {
                    question,
                    conflict: None,
                });
            }
        }
        obstacles.extend(found.into_iter().flatten());
        obstacles.sort_by_key(|obstacle| obstacle.question);
        Ok((model, obstacles))
    }

    /// The consequence for each question to one component, with the question's place.
    fn consequences_in(
        &self,
        component: usize,
        questions: &[LocalQuestion],
        cache: &SolvedComponents<Possibilities>,
    ) -> Result<Solved<(usize, Consequence)>, Stop> {
        let circuit = self.component_circuit(component);
        let wires = questions.iter().map(|question| question.wire).collect();
        let possible = cache.get_or_solve(circuit, wires, |circuit, wires| {
            self.possibilities(circuit, wires)
        })?;

        let mut answers = Vec::with_capacity(questions.len());
        for (question, models) in questions.iter().zip(possible.answers.chunks(2)) {
            let if_true = &models[0];
            let if_false = &models[1];
            let mut consequence = Consequence {
                value: Truth::between(if_false.is_none(), if_true.is_some()),
                witnesses: None,
            };
            if let (Some(if_true), Some(if_false)) = (if_true, if_false) {
                let both = [if_true, if_false].map(|values| self.witness(component, values));
                consequence.witnesses = Some(Box::new(both));
            }
            answers.push((question.place, consequence));
        }
        Ok(Solved {
            values: possible.values.clone(),
            answers,
        })
    }

    /// Finds out which values each of `wires` can have. The result does not say which component
    /// `circuit` is, so that equal components can share it.
    fn possibilities(&self, circuit: Circuit, wires: &[Wire]) -> Result<Possibilities, Stop> {
        let mut solver = with_model(Solver::new(circuit, self.family, &self.budget))?;
        let values = solver.values();
        let both_ways = |&wire: &Wire| [solver.says(wire, true), solver.says(wire, false)];
        let wanted: Vec<Lit> = wires.iter().flat_map(both_ways).collect();
        let answers = questions::witnesses(&mut solver, &wanted)?;
        Ok(Solved { values, answers })
    }

    /// A model of one component that makes all its questions true, or else the obstacles to that.
    fn obstacles_in(
        &self,
        component: usize,
        questions: &[LocalQuestion],
    ) -> Result<Solved<Obstacle>, Stop> {
        if questions.is_empty() && self.family.is_partial() {
            // The base, which leaves the whole component unknown, is a partial model.
            let size = self.components.members[component].len();
            return Ok(Solved::without_answers(vec![Truth::Unknown; size]));
        }
        // Clauses are much cheaper than assumptions, which are only needed to say what went wrong.
        let mut solver = self.solver(component);
        for question in questions {
            let goal = solver.says(question.wire, true);
            solver.sat.clause([goal]);
        }
        if solver.solve(&[])? {
            Ok(Solved::without_answers(solver.values()))
        } else {
            self.diagnose(component, questions)
        }
    }

    /// The obstacles in a component whose questions cannot all be true: those that cannot be true
    /// even alone, and one minimal conflict among the others.
    fn diagnose(
        &self,
        component: usize,
        questions: &[LocalQuestion],
    ) -> Result<Solved<Obstacle>, Stop> {
        let mut solver = with_model(self.solver(component))?;
        let values = solver.values();
        let as_goal = |question: &LocalQuestion| solver.says(question.wire, true);
        let goals: Vec<Lit> = questions.iter().map(as_goal).collect();
        let alone = questions::witnesses(&mut solver, &goals)?;
        let possible: Vec<Lit> = (0..goals.len())
            .filter(|&index| alone[index].is_some())
            .map(|index| goals[index])
            .collect();
        let conflict = questions::minimal_conflict(&mut solver, &possible)?;
        let conflict: HashMap<Lit, Values> = conflict.into_iter().collect();

        // Different wires may be the same goal, and a minimal conflict has only one of them.
        let mut wire_of_goal = HashMap::new();
        let mut answers = Vec::new();
        for (index, question) in questions.iter().enumerate() {
            let rest_holds = conflict.get(&goals[index]).filter(|_| {
                *wire_of_goal.entry(goals[index]).or_insert(question.wire) == question.wire
            });
            if alone[index].is_none() || rest_holds.is_some() {
                answers.push(Obstacle {
                    question: question.place,
                    conflict: rest_holds.map(|values| self.witness(component, values)),
                });
            }
        }
        Ok(Solved { values, answers })
    }

    /// Runs `task` on every component with its questions. Returns the base with the components'
    /// values laid over it, and the answers of each component.
    fn each_component<T: Send>(
        &self,
        task: impl Fn(usize, &[LocalQuestion]) -> Result<Solved<T>, Stop> + Sync,
    ) -> Result<(Model, Vec<Vec<T>>), Stop> {
        let questions = self.questions_by_component();
        let outcomes: Vec<_> = questions
            .par_iter()
            .enumerate()
            .map(|(component, questions)| task(component, questions))
            .collect();
        // One component without a model settles the matter, even if another ran out of time.
        let has_no_model = |outcome: &Result<_, Stop>| matches!(outcome, Err(Stop::NoModel(_)));
        if let Some(component) = outcomes.iter().position(has_no_model) {
            return Err(Stop::NoModel(self.odd_cycle(component)?));
        }
        let mut model = self.base.clone();
        let mut answers = Vec::new();
        for (members, outcome) in self.components.members.iter().zip(outcomes) {
            let solved = outcome?;
            model.overwrite(members, &solved.values);
            answers.push(solved.answers);
        }
        Ok((model, answers))
    }

    /// The questions that lie in each component. Those that the base decides lie in none.
    fn questions_by_component(&self) -> Vec<Vec<LocalQuestion>> {
        let mut questions = vec![Vec::new(); self.components.members.len()];
        for (place, &wire) in self.questions.iter().enumerate() {
            if let Some((component, wire)) = self.components.locate(wire) {
                questions[component].push(LocalQuestion { place, wire });
            }
        }
        questions
    }

    /// An odd cycle at fault in a component that has no model.
    fn odd_cycle(&self, component: usize) -> Result<Vec<(Atom, bool)>, Stop> {
        let circuit = self.component_circuit(component);
        let has_model = |prefix| Solver::new(prefix, self.family, &self.budget).solve(&[]);
        blame::odd_cycle(&circuit, &self.components.members[component], has_model)
    }

    /// A new solver for one component.
    pub(super) fn solver(&self, component: usize) -> Solver {
        Solver::new(self.component_circuit(component), self.family, &self.budget)
    }

    fn component_circuit(&self, component: usize) -> Circuit {
        self.components
            .circuit(component, &self.circuit, &self.base)
    }

    fn witness(&self, component: usize, values: &Values) -> Witness {
        Witness {
            members: self.components.members[component].clone(),
            values: values.clone(),
        }
    }
}

/// The solver, once it has found a model. If there is none, the cycle of the error is left empty:
/// [`Search::each_component`] finds it, for the first such component only.
fn with_model(mut solver: Solver) -> Result<Solver, Stop> {
    if solver.solve(&[])? {
        Ok(solver)
    } else {
        Err(Stop::NoModel(Vec::new()))
    }
}
