#![doc = include_str!("../README.md")]

// The layers, from the bottom up. A module imports only from the groups before its own, and from
// its own group in one direction.

// The definitions.
pub mod theory;

// Circuits, their graphs and values, and what the engines say about them.
mod answers;
mod blame;
mod budget;
mod circuit;
mod components;
mod counting;
mod model;
mod readers;
mod signed;
mod steps;
mod wire;

// The two engines and the checker, none of which imports another.
pub mod reference;
pub mod solve;
pub mod verify;

pub use answers::{Consequence, Obstacle, Stop, Witness};
pub use budget::Budget;
pub use circuit::{Circuit, Gate, Source};
pub use model::{Interpretation, Model};
pub use signed::SignedGraph;
pub use solve::{
    Maintained, Models, Revised, Revision, Search, derivation_order, kripke_kleene, well_founded,
};
pub use steps::{alternate, approximator};
pub use theory::{Family, Order, Truth};
pub use wire::{Atom, Wire};

// The unit tests share their circuits with the tests that see the crate from outside.
#[cfg(test)]
extern crate self as kleene_semantics;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod test_circuits;
