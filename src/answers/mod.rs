//! The questions that a schema answers, and the answers as values. Nothing here knows of formats.
//!
//! Each question is a method of [`Schema`](crate::schema::Schema) with the same steps: open a `Run`
//! on the data, ground what the question needs, ask the engine, and put its answer into the user's
//! terms. A part imports only from those above it in this table.
//!
//! | Part | Job |
//! |---|---|
//! | `options`, `data`, `value`, `phrases` | what the questions take and share |
//! | `hierarchy`, `near_miss` | warnings that shapes and data seem not to fit |
//! | `origins` | the inferred triples that a claim rests on |
//! | `run` | one question's evaluator, targets and setting |
//! | `trace` | the steps of a fixpoint |
//! | `explain` | explanations, fragments, and what a page draws |
//! | `validate`, `compare`, `models` | reports, comparisons and lists of models |
//! | `infer` | what the rules add |
//! | `recomputed` | what a live graph cannot narrow down |
//! | `analysis`, `convert` | the questions that take no data |

mod analysis;
mod compare;
pub(crate) mod convert;
mod data;
pub(crate) mod explain;
mod hierarchy;
mod infer;
mod models;
pub(crate) mod near_miss;
pub(crate) mod options;
mod origins;
pub(crate) mod phrases;
mod recomputed;
pub(crate) mod run;
mod trace;
pub(crate) mod validate;
mod value;

pub use analysis::Analysis;
pub use compare::{Comparison, Row, Verdict};
pub use convert::{Conversion, Language};
pub use data::Data;
pub use explain::{Explanation, Step};
pub use infer::Inference;
pub use models::{Model, Models};
pub use options::Options;
pub use origins::InferredTriple;
pub use recomputed::Recomputed;
pub use validate::{Changes, Report, ValidationResult};
pub use value::Value;
