//! The steps from a [`Request`] to a [`Problem`].
//!
//! Each step asks the grounder for wires, which declares the atoms that those wires mention. The
//! last step defines all declared atoms, and whatever their definitions mention in turn. So the
//! circuit is closed: it has the definition of every atom that a requested wire depends on.

use super::decisive::decisive_wires;
use super::grounder::Grounder;
use super::plan::Plan;
use super::problem::{GroundTarget, Label, Name, Problem};
use super::request::{Request, TargetNodes};
use crate::base::error::Result;
use crate::eval::Evaluator;
use crate::rdf::{Node, Table};
use crate::schema::{Formula, FormulaId, Logic, TRUE};
use kleene_semantics::{Atom, Circuit, Wire};
use std::sync::Arc;

/// Grounds what the request asks for on the evaluator's graph.
pub fn ground(eval: &Evaluator, request: Request<'_>) -> Result<Problem> {
    eval.monitor.begin("evaluating");
    let logic = eval.logic();
    let in_circuit = if request.every_name {
        &logic.facts.has_names
    } else {
        &logic.facts.recursive
    };
    let own_plan;
    let plan = match request.earlier {
        Some(earlier) => earlier.plan,
        None => {
            own_plan = Plan::new(logic, in_circuit, request.hide_negations);
            &own_plan
        }
    };
    let mut grounder = Grounder::new(eval, in_circuit, plan, request.earlier);

    let tolerates_results = !request.tolerated.is_empty();
    let mut grounded = GroundTargets {
        targets: Vec::new(),
        exemptions: tolerates_results.then(Vec::new),
    };
    for target in request.targets {
        grounded.add(logic, &mut grounder, target)?;
    }
    let targets = grounded.targets;

    let mut decisive = None;
    let mut cycle_atoms = Vec::new();
    if let Some(exemptions) = grounded.exemptions {
        let mut wires;
        (wires, cycle_atoms) = decisive_wires(eval, &mut grounder, request, &targets);
        for (wire, is_exempt) in wires.iter_mut().zip(exemptions) {
            *wire = grounder.circuit.at_least(1, &[is_exempt, *wire]);
        }
        decisive = Some(wires);
    }

    let mut probes = Vec::new();
    for &(formula, nodes) in request.probes {
        probes.extend(grounder.wires(formula, nodes)?);
    }

    let odd_names = &logic.facts.dependencies.on_odd_cycle;
    if request.odd_cycles_everywhere && !odd_names.is_empty() {
        let everywhere = eval.everywhere();
        for &name in odd_names {
            // Asking for the wires declares the atoms, which is all that is needed.
            grounder.wires(logic.reference(name), &everywhere)?;
        }
    }

    grounder.define_pending_atoms()?;
    eval.finish()?;

    // The colouring speaks of the schema's targets and names, and of nothing else.
    let colouring_applies = request.are_own_targets && cycle_atoms.is_empty();
    Ok(Problem {
        targets,
        decisive,
        probes,
        atoms: grounder.atoms,
        labels: grounder.labels,
        cycle_atoms,
        ..Problem::of_circuit(logic, grounder.circuit, colouring_applies)
    })
}

impl Problem {
    /// The problem of a circuit that was put together from parts, as yet without targets.
    /// `formulas` has the formula of each of its first atoms.
    pub fn joined(
        logic: &Logic,
        circuit: Circuit,
        formulas: Vec<u32>,
        are_own_targets: bool,
    ) -> Problem {
        let label = |(atom, formula): (Atom, u32)| Label {
            atom,
            node: atom.index() as Node,
            formula,
        };
        Problem {
            labels: circuit.atoms().zip(formulas).map(label).collect(),
            has_nodes: false,
            ..Problem::of_circuit(logic, circuit, are_own_targets)
        }
    }

    /// A circuit with what the engine must know of the schema, and with no targets or labels.
    fn of_circuit(logic: &Logic, circuit: Circuit, colouring_applies: bool) -> Problem {
        let colouring = logic.facts.dependencies.colouring.as_ref().ok();
        Problem {
            circuit: Arc::new(circuit),
            targets: Vec::new(),
            decisive: None,
            probes: Vec::new(),
            atoms: Table::default(),
            labels: Vec::new(),
            names: names_by_formula(logic),
            cycle_atoms: Vec::new(),
            sets_orders: logic.shapes.iter().any(|shape| shape.order.is_some()),
            colours: colouring.filter(|_| colouring_applies).cloned(),
            has_nodes: true,
        }
    }
}

/// The targets that have been grounded so far.
struct GroundTargets {
    targets: Vec<GroundTarget>,
    /// By target: the wire of `¬selector`. It is kept only if decisive wires will need it.
    exemptions: Option<Vec<Wire>>,
}

impl GroundTargets {
    /// Grounds `¬selector ∨ shape` at each node, except where the selector is plainly false.
    fn add(
        &mut self,
        logic: &Logic,
        grounder: &mut Grounder<'_>,
        target: &TargetNodes,
    ) -> Result<()> {
        grounder.evaluate_ahead(target.shape, &target.nodes);
        let wires = grounder.wires(logic.reference(target.shape), &target.nodes)?;
        self.targets.reserve(wires.len());
        for (&node, conforms) in target.nodes.iter().zip(wires) {
            let is_exempt = if target.selector == TRUE {
                Wire::FALSE
            } else {
                grounder.wire(target.selector, node, true)
            };
            if is_exempt == Wire::TRUE {
                continue;
            }
            let wire = match is_exempt {
                Wire::FALSE => conforms,
                _ => grounder.circuit.at_least(1, &[is_exempt, conforms]),
            };
            self.targets
                .push(GroundTarget::new(target.shape, node, wire));
            if let Some(exemptions) = &mut self.exemptions {
                exemptions.push(is_exempt);
            }
        }
        Ok(())
    }
}

/// Copies from the schema what a problem must know of its names.
fn names_by_formula(logic: &Logic) -> Vec<Option<Name>> {
    let name = |formula: usize| match logic[FormulaId(formula)] {
        Formula::Shape(shape) if logic[shape].is_name => Some(Name {
            shape,
            order: logic[shape].order,
        }),
        _ => None,
    };
    (0..logic.formula_count()).map(name).collect()
}
