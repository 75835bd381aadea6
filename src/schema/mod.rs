//! The logic of shapes: formulas, definitions, targets and dependency classes.
//!
//! A schema is a set of definitions `s ← φ` and a set of targets `τ ⊆ φ`. The syntaxes build one in
//! a `Logic` and finish it into a [`Schema`], which everything above them reads. Nothing here knows
//! of data.
//!
//! - `formula`, `term_test`, `shape` and `constraint` define what a schema consists of, and `logic`
//!   holds it.
//! - `components` is the table of built-in constraint components. `row`, `argument` and `wording`
//!   define what its rows are made of, and `lookup` searches it.
//! - `walk` finds the parts of a schema, `facts` and `classes` work out what evaluation needs to
//!   know of a finished one, and `reason` tells what holds of a formula in every graph.
//! - `provenance` keeps the text that a schema was made from.

mod argument;
mod classes;
mod components;
mod constraint;
mod facts;
mod formula;
mod logic;
mod lookup;
mod provenance;
mod reason;
mod row;
mod shape;
mod term_test;
mod walk;
mod wording;

pub(crate) use argument::{Argument, ArgumentKind};
pub(crate) use classes::Walk;
pub(crate) use constraint::{Constraint, Reporting};
pub(crate) use formula::{
    Const, Formula, FormulaId, IDENTITY, PairTest, Path, PathId, ShapeId, TRUE,
};
pub(crate) use logic::Logic;
pub(crate) use provenance::{ActionFile, NotationFile, PendingUpdate, Recipe, UpdateScript};
pub(crate) use row::{Component, DASH, Statement};
pub(crate) use shape::{Action, Role, Shape, SparqlTest, Target};
pub(crate) use term_test::{Bound, NodeKind, Test};
pub(crate) use walk::Part;
pub(crate) use wording::Spelling;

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
