//! Neighborhoods as patterns (Jakubowski, section 5.2.2).
//!
//! A pattern here binds its node and `?s ?p ?o` by itself. A node with a neighborhood is in the graph, so
//! the store's own paths are exact.

use super::algebra::*;
use super::{Bias, Focus, Translator, terms};
use crate::base::error::Result;
use crate::schema::{Formula, FormulaId, PairTest, PathId};
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Property};

/// As a subquery, which a store evaluates once and not for each row that it is joined with.
pub(super) fn per_node(triples: GraphPattern, node: &Variable) -> GraphPattern {
    let [s, p, o] = triple_variables();
    distinct(triples, &[node.clone(), s, p, o])
}

impl Translator<'_> {
    /// The neighborhood of the formula or its negation, at nodes where that is known to hold.
    pub(super) fn neighborhood(
        &self,
        formula: FormulaId,
        negated: bool,
        at: &Focus,
    ) -> Result<GraphPattern> {
        self.spend()?;
        self.nested(|| self.by_form(formula, negated, at))
    }

    /// The same, at any node.
    fn if_true(&self, formula: FormulaId, negated: bool, at: &Focus) -> Result<GraphPattern> {
        let triples = self.neighborhood(formula, negated, at)?;
        Ok(if is_nothing(&triples) {
            triples
        } else {
            filter(triples, self.signed(formula, negated, at)?)
        })
    }

    fn signed(&self, formula: FormulaId, negated: bool, at: &Focus) -> Result<Expression> {
        self.holds(formula, at, Bias::Exact)
            .map(|holds| if negated { not(holds) } else { holds })
    }

    fn by_form(&self, id: FormulaId, negated: bool, at: &Focus) -> Result<GraphPattern> {
        let logic = self.logic;
        let options: Result<Vec<GraphPattern>> = match logic[id] {
            Formula::Shape(shape) => return self.neighborhood(logic[shape].body, negated, at),
            Formula::Not(operand) => return self.neighborhood(operand, !negated, at),
            Formula::And(ref parts) | Formula::Or(ref parts) => {
                let all_hold = matches!(logic[id], Formula::And(_)) != negated;
                let of = if all_hold {
                    Self::neighborhood
                } else {
                    Self::if_true
                };
                parts
                    .iter()
                    .map(|&part| of(self, part, negated, at))
                    .collect()
            }
            // In either sign, the expansion has each member in the sign in which it holds.
            Formula::Xone(ref members) => members
                .iter()
                .flat_map(|&member| [false, true].map(|sign| self.if_true(member, sign, at)))
                .collect(),
            Formula::AtLeast(_, path, operand) | Formula::All(path, operand) => {
                self.follow(path, operand, negated, at)
            }
            Formula::AtMost(_, path, operand) => self.follow(path, operand, !negated, at),
            Formula::Pair(PairTest::Equals, left, right) if !negated => [left, right]
                .into_iter()
                .map(|side| self.walks_to(side, at, &|_| Ok(literal(true))))
                .collect(),
            Formula::Pair(test, left, right) if negated => {
                let side = |one, other, is_left: bool| {
                    self.walks_to(one, at, &|end| match test.bound() {
                        None if test == PairTest::Equals => {
                            self.relates(other, false, at, end).map(not)
                        }
                        None => self.relates(other, false, at, end),
                        Some(bound) => self.some(other, false, at, &|partner| {
                            let (a, b) = if is_left {
                                (end, partner)
                            } else {
                                (partner, end)
                            };
                            Ok(not(terms::in_order(
                                &a.term(),
                                bound,
                                &b.term(),
                                Bias::Exact,
                            )))
                        }),
                    })
                };
                [side(left, right, true), side(right, left, false)]
                    .into_iter()
                    .collect()
            }
            Formula::UniqueLang(path) if negated => {
                return self.walks_to(path, at, &|a| {
                    self.some(path, false, at, &|b| {
                        Ok(terms::share_language(&a.term(), &b.term()))
                    })
                });
            }
            Formula::Closed(ref allowed) if negated => {
                let [s, p, o] = triple_variables();
                let outside = filter(
                    triple(&at.variable, p.clone(), &o),
                    self.is_outside(&p, allowed),
                );
                return Ok(bind(outside, &s, at.term()));
            }
            _ => return Ok(nothing()),
        };
        options.map(union)
    }

    /// The walks to the ends at which the operand has this sign, and its neighborhoods there.
    fn follow(
        &self,
        path: PathId,
        operand: FormulaId,
        negated: bool,
        at: &Focus,
    ) -> Result<Vec<GraphPattern>> {
        let Some(property) = self.property(path)? else {
            return Ok(vec![self.if_true(operand, negated, at)?]);
        };
        let end = self.end_of(path);
        let beyond = per_node(self.if_true(operand, negated, &end)?, &end.variable);
        let walks = self.walks_to(path, at, &|end| self.signed(operand, negated, end))?;
        Ok(vec![
            walks,
            join(walk(&at.variable, &property, end.variable), beyond),
        ])
    }

    fn walks_to(
        &self,
        path: PathId,
        from: &Focus,
        check: super::Check<'_>,
    ) -> Result<GraphPattern> {
        let Some(property) = self.property(path)? else {
            return Ok(nothing());
        };
        let end = self.end_of(path);
        Ok(filter(
            self.walks(&property, &from.variable, &end.variable)?,
            check(&end)?,
        ))
    }

    /// The triples on the walks between two nodes.
    fn walks(&self, path: &Property, from: &Variable, to: &Variable) -> Result<GraphPattern> {
        self.spend()?;
        let (near, far) = (&self.fresh(), &self.fresh());
        self.nested(|| {
            Ok(match path {
                Property::NamedNode(predicate) => {
                    let [s, p, o] = triple_variables();
                    let edge = bind(triple(from, predicate.clone(), to), &s, from.clone());
                    bind(bind(edge, &p, predicate.clone()), &o, to.clone())
                }
                Property::Reverse(inner) => self.walks(inner, to, from)?,
                Property::ZeroOrOne(inner) => self.walks(inner, from, to)?,
                Property::Alternative(a, b) => {
                    union([self.walks(a, from, to)?, self.walks(b, from, to)?])
                }
                Property::Sequence(a, b) => union([
                    join(self.walks(a, from, near)?, walk(near, b, to.clone())),
                    join(walk(from, a, far.clone()), self.walks(b, far, to)?),
                ]),
                Property::ZeroOrMore(inner) | Property::OneOrMore(inner) => {
                    let any = Property::ZeroOrMore(inner.clone());
                    join(
                        join(
                            self.walks(inner, near, far)?,
                            walk(from, &any, near.clone()),
                        ),
                        walk(far, &any, to.clone()),
                    )
                }
                Property::NegatedPropertySet(_) => {
                    unreachable!("SHACL has no negated property sets")
                }
            })
        })
    }
}
