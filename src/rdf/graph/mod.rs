//! The graph in memory, its indexes, and RDFS inference. Nothing here parses a document.
//!
//! `store` has the graph itself, which is put together from the other files' parts. Only `slips`
//! and `conclusions` stand above it. `growth`, `overlay`, `delta` and `conclusions` serve rules,
//! which add to a graph in rounds. `table` and `closure` serve all who search it.

mod additions;
mod closure;
mod conclusions;
mod delta;
mod edges;
mod growth;
mod inferred;
mod named;
mod overlay;
mod rdfs;
mod relation;
mod rows;
mod slips;
mod store;
mod table;

pub(crate) use closure::{Closure, Summary, Vertex};
pub(crate) use edges::Edges;
pub(crate) use rdfs::vocabulary as rdfs_vocabulary;
pub(crate) use relation::Relation;
pub use store::Graph;
pub(crate) use store::{Builder, Store};
pub(crate) use table::{TABLE_PAGE_NODES, Table};

pub(crate) use conclusions::{Concluded, Conclusions, Sieve, SolutionKey};
pub(crate) use delta::Delta;
pub(crate) use inferred::RuleName;
