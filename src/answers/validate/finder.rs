//! The results that the SHACL Recommendation prescribes for a shape that fails at a node.
//!
//! Each broken constraint gives the results that its component defines (section 4). A reference to
//! another shape is answered from the model and gives one result, so it is not followed. The
//! exception is `sh:property`, which passes on the results of the property shape. `links` follows those.

use super::findings::{Finding, Found};
use super::hints::lookalike;
use super::links::{Failing, Walks};
use crate::engine::Status;
use crate::eval::Found as NodeList;
use crate::ground::Valuation;
use crate::rdf::{Node, spell};
use crate::schema::{
    Argument, Constraint, Formula, FormulaId, IDENTITY, PairTest, Path, PathId, Reporting, ShapeId,
};
use crate::sparql::run::Solution;
use kleene_semantics::Truth;

/// Takes one result of a constraint: its value, and what else was found.
trait AddResult: FnMut(Option<Node>, Found) {}
impl<F: FnMut(Option<Node>, Found)> AddResult for F {}

/// Finds results in one model.
pub(crate) struct Finder<'a> {
    pub valuation: Valuation<'a>,
    /// Whether a constraint that is unknown counts as broken, like one that is false.
    pub or_unknown: bool,
    pub(super) walks: Option<Box<Walks>>,
}

impl<'a> Finder<'a> {
    pub fn new(valuation: Valuation<'a>, or_unknown: bool) -> Finder<'a> {
        Finder {
            valuation,
            or_unknown,
            walks: None,
        }
    }

    pub fn is_broken(&mut self, formula: FormulaId, node: Node) -> bool {
        let value = self.valuation.value(formula, node);
        value == Truth::False || (self.or_unknown && value == Truth::Unknown)
    }

    /// Adds a shape's own results to `out`, and its property shapes that fail to `nested`. The
    /// results have the status `False`.
    pub(super) fn shape(
        &mut self,
        (shape, node): (ShapeId, Node),
        out: &mut Vec<Finding>,
        nested: &mut Failing,
    ) {
        let logic = self.valuation.eval.logic();
        for (index, constraint) in logic[shape].constraints.iter().enumerate() {
            if self.breaks(constraint, node) {
                self.constraint((shape, index), node, out, nested);
            }
        }
    }

    /// Whether a constraint has results at a focus node.
    pub fn breaks(&mut self, constraint: &Constraint, node: Node) -> bool {
        !self.valuation.eval.is_exempt(constraint, node) && self.is_broken(constraint.formula, node)
    }

    /// Like [`Finder::shape`], for the broken constraint at this place of a shape.
    pub(super) fn constraint(
        &mut self,
        (shape, index): (ShapeId, usize),
        node: Node,
        out: &mut Vec<Finding>,
        nested: &mut Failing,
    ) {
        let logic = self.valuation.eval.logic();
        let constraint = &logic[shape].constraints[index];
        match constraint.reporting {
            Reporting::Nested(inner) if constraint.path.is_none() => nested.push((inner, node)),
            Reporting::Nested(inner) => {
                let values = self.broken_values(constraint.path, logic.reference(inner), node);
                nested.extend(values.into_iter().map(|value| (inner, value)));
            }
            Reporting::Each(test) => {
                for value in self.broken_values(constraint.path, test, node) {
                    self.one_value((shape, index), test, (node, value), out);
                }
            }
            Reporting::Whole => self.whole(constraint, node, adder((shape, index), node, out)),
        }
    }

    /// The value nodes at which a test is broken, in the order of their text.
    pub fn broken_values(&mut self, path: Option<PathId>, test: FormulaId, node: Node) -> NodeList {
        let path = path.unwrap_or(IDENTITY);
        let wanted = (Truth::False, self.or_unknown);
        let mut values = self
            .valuation
            .ends_with(path, test, wanted, node, usize::MAX);
        values.sort_by_key(|&value| self.valuation.eval.nodes.text(value));
        values
    }

    /// The results of a constraint that tests each value node, for a focus node and a value that fails.
    pub fn one_value(
        &mut self,
        (shape, index): (ShapeId, usize),
        test: FormulaId,
        (node, value): (Node, Node),
        out: &mut Vec<Finding>,
    ) {
        let logic = self.valuation.eval.logic();
        let constraint = &logic[shape].constraints[index];
        let mut add = adder((shape, index), node, out);
        if constraint.reports_triples() {
            for (predicate, object) in self.unexpected_triples(test, value) {
                add(Some(object), Found::Predicate(predicate));
            }
        } else if matches!(constraint.argument, Argument::Key(..)) {
            let other = self
                .sharing_key(test, value)
                .map_or(Found::Nothing, Found::Other);
            add((!constraint.omits_focus_as_value()).then_some(value), other);
        } else if let Formula::Xone(members) = &logic[test] {
            let holds = |&&member: &&FormulaId| self.valuation.value(member, value) == Truth::True;
            let holding = members.iter().filter(holds).count();
            add(Some(value), Found::Count(holding as u32));
        } else {
            add(Some(value), Found::Nothing);
        }
    }

    /// Another target that has the same values as a node, for which the test for a unique key is
    /// broken.
    fn sharing_key(&mut self, test: FormulaId, node: Node) -> Option<Node> {
        let eval = self.valuation.eval;
        let (path, selector) = eval.logic()[test].quantified()?;
        let mut others = eval.with_same_values(path, node);
        others.find(|&other| self.valuation.value(selector, other) != Truth::False)
    }

    /// The predicates and objects of a node's triples that break closedness, in the order of their
    /// text. An update rewrites `closed(Q)` into `closed(Q ∪ {p}) ∧ ≤0 p′.⊤`, and `sh:ByTypes` has
    /// disjunctions, each of some types and the absence of what only those allow.
    fn unexpected_triples(&self, closed: FormulaId, node: Node) -> Vec<(Node, Node)> {
        let eval = self.valuation.eval;
        let mut triples = Vec::new();
        match &eval.logic()[closed] {
            Formula::And(parts) => {
                for &part in parts {
                    triples.extend(self.unexpected_triples(part, node));
                }
            }
            Formula::Or(_) if eval.holds(closed, node) => {}
            Formula::Or(options) => triples = self.unexpected_triples(options[1], node),
            &Formula::AtMost(_, path, _) => {
                if let Some(predicate) = eval.logic().as_predicate(path) {
                    let predicate = eval.nodes.of(predicate);
                    let objects = eval.ends(path, node);
                    triples.extend(objects.iter().map(|&object| (predicate, object)));
                }
            }
            _ => triples.extend(eval.outside(closed, node)),
        }
        let text = |node: Node| eval.nodes.text(node);
        triples.sort_by_key(|&(predicate, object)| (text(predicate), text(object)));
        triples
    }

    /// The results of a constraint on the value nodes as a whole.
    fn whole(&mut self, constraint: &Constraint, node: Node, mut add: impl AddResult) {
        let eval = self.valuation.eval;
        match eval.logic()[constraint.formula] {
            Formula::AtLeast(n, path, operand) | Formula::AtMost(n, path, operand) => {
                add(None, self.count(n, path, operand, node));
            }
            Formula::Pair(test, left, right) => self.pairs(test, left, right, node, add),
            Formula::All(path, shape) => self.reifiers(path, shape, node, add),
            Formula::Reified(predicate, reifies) => {
                let mut triples = eval.reifications(predicate, reifies, node);
                triples.sort_by_key(|triple| eval.nodes.text(triple.value));
                for triple in triples.iter().filter(|triple| triple.reifiers.is_empty()) {
                    add(Some(triple.value), Found::NoReifier);
                }
            }
            Formula::UniqueLang(path) => {
                for same_language in eval.shared_languages(path, node) {
                    add(None, Found::Other(same_language[0]));
                }
            }
            Formula::Sparql(query) => {
                let mut solutions = eval.sparql_violations(query, node, usize::MAX);
                let spelled = |solution: &Solution| -> Vec<String> {
                    solution.iter().map(|(_, term)| spell(term)).collect()
                };
                solutions.sort_by_cached_key(spelled);
                // In a node shape the focus node is the value, unless a solution binds `?value`.
                let value = constraint.path.is_none().then_some(node);
                for solution in solutions {
                    add(value, Found::Solution(Box::new(solution)));
                }
            }
            _ => add(None, Found::Nothing),
        }
    }

    /// The results of `sh:reifierShape`: one for each reifier that fails, with its triple's object
    /// as the value. The draft has the reifier there, but its test suite has the object.
    fn reifiers(&mut self, path: PathId, shape: FormulaId, node: Node, mut add: impl AddResult) {
        let eval = self.valuation.eval;
        let Path::Reifiers(predicate, reifies) = eval.logic()[path] else {
            return add(None, Found::Nothing);
        };
        let mut triples = eval.reifications(predicate, reifies, node);
        triples.sort_by_key(|triple| eval.nodes.text(triple.value));
        for triple in triples {
            for &reifier in triple.reifiers.iter() {
                if self.is_broken(shape, reifier) {
                    add(Some(triple.value), Found::Reifier(reifier));
                }
            }
        }
    }

    /// What was found for a broken bound of `n`: the number of values that count or, where a wanted
    /// term is missing, a value that looks like it.
    fn count(&mut self, n: usize, path: PathId, operand: FormulaId, node: Node) -> Found {
        let eval = self.valuation.eval;
        let logic = eval.logic();
        // Counting all the ends of a repeating path, at each node, would be quadratic.
        let repeats = logic.of_path(path).starred;
        let limit = if repeats {
            n.saturating_add(1)
        } else {
            usize::MAX
        };
        let count = self.valuation.count_true(path, operand, node, limit);
        if count == 0
            && !repeats
            && let Formula::In(terms) = &logic[operand]
        {
            let is_alike = |&end: &Node| lookalike(logic, terms, eval.nodes.text(end)).is_some();
            if let Some(alike) = eval.ends(path, node).iter().copied().find(is_alike) {
                return Found::Lookalike(alike);
            }
        }
        Found::Count(count as u32)
    }

    /// The results of a property pair constraint. Values on the right side alone come last.
    fn pairs(
        &self,
        test: PairTest,
        left: PathId,
        right: PathId,
        node: Node,
        mut add: impl AddResult,
    ) {
        let eval = self.valuation.eval;
        let text = |node: Option<Node>| node.map(|node| eval.nodes.text(node));
        let mut pairs = eval.offending_pairs(test, left, right, node);
        pairs.sort_by_key(|&(left, right)| (left.is_none(), text(left), text(right)));
        for pair in pairs {
            match pair {
                (None, right) => add(right, Found::OnlyRight),
                (left, Some(right)) => add(left, Found::Other(right)),
                (left, None) => add(left, Found::Nothing),
            }
        }
    }
}

/// Adds to `out` the results of the constraint at this place of a shape, at a focus node.
fn adder((shape, index): (ShapeId, usize), node: Node, out: &mut Vec<Finding>) -> impl AddResult {
    move |value: Option<Node>, found: Found| {
        out.push(Finding {
            value,
            found,
            constraint: index as u32,
            ..Finding::of_recursion(shape, node, Status::False)
        });
    }
}
