//! Schema × graph → [`Problem`]: a circuit, its targets, and the way back to shapes and nodes.
//!
//! Grounding replaces each quantifier by a gate over the nodes that its path reaches, so that only
//! propositional structure is left. It works on demand, from the targets, and so makes atoms only
//! for what an answer can depend on. Formulas that reach no cycle have the same value in every
//! model; they are evaluated directly and enter the circuit as constants.
//!
//! This layer does not know which semantics follows. What a semantics needs beyond the targets,
//! it asks for in the [`Request`].
//!
//! | File | Job |
//! |---|---|
//! | `request` | what to ground |
//! | `plan` | the role of each formula in the circuit, worked out once for the schema |
//! | `grounder` | formulas at nodes to atoms and gates |
//! | `decisive` | the targets without the constraints whose results are tolerated |
//! | `problem` | the result |
//! | `build` | the steps from a request to a problem |
//! | `valuation` | the value of any formula, read back from a model |

mod build;
mod decisive;
mod grounder;
mod plan;
mod problem;
mod request;
mod valuation;

pub use build::ground;
pub use plan::Plan;
pub use problem::{GroundTarget, Problem};
pub use request::{Earlier, Request, TargetNodes};
pub use valuation::{Elsewhere, Valuation};
