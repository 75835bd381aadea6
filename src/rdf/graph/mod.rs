//! The graph in memory, its indexes, and RDFS inference. Nothing here parses a document.
//!
//! `store` has the graph itself, which is put together from the other files' parts. Only `slips`
//! and `conclusions` stand above it. `growth` and `conclusions` serve rules, which add to a graph in
//! rounds, and `editing` serves transactions. Both rest on `overlay`, `list` and `delta`. `table` and `closure` serve all who search it.

mod additions;
mod closure;
mod conclusions;
mod delta;
mod edges;
mod editing;
mod growth;
mod inferred;
mod list;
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
pub(crate) use named::NamedGraphs;
pub(crate) use rdfs::{RdfsAxioms, saturate as saturate_by_rdfs, vocabulary as rdfs_vocabulary};
pub(crate) use relation::Relation;
pub(crate) use slips::slip_terms;
pub use store::Graph;
pub(crate) use store::{Builder, Store};
pub(crate) use table::{TABLE_PAGE_NODES, Table};

pub(crate) use conclusions::{Concluded, Conclusions, Sieve, SolutionKey};
pub(crate) use delta::Delta;
pub(crate) use inferred::RuleName;
