//! Shapes graphs and the logic notation, to and from a schema. Nothing here knows of data.

mod compile;
pub(crate) mod notation;
pub(crate) mod shacl;
pub(crate) mod sparql_update;

pub(crate) use compile::compile;
