//! Answers as JSON.
//!
//! Each kind of answer has a file, whose structs are the definition of its JSON: the members come
//! in the order of the fields. Terms are strings in N-Triples syntax. The Python package reads its
//! answers from this JSON, so it depends on the members just as users' scripts do.

mod analysis;
mod comparison;
mod effect;
mod explanation;
pub(super) mod layout;
mod models;
mod parts;
mod report;
mod witness;

pub(super) use analysis::analysis;
pub(super) use comparison::comparison;
pub(super) use effect::effect;
pub(super) use explanation::explanation;
pub(super) use models::models;
pub(crate) use report::result_object;
pub(super) use report::{changes, report};
pub(super) use witness::{difference, example, separation, violations};
