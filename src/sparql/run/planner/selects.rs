//! Projection, assignment and grouping.

use super::{Compiled, Compiler, SlotSet, hiding};
use crate::base::error::{Result, fail};
use crate::sparql::run::plan::{self, Aggregate, Group, Pattern, Select, Slot};
use crate::sparql::run::syntax::{written_expression, written_name};
use oxrdf::Variable;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression,
};

/// The clauses of a SELECT, which the algebra has as operators around one another.
#[derive(Default)]
struct Clauses<'a> {
    columns: &'a [Variable],
    order: &'a [OrderExpression],
    is_distinct: bool,
    offset: usize,
    limit: Option<usize>,
}

fn clauses(mut pattern: &GraphPattern) -> (Clauses<'_>, &GraphPattern) {
    let mut clauses = Clauses::default();
    if let GraphPattern::Slice {
        inner,
        start,
        length,
    } = pattern
    {
        (clauses.offset, clauses.limit, pattern) = (*start, *length, inner);
    }
    if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
        (clauses.is_distinct, pattern) = (true, inner);
    }
    if let GraphPattern::Project { inner, variables } = pattern {
        (clauses.columns, pattern) = (variables, inner);
    }
    if let GraphPattern::OrderBy { inner, expression } = pattern {
        (clauses.order, pattern) = (expression, inner);
    }
    (clauses, pattern)
}

impl Compiler<'_> {
    /// Also gives the columns that every solution binds.
    pub(super) fn select(&mut self, pattern: &GraphPattern) -> Result<(Select, SlotSet)> {
        let (clauses, pattern) = clauses(pattern);
        let mut columns: Vec<Slot> = Vec::new();
        for variable in clauses.columns {
            let slot = self.slots.variable(variable);
            columns.extend((!columns.contains(&slot)).then_some(slot));
        }
        let outer = self.slots.enter(&columns);
        let inner = self.pattern(pattern)?;
        let mut order = Vec::new();
        for key in clauses.order {
            let (OrderExpression::Asc(expression) | OrderExpression::Desc(expression)) = key;
            let descends = matches!(key, OrderExpression::Desc(_));
            order.push((self.expression(expression, &mut SlotSet::new())?, descends));
        }
        self.slots.leave(outer);
        let certain: SlotSet = columns
            .iter()
            .copied()
            .filter(|slot| inner.certain.contains(slot))
            .collect();
        let is_sliced = clauses.offset > 0 || clauses.limit.is_some();
        self.subqueries += 1;
        let select = Select {
            number: self.subqueries,
            pattern: inner.pattern,
            order,
            columns,
            inputs: if is_sliced {
                Vec::new()
            } else {
                certain.iter().copied().collect()
            },
            is_distinct: clauses.is_distinct,
            offset: clauses.offset,
            limit: clauses.limit.unwrap_or(usize::MAX),
        };
        Ok((select, certain))
    }

    pub(super) fn subquery(&mut self, pattern: &GraphPattern) -> Result<Compiled> {
        let (select, certain) = self.select(pattern)?;
        let columns: SlotSet = select.columns.iter().copied().collect();
        let has_focus = self
            .setting
            .variables
            .first()
            .is_some_and(|first| first == "this");
        if has_focus && !columns.contains(&0) {
            self.tolerate("a subquery must return the pre-bound variable $this")?;
        }
        Ok(Compiled {
            certain,
            ..Compiled::binding(Pattern::Select(Box::new(select)), columns)
        })
    }

    /// A run of BIND or of projected expressions.
    pub(super) fn assignments(&mut self, mut pattern: &GraphPattern) -> Result<Compiled> {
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
        // By the algebra HAVING comes first, so an alias in it would be unbound, and no group would ever pass.
        // Applying it last changes nothing else.
        let (pattern, having) = match pattern {
            GraphPattern::Filter { expr, inner }
                if matches!(**inner, GraphPattern::Group { .. }) =>
            {
                (&**inner, Some(expr))
            }
            _ => (pattern, None),
        };
        self.nested(assignments.len(), |this| {
            let mut compiled = this.pattern(pattern)?;
            for &(variable, expression) in assignments.iter().rev() {
                compiled = this.assign(compiled, variable, expression)?;
            }
            match having {
                Some(condition) => this.filter(compiled, condition),
                None => Ok(compiled),
            }
        })
    }

    fn assign(
        &mut self,
        inner: Compiled,
        variable: &Variable,
        expression: &Expression,
    ) -> Result<Compiled> {
        let (slot, name) = (self.slots.variable(variable), written_name(variable));
        let mut reads = SlotSet::new();
        let value = self.expression(expression, &mut reads)?;
        let is_ungrouped =
            |slot: &&Slot| inner.ungrouped.contains(slot) && !self.slots.is_pre_bound(**slot);
        if let Some(&ungrouped) = reads.iter().find(is_ungrouped) {
            fail!(
                IllFormed,
                "?{} is returned, but neither grouped by nor aggregated",
                self.slots.name(ungrouped)
            );
        } else if matches!(value, plan::Expression::Term(source) if source == slot) {
            // This is a variable that is projected as it is.
            return Ok(inner);
        } else if self.slots.is_pre_bound(slot) {
            fail!(
                IllFormed,
                "SHACL does not allow AS ?{name}, as that variable is pre-bound"
            );
        } else if inner.possible.contains(&slot) {
            fail!(
                IllFormed,
                "AS ?{name} gives a value to a variable that is already in use"
            );
        } else if inner.idle_keys.contains(&slot) {
            self.tolerate(format_args!(
                "GROUP BY names ?{name}, which has no value until after grouping"
            ))?;
        }
        reads.insert(slot);
        let mut extended = inner.under(&reads, |inner| Pattern::Extend(inner, slot, value));
        extended.possible.insert(slot);
        extended.ungrouped.remove(&slot);
        Ok(extended)
    }

    pub(super) fn group(
        &mut self,
        pattern: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Result<Compiled> {
        let inner = self.pattern(pattern)?;
        let keys: SlotSet = keys.iter().map(|key| self.slots.variable(key)).collect();
        let mut mentioned = &inner.mentioned | &keys;
        let mut compiled = Vec::new();
        for (variable, aggregate) in aggregates {
            let aggregate = match aggregate {
                AggregateExpression::CountSolutions { distinct } => {
                    Aggregate::Solutions(distinct.then(|| inner.possible.iter().copied().collect()))
                }
                AggregateExpression::FunctionCall {
                    name,
                    expr,
                    distinct,
                } => {
                    let argument = self.expression(expr, &mut mentioned)?;
                    Aggregate::Of {
                        function: name.clone(),
                        argument,
                        is_distinct: *distinct,
                    }
                }
            };
            compiled.push((self.slots.variable(variable), aggregate));
        }
        // HAVING and ORDER BY see a sample of any other variable (SPARQL 1.1, section 18.2.4.1).
        let ungrouped = &inner.possible - &keys;
        for &slot in &ungrouped {
            let (function, argument) = (AggregateFunction::Sample, plan::Expression::Term(slot));
            compiled.push((
                slot,
                Aggregate::Of {
                    function,
                    argument,
                    is_distinct: false,
                },
            ));
        }
        let idle_keys = &keys - &inner.possible;
        let (certain, possible) = (&keys & &inner.certain, &keys & &inner.possible);
        let group = Group {
            pattern: inner.pattern,
            keys: Vec::from_iter(keys),
            aggregates: compiled,
        };
        let pattern = hiding(&mentioned - &certain, Pattern::Group(Box::new(group)));
        Ok(Compiled {
            pattern,
            certain,
            possible,
            mentioned,
            ungrouped,
            idle_keys,
        })
    }
}
