//! A question to a store, and the patterns by which it is asked.
//!
//! The answer to a question is a set of distinct rows. Stores cut long answers without a word, so
//! the first query for a question also asks for the number of its rows. That number comes as one
//! more row of the same query, and so is counted on the same data even if the store is changing.

use crate::sparql::compile::algebra::{
    any, bind, call, count_by, distinct, filter, if_else, join, not, number, union, values,
    variable,
};
use oxrdf::{Literal, Variable};
use spargebra::algebra::{Expression, Function, GraphPattern, OrderExpression};

/// Asks for the distinct values that a pattern gives to some variables.
#[derive(Clone)]
pub(super) struct Question {
    pub pattern: GraphPattern,
    /// At most four variables, which every solution binds.
    pub columns: Vec<Variable>,
    /// Whether finding the rows costs the store more than grouping them does.
    is_costly: bool,
}

/// A pattern for the rows of a question, and for one that binds [`total_variable`] to their number.
pub(super) struct CountedRows {
    pub pattern: GraphPattern,
    /// The variables that stand for the question's columns.
    pub columns: Vec<Variable>,
}

/// The variable that holds a count. It is unbound in every other row.
pub(super) fn total_variable() -> Variable {
    variable("total")
}

impl Question {
    /// A question that the store can as well evaluate twice, such as a single triple pattern.
    pub fn cheap(pattern: GraphPattern, columns: &[Variable]) -> Question {
        Question {
            pattern,
            columns: columns.into(),
            is_costly: false,
        }
    }

    /// A question that the store should evaluate only once.
    pub fn costly(pattern: GraphPattern, columns: &[Variable]) -> Question {
        Question {
            is_costly: true,
            ..Question::cheap(pattern, columns)
        }
    }

    /// The question for those of the rows that have a blank node.
    pub fn with_blank_nodes(&self) -> Question {
        self.filtered(self.has_blank_node())
    }

    /// The question for those of the rows that have none.
    pub fn without_blank_nodes(&self) -> Question {
        self.filtered(not(self.has_blank_node()))
    }

    fn filtered(&self, condition: Expression) -> Question {
        Question::cheap(filter(self.pattern.clone(), condition), &self.columns)
    }

    /// The condition that some column is a blank node.
    fn has_blank_node(&self) -> Expression {
        let is_blank = |column: &Variable| call(Function::IsBlank, [&column.clone().into()]);
        any(self.columns.iter().map(is_blank))
    }

    /// The rows, in whatever order the store likes.
    pub fn rows(&self) -> GraphPattern {
        distinct(self.pattern.clone(), &self.columns)
    }

    /// The rows in an order that is the same in each response, if they have no blank nodes.
    pub fn sorted_rows(&self) -> GraphPattern {
        // `ORDER BY ?x` compares values, and may tie 1 with 1.0. These keys tell all terms apart.
        let mut keys = Vec::new();
        for column in &self.columns {
            for key in [Function::Str, Function::Datatype, Function::Lang] {
                keys.push(OrderExpression::Asc(call(key, [&column.clone().into()])));
            }
        }
        let sorted = GraphPattern::OrderBy {
            inner: self.pattern.clone().into(),
            expression: keys,
        };
        distinct(sorted, &self.columns)
    }

    /// The rows, and their number in a row of its own.
    pub fn counted_rows(&self) -> CountedRows {
        if self.is_costly {
            return self.counted_by_grouping();
        }
        let total = count_by(self.rows(), &[], &total_variable());
        CountedRows {
            pattern: union([total, self.rows()]),
            columns: self.columns.clone(),
        }
    }

    /// Gives the rows and their number while naming the pattern only once.
    ///
    /// Each row is doubled. One copy keeps its values as keys, and so forms a group of its own. The
    /// other has zeros for keys, and so joins one common group, whose size gives the count. The
    /// common group has a spare member, so that it exists even when there are no rows.
    fn counted_by_grouping(&self) -> CountedRows {
        let is_own = variable("own");
        let size = variable("size");
        let both_copies = values(&is_own, [true, false].map(|own| Literal::from(own).into()));
        let spare_member = values(&is_own, [Literal::from(false).into()]);
        let mut members = union([join(self.rows(), both_copies), spare_member]);

        let mut keys = Vec::new();
        for column in &self.columns {
            let key = variable(&format!("{}_key", column.as_str()));
            let value = if_else(is_own.clone().into(), column.clone().into(), number(0));
            members = bind(members, &key, value);
            keys.push(key);
        }
        let mut group_by = keys.clone();
        group_by.push(is_own.clone());
        let groups = count_by(members, &group_by, &size);

        // Reading a variable that nothing binds is an error, which leaves the total unbound.
        let without_spare = Expression::Subtract(Box::new(size.into()), number(1).into());
        let total = if_else(is_own.into(), variable("unbound").into(), without_spare);
        CountedRows {
            pattern: bind(groups, &total_variable(), total),
            columns: keys,
        }
    }
}
