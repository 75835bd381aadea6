//! The languages in which schemas and updates are written.
//!
//! `shacl` reads and writes shapes graphs, and `notation` does the same for the logic notation.
//! `compile` joins what both have read into one schema. The actions of an update are read by
//! `notation` or by `sparql_update`. Nothing here knows of the data that will be validated.

mod compile;
pub(crate) mod notation;
pub(crate) mod shacl;
pub(crate) mod sparql_update;

pub(crate) use compile::compile;
