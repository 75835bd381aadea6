//! SHACL shapes graphs.

mod components;
mod constraints;
mod graph;
mod graph_writer;
mod lower;
mod paths;
mod read;
mod state;
mod targets;
mod vocabulary;
mod write;

pub use graph_writer::GraphWriter;
pub use lower::Dialect;
pub use read::read;
pub use write::write;
