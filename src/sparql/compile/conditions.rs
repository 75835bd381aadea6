//! A formula that reaches no cycle, as a condition on a variable.
//!
//! A subquery that counts binds its own variables, so it means the same whether a store substitutes into
//! it or joins with it.

use super::algebra::*;
use super::{Bias, Check, Focus, Translator, terms};
use crate::base::error::{Result, fail};
use crate::base::limits::with_growing_stack;
use crate::schema::{Const, Formula, FormulaId, PairTest, Path, PathId};
use oxrdf::Variable;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern};

impl Translator<'_> {
    pub fn holds(&self, formula: FormulaId, at: &Focus, bias: Bias) -> Result<Expression> {
        self.spend()?;
        self.nested(|| self.condition(formula, at, bias))
    }

    pub fn fails(&self, formula: FormulaId, at: &Focus, bias: Bias) -> Result<Expression> {
        self.holds(formula, at, bias.opposite()).map(not)
    }

    fn condition(&self, id: FormulaId, at: &Focus, bias: Bias) -> Result<Expression> {
        let logic = self.logic;
        let each = |parts: &[FormulaId], bias: Bias| {
            parts
                .iter()
                .map(|&part| self.holds(part, at, bias))
                .collect::<Result<Vec<_>>>()
        };
        if let Some(class) = self.in_hierarchy(id, at)? {
            return Ok(class);
        }
        Ok(match &logic[id] {
            Formula::True => literal(true),
            Formula::Shape(shape) => self.holds(logic[*shape].body, at, bias)?,
            Formula::In(terms) => self.is_one_of(terms, at, bias),
            Formula::Test(test) => terms::passes(test, &at.term(), bias),
            Formula::Not(operand) => self.fails(*operand, at, bias)?,
            Formula::And(parts) => all(each(parts, bias)?),
            Formula::Or(parts) => any(each(parts, bias)?),
            Formula::Xone(members) if bias == Bias::Exact || self.is_certain(id) => {
                equal(sum(each(members, Bias::Exact)?), number(1))
            }
            Formula::Xone(members) => all([
                any(each(members, bias)?),
                not(at_least(sum(each(members, bias.opposite())?), number(2))),
            ]),
            &Formula::AtLeast(n, path, operand) => self.counted(n, path, operand, at, bias)?,
            &Formula::AtMost(n, path, operand) => {
                not(self.counted(n + 1, path, operand, at, bias.opposite())?)
            }
            &Formula::All(path, operand) => not(self.some(path, false, at, &|end| {
                self.fails(operand, end, bias.opposite())
            })?),
            &Formula::Pair(test, left, right) => not(self.offends(test, left, right, at, bias)?),
            &Formula::UniqueLang(path) => not(self.some(path, false, at, &|a| {
                self.some(path, false, at, &|b| {
                    Ok(terms::share_language(&a.term(), &b.term()))
                })
            })?),
            Formula::Closed(allowed) => {
                not(exists(self.others(&at.variable, allowed, &self.fresh())))
            }
            Formula::Occurs(except) => self.occurs(except, at),
            Formula::Sparql(_) => fail!(
                Unsupported,
                "SPARQL constraints and targets are not converted"
            ),
        })
    }

    /// `sh:class`. Most nodes have the class itself, which saves the walk upwards.
    fn in_hierarchy(&self, id: FormulaId, at: &Focus) -> Result<Option<Expression>> {
        let logic = self.logic;
        let is_plain =
            |&(_, above, class): &_| !logic.of_path(above).extended && logic.text(class).is_iri();
        let Some((first, above, class)) = logic.as_hierarchy(id).filter(is_plain) else {
            return Ok(None);
        };
        let (Some(above), class) = (self.property(above)?, iri(logic.text(class))) else {
            return Ok(None);
        };
        let is_below = |own: &Focus| {
            let walks = exists(walk(&own.variable, &above, class.clone()));
            Ok(choice(
                same(own.term(), class.clone()),
                literal(true),
                walks,
            ))
        };
        self.some(first, false, at, &is_below).map(Some)
    }

    pub fn is_one_of(&self, terms: &[Const], at: &Focus, bias: Bias) -> Expression {
        terms::is_one_of(
            &at.term(),
            &Vec::from_iter(terms.iter().map(|&term| self.logic.text(term))),
            bias,
        )
    }

    pub(super) fn is_outside(&self, predicate: &Variable, allowed: &[Const]) -> Expression {
        not(among(
            predicate.clone().into(),
            allowed.iter().map(|&p| iri(self.logic.text(p))),
        ))
    }

    /// The triples whose predicate is none of these.
    fn others(&self, subject: &Variable, allowed: &[Const], object: &Variable) -> GraphPattern {
        let predicate = self.fresh();
        filter(
            triple(subject, predicate.clone(), object),
            self.is_outside(&predicate, allowed),
        )
    }

    pub(super) fn occurs(&self, except: &[Const], at: &Focus) -> Expression {
        if at.is_in_graph && except.is_empty() {
            return literal(true);
        }
        let (node, other) = (&at.variable, &self.fresh());
        any([
            exists(self.others(node, except, other)),
            exists(self.others(other, except, node)),
        ])
    }

    /// Whether some end of the path passes the check.
    pub(super) fn some(
        &self,
        path: PathId,
        inverted: bool,
        from: &Focus,
        check: Check<'_>,
    ) -> Result<Expression> {
        self.spend()?;
        match &self.logic[path] {
            Path::Inverse(inner) => {
                with_growing_stack(|| self.some(*inner, !inverted, from, check))
            }
            Path::Stored(_, inner) => {
                with_growing_stack(|| self.some(*inner, inverted, from, check))
            }
            Path::Sequence(steps) => self.some_along(
                &super::paths::ordered(steps, inverted),
                inverted,
                from,
                check,
            ),
            _ => {
                let end = self.end_of(path);
                let moves = self.moves_away(path, inverted, from, &end)?;
                let away = if is_nothing(&moves) {
                    moves
                } else {
                    filter(moves, check(&end)?)
                };
                Ok(any([self.at_start(path, from, check)?, exists(away)]))
            }
        }
    }

    /// One `EXISTS` a step, so that each starts from a bound node.
    fn some_along(
        &self,
        steps: &[PathId],
        inverted: bool,
        from: &Focus,
        check: Check<'_>,
    ) -> Result<Expression> {
        let Some((&first, rest)) = steps.split_first() else {
            return check(from);
        };
        self.nested(|| {
            self.some(first, inverted, from, &|next| {
                self.some_along(rest, inverted, next, check)
            })
        })
    }

    /// Whether a walk of no steps is one that the store leaves out, and passes the check.
    fn at_start(&self, path: PathId, from: &Focus, check: Check<'_>) -> Result<Expression> {
        let stays = if self.is_native(path, from) {
            literal(false)
        } else {
            self.stays(path, from)?
        };
        Ok(if constant(&stays) == Some(false) {
            stays
        } else {
            all([stays, check(from)?])
        })
    }

    pub(super) fn relates(
        &self,
        path: PathId,
        inverted: bool,
        from: &Focus,
        to: &Focus,
    ) -> Result<Expression> {
        self.some(path, inverted, from, &|end| Ok(same(end.term(), to.term())))
    }

    fn counted(
        &self,
        n: usize,
        path: PathId,
        operand: FormulaId,
        at: &Focus,
        bias: Bias,
    ) -> Result<Expression> {
        let check = |end: &Focus| self.holds(operand, end, bias);
        if n < 2 {
            return if n == 0 {
                Ok(literal(true))
            } else {
                self.some(path, false, at, &check)
            };
        }
        let has_ends = |n: usize| -> Result<Expression> {
            let (end, count) = (self.end_of(path), self.fresh());
            let mut ends = self.moves_away(path, false, at, &end)?;
            let start = self.at_start(path, at, &|_| Ok(literal(true)))?;
            if constant(&start) != Some(false) && self.logic.of_path(path).extended {
                ends = filter(ends, not(all([same(end.term(), at.term()), start])));
            }
            let ends = filter(ends, check(&end)?);
            if is_nothing(&ends) {
                return Ok(literal(false));
            }
            let name = AggregateFunction::Count;
            let aggregate = AggregateExpression::FunctionCall {
                name,
                expr: end.term(),
                distinct: true,
            };
            let (variables, aggregates) =
                (vec![at.variable.clone()], vec![(count.clone(), aggregate)]);
            let groups = GraphPattern::Group {
                inner: ends.into(),
                variables,
                aggregates,
            };
            Ok(exists(filter(groups, at_least(count.into(), number(n)))))
        };
        let start = self.at_start(path, at, &check)?;
        let with_start = if constant(&start) == Some(false) {
            start
        } else {
            all([start, has_ends(n - 1)?])
        };
        Ok(any([with_start, has_ends(n)?]))
    }

    /// Whether a pair test fails. The bias is that of the test.
    fn offends(
        &self,
        test: PairTest,
        left: PathId,
        right: PathId,
        at: &Focus,
        bias: Bias,
    ) -> Result<Expression> {
        let only = |one, other| {
            self.some(one, false, at, &|end| {
                self.relates(other, false, at, end).map(not)
            })
        };
        match test.bound() {
            None if test == PairTest::Equals => Ok(any([only(left, right)?, only(right, left)?])),
            None => self.some(left, false, at, &|end| self.relates(right, false, at, end)),
            Some(bound) => self.some(left, false, at, &|a| {
                self.some(right, false, at, &|b| {
                    Ok(not(terms::in_order(&a.term(), bound, &b.term(), bias)))
                })
            }),
        }
    }
}

/// The number of the conditions that hold.
fn sum(conditions: Vec<Expression>) -> Expression {
    let one_if = |condition: Expression| choice(condition, number(1), number(0));
    balanced(
        conditions.into_iter().map(one_if).collect(),
        Expression::Add,
    )
    .unwrap_or(number(0))
}
