//! Translates the neighborhood of a formula into a pattern.
//!
//! The neighborhood of φ at a node is the set of triples that show why φ holds there. The rules
//! are those of Delva, Jakubowski, Dimou and Van den Bussche, *Data Provenance for SHACL*: Table 2
//! defines them, Lemma 5.1 writes the triples on a path's walks in SPARQL, and Proposition 5.3
//! does so for a shape. Section 5.2.2 of Jakubowski's thesis covers the same translation. In place
//! of their negation normal form, a flag says whether the formula stands under a negation.
//!
//! Each pattern here binds its node and `?s ?p ?o` by itself. A node with a neighborhood has a
//! triple and so is in the graph, where the store's own property paths are exact. Extended paths
//! have no neighborhood, and the caller has refused them.

use super::algebra::{
    bind, distinct, filter, is_nothing, join, literal, not, nothing, triple, triple_variables,
    union, walk,
};
use super::order;
use super::translator::{Bias, EndCondition, Focus, Translator};
use crate::base::error::Result;
use crate::schema::{Const, Formula, FormulaId, PairTest, PathId};
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as PropertyPath};

/// Makes a subquery of a pattern for a node's triples. A store then evaluates it once, and not
/// again for each row that it is joined with.
pub(super) fn per_node(triples: GraphPattern, node: &Variable) -> GraphPattern {
    let [s, p, o] = triple_variables();
    distinct(triples, &[node.clone(), s, p, o])
}

impl Translator<'_> {
    /// The neighborhood of the formula or, if `negated`, of its negation. The pattern is right
    /// only at nodes where that holds, and the caller must keep the others out.
    pub(super) fn neighborhood(
        &self,
        formula: FormulaId,
        negated: bool,
        at: &Focus,
    ) -> Result<GraphPattern> {
        self.count_part()?;
        self.nested(|| self.neighborhood_by_form(formula, negated, at))
    }

    /// The neighborhood at any node, which is empty where the formula does not have this sign.
    fn guarded_neighborhood(
        &self,
        formula: FormulaId,
        negated: bool,
        at: &Focus,
    ) -> Result<GraphPattern> {
        let triples = self.neighborhood(formula, negated, at)?;
        if is_nothing(&triples) {
            return Ok(triples);
        }
        Ok(filter(triples, self.has_sign(formula, negated, at)?))
    }

    /// The condition that the formula holds or, if `negated`, that it fails.
    fn has_sign(&self, formula: FormulaId, negated: bool, at: &Focus) -> Result<Expression> {
        let holds = self.holds(formula, at, Bias::Exact)?;
        Ok(if negated { not(holds) } else { holds })
    }

    /// One step of [`Translator::neighborhood`], by the form of the formula.
    fn neighborhood_by_form(
        &self,
        id: FormulaId,
        negated: bool,
        at: &Focus,
    ) -> Result<GraphPattern> {
        let formula = &self.logic[id];
        match *formula {
            Formula::Shape(shape) => self.neighborhood(self.logic[shape].body, negated, at),
            Formula::Not(operand) => self.neighborhood(operand, !negated, at),
            Formula::And(ref parts) | Formula::Or(ref parts) => {
                // Where a conjunction holds or a disjunction fails, so does each of its parts.
                let all_have_sign = matches!(formula, Formula::And(_)) != negated;
                let mut options = Vec::new();
                for &part in parts {
                    options.push(if all_have_sign {
                        self.neighborhood(part, negated, at)?
                    } else {
                        self.guarded_neighborhood(part, negated, at)?
                    });
                }
                Ok(union(options))
            }
            // Whether `xone` holds or fails, its expansion has each member in the sign that the
            // member has at the node.
            Formula::Xone(ref members) => {
                let mut options = Vec::new();
                for &member in members {
                    options.push(self.guarded_neighborhood(member, false, at)?);
                    options.push(self.guarded_neighborhood(member, true, at)?);
                }
                Ok(union(options))
            }
            // ¬≥n E.ψ is ≤n−1 E.ψ, and ¬∀E.ψ is ≥1 E.¬ψ. Both rest on the ends at which ψ fails.
            Formula::AtLeast(_, path, operand) | Formula::All(path, operand) => {
                self.quantifier_neighborhood(path, operand, negated, at)
            }
            Formula::AtMost(_, path, operand) => {
                self.quantifier_neighborhood(path, operand, !negated, at)
            }
            Formula::Pair(PairTest::Equals, left, right) if !negated => {
                let left_walks = self.walks_to(left, at, &|_| Ok(literal(true)))?;
                let right_walks = self.walks_to(right, at, &|_| Ok(literal(true)))?;
                Ok(union([left_walks, right_walks]))
            }
            Formula::Pair(PairTest::SubsetOf, left, right) if negated => {
                self.walks_to(left, at, &|end| self.relates(right, at, end).map(not))
            }
            Formula::Pair(PairTest::SubsetOf, left, right) => {
                self.walks_to(right, at, &|end| self.relates(left, at, end))
            }
            Formula::Pair(test, left, right) if negated => {
                self.walks_to_offenders(test, left, right, at)
            }
            Formula::UniqueLang(path) if negated => {
                self.walks_to(path, at, &|end| self.repeats_language(path, at, end))
            }
            Formula::Closed(ref allowed) if negated => Ok(self.forbidden_triples(allowed, at)),
            // The rest read no triple, or hold because some triples are absent.
            _ => Ok(nothing()),
        }
    }

    /// The walks to the ends at which the operand has this sign, and its neighborhoods there.
    fn quantifier_neighborhood(
        &self,
        path: PathId,
        operand: FormulaId,
        negated: bool,
        at: &Focus,
    ) -> Result<GraphPattern> {
        let Some(property_path) = self.property_path(path)? else {
            // The path is the identity, whose only end is the node itself.
            return self.guarded_neighborhood(operand, negated, at);
        };
        let end = self.fresh_end(path);
        let at_end = self.guarded_neighborhood(operand, negated, &end)?;
        let at_end = per_node(at_end, &end.variable);
        let walks = self.walks_to(path, at, &|end| self.has_sign(operand, negated, end))?;
        let beyond = join(walk(&at.variable, &property_path, end.variable), at_end);
        Ok(union([walks, beyond]))
    }

    /// The walks, on both sides of a pair test, to the ends that make it fail.
    fn walks_to_offenders(
        &self,
        test: PairTest,
        left: PathId,
        right: PathId,
        at: &Focus,
    ) -> Result<GraphPattern> {
        let offends = |end: &Focus, other_side: PathId, is_left: bool| match test.bound() {
            None if test == PairTest::Equals => self.relates(other_side, at, end).map(not),
            None => self.relates(other_side, at, end),
            Some(bound) => self.some_end(other_side, at, &|partner| {
                let (a, b) = if is_left {
                    (end.term(), partner.term())
                } else {
                    (partner.term(), end.term())
                };
                Ok(not(order::in_order(&a, bound, &b, Bias::Exact)))
            }),
        };
        let left_walks = self.walks_to(left, at, &|end| offends(end, right, true))?;
        let right_walks = self.walks_to(right, at, &|end| offends(end, left, false))?;
        Ok(union([left_walks, right_walks]))
    }

    /// The node's triples whose predicate a closed shape does not allow.
    fn forbidden_triples(&self, allowed: &[Const], at: &Focus) -> GraphPattern {
        let [s, p, o] = triple_variables();
        let outgoing = triple(&at.variable, p.clone(), &o);
        let forbidden = filter(outgoing, self.is_outside(&p, allowed));
        bind(forbidden, &s, at.term())
    }

    /// The triples on the walks of a path to the ends that meet a condition.
    fn walks_to(
        &self,
        path: PathId,
        from: &Focus,
        condition: EndCondition<'_>,
    ) -> Result<GraphPattern> {
        let Some(property_path) = self.property_path(path)? else {
            return Ok(nothing());
        };
        let end = self.fresh_end(path);
        let triples = self.walk_triples(&property_path, &from.variable, &end.variable)?;
        Ok(filter(triples, condition(&end)?))
    }

    /// Binds `?s ?p ?o` to each triple on a walk of the path between `from` and `to`.
    fn walk_triples(
        &self,
        path: &PropertyPath,
        from: &Variable,
        to: &Variable,
    ) -> Result<GraphPattern> {
        self.count_part()?;
        // These are for nodes on the way, where a sequence or a repetition is cut.
        let near = self.fresh();
        let far = self.fresh();
        self.nested(|| match path {
            PropertyPath::NamedNode(predicate) => {
                let [s, p, o] = triple_variables();
                let edge = triple(from, predicate.clone(), to);
                let edge = bind(edge, &s, from.clone());
                let edge = bind(edge, &p, predicate.clone());
                Ok(bind(edge, &o, to.clone()))
            }
            PropertyPath::Reverse(inner) => self.walk_triples(inner, to, from),
            // A walk of no steps has no triples.
            PropertyPath::ZeroOrOne(inner) => self.walk_triples(inner, from, to),
            PropertyPath::Alternative(a, b) => {
                let on_a = self.walk_triples(a, from, to)?;
                let on_b = self.walk_triples(b, from, to)?;
                Ok(union([on_a, on_b]))
            }
            // A triple lies on one half, and the other half must complete the walk.
            PropertyPath::Sequence(a, b) => {
                let on_a = self.walk_triples(a, from, &near)?;
                let on_b = self.walk_triples(b, &far, to)?;
                Ok(union([
                    join(on_a, walk(&near, b, to.clone())),
                    join(walk(from, a, far.clone()), on_b),
                ]))
            }
            // A triple lies on one round, with any number of rounds before it and after it.
            PropertyPath::ZeroOrMore(inner) | PropertyPath::OneOrMore(inner) => {
                let rounds = PropertyPath::ZeroOrMore(inner.clone());
                let on_round = self.walk_triples(inner, &near, &far)?;
                let before = walk(from, &rounds, near.clone());
                let after = walk(&far, &rounds, to.clone());
                Ok(join(join(on_round, before), after))
            }
            PropertyPath::NegatedPropertySet(_) => {
                unreachable!("SHACL has no negated property sets")
            }
        })
    }
}
