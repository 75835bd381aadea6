//! Formulas at nodes to gates. It recurses on formulas only: each atom that it meets waits in a queue.

use crate::eval::{Closure, Evaluator, START, Table};
use crate::graph::Node;
use crate::limits::deep;
use crate::schema::{Formula, FormulaId, PathId};
use kleene_semantics::{Atom, Circuit, Wire};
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
    /// By formula: it goes into the circuit. The others are evaluated at once.
    open: &'a [bool],
    /// Gives each negated sub-formula an atom.
    hide_negations: bool,
    pub circuit: Circuit,
    pub atoms: Table<Option<Atom>>,
    /// In the order of the atoms. Those from `defined` on are the queue.
    pub labels: Vec<Label>,
    defined: usize,
    gates: Table<Option<Wire>>,
    closures: FxHashMap<usize, Closure<Wire>>,
    stack: Vec<Wire>,
}

impl<'a> Grounder<'a> {
    pub fn new(eval: &'a Evaluator, open: &'a [bool], hide_negations: bool) -> Grounder<'a> {
        let (circuit, atoms, labels, gates, closures, stack) = Default::default();
        Grounder { eval, open, hide_negations, circuit, atoms, labels, defined: 0, gates, closures, stack }
    }

    /// Defines every atom that has been met, and those that these mention.
    pub fn drain(&mut self) {
        while let Some(&label) = self.labels.get(self.defined).filter(|_| self.eval.monitor.check().is_ok()) {
            self.defined += 1;
            let logic = self.eval.logic();
            let body = if let Formula::Shape(shape) = logic[label.formula()] {
                logic[shape].body
            } else {
                label.formula()
            };
            let k = self.inputs(body, label.node, false);
            self.circuit.define_at_least(label.atom, k, &self.stack);
            self.stack.clear();
        }
    }

    fn is_atomic(&self, formula: FormulaId, negated: bool) -> bool {
        let logic = self.eval.logic();
        (negated && self.hide_negations)
            || matches!(logic[formula], Formula::Shape(shape) if logic[shape].is_name)
    }

    pub fn wire(&mut self, formula: FormulaId, node: Node, negated: bool) -> Wire {
        if !self.open[formula.0] {
            return Wire::from(self.eval.holds(formula, node) != negated);
        } else if self.is_atomic(formula, negated) {
            let atom = *self.atoms.slot(formula.0, node).get_or_insert_with(|| {
                let atom = self.circuit.atom();
                self.labels.push(Label { atom, node, formula: formula.0 as u32 });
                atom
            });
            return if negated { atom.fails() } else { atom.holds() };
        }
        let (key, is_shared) = (2 * formula.0 + usize::from(negated), self.is_shared(formula));
        if let Some(known) = is_shared.then(|| self.gates.get(key, node)).flatten() {
            return known;
        }
        let start = self.stack.len();
        let k = deep(|| self.connective(formula, node, negated));
        let wire = self.circuit.at_least(k, &self.stack[start..]);
        self.stack.truncate(start);
        if is_shared {
            *self.gates.slot(key, node) = Some(wire);
        }
        wire
    }

    /// A negation adds no gate, so there is nothing to share.
    fn is_shared(&self, formula: FormulaId) -> bool {
        let logic = self.eval.logic();
        let inner = if let Formula::Shape(shape) = logic[formula] { logic[shape].body } else { formula };
        let is_literal = matches!(logic[inner], Formula::Not(operand) if self.is_atomic(operand, false));
        !is_literal && (logic.facts.remembered[formula.0] || !logic.is_recursive(formula))
    }

    /// Pushes the inputs of a gate for this formula, and gives its threshold.
    fn inputs(&mut self, formula: FormulaId, node: Node, negated: bool) -> usize {
        if self.open[formula.0] && !self.is_atomic(formula, negated) && !self.is_shared(formula) {
            return deep(|| self.connective(formula, node, negated));
        }
        self.push(formula, node, negated);
        1
    }

    fn push(&mut self, formula: FormulaId, node: Node, negated: bool) {
        let wire = self.wire(formula, node, negated);
        self.stack.push(wire);
    }

    /// Grounds every operand, even once the gate is decided: reports and explanations read them all.
    fn connective(&mut self, formula: FormulaId, node: Node, negated: bool) -> usize {
        let logic = self.eval.logic();
        match &logic[formula] {
            Formula::Shape(shape) => self.inputs(logic[*shape].body, node, negated),
            Formula::Not(operand) => self.inputs(*operand, node, !negated),
            junction @ (Formula::And(parts) | Formula::Or(parts)) => {
                parts.iter().for_each(|&part| self.push(part, node, negated));
                if matches!(junction, Formula::And(_)) != negated { parts.len() } else { 1 }
            }
            // Some member holds, and all but one fail.
            Formula::Xone(members) => {
                for (fails, k) in [(false, 1), (true, members.len().saturating_sub(1))] {
                    let wires: Vec<Wire> =
                        members.iter().map(|&member| self.wire(member, node, fails != negated)).collect();
                    let wire = self.circuit.at_least(if negated { wires.len() + 1 - k } else { k }, &wires);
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
            &Formula::All(path, operand) => self.counted(formula, (1, path, operand, true), node, !negated),
            _ => unreachable!("no other formula mentions a name"),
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
            let wire =
                closure.answer(eval, eval.automaton(path, false), (node, START), |end, below| match end {
                    Some(end) => self.wire(operand, end, fails != negated),
                    None => self.circuit.at_least(if negated { below.len() } else { 1 }, below),
                });
            self.closures.insert(key, closure);
            self.stack.push(wire);
            return 1;
        }
        let ends = eval.ends(path, node);
        ends.iter().for_each(|&end| self.push(operand, end, fails != negated));
        if negated { (ends.len() + 1).saturating_sub(n) } else { n }
    }
}
