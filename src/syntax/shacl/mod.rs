//! SHACL shapes graphs, to and from a schema.
//!
//! Reading begins in `read`, with the state in `reader`. `selectors`, `constraints`, `closed`,
//! `reifiers`, `paths`, `sparql`, `dash`, `expressions`, `functions` and `rules` read the parts of
//! a shape. `quiet` deals with the severities that break nothing, and `vocabulary` and `extensions`
//! warn of what is not read.
//!
//! Writing begins in `write`. `lower` brings formulas into forms that SHACL has, `targets` does the
//! same for selectors, and `draft` places the formulas on shapes.
//!
//! Neither direction has a list of constraint components. Both work from the table in
//! `schema/components`.

mod closed;
mod constraints;
mod dash;
mod declared;
mod draft;
mod expressions;
mod extensions;
mod functions;
mod graph;
mod graph_writer;
mod lower;
mod paths;
mod query_prefixes;
mod quiet;
mod read;
mod reader;
mod reifiers;
mod rules;
mod selectors;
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
