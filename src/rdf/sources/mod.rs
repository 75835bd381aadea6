//! Where input comes from, and what a graph remembers of it.
//!
//! A user names input by a [`Source`]. Once that is loaded, the graph keeps an [`Origin`] for it,
//! from which line numbers and the prefixes of queries are found later. These types only describe
//! input: they parse nothing and know of no graph, so both the graph and the loader can use them.

mod declarations;
mod file_iri;
mod malformed;
mod origin;
mod source;
mod statements;
mod syntax;
mod transaction;

pub(crate) use declarations::{Declarations, Namespaces};
pub(crate) use file_iri::{escape_path, local_path};
pub(crate) use malformed::Malformed;
pub(super) use malformed::refusal_of_iri;
pub(crate) use origin::{Origin, PackedOrigin};
pub use source::Source;
pub use statements::Statements;
pub use syntax::Syntax;
pub(crate) use transaction::Change;
pub use transaction::Transaction;
