//! `validate`: a verdict, with the results that describe it.
//!
//! The engine decides which targets fail. This part only says how, in the terms of section 3.6 of
//! the SHACL Recommendation, so no mistake here can change a verdict.
//!
//! | File | Job |
//! |---|---|
//! | `findings` | a result as it is stored |
//! | `finder` | the results of one shape at one node |
//! | `links` | the results of a failing target, along `sh:property` |
//! | `collector` | the results of all failing targets |
//! | `causes`, `blame` | the concrete fault behind a result |
//! | `members` | the members at fault in a list |
//! | `message`, `hints` | a result in words |
//! | `report` | the report and its results, as callers see them |
//! | `changes` | the difference between two reports |
//! | `question` | the steps of `Schema::validate` |

mod blame;
mod causes;
mod changes;
mod collector;
mod finder;
mod findings;
mod hints;
mod links;
mod members;
mod message;
mod question;
mod report;

pub use changes::Changes;
pub(crate) use changes::Identity;
pub(crate) use collector::Collector;
pub(crate) use findings::Finding;
pub(crate) use question::count_self_supporting;
pub(crate) use report::PhraseBook;
pub use report::{Report, ValidationResult};
