//! The fast engine: the models that [`theory`](crate::theory) defines, on circuits of millions of
//! atoms.
//!
//! | Semantics | Method |
//! |---|---|
//! | Kripke-Kleene | counter propagation, linear in the wires |
//! | well-founded | the same, with unfounded sets that are kept incrementally |
//! | other truth orders | the well-founded model of a dual or a doubled circuit |
//! | supported | a SAT solver on the completion of what Kripke-Kleene leaves open |
//! | stable | the same on what the well-founded model leaves open, with loop clauses |
//! | partial | the same with two variables for each atom |
//! | definitions that change | the first three, with a rank for each value that shows what rests on what |
//!
//! Nothing here recurses on the depth of a circuit. Everything is also exported at the root of the
//! crate.

mod cache;
mod fixpoint;
mod loops;
mod maintained;
mod models;
mod propagation;
mod questions;
mod sat;
mod search;
mod solver;
mod unfounded;

pub use fixpoint::{derivation_order, kripke_kleene, well_founded};
pub use maintained::{Maintained, Revised, Revision};
pub use models::Models;
pub use search::Search;
