//! The logic of shapes: formulas, definitions, targets and dependency classes. Nothing here knows of data.

mod classes;
mod facts;
mod formula;
mod logic;
mod provenance;
mod reason;
mod shape;

pub(crate) use classes::Walk;
pub(crate) use facts::{Part, sorted};
pub(crate) use formula::*;
pub(crate) use logic::Logic;
pub(crate) use provenance::{ActionFile, NotationFile, PendingUpdate, Recipe, UpdateScript};
pub(crate) use shape::*;

use std::sync::Arc;

/// Shapes and targets, compiled once and reusable on any number of graphs. Cloning it is cheap.
#[derive(Clone)]
pub struct Schema(pub(crate) Arc<Logic>);

impl Schema {
    /// Whether there are no shapes at all.
    pub fn is_empty(&self) -> bool {
        self.0.shapes.is_empty()
    }

    /// What was odd about the shapes, such as an unknown `sh:` term or an unresolved import.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Schema")
            .field("shapes", &self.0.shapes.len())
            .finish_non_exhaustive()
    }
}
