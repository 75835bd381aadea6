//! What every layer needs: the error type, the limits on input, progress and cancellation, sorted
//! lists, and a little English. Nothing here knows of RDF.

pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod lists;
pub(crate) mod monitor;
pub(crate) mod words;
