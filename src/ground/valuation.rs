//! The three-valued value of any formula at any node, read back from one model.
//!
//! A model has values for atoms and gates, but the problem remembers only which formula each atom
//! stands for. So other formulas are evaluated again, by Kleene's tables, down to the names. Every
//! name that this meets has an atom, because the grounder leaves out no operand.

use super::problem::Problem;
use crate::base::limits::with_growing_stack;
use crate::eval::{Evaluator, Found, MAX_WALKED_NODES, Matches};
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, PathId, TRUE};
use kleene_semantics::{Model, Truth, Witness};
use rustc_hash::FxHashMap;

/// A path, an operand, the value that is wanted of that at the ends, and whether unknown will do.
type Sought = (PathId, FormulaId, Truth, bool);

/// The value of a name at a node where a problem has no atom for it.
pub type Elsewhere<'a> = &'a (dyn Fn(FormulaId, Node) -> Truth + Sync);

/// Reads formulas in one model. It remembers what it has worked out, so each thread has its own.
pub struct Valuation<'a> {
    pub eval: &'a Evaluator,
    pub problem: &'a Problem,
    pub model: &'a Model,
    /// Values that take the place of the model's, for the atoms that it covers.
    witness: Option<&'a Witness>,
    /// If the problem is only a part of a larger one, this completes its model.
    pub elsewhere: Option<Elsewhere<'a>>,
    /// The values of the formulas that are costly and may be asked for again.
    remembered: FxHashMap<(FormulaId, Node), Truth>,
    /// What the traversals that are shared between nodes have found so far.
    matches: FxHashMap<(Sought, usize), Matches>,
}

impl<'a> Valuation<'a> {
    /// Reads `model`, with `witness` laid over it.
    pub fn new(
        eval: &'a Evaluator,
        problem: &'a Problem,
        model: &'a Model,
        witness: Option<&'a Witness>,
    ) -> Valuation<'a> {
        Valuation {
            eval,
            problem,
            model,
            witness,
            elsewhere: None,
            remembered: FxHashMap::default(),
            matches: FxHashMap::default(),
        }
    }

    /// The value of a formula at a node. It must be part of what was grounded there.
    pub fn value(&mut self, formula: FormulaId, node: Node) -> Truth {
        let logic = self.eval.logic();
        if !logic.is_recursive(formula) {
            return self.eval.holds(formula, node).into();
        }
        if logic.is_name(formula) {
            return self.value_of_name(formula, node);
        }
        // A negation costs nothing beyond its operand.
        let is_remembered =
            logic.facts.remembered[formula.0] && !matches!(logic[formula], Formula::Not(_));
        if is_remembered && let Some(&known) = self.remembered.get(&(formula, node)) {
            return known;
        }
        let value = with_growing_stack(|| self.compute(formula, node));
        if is_remembered {
            self.remembered.insert((formula, node), value);
        }
        value
    }

    /// Up to `limit` ends of a path at which the operand has the `wanted` value or, with
    /// `or_unknown`, is unknown.
    pub fn ends_with(
        &mut self,
        path: PathId,
        operand: FormulaId,
        (wanted, or_unknown): (Truth, bool),
        node: Node,
        limit: usize,
    ) -> Found {
        let eval = self.eval;
        let is_wanted = |value: Truth| value == wanted || (or_unknown && value == Truth::Unknown);
        if let Some(ends) = eval.few_ends(path, node, MAX_WALKED_NODES) {
            let fits = |&end: &Node| is_wanted(self.value(operand, end));
            return ends.iter().copied().filter(fits).take(limit).collect();
        }
        // Walking such a path anew from each node would be quadratic, so the walks are shared.
        // The evaluator shares them between threads where the answer is the same in every model.
        // But which of the ends come first in its search depends on which thread came first.
        if limit == usize::MAX && wanted != Truth::Unknown && !eval.logic().is_recursive(operand) {
            return eval.matches(path, (operand, wanted == Truth::True), node, limit);
        }
        self.with_matches(
            (path, operand, wanted, or_unknown),
            limit,
            |matches, fits| matches.find(eval, eval.automaton(path, false), node, limit, fits),
        )
    }

    /// The number of a path's ends at which the operand is true, or `limit` if that is less.
    pub fn count_true(
        &mut self,
        path: PathId,
        operand: FormulaId,
        node: Node,
        limit: usize,
    ) -> usize {
        let eval = self.eval;
        match eval.few_ends(path, node, MAX_WALKED_NODES) {
            Some(ends) if operand == TRUE => ends.len().min(limit),
            None if !eval.logic().is_recursive(operand) => {
                eval.matches(path, (operand, true), node, limit).len()
            }
            _ => self
                .ends_with(path, operand, (Truth::True, false), node, limit)
                .len(),
        }
    }

    /// Gives `work` the shared search for up to `limit` ends, and the test of whether an end fits.
    fn with_matches<T>(
        &mut self,
        sought: Sought,
        limit: usize,
        work: impl FnOnce(&mut Matches, &mut dyn FnMut(Node) -> bool) -> T,
    ) -> T {
        let (_, operand, wanted, or_unknown) = sought;
        // The entry is taken out for the while, because evaluating the operand borrows `self`.
        let bound = Matches::bound_for(limit);
        let known = self.matches.remove(&(sought, bound));
        let mut matches = known.unwrap_or_else(|| Matches::new(bound));
        let outcome = work(&mut matches, &mut |end: Node| {
            let value = self.value(operand, end);
            value == wanted || (or_unknown && value == Truth::Unknown)
        });
        self.matches.insert((sought, bound), matches);
        outcome
    }

    fn value_of_name(&self, name: FormulaId, node: Node) -> Truth {
        let Some(atom) = self.problem.atom(name, node) else {
            let elsewhere = self.elsewhere.expect("grounding leaves out no operand");
            return elsewhere(name, node);
        };
        let wire = atom.holds();
        let overlaid = self.witness.and_then(|witness| witness.value(wire));
        overlaid.unwrap_or_else(|| self.model.value(wire))
    }

    /// The value of a connective, from those of its operands (Jakubowski, Table 3.1).
    fn compute(&mut self, formula: FormulaId, node: Node) -> Truth {
        let logic = self.eval.logic();
        let operands = logic[formula].operands().iter();
        let values = operands.map(|&operand| self.value(operand, node));
        match logic[formula] {
            Formula::Shape(blank) => self.value(logic[blank].body, node),
            Formula::Not(operand) => !self.value(operand, node),
            Formula::And(_) => values.min().unwrap_or(Truth::True),
            Formula::Or(_) => values.max().unwrap_or(Truth::False),
            Formula::Xone(_) => {
                let values: Vec<Truth> = values.collect();
                let some_holds = Truth::at_least(1, values.iter().copied());
                let two_hold = Truth::at_least(2, values);
                some_holds.min(!two_hold)
            }
            Formula::AtLeast(n, path, operand) => {
                self.at_least(n, path, operand, Truth::True, node)
            }
            Formula::AtMost(n, path, operand) => {
                !self.at_least(n.saturating_add(1), path, operand, Truth::True, node)
            }
            Formula::All(path, operand) => !self.at_least(1, path, operand, Truth::False, node),
            _ => unreachable!("no other formula reaches a cycle"),
        }
    }

    /// The value of "the operand has the `wanted` value at `n` or more ends of the path".
    fn at_least(
        &mut self,
        n: usize,
        path: PathId,
        operand: FormulaId,
        wanted: Truth,
        node: Node,
    ) -> Truth {
        let eval = self.eval;
        if let Some(ends) = eval.few_ends(path, node, MAX_WALKED_NODES) {
            let counts = |&end: &Node| self.value(operand, end).negated_if(wanted == Truth::False);
            return Truth::at_least(n, ends.iter().map(counts));
        }
        let mut has_enough = |or_unknown: bool| {
            self.with_matches((path, operand, wanted, or_unknown), n, |matches, fits| {
                matches.has_at_least(eval, eval.automaton(path, false), node, n, fits)
            })
        };
        if has_enough(false) {
            Truth::True
        } else if has_enough(true) {
            Truth::Unknown
        } else {
            Truth::False
        }
    }
}
