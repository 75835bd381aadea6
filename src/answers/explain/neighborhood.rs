//! The neighborhood B(v, φ), by Table 5.1 of Jakubowski's thesis. A sign stands in for negation normal form.
//!
//! Each (formula, node, sign) is followed once, by whichever thread meets it first. What is marked in the end
//! does not depend on which that is.

use super::fragment::is_traceable;
use super::walks::Walks;
use crate::eval::{Evaluator, Flags};
use crate::ground::Valuation;
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, PairTest, PathId, TRUE, sorted};
use kleene_semantics::Truth;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What all threads have found so far.
pub(super) struct Marks {
    /// By a triple's place in the graph.
    triples: Vec<AtomicBool>,
    /// By formula, a bit for each sign in which a node has been followed.
    followed: Vec<Flags>,
    /// By formula: it can add no triple.
    is_idle: Vec<bool>,
}

impl Marks {
    pub fn new(eval: &Evaluator) -> Marks {
        let logic = eval.logic();
        let mut is_idle: Vec<bool> = Vec::new();
        // An operand is older than its formula.
        for id in (0..logic.formula_count()).map(FormulaId) {
            is_idle.push(match &logic[id] {
                Formula::True | Formula::In(_) | Formula::Test(_) => true,
                Formula::Not(_) | Formula::And(_) | Formula::Or(_) | Formula::Xone(_) => logic[id]
                    .operands()
                    .iter()
                    .all(|operand| is_idle[operand.0]),
                _ => !is_traceable(logic, id),
            });
        }
        Marks {
            triples: (0..eval.nodes.edges().len())
                .map(|_| AtomicBool::new(false))
                .collect(),
            followed: is_idle.iter().map(|_| Flags::default()).collect(),
            is_idle,
        }
    }

    pub fn mark(&self, place: usize) {
        self.triples[place].store(true, Relaxed);
    }

    pub fn has(&self, place: usize) -> bool {
        self.triples[place].load(Relaxed)
    }
}

pub(super) struct Tracer<'a> {
    pub valuation: Valuation<'a>,
    marks: &'a Marks,
    /// Signed formulas that are true at their nodes.
    stack: Vec<(FormulaId, Node, bool)>,
    /// By path and signed operand. The wanted ends do not depend on the start, so all starts share one search.
    walks: FxHashMap<(PathId, FormulaId, bool), Box<Walks>>,
}

impl<'a> Tracer<'a> {
    pub fn new(valuation: Valuation<'a>, marks: &'a Marks) -> Tracer<'a> {
        Tracer {
            valuation,
            marks,
            stack: Vec::new(),
            walks: FxHashMap::default(),
        }
    }

    pub fn is_true(&mut self, formula: FormulaId, node: Node, negated: bool) -> bool {
        self.valuation.value(formula, node).negated_if(negated) == Truth::True
    }

    /// Marks the neighborhood of a signed formula that is true at the node.
    pub fn trace(&mut self, formula: FormulaId, node: Node, negated: bool) {
        self.push(formula, node, negated);
        while let Some((formula, node, negated)) = self.stack.pop() {
            self.follow(formula, node, negated);
        }
    }

    fn push(&mut self, formula: FormulaId, node: Node, negated: bool) {
        let (logic, nodes) = (self.valuation.eval.logic(), self.valuation.eval.nodes.len());
        let may_repeat = || {
            logic.facts.remembered[formula.0]
                || (logic.is_recursive(formula) && matches!(logic[formula], Formula::Shape(_)))
        };
        if !self.marks.is_idle[formula.0]
            && (!may_repeat()
                || self.marks.followed[formula.0].claim(node, nodes, 1 << u8::from(negated)))
        {
            self.stack.push((formula, node, negated));
        }
    }

    fn push_if_true(&mut self, formula: FormulaId, node: Node, negated: bool) {
        if !self.marks.is_idle[formula.0] && self.is_true(formula, node, negated) {
            self.push(formula, node, negated);
        }
    }

    fn follow(&mut self, id: FormulaId, node: Node, negated: bool) {
        let eval = self.valuation.eval;
        match &eval.logic()[id] {
            Formula::Shape(shape) => self.push(eval.logic()[*shape].body, node, negated),
            Formula::Not(operand) => self.push(*operand, node, !negated),
            Formula::And(parts) if !negated => {
                parts.iter().for_each(|&part| self.push(part, node, false))
            }
            Formula::And(parts) | Formula::Or(parts) => parts
                .iter()
                .for_each(|&part| self.push_if_true(part, node, negated)),
            // The expansion, and its negation too, has every member in both signs.
            Formula::Xone(members) => {
                for &member in members {
                    [false, true]
                        .into_iter()
                        .for_each(|sign| self.push_if_true(member, node, sign));
                }
            }
            // ¬≥n is ≤n−1, ¬≤n is ≥n+1, and ¬∀E.ψ is ≥1 E.¬ψ.
            &Formula::AtLeast(_, path, operand) => self.along(path, operand, negated, false, node),
            &Formula::All(path, operand) => self.along(path, operand, negated, !negated, node),
            &Formula::AtMost(_, path, operand) => self.along(path, operand, !negated, false, node),
            &Formula::Pair(PairTest::Equals, left, right) if !negated => [left, right]
                .into_iter()
                .for_each(|side| self.along(side, TRUE, false, true, node)),
            &Formula::Pair(test, left, right) if negated => {
                let pairs = eval.offending_pairs(test, left, right, node);
                self.walks_to(left, node, sorted(pairs.iter().filter_map(|pair| pair.0)));
                self.walks_to(right, node, sorted(pairs.iter().filter_map(|pair| pair.1)));
            }
            &Formula::UniqueLang(path) if negated => self.walks_to(
                path,
                node,
                sorted(eval.shared_languages(path, node).concat()),
            ),
            Formula::Closed(_) if negated => {
                let places = eval
                    .outside(id, node)
                    .filter_map(|(p, o)| eval.nodes.edges().position([node, p, o]));
                places.for_each(|place| self.marks.mark(place));
            }
            _ => {}
        }
    }

    /// The walks to the ends at which the signed operand is true, and its neighborhoods there.
    fn along(
        &mut self,
        path: PathId,
        operand: FormulaId,
        negated: bool,
        is_true_at_all: bool,
        node: Node,
    ) {
        if operand == TRUE && negated {
            return;
        }
        let (eval, marks) = (self.valuation.eval, self.marks);
        if let Some(predicate) = eval.logic().as_predicate(path) {
            for (place, end) in eval.nodes.edges().placed(node, eval.nodes.of(predicate)) {
                if is_true_at_all || self.is_true(operand, end, negated) {
                    marks.mark(place);
                    self.push(operand, end, negated);
                }
            }
            return;
        }
        let mut walks = self
            .walks
            .remove(&(path, operand, negated))
            .unwrap_or_default();
        let ends = walks.mark(eval, path, node, marks, |end| {
            self.is_true(operand, end, negated)
        });
        ends.iter()
            .for_each(|&end| self.push(operand, end, negated));
        self.walks.insert((path, operand, negated), walks);
    }

    /// `ends` ascend.
    fn walks_to(&mut self, path: PathId, node: Node, ends: Vec<Node>) {
        let wanted = |end: Node| ends.binary_search(&end).is_ok();
        Walks::default().mark(self.valuation.eval, path, node, self.marks, wanted);
    }
}
