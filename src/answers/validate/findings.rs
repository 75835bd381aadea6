//! The results that the Recommendation prescribes for a shape that fails at a node.

use super::hints::lookalike;
use crate::engine::Status;
use crate::ground::Valuation;
use crate::rdf::vocab::sh;
use crate::rdf::{Node, spell};
use crate::schema::*;
use crate::sparql::run::Solution;
use indexmap::IndexMap;
use kleene_semantics::{SignedGraph, Truth};
use rustc_hash::FxBuildHasher;

/// One result, in few bytes: a report may hold millions.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub focus: Node,
    pub value: Option<Node>,
    pub found: Found,
    pub status: Status,
    /// The number of its failing target.
    pub target: u32,
    /// A place among the report's root causes.
    pub cause: Option<u32>,
    pub(super) shape: u32,
    pub(super) constraint: u32,
}

/// What else a result's message needs.
#[derive(Clone, Debug)]
pub(crate) enum Found {
    Nothing,
    /// The values or members that count.
    Count(u32),
    /// The value that this one is compared with, or one that shares a language.
    Other(Node),
    /// The value is on the right of an equality only.
    OnlyRight,
    /// A predicate that is not allowed.
    Predicate(Node),
    Solution(Box<Solution>),
    /// No value is the wanted one, but this one looks like it.
    Lookalike(Node),
    /// A cycle of `sh:property` fails, and this is the severity of its most severe shape.
    Cycle(Const),
}

impl Finding {
    /// A result that no constraint is to blame for.
    pub fn of_recursion(shape: ShapeId, focus: Node, status: Status) -> Finding {
        let (shape, constraint) = (shape.0 as u32, u32::MAX);
        Finding {
            focus,
            value: None,
            found: Found::Nothing,
            status,
            target: 0,
            cause: None,
            shape,
            constraint,
        }
    }

    pub fn shape(&self) -> ShapeId {
        ShapeId(self.shape as usize)
    }

    pub fn constraint<'a>(&self, logic: &'a Logic) -> Option<&'a Constraint> {
        logic[self.shape()]
            .constraints
            .get(self.constraint as usize)
    }

    pub fn severity(&self, logic: &Logic) -> Const {
        let shape = &logic[self.shape()];
        match (&self.found, self.constraint(logic)) {
            (Found::Cycle(severity), _) => *severity,
            (_, Some(constraint)) => shape.severity_of(constraint),
            (_, None) => shape.severity,
        }
    }

    /// Results with one key come from one constraint.
    pub fn key(&self) -> (u32, u32) {
        (self.shape, self.constraint)
    }
}

/// Failing shapes at nodes, each with the failing property shapes that it links to.
type Links = IndexMap<(ShapeId, Node), Vec<(ShapeId, Node)>, FxBuildHasher>;

/// The highest fitting severity of a shape on a cycle of these links.
fn worst_on_cycle(logic: &Logic, links: &Links, fits: impl Fn(Const) -> bool) -> Option<Const> {
    let rows = links.values().map(|row| {
        row.iter()
            .filter_map(|next| Some((links.get_index_of(next)?, false)))
    });
    let graph = SignedGraph::new(rows);
    let on_cycle = links
        .keys()
        .enumerate()
        .filter(|&(place, _)| graph.is_on_cycle(place));
    let mild = [sh("Warning"), sh("Info")];
    let mildness = |severity: &Const| mild.iter().position(|iri| iri == logic.text(*severity).0);
    on_cycle
        .map(|(_, pair)| logic[pair.0].severity)
        .filter(|&severity| fits(severity))
        .min_by_key(mildness)
}

pub(crate) struct Finder<'a> {
    pub valuation: Valuation<'a>,
    /// Whether an unknown constraint counts as broken.
    pub or_unknown: bool,
}

impl Finder<'_> {
    pub fn is_broken(&mut self, formula: FormulaId, node: Node) -> bool {
        let value = self.valuation.value(formula, node);
        value == Truth::False || (self.or_unknown && value == Truth::Unknown)
    }

    /// The value nodes at which a test is broken, in the order of their text.
    pub fn broken_values(
        &mut self,
        path: Option<PathId>,
        test: FormulaId,
        node: Node,
    ) -> Vec<Node> {
        let wanted = (Truth::False, self.or_unknown);
        let mut values =
            self.valuation
                .ends_with(path.unwrap_or(IDENTITY), test, wanted, node, usize::MAX);
        values.sort_by_key(|&value| self.valuation.eval.nodes.text(value));
        values
    }

    /// Adds the results of a failing target: at least one whose severity fits the verdict on it.
    pub fn target(
        &mut self,
        target: (ShapeId, Node),
        status: Status,
        fits: impl Fn(Const) -> bool,
        out: &mut Vec<Finding>,
    ) {
        let logic = self.valuation.eval.logic();
        let (before, mut cyclic, mut nested) = (out.len(), Links::default(), Vec::new());
        let mut next = Some(target);
        while let Some((shape, node)) = next {
            let may_repeat = logic.facts.on_property_cycle[shape.0];
            if !may_repeat || !cyclic.contains_key(&(shape, node)) {
                let start = nested.len();
                self.shape(shape, node, status, out, &mut nested);
                if may_repeat {
                    cyclic.insert((shape, node), nested[start..].to_vec());
                }
                nested[start..].reverse();
            }
            next = nested.pop();
        }
        if !out[before..]
            .iter()
            .any(|finding| fits(finding.severity(logic)))
        {
            let found = worst_on_cycle(logic, &cyclic, fits).map_or(Found::Nothing, Found::Cycle);
            out.push(Finding {
                found,
                ..Finding::of_recursion(target.0, target.1, status)
            });
        }
    }

    /// Adds a shape's own results, and to `nested` its property shapes that fail.
    pub fn shape(
        &mut self,
        shape: ShapeId,
        node: Node,
        status: Status,
        out: &mut Vec<Finding>,
        nested: &mut Vec<(ShapeId, Node)>,
    ) {
        let logic = self.valuation.eval.logic();
        for (index, constraint) in logic[shape].constraints.iter().enumerate() {
            if !self.is_broken(constraint.formula, node) {
                continue;
            }
            let base = Finding {
                constraint: index as u32,
                ..Finding::of_recursion(shape, node, status)
            };
            let mut add = |value: Option<Node>, found: Found| {
                out.push(Finding {
                    value,
                    found,
                    ..base.clone()
                })
            };
            match constraint.reporting {
                Reporting::Nested(inner) if constraint.path.is_none() => nested.push((inner, node)),
                Reporting::Nested(inner) => {
                    nested.extend(
                        self.broken_values(constraint.path, logic.reference(inner), node)
                            .into_iter()
                            .map(|v| (inner, v)),
                    );
                }
                Reporting::Each(test) => {
                    let is_closed = logic.text(constraint.parameter).0.ends_with("#closed>");
                    for value in self.broken_values(constraint.path, test, node) {
                        match &logic[test] {
                            _ if is_closed => self
                                .unexpected(test, value)
                                .into_iter()
                                .for_each(|(p, o)| add(Some(o), Found::Predicate(p))),
                            Formula::Xone(members) => {
                                let holding = members.iter().filter(|&&member| {
                                    self.valuation.value(member, value) == Truth::True
                                });
                                add(Some(value), Found::Count(holding.count() as u32));
                            }
                            _ => add(Some(value), Found::Nothing),
                        }
                    }
                }
                Reporting::Whole => self.whole(constraint, node, &mut add),
            }
        }
    }

    /// The triples that break closedness, which an update may have rewritten into a conjunction.
    fn unexpected(&self, closed: FormulaId, node: Node) -> Vec<(Node, Node)> {
        let eval = self.valuation.eval;
        let mut triples: Vec<(Node, Node)> = match &eval.logic()[closed] {
            Formula::And(parts) => parts
                .iter()
                .flat_map(|&part| self.unexpected(part, node))
                .collect(),
            &Formula::AtMost(_, path, _) => {
                let predicate = eval
                    .logic()
                    .as_predicate(path)
                    .map(|predicate| eval.nodes.of(predicate));
                eval.ends(path, node)
                    .iter()
                    .filter_map(|&object| Some((predicate?, object)))
                    .collect()
            }
            _ => eval.outside(closed, node).collect(),
        };
        triples.sort_by_key(|&(predicate, object)| {
            (eval.nodes.text(predicate), eval.nodes.text(object))
        });
        triples
    }

    fn whole(
        &mut self,
        constraint: &Constraint,
        node: Node,
        add: &mut impl FnMut(Option<Node>, Found),
    ) {
        let eval = self.valuation.eval;
        let text = |node: Option<Node>| node.map(|node| eval.nodes.text(node));
        match eval.logic()[constraint.formula] {
            Formula::AtLeast(n, path, operand) | Formula::AtMost(n, path, operand) => {
                // Counting all the ends of a repeating path, at each node, would be quadratic.
                let limit = if eval.logic().of_path(path).starred {
                    n.saturating_add(1)
                } else {
                    usize::MAX
                };
                let count = self
                    .valuation
                    .ends_with(path, operand, (Truth::True, false), node, limit)
                    .len();
                let wanted = match &eval.logic()[operand] {
                    Formula::In(terms) if count == 0 && limit == usize::MAX => &terms[..],
                    _ => &[],
                };
                let is_alike =
                    |&end: &Node| lookalike(eval.logic(), wanted, eval.nodes.text(end)).is_some();
                let alike = (!wanted.is_empty())
                    .then(|| eval.ends(path, node).iter().copied().find(is_alike));
                add(
                    None,
                    alike
                        .flatten()
                        .map_or(Found::Count(count as u32), Found::Lookalike),
                );
            }
            Formula::Pair(test, left, right) => {
                let mut pairs = eval.offending_pairs(test, left, right, node);
                pairs.sort_by_key(|&(left, right)| (left.is_none(), text(left), text(right)));
                for pair in pairs {
                    match pair {
                        (None, right) => add(right, Found::OnlyRight),
                        (left, right) => add(left, right.map_or(Found::Nothing, Found::Other)),
                    }
                }
            }
            Formula::UniqueLang(path) => eval
                .shared_languages(path, node)
                .iter()
                .for_each(|same| add(None, Found::Other(same[0]))),
            Formula::Sparql(index) => {
                let mut solutions = eval.sparql_violations(index, node, usize::MAX);
                solutions.sort_by_cached_key(|solution| {
                    solution
                        .iter()
                        .map(|binding| spell(&binding.1))
                        .collect::<Vec<_>>()
                });
                for solution in solutions {
                    add(
                        constraint.path.is_none().then_some(node),
                        Found::Solution(Box::new(solution)),
                    );
                }
            }
            _ => add(None, Found::Nothing),
        }
    }
}
