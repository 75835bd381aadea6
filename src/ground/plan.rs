//! What each signed formula is in the circuit. Negations and blank shapes add no gate, so they are passed here,
//! once, and not at every node.

use crate::schema::{Formula, FormulaId, Logic};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Evaluated at once.
    Known,
    Atom,
    Gate,
    /// A gate that may be asked for more than once at a node.
    SharedGate,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub formula: FormulaId,
    pub negated: bool,
    pub kind: Kind,
}

pub(super) struct Plan(Vec<[Option<Part>; 2]>);

impl Plan {
    /// `open` says which formulas go into the circuit. `hide_negations` gives each negated one an atom.
    pub fn new(logic: &Logic, open: &[bool], hide_negations: bool) -> Plan {
        let mut parts: Vec<[Option<Part>; 2]> = vec![[None; 2]; logic.formula_count()];
        let is_shared =
            |formula: FormulaId| logic.facts.remembered[formula.0] || !logic.is_recursive(formula);
        let mut passed = Vec::new();
        for start in (0..parts.len()).flat_map(|id| [(FormulaId(id), false), (FormulaId(id), true)])
        {
            let (mut formula, mut negated) = start;
            let mut part = loop {
                if let Some(known) = parts[formula.0][usize::from(negated)] {
                    break known;
                }
                passed.push((formula, negated));
                let part = |kind| Part {
                    formula,
                    negated,
                    kind,
                };
                (formula, negated) = match logic[formula] {
                    _ if !open[formula.0] => break part(Kind::Known),
                    _ if negated && hide_negations => break part(Kind::Atom),
                    Formula::Shape(shape) if logic[shape].is_name => break part(Kind::Atom),
                    Formula::Shape(shape) => (logic[shape].body, negated),
                    Formula::Not(operand) => (operand, !negated),
                    _ => break part(Kind::Gate),
                };
            };
            for (formula, negated) in passed.drain(..).rev() {
                if part.kind == Kind::Gate && is_shared(formula) {
                    part.kind = Kind::SharedGate;
                }
                parts[formula.0][usize::from(negated)] = Some(part);
            }
        }
        Plan(parts)
    }

    /// The parts that are evaluated at once, at the node itself, when a shape's body is grounded there.
    pub fn known_in(&self, logic: &Logic, body: FormulaId) -> Vec<FormulaId> {
        let (mut stack, mut seen, mut known) = (vec![body], FxHashSet::default(), Vec::new());
        while let Some(Part { formula, kind, .. }) =
            stack.pop().map(|formula| self.of(formula, false))
        {
            match kind {
                _ if !seen.insert(formula) => {}
                Kind::Known => known.push(formula),
                Kind::Gate | Kind::SharedGate if logic[formula].paths().is_empty() => {
                    stack.extend(logic[formula].operands())
                }
                _ => {}
            }
        }
        known
    }

    #[inline]
    pub fn of(&self, formula: FormulaId, negated: bool) -> Part {
        self.0[formula.0][usize::from(negated)].expect("every formula is planned")
    }
}
