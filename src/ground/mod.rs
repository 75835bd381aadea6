//! Schema × graph → circuit, on demand from the targets. Which fixpoint follows matters here only
//! for what is relevant.

mod grounder;
mod plan;
mod valuation;

pub use valuation::Valuation;

use crate::error::Result;
use crate::eval::{Evaluator, Table};
use crate::graph::Node;
use crate::schema::{Formula, FormulaId, Logic, Scope, ShapeId, TRUE};
use grounder::{Grounder, Label};
use kleene_semantics::{Atom, Circuit, Wire};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The nodes at which `¬selector ∨ shape` must hold. A selector that reaches no cycle has been applied, and is ⊤.
#[derive(Clone, Debug)]
pub struct Aim {
    pub selector: FormulaId,
    pub shape: ShapeId,
    pub nodes: Vec<Node>,
}

/// What to ground.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    pub aims: &'a [Aim],
    /// More formulas to have wires for, each at some nodes.
    pub probes: &'a [(FormulaId, &'a [Node])],
    /// For total models, which an odd cycle anywhere can rule out.
    pub odd_cycles_everywhere: bool,
    /// For `level-stable`.
    pub hide_negations: bool,
    /// For traces: names that reach no cycle get atoms too.
    pub every_name: bool,
    /// By shape: its results do not break conformance. Asks for `Grounding::strict`.
    pub tolerated: Option<&'a [bool]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    shape: u32,
    pub node: Node,
    pub wire: Wire,
}

impl Goal {
    pub fn shape(self) -> ShapeId {
        ShapeId(self.shape as usize)
    }
}

pub struct Grounding {
    pub circuit: Arc<Circuit>,
    pub goals: Vec<Goal>,
    /// By goal: the goal without the constraints whose results are tolerated.
    pub strict: Option<Vec<Wire>>,
    pub probes: Vec<Wire>,
    atoms: Table<Option<Atom>>,
    labels: Vec<Label>,
}

impl Grounding {
    pub fn new(eval: &Evaluator, request: Request<'_>) -> Result<Grounding> {
        eval.monitor.begin("evaluating");
        let logic = eval.logic();
        let open = if request.every_name { &logic.facts.has_names } else { &logic.facts.recursive };
        let mut grounder = Grounder::new(eval, open, request.hide_negations);
        let wires = |grounder: &mut Grounder<'_>, formula: FormulaId, nodes: &[Node]| -> Vec<Wire> {
            if open[formula.0] {
                return nodes.iter().map(|&node| grounder.wire(formula, node, false)).collect();
            }
            let holds = |&node: &Node| Wire::from(eval.monitor.check().is_ok() && eval.holds(formula, node));
            nodes.par_iter().with_min_len(if logic.queries.is_empty() { 256 } else { 1 }).map(holds).collect()
        };
        let (mut goals, mut strict) = (Vec::new(), request.tolerated.map(|_| Vec::new()));
        for aim in request.aims {
            if open[logic.reference(aim.shape).0] && aim.nodes.len() > 1024 {
                grounder.prepare(aim.shape, &aim.nodes);
            }
            for (&node, wire) in
                aim.nodes.iter().zip(wires(&mut grounder, logic.reference(aim.shape), &aim.nodes))
            {
                let exempt =
                    if aim.selector == TRUE { Wire::FALSE } else { grounder.wire(aim.selector, node, true) };
                if exempt == Wire::TRUE {
                    continue;
                }
                goals.push(Goal {
                    shape: aim.shape.0 as u32,
                    node,
                    wire: grounder.circuit.at_least(1, &[exempt, wire]),
                });
                if let Some((strict, tolerated)) = strict.as_mut().zip(request.tolerated) {
                    let wire = if wire == Wire::TRUE {
                        wire
                    } else {
                        strict_wire(eval, &mut grounder, tolerated, aim.shape, node)
                    };
                    strict.push(grounder.circuit.at_least(1, &[exempt, wire]));
                }
            }
        }
        let probes = request
            .probes
            .iter()
            .flat_map(|&(formula, nodes)| wires(&mut grounder, formula, nodes))
            .collect();
        let odd = &logic.facts.dependencies.on_odd_cycle;
        if request.odd_cycles_everywhere && !odd.is_empty() {
            let everywhere = eval.everywhere();
            odd.iter().for_each(|&name| drop(wires(&mut grounder, logic.reference(name), &everywhere)));
        }
        grounder.drain();
        eval.finish()?;
        let Grounder { circuit, atoms, labels, .. } = grounder;
        Ok(Grounding { circuit: Arc::new(circuit), goals, strict, probes, atoms, labels })
    }

    /// Keeps only the goals that another grounding of the same aims has. Behind a hidden negation, a selector
    /// that is plainly false is an atom, and its goal was not left out.
    pub fn with_goals_of(mut self, other: &Grounding) -> Grounding {
        let key = |goal: &Goal| (goal.shape, goal.node);
        let wanted: FxHashSet<(u32, Node)> = other.goals.iter().map(key).collect();
        if let Some(strict) = &mut self.strict {
            let mut goals = self.goals.iter();
            strict.retain(|_| goals.next().is_some_and(|goal| wanted.contains(&key(goal))));
        }
        self.goals.retain(|goal| wanted.contains(&key(goal)));
        self
    }

    pub fn atom(&self, name: FormulaId, node: Node) -> Option<Atom> {
        self.atoms.get(name.0, node)
    }

    /// The name and node of an atom. A hidden atom has none.
    pub fn label(&self, logic: &Logic, atom: Atom) -> Option<(ShapeId, Node)> {
        name_of(logic, self.labels[self.labels.binary_search_by_key(&atom, |label| label.atom).ok()?])
    }
}

fn name_of(logic: &Logic, label: Label) -> Option<(ShapeId, Node)> {
    match logic[label.formula()] {
        Formula::Shape(shape) if logic[shape].is_name => Some((shape, label.node)),
        _ => None,
    }
}

/// The conjunction of the constraints, in a shape and its property shapes, whose results are not tolerated.
fn strict_wire(
    eval: &Evaluator,
    grounder: &mut Grounder<'_>,
    tolerated: &[bool],
    shape: ShapeId,
    node: Node,
) -> Wire {
    let logic = eval.logic();
    let (mut stack, mut seen, mut wires) = (vec![(shape, node)], FxHashSet::default(), Vec::new());
    while let Some((shape, node)) = stack.pop() {
        // What a store has passed has no triples here to evaluate its parts on.
        let is_passed = |formula| !logic.is_recursive(formula) && eval.holds(formula, node);
        if !seen.insert((shape, node)) || is_passed(logic.reference(shape)) {
            continue;
        } else if logic.facts.on_property_cycle[shape.0] && !tolerated[shape.0] {
            // Such a cycle can fail with no constraint at fault.
            wires.push(grounder.wire(logic.reference(shape), node, false));
            continue;
        }
        for constraint in &logic[shape].constraints {
            match (constraint.scope, constraint.path) {
                _ if is_passed(constraint.formula) => {}
                (Scope::Nested(inner), Some(path)) => {
                    stack.extend(eval.ends(path, node).iter().map(|&end| (inner, end)))
                }
                (Scope::Nested(inner), None) => stack.push((inner, node)),
                _ if tolerated[shape.0] => {}
                _ => wires.push(grounder.wire(constraint.formula, node, false)),
            }
        }
    }
    grounder.circuit.at_least(wires.len(), &wires)
}
