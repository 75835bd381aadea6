//! Formulas at nodes to gates. It recurses on formulas only: each atom that it meets waits in a queue.

use super::plan::{Kind, Part, Plan};
use crate::base::limits::with_growing_stack;
use crate::eval::{Closure, Evaluator, Flags, START, Table};
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, PathId, ShapeId};
use kleene_semantics::{Atom, Circuit, Wire};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// What an atom stands for: a name, or under `level-stable` a negated sub-formula, at a node.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub atom: Atom,
    pub node: Node,
    formula: u32,
}

impl Label {
    pub fn formula(self) -> FormulaId {
        FormulaId(self.formula as usize)
    }
}

pub(super) struct Grounder<'a> {
    eval: &'a Evaluator,
    plan: Plan,
    /// By formula: the values that `prepare` has found.
    ahead: Vec<Flags>,
    pub circuit: Circuit,
    pub atoms: Table<Option<Atom>>,
    /// In the order of the atoms. Those from `defined` on are the queue.
    pub labels: Vec<Label>,
    defined: usize,
    gates: Table<Option<Wire>>,
    closures: FxHashMap<usize, Closure<Wire>>,
    stack: Vec<Wire>,
    depth: usize,
}

impl<'a> Grounder<'a> {
    pub fn new(eval: &'a Evaluator, open: &[bool], hide_negations: bool) -> Grounder<'a> {
        let (circuit, atoms, labels, gates, closures, stack) = Default::default();
        let plan = Plan::new(eval.logic(), open, hide_negations);
        let ahead = open.iter().map(|_| Flags::default()).collect();
        Grounder {
            eval,
            plan,
            ahead,
            circuit,
            atoms,
            labels,
            defined: 0,
            gates,
            closures,
            stack,
            depth: 0,
        }
    }

    /// Grounding takes one thread, so the constraints of a shape that reach no cycle are first evaluated on all.
    pub fn prepare(&self, shape: ShapeId, nodes: &[Node]) {
        let (eval, ahead) = (self.eval, &self.ahead);
        let known = self.plan.known_in(eval.logic(), eval.logic()[shape].body);
        let known: Vec<FormulaId> = known
            .into_iter()
            .filter(|&part| !matches!(eval.logic()[part], Formula::In(_)))
            .collect();
        nodes
            .par_chunks(1024)
            .filter(|_| !known.is_empty() && eval.monitor.check().is_ok())
            .for_each(|nodes| {
                for (&node, &part) in nodes
                    .iter()
                    .flat_map(|node| known.iter().map(move |part| (node, part)))
                {
                    ahead[part.0].remember(node, eval.nodes.len(), || eval.holds(part, node));
                }
            });
    }

    /// Defines every atom that has been met, and those that these mention.
    pub fn drain(&mut self) {
        while let Some(&label) = self
            .labels
            .get(self.defined)
            .filter(|_| self.eval.monitor.check().is_ok())
        {
            self.defined += 1;
            let logic = self.eval.logic();
            let body = if let Formula::Shape(shape) = logic[label.formula()] {
                logic[shape].body
            } else {
                label.formula()
            };
            let k = self.inputs(body, label.node);
            self.circuit.define_at_least(label.atom, k, &self.stack);
            self.stack.clear();
        }
    }

    #[inline]
    pub fn wire(&mut self, formula: FormulaId, node: Node, negated: bool) -> Wire {
        let Part {
            formula,
            negated,
            kind,
        } = self.plan.of(formula, negated);
        match kind {
            Kind::Known => {
                let holds = self.ahead[formula.0]
                    .get(node)
                    .unwrap_or_else(|| self.eval.holds(formula, node));
                Wire::from(holds != negated)
            }
            Kind::Atom => {
                let atom = *self.atoms.slot(formula.0, node).get_or_insert_with(|| {
                    let atom = self.circuit.atom();
                    self.labels.push(Label {
                        atom,
                        node,
                        formula: formula.0 as u32,
                    });
                    atom
                });
                if negated { atom.fails() } else { atom.holds() }
            }
            Kind::Gate => self.gate(formula, node, negated),
            Kind::SharedGate => {
                let key = 2 * formula.0 + usize::from(negated);
                self.gates.get(key, node).unwrap_or_else(|| {
                    let wire = self.gate(formula, node, negated);
                    *self.gates.slot(key, node).insert(wire)
                })
            }
        }
    }

    fn gate(&mut self, formula: FormulaId, node: Node, negated: bool) -> Wire {
        let start = self.stack.len();
        self.depth += 1;
        // Asking for the stack's size at every gate would show in the time.
        let k = match self.depth % 16 {
            0 => with_growing_stack(|| self.connective(formula, node, negated)),
            _ => self.connective(formula, node, negated),
        };
        self.depth -= 1;
        let wire = self.circuit.at_least(k, &self.stack[start..]);
        self.stack.truncate(start);
        wire
    }

    /// Pushes the inputs of a gate for this formula, and gives its threshold.
    fn inputs(&mut self, formula: FormulaId, node: Node) -> usize {
        match self.plan.of(formula, false) {
            Part {
                formula,
                negated,
                kind: Kind::Gate,
            } => self.connective(formula, node, negated),
            _ => {
                self.push(formula, node, false);
                1
            }
        }
    }

    #[inline]
    fn push(&mut self, formula: FormulaId, node: Node, negated: bool) {
        let wire = self.wire(formula, node, negated);
        self.stack.push(wire);
    }

    /// Grounds every operand, even once the gate is decided: reports and explanations read them all.
    fn connective(&mut self, formula: FormulaId, node: Node, negated: bool) -> usize {
        let logic = self.eval.logic();
        match &logic[formula] {
            junction @ (Formula::And(parts) | Formula::Or(parts)) => {
                parts
                    .iter()
                    .for_each(|&part| self.push(part, node, negated));
                if matches!(junction, Formula::And(_)) != negated {
                    parts.len()
                } else {
                    1
                }
            }
            // Some member holds, and all but one fail.
            Formula::Xone(members) => {
                for (fails, k) in [(false, 1), (true, members.len().saturating_sub(1))] {
                    let wires: Vec<Wire> = members
                        .iter()
                        .map(|&member| self.wire(member, node, fails != negated))
                        .collect();
                    let wire = self
                        .circuit
                        .at_least(if negated { wires.len() + 1 - k } else { k }, &wires);
                    self.stack.push(wire);
                }
                if negated { 1 } else { 2 }
            }
            &Formula::AtLeast(n, path, operand) => {
                self.counted(formula, (n, path, operand, false), node, negated)
            }
            &Formula::AtMost(n, path, operand) => {
                self.counted(formula, (n + 1, path, operand, false), node, !negated)
            }
            &Formula::All(path, operand) => {
                self.counted(formula, (1, path, operand, true), node, !negated)
            }
            _ => unreachable!("no other formula is a gate"),
        }
    }

    /// `≥n E.φ` or `≥n E.¬φ`, or with `negated` their negations.
    fn counted(
        &mut self,
        id: FormulaId,
        (n, path, operand, fails): (usize, PathId, FormulaId, bool),
        node: Node,
        negated: bool,
    ) -> usize {
        let eval = self.eval;
        if n == 1 && eval.logic().of_path(path).starred {
            // One gate for each strongly connected part keeps the gates acyclic, as `supported` needs.
            let key = 2 * id.0 + usize::from(negated);
            let mut closure = self.closures.remove(&key).unwrap_or_default();
            let wire = closure.answer(
                eval,
                eval.automaton(path, false),
                (node, START),
                |end, below| match end {
                    Some(end) => self.wire(operand, end, fails != negated),
                    None => self
                        .circuit
                        .at_least(if negated { below.len() } else { 1 }, below),
                },
            );
            self.closures.insert(key, closure);
            self.stack.push(wire);
            return 1;
        }
        let ends = eval.ends(path, node);
        ends.iter()
            .for_each(|&end| self.push(operand, end, fails != negated));
        if negated {
            (ends.len() + 1).saturating_sub(n)
        } else {
            n
        }
    }
}
