//! Gets whole answers from a store that may cap them in silence.
//!
//! Every row that comes belongs to the answer. So the answer is complete once as many rows have
//! come as the store counts, in one response or as distinct rows of several, whatever the order of
//! the pages and however they overlap. If the numbers do not meet, that is an error: a partial
//! answer is never passed off as a whole one.

use super::asker::{Asker, FIRST_BLANK, Page, Row, has_blank};
use super::question::{Form, Question};
use crate::base::error::{Error, Result};
use crate::rdf::{Dictionary, Node};
use rustc_hash::FxHashSet;

/// The number of pages that are asked for before looking at what they have brought.
const PAGES_AT_ONCE: usize = 16;

/// How the text of a blank node begins if Virtuoso has labelled it. Such a label is the node's
/// number in the database, and so is the same in every response.
const LASTING_LABEL: &str = "_:nodeID://";

/// The whole answer to a question, but perhaps for its rows with blank nodes.
#[derive(Default)]
pub(super) struct Answer {
    /// The rows without blank nodes.
    pub rows: Vec<Row>,
    /// The others, if they all came in one response.
    pub blank_rows: Option<Vec<Row>>,
    /// The number of those others, as the store counts them.
    pub blank_count: usize,
    /// The number of all the rows, as the store counts them.
    pub total: usize,
    /// Whether that count came with the rows. It is then of those very rows, whatever the cap.
    pub was_counted_in_place: bool,
}

/// The distinct rows of several pages.
#[derive(Default)]
struct Collection {
    rows: FxHashSet<Row>,
    /// The blank nodes of all the pages, if their labels last. Otherwise a page may have none.
    lasting_blanks: Option<Dictionary>,
    /// Whether a page had blank nodes that it may not have. The collection is then of no use.
    is_spoilt: bool,
}

impl Collection {
    fn add(&mut self, mut page: Page) {
        if page.blanks.len() > 0 {
            let Some(labels) = &mut self.lasting_blanks else {
                self.is_spoilt = true;
                return;
            };
            for cell in page.rows.iter_mut().flatten() {
                if let Some(blank) = cell.checked_sub(FIRST_BLANK) {
                    *cell = FIRST_BLANK + labels.intern(page.blanks.text(blank).0);
                }
            }
        }
        self.rows.extend(page.rows);
    }

    /// Whether it is worth asking for more of so many rows.
    fn is_short_of(&self, total: usize) -> bool {
        !self.is_spoilt && self.rows.len() < total
    }
}

impl Asker<'_> {
    /// Fetches the answer to a question, in as many pages as the store needs.
    pub fn answer(&self, question: &Question) -> Result<Answer> {
        if question.is_empty() {
            return Ok(Answer::default());
        }
        let (first, total) = self.first_page(question)?;
        self.answer_from(question, first, total)
    }

    /// As many of a question's rows as the store gives at once, and the number of all of them.
    pub fn first_page(&self, question: &Question) -> Result<(Page, usize)> {
        let first = self.page(&question.first_query())?;
        let total = match first.total {
            Some(total) => total,
            // A cap may also have cut off the very row that has the count.
            None => self.count(&question.solutions())?,
        };
        Ok((first, total))
    }

    /// The answer to a question, given what [`Asker::first_page`] has brought.
    pub fn answer_from(&self, question: &Question, first: Page, total: usize) -> Result<Answer> {
        if first.rows.len() > total {
            return Err(self.miscounted(first.rows.len(), total));
        }
        if first.rows.len() < total {
            return self.paged_answer(question, first, total);
        }
        let (blank_rows, rows): (Vec<Row>, Vec<Row>) = first.rows.into_iter().partition(has_blank);
        Ok(Answer {
            rows,
            blank_count: blank_rows.len(),
            blank_rows: Some(blank_rows),
            total,
            was_counted_in_place: first.total.is_some(),
        })
    }

    /// The answer to a question whose first response was cut. Rows with blank nodes cannot be
    /// paged, so if one turns up, the pages are asked for without them.
    fn paged_answer(&self, question: &Question, first: Page, total: usize) -> Result<Answer> {
        let page_size = first.rows.len().max(1);
        let mut found = Collection::default();
        found.add(first);
        self.complete(question, &mut found, total, page_size)?;
        let mut blank_count = 0;
        if found.is_spoilt {
            // Rows that were kept would make the new pages seem to bring nothing.
            found = Collection::default();
            let nameable = question.without_blank_nodes();
            let nameable_count = self.count(&nameable.solutions())?;
            self.complete(&nameable, &mut found, nameable_count, page_size)?;
            blank_count = total.saturating_sub(nameable_count);
            if found.is_spoilt || blank_count == 0 {
                return Err(self.disagreement());
            }
        }
        Ok(Answer {
            rows: found.rows.into_iter().collect(),
            blank_rows: None,
            blank_count,
            total,
            was_counted_in_place: false,
        })
    }

    /// Fetches the answer to a question of which every row has a blank node, and which is known to
    /// have `total` rows. One number stands for one blank node throughout.
    pub fn blank_rows(&self, question: &Question, total: usize) -> Result<Vec<Row>> {
        let first = self.page(&question.rows())?;
        if !first.rows.iter().all(has_blank) {
            return Err(self.disagreement());
        }
        if first.rows.len() == total {
            return Ok(first.rows);
        }
        if first.rows.len() > total || self.count(&question.solutions())? != total {
            return Err(self.disagreement());
        }
        let page_size = first.rows.len();
        let too_many = || {
            self.client.error(format_args!(
                "{total} rows with blank nodes must come in one answer, as their labels mean \
                 nothing in the next, and the store gives only {page_size}; raise its limit, or \
                 validate a dump"
            ))
        };
        let mut labels = (0..first.blanks.len() as Node).map(|blank| first.blanks.text(blank));
        if page_size < 2 || !labels.all(|label| label.0.starts_with(LASTING_LABEL)) {
            return Err(too_many());
        }
        let mut found = Collection {
            lasting_blanks: Some(Dictionary::default()),
            ..Collection::default()
        };
        found.add(first);
        self.complete(question, &mut found, total, page_size)?;
        // The look of the labels is no proof. If they did not last, then a page that straddles two
        // others would bring rows that seem to be new.
        let row_count = found.rows.len();
        found.add(self.page(&question.rows().page(page_size / 2, page_size))?);
        if found.rows.len() != row_count {
            return Err(too_many());
        }
        Ok(found.rows.into_iter().collect())
    }

    /// Fails if the store has more rows for a question than it has counted and sent. That is so if
    /// its cap applies to what it counts too.
    pub fn check_nothing_follows(&self, question: &Question, total: usize) -> Result<()> {
        match self.page(&question.rows().page(total, 1)) {
            Ok(page) if !page.rows.is_empty() => Err(self.miscounted("more", total)),
            // To refuse so high an offset says nothing against the count.
            Err(error) if !self.client.may_depend_on_query(&error) => Err(error),
            _ => Ok(()),
        }
    }

    /// Adds pages to a collection until it has all of a question's rows, or is spoilt.
    fn complete(
        &self,
        question: &Question,
        found: &mut Collection,
        mut total: usize,
        page_size: usize,
    ) -> Result<()> {
        // Sorting anew for each page is slow, and most stores keep their order without it. So
        // sorted pages are asked for only if the others leave rows missing, or are refused.
        match self.add_unsorted_pages(question, found, total, page_size) {
            Err(error) if !self.client.may_depend_on_query(&error) => return Err(error),
            _ => {}
        }
        if found.is_short_of(total) && question.form == Form::Plain {
            total = self.count(&question.distinct_solutions())?;
        }
        let mut last_key = String::new();
        while found.is_short_of(total) {
            let page = self.page(&question.rows_after(&last_key, page_size))?;
            let has_advanced = page.last_key > last_key;
            last_key.clone_from(&page.last_key);
            found.add(page);
            if !has_advanced {
                break;
            }
        }
        if !found.is_spoilt && found.rows.len() != total {
            return Err(self.miscounted(found.rows.len(), total));
        }
        Ok(())
    }

    /// Asks for pages by their offsets, until the rows are complete or the pages bring no new ones.
    fn add_unsorted_pages(
        &self,
        question: &Question,
        found: &mut Collection,
        total: usize,
        page_size: usize,
    ) -> Result<()> {
        let all_rows = question.rows();
        let page_at = |&start: &usize| self.page(&all_rows.page(start, page_size));
        let mut starts = (page_size..total).step_by(page_size);
        while found.is_short_of(total) {
            let some_starts: Vec<usize> = starts.by_ref().take(PAGES_AT_ONCE).collect();
            let known = found.rows.len();
            for page in self.client.side_by_side(&some_starts, page_at)? {
                found.add(page);
            }
            if found.rows.len() == known {
                break;
            }
        }
        // The first page comes last, since as a rule its rows are known already.
        if found.is_short_of(total) {
            found.add(page_at(&0)?);
        }
        Ok(())
    }

    /// The error for an answer that has more or fewer rows than the store has counted.
    fn miscounted(&self, found: impl std::fmt::Display, total: usize) -> Error {
        self.client.error(format_args!(
            "the store counts {total} rows and gives {found}: \
             it limits its answers, or the data is changing"
        ))
    }

    /// The error for answers that cannot all be right.
    pub fn disagreement(&self) -> Error {
        let cause = "the store's answers disagree with each other; the data may be changing";
        self.client.error(cause)
    }
}
