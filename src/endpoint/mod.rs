//! Data in a triple store.

use crate::error::{Result, fail};
use crate::eval::Evaluator;
use crate::ground::Aim;
use crate::schema::ShapeId;
use crate::{Graph, Monitor, Schema};

/// A SPARQL endpoint.
#[derive(Debug)]
pub struct Endpoint(());

impl Endpoint {
    pub(crate) fn residue(
        &self,
        _: &Schema,
        _: &[ShapeId],
        _: &Monitor,
    ) -> Result<(Evaluator, Option<(Vec<Aim>, usize)>)> {
        fail!(Unsupported, "endpoints are not supported yet")
    }

    pub(crate) fn mirror(&self, _: &Schema, _all_nodes: bool, _: &Monitor) -> Result<Graph> {
        fail!(Unsupported, "endpoints are not supported yet")
    }
}
