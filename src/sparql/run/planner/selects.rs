//! Plans SELECT with all that belongs to it: grouping, assignment and the solution modifiers
//! (SPARQL 1.1, sections 18.2.4 and 18.2.5).
//!
//! The parser has been kept from checking projections and assignments, because it knows nothing of
//! pre-bound variables. Each of them reaches this file as an assignment, even the plain `?x` of
//! `SELECT ?x`, and [`Planner::assign`] makes the checks.

use super::Planner;
use super::analysis::{Planned, hide};
use crate::base::error::{Result, fail};
use crate::sparql::run::plan::{
    Aggregate, Expression, Group, OrderKey, Pattern, Select, Slot, SlotSet, THIS,
};
use crate::sparql::run::syntax::written_expression;
use oxrdf::Variable;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression as Algebra, GraphPattern, OrderExpression,
};

/// The solution modifiers of a SELECT.
#[derive(Default)]
struct Modifiers<'a> {
    columns: &'a [Variable],
    order: &'a [OrderExpression],
    is_distinct: bool,
    offset: usize,
    limit: Option<usize>,
}

/// Takes the modifiers off a SELECT, and returns them with the pattern that they apply to. The
/// algebra has them as operators around one another, always in the same order.
fn split_modifiers(mut pattern: &GraphPattern) -> (Modifiers<'_>, &GraphPattern) {
    let mut modifiers = Modifiers::default();
    if let GraphPattern::Slice {
        inner,
        start,
        length,
    } = pattern
    {
        modifiers.offset = *start;
        modifiers.limit = *length;
        pattern = inner;
    }
    // REDUCED may drop any number of duplicates, so it may drop them all (section 15.3).
    if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
        modifiers.is_distinct = true;
        pattern = inner;
    }
    if let GraphPattern::Project { inner, variables } = pattern {
        modifiers.columns = variables;
        pattern = inner;
    }
    if let GraphPattern::OrderBy { inner, expression } = pattern {
        modifiers.order = expression;
        pattern = inner;
    }
    (modifiers, pattern)
}

/// If the pattern is a grouping with a HAVING clause, returns the two apart. Otherwise it returns
/// the pattern as it is.
fn split_having(pattern: &GraphPattern) -> (&GraphPattern, Option<&Algebra>) {
    match pattern {
        GraphPattern::Filter { expr, inner } if matches!(**inner, GraphPattern::Group { .. }) => {
            (inner, Some(expr))
        }
        _ => (pattern, None),
    }
}

impl Planner<'_> {
    /// Plans a query or a subquery, which returns `columns` besides those that it names. Also
    /// returns the columns that every solution binds.
    pub(super) fn select(
        &mut self,
        pattern: &GraphPattern,
        mut columns: Vec<Slot>,
    ) -> Result<(Select, SlotSet)> {
        let (modifiers, pattern) = split_modifiers(pattern);
        // The columns get their slots first, since they belong to the enclosing query too.
        for variable in modifiers.columns {
            let slot = self.slots.variable(variable);
            if !columns.contains(&slot) {
                columns.push(slot);
            }
        }

        let outer = self.slots.enter_select(&columns);
        let inner = self.pattern(pattern)?;
        let order = modifiers
            .order
            .iter()
            .map(|key| self.order_key(key))
            .collect::<Result<_>>()?;
        self.slots.leave_select(outer);

        let certain: SlotSet = columns
            .iter()
            .copied()
            .filter(|slot| inner.certain.contains(slot))
            .collect();
        // OFFSET and LIMIT count all the solutions, so none may be left out beforehand.
        let is_sliced = modifiers.offset > 0 || modifiers.limit.is_some();
        let inputs = if is_sliced {
            Vec::new()
        } else {
            certain.iter().copied().collect()
        };
        self.select_count += 1;
        let select = Select {
            number: self.select_count,
            pattern: inner.pattern,
            order,
            columns,
            inputs,
            is_distinct: modifiers.is_distinct,
            offset: modifiers.offset,
            limit: modifiers.limit.unwrap_or(usize::MAX),
        };
        Ok((select, certain))
    }

    /// Plans a key of ORDER BY. What it reads needs no hiding here, because the executor passes a
    /// subquery only the values that it may see.
    fn order_key(&mut self, key: &OrderExpression) -> Result<OrderKey> {
        let (OrderExpression::Asc(expression) | OrderExpression::Desc(expression)) = key;
        Ok(OrderKey {
            expression: self.expression(expression, &mut SlotSet::new())?,
            is_descending: matches!(key, OrderExpression::Desc(_)),
        })
    }

    /// Plans a SELECT within a pattern. SHACL wants it to return the pre-bound variables (appendix
    /// A), which is enforced only for `$this`.
    pub(super) fn subquery(&mut self, pattern: &GraphPattern) -> Result<Planned> {
        let (select, certain) = self.select(pattern, Vec::new())?;
        let columns: SlotSet = select.columns.iter().copied().collect();
        let pre_bound = self.setting.variables;
        let has_this = pre_bound.get(THIS).is_some_and(|name| name == "this");
        if has_this && !columns.contains(&THIS) {
            self.refuse_before_shacl_12("a subquery must return the pre-bound variable $this")?;
        }
        let mut planned = Planned::binding(Pattern::Select(Box::new(select)), columns);
        planned.certain = certain;
        Ok(planned)
    }

    /// Plans a run of BIND clauses, or the expressions of a SELECT clause, with the pattern that
    /// they extend.
    pub(super) fn assignments(&mut self, mut pattern: &GraphPattern) -> Result<Planned> {
        // The outermost operator is the last assignment, so these are collected in reverse.
        let mut assignments = Vec::new();
        while let GraphPattern::Extend {
            inner,
            variable,
            expression,
        } = pattern
        {
            assignments.push((variable, written_expression(expression)));
            pattern = inner;
        }
        // In the algebra HAVING comes before the expressions of SELECT (section 18.2.4.2). An alias
        // in it would then be unbound, and no group would ever pass. It is applied last instead,
        // so that it sees the aliases.
        let (pattern, having) = split_having(pattern);
        self.nested(assignments.len(), |planner| {
            let mut planned = planner.pattern(pattern)?;
            for &(variable, expression) in assignments.iter().rev() {
                planned = planner.assign(planned, variable, expression)?;
            }
            match having {
                Some(condition) => planner.filter(planned, condition),
                None => Ok(planned),
            }
        })
    }

    /// Extends a pattern by `expression AS variable`, if that is allowed.
    fn assign(
        &mut self,
        inner: Planned,
        variable: &Variable,
        expression: &Algebra,
    ) -> Result<Planned> {
        let slot = self.slots.variable(variable);
        let mut reads = SlotSet::new();
        let calls_before = self.volatile_calls;
        let value = self.expression(expression, &mut reads)?;
        self.check_grouped(&inner, &reads)?;
        if self.volatile_calls > calls_before || !reads.is_disjoint(&self.volatile) {
            self.volatile.insert(slot);
        }
        // `?x AS ?x` is how a variable arrives that is projected as it is.
        if matches!(value, Expression::Term(source) if source == slot) {
            return Ok(inner);
        }
        self.check_assignable(&inner, slot)?;

        // The assignment overwrites its slot. Hiding the slot makes sure that a value from outside
        // is compared with the new one, and not lost.
        reads.insert(slot);
        let mut extended = inner.wrap(&reads, |inner| Pattern::Extend { inner, slot, value });
        // The variable is not certain, because an error in the expression leaves it unbound.
        extended.possible.insert(slot);
        extended.ungrouped.remove(&slot);
        Ok(extended)
    }

    /// Fails if a projected expression reads a variable that may differ within a group (SPARQL 1.1,
    /// section 11.4). A pre-bound variable has one value throughout, and so needs no grouping.
    fn check_grouped(&self, inner: &Planned, reads: &SlotSet) -> Result<()> {
        for &slot in reads {
            if inner.ungrouped.contains(&slot) && !self.slots.is_pre_bound(slot) {
                fail!(
                    IllFormed,
                    "?{} is returned, but neither grouped by nor aggregated",
                    self.slots.name(slot)
                );
            }
        }
        Ok(())
    }

    /// Fails unless AS may give a value to this variable. It must be neither pre-bound (SHACL,
    /// appendix A) nor in scope already (SPARQL 1.1, section 18.2.1).
    fn check_assignable(&self, inner: &Planned, slot: Slot) -> Result<()> {
        let name = self.slots.name(slot);
        if self.slots.is_pre_bound(slot) {
            fail!(
                IllFormed,
                "SHACL does not allow AS ?{name}, as that variable is pre-bound"
            );
        }
        if inner.possible.contains(&slot) {
            fail!(
                IllFormed,
                "AS ?{name} gives a value to a variable that is already in use"
            );
        }
        // This is `SELECT (… AS ?x) … GROUP BY ?x`, where the key does not split the solutions as
        // its author will expect.
        if inner.unbound_keys.contains(&slot) {
            self.refuse_unless_lenient(format_args!(
                "GROUP BY names ?{name}, which has no value until after grouping"
            ))?;
        }
        Ok(())
    }

    /// Plans a grouping. The parser has moved each aggregate here from the expression that it stood
    /// in, and left a variable of its own making in that place.
    pub(super) fn group(
        &mut self,
        pattern: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Result<Planned> {
        let inner = self.pattern(pattern)?;
        let keys: SlotSet = keys.iter().map(|key| self.slots.variable(key)).collect();
        let mut mentioned = &inner.mentioned | &keys;
        let mut planned_aggregates = Vec::new();
        for (variable, aggregate) in aggregates {
            let aggregate = self.aggregate(aggregate, &inner, &mut mentioned)?;
            planned_aggregates.push((self.slots.variable(variable), aggregate));
        }
        // HAVING and ORDER BY see a sample of any other variable (SPARQL 1.1, section 18.2.4.1).
        let ungrouped = &inner.possible - &keys;
        for &slot in &ungrouped {
            let sample = Aggregate::Of {
                function: AggregateFunction::Sample,
                argument: Expression::Term(slot),
                is_distinct: false,
            };
            planned_aggregates.push((slot, sample));
        }

        let certain = &keys & &inner.certain;
        let possible = &keys & &inner.possible;
        let unbound_keys = &keys - &inner.possible;
        let group = Group {
            pattern: inner.pattern,
            keys: Vec::from_iter(keys),
            aggregates: planned_aggregates,
        };
        // An outside value of a key that is always bound only leaves out whole groups. Any other
        // could change what is in a group, and so its aggregates.
        let pattern = hide(&mentioned - &certain, Pattern::Group(Box::new(group)));
        Ok(Planned {
            pattern,
            certain,
            possible,
            mentioned,
            ungrouped,
            unbound_keys,
        })
    }

    /// Plans an aggregate over the solutions of `grouped`, and adds what it reads to `reads`.
    fn aggregate(
        &mut self,
        aggregate: &AggregateExpression,
        grouped: &Planned,
        reads: &mut SlotSet,
    ) -> Result<Aggregate> {
        Ok(match aggregate {
            AggregateExpression::CountSolutions { distinct: false } => Aggregate::CountSolutions,
            AggregateExpression::CountSolutions { distinct: true } => {
                Aggregate::CountDistinctSolutions(grouped.possible.iter().copied().collect())
            }
            AggregateExpression::FunctionCall {
                name,
                expr,
                distinct,
            } => Aggregate::Of {
                function: name.clone(),
                argument: self.expression(expr, reads)?,
                is_distinct: *distinct,
            },
        })
    }
}
