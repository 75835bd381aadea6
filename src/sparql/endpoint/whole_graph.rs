//! Gets all the triples of a graph, from a store that may cap its answers.
//!
//! To reach a page, a store steps through all the rows before it. So the time for the pages of one
//! answer grows with the square of their number, and a graph of many pages is quicker to fetch one
//! predicate at a time. The predicates' counts must add up to the graph's, so none can be missed.

use super::asker::{Asker, Row};
use super::question::{Form, Question};
use super::rows::Answer;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::sparql::compile::algebra::{triple, triple_variables, well_formed_iri};
use oxrdf::NamedNode;

/// A graph of up to this many pages is not worth the scan that lists its predicates.
const MAX_UNSPLIT_PAGES: usize = 4;

impl Asker<'_> {
    /// The answer to [`Question::all_triples`].
    pub fn whole_graph(&self) -> Result<Answer> {
        let question = Question::all_triples();
        let (first, total) = self.first_page(&question)?;
        let page_count = total.div_ceil(first.rows.len().max(1));
        if page_count > MAX_UNSPLIT_PAGES {
            // Each predicate takes requests of its own, so very many are not worth it either.
            let max_predicates = page_count.saturating_mul(page_count);
            match self.graph_by_predicates(max_predicates) {
                Ok(Some(answer)) if answer.total == total => return Ok(answer),
                Err(error) if !self.client.may_depend_on_query(&error) => return Err(error),
                _ => {}
            }
        }
        self.answer_from(&question, first, total)
    }

    /// The triples of all the predicates that the store lists. Returns `None` if those are too
    /// many, or if a query cannot name one.
    fn graph_by_predicates(&self, max_predicates: usize) -> Result<Option<Answer>> {
        let [s, p, o] = triple_variables();
        let listing = Question::new(Form::Distinct, triple(&s, p.clone(), &o), &[p]);
        let listed = self.page(&listing.rows())?;
        if listed.blanks.len() > 0 || listed.rows.len() > max_predicates {
            return Ok(None);
        }
        let numbers = sorted(listed.rows.iter().map(|&[predicate, _, _]| predicate));
        let name_of = |&predicate| well_formed_iri(self.terms().text(predicate));
        let names: Option<Vec<NamedNode>> = numbers.iter().map(name_of).collect();
        let Some(names) = names else {
            return Ok(None);
        };
        let edges_of = |name: &NamedNode| self.answer(&Question::edges(name.clone()));
        let answers = self.client.side_by_side(&names, edges_of)?;

        // The rows with blank nodes are only counted, since they must all come in one answer.
        let mut whole = Answer::default();
        for (predicate, answer) in numbers.into_iter().zip(answers) {
            let as_triple = |[subject, object, _]: Row| [subject, predicate, object];
            whole.rows.extend(answer.rows.into_iter().map(as_triple));
            whole.blank_count += answer.blank_count;
            whole.total += answer.total;
        }
        Ok(Some(whole))
    }
}
