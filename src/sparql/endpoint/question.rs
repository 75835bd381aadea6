//! A question to a store, and the queries by which it is asked.
//!
//! The answer to a question is a set of rows. Stores cut long answers without a word, so each is
//! held against a count. As a rule that is a query of its own, which every store gets right. Only
//! where finding the rows is costly does the count come as one more row of the same query.

use crate::sparql::compile::algebra::{
    any, bind, call, count_by, distinct, equal, filter, if_else, is_nothing, join, literal, not,
    number, project, string, triple, triple_variables, union, values, variable,
};
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{Expression, Function, GraphPattern, OrderExpression};

/// The most rows in a sorted page. Virtuoso refuses to sort more.
const MAX_SORTED_ROWS: usize = 10_000;

/// Asks for the values that a pattern gives to some variables.
#[derive(Clone)]
pub(super) struct Question {
    pub pattern: GraphPattern,
    /// One to three variables, which every solution binds. Only the last may be a literal.
    pub columns: Vec<Variable>,
    pub form: Form,
}

/// How a question is put.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// The pattern is sent as it is. It binds only the columns, so a row comes twice only if the
    /// store has the triple twice, as it may in a union of graphs.
    Plain,
    /// The store leaves out repeated rows.
    Distinct,
    /// The same, for a pattern that the store should evaluate only once.
    Costly,
}

/// One SELECT query for rows.
#[derive(Clone)]
pub(super) struct Select {
    pub pattern: GraphPattern,
    pub columns: Vec<Variable>,
    pub extra: Option<Extra>,
    is_distinct: bool,
    start: usize,
    limit: Option<usize>,
}

/// A column that is no part of the rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extra {
    /// The number of the rows. It is bound in one further row, and in no other.
    Total,
    /// A string by which the rows are sorted.
    Key,
}

impl Extra {
    pub fn variable(self) -> Variable {
        match self {
            Extra::Total => variable("total"),
            Extra::Key => variable("key"),
        }
    }
}

impl Select {
    /// The query for the solutions of a pattern, as they are.
    pub fn new(pattern: GraphPattern, columns: &[Variable]) -> Select {
        Select {
            pattern,
            columns: columns.into(),
            extra: None,
            is_distinct: false,
            start: 0,
            limit: None,
        }
    }

    /// The query for at most `limit` of these rows, from the one with the index `start`.
    pub fn page(&self, start: usize, limit: usize) -> Select {
        Select {
            start,
            limit: Some(limit),
            ..self.clone()
        }
    }

    /// The whole query, which selects some computed columns too.
    pub fn algebra(&self, computed: &[(Variable, Expression)]) -> GraphPattern {
        let mut pattern = self.pattern.clone();
        let mut selected = self.columns.clone();
        selected.extend(self.extra.map(Extra::variable));
        for (column, value) in computed {
            pattern = bind(pattern, column, value.clone());
            selected.push(column.clone());
        }
        if self.extra == Some(Extra::Key) {
            pattern = GraphPattern::OrderBy {
                inner: pattern.into(),
                expression: vec![OrderExpression::Asc(Extra::Key.variable().into())],
            };
        }
        let inner = if self.is_distinct {
            distinct(pattern, &selected)
        } else {
            project(pattern, &selected)
        };
        GraphPattern::Slice {
            inner: inner.into(),
            start: self.start,
            length: self.limit,
        }
    }
}

impl Question {
    pub fn new(form: Form, pattern: GraphPattern, columns: &[Variable]) -> Question {
        Question {
            pattern,
            columns: columns.into(),
            form,
        }
    }

    /// The question for all the triples, as `?s ?p ?o`.
    pub fn all_triples() -> Question {
        let [s, p, o] = triple_variables();
        Question::new(Form::Plain, triple(&s, p.clone(), &o), &[s, p, o])
    }

    /// The question for the subjects and objects of one predicate, as `?s ?o`.
    pub fn edges(predicate: NamedNode) -> Question {
        let [s, _, o] = triple_variables();
        Question::new(Form::Plain, triple(&s, predicate, &o), &[s, o])
    }

    /// Whether the question is known to have no rows, so that it need not be sent.
    pub fn is_empty(&self) -> bool {
        is_nothing(&self.pattern)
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
        let pattern = filter(self.pattern.clone(), condition);
        Question::new(self.form, pattern, &self.columns)
    }

    /// The condition that some column is a blank node.
    fn has_blank_node(&self) -> Expression {
        let is_blank = |column: &Variable| call(Function::IsBlank, [&column.clone().into()]);
        any(self.columns.iter().map(is_blank))
    }

    /// A pattern with one solution for each row that the store will send.
    pub fn solutions(&self) -> GraphPattern {
        match self.form {
            Form::Plain => self.pattern.clone(),
            Form::Distinct | Form::Costly => self.distinct_solutions(),
        }
    }

    /// A pattern with one solution for each row of the answer.
    pub fn distinct_solutions(&self) -> GraphPattern {
        distinct(self.pattern.clone(), &self.columns)
    }

    /// The query for all the rows, in whatever order the store likes.
    pub fn rows(&self) -> Select {
        Select {
            is_distinct: self.form != Form::Plain,
            ..Select::new(self.pattern.clone(), &self.columns)
        }
    }

    /// The first query that is sent for the question.
    pub fn first_query(&self) -> Select {
        match self.form {
            Form::Plain | Form::Distinct => self.rows(),
            Form::Costly => self.rows_and_total(),
        }
    }

    /// The query for the first rows whose key is above `last_key`, in the order of their keys.
    ///
    /// This pages without an offset, which Virtuoso refuses on sorted rows. The key is a hash,
    /// because that is short and in ASCII, so that all stores sort it as they compare it. Rows with
    /// blank nodes may have no key, and then come first.
    pub fn rows_after(&self, last_key: &str, limit: usize) -> Select {
        let key = Extra::Key.variable();
        let hash = call(Function::Md5, [&self.row_as_string()]);
        let keyed = bind(self.pattern.clone(), &key, hash);
        let has_no_key = not(Expression::Bound(key.clone()));
        let is_later = Expression::Greater(Box::new(key.into()), literal(last_key).into());
        Select {
            pattern: filter(keyed, any([has_no_key, is_later])),
            extra: Some(Extra::Key),
            is_distinct: true,
            limit: Some(limit.min(MAX_SORTED_ROWS)),
            ..self.rows()
        }
    }

    /// An expression for a string that has all that tells two rows apart. It may be an error for a
    /// row with a blank node.
    ///
    /// There is no `COALESCE` in it. With that, Virtuoso gets one value in a filter and another in
    /// the row, and the pages would overlap.
    fn row_as_string(&self) -> Expression {
        let mut parts = Vec::new();
        for column in &self.columns {
            parts.push(string(&column.clone().into()));
            parts.push(literal(" "));
        }
        let last = self.columns.last().expect("a question has a column");
        let last = Expression::from(last.clone());
        let language = call(Function::Lang, [&last]);
        let datatype = string(&call(Function::Datatype, [&last]));
        let has_no_language = equal(language.clone(), literal(""));
        let kind = if_else(has_no_language, datatype, language);
        let is_literal = call(Function::IsLiteral, [&last]);
        parts.push(if_else(is_literal, kind, literal("")));
        Expression::FunctionCall(Function::Concat, parts)
    }

    /// Gives the rows and their number while naming the pattern only once.
    ///
    /// Each row is doubled. One copy keeps its values as keys, and so forms a group of its own. The
    /// other has zeros for keys, and so joins one common group, whose size gives the count. The
    /// common group has a spare member, so that it exists even when there are no rows.
    fn rows_and_total(&self) -> Select {
        let is_own = variable("own");
        let size = variable("size");
        let both_copies = values(&is_own, [true, false].map(|own| Literal::from(own).into()));
        let spare_member = bind(GraphPattern::default(), &is_own, literal(false));
        let mut members = union([join(self.solutions(), both_copies), spare_member]);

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
        Select {
            extra: Some(Extra::Total),
            ..Select::new(bind(groups, &Extra::Total.variable(), total), &keys)
        }
    }
}
