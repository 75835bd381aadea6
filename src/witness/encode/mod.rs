//! Claims about a graph of at most N nodes, as a problem for a SAT solver.
//!
//! This is grounding as in `ground`, with the same threshold gates, but the triples are unknowns. So
//! is which term each node is: a node is one of the constants, or has an unknown for each test.
//!
//! | File | Job |
//! |---|---|
//! | `gates` | the solver, and Boolean gates on top of it |
//! | `frame` | the unknown graph: its nodes and triples |
//! | `terms` | what is unknown of the nodes' terms, alone and in pairs |
//! | `symmetry` | ruling out graphs that differ only in the numbers of their nodes |
//! | `program` | ground definitions whose inputs are unknowns |
//! | `paths`, `grounder` | paths and formulas at nodes, as such definitions |
//! | `certificate` | the sets of facts that prove a verdict, with loop formulas |
//! | `verdicts` | which certificate each verdict has or lacks, and the loop that refines both |

mod certificate;
mod frame;
mod gates;
mod grounder;
mod paths;
mod program;
mod symmetry;
mod terms;
mod verdicts;

pub use frame::{Frame, Node};
pub use gates::{Allowance, Bit, Solution, Stop};
pub use terms::{Relation, Terms};
pub use verdicts::Encoding;
