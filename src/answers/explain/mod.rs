//! Why a shape has its value: explanations, fragments, and what a page draws.
//!
//! An explanation is made in three passes. `candidates` finds every possible reason, `choice` picks
//! among them, and `steps` keeps those that a person needs. `outline` cuts that down to a page.
//! `explainer` runs the passes in one model, and `question` chooses the models.
//!
//! A fragment is made by `fragment`, from the triples that `neighborhood` and `walks` mark. A page
//! is made by `picture`, on the part of the graph that `surroundings` picks.

mod candidates;
mod choice;
mod explainer;
mod explanation;
mod fragment;
mod neighborhood;
mod outline;
mod picture;
mod question;
mod steps;
mod surroundings;
mod walks;

pub(crate) use explanation::ModelRole;
pub use explanation::{Explanation, Step};
pub(crate) use outline::{Line, LineContent, Outliner};
pub(crate) use picture::{Picture, Reading, Scene};
pub(crate) use steps::{Entry, Found, Steps};
