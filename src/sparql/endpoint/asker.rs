//! Sends single queries about one graph of a store, and turns the terms in their answers into
//! numbers. It may be used from several threads at once.

use super::http::Client;
use super::question::{Extra, Select};
use super::settings::Endpoint;
use super::spelling::{self, Rounding, Spelling};
use crate::base::error::Result;
use crate::base::monitor::{Monitor, lock};
use crate::rdf::{Dictionary, Node, Text};
use crate::sparql::compile::algebra::{bind, is_nothing, variable};
use oxrdf::Variable;
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern, QueryDataset};
use std::sync::{Mutex, MutexGuard};

/// The values of a question's columns, and then zeros. A value below [`FIRST_BLANK`] is a number in
/// [`Asker::terms`].
pub(super) type Row = [Node; 3];

/// Blank nodes are numbered from here on, in their order of appearance in one response. Their
/// numbers, like their labels, mean nothing in another response.
pub(super) const FIRST_BLANK: Node = 1 << 31;

/// Whether some value of the row is a blank node.
pub(super) fn has_blank(row: &Row) -> bool {
    row.iter().any(|&node| node >= FIRST_BLANK)
}

/// What one response holds.
#[derive(Default)]
pub(super) struct Page {
    /// The rows as they came, with any that came twice.
    pub rows: Vec<Row>,
    /// The count, if a row gave one.
    pub total: Option<usize>,
    /// The highest key of any row, if the rows are sorted.
    pub last_key: String,
    /// The texts of the response's blank nodes, with the store's own labels.
    pub blanks: Dictionary,
}

/// Puts queries to one graph of a store.
pub(super) struct Asker<'a> {
    pub client: Client<'a>,
    pub spelling: Spelling,
    /// The IRIs and literals of all responses.
    terms: Mutex<Dictionary>,
}

impl<'a> Asker<'a> {
    /// Prepares to ask about the endpoint's graph. Nothing is sent yet.
    pub fn new(endpoint: &'a Endpoint, monitor: &'a Monitor) -> Asker<'a> {
        Asker {
            client: Client::new(endpoint, monitor),
            spelling: Spelling::default(),
            terms: Mutex::default(),
        }
    }

    /// The terms that the numbers in rows stand for. No query can end while this is held.
    pub fn terms(&self) -> MutexGuard<'_, Dictionary> {
        lock(&self.terms)
    }

    /// Finds out whether the store rounds numbers, and if so, whether the exact ones can be had.
    pub fn learn_rounding(&mut self) -> Result<()> {
        for rounding in [Rounding::None, Rounding::Recoverable] {
            self.spelling.rounding = rounding;
            let given = self.value_of(spelling::long_double())?;
            if spelling::is_long_double(Text(&given)) {
                return Ok(());
            }
        }
        self.spelling.rounding = Rounding::Lossy;
        Ok(())
    }

    /// Finds out whether the store writes booleans as digits.
    pub fn learn_booleans(&mut self) -> Result<()> {
        let given = self.value_of(spelling::truth())?;
        self.spelling.has_digits_for_booleans = spelling::is_truth_as_digit(Text(&given));
        Ok(())
    }

    /// The text of the term that the store gives for an expression. It is empty if there is none.
    fn value_of(&self, expression: Expression) -> Result<String> {
        let value = variable("value");
        let pattern = bind(GraphPattern::default(), &value, expression);
        let row = match self.page(&Select::new(pattern, &[value])) {
            Ok(page) => page.rows.first().copied().filter(|row| !has_blank(row)),
            Err(error) if self.client.may_depend_on_query(&error) => None,
            Err(error) => return Err(error),
        };
        Ok(row.map_or_else(String::new, |row| self.terms().text(row[0]).0.to_owned()))
    }

    /// The number of a pattern's solutions, by a query that has nothing but the count around it.
    pub fn count(&self, pattern: &GraphPattern) -> Result<usize> {
        if is_nothing(pattern) {
            return Ok(0);
        }
        let total = Extra::Total.variable();
        let query = self.query_text(&format!("(COUNT(*) AS {total})"), &pattern.to_string());
        match self.texts(&query, &[total])?.as_slice() {
            [row] => self.as_count(&row[0]),
            [] => Err(self.client.error("the store gives no row for a COUNT")),
            _ => Err(self
                .client
                .error("the store gives several rows for a COUNT")),
        }
    }

    /// A SELECT query on the endpoint's graph, from the texts of its parts.
    pub fn query_text(&self, selected: &str, pattern: &str) -> String {
        match &self.client.endpoint.graph {
            Some(graph) => format!("SELECT {selected} FROM {graph} WHERE {{ {pattern} }}"),
            None => format!("SELECT {selected} WHERE {{ {pattern} }}"),
        }
    }

    /// Sends a query with a short answer, and returns the texts that it gives to some variables.
    pub fn texts(&self, query: &str, variables: &[Variable]) -> Result<Vec<Vec<String>>> {
        let take = |rows: &mut Vec<_>, cells: &[String]| {
            rows.push(cells.to_vec());
            Ok(())
        };
        self.client.select(query, variables, take)
    }

    /// Sends one query for rows.
    pub fn page(&self, select: &Select) -> Result<Page> {
        let last_column = select.columns.last().expect("a question has a column");
        let computed = self.spelling.columns_for(last_column);
        let graph = self.client.endpoint.graph.clone();
        let query = Query::Select {
            dataset: graph.map(|graph| QueryDataset {
                default: vec![graph],
                named: None,
            }),
            pattern: select.algebra(&computed),
            base_iri: None,
        };
        let mut variables = select.columns.clone();
        variables.extend(computed.into_iter().map(|(variable, _)| variable));
        variables.extend(select.extra.map(Extra::variable));

        // A response has a dictionary of its own, so that no lock is held while it arrives.
        let take = |(page, terms): &mut (Page, Dictionary), cells: &[String]| {
            self.add_solution(page, terms, select, cells)
        };
        let (mut page, own_terms) = self.client.select(&query.to_string(), &variables, take)?;
        let mut terms = self.terms();
        let numbers: Vec<Node> = (0..own_terms.len() as Node)
            .map(|node| terms.intern(own_terms.text(node).0))
            .collect();
        for row in &mut page.rows {
            for cell in &mut row[..select.columns.len()] {
                if *cell < FIRST_BLANK {
                    *cell = numbers[*cell as usize];
                }
            }
        }
        Ok(page)
    }

    /// Adds a solution to a page. Its cells are the columns, any that are computed for the
    /// spelling, and any extra one. It is a count, or it has a value for every column.
    fn add_solution(
        &self,
        page: &mut Page,
        terms: &mut Dictionary,
        select: &Select,
        mut cells: &[String],
    ) -> Result<()> {
        if let Some(extra) = select.extra
            && let [others @ .., last] = cells
        {
            cells = others;
            if extra == Extra::Key {
                let key = Text(last).string().unwrap_or_default();
                if key > page.last_key.as_str() {
                    key.clone_into(&mut page.last_key);
                }
            } else if !last.is_empty() {
                page.total = Some(self.as_count(last)?);
                return Ok(());
            }
        }
        let (values, computed) = cells.split_at(select.columns.len());
        let mut row = Row::default();
        for (index, value) in values.iter().enumerate() {
            let text = Text(value);
            if value.is_empty() {
                let column = &select.columns[index];
                let cause = format_args!("the store leaves {column} unbound");
                return Err(self.client.error(cause));
            }
            // A label holds only within one answer, and no query can ask for a blank node in a
            // triple term again.
            if text.is_triple() && text.atoms().any(Text::is_blank) {
                let cause = "a triple term of the store has a blank node; validate a dump";
                return Err(self.client.error(cause));
            }
            row[index] = if text.is_blank() {
                FIRST_BLANK + page.blanks.intern(value)
            } else if let Some(restored) = self.spelling.restored(text, computed) {
                terms.intern(&restored)
            } else {
                terms.intern(value)
            };
        }
        page.rows.push(row);
        Ok(())
    }

    /// The number that a literal spells, whatever datatype the store has given it.
    fn as_count(&self, text: &str) -> Result<usize> {
        let lexical = Text(text).literal().map(|(lexical, _)| lexical.trim());
        let digits = lexical.map(|it| it.strip_suffix(".0").unwrap_or(it));
        let count = digits.and_then(|digits| digits.parse().ok());
        count.ok_or_else(|| {
            self.client
                .error("the store gives a count that is no number")
        })
    }
}
