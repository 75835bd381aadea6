//! Runs a schema's rules on a graph, to a fixpoint (SHACL 1.2 SPARQL Extensions, section 8.6).
//!
//! The result is what running every rule again and again, in its layer and order, would give. But
//! the evaluation is *semi-naive*: after its first run, a rule is tried only where a triple that is
//! new since its last run can matter. That is at the nodes that have become its focus nodes, and
//! for the other focus nodes in the solutions that use a new triple.
//!
//! | File | Job |
//! |---|---|
//! | `growing` | the graph while it grows, and the limits on that |
//! | `snapshot` | what one round may read |
//! | `group` | one round of the rules that run side by side |
//! | `layers` | the order of the rounds |
//! | `owl` | OWL 2 RL, as rules for the same engine |

mod group;
mod growing;
mod layers;
mod owl;
mod snapshot;

pub(crate) use layers::{footprint, infer};
