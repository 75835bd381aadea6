//! Translates formulas that reach no cycle into SPARQL 1.1 algebra.
//!
//! `convert` uses this to write a whole schema as one query, and `endpoint` to leave part of a
//! validation to a store. Nothing here knows of the network. Without recursion a formula has one
//! two-valued meaning, which a query can state (Florenzano, *The Expressiveness of SHACL and a
//! Tractable Language Fragment Proposal*, section 3.2).
//!
//! A [`Translator`] builds one query. Its methods are spread over files by what they translate,
//! and call each other as formulas and paths contain each other:
//!
//! - `conditions` and `quantifiers` turn a formula into a filter on a variable, with `terms` and
//!   `order` for the tests that read no triple;
//! - `constraint` does so for a SPARQL constraint, whose query `parts` takes apart;
//! - `paths` turns a path into a pattern, and `select` does so for the nodes of a target;
//! - `fragment` gives the triples that explain why a formula holds, and `footprint` all those that
//!   evaluating it may read.
//!
//! `queries` puts these together for a schema, and `layout` prints the result.

pub mod algebra;
mod conditions;
mod constraint;
mod footprint;
mod fragment;
mod layout;
mod order;
pub mod parts;
mod paths;
mod quantifiers;
mod queries;
mod select;
mod terms;
mod translator;
mod writable;

pub use constraint::has_join_in_exists;
pub use footprint::Footprint;
pub use queries::{fragment, violations};
pub use select::graph_nodes;
pub use terms::may_be_normalized;
pub use translator::{Bias, Focus, Translator};
pub use writable::{check_all_writable, check_writable};
