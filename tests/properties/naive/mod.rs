//! The definitions, computed in the plainest way. Speed comes only from the size of the input.

mod apply;
mod classes;
mod fragment;
mod models;
mod paths;
mod shapes;

pub use apply::apply;
pub use classes::Classes;
pub use models::{Answers, Model};
pub use shapes::{Atoms, World, atom};
