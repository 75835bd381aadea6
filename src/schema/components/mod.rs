//! The table of built-in constraint components: those of SHACL 1.0, those that SHACL 1.2 and the
//! Advanced Features add, and those of DASH that a formula can say.
//!
//! The reader and the writer of shapes graphs, the check for misspelt vocabulary, the notation and
//! the messages all work from this table. `row.rs` explains its columns. A constraint that existing
//! formulas can say needs only a new row. A new test on a term also needs a variant of [`Test`]
//! with its evaluation, and the compiler will then ask for its translation to SPARQL.
//!
//! The order of the rows shows in the output. A shape's constraints are read and checked in this
//! order, and a formula that several rows could have built goes back to the first of them.

mod dash;
mod formulas;
mod shacl10;
mod shacl12;

use super::row::Component;

/// Every built-in constraint component.
pub(super) fn components() -> impl Iterator<Item = &'static Component> {
    shacl10::ROWS.iter().chain(shacl12::ROWS).chain(dash::ROWS)
}
