//! The set functions COUNT, SUM, AVG, MIN, MAX, GROUP_CONCAT and SAMPLE (SPARQL 1.1, section
//! 18.5.1), computed one value at a time. The caller does the grouping and applies DISTINCT.
//!
//! A value that is unbound or an error makes SUM, AVG and GROUP_CONCAT an error. The other
//! functions skip it.

use super::comparison::sort_order;
use super::fault::{Fault, Outcome, catch_type_error, check_length};
use super::literals::{simple_literal, value_of};
use super::numbers::{Arithmetic, Number};
use crate::base::error::Result;
use crate::rdf::Text;
use spargebra::algebra::AggregateFunction;
use std::cmp::Ordering;

/// The state of a set function after the values that it has been given so far.
pub struct Accumulator<'a> {
    function: &'a AggregateFunction,
    /// The number of values that were not errors.
    count: usize,
    /// The running total of SUM or AVG, once there is a value.
    total: Option<Number>,
    /// The text of the term that MIN, MAX or SAMPLE has chosen, or the lexical form that
    /// GROUP_CONCAT has built.
    text: String,
    /// Whether a value was unbound, an error, or of a type that the function does not take.
    has_error: bool,
}

impl<'a> Accumulator<'a> {
    pub fn new(function: &'a AggregateFunction) -> Accumulator<'a> {
        Accumulator {
            function,
            count: 0,
            total: None,
            text: String::new(),
            has_error: false,
        }
    }

    /// Takes the next value. `None` stands for one that is unbound or an error.
    pub fn add(&mut self, term: Option<Text<'_>>) -> Result<()> {
        let is_taken = match term {
            Some(term) => catch_type_error(self.take_in(term))?.is_some(),
            None => false,
        };
        if is_taken {
            self.count += 1;
        } else {
            self.has_error = true;
        }
        Ok(())
    }

    /// Updates the total or the text with a term that has not been counted yet.
    fn take_in(&mut self, term: Text<'_>) -> Outcome<()> {
        match self.function {
            AggregateFunction::Sum | AggregateFunction::Avg => {
                let number = Number::of(term)?;
                let total = self.total.take().unwrap_or_else(|| Number::from(0));
                self.total = Some(total.combine(Arithmetic::Add, number)?);
            }
            AggregateFunction::GroupConcat { separator } => {
                let string = term.string().ok_or(Fault::Type)?;
                if self.count > 0 {
                    self.text += separator.as_deref().unwrap_or(" ");
                }
                self.text += string;
                check_length(&self.text)?;
            }
            AggregateFunction::Min => self.keep_extreme(term, Ordering::Less)?,
            AggregateFunction::Max => self.keep_extreme(term, Ordering::Greater)?,
            AggregateFunction::Sample if self.count == 0 => term.0.clone_into(&mut self.text),
            AggregateFunction::Sample | AggregateFunction::Count | AggregateFunction::Custom(_) => {
            }
        }
        Ok(())
    }

    /// Chooses the term if it is the first, or lies on the given side of the one chosen so far in
    /// the order of ORDER BY.
    fn keep_extreme(&mut self, term: Text<'_>, side: Ordering) -> Outcome<()> {
        // This fails for a date past the range, which would be sorted as a term without a value.
        value_of(term)?;
        if self.count == 0 || sort_order(term, Text(&self.text)) == side {
            term.0.clone_into(&mut self.text);
        }
        Ok(())
    }

    /// Returns the text of the aggregate's value. For no values, COUNT, SUM and AVG are 0,
    /// GROUP_CONCAT is the empty string, and the others are errors.
    pub fn finish(self) -> Outcome<String> {
        use AggregateFunction::{Avg, Count, Custom, GroupConcat, Max, Min, Sample, Sum};
        match (self.function, self.total) {
            (Count, _) => Ok(Number::from(self.count).text()),
            (Min | Max | Sample, _) if self.count > 0 => Ok(self.text),
            (Min | Max | Sample | Custom(_), _) => Err(Fault::Type),
            (Sum | Avg | GroupConcat { .. }, _) if self.has_error => Err(Fault::Type),
            (GroupConcat { .. }, _) => Ok(simple_literal(&self.text)),
            (Sum | Avg, None) => Ok(Number::from(0).text()),
            (Sum, Some(total)) => Ok(total.text()),
            (Avg, Some(total)) => {
                let mean = total.combine(Arithmetic::Divide, Number::from(self.count))?;
                Ok(mean.text())
            }
        }
    }
}
