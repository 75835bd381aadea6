//! Conditions on the ends of a path: that some end, or at least n ends, meet a condition.
//!
//! `paths` gives a path as a pattern for its moves and a condition for staying in place, because a
//! store gives no walk of no steps from a node outside the graph. So each quantifier here has two
//! cases, one for the start itself and one for the ends that the pattern finds.
//!
//! Counting uses an aggregate, so the size of the query does not depend on n. The subquery that
//! counts binds the start by itself and groups by it. It therefore means the same whether a store
//! substitutes the outer solution into it or joins with it.

use super::algebra::{
    all, any, at_least, exists, filter, is_false, is_nothing, literal, not, number, or_on_error,
    same,
};
use super::translator::{Bias, EndCondition, Focus, Translator};
use crate::base::error::Result;
use crate::base::limits::with_growing_stack;
use crate::schema::{FormulaId, Path, PathId};
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern};

impl Translator<'_> {
    /// The condition that some end of the path meets a condition.
    pub(super) fn some_end(
        &self,
        path: PathId,
        from: &Focus,
        condition: EndCondition<'_>,
    ) -> Result<Expression> {
        self.some_end_directed(path, false, from, condition)
    }

    /// The condition that the path leads from one node to another.
    pub(super) fn relates(&self, path: PathId, from: &Focus, to: &Focus) -> Result<Expression> {
        // Jena turns a filter that is a bare `sameTerm` into a join, which within an `EXISTS` loses
        // the outer variable. It leaves `COALESCE` alone.
        let is_it = |end: &Focus| Ok(or_on_error(same(end.term(), to.term()), false));
        self.some_end(path, from, &is_it)
    }

    /// [`Translator::some_end`] for the path or, if `inverted`, for its inverse.
    fn some_end_directed(
        &self,
        path: PathId,
        inverted: bool,
        from: &Focus,
        condition: EndCondition<'_>,
    ) -> Result<Expression> {
        self.count_part()?;
        match &self.logic[path] {
            Path::Inverse(inner) => {
                with_growing_stack(|| self.some_end_directed(*inner, !inverted, from, condition))
            }
            Path::Stored(_, inner) => {
                with_growing_stack(|| self.some_end_directed(*inner, inverted, from, condition))
            }
            Path::Sequence(steps) => {
                let mut steps = steps.clone();
                if inverted {
                    steps.reverse();
                }
                self.some_end_along(&steps, inverted, from, condition)
            }
            _ => {
                let end = self.fresh_end(path);
                let mut moves = self.moves_away(path, inverted, from, &end)?;
                if !is_nothing(&moves) {
                    moves = filter(moves, condition(&end)?);
                }
                let start_meets = self.start_meets(path, from, condition)?;
                Ok(any([start_meets, exists(moves)]))
            }
        }
    }

    /// The same for a sequence, whose steps are in the order in which they are taken. Each step
    /// gets an `EXISTS` of its own, so that the store starts each from a node that is bound.
    fn some_end_along(
        &self,
        steps: &[PathId],
        inverted: bool,
        from: &Focus,
        condition: EndCondition<'_>,
    ) -> Result<Expression> {
        let Some((&first, rest)) = steps.split_first() else {
            return condition(from);
        };
        let continues = |next: &Focus| self.some_end_along(rest, inverted, next, condition);
        self.nested(|| self.some_end_directed(first, inverted, from, &continues))
    }

    /// The condition that the start is an end which the pattern for the moves may leave out, and
    /// that it meets the condition.
    fn start_meets(
        &self,
        path: PathId,
        from: &Focus,
        condition: EndCondition<'_>,
    ) -> Result<Expression> {
        if self.is_native(path, from) {
            return Ok(literal(false));
        }
        let stays = self.stays(path, from)?;
        // Building a condition only to fold it away would still count against the query's size.
        if is_false(&stays) {
            return Ok(stays);
        }
        Ok(all([stays, condition(from)?]))
    }

    /// The condition `≥n path.operand`. Either the start is an end that counts and n − 1 others
    /// do, or n others do.
    pub(super) fn at_least_ends(
        &self,
        n: usize,
        path: PathId,
        operand: FormulaId,
        at: &Focus,
        bias: Bias,
    ) -> Result<Expression> {
        let condition = |end: &Focus| self.holds(operand, end, bias);
        match n {
            0 => return Ok(literal(true)),
            1 => return self.some_end(path, at, &condition),
            _ => {}
        }
        let mut options = Vec::new();
        let start_counts = self.start_meets(path, at, &condition)?;
        if !is_false(&start_counts) {
            let others = self.at_least_other_ends(n - 1, path, at, &condition)?;
            options.push(all([start_counts, others]));
        }
        options.push(self.at_least_other_ends(n, path, at, &condition)?);
        Ok(any(options))
    }

    /// The condition that at least n ends meet a condition, not counting a start that
    /// [`Translator::start_meets`] accounts for. n must be positive, since a node without such
    /// ends has no group.
    fn at_least_other_ends(
        &self,
        n: usize,
        path: PathId,
        at: &Focus,
        condition: EndCondition<'_>,
    ) -> Result<Expression> {
        let end = self.fresh_end(path);
        let count = self.fresh();
        let mut ends = self.moves_away(path, false, at, &end)?;
        // An extended path may both stay at a node and move back to it, which is still one end.
        let stays = self.start_meets(path, at, &|_| Ok(literal(true)))?;
        if !is_false(&stays) && self.logic.of_path(path).extended {
            let is_counted_already = all([same(end.term(), at.term()), stays]);
            ends = filter(ends, not(is_counted_already));
        }
        let ends = filter(ends, condition(&end)?);
        if is_nothing(&ends) {
            return Ok(literal(false));
        }
        let count_distinct = AggregateExpression::FunctionCall {
            name: AggregateFunction::Count,
            expr: end.term(),
            distinct: true,
        };
        let groups = GraphPattern::Group {
            inner: ends.into(),
            variables: vec![at.variable.clone()],
            aggregates: vec![(count.clone(), count_distinct)],
        };
        Ok(exists(filter(groups, at_least(count.into(), number(n)))))
    }
}
