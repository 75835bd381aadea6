//! Whole answers from a store that may cap them in silence.
//!
//! Each question asks for distinct rows and for their number. The answer is complete once that many
//! distinct rows have come, whatever the order of the pages.

use super::Endpoint;
use super::http::Client;
use crate::base::error::Error;
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::{Dictionary, Node, spell_into};
use crate::sparql::compile::algebra::*;
use oxrdf::{Literal, Term, Variable};
use rustc_hash::FxHashSet;
use sparesults::QuerySolution;
use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, OrderExpression, QueryDataset,
};

/// The values of a question's columns, and then zeros.
pub(super) type Row = [Node; 4];

/// Blank nodes get numbers from here on, in order of appearance in one response.
pub(super) const FIRST_BLANK: Node = 1 << 31;

#[derive(Clone)]
pub(super) struct Question {
    pub pattern: GraphPattern,
    pub columns: Vec<Variable>,
    /// Whether finding the rows costs the store more than grouping them does.
    pub is_costly: bool,
}

impl Question {
    pub fn new(pattern: GraphPattern, columns: &[Variable]) -> Question {
        Question {
            pattern,
            columns: columns.into(),
            is_costly: false,
        }
    }

    /// Only the rows with a blank node, or only those without.
    pub fn having_blanks(&self, wanted: bool) -> Question {
        let has_blank = any(self
            .columns
            .iter()
            .map(|column| call(Function::IsBlank, [&column.clone().into()])));
        Question::new(
            filter(
                self.pattern.clone(),
                if wanted { has_blank } else { not(has_blank) },
            ),
            &self.columns,
        )
    }

    fn rows(&self) -> GraphPattern {
        distinct(self.pattern.clone(), &self.columns)
    }

    /// The rows and, in a row of its own, their number. Also the variables that then stand for the columns.
    fn counted(&self) -> (GraphPattern, Vec<Variable>) {
        if !self.is_costly {
            return (
                union([count_by(self.rows(), &[], &total()), self.rows()]),
                self.columns.clone(),
            );
        }
        // The rows are found once, and each joins two groups: its own, and one of all. That one has a spare
        // member, so that it is there when there are no rows.
        let (is_own, size) = (variable("own"), variable("size"));
        let copies = |flags: &[bool]| {
            values(
                &is_own,
                flags.iter().map(|&flag| Literal::from(flag).into()),
            )
        };
        let keys = Vec::from_iter(
            self.columns
                .iter()
                .map(|column| variable(&format!("{}_key", column.as_str()))),
        );
        let mut members = union([join(self.rows(), copies(&[true, false])), copies(&[false])]);
        for (key, column) in keys.iter().zip(&self.columns) {
            members = bind(
                members,
                key,
                if_else(is_own.clone().into(), column.clone().into(), number(0)),
            );
        }
        let aggregates = vec![(
            size.clone(),
            AggregateExpression::CountSolutions { distinct: false },
        )];
        let variables = [&keys[..], std::slice::from_ref(&is_own)].concat();
        let groups = GraphPattern::Group {
            inner: members.into(),
            variables,
            aggregates,
        };
        let others = Expression::Subtract(Box::new(size.into()), number(1).into());
        (
            bind(
                groups,
                &total(),
                if_else(is_own.into(), variable("unbound").into(), others),
            ),
            keys,
        )
    }
}

pub(super) fn has_blank(row: &Row) -> bool {
    row.iter().any(|&node| node >= FIRST_BLANK)
}

/// One response.
#[derive(Default)]
pub(super) struct Page {
    pub rows: Vec<Row>,
    total: Option<usize>,
    blanks: Dictionary,
}

pub(super) struct Asker<'a> {
    pub client: Client<'a>,
    /// The IRIs and literals of all responses.
    pub terms: Dictionary,
    dataset: Option<QueryDataset>,
}

fn total() -> Variable {
    variable("total")
}

impl<'a> Asker<'a> {
    pub fn new(endpoint: &'a Endpoint, monitor: &'a Monitor) -> Asker<'a> {
        let dataset = endpoint.graph.clone().map(|graph| QueryDataset {
            default: vec![graph],
            named: None,
        });
        Asker {
            client: Client::new(endpoint, monitor),
            terms: Dictionary::default(),
            dataset,
        }
    }

    fn page(&mut self, pattern: GraphPattern, columns: &[Variable]) -> Result<Page> {
        let query = Query::Select {
            dataset: self.dataset.clone(),
            pattern,
            base_iri: None,
        }
        .to_string();
        let (client, terms, total, mut text) =
            (&self.client, &mut self.terms, total(), String::new());
        client.select(&query, |page: &mut Page, solution: QuerySolution| {
            if let Some(count) = solution.get(&total) {
                let count = if let Term::Literal(count) = count {
                    count.value().parse().ok()
                } else {
                    None
                };
                page.total =
                    Some(count.ok_or_else(|| {
                        client.error("the store gives a count that is no number")
                    })?);
                return Ok(());
            }
            let mut row = Row::default();
            for (cell, column) in row.iter_mut().zip(columns) {
                let term = solution.get(column).ok_or_else(|| {
                    client.error(format_args!("the store leaves {column} unbound"))
                })?;
                spell_into(term.as_ref(), &mut text);
                *cell = if term.is_blank_node() {
                    FIRST_BLANK + page.blanks.intern(&text)
                } else {
                    terms.intern(&text)
                };
            }
            page.rows.push(row);
            Ok(())
        })
    }

    pub fn count(&mut self, pattern: GraphPattern) -> Result<usize> {
        if is_nothing(&pattern) {
            return Ok(0);
        }
        let page = self.page(project(count_by(pattern, &[], &total()), &[total()]), &[])?;
        page.total
            .ok_or_else(|| self.client.error("the store gives no row for a COUNT"))
    }

    /// The distinct rows of one response, and the number that there should be. The count is a row of the same
    /// query, so both see the same data.
    pub fn once(&mut self, question: &Question) -> Result<(Vec<Row>, usize)> {
        if is_nothing(&question.pattern) {
            return Ok((Vec::new(), 0));
        }
        let (pattern, columns) = question.counted();
        let mut page = self.page(
            project(pattern, &[&columns[..], &[total()]].concat()),
            &columns,
        )?;
        let total = page.total.map_or_else(|| self.count(question.rows()), Ok)?;
        page.rows.sort_unstable();
        page.rows.dedup();
        if page.rows.len() > total {
            return Err(self.miscounted(page.rows.len(), total));
        }
        Ok((page.rows, total))
    }

    /// Completes the rows of a question that has no blank nodes, in pages of `size`.
    pub fn paged(
        &mut self,
        question: &Question,
        known: Vec<Row>,
        total: usize,
        size: usize,
    ) -> Result<Vec<Row>> {
        let mut rows = FxHashSet::from_iter(known);
        // Sorting for each page is slow, and most stores keep their order without it.
        for is_sorted in [false, true] {
            let mut pattern = question.rows();
            if is_sorted {
                let expression = question
                    .columns
                    .iter()
                    .flat_map(sort_keys)
                    .map(OrderExpression::Asc)
                    .collect();
                let sorted = GraphPattern::OrderBy {
                    inner: question.pattern.clone().into(),
                    expression,
                };
                pattern = distinct(sorted, &question.columns);
            }
            let mut start = 0;
            while start < total && rows.len() < total {
                let slice = GraphPattern::Slice {
                    inner: pattern.clone().into(),
                    start,
                    length: Some(size),
                };
                let page = self.page(slice, &question.columns)?;
                if page.rows.is_empty() || page.rows.iter().any(has_blank) {
                    break;
                }
                start += page.rows.len();
                rows.extend(page.rows);
            }
        }
        if rows.len() == total {
            Ok(rows.into_iter().collect())
        } else {
            Err(self.miscounted(rows.len(), total))
        }
    }

    fn miscounted(&self, found: usize, total: usize) -> Error {
        self.client.error(format_args!(
            "the store counts {total} rows and gives {found}: it limits its answers, or the data is changing"
        ))
    }
}

/// Keys that order all terms: `ORDER BY ?x` alone may tie 1 with 1.0.
fn sort_keys(column: &Variable) -> [Expression; 3] {
    [Function::Str, Function::Datatype, Function::Lang]
        .map(|key| call(key, [&column.clone().into()]))
}
