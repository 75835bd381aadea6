//! The nodes at which a selector holds, as a pattern that a store can answer from its indexes.

use super::algebra::*;
use super::{Bias, Focus, Translator};
use crate::base::error::Result;
use crate::schema::{Const, Formula, FormulaId, TRUE};
use oxrdf::Variable;
use spargebra::algebra::GraphPattern;
use std::slice::from_ref;

/// A pattern for at least the nodes at which a formula holds.
struct Candidates {
    pattern: GraphPattern,
    is_exact: bool,
    are_in_graph: bool,
}

/// The subjects and objects of the graph.
pub fn graph_nodes(node: &Variable) -> GraphPattern {
    let name = |suffix: &str| variable(&format!("{}_{suffix}", node.as_str()));
    let (predicate, other) = (name("p"), name("n"));
    union([
        triple(node, predicate.clone(), &other),
        triple(&other, predicate, node),
    ])
}

impl Translator<'_> {
    /// Each named node at which the selector holds, once.
    pub fn select(&self, selector: FormulaId, node: &Variable) -> Result<(GraphPattern, Focus)> {
        let found = self.candidates(selector, node)?.unwrap_or_else(|| {
            let constants = &self.logic.facts.constants;
            let pattern = union([graph_nodes(node), self.listed(constants, node)]);
            Candidates {
                pattern,
                is_exact: false,
                are_in_graph: constants.is_empty(),
            }
        });
        let focus = Focus {
            variable: node.clone(),
            is_in_graph: found.are_in_graph,
        };
        let test = if found.is_exact {
            literal(true)
        } else {
            self.holds(selector, &focus, Bias::Exact)?
        };
        Ok((filter(distinct(found.pattern, from_ref(node)), test), focus))
    }

    /// The same, as a target: after an update, only the nodes of the updated graph are named.
    pub(super) fn targets(
        &self,
        selector: FormulaId,
        node: &Variable,
    ) -> Result<(GraphPattern, Focus)> {
        let (pattern, focus) = self.select(selector, node)?;
        let Some((updated, constants)) = self
            .logic
            .domain
            .as_ref()
            .filter(|_| !self.logic.is_anchored(selector))
        else {
            return Ok((pattern, focus));
        };
        let is_named = [
            self.is_one_of(constants, &focus, Bias::Exact),
            self.holds(*updated, &focus, Bias::Exact)?,
        ];
        Ok((filter(pattern, any(is_named)), focus))
    }

    fn listed(&self, terms: &[Const], node: &Variable) -> GraphPattern {
        values(
            node,
            terms
                .iter()
                .filter_map(|&term| ground(self.logic.text(term))),
        )
    }

    /// `None` if that may be any node.
    fn candidates(&self, id: FormulaId, node: &Variable) -> Result<Option<Candidates>> {
        self.spend()?;
        let logic = self.logic;
        let of = |part: &FormulaId| self.nested(|| self.candidates(*part, node));
        Ok(match &logic[id] {
            Formula::In(terms) => Some(Candidates {
                pattern: self.listed(terms, node),
                is_exact: true,
                are_in_graph: false,
            }),
            Formula::Shape(shape) => of(&logic[*shape].body)?,
            Formula::And(parts) => {
                let first = parts
                    .iter()
                    .find_map(|part| of(part).transpose())
                    .transpose()?;
                first.map(|found| Candidates {
                    is_exact: false,
                    ..found
                })
            }
            junction @ (Formula::Or(parts) | Formula::Xone(parts)) => parts
                .iter()
                .map(of)
                .collect::<Result<Option<Vec<_>>>>()?
                .map(|each| Candidates {
                    is_exact: matches!(junction, Formula::Or(_))
                        && each.iter().all(|found| found.is_exact),
                    are_in_graph: each.iter().all(|found| found.are_in_graph),
                    pattern: union(each.into_iter().map(|found| found.pattern)),
                }),
            &Formula::AtLeast(n @ 1.., path, operand) if !logic.of_path(path).nullable => {
                let is_core = !logic.of_path(path).extended;
                let property = if is_core { self.property(path)? } else { None };
                let (pattern, is_exact) = match (&logic[operand], property) {
                    (Formula::In(ends), Some(path))
                        if ends.len() == 1 && logic.text(ends[0]).is_iri() =>
                    {
                        (walk(node, &path, iri(logic.text(ends[0]))), true)
                    }
                    _ => (
                        self.moves(path, false, node, &self.fresh())?,
                        operand == TRUE,
                    ),
                };
                Some(Candidates {
                    pattern,
                    is_exact: is_exact && n == 1,
                    are_in_graph: is_core,
                })
            }
            _ => None,
        })
    }
}
