//! Everything that deals in SPARQL. Its three parts are separate layers, at different heights.
//!
//! - [`run`] evaluates a query on a graph in memory. It lies below `schema`, because a SPARQL
//!   constraint holds a prepared query.
//! - [`compile`] turns a schema into queries, and so lies above `schema`.
//! - [`endpoint`] sends such queries to a store, and so lies above `compile`.

pub(crate) mod compile;
pub(crate) mod endpoint;
pub(crate) mod run;
