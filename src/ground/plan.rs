//! Maps each formula and sign to its role in the circuit.
//!
//! A negation only flips the sign, and a blank shape only stands for its body, so neither needs a
//! gate. Resolving them once for the schema spares doing so at every node. It also puts formulas
//! into negation normal form, as the circuit requires: a sign is carried down until it meets an
//! atom, a constant or a connective, and the grounder takes the dual of a negated connective.

use crate::schema::{Formula, FormulaId, Logic};
use rustc_hash::FxHashSet;

/// What a formula becomes at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CircuitRole {
    /// Its value is the same in every model, so it is evaluated at once.
    Constant,
    /// An atom, which is defined later.
    Atom,
    /// A gate that only one parent reads, so that it need not be remembered.
    Gate,
    /// A gate that may be asked for again at the same node, and is remembered. Without that,
    /// nested `xone` would double the circuit at each level.
    SharedGate,
}

/// What is left of a signed formula once leading negations and blank shapes are skipped.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resolved {
    pub formula: FormulaId,
    pub negated: bool,
    pub role: CircuitRole,
}

/// By formula, and then by sign: positive first. Every entry is filled once `new` returns.
pub struct Plan(Vec<[Option<Resolved>; 2]>);

impl Plan {
    /// `in_circuit` says, by formula, which ones are not constants. With `hide_negations`, each
    /// negated formula among them is an atom.
    pub fn new(logic: &Logic, in_circuit: &[bool], hide_negations: bool) -> Plan {
        let mut plan = Plan(vec![[None; 2]; logic.formula_count()]);
        for formula in (0..logic.formula_count()).map(FormulaId) {
            for negated in [false, true] {
                plan.resolve(logic, in_circuit, hide_negations, (formula, negated));
            }
        }
        plan
    }

    /// Follows negations and blank shapes from `start`, and fills in every formula on the way.
    ///
    /// The walk ends, because a blank shape on a cycle of blank shapes counts as a name. It is a
    /// loop and not a recursion, because such chains may be long.
    fn resolve(
        &mut self,
        logic: &Logic,
        in_circuit: &[bool],
        hide_negations: bool,
        start: (FormulaId, bool),
    ) {
        let (mut formula, mut negated) = start;
        let mut visited = Vec::new();
        let mut resolved = loop {
            if let Some(known) = self.0[formula.0][usize::from(negated)] {
                break known;
            }
            visited.push((formula, negated));
            let role = if !in_circuit[formula.0] {
                CircuitRole::Constant
            } else if logic.is_name(formula) || (negated && hide_negations) {
                CircuitRole::Atom
            } else if let Formula::Shape(blank) = logic[formula] {
                formula = logic[blank].body;
                continue;
            } else if let Formula::Not(operand) = logic[formula] {
                formula = operand;
                negated = !negated;
                continue;
            } else {
                CircuitRole::Gate
            };
            break Resolved {
                formula,
                negated,
                role,
            };
        };
        // A gate is shared if any formula between it and its reader has several readers.
        for (formula, negated) in visited.into_iter().rev() {
            // `remembered` passes over cheap formulas, and only recursive ones always count as
            // costly. The others are in the circuit only for traces, and are all shared.
            let is_shared = logic.facts.remembered[formula.0] || !logic.is_recursive(formula);
            if resolved.role == CircuitRole::Gate && is_shared {
                resolved.role = CircuitRole::SharedGate;
            }
            self.0[formula.0][usize::from(negated)] = Some(resolved);
        }
    }

    /// What a formula, or with `negated` its negation, comes to.
    #[inline]
    pub(super) fn of(&self, formula: FormulaId, negated: bool) -> Resolved {
        self.0[formula.0][usize::from(negated)].expect("every formula is planned")
    }

    /// The conjunctions and disjunctions that grounding `body` at a node meets at that same node,
    /// each with its constant parts, if it has any. Those behind a path are met at other nodes.
    pub(super) fn junctions_at_focus(
        &self,
        logic: &Logic,
        body: FormulaId,
    ) -> Vec<(FormulaId, Vec<FormulaId>)> {
        let mut pending = vec![body];
        let mut seen = FxHashSet::default();
        let mut junctions = Vec::new();
        while let Some(next) = pending.pop() {
            let Resolved { formula, role, .. } = self.of(next, false);
            let is_gate = matches!(role, CircuitRole::Gate | CircuitRole::SharedGate);
            if !is_gate || !logic[formula].paths().is_empty() || !seen.insert(formula) {
                continue;
            }
            pending.extend(logic[formula].operands());
            let is_constant = |part: &FormulaId| self.is_constant(*part);
            if let Formula::And(parts) | Formula::Or(parts) = &logic[formula]
                && parts.iter().any(is_constant)
            {
                junctions.push((formula, parts.iter().copied().filter(is_constant).collect()));
            }
        }
        junctions
    }

    #[inline]
    pub(super) fn is_constant(&self, formula: FormulaId) -> bool {
        self.of(formula, false).role == CircuitRole::Constant
    }
}
