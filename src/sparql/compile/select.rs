//! Translates a selector into a pattern that binds a variable to the nodes at which it holds.
//!
//! Filtering every node of the graph by the selector would be right, but slow. So the selector's
//! form is first searched for *candidates*: a pattern that a store can answer from its indexes,
//! and that gives at least the nodes wanted. The filter is added only if it may give more. For the
//! targets of SHACL Core it does not.

use super::algebra::{
    any, distinct, filter, ground_term, iri, triple, union, values, variable, walk,
};
use super::translator::{Bias, Focus, Translator};
use crate::base::error::Result;
use crate::schema::{Const, Formula, FormulaId, PathId, TRUE};
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::GraphPattern;
use std::slice;

/// A pattern for at least the named nodes at which a formula holds.
struct Candidates {
    pattern: GraphPattern,
    /// Whether the formula holds at all of them.
    is_exact: bool,
    /// Whether all of them are subjects or objects of the graph.
    are_in_graph: bool,
}

/// Binds `node` to each subject and object of the graph, once for each of its triples.
pub fn graph_nodes(node: &Variable) -> GraphPattern {
    let predicate = variable(&format!("{}_p", node.as_str()));
    let other = variable(&format!("{}_n", node.as_str()));
    union([
        triple(node, predicate.clone(), &other),
        triple(&other, predicate, node),
    ])
}

impl Translator<'_> {
    /// Binds `node` once to each named node at which the selector holds. The named nodes are those
    /// of the graph and the schema's constants. The focus is for further conditions on `node`.
    pub fn select(&self, selector: FormulaId, node: &Variable) -> Result<(GraphPattern, Focus)> {
        let candidates = match self.candidates(selector, node)? {
            Some(candidates) => candidates,
            None => self.named_nodes(node),
        };
        let focus = Focus {
            variable: node.clone(),
            is_in_graph: candidates.are_in_graph,
        };
        let mut pattern = distinct(candidates.pattern, slice::from_ref(node));
        if !candidates.is_exact {
            pattern = filter(pattern, self.holds(selector, &focus, Bias::Exact)?);
        }
        Ok((pattern, focus))
    }

    /// [`Translator::select`] for the selector of a target. After an update, the named nodes are
    /// those of the updated graph and the original schema, so a selector that might hold at others
    /// is confined to them.
    pub(super) fn targets(
        &self,
        selector: FormulaId,
        node: &Variable,
    ) -> Result<(GraphPattern, Focus)> {
        let (mut pattern, focus) = self.select(selector, node)?;
        if let Some((in_updated_graph, constants)) = &self.logic.domain
            && !self.logic.is_anchored(selector)
        {
            let is_constant = self.is_one_of(constants, &focus, Bias::Exact);
            let occurs = self.holds(*in_updated_graph, &focus, Bias::Exact)?;
            pattern = filter(pattern, any([is_constant, occurs]));
        }
        Ok((pattern, focus))
    }

    /// All the named nodes, which are candidates for any formula.
    fn named_nodes(&self, node: &Variable) -> Candidates {
        let constants = &self.logic.facts.constants;
        Candidates {
            pattern: union([graph_nodes(node), self.listed(constants, node)]),
            is_exact: false,
            are_in_graph: constants.is_empty(),
        }
    }

    /// Binds `node` to each of these constants.
    fn listed(&self, constants: &[Const], node: &Variable) -> GraphPattern {
        let texts = constants.iter().map(|&term| self.logic.text(term));
        values(node, texts.filter_map(ground_term))
    }

    /// The candidates for a formula, or `None` if its form rules out no node.
    fn candidates(&self, id: FormulaId, node: &Variable) -> Result<Option<Candidates>> {
        self.count_part()?;
        match &self.logic[id] {
            Formula::In(constants) => Ok(Some(Candidates {
                pattern: self.listed(constants, node),
                is_exact: true,
                are_in_graph: false,
            })),
            Formula::Shape(shape) => self.nested(|| self.candidates(self.logic[*shape].body, node)),
            Formula::And(parts) => self.candidates_of_first(parts, node),
            Formula::Or(parts) => self.candidates_of_each(parts, node),
            // `xone` implies the disjunction of its members, but not the other way round.
            Formula::Xone(members) => {
                let candidates = self.candidates_of_each(members, node)?;
                Ok(candidates.map(Candidates::inexact))
            }
            // A path that can stay in place may have an end at a node without triples.
            &Formula::AtLeast(n @ 1.., path, operand) if !self.logic.of_path(path).nullable => {
                let mut starts = self.starts(path, operand, node)?;
                starts.is_exact &= n == 1;
                Ok(Some(starts))
            }
            _ => Ok(None),
        }
    }

    /// The candidates for a conjunction: those of its first part that has any.
    fn candidates_of_first(
        &self,
        parts: &[FormulaId],
        node: &Variable,
    ) -> Result<Option<Candidates>> {
        for &part in parts {
            if let Some(candidates) = self.nested(|| self.candidates(part, node))? {
                return Ok(Some(candidates.inexact()));
            }
        }
        Ok(None)
    }

    /// The candidates for a disjunction: those of all its parts, if each has some.
    fn candidates_of_each(
        &self,
        parts: &[FormulaId],
        node: &Variable,
    ) -> Result<Option<Candidates>> {
        let mut each = Vec::new();
        for &part in parts {
            match self.nested(|| self.candidates(part, node))? {
                Some(candidates) => each.push(candidates),
                None => return Ok(None),
            }
        }
        Ok(Some(Candidates {
            is_exact: each.iter().all(|part| part.is_exact),
            are_in_graph: each.iter().all(|part| part.are_in_graph),
            pattern: union(each.into_iter().map(|part| part.pattern)),
        }))
    }

    /// The candidates for `≥1 path.operand`, where the path cannot stay: the starts of its moves.
    /// If the operand is a single IRI, as in `sh:targetClass`, the pattern ends at that IRI.
    fn starts(&self, path: PathId, operand: FormulaId, node: &Variable) -> Result<Candidates> {
        let is_core = !self.logic.of_path(path).extended;
        if is_core
            && let Some(property_path) = self.property_path(path)?
            && let Some(end) = self.as_single_iri(operand)
        {
            return Ok(Candidates {
                pattern: walk(node, &property_path, end),
                is_exact: true,
                are_in_graph: true,
            });
        }
        Ok(Candidates {
            pattern: self.moves(path, false, node, &self.fresh())?,
            is_exact: operand == TRUE,
            are_in_graph: is_core,
        })
    }

    /// The IRI c, if the formula is `{c}`.
    fn as_single_iri(&self, formula: FormulaId) -> Option<NamedNode> {
        let Formula::In(constants) = &self.logic[formula] else {
            return None;
        };
        match constants[..] {
            [only] if self.logic.text(only).is_iri() => Some(iri(self.logic.text(only))),
            _ => None,
        }
    }
}

impl Candidates {
    /// The same nodes, as candidates for a stronger formula.
    fn inexact(self) -> Candidates {
        Candidates {
            is_exact: false,
            ..self
        }
    }
}
