//! The logic of shapes: formulas, definitions, targets and dependency classes.
//!
//! A schema is a set of definitions `s ← φ` and a set of targets `τ ⊆ φ`. The syntaxes build one in
//! a `Logic` and finish it into a [`Schema`], which everything above them reads. Nothing here knows
//! of data.
//!
//! - `formula`, `term_test`, `expression`, `shape`, `constraint` and `rule` define what a schema
//!   consists of, and `logic` holds it. `lists` builds the formulas of the list constraints.
//! - `components` is the table of built-in constraint components. `row`, `argument` and `wording`
//!   define what its rows are made of, and `lookup` searches it.
//! - `walk` finds the parts of a schema, `facts` and `classes` work out what evaluation needs to
//!   know of a finished one, and `reason` tells what holds of a formula in every graph.
//! - `features` names what not every language can express.
//! - `provenance` keeps the text that a schema was made from, and `version` how it was read.

mod argument;
mod classes;
mod components;
mod constraint;
mod expression;
mod facts;
mod features;
mod formula;
mod lists;
mod logic;
mod lookup;
mod provenance;
mod reason;
mod row;
mod rule;
mod shape;
mod term_test;
mod version;
mod walk;
mod wording;

pub(crate) use argument::{Argument, ArgumentKind};
pub(crate) use classes::Walk;
pub(crate) use constraint::{Constraint, Reporting};
pub(crate) use expression::{Aggregate, Expression, ExpressionTest, Function};
pub(crate) use features::Feature;
pub(crate) use formula::{
    Const, ExpressionId, Formula, FormulaId, IDENTITY, PairTest, Path, PathId, ShapeId, TRUE,
};
pub(crate) use lists::ListTest;
pub(crate) use logic::Logic;
pub(crate) use provenance::{ActionFile, NotationFile, PendingUpdate, Recipe, UpdateScript};
pub(crate) use row::{Component, DASH, Statement};
pub(crate) use rule::{Conclusion, Rule, RuleSet, Schedule};
pub(crate) use shape::{Action, Annotation, Role, Shape, SparqlTest, Target};
pub(crate) use term_test::{Bound, LINE_BREAKS, NodeKind, Test};
pub(crate) use version::QUIET_SEVERITIES;
pub use version::ShaclVersion;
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

    /// The files of the shapes graph, with those that it imports.
    pub fn files(&self) -> impl Iterator<Item = &std::path::Path> {
        let origins = self.0.source.0.origins.iter();
        origins.filter_map(|origin| origin.source.path())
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
