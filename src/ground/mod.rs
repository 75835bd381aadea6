//! Schema × graph → circuit, on demand from the targets. Which fixpoint follows matters here only
//! for what is relevant.

mod grounder;
mod plan;
mod strict;
mod valuation;

pub use valuation::Valuation;

use crate::base::error::Result;
use crate::eval::{Evaluator, Table};
use crate::rdf::Node;
use crate::schema::{Const, Formula, FormulaId, Logic, ShapeId, TRUE};
use grounder::{Grounder, Label};
use kleene_semantics::{Atom, Circuit, Order, Wire};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The nodes at which `¬selector ∨ shape` must hold. A selector that reaches no cycle has been applied, and is ⊤.
#[derive(Clone, Debug)]
pub struct TargetNodes {
    pub selector: FormulaId,
    pub shape: ShapeId,
    pub nodes: Vec<Node>,
}

/// What to ground.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    pub selections: &'a [TargetNodes],
    /// More formulas to have wires for, each at some nodes.
    pub probes: &'a [(FormulaId, &'a [Node])],
    /// For total models, which an odd cycle anywhere can rule out.
    pub odd_cycles_everywhere: bool,
    /// For `level-stable`.
    pub hide_negations: bool,
    /// For traces: names that reach no cycle get atoms too.
    pub every_name: bool,
    /// The severities whose results do not break conformance. Any asks for `Problem::strict`.
    pub tolerated: &'a [Const],
    /// For the supported semantics, in which a cycle may hold in one model and fail in another.
    pub has_free_cycles: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct GroundTarget {
    shape: u32,
    pub node: Node,
    pub wire: Wire,
}

impl GroundTarget {
    pub fn shape(self) -> ShapeId {
        ShapeId(self.shape as usize)
    }
}

pub struct Problem {
    pub circuit: Arc<Circuit>,
    pub goals: Vec<GroundTarget>,
    /// By goal: the goal without the constraints whose results are tolerated.
    pub strict: Option<Vec<Wire>>,
    pub probes: Vec<Wire>,
    atoms: Table<Option<Atom>>,
    labels: Vec<Label>,
    /// The atoms that stand for bare cycles of `sh:property`, with their truth orders.
    cycle_atoms: Vec<(Atom, Option<Order>)>,
}

impl Problem {
    pub fn new(eval: &Evaluator, request: Request<'_>) -> Result<Problem> {
        eval.monitor.begin("evaluating");
        let logic = eval.logic();
        let open = if request.every_name {
            &logic.facts.has_names
        } else {
            &logic.facts.recursive
        };
        let mut grounder = Grounder::new(eval, open, request.hide_negations);
        let wires =
            |grounder: &mut Grounder<'_>, formula: FormulaId, nodes: &[Node]| -> Vec<Wire> {
                if open[formula.0] {
                    return nodes
                        .iter()
                        .map(|&node| grounder.wire(formula, node, false))
                        .collect();
                }
                let holds = |&node: &Node| {
                    Wire::from(eval.monitor.check().is_ok() && eval.holds(formula, node))
                };
                nodes
                    .par_iter()
                    .with_min_len(if logic.queries.is_empty() { 256 } else { 1 })
                    .map(holds)
                    .collect()
            };
        let (mut goals, mut exemptions) = (Vec::new(), Vec::new());
        for selection in request.selections {
            if open[logic.reference(selection.shape).0] && selection.nodes.len() > 1024 {
                grounder.prepare(selection.shape, &selection.nodes);
            }
            for (&node, wire) in selection.nodes.iter().zip(wires(
                &mut grounder,
                logic.reference(selection.shape),
                &selection.nodes,
            )) {
                let exempt = if selection.selector == TRUE {
                    Wire::FALSE
                } else {
                    grounder.wire(selection.selector, node, true)
                };
                if exempt == Wire::TRUE {
                    continue;
                }
                goals.push(GroundTarget {
                    shape: selection.shape.0 as u32,
                    node,
                    wire: grounder.circuit.at_least(1, &[exempt, wire]),
                });
                exemptions.extend((!request.tolerated.is_empty()).then_some(exempt));
            }
        }
        let (mut strict, mut cycle_atoms) = (None, Vec::new());
        if !request.tolerated.is_empty() {
            let wires;
            (wires, cycle_atoms) = strict::wires(eval, &mut grounder, request, &goals);
            let either = |(exempt, wire)| grounder.circuit.at_least(1, &[exempt, wire]);
            strict = Some(exemptions.into_iter().zip(wires).map(either).collect());
        }
        let probes = request
            .probes
            .iter()
            .flat_map(|&(formula, nodes)| wires(&mut grounder, formula, nodes))
            .collect();
        let odd = &logic.facts.dependencies.on_odd_cycle;
        if request.odd_cycles_everywhere && !odd.is_empty() {
            let everywhere = eval.everywhere();
            odd.iter()
                .for_each(|&name| drop(wires(&mut grounder, logic.reference(name), &everywhere)));
        }
        grounder.drain();
        eval.finish()?;
        let Grounder {
            circuit,
            atoms,
            labels,
            ..
        } = grounder;
        Ok(Problem {
            circuit: Arc::new(circuit),
            goals,
            strict,
            probes,
            atoms,
            labels,
            cycle_atoms,
        })
    }

    /// Keeps only the goals that another grounding of the same aims has. Behind a hidden negation, a selector
    /// that is plainly false is an atom, and its goal was not left out.
    pub fn with_goals_of(mut self, other: &Problem) -> Problem {
        let key = |goal: &GroundTarget| (goal.shape, goal.node);
        let wanted: FxHashSet<(u32, Node)> = other.goals.iter().map(key).collect();
        if let Some(strict) = &mut self.strict {
            let mut goals = self.goals.iter();
            strict.retain(|_| goals.next().is_some_and(|goal| wanted.contains(&key(goal))));
        }
        self.goals.retain(|goal| wanted.contains(&key(goal)));
        self
    }

    /// Whether `strict` has atoms of its own, which stand for no shape.
    pub fn has_cycle_atoms(&self) -> bool {
        !self.cycle_atoms.is_empty()
    }

    /// The truth order that the schema sets for an atom, if it does.
    pub fn order(&self, logic: &Logic, atom: Atom) -> Option<Order> {
        match self.label(logic, atom) {
            Some((shape, _)) => logic[shape].order,
            None => {
                self.cycle_atoms[self
                    .cycle_atoms
                    .binary_search_by_key(&atom, |cycle| cycle.0)
                    .ok()?]
                .1
            }
        }
    }

    pub fn atom(&self, name: FormulaId, node: Node) -> Option<Atom> {
        self.atoms.get(name.0, node)
    }

    /// The name and node of an atom. A hidden atom has none.
    pub fn label(&self, logic: &Logic, atom: Atom) -> Option<(ShapeId, Node)> {
        name_of(
            logic,
            self.labels[self
                .labels
                .binary_search_by_key(&atom, |label| label.atom)
                .ok()?],
        )
    }
}

fn name_of(logic: &Logic, label: Label) -> Option<(ShapeId, Node)> {
    match logic[label.formula()] {
        Formula::Shape(shape) if logic[shape].is_name => Some((shape, label.node)),
        _ => None,
    }
}
