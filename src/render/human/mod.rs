//! Answers as text for a terminal, with one file for each kind of answer.
//!
//! Each builds a [`Page`], which escapes every line. The text is for reading and not for parsing,
//! so terms have prefixes, and a long list is cut short with a count of what is left out. The JSON
//! has everything.

mod analysis;
mod comparison;
mod difference;
mod effect;
mod example;
mod explanation;
mod models;
mod page;
mod report;
mod separation;
mod witness;
mod wording;

pub(super) use analysis::analysis;
pub(super) use comparison::comparison;
pub(super) use difference::difference;
pub(super) use effect::effect;
pub(super) use example::{example_heading, violation_heading};
pub(super) use explanation::explanation;
pub(super) use models::models;
pub(super) use page::Page;
pub(super) use report::{changes, report};
pub(super) use separation::{Parts as SeparationParts, separation, separation_parts};
pub(super) use wording::Wording;
