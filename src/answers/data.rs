//! The two places that data can be in. Every question takes either, and gives the same answer.

use crate::rdf::Graph;
use crate::sparql::endpoint::Endpoint;

/// Where the data is. `&Graph` and `&Endpoint` convert into it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Data<'a> {
    /// In memory.
    Graph(&'a Graph),
    /// In a triple store.
    Endpoint(&'a Endpoint),
}

impl<'a> From<&'a Graph> for Data<'a> {
    fn from(graph: &'a Graph) -> Data<'a> {
        Data::Graph(graph)
    }
}

impl<'a> From<&'a Endpoint> for Data<'a> {
    fn from(endpoint: &'a Endpoint) -> Data<'a> {
        Data::Endpoint(endpoint)
    }
}
