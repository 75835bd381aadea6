//! The schemas of a question, in the form that the search works on. Nothing here knows of SAT.
//!
//! | File | Job |
//! |---|---|
//! | `merged` | one store of formulas in normal form, for all schemas of a question |
//! | `import` | copying a schema's formulas into that store |
//! | `side` | a schema as a list of obligations, one for each constraint of each target |
//! | `dependencies` | how its names depend on each other |
//! | `claim` | "the graph conforms", or "it does not", as the search is asked it |
//! | `relevance` | the predicates whose triples can help a graph to meet some claims |
//! | `scope` | the predicates, constants and tests that some claims can see |
//! | `bound` | how many nodes their counts and constants need |

mod bound;
mod claim;
mod dependencies;
mod import;
mod merged;
mod relevance;
mod scope;
mod side;

pub use bound::nodes_needed;
pub use claim::{Claim, Validation};
pub use dependencies::{Dependencies, Negations};
pub use merged::{Merged, Symbol};
pub use scope::Scope;
pub use side::{Duty, Place, Side, SideBuilder, SideTarget};
