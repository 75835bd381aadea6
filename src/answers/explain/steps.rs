//! The last pass of an explanation: turning the chosen reasons into the steps that a person reads.
//!
//! Only the claims that the roots reach through chosen reasons become steps. A connective that only
//! passes on the value of one operand is left out, and that operand takes its place. A step that is
//! left without reasons is read off the data, and records what was found there.

use super::candidates::{Candidates, Count};
use super::choice::Choice;
use crate::answers::Value;
use crate::answers::origins::{InferredTriple, Origins};
use crate::base::error::Result;
use crate::engine::OddCycle;
use crate::eval::{Evaluator, Nodes};
use crate::ground::Valuation;
use crate::rdf::{Node, Triple};
use crate::schema::{Formula, FormulaId, Logic, PairTest, PathId, ShapeId, TRUE};
use kleene_semantics::{SignedGraph, Truth};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

/// How many of the values that were found a step lists.
const VALUES_KEPT: usize = 3;

/// The size above which a scratch set is replaced instead of cleared. Clearing takes time in
/// proportion to the capacity, so one step with many reasons would slow down all later ones.
const MAX_REUSED_SET: usize = 64;

/// What the data has, for a step that other steps do not explain.
#[derive(Clone, Debug, Default)]
pub(crate) enum Found {
    /// There is nothing to say beyond the formula and the node.
    #[default]
    Nothing,
    /// The first values, and whether there are more.
    Values(SmallVec<[Node; VALUES_KEPT]>, bool),
    /// The number of values, where only that matters and there are too many to list.
    Count(u32),
    /// A predicate that a closed shape does not allow, and its object.
    Triple(Node, Node),
    /// A value that the first path has and the second lacks.
    OneSide(Node, PathId, PathId),
}

/// One step: a formula has a value at a node, because of other steps or of what is in the data.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub formula: FormulaId,
    pub node: Node,
    pub value: Value,
    /// Whether the step is among its own reasons, directly or not.
    pub on_cycle: bool,
    pub found: Found,
    /// The indices of its reasons in [`Steps`].
    pub because: SmallVec<[u32; 4]>,
    /// Some inferred triples that the formula reads at the node.
    pub origins: Box<[Triple]>,
}

impl Entry {
    /// The inferred triples that the step rests on, each with its rule.
    pub fn inferred<'a>(&'a self, nodes: &'a Nodes) -> impl Iterator<Item = InferredTriple<'a>> {
        self.origins
            .iter()
            .filter_map(|&triple| InferredTriple::of(&nodes.graph.0, triple))
    }

    /// The shape, if the formula is one.
    pub fn shape(&self, nodes: &Nodes) -> Option<ShapeId> {
        match nodes.logic()[self.formula] {
            Formula::Shape(shape) => Some(shape),
            _ => None,
        }
    }
}

/// The steps of one or more arguments. Each call of [`Steps::add`] appends a block of steps that
/// refer only to each other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steps(pub Vec<Entry>);

impl Steps {
    /// Explains each of the `roots` in the valuation's model, and returns the index of each one's
    /// step. The new steps are in breadth-first order from the roots.
    ///
    /// `stage` says when the fixpoint decided a name at a node: lower is earlier.
    pub(super) fn add(
        &mut self,
        mut valuation: Valuation<'_>,
        roots: &[(FormulaId, Node)],
        stage: impl Fn(FormulaId, Node) -> u64,
    ) -> Result<Vec<usize>> {
        let logic = valuation.eval.logic();
        let (candidates, root_claims) = Candidates::new(&mut valuation, roots)?;
        let choice = Choice::new(logic, &candidates, stage);

        let first = self.0.len();
        let mut selection = StepSelection {
            logic,
            candidates: &candidates,
            choice: &choice,
            first,
            kept: Vec::new(),
            step_of_claim: vec![None; candidates.claims.len()],
            stack: Vec::new(),
            seen: FxHashSet::default(),
        };
        let root_steps = root_claims
            .into_iter()
            .map(|claim| selection.keep(claim) as usize)
            .collect();
        // `kept` is also the queue: listing a claim's reasons appends those that are new.
        while let Some(&index) = selection.kept.get(self.0.len() - first) {
            let claim = candidates.claims[index];
            let because = selection.reasons(index);
            let found = if because.is_empty() && !logic.is_name(claim.formula()) {
                Found::in_data(&mut valuation, claim.formula(), claim.node, claim.value)
            } else {
                Found::Nothing
            };
            self.0.push(Entry {
                formula: claim.formula(),
                node: claim.node,
                value: Value::of(claim.value),
                on_cycle: false,
                found,
                because,
                origins: Box::default(),
            });
        }
        self.mark_cycles(first);
        if Origins::can_exist(valuation.eval) {
            self.note_origins(valuation.eval, first);
        }
        Ok(root_steps)
    }

    /// Makes a step for each atom of an odd cycle, with the next atom as its reason.
    pub(super) fn of_odd_cycle(logic: &Logic, cycle: &OddCycle) -> Steps {
        let mut entries = Vec::with_capacity(cycle.len());
        for (index, &(shape, node, _)) in cycle.iter().enumerate() {
            let next = (index + 1) % cycle.len();
            entries.push(Entry {
                formula: logic.reference(shape),
                node,
                value: Value::None,
                on_cycle: true,
                found: Found::Nothing,
                because: smallvec![next as u32],
                origins: Box::default(),
            });
        }
        Steps(entries)
    }

    /// Gives the steps from `first` on the inferred triples that they rest on.
    fn note_origins(&mut self, eval: &Evaluator, first: usize) {
        for index in first..self.0.len() {
            let mut origins = Origins::new(eval);
            let Entry {
                formula,
                node,
                ref because,
                ..
            } = self.0[index];
            if because.is_empty() {
                origins.add_formula(formula, node);
            } else if let Some((path, _)) = eval.logic()[formula].quantified() {
                let ends: Vec<Node> = because
                    .iter()
                    .map(|&reason| self.0[reason as usize].node)
                    .collect();
                origins.add_walks(path, node, &ends);
            }
            self.0[index].origins = origins.finish();
        }
    }

    /// Sets `on_cycle` in the last block of steps, which begins at `first`.
    fn mark_cycles(&mut self, first: usize) {
        let block = &mut self.0[first..];
        let graph = SignedGraph::new(block.iter().map(|entry| {
            let reasons = entry.because.iter();
            reasons.map(|&reason| (reason as usize - first, false))
        }));
        for (index, entry) in block.iter_mut().enumerate() {
            entry.on_cycle = graph.is_on_cycle(index);
        }
    }
}

/// Decides which claims become steps, and numbers them.
struct StepSelection<'a> {
    logic: &'a Logic,
    candidates: &'a Candidates,
    choice: &'a Choice<'a>,
    /// The index of the first new step.
    first: usize,
    /// The claims that become steps, in the order of those steps.
    kept: Vec<usize>,
    step_of_claim: Vec<Option<u32>>,
    /// Scratch space for `reasons`: the claims that it has yet to look at, and those that it has.
    stack: Vec<PendingReason>,
    seen: FxHashSet<usize>,
}

/// A reason that will either become a step or be replaced by its own reasons.
struct PendingReason {
    claim: usize,
    /// Whether only conjunctions lie between it and a shape above it.
    is_in_body: bool,
}

impl StepSelection<'_> {
    /// Makes a claim a step unless it is one already, and returns the index of that step.
    fn keep(&mut self, claim: usize) -> u32 {
        *self.step_of_claim[claim].get_or_insert_with(|| {
            let step = self.first + self.kept.len();
            self.kept.push(claim);
            step as u32
        })
    }

    /// Returns the steps that stand directly below a claim, each once and from left to right.
    fn reasons(&mut self, claim: usize) -> SmallVec<[u32; 4]> {
        if self.seen.len() > MAX_REUSED_SET {
            self.seen = FxHashSet::default();
        }
        self.seen.clear();

        let is_shape = matches!(self.formula(claim), Formula::Shape(_));
        self.push_reasons(self.choice.reasons(claim), is_shape);
        let mut because = SmallVec::new();
        while let Some(PendingReason { claim, is_in_body }) = self.stack.pop() {
            if !self.seen.insert(claim) || *self.formula(claim) == Formula::True {
                continue;
            }
            let is_shape_body = is_in_body && matches!(self.formula(claim), Formula::And(_));
            match self.replacement(claim, is_shape_body) {
                Some(reasons) => self.push_reasons(reasons, is_shape_body),
                None => because.push(self.keep(claim)),
            }
        }
        because
    }

    /// Returns the reasons that take a claim's place, or `None` if it deserves a step of its own.
    fn replacement(&self, claim: usize, is_shape_body: bool) -> Option<Vec<usize>> {
        let may_be_left_out = match self.formula(claim) {
            Formula::And(_) | Formula::Or(_) => true,
            // A negation shows in the opposite values on either side of it, unless they are
            // unknown.
            Formula::Not(_) => self.candidates.claims[claim].is_decided(),
            _ => false,
        };
        if !may_be_left_out {
            return None;
        }
        // The conjuncts of a shape's body are its constraints, so they all stand directly below it.
        let reasons = self.choice.reasons(claim);
        (reasons.len() == 1 || is_shape_body).then_some(reasons)
    }

    /// Pushes reasons in reverse, so that they are popped in their order.
    fn push_reasons(&mut self, reasons: Vec<usize>, is_in_body: bool) {
        let reversed = reasons.into_iter().rev();
        self.stack
            .extend(reversed.map(|claim| PendingReason { claim, is_in_body }));
    }

    fn formula(&self, claim: usize) -> &Formula {
        &self.logic[self.candidates.claims[claim].formula()]
    }
}

impl Found {
    /// Looks up what in the data gives a formula its value at a node.
    fn in_data(valuation: &mut Valuation<'_>, id: FormulaId, node: Node, value: Truth) -> Found {
        let eval = valuation.eval;
        let logic = eval.logic();
        // For a class test, the node's own types say more than all the classes above them.
        if let Some((class_of, ..)) = logic.as_hierarchy(id) {
            return Found::first_values(&eval.ends(class_of, node));
        }
        if let Some(count) = Count::of(&logic[id]) {
            return Found::for_quantifier(valuation, count, node, value);
        }
        // The remaining tests have something to show only when they are broken.
        if value == Truth::True {
            return Found::Nothing;
        }
        match logic[id] {
            Formula::Pair(test, left, right) => Found::for_pair_test(eval, test, left, right, node),
            Formula::UniqueLang(path) => Found::first_values(&eval.shared_languages(path, node)[0]),
            Formula::Reified(predicate, reifies) => {
                let triples = eval.reifications(predicate, reifies, node).into_iter();
                let bare: Vec<Node> = triples
                    .filter(|it| it.reifiers.is_empty())
                    .map(|it| it.value)
                    .collect();
                Found::first_values(&bare)
            }
            Formula::Closed(_) => match eval.outside(id, node).next() {
                Some((predicate, object)) => Found::Triple(predicate, object),
                None => Found::Nothing,
            },
            _ => Found::Nothing,
        }
    }

    /// Lists the ends that count if there are enough of them, and otherwise all ends.
    fn for_quantifier(
        valuation: &mut Valuation<'_>,
        count: Count,
        node: Node,
        value: Truth,
    ) -> Found {
        let eval = valuation.eval;
        // Counting the ends of a repeating path would take a traversal for each step.
        if count.operand == TRUE && !eval.logic().of_path(count.path).starred {
            let ends = eval.ends(count.path, node).len();
            if ends > VALUES_KEPT {
                return Found::Count(ends as u32);
            }
        }
        let (operand, wanted) = if count.is_reached(value) == Truth::True {
            (count.operand, count.counted)
        } else {
            (TRUE, Truth::True)
        };
        // One end beyond those that are kept shows that there are more.
        let limit = VALUES_KEPT + 1;
        Found::first_values(&valuation.ends_with(count.path, operand, (wanted, false), node, limit))
    }

    /// Shows the first pair of values that breaks a test between two paths.
    fn for_pair_test(
        eval: &Evaluator,
        test: PairTest,
        left: PathId,
        right: PathId,
        node: Node,
    ) -> Found {
        let pairs = eval.offending_pairs(test, left, right, node);
        match pairs.first().copied().unwrap_or_default() {
            // Only equality has pairs with one side missing.
            (Some(value), None) => Found::OneSide(value, left, right),
            (None, Some(value)) => Found::OneSide(value, right, left),
            (Some(a), Some(b)) if a == b => Found::first_values(&[a]),
            (Some(a), Some(b)) => Found::first_values(&[a, b]),
            (None, None) => Found::first_values(&[]),
        }
    }

    /// Keeps the first few of some values.
    fn first_values(values: &[Node]) -> Found {
        let kept = values.iter().copied().take(VALUES_KEPT).collect();
        Found::Values(kept, values.len() > VALUES_KEPT)
    }
}
