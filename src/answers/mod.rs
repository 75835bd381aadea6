//! The questions that a schema answers.

mod analysis;
mod compare;
pub(crate) mod convert;
pub(crate) mod explain;
mod hierarchy;
mod models;
mod near_miss;
pub(crate) mod options;
pub(crate) mod phrases;
mod run;
pub(crate) mod validate;

pub use analysis::Analysis;
pub use compare::{Comparison, Row, Value, Verdict};
pub use convert::{Conversion, Language};
pub use explain::{Explanation, Step};
pub use models::{Model, Models};
pub use options::Options;
pub use run::Data;
pub use validate::{Changes, Report, ValidationResult};
