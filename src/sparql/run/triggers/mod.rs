//! Works out where in a pattern a new triple can matter, for the semi-naive evaluation of rules.
//!
//! When triples are only added, a solution that a pattern did not have before must owe that to a
//! new triple at one of its triple patterns or paths, its *leaves*. Each leaf that can have this
//! effect gets a [`Trigger`]. To run a trigger is to match the leaf with the new triples alone, to
//! put the values that this gives into the row as *seeds*, and to solve the pattern on that row.
//!
//! Seeds never add a wrong solution, since a pattern gives exactly its solutions that agree with
//! the row. What needs care is to lose none:
//!
//! - A *direct* leaf is one that the solution itself matches, so all its variables are seeded.
//! - A leaf under EXISTS, or on the right of OPTIONAL or MINUS, is seeded only with the variables
//!   that the solution is sure to share with it. In a subquery or a group that leaves `$this`.
//! - A leaf under an odd number of negations can only take solutions away, and has no trigger.
//!
//! `leaves` finds the leaves and their seeds, and `trigger` plans what is solved from there.

mod leaves;
mod trigger;

pub(super) use leaves::{may_stay, triggers};
pub(super) use trigger::{Cause, Trigger, certain};
