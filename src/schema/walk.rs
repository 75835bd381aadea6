//! Walks over the formulas and paths of a schema, and what they collect.
//!
//! A schema may be cyclic, may share parts, and may chain any number of names. So every walk here
//! visits a part once, and keeps its own list of pending parts instead of recursing.

use super::formula::{Const, ExpressionId, Formula, FormulaId, Path, PathId, ShapeId};
use super::logic::Logic;
use super::rule::{Conclusion, Rule};
use super::shape::Role;
use crate::base::lists::{reached, sorted};
use rustc_hash::FxHashSet;

/// A formula or a path: a vertex of the graph whose edges lead to what [`Logic::below`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Formula(FormulaId),
    Path(PathId),
}

impl Logic {
    /// The parts that answers start from: the names, the targets, and after an update the formula
    /// that says which nodes there are. Every shape must have its formula, as in a finished schema.
    pub fn roots(&self) -> Vec<Part> {
        let names = self
            .shape_ids()
            .filter(|&shape| self[shape].is_name)
            .map(|shape| self.reference(shape));
        let targets = self
            .targets
            .iter()
            .flat_map(|target| [target.selector, target.formula]);
        let domain = self.domain.as_ref().map(|&(nodes, _)| nodes);
        names
            .chain(targets)
            .chain(domain)
            .map(Part::Formula)
            .collect()
    }

    /// Every shape's body and every selector. Unlike `roots`, this needs no finished schema.
    pub fn shape_roots(&self) -> Vec<Part> {
        let bodies = self.shapes.iter().map(|shape| shape.body);
        let selectors = self.targets.iter().map(|target| target.selector);
        bodies.chain(selectors).map(Part::Formula).collect()
    }

    /// The parts that a part is directly made of, paths first. A shape is made of its body.
    pub fn below(&self, part: Part) -> Vec<Part> {
        let (formulas, paths) = match part {
            Part::Path(path) => (Vec::from_iter(self[path].condition()), self[path].parts()),
            Part::Formula(formula) => match &self[formula] {
                Formula::Shape(shape) => (vec![self[*shape].body], Vec::new()),
                // An ASK validator is put to each end of a path.
                Formula::Sparql(query) => match self.queries[*query].role {
                    Role::Ask(path) => (Vec::new(), vec![path]),
                    Role::Select | Role::Target => (Vec::new(), Vec::new()),
                },
                other => (other.operands().to_vec(), other.paths()),
            },
        };
        let paths = paths.into_iter().map(Part::Path);
        let formulas = formulas.into_iter().map(Part::Formula);
        let mut below: Vec<Part> = paths.chain(formulas).collect();
        let expressions = self.expressions_of(part);
        if !expressions.is_empty() {
            below.extend(self.parts_of_expressions(expressions));
        }
        below
    }

    /// The expressions that a part itself evaluates. Those of a query are the functions that it
    /// calls.
    pub fn expressions_of(&self, part: Part) -> Vec<ExpressionId> {
        match part {
            Part::Path(path) => self[path].expressions(),
            Part::Formula(formula) => match self[formula] {
                Formula::Expression(expression, _) => vec![expression],
                Formula::Sparql(query) => self
                    .bodies_of(&self.queries[query].query.reads.functions)
                    .collect(),
                _ => Vec::new(),
            },
        }
    }

    /// The expressions that a rule itself evaluates.
    pub fn expressions_of_rule(&self, rule: &Rule) -> Vec<ExpressionId> {
        match &rule.conclusion {
            Conclusion::Triples(parts) => parts.to_vec(),
            Conclusion::Construct(query) => self.bodies_of(&query.reads().functions).collect(),
        }
    }

    /// The parts that the rules ask about.
    pub fn rule_roots(&self) -> Vec<Part> {
        let scopes = self
            .all_rules()
            .filter_map(|rule| rule.scope)
            .map(Part::Formula);
        let expressions = self
            .all_rules()
            .flat_map(|rule| self.expressions_of_rule(rule));
        scopes
            .chain(self.parts_of_expressions(expressions))
            .collect()
    }

    /// The roots and all parts below them, each once, in breadth-first order.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Part>) -> Vec<Part> {
        self.reachable_through(roots, |_| true)
    }

    /// Like `reachable`, but without entering the definitions of names.
    pub fn reachable_without_names(&self, roots: impl IntoIterator<Item = Part>) -> Vec<Part> {
        self.reachable_through(roots, |shape| !self[shape].is_name)
    }

    /// Like `reachable`, but entering the bodies of only those shapes that `enters` accepts.
    fn reachable_through(
        &self,
        roots: impl IntoIterator<Item = Part>,
        enters: impl Fn(ShapeId) -> bool,
    ) -> Vec<Part> {
        let entered = |part: Part| match self.as_shape(part) {
            Some(shape) if !enters(shape) => Vec::new(),
            _ => self.below(part),
        };
        reached(roots, entered).into_iter().collect()
    }

    /// The shape that a part refers to, if the part is such a reference.
    pub fn as_shape(&self, part: Part) -> Option<ShapeId> {
        let Part::Formula(formula) = part else {
            return None;
        };
        match self[formula] {
            Formula::Shape(shape) => Some(shape),
            _ => None,
        }
    }

    /// The nodes that these parts mention, in ascending order. Predicates are not nodes.
    pub fn constants_in(&self, parts: &[Part]) -> Vec<Const> {
        let mut constants = Vec::new();
        for &part in parts {
            match part {
                Part::Formula(formula) => {
                    if let Formula::In(terms) = &self[formula] {
                        constants.extend(terms);
                    }
                }
                Part::Path(path) => match &self[path] {
                    Path::Pairs(pairs) => {
                        constants.extend(pairs.iter().flat_map(|&(from, to)| [from, to]));
                    }
                    Path::Product(_, end) => constants.push(*end),
                    _ => {}
                },
            }
        }
        sorted(constants)
    }

    /// The predicates that these parts follow, in ascending order.
    pub fn predicates_in(&self, parts: &[Part]) -> Vec<Const> {
        sorted(parts.iter().filter_map(|&part| match part {
            Part::Path(path) => self.as_predicate(path),
            Part::Formula(_) => None,
        }))
    }

    /// The shapes that some signed formulas mention, each with its sign: `true` is under an odd
    /// number of negations.
    ///
    /// Only shapes that `stop` accepts are listed. The walk goes on into the body of any other, and
    /// never into a path.
    pub fn mentions(
        &self,
        start: &[(FormulaId, bool)],
        stop: impl Fn(ShapeId) -> bool,
    ) -> Vec<(ShapeId, bool)> {
        let mut stack = start.to_vec();
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some((formula, negative)) = stack.pop() {
            if !seen.insert((formula, negative)) {
                continue;
            }
            match &self[formula] {
                Formula::Shape(shape) if stop(*shape) => found.push((*shape, negative)),
                Formula::Shape(shape) => stack.push((self[*shape].body, negative)),
                other => {
                    for &sign in other.signs() {
                        for &operand in other.operands() {
                            stack.push((operand, negative ^ sign));
                        }
                    }
                }
            }
        }
        sorted(found)
    }
}
