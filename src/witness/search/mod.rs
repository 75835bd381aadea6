//! Looks for the smallest graph that answers a question, and keeps track of what has been shown.
//!
//! | File | Job |
//! |---|---|
//! | `candidate` | a graph that the solver proposes |
//! | `judge` | what the ordinary engine says of such a graph |
//! | `question` | what a graph is wanted for |
//! | `choice` | terms for the nodes of a solution, or a clause that says why there are none |
//! | `attempt` | one question at one size |
//! | `sizes` | many questions at growing sizes |

mod attempt;
mod candidate;
mod choice;
mod judge;
mod question;
mod sizes;

pub use candidate::Candidate;
pub use judge::{Judge, Judgement, places_in};
pub use question::Question;
pub use sizes::{Ending, Search};
