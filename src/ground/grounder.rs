//! Turns formulas at nodes into atoms and gates.
//!
//! A connective becomes a gate, "at least k of these m inputs": ∧ and ∀ have k = m, ∨ has k = 1, and
//! `≥n` has k = n. The negation of such a gate is "at least m − k + 1 of the negated inputs", so
//! signs are pushed down to the atoms. Kleene's tables obey these laws, so the circuit has the same
//! Ψ_D as the schema. Only `xone`, and a quantifier over a path that repeats or spreads, take several
//! gates. A conjunction directly within another shares its gate, and so does a disjunction.
//!
//! A formula that reaches no cycle of shapes has the same value at a node in every model. It is
//! evaluated there and becomes a *constant* wire.
//!
//! A name is not expanded where it is met. It gets an atom, which waits in a queue to be defined.
//! So the recursion here is as deep as a formula, and never as deep as the data.
//!
//! With `hide_negations`, a formula that stands under a negation gets an atom too, as if the schema
//! had given it a name. The circuit is then the Ψ_D of that other schema, on which `level-stable`
//! is defined.

use super::plan::{CircuitRole, Plan, Resolved};
use super::problem::Label;
use super::request::Earlier;
use crate::base::error::{Result, fail};
use crate::base::limits::with_growing_stack;
use crate::eval::{Evaluator, Flags, PathClosure, START};
use crate::rdf::{Node, Table};
use crate::schema::{Formula, FormulaId, Path, PathId, ShapeId};
use kleene_semantics::{Atom, Circuit, Truth, Wire};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The nodes that a thread evaluates ahead at a time. Fewer in all are not worth the threads.
const NODES_PER_TASK: usize = 1024;

/// The fewest nodes at which a thread evaluates a whole shape that reaches no cycle. That is more
/// work at each node than evaluating ahead, so fewer will do.
const MIN_NODES_PER_SHAPE_TASK: usize = 256;

/// The stack's size is checked once in this many nested gates. Checking at each shows in the time.
const GATES_PER_STACK_CHECK: usize = 16;

/// The most ends of a path of several steps that are inputs of one gate. Where a path spreads
/// further, it is grounded step by step.
const MAX_LISTED_ENDS: usize = 16;

/// `≥n path.operand`, or `≥n path.¬operand`. All three quantifiers are this or its negation.
#[derive(Clone, Copy)]
struct AtLeast {
    n: usize,
    path: PathId,
    operand: FormulaId,
    counts_failures: bool,
}

/// A circuit under construction.
///
/// Ask for wires, and then call [`Grounder::define_pending_atoms`]. That ends, because a formula
/// gets at most one atom at each node, and each atom is defined once.
pub(super) struct Grounder<'a> {
    eval: &'a Evaluator,
    /// By formula: whether it goes into the circuit. The others are evaluated at once.
    in_circuit: &'a [bool],
    /// Says of each formula whether it becomes a constant, an atom or a gate.
    plan: &'a Plan,
    earlier: Option<Earlier<'a>>,
    /// By conjunction or disjunction: the value that its constant parts have together, where
    /// `evaluate_ahead` has found it. The values are atomic, so threads can set them.
    evaluated: Vec<Flags>,
    pub circuit: Circuit,
    /// By formula and node.
    pub atoms: Table<Option<Atom>>,
    /// In the order of the atoms. Those from `defined` on are the queue.
    pub labels: Vec<Label>,
    defined: usize,
    /// By signed formula and node: the gates of formulas that occur in several places.
    shared_gates: Table<Option<Wire>>,
    /// By signed formula: the gates of a quantifier over a path that repeats or spreads.
    closures: FxHashMap<usize, PathClosure<Wire>>,
    /// By signed formula and node: the gate of a quantifier at all nodes whose first step leads to
    /// that node alone.
    hub_gates: Table<Option<Wire>>,
    /// The inputs of the gates that are being built, innermost last. One stack for all of them
    /// saves an allocation for each gate.
    inputs: Vec<Wire>,
    /// The number of gates that are being built.
    depth: usize,
}

impl<'a> Grounder<'a> {
    pub fn new(
        eval: &'a Evaluator,
        in_circuit: &'a [bool],
        plan: &'a Plan,
        earlier: Option<Earlier<'a>>,
    ) -> Grounder<'a> {
        let mut grounder = Grounder {
            eval,
            in_circuit,
            plan,
            earlier,
            evaluated: in_circuit.iter().map(|_| Flags::default()).collect(),
            circuit: Circuit::new(),
            atoms: Table::default(),
            labels: Vec::new(),
            defined: 0,
            shared_gates: Table::default(),
            closures: FxHashMap::default(),
            hub_gates: Table::default(),
            inputs: Vec::new(),
            depth: 0,
        };
        for &(formula, node) in earlier.map_or(&[][..], |earlier| earlier.atoms) {
            grounder.atom(formula, node);
        }
        grounder
    }

    /// The value that an atom is known to have from an earlier grounding, if any.
    #[inline]
    fn given_value(&self, formula: FormulaId, node: Node) -> Option<Truth> {
        (self.earlier?.value)(formula, node)
    }

    /// Evaluates, on all threads, the constraints of a recursive shape that reach no cycle.
    /// Grounding itself takes one thread, and would otherwise evaluate them there.
    pub fn evaluate_ahead(&self, shape: ShapeId, nodes: &[Node]) {
        let eval = self.eval;
        let logic = eval.logic();
        let formula = logic.reference(shape);
        if !self.in_circuit[formula.0] || nodes.len() <= NODES_PER_TASK {
            return;
        }
        // As a rule, either all of these atoms are known or none is.
        if self.given_value(formula, nodes[0]).is_some() {
            return;
        }
        // Only constants at these very nodes are known to be needed, and not those behind a path.
        let junctions = self.plan.junctions_at_focus(logic, logic[shape].body);
        let evaluated = &self.evaluated;
        nodes.par_chunks(NODES_PER_TASK).for_each(|nodes| {
            if eval.monitor.check().is_err() {
                return;
            }
            for &node in nodes {
                for (junction, constants) in &junctions {
                    let mut values = constants.iter().map(|&part| eval.holds(part, node));
                    let compute = || match logic[*junction] {
                        Formula::And(_) => values.all(|holds| holds),
                        _ => values.any(|holds| holds),
                    };
                    evaluated[junction.0].remember(node, eval.nodes.len(), compute);
                }
            }
        });
    }

    /// The wire of a formula at each of some nodes. Constants are evaluated on all threads.
    pub fn wires(&mut self, formula: FormulaId, nodes: &[Node]) -> Result<Vec<Wire>> {
        if self.in_circuit[formula.0] {
            let mut wires = Vec::with_capacity(nodes.len());
            for &node in nodes {
                self.check_may_go_on()?;
                wires.push(self.wire(formula, node, false));
            }
            return Ok(wires);
        }
        let eval = self.eval;
        // After a cancellation the values do not matter, as the caller returns an error.
        let holds = |&node: &Node| eval.monitor.check().is_ok() && eval.holds(formula, node);
        // One SPARQL query can be work enough for a thread.
        let has_queries = !eval.logic().queries.is_empty();
        let min_task = if has_queries {
            1
        } else {
            MIN_NODES_PER_SHAPE_TASK
        };
        let values = nodes.par_iter().with_min_len(min_task).map(holds);
        Ok(values.map(Wire::from).collect())
    }

    /// The wire of a formula at a node, or with `negated` that of its negation.
    #[inline]
    pub fn wire(&mut self, formula: FormulaId, node: Node, negated: bool) -> Wire {
        // The plan skips leading negations and blank shapes, so it may give another formula and sign.
        let Resolved {
            formula,
            negated,
            role,
        } = self.plan.of(formula, negated);
        match role {
            CircuitRole::Constant => Wire::from(self.eval.holds(formula, node) != negated),
            CircuitRole::Atom => {
                let atom = self.atom(formula, node);
                if negated { atom.fails() } else { atom.holds() }
            }
            CircuitRole::Gate => self.gate(formula, node, negated),
            CircuitRole::SharedGate => {
                let key = signed_key(formula, negated);
                if let Some(known) = self.shared_gates.get(key, node) {
                    return known;
                }
                let wire = self.gate(formula, node, negated);
                *self.shared_gates.slot(key, node) = Some(wire);
                wire
            }
        }
    }

    /// Defines every atom that has been declared, and those that their definitions mention.
    pub fn define_pending_atoms(&mut self) -> Result<()> {
        let logic = self.eval.logic();
        while let Some(&label) = self.labels.get(self.defined) {
            self.check_may_go_on()?;
            self.defined += 1;
            if let Some(value) = self.given_value(label.formula(), label.node) {
                let body = match value {
                    Truth::Unknown => label.atom.fails(),
                    decided => Wire::from(decided == Truth::True),
                };
                self.circuit.define(label.atom, body);
                continue;
            }
            let body = match logic[label.formula()] {
                Formula::Shape(shape) => logic[shape].body,
                // This is the atom φ of a hidden ¬φ. Without the negation φ is not hidden, so the
                // atom is defined by the connective of φ, and not by itself.
                _ => label.formula(),
            };
            // An atom has a threshold of its own, so the outermost connective needs no gate.
            let resolved = self.plan.of(body, false);
            let k = if resolved.role == CircuitRole::Gate {
                self.push_operands(resolved.formula, label.node, resolved.negated)
            } else {
                self.push_wire(body, label.node, false);
                1
            };
            self.circuit.define_at_least(label.atom, k, &self.inputs);
            self.inputs.clear();
        }
        Ok(())
    }

    /// Fails if the work has been cancelled, or if the circuit has no room for more.
    #[inline]
    fn check_may_go_on(&self) -> Result<()> {
        self.eval.monitor.check()?;
        if self.circuit.is_full() {
            fail!(
                Limit,
                "the recursive shapes have more atoms and gates on this data than the limit of {}",
                Circuit::MAX_SIZE
            );
        }
        Ok(())
    }

    /// The atom of a formula at a node. A new one joins the queue.
    #[inline]
    fn atom(&mut self, formula: FormulaId, node: Node) -> Atom {
        let slot = self.atoms.slot(formula.0, node);
        if let Some(atom) = *slot {
            return atom;
        }
        let atom = self.circuit.atom();
        *slot = Some(atom);
        self.labels.push(Label {
            atom,
            node,
            formula: formula.0 as u32,
        });
        atom
    }

    /// A new gate for a connective, unless constants decide it.
    fn gate(&mut self, formula: FormulaId, node: Node, negated: bool) -> Wire {
        let start = self.inputs.len();
        let k = self.push_nested(formula, node, negated);
        self.close_gate(start, k)
    }

    /// Like [`Grounder::push_operands`], for a connective within another.
    #[inline]
    fn push_nested(&mut self, formula: FormulaId, node: Node, negated: bool) -> usize {
        self.depth += 1;
        let k = if self.depth.is_multiple_of(GATES_PER_STACK_CHECK) {
            with_growing_stack(|| self.push_operands(formula, node, negated))
        } else {
            self.push_operands(formula, node, negated)
        };
        self.depth -= 1;
        k
    }

    /// Takes the inputs from `start` on, and returns the wire of "at least `k` of them".
    #[inline]
    fn close_gate(&mut self, start: usize, k: usize) -> Wire {
        let wire = self.circuit.at_least(k, &self.inputs[start..]);
        self.inputs.truncate(start);
        wire
    }

    /// Pushes a part of a gate that `needs_all` of its inputs, or else any one. If the part would
    /// be a gate of the same kind, its inputs are pushed in its place.
    #[inline]
    fn push_part(&mut self, part: FormulaId, node: Node, negated: bool, needs_all: bool) {
        let resolved = self.plan.of(part, negated);
        if resolved.role != CircuitRole::Gate {
            return self.push_wire(part, node, negated);
        }
        let start = self.inputs.len();
        let k = self.push_nested(resolved.formula, node, resolved.negated);
        let same_kind = if needs_all {
            self.inputs.len() - start
        } else {
            1
        };
        if k != same_kind {
            let wire = self.close_gate(start, k);
            self.inputs.push(wire);
        }
    }

    #[inline]
    fn push_wire(&mut self, formula: FormulaId, node: Node, negated: bool) {
        let wire = self.wire(formula, node, negated);
        self.inputs.push(wire);
    }

    /// Pushes the inputs of a connective's gate, and returns how many of them must hold.
    ///
    /// Every operand is grounded, even once constants have decided the gate, because reports and
    /// explanations read the values of all operands.
    fn push_operands(&mut self, formula: FormulaId, node: Node, negated: bool) -> usize {
        let at_least = |n, path, operand, counts_failures| AtLeast {
            n,
            path,
            operand,
            counts_failures,
        };
        match &self.eval.logic()[formula] {
            junction @ (Formula::And(parts) | Formula::Or(parts)) => {
                let needs_all = matches!(junction, Formula::And(_)) != negated;
                let start = self.inputs.len();
                let of_constants = self.evaluated[formula.0].get(node);
                self.inputs
                    .extend(of_constants.map(|holds| Wire::from(holds != negated)));
                for &part in parts {
                    if of_constants.is_none() || !self.plan.is_constant(part) {
                        self.push_part(part, node, negated, needs_all);
                    }
                }
                if needs_all {
                    self.inputs.len() - start
                } else {
                    1
                }
            }
            Formula::Xone(members) => self.push_xone(members, node, negated),
            &Formula::AtLeast(n, path, operand) => {
                let quantifier = at_least(n, path, operand, false);
                self.push_ends(formula, quantifier, node, negated)
            }
            // `≤n E.φ` is `¬≥n+1 E.φ`.
            &Formula::AtMost(n, path, operand) => {
                let quantifier = at_least(n.saturating_add(1), path, operand, false);
                self.push_ends(formula, quantifier, node, !negated)
            }
            // `∀E.φ` is `¬≥1 E.¬φ`.
            &Formula::All(path, operand) => {
                let quantifier = at_least(1, path, operand, true);
                self.push_ends(formula, quantifier, node, !negated)
            }
            _ => unreachable!("no other formula is a gate"),
        }
    }

    /// `xone` is the conjunction of two gates: some member holds, and all members but one fail.
    fn push_xone(&mut self, members: &[FormulaId], node: Node, negated: bool) -> usize {
        let all_but_one = members.len().saturating_sub(1);
        for (counts_failures, k) in [(false, 1), (true, all_but_one)] {
            let wire = |&member: &FormulaId| self.wire(member, node, counts_failures != negated);
            let wires: Vec<Wire> = members.iter().map(wire).collect();
            let gate = self
                .circuit
                .at_least(threshold(k, wires.len(), negated), &wires);
            self.inputs.push(gate);
        }
        threshold(2, 2, negated)
    }

    /// Pushes the operand at each end of the quantifier's path, and returns the threshold.
    fn push_ends(
        &mut self,
        formula: FormulaId,
        quantifier: AtLeast,
        node: Node,
        negated: bool,
    ) -> usize {
        let eval = self.eval;
        if let Some(ends) = eval.few_ends(quantifier.path, node, MAX_LISTED_ENDS) {
            return self.push_at_each(&ends, quantifier, negated);
        }
        // Nodes whose first step leads to one and the same node have the same ends.
        let key = signed_key(formula, negated);
        let hub = self.only_first_step(quantifier.path, node);
        let wire = match hub.and_then(|hub| self.hub_gates.get(key, hub)) {
            Some(known) => known,
            None if quantifier.n == 1 => self.reachability_gate(formula, quantifier, node, negated),
            None => {
                let start = self.inputs.len();
                let k = self.push_at_each(&eval.ends(quantifier.path, node), quantifier, negated);
                self.close_gate(start, k)
            }
        };
        if let Some(hub) = hub {
            *self.hub_gates.slot(key, hub) = Some(wire);
        }
        self.inputs.push(wire);
        1
    }

    /// Pushes the quantifier's operand at each of these ends, and returns the threshold.
    #[inline]
    fn push_at_each(&mut self, ends: &[Node], quantifier: AtLeast, negated: bool) -> usize {
        let negates_operand = quantifier.counts_failures != negated;
        let operand = self.plan.of(quantifier.operand, negates_operand);
        if operand.role == CircuitRole::Atom {
            // In a loop this short, the processor waits for the ends' entries side by side.
            for &end in ends {
                let atom = self.atom(operand.formula, end);
                self.inputs.push(if operand.negated {
                    atom.fails()
                } else {
                    atom.holds()
                });
            }
        } else {
            for &end in ends {
                self.push_wire(quantifier.operand, end, negates_operand);
            }
        }
        threshold(quantifier.n, ends.len(), negated)
    }

    /// The node that the first step of a sequence leads to, if there is exactly one.
    fn only_first_step(&self, path: PathId, node: Node) -> Option<Node> {
        let Path::Sequence(steps) = &self.eval.logic()[path] else {
            return None;
        };
        match *self.eval.few_ends(steps[0], node, 1)? {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The gate of `≥1` over a path that repeats or spreads, or of its negation.
    ///
    /// Listing the ends anew at each node would be quadratic. But nodes that reach each other along
    /// the path have the same ends. [`PathClosure`] finds these strongly connected components, and each
    /// gets one gate, over the gates of the components that it leads to. A higher count cannot be
    /// shared in this way, since an end that two of those reach would count twice.
    ///
    /// One gate for each *node* would be wrong: those gates would form cycles, which the supported
    /// semantics could take as true although no end satisfies the operand.
    fn reachability_gate(
        &mut self,
        formula: FormulaId,
        quantifier: AtLeast,
        node: Node,
        negated: bool,
    ) -> Wire {
        let eval = self.eval;
        let automaton = eval.automaton(quantifier.path, false);
        let negates_operand = quantifier.counts_failures != negated;
        // The closure is taken out for the while, because grounding the operand borrows `self`.
        // That cannot need this closure: a formula contains itself only through a name, and there
        // grounding stops at an atom.
        let key = signed_key(formula, negated);
        let mut closure = self.closures.remove(&key).unwrap_or_default();
        let gate_of_component = |end: Option<Node>, successors: &[Wire]| match end {
            Some(end) => self.wire(quantifier.operand, end, negates_operand),
            None => self
                .circuit
                .at_least(threshold(1, successors.len(), negated), successors),
        };
        let wire = closure.answer(eval, automaton, (node, START), gate_of_component);
        self.closures.insert(key, closure);
        wire
    }
}

/// The threshold of "at least `k` of `inputs`", or of its negation over the negated inputs.
#[inline]
fn threshold(k: usize, inputs: usize, negated: bool) -> usize {
    if negated {
        (inputs + 1).saturating_sub(k)
    } else {
        k
    }
}

/// One number for a formula and its sign, as a key for tables.
#[inline]
fn signed_key(formula: FormulaId, negated: bool) -> usize {
    2 * formula.0 + usize::from(negated)
}
