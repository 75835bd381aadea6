//! SHACL shapes graphs.

mod components;
mod constraints;
mod dash;
mod extensions;
mod graph;
mod graph_writer;
mod lower;
mod paths;
mod query_prefixes;
mod read;
mod state;
mod targets;
mod vocabulary;
mod write;

pub use dash::{built_in_definitions, is_dash};
pub use graph_writer::GraphWriter;
pub use lower::Dialect;
pub use read::read;
pub use write::write;
