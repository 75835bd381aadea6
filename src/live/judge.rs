//! Validates some targets as a problem of their own, in which the fixpoint's values are given.
//!
//! The verdict comes from `decide`, and the results from the collector, as they do for any other
//! question. Where there is one model, grounding stops at every atom. Where search is needed, it goes
//! on through the open atoms, and the problem's components become the new groups.

use super::atoms::Atoms;
use super::groups::{Group, Groups};
use super::ledger::{Entries, Failing};
use super::{AtomKey, TargetKey};
use crate::answers::Options;
use crate::answers::validate::{Collector, Finding};
use crate::base::error::Result;
use crate::engine::{
    Engine, Grounds, Mode, OddCycle, SearchBudget, Semantics, Setting, Solver, decide,
};
use crate::eval::Evaluator;
use crate::ground::{Earlier, Plan, Problem, Request, TargetNodes, ground};
use crate::rdf::Node;
use crate::schema::{Const, FormulaId, Logic};
use kleene_semantics::{Model, Truth};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::time::Duration;

/// How targets are judged, which is the same for all transactions.
pub(super) struct Judge {
    pub semantics: Semantics,
    pub mode: Mode,
    pub tolerated: Vec<Const>,
    pub plan: Plan,
    timeout: Option<Duration>,
}

/// The verdict on the targets of one problem.
pub(super) enum Judged {
    /// The targets that fail, and the groups of the problem.
    Model(Entries, Vec<Group>),
    NoModel(NoModel),
}

/// Why there is no model.
#[derive(Clone)]
pub(super) struct NoModel {
    pub cycle: OddCycle,
    /// The atoms of the cycle's component. While none of them is concerned, there stays no model.
    pub atoms: FxHashSet<AtomKey>,
}

impl Judge {
    pub fn new(logic: &Logic, semantics: Semantics, options: &Options) -> Judge {
        let hides_negations = semantics.request().hide_negations;
        Judge {
            semantics,
            mode: options.mode,
            tolerated: options.tolerated(logic),
            plan: Plan::new(logic, &logic.facts.recursive, hides_negations),
            timeout: options.timeout,
        }
    }

    /// Whether what the fixpoint leaves open takes search. The fixpoint is itself a partial model,
    /// and the least precise one, so it decides cautious validation under the partial semantics.
    pub fn searches(&self) -> bool {
        let is_brave = self.mode == Mode::Brave;
        self.semantics.is_total() || (is_brave && !self.semantics.has_one_model())
    }

    /// Grounds some targets, and some open atoms whether or not those reach them.
    pub fn ground(
        &self,
        eval: &Evaluator,
        atoms: &Atoms,
        (targets, are_own_targets): (&[TargetNodes], bool),
        open_atoms: &[AtomKey],
    ) -> Result<Problem> {
        let is_given = |&value: &Truth| value != Truth::Unknown || !self.searches();
        let value = |formula: FormulaId, node: Node| atoms.value((formula, node)).filter(is_given);
        let request = Request {
            targets,
            are_own_targets,
            tolerated: &self.tolerated,
            odd_cycles_everywhere: false,
            earlier: Some(Earlier {
                plan: &self.plan,
                value: &value,
                atoms: open_atoms,
            }),
            ..self.semantics.request()
        };
        ground(eval, request)
    }

    /// Decides a problem. `groups` has a model for the open atoms that are not part of it.
    pub fn decide(
        &self,
        eval: &Evaluator,
        problem: &Problem,
        atoms: &Atoms,
        groups: &Groups,
    ) -> Result<Judged> {
        let budget = SearchBudget::new(&eval.monitor, self.timeout);
        let setting = Setting {
            semantics: self.semantics,
            mode: self.mode,
            algorithms: Engine::Fast.algorithms(),
            verify: false,
            budget: &budget,
            nodes: &eval.nodes,
        };
        let grounds = decide(problem, setting)?.grounds;
        let formed = if self.searches() && problem.circuit.size() > 0 {
            let model = grounds.as_ref().ok().map(|grounds| &grounds.model);
            groups_of(&Solver::new(problem, setting), model)
        } else {
            Vec::new()
        };
        let grounds = match grounds {
            Ok(grounds) => grounds,
            Err(cycle) => return Ok(Judged::NoModel(NoModel::of(eval.logic(), cycle, formed))),
        };
        let elsewhere = |name: FormulaId, node: Node| {
            let value = groups.value((name, node));
            match atoms
                .value((name, node))
                .expect("a target has mentioned it")
            {
                Truth::Unknown => value.unwrap_or(Truth::Unknown),
                decided => decided,
            }
        };
        let collector = Collector {
            eval,
            problem,
            model: &grounds.model,
            tolerated: self.tolerated.clone(),
            semantics: self.semantics,
            mode: self.mode,
            elsewhere: Some(&elsewhere),
        };
        let entries = entries_of(&collector, &grounds);
        eval.finish()?;
        Ok(Judged::Model(entries, formed))
    }
}

impl NoModel {
    fn of(logic: &Logic, cycle: OddCycle, groups: Vec<Group>) -> NoModel {
        let (name, node, _) = cycle[0];
        let on_cycle = (logic.reference(name), node);
        let atoms_of = |group: Group| group.atoms.into_iter().map(|(atom, _)| atom).collect();
        let mut components = groups.into_iter().map(atoms_of);
        let atoms = components.find(|atoms: &FxHashSet<AtomKey>| atoms.contains(&on_cycle));
        NoModel {
            cycle,
            atoms: atoms.expect("a cycle without a model is open"),
        }
    }

    /// The results that stand for the cycle, as if each of its atoms were a target.
    pub fn entries(&self, mode: Mode) -> Entries {
        let entry = |finding: Finding| {
            let key = (finding.shape(), finding.focus);
            let failing = Failing {
                findings: Box::new([finding]),
                breaks_conformance: true,
            };
            (key, Some(failing))
        };
        let findings = Finding::of_odd_cycle(&self.cycle, mode);
        findings.into_iter().map(entry).collect()
    }
}

/// Returns the results of each failing target.
fn entries_of<'a>(collector: &Collector<'a>, grounds: &'a Grounds) -> Entries {
    if grounds.failures.is_empty() {
        return Entries::default();
    }
    collector.eval.monitor.begin("collecting results");
    let (findings, order) = collector.findings(&grounds.failures);
    let entry = |findings: &[Finding]| {
        let failure = &grounds.failures[order[findings[0].target as usize] as usize];
        let target = collector.problem.targets[failure.target];
        let failing = Failing {
            findings: findings.into(),
            breaks_conformance: !failure.is_tolerated,
        };
        ((target.shape(), target.node), Some(failing))
    };
    let by_target = findings.chunk_by(|a, b| a.target == b.target);
    by_target.map(entry).collect()
}

/// Returns the components of a problem, with the values that a model gives their atoms.
fn groups_of(solver: &Solver<'_>, model: Option<&Model>) -> Vec<Group> {
    let problem = solver.problem;
    let mut wires = problem.target_wires();
    wires.extend(problem.decisive.iter().flatten());
    let component_of = solver.components(&wires);

    let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
    for (atom, key) in problem.labelled_atoms() {
        if let Some(component) = component_of(atom.holds()) {
            let value = model.map_or(Truth::Unknown, |model| model.value(atom.holds()));
            groups
                .entry(component)
                .or_default()
                .atoms
                .push((key, value));
        }
    }
    for (target, wire) in problem.targets.iter().cycle().zip(wires) {
        if let Some(component) = component_of(wire) {
            let key: TargetKey = (target.shape(), target.node);
            groups.entry(component).or_default().targets.push(key);
        }
    }
    groups.into_values().collect()
}
