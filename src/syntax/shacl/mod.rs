//! SHACL shapes graphs, to and from a schema.
//!
//! Reading begins in `read`, with the state in `reader`. `constraints`, `paths`, `sparql` and `dash`
//! read the parts of a shape, and `vocabulary` and `extensions` warn of what is not read.
//!
//! Writing begins in `write`. `lower` brings formulas into forms that SHACL has, `targets` does the
//! same for selectors, and `draft` places the formulas on shapes.
//!
//! Neither direction has a list of constraint components. Both work from the table in
//! `schema/components.rs`.

mod constraints;
mod dash;
mod declared;
mod draft;
mod extensions;
mod graph;
mod graph_writer;
mod lower;
mod paths;
mod query_prefixes;
mod read;
mod reader;
mod sparql;
#[cfg(test)]
mod table_tests;
mod targets;
mod vocabulary;
mod write;

pub use dash::{built_in_definitions, is_dash};
pub use graph_writer::GraphWriter;
pub use lower::Dialect;
pub use read::read;
pub use write::write;
