//! Questions about all graphs: the search for a small graph that tells semantics or schemas apart, or
//! that shows what conforming data looks like.
//!
//! These questions are undecidable, so graphs of 0, 1, 2, … nodes are searched with a SAT solver. Every
//! graph that it proposes is put to the ordinary engine. A part imports only from those above it in
//! this table.
//!
//! | Part | Job |
//! |---|---|
//! | `logic` | the schemas of a question, in one normal form |
//! | `pool` | terms that pass some tests and fail others |
//! | `encode` | claims about a graph of bounded size, as a SAT problem |
//! | `search` | the smallest graph that answers a question |
//! | `outcome` | what the questions return |
//! | `theorems` | which verdicts imply which, by the class of a schema |
//! | `demands`, `induction` | what one schema demands beyond another, and a shortcut for recursive shapes |
//! | `separation`, `difference`, `example` | the questions |

mod demands;
mod difference;
mod encode;
mod example;
mod induction;
mod logic;
mod outcome;
mod pool;
mod search;
mod separation;
mod theorems;

pub use difference::{Difference, Tightening};
pub use example::{Example, Violation, Violations};
pub use outcome::{Outcome, SourceConstraint, Witness};
pub use separation::{Separation, SeparationPair};
