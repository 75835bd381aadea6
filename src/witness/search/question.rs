//! What a graph is wanted for: it is to conform to one schema, and perhaps to break some duties.
//!
//! The search starts with only a few targets of that schema, and adds those that a candidate turns out
//! to fail. Leaving targets out can only let more graphs conform, so "there is none" stays true. That
//! is what cuts a large schema down to the shapes that a question reaches.

use super::candidate::Candidate;
use super::judge::Judgement;
use crate::base::error::Result;
use crate::schema::ShapeId;
use crate::witness::logic::{Claim, Duty, Place, Side, Validation};

type Check<'a> = Box<dyn Fn(&Candidate) -> Result<Judgement> + Sync + 'a>;

pub struct Question<'a> {
    /// The schema that the graph is to conform to.
    pub side: &'a Side,
    pub validation: Validation,
    /// The shapes whose targets the search starts with.
    pub first_shapes: Vec<ShapeId>,
    /// The constraints that the graph may break, ascending.
    pub excused: Vec<Place>,
    /// What the graph must meet besides the schema.
    pub further_duties: Vec<Duty>,
    /// The duties that it is to break.
    pub broken: Option<Claim>,
    /// Why the claims may not say just what is wanted, if they may not.
    pub gap: Option<String>,
    /// Asks the ordinary engine whether a graph is an answer.
    pub check: Check<'a>,
}

impl Question<'_> {
    /// The claim that the graph conforms, as far as the targets of these shapes go.
    pub fn conforming(&self, shapes: &[ShapeId]) -> Claim {
        let mut duties = self.further_duties.clone();
        let targets = self.side.targets.iter();
        for target in targets.filter(|target| shapes.contains(&target.shape)) {
            let obligations = target.obligations.iter();
            let binding = obligations.filter(|it| self.excused.binary_search(&it.place).is_err());
            duties.extend(binding.map(|obligation| target.duty(obligation)));
        }
        Claim::new(true, self.side, self.validation, duties)
    }

    pub fn is_answered_by(&self, candidate: &Candidate) -> Result<bool> {
        Ok(matches!((self.check)(candidate)?, Judgement::Accepted))
    }
}
