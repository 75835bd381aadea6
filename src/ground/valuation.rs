//! The three-valued value of any grounded formula in one model.

use super::Problem;
use crate::base::limits::with_growing_stack;
use crate::eval::{Evaluator, Matches};
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, PathId};
use kleene_semantics::{Model, Truth, Witness};
use rustc_hash::FxHashMap;

pub struct Valuation<'a> {
    pub eval: &'a Evaluator,
    pub problem: &'a Problem,
    pub model: &'a Model,
    witness: Option<&'a Witness>,
    memo: FxHashMap<(FormulaId, Node), Truth>,
    matches: FxHashMap<(PathId, FormulaId, Truth, bool), Matches>,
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
            memo: FxHashMap::default(),
            matches: FxHashMap::default(),
        }
    }

    pub fn value(&mut self, formula: FormulaId, node: Node) -> Truth {
        let logic = self.eval.logic();
        if !logic.is_recursive(formula) {
            return self.eval.holds(formula, node).into();
        } else if logic.is_name(formula) {
            let wire = self
                .problem
                .atom(formula, node)
                .expect("grounding leaves out no operand")
                .holds();
            return self
                .witness
                .and_then(|witness| witness.value(wire))
                .unwrap_or_else(|| self.model.value(wire));
        }
        let is_costly =
            logic.facts.remembered[formula.0] && !matches!(logic[formula], Formula::Not(_));
        if let Some(&known) = is_costly.then(|| self.memo.get(&(formula, node))).flatten() {
            return known;
        }
        let value = with_growing_stack(|| self.compute(formula, node));
        if is_costly {
            self.memo.insert((formula, node), value);
        }
        value
    }

    fn compute(&mut self, formula: FormulaId, node: Node) -> Truth {
        let logic = self.eval.logic();
        let mut operands = logic[formula]
            .operands()
            .iter()
            .map(|&operand| self.value(operand, node));
        match logic[formula] {
            Formula::Shape(shape) => self.value(logic[shape].body, node),
            Formula::Not(operand) => !self.value(operand, node),
            Formula::And(_) => operands.min().unwrap_or(Truth::True),
            Formula::Or(_) => operands.max().unwrap_or(Truth::False),
            Formula::Xone(_) => {
                let values: Vec<Truth> = operands.by_ref().collect();
                Truth::at_least(1, values.iter().copied()).min(!Truth::at_least(2, values))
            }
            Formula::AtLeast(n, path, operand) => {
                self.at_least(n, path, operand, Truth::True, node)
            }
            Formula::AtMost(n, path, operand) => {
                !self.at_least(n + 1, path, operand, Truth::True, node)
            }
            Formula::All(path, operand) => !self.at_least(1, path, operand, Truth::False, node),
            _ => unreachable!("no other formula reaches a cycle"),
        }
    }

    fn at_least(
        &mut self,
        n: usize,
        path: PathId,
        operand: FormulaId,
        wanted: Truth,
        node: Node,
    ) -> Truth {
        if !self.eval.logic().of_path(path).starred {
            let ends = self.eval.ends(path, node);
            return Truth::at_least(
                n,
                ends.iter()
                    .map(|&end| self.value(operand, end).negated_if(wanted == Truth::False)),
            );
        }
        let mut reaches = |or_unknown: bool| {
            self.ends_with(path, operand, (wanted, or_unknown), node, n)
                .len()
                >= n
        };
        if reaches(false) {
            Truth::True
        } else {
            Truth::Unknown.min(reaches(true).into())
        }
    }

    /// Up to `limit` ends at which the operand has the wanted value or, if asked, is unknown.
    pub fn ends_with(
        &mut self,
        path: PathId,
        operand: FormulaId,
        (wanted, or_unknown): (Truth, bool),
        node: Node,
        limit: usize,
    ) -> Vec<Node> {
        let (eval, key) = (self.eval, (path, operand, wanted, or_unknown));
        let is_starred = eval.logic().of_path(path).starred;
        if is_starred && wanted != Truth::Unknown && !eval.logic().is_recursive(operand) {
            return eval
                .matches(path, (operand, wanted == Truth::True), node, limit)
                .into_vec();
        }
        let matches = is_starred.then(|| self.matches.remove(&key).unwrap_or_default());
        let mut is_wanted = |end: Node| {
            let value = self.value(operand, end);
            value == wanted || (or_unknown && value == Truth::Unknown)
        };
        let Some(mut matches) = matches else {
            return eval
                .ends(path, node)
                .iter()
                .copied()
                .filter(|&end| is_wanted(end))
                .take(limit)
                .collect();
        };
        let found = matches.find(eval, eval.automaton(path, false), node, limit, is_wanted);
        self.matches.insert(key, matches);
        found.into_vec()
    }
}
