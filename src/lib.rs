#![doc = include_str!("../README.md")]

mod cli;
mod convert;
mod endpoint;
mod error;
mod eval;
mod explain;
mod graph;
mod ground;
mod limits;
mod monitor;
mod options;
mod query;
mod reader;
mod recipe;
mod report;
mod schema;
mod sparql;
mod syntax;
mod update;
mod validate;
mod vocab;
mod words;
mod xsd;

pub use cli::run_command_line;
pub use convert::{Conversion, Language};
pub use endpoint::Endpoint;
pub use error::{Error, ErrorKind, Location};
pub use explain::{Explanation, Step};
pub use graph::Graph;
pub use graph::load::{Source, Statements, Syntax};
pub use monitor::Monitor;
pub use options::{Mode, Options, Semantics};
/// The crate whose terms and triples appear in this one's API.
pub use oxrdf;
pub use reader::Reader;
pub use report::{Format, Render};
pub use schema::{Analysis, Schema};
pub use update::Update;
pub use validate::{
    Changes, Comparison, Data, Model, Models, Report, Row, Status, ValidationResult, Value, Verdict,
};
