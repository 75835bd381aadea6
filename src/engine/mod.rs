//! From a [`Problem`](crate::ground::Problem) and a [`Setting`] to verdicts and models.
//!
//! [`decide`] is the only source of verdicts. It asks a [`Solver`] for the models, and the solver
//! runs one of the two engines of `kleene_semantics` and, if asked, checks each model that comes
//! back. Nothing here knows of results' messages or of output formats.
//!
//! | File | Job |
//! |---|---|
//! | `semantics` | the semantics and the modes, by name |
//! | `algorithms` | the fast and the reference engine, behind one trait |
//! | `setting` | the semantics, mode, engine and budget of one question |
//! | `decision` | what `decide` returns |
//! | `solver` | the models of one problem in one setting, verified on request |
//! | `decide` | brave and cautious validation |

mod algorithms;
mod decide;
mod decision;
mod semantics;
mod setting;
mod solver;
#[cfg(test)]
mod tampering_tests;

pub use algorithms::Engine;
pub(crate) use decide::decide;
pub use decision::Status;
pub(crate) use decision::{Failure, Grounds, IfModel, OddCycle};
pub use semantics::{Mode, Semantics};
pub(crate) use setting::{SearchBudget, Setting};
pub(crate) use solver::Solver;
