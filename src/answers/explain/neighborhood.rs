//! Marking the neighborhood B(v, φ): the triples that show that a formula φ is true at a node v.
//!
//! The rules are those of Table 5.1 in Maxime Jakubowski's thesis. That table is for formulas in
//! negation normal form. Here a formula is paired with a sign instead, and a rule for a negated
//! formula is the table's rule for its normal form. The table has no recursion either: "is true" is
//! read in one model, and a recursive shape is followed once at each node in each sign, which gives
//! the least set that the rules allow.
//!
//! The invariant is that a signed formula is followed only at nodes where it is true. Several
//! threads trace at once, each with a [`Tracer`] of its own, and write to the same [`Marks`]. What
//! following a formula marks does not depend on which thread does it, so neither does the result.

use super::walks::Walks;
use crate::base::lists::sorted;
use crate::eval::{Evaluator, Flags, Reification};
use crate::ground::Valuation;
use crate::rdf::Node;
use crate::schema::{Feature, Formula, FormulaId, Logic, PairTest, Part, Path, PathId, TRUE};
use kleene_semantics::Truth;
use rustc_hash::FxHashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What all threads have found so far. A mark is only ever set, and the triples are read once all
/// threads have finished, so relaxed ordering is enough.
pub(super) struct Marks {
    /// For each triple, by its position in the graph: whether it is in some neighborhood.
    triples: Vec<AtomicBool>,
    /// For each formula and node, a bit for each sign in which some thread has taken it on.
    followed: Vec<Flags>,
    /// For each formula: whether its neighborhood is sure to be empty, in both signs.
    adds_nothing: Vec<bool>,
    /// For each node of the graph, the position of the first triple that has it.
    witnesses: OnceLock<Vec<u32>>,
}

impl Marks {
    /// Starts with no triple marked.
    pub fn new(eval: &Evaluator) -> Marks {
        let adds_nothing = formulas_that_add_nothing(eval.logic());
        Marks {
            triples: (0..eval.nodes.edges().len())
                .map(|_| AtomicBool::new(false))
                .collect(),
            followed: adds_nothing.iter().map(|_| Flags::default()).collect(),
            adds_nothing,
            witnesses: OnceLock::new(),
        }
    }

    /// Whether the triple at this position in the graph is marked.
    pub fn has(&self, position: usize) -> bool {
        self.triples[position].load(Relaxed)
    }

    fn mark(&self, position: usize) {
        self.triples[position].store(true, Relaxed);
    }
}

/// Returns, for each node that is a subject or an object, the position of the first such triple.
fn first_positions(eval: &Evaluator) -> Vec<u32> {
    let mut positions = vec![u32::MAX; eval.nodes.len()];
    for (position, [subject, _, object]) in (0..).zip(eval.nodes.edges().triples()) {
        for node in [subject, object] {
            positions[node as usize] = positions[node as usize].min(position);
        }
    }
    positions
}

/// Finds the formulas that need never be followed: those that look only at the term itself, those
/// that have no neighborhood, and the connectives over nothing else.
fn formulas_that_add_nothing(logic: &Logic) -> Vec<bool> {
    let mut adds_nothing: Vec<bool> = Vec::with_capacity(logic.formula_count());
    // An operand has a lower number than its formula, so one pass is enough.
    for id in (0..logic.formula_count()).map(FormulaId) {
        let formula = &logic[id];
        adds_nothing.push(match formula {
            Formula::True | Formula::In(_) | Formula::Test(_) => true,
            Formula::Not(_) | Formula::And(_) | Formula::Or(_) | Formula::Xone(_) => {
                let mut operands = formula.operands().iter();
                operands.all(|operand| adds_nothing[operand.0])
            }
            _ => !is_traceable(logic, id),
        });
    }
    adds_nothing
}

/// A formula or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Signed {
    formula: FormulaId,
    negated: bool,
}

impl Signed {
    fn new(formula: FormulaId, negated: bool) -> Signed {
        Signed { formula, negated }
    }
}

/// What is known beforehand of the ends of a path.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TrueAt {
    /// The operand is true at every end, so it need not be evaluated.
    AllEnds,
    /// The operand has to be evaluated at each end.
    SomeEnds,
}

/// One thread's work on neighborhoods.
pub(super) struct Tracer<'a> {
    pub valuation: Valuation<'a>,
    marks: &'a Marks,
    /// What is yet to be followed. Each formula is true at its node.
    stack: Vec<(Signed, Node)>,
    /// The search for each path and operand. Which ends are wanted does not depend on where a walk
    /// starts, so all starts share one search.
    walks: FxHashMap<(PathId, Signed), Box<Walks>>,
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

    /// Whether the formula, or with `negated` its negation, is true at the node. Where the formula
    /// is unknown, neither is.
    pub fn is_true(&mut self, formula: FormulaId, node: Node, negated: bool) -> bool {
        self.valuation.value(formula, node).negated_if(negated) == Truth::True
    }

    /// Marks the neighborhood of the formula, or with `negated` of its negation, which must be true
    /// at the node.
    pub fn trace(&mut self, formula: FormulaId, node: Node, negated: bool) {
        self.push(Signed::new(formula, negated), node);
        while let Some((signed, node)) = self.stack.pop() {
            self.follow(signed, node);
        }
    }

    /// Schedules a formula that is true at the node, unless following it would mark nothing new.
    fn push(&mut self, signed: Signed, node: Node) {
        let Signed { formula, negated } = signed;
        if self.marks.adds_nothing[formula.0] {
            return;
        }
        // Visits are recorded only where that pays: for costly formulas that can be reached in
        // several ways, and for recursive shapes, which would otherwise be followed for ever.
        let eval = self.valuation.eval;
        let logic = eval.logic();
        let is_recorded = logic.facts.remembered[formula.0]
            || (logic.is_recursive(formula) && matches!(logic[formula], Formula::Shape(_)));
        let sign_bit = 1 << u8::from(negated);
        if !is_recorded || self.marks.followed[formula.0].claim(node, eval.nodes.len(), sign_bit) {
            self.stack.push((signed, node));
        }
    }

    /// Schedules a formula if it is true at the node. One that adds nothing is not even evaluated.
    fn push_if_true(&mut self, signed: Signed, node: Node) {
        let Signed { formula, negated } = signed;
        if !self.marks.adds_nothing[formula.0] && self.is_true(formula, node, negated) {
            self.push(signed, node);
        }
    }

    /// Applies one rule of the table: marks the formula's own triples and schedules its operands.
    fn follow(&mut self, Signed { formula, negated }: Signed, node: Node) {
        let eval = self.valuation.eval;
        let logic = eval.logic();
        match logic[formula] {
            Formula::Shape(shape) => self.push(Signed::new(logic[shape].body, negated), node),
            Formula::Not(operand) => self.push(Signed::new(operand, !negated), node),
            // The conjuncts of a true conjunction are true, so they need not be evaluated.
            Formula::And(ref conjuncts) if !negated => {
                for &conjunct in conjuncts {
                    self.push(Signed::new(conjunct, false), node);
                }
            }
            Formula::And(ref operands) | Formula::Or(ref operands) => {
                for &operand in operands {
                    self.push_if_true(Signed::new(operand, negated), node);
                }
            }
            // Written out with ∧, ∨ and ¬, both `xone` and its negation have every member in both
            // signs.
            Formula::Xone(ref members) => {
                for &member in members {
                    self.push_if_true(Signed::new(member, false), node);
                    self.push_if_true(Signed::new(member, true), node);
                }
            }
            // `≥n E.ψ` follows ψ and `≤n E.ψ` follows ¬ψ, whatever n is. The negation of either is
            // a quantifier of the other kind.
            Formula::AtLeast(_, path, operand) => {
                self.follow_path(path, Signed::new(operand, negated), TrueAt::SomeEnds, node);
            }
            Formula::AtMost(_, path, operand) => {
                self.follow_path(path, Signed::new(operand, !negated), TrueAt::SomeEnds, node);
            }
            Formula::All(path, operand) if !negated => {
                self.follow_path(path, Signed::new(operand, false), TrueAt::AllEnds, node);
            }
            // `¬∀E.ψ` is `≥1 E.¬ψ`.
            Formula::All(path, operand) => {
                self.follow_path(path, Signed::new(operand, true), TrueAt::SomeEnds, node);
            }
            Formula::Pair(PairTest::Equals, left, right) if !negated => {
                for side in [left, right] {
                    self.follow_path(side, Signed::new(TRUE, false), TrueAt::AllEnds, node);
                }
            }
            // The left side can only lose ends, and the right side must keep those that it covers.
            Formula::Pair(PairTest::SubsetOf, left, right) if !negated => {
                self.mark_walks_to(right, node, &eval.ends(left, node))
            }
            // Either all triples keep their reifiers, or those without one stay.
            Formula::Reified(predicate, reifies) => {
                for triple in eval.reifications(predicate, reifies, node) {
                    if !negated || triple.reifiers.is_empty() {
                        self.mark_reification(
                            (predicate, reifies),
                            node,
                            &triple,
                            &triple.reifiers,
                        );
                    }
                }
            }
            Formula::Pair(test, left, right) if negated => {
                let pairs = eval.offending_pairs(test, left, right, node);
                let left_ends = sorted(pairs.iter().filter_map(|&(end, _)| end));
                let right_ends = sorted(pairs.iter().filter_map(|&(_, end)| end));
                self.mark_walks_to(left, node, &left_ends);
                self.mark_walks_to(right, node, &right_ends);
            }
            Formula::UniqueLang(path) if negated => {
                let clashing = sorted(eval.shared_languages(path, node).concat());
                self.mark_walks_to(path, node, &clashing);
            }
            Formula::Closed(_) if negated => {
                for (predicate, object) in eval.outside(formula, node) {
                    if let Some(position) = eval.nodes.edges().position([node, predicate, object]) {
                        self.marks.mark(position);
                    }
                }
            }
            // One triple is enough to keep a node in the graph.
            Formula::Occurs(_) if !negated => {
                let witnesses = self.marks.witnesses.get_or_init(|| first_positions(eval));
                self.marks.mark(witnesses[node as usize] as usize);
            }
            // The rest stay true when triples are taken away, so they need none.
            _ => {}
        }
    }

    /// Marks the walks along a path to the ends at which the operand is true, and schedules the
    /// operand at those ends.
    fn follow_path(&mut self, path: PathId, operand: Signed, true_at: TrueAt, node: Node) {
        let Signed { formula, negated } = operand;
        if let Path::Computed { stated, .. } = self.valuation.eval.logic()[path] {
            // Without its stated values, the node would get the default.
            self.follow_path(stated, Signed::new(TRUE, false), TrueAt::AllEnds, node);
            for &end in self.valuation.eval.ends(path, node).iter() {
                self.push_if_true(operand, end);
            }
            return;
        }
        // ¬⊤ is true nowhere. This is the common case of `sh:maxCount`.
        if formula == TRUE && negated {
            return;
        }
        let eval = self.valuation.eval;
        let marks = self.marks;
        if let Path::Reifiers(predicate, reifies) = eval.logic()[path] {
            for triple in eval.reifications(predicate, reifies, node) {
                let wanted = triple
                    .reifiers
                    .iter()
                    .copied()
                    .filter(|&it| self.is_true(formula, it, negated));
                let wanted: Vec<Node> = wanted.collect();
                if !wanted.is_empty() {
                    self.mark_reification((predicate, reifies), node, &triple, &wanted);
                }
                wanted
                    .into_iter()
                    .for_each(|reifier| self.push(operand, reifier));
            }
            return;
        }
        // A walk along a single predicate is one triple, and needs no automaton.
        if let Some(predicate) = eval.logic().as_predicate(path) {
            for (position, end) in eval.nodes.edges().placed(node, eval.nodes.of(predicate)) {
                if true_at == TrueAt::AllEnds || self.is_true(formula, end, negated) {
                    marks.mark(position);
                    self.push(operand, end);
                }
            }
            return;
        }
        // The search is taken out of the map while it runs, because evaluating borrows `self`.
        let mut walks = self.walks.remove(&(path, operand)).unwrap_or_default();
        let is_wanted = |end: Node| self.is_true(formula, end, negated);
        for &end in walks.mark(eval, path, node, is_wanted, |position| marks.mark(position)) {
            self.push(operand, end);
        }
        self.walks.insert((path, operand), walks);
    }

    /// Marks one of a node's triples, and the triples that give it these reifiers.
    fn mark_reification(
        &self,
        (predicate, reifies): (PathId, PathId),
        node: Node,
        triple: &Reification<'_>,
        reifiers: &[Node],
    ) {
        let eval = self.valuation.eval;
        let mark = |subject: Node, path: PathId, object: Node| {
            let predicate = eval.logic().as_predicate(path).map(|it| eval.nodes.of(it));
            if let Some(position) =
                predicate.and_then(|it| eval.nodes.edges().position([subject, it, object]))
            {
                self.marks.mark(position);
            }
        };
        mark(node, predicate, triple.value);
        if let Some(term) = triple.term {
            reifiers
                .iter()
                .for_each(|&reifier| mark(reifier, reifies, term));
        }
    }

    /// Marks the walks along a path to the given ends, which must ascend. These differ from node to
    /// node, so the search cannot be shared.
    fn mark_walks_to(&self, path: PathId, node: Node, ends: &[Node]) {
        let is_wanted = |end: Node| ends.binary_search(&end).is_ok();
        let mark = |position: usize| self.marks.mark(position);
        Walks::default().mark(self.valuation.eval, path, node, is_wanted, mark);
    }
}

/// Whether Sufficiency can be promised for this formula's own part of a neighborhood.
pub(super) fn is_traceable(logic: &Logic, formula: FormulaId) -> bool {
    let is_plain = |&path: &PathId| !logic.of_path(path).extended;
    let is_quantifier = logic[formula].quantified().is_some();
    let is_shacl_path = |path: &PathId| match logic.feature_of(Part::Path(*path)) {
        Some(Feature::ReifierShape | Feature::ConstantValues) => {
            is_quantifier && logic[*path].parts().iter().all(is_plain)
        }
        _ => is_plain(path),
    };
    !matches!(logic[formula], Formula::Sparql(_) | Formula::Expression(..))
        && !matches!(&logic[formula], Formula::Occurs(except) if !except.is_empty())
        && logic[formula].paths().iter().all(is_shacl_path)
}
