//! The graph in memory, its indexes, and RDFS inference. Nothing here parses a document.
//!
//! `store` has the graph itself, which is put together from the other files' parts. Only `slips`
//! stands above it.

mod additions;
mod edges;
mod named;
mod rdfs;
mod relation;
mod slips;
mod store;

pub(crate) use edges::Edges;
pub(crate) use rdfs::vocabulary as rdfs_vocabulary;
pub(crate) use relation::Relation;
pub use store::Graph;
pub(crate) use store::{Builder, Store};
