//! Gets whole answers from a store that may cap them in silence.
//!
//! Each question asks for distinct rows and for their number. Every row that comes belongs to the
//! answer, so the answer is complete once that many distinct rows have come, whatever the order of
//! the pages and however they overlap. If the numbers do not meet, that is an error: a partial
//! answer is never passed off as a whole one.

use super::http::Client;
use super::question::{Question, total_variable};
use super::settings::Endpoint;
use crate::base::error::{Error, Result};
use crate::base::monitor::Monitor;
use crate::rdf::{Dictionary, Node, Text, spell_into};
use crate::sparql::compile::algebra::{count_by, is_nothing, project, slice};
use oxrdf::{Term, Variable};
use rustc_hash::FxHashSet;
use sparesults::QuerySolution;
use spargebra::Query;
use spargebra::algebra::{GraphPattern, QueryDataset};

/// The values of a question's columns, and then zeros. A value below [`FIRST_BLANK`] is a number in
/// [`Asker::terms`].
pub(super) type Row = [Node; 4];

/// Blank nodes are numbered from here on, in their order of appearance in one response. Their
/// numbers, like their labels, mean nothing in another response.
pub(super) const FIRST_BLANK: Node = 1 << 31;

/// Whether some value of the row is a blank node.
pub(super) fn has_blank(row: &Row) -> bool {
    row.iter().any(|&node| node >= FIRST_BLANK)
}

/// What one response holds.
#[derive(Default)]
struct Page {
    rows: Vec<Row>,
    /// The count, if a row gave one.
    total: Option<usize>,
    /// The labels of the response's blank nodes.
    blanks: Dictionary,
}

/// As much of a question's answer as one response gives.
#[derive(Default)]
pub(super) struct FirstPage {
    /// The distinct rows that came.
    pub rows: Vec<Row>,
    /// The number of rows in the whole answer, which is no less than that.
    pub total: usize,
}

/// Puts questions to one graph of a store, and turns the terms in the answers into numbers.
pub(super) struct Asker<'a> {
    pub client: Client<'a>,
    /// The IRIs and literals of all responses.
    pub terms: Dictionary,
    /// The `FROM` clause of each query, if a named graph is read.
    dataset: Option<QueryDataset>,
}

impl<'a> Asker<'a> {
    /// Prepares to ask about the endpoint's graph. Nothing is sent yet.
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

    /// The number of a pattern's solutions.
    pub fn count(&mut self, pattern: GraphPattern) -> Result<usize> {
        if is_nothing(&pattern) {
            return Ok(0);
        }
        let total = total_variable();
        let counted = count_by(pattern, &[], &total);
        let page = self.page(project(counted, &[total]), &[])?;
        page.total
            .ok_or_else(|| self.client.error("the store gives no row for a COUNT"))
    }

    /// Asks for all the rows of a question, and for their number, in one query.
    pub fn first_page(&mut self, question: &Question) -> Result<FirstPage> {
        if is_nothing(&question.pattern) {
            return Ok(FirstPage::default());
        }
        let counted = question.counted_rows();
        let mut selected = counted.columns.clone();
        selected.push(total_variable());
        let page = self.page(project(counted.pattern, &selected), &counted.columns)?;
        let total = match page.total {
            Some(total) => total,
            // The cap may have cut off the very row that has the count.
            None => self.count(question.rows())?,
        };
        let mut rows = page.rows;
        rows.sort_unstable();
        rows.dedup();
        if rows.len() > total {
            return Err(self.miscounted(rows.len(), total));
        }
        Ok(FirstPage { rows, total })
    }

    /// All the rows of a question that has no blank nodes. `known` are some of them, and the rest
    /// are fetched in pages of at most `page_size`.
    pub fn all_pages(
        &mut self,
        question: &Question,
        known: Vec<Row>,
        page_size: usize,
    ) -> Result<Vec<Row>> {
        let total = self.count(question.rows())?;
        let mut rows = FxHashSet::from_iter(known);
        // Sorting anew for each page is slow, and most stores keep their order without it. So the
        // sorted pages are asked for only if the others leave rows missing.
        for pattern in [question.rows(), question.sorted_rows()] {
            let mut start = 0;
            while start < total && rows.len() < total {
                let page =
                    self.page(slice(pattern.clone(), start, page_size), &question.columns)?;
                // An empty page would repeat for ever, and a blank node was not asked for.
                if page.rows.is_empty() || page.rows.iter().any(has_blank) {
                    break;
                }
                start += page.rows.len();
                rows.extend(page.rows);
            }
        }
        if rows.len() != total {
            return Err(self.miscounted(rows.len(), total));
        }
        Ok(rows.into_iter().collect())
    }

    /// Sends one query. Each solution is a count or has a value for every column.
    fn page(&mut self, pattern: GraphPattern, columns: &[Variable]) -> Result<Page> {
        let query = Query::Select {
            dataset: self.dataset.clone(),
            pattern,
            base_iri: None,
        };
        let client = &self.client;
        let terms = &mut self.terms;
        let total = total_variable();
        // One buffer serves for the text of every term.
        let mut text = String::new();
        let take = |page: &mut Page, solution: QuerySolution| {
            if let Some(count) = solution.get(&total) {
                let Some(count) = as_count(count) else {
                    return Err(client.error("the store gives a count that is no number"));
                };
                page.total = Some(count);
                return Ok(());
            }
            let mut row = Row::default();
            for (cell, column) in row.iter_mut().zip(columns) {
                let Some(term) = solution.get(column) else {
                    return Err(client.error(format_args!("the store leaves {column} unbound")));
                };
                spell_into(term.as_ref(), &mut text);
                // A label holds only within one answer, and no query can ask for a blank node in a
                // triple term again.
                if term.is_triple() && Text(&text).atoms().any(Text::is_blank) {
                    let cause = "a triple term of the store has a blank node; validate a dump";
                    return Err(client.error(cause));
                }
                *cell = if term.is_blank_node() {
                    FIRST_BLANK + page.blanks.intern(&text)
                } else {
                    terms.intern(&text)
                };
            }
            page.rows.push(row);
            Ok(())
        };
        client.select(&query.to_string(), take)
    }

    /// The error for an answer that has more or fewer rows than the store has counted.
    fn miscounted(&self, found: usize, total: usize) -> Error {
        self.client.error(format_args!(
            "the store counts {total} rows and gives {found}: \
             it limits its answers, or the data is changing"
        ))
    }
}

/// The number that a literal spells, whatever datatype the store has given it.
fn as_count(term: &Term) -> Option<usize> {
    match term {
        Term::Literal(literal) => literal.value().parse().ok(),
        _ => None,
    }
}
