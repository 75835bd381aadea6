//! Finds terms that pass some tests and fail others, or shows that there are no more.
//!
//! The search decides which tests each node of a graph is to pass, and leaves it to the pool to find
//! terms for the nodes. Every term that the pool gives has been put to the real tests. It says that
//! there are no others only where it can prove that, which is what "none up to N nodes" rests on.
//!
//! | File | Job |
//! |---|---|
//! | `alphabet` | the characters that some patterns can tell apart |
//! | `strings` | the strings of a length that match some patterns and not others |
//! | `values` | numbers, dates and strings near a limit |
//! | `forms` | the kinds of term: IRIs, blank nodes, and the literals of each datatype |
//! | `supply` | the terms for one list of conditions |

mod alphabet;
mod forms;
mod strings;
mod supply;
mod values;

pub use forms::{EXAMPLE_NAMESPACE, letters};
pub use supply::{Condition, Pool, Supply};
