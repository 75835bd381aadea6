#![doc = include_str!("../README.md")]

mod approximator;
mod circuit;
mod fixpoint;
mod lattice;
mod propagation;
mod search;
mod signed;
mod truth;
mod unfounded;

pub use approximator::{alternate, approximator};
pub use circuit::{Atom, Circuit, Wire};
pub use fixpoint::{Model, Order, derivation_order, kripke_kleene, well_founded};
pub use lattice::Interpretation;
pub use search::{Budget, Consequence, Family, Models, Obstacle, Search, Stop, Witness};
pub use signed::SignedGraph;
pub use truth::Truth;
