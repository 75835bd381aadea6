//! Gets from a triple store what a question about its data needs.
//!
//! Verdicts are always reached in memory, by the same engine as for files. This layer gives that
//! engine a part of the store's graph on which its answers are those for the whole.
//! `docs/endpoints.md` is the manual. Each row of this table imports only from those below it.
//!
//! | Part | Job |
//! |---|---|
//! | `access`, `cost` | choosing between pushing the checks to the store and fetching its triples |
//! | `residue` | pushing: the store clears the nodes that surely pass, and the rest are copied |
//! | `split`, `plan`, `obstacle` | building the queries for that, and finding what cannot be pushed |
//! | `restriction`, `reading` | which targets are wanted, and which predicates they read |
//! | `transfer`, `received` | joining the answers to several questions into one graph |
//! | `probe` | seeing whether the store gets right what a query is made of |
//! | `whole_graph` | all the triples, by predicates where that is quicker |
//! | `rows` | the whole answer to one question, from a store that may cap it |
//! | `asker`, `question`, `spelling` | single queries, and the terms in their answers |
//! | `http`, `results`, `settings` | the protocol, its formats, and what the user has set |

mod access;
mod asker;
mod cost;
mod http;
mod obstacle;
mod plan;
mod probe;
mod question;
mod reading;
mod received;
mod residue;
mod restriction;
mod results;
mod rows;
mod settings;
mod spelling;
mod split;
mod transfer;
mod whole_graph;

pub(crate) use restriction::Restriction;
pub use settings::{Endpoint, EndpointStrategy};
