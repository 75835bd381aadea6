//! Fetches from a triple store what a question about its data needs.
//!
//! Verdicts are always reached in memory, by the same engine as for files. This layer gives that
//! engine a part of the store's graph on which its answers are those for the whole. There are two
//! ways to get one:
//!
//! - `mirror` copies every triple of the predicates that the shapes read, which `reading` lists.
//! - `residue` lets the store clear the nodes that surely pass, and copies only what the others
//!   need. `split` builds its queries beforehand, with `plan` for the recursive shapes.
//!
//! Both ask through a `transfer`, which joins the answers into one graph. Below that, `rows` gets
//! the whole answer to one `question` from a store that may cap it, and `http` speaks the protocol
//! with the `settings` that the user gave. `docs/endpoints.md` is the manual.

mod http;
mod mirror;
mod plan;
mod question;
mod reading;
mod residue;
mod rows;
mod settings;
mod split;
mod transfer;

pub use settings::Endpoint;
pub(crate) use split::Restriction;
