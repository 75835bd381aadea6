//! The set functions (SPARQL 1.1, section 18.5.1).

use super::comparison::value;
use super::numbers::Number;
use super::strings::plain;
use super::{Arithmetic, Fault, Outcome, check_length, settled, sort_order};
use crate::base::error::Result;
use crate::rdf::Text;
use spargebra::algebra::AggregateFunction;

/// An aggregate of the values so far.
pub struct Accumulator<'a> {
    function: &'a AggregateFunction,
    count: usize,
    /// For SUM and AVG.
    total: Option<Number>,
    /// The term that MIN, MAX or SAMPLE has chosen, or the string of GROUP_CONCAT.
    text: String,
    /// Whether a value was an error, which makes a sum or a concatenation one too.
    is_spoiled: bool,
}

impl<'a> Accumulator<'a> {
    pub fn new(function: &'a AggregateFunction) -> Accumulator<'a> {
        Accumulator {
            function,
            count: 0,
            total: None,
            text: String::new(),
            is_spoiled: false,
        }
    }

    /// `None` is a value that is unbound or an error.
    pub fn add(&mut self, term: Option<Text<'_>>) -> Result<()> {
        match settled(term.ok_or(Fault::Type).and_then(|term| self.take_in(term)))? {
            Some(()) => self.count += 1,
            None => self.is_spoiled = true,
        }
        Ok(())
    }

    fn take_in(&mut self, term: Text<'_>) -> Outcome<()> {
        use AggregateFunction::*;
        match self.function {
            Sum | Avg => {
                let number = Number::of(term)?;
                self.total = Some(
                    self.total
                        .take()
                        .unwrap_or(0.into())
                        .combined(Arithmetic::Add, number)?,
                );
            }
            GroupConcat { separator } => {
                let separator = if self.count > 0 {
                    separator.as_deref().unwrap_or(" ")
                } else {
                    ""
                };
                self.text
                    .extend([separator, term.string().ok_or(Fault::Type)?]);
                check_length(&self.text)?;
            }
            Min | Max => {
                // A date past the range would be sorted as an unknown term, and not as a date.
                value(term)?;
                let order = (self.count > 0).then(|| sort_order(term, Text(&self.text)));
                if order.is_none_or(|order| {
                    if *self.function == Min {
                        order.is_lt()
                    } else {
                        order.is_gt()
                    }
                }) {
                    term.0.clone_into(&mut self.text);
                }
            }
            Sample if self.count == 0 => term.0.clone_into(&mut self.text),
            Sample | Count | Custom(_) => {}
        }
        Ok(())
    }

    pub fn finish(self) -> Outcome<String> {
        use AggregateFunction::*;
        match (self.function, self.total) {
            (Count, _) => Ok(Number::from(self.count).text()),
            (Min | Max | Sample, _) if self.count > 0 => Ok(self.text),
            (Min | Max | Sample | Custom(_), _) => Err(Fault::Type),
            _ if self.is_spoiled => Err(Fault::Type),
            (GroupConcat { .. }, _) => Ok(plain(&self.text)),
            (Sum | Avg, None) => Ok(Number::from(0).text()),
            (Sum, Some(total)) => Ok(total.text()),
            (Avg, Some(total)) => Ok(total
                .combined(Arithmetic::Divide, self.count.into())?
                .text()),
        }
    }
}
