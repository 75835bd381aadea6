//! Shapes graphs and the logic notation, to and from a schema. Nothing here knows of data.

pub(crate) mod notation;
pub(crate) mod shacl;
