//! Keeps the answer of `validate` up to date while the graph changes.
//!
//! A transaction is followed in five steps, each of which works only on what the step before gives:
//!
//! 1. The stated triples change, and with them those that are inferred.
//! 2. From the changed triples, the schema's paths are followed backwards to the formulas and the
//!    nodes that read them.
//! 3. The atoms among those are grounded again, and the fixpoint is repaired.
//! 4. From the atoms that have changed, the paths are followed backwards once more, to the targets.
//! 5. The targets that either search has found are validated as an ordinary small problem, in which
//!    each atom that the fixpoint decides is a constant.
//!
//! The graph and the fixpoint are changed at once, and changed back if the transaction is undone.
//! All that is known of targets and results changes only when it is kept.
//!
//! | File | Job |
//! |---|---|
//! | `dataset` | which graphs of the dataset hold a triple |
//! | `inference` | the triples that an ontology, RDFS, OWL and rules add |
//! | `data` | step 1, from those two |
//! | `readers` | steps 2 and 4 |
//! | `targets` | which nodes are targets |
//! | `atoms` | step 3 |
//! | `groups` | the components that search has solved |
//! | `ledger` | the results of the failing targets |
//! | `judge` | step 5 |
//! | `follower` | steps 2 to 5, in order |
//! | `effect` | what a transaction has done, as callers see it |
//! | `session` | `Live` itself |

mod atoms;
mod data;
mod dataset;
mod effect;
mod follower;
mod groups;
mod inference;
mod judge;
mod ledger;
mod readers;
mod session;
mod targets;

pub use effect::Effect;
pub use session::Live;

use crate::rdf::Node;
use crate::schema::{FormulaId, ShapeId};

/// A shape with a target, at one of its focus nodes.
type TargetKey = (ShapeId, Node);

/// A formula that has atoms, at a node.
type AtomKey = (FormulaId, Node);

/// Gives each node its number after the terms have been numbered anew.
type Renumbering<'a> = &'a mut dyn FnMut(Node) -> Node;
