//! The chosen reasons as a graph of steps, without the connectives that only pass a value on.

use super::candidates::{Candidates, Count};
use super::choice::Choice;
use crate::answers::Value;
use crate::base::error::Result;
use crate::engine::OddCycle;
use crate::ground::Valuation;
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, PairTest, PathId, TRUE};
use kleene_semantics::{SignedGraph, Truth};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

const VALUES_KEPT: usize = 3;

/// What the data has, for a step that other steps do not explain.
#[derive(Clone, Debug, Default)]
pub(crate) enum Found {
    #[default]
    Nothing,
    /// The first values, and whether there are more.
    Values(SmallVec<[Node; VALUES_KEPT]>, bool),
    /// The number of values.
    Count(u32),
    /// A predicate that is not allowed, and its object.
    Triple(Node, Node),
    /// A value that the first path has and the second lacks.
    OneSide(Node, PathId, PathId),
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub formula: FormulaId,
    pub node: Node,
    pub value: Value,
    pub on_cycle: bool,
    pub found: Found,
    pub because: SmallVec<[u32; 4]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Steps(pub Vec<Entry>);

impl Steps {
    /// Adds the explanations of some formulas at nodes in one model, and gives their first steps.
    pub(super) fn add(
        &mut self,
        mut valuation: Valuation<'_>,
        roots: &[(FormulaId, Node)],
        stage: impl Fn(FormulaId, Node) -> u64,
    ) -> Result<Vec<usize>> {
        let logic = valuation.eval.logic();
        let (all, roots) = Candidates::new(&mut valuation, roots)?;
        let choice = Choice::new(logic, &all, stage);
        let first = self.0.len();
        let (mut order, mut places) = (Vec::new(), vec![None; all.claims.len()]);
        let mut place = |claim: usize, order: &mut Vec<usize>| {
            *places[claim].get_or_insert_with(|| {
                order.push(claim);
                (first + order.len() - 1) as u32
            })
        };
        let roots = roots
            .into_iter()
            .map(|root| place(root, &mut order) as usize)
            .collect();
        let (mut stack, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(&index) = order.get(self.0.len() - first) {
            let claim = all.claims[index];
            let (mut because, is_shape) = (
                SmallVec::new(),
                matches!(logic[claim.formula()], Formula::Shape(_)),
            );
            stack.extend(
                choice
                    .reasons(index)
                    .into_iter()
                    .rev()
                    .map(|reason| (reason, is_shape)),
            );
            seen = if seen.len() > 64 {
                FxHashSet::default()
            } else {
                seen
            };
            seen.clear();
            while let Some((reason, in_body)) = stack.pop() {
                let formula = &logic[all.claims[reason].formula()];
                // A negation shows in the values on either side of it, unless they are unknown.
                let shows = matches!(formula, Formula::Not(_))
                    && all.claims[reason].value != Truth::Unknown;
                let below = (shows || matches!(formula, Formula::And(_) | Formula::Or(_)))
                    .then(|| choice.reasons(reason));
                // The conjuncts of a shape are its constraints, and stand directly below it.
                let in_body = in_body && matches!(formula, Formula::And(_));
                match below.filter(|below| below.len() == 1 || in_body) {
                    _ if !seen.insert(reason) || *formula == Formula::True => {}
                    Some(below) => {
                        stack.extend(below.into_iter().rev().map(|reason| (reason, in_body)))
                    }
                    None => because.push(place(reason, &mut order)),
                }
            }
            let (formula, node) = (claim.formula(), claim.node);
            let found = if because.is_empty() && !logic.is_name(formula) {
                found(&mut valuation, formula, node, claim.value)
            } else {
                Found::Nothing
            };
            self.0.push(Entry {
                formula,
                node,
                value: Value::of(claim.value),
                on_cycle: false,
                found,
                because,
            });
        }
        let links = |entry: &'_ Entry| {
            entry
                .because
                .clone()
                .into_iter()
                .map(|to| (to as usize - first, false))
        };
        let graph = SignedGraph::new(self.0[first..].iter().map(links));
        self.0[first..]
            .iter_mut()
            .enumerate()
            .for_each(|(index, entry)| entry.on_cycle = graph.is_on_cycle(index));
        Ok(roots)
    }

    /// Each atom of an odd cycle, with the next as its reason.
    pub(super) fn of_odd_cycle(logic: &crate::schema::Logic, cycle: &OddCycle) -> Steps {
        let entry = |(index, &(shape, node, _)): (usize, _)| Entry {
            formula: logic.reference(shape),
            node,
            value: Value::None,
            on_cycle: true,
            found: Found::Nothing,
            because: [((index + 1) % cycle.len()) as u32].into_iter().collect(),
        };
        Steps(cycle.iter().enumerate().map(entry).collect())
    }
}

fn found(valuation: &mut Valuation<'_>, id: FormulaId, node: Node, value: Truth) -> Found {
    let (eval, logic) = (valuation.eval, valuation.eval.logic());
    let values = |nodes: &[Node]| {
        Found::Values(
            nodes.iter().copied().take(VALUES_KEPT).collect(),
            nodes.len() > VALUES_KEPT,
        )
    };
    if let Some((class_of, ..)) = logic.as_hierarchy(id) {
        return values(&eval.ends(class_of, node));
    }
    match (&logic[id], Count::of(&logic[id])) {
        (
            _,
            Some(Count {
                path,
                operand,
                counted,
                negated,
                ..
            }),
        ) => {
            let is_starred = logic.of_path(path).starred;
            if operand == TRUE && !is_starred && eval.ends(path, node).len() > VALUES_KEPT {
                return Found::Count(eval.ends(path, node).len() as u32);
            }
            // The values that count if there are enough of them, and else all.
            let (operand, wanted) = if value.negated_if(negated) == Truth::True {
                (operand, counted)
            } else {
                (TRUE, Truth::True)
            };
            values(&valuation.ends_with(path, operand, (wanted, false), node, VALUES_KEPT + 1))
        }
        _ if value == Truth::True => Found::Nothing,
        (&Formula::Pair(test, left, right), _) => {
            let first = eval
                .offending_pairs(test, left, right, node)
                .into_iter()
                .next()
                .unwrap_or_default();
            match first {
                (Some(value), None) if test == PairTest::Equals => {
                    return Found::OneSide(value, left, right);
                }
                (None, Some(value)) => return Found::OneSide(value, right, left),
                _ => {}
            }
            values(&Vec::from_iter(
                first
                    .0
                    .into_iter()
                    .chain(first.1.filter(|_| first.0 != first.1)),
            ))
        }
        (&Formula::UniqueLang(path), _) => values(&eval.shared_languages(path, node)[0]),
        (Formula::Closed(_), _) => eval
            .outside(id, node)
            .next()
            .map_or(Found::Nothing, |(p, o)| Found::Triple(p, o)),
        _ => Found::Nothing,
    }
}
