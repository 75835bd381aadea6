//! Searches the table of components: for a row by its name, and for the row that a formula came
//! from. Where several rows fit, the first in the table is taken.

use super::components::components;
use super::formula::{FormulaId, Path};
use super::logic::Logic;
use super::row::Name::{Dash, Sh};
use super::row::{Component, Statement};

/// The ways to find a row.
impl Component {
    /// The rows whose parameters are in SHACL's namespace.
    pub fn of_shacl() -> impl Iterator<Item = &'static Component> {
        components().filter(|row| matches!(row.parameter, Sh(_)))
    }

    /// The rows whose parameters are in DASH's namespace.
    pub fn of_dash() -> impl Iterator<Item = &'static Component> {
        components().filter(|row| matches!(row.parameter, Dash(_)))
    }

    /// The row of one of SHACL's parameters. This is for the few places that need a particular row,
    /// such as `sh:node`, and it panics if there is none.
    pub fn named(local: &'static str) -> &'static Component {
        components()
            .find(|row| row.parameter == Sh(local))
            .expect("the table has this parameter")
    }

    /// The row that a function of the notation states.
    pub fn with_keyword(keyword: &str) -> Option<&'static Component> {
        components().find(|row| row.keyword == Some(keyword))
    }
}

/// The ways back from a formula to the table.
impl Statement {
    /// The constraint that puts this condition on each value node. It has no path, since the
    /// condition does not say how the value nodes are reached.
    pub fn about_each_value(logic: &Logic, condition: FormulaId) -> Option<Statement> {
        components()
            .filter(|row| !row.is_about_all_values())
            .find_map(|row| row.way_back(logic, condition))
    }

    /// The constraint on all value nodes together that has this formula.
    pub fn about_all_values(logic: &Logic, formula: FormulaId) -> Option<Statement> {
        // A test for a class has the form of a required value on a long path. It is better said as
        // a condition on the node itself.
        if logic.as_class(formula).is_some() {
            return None;
        }
        // A key has the form of a qualified count, on a path that only `sh:uniqueValuesFor` can
        // say.
        if logic[formula]
            .quantified()
            .is_some_and(|(path, _)| matches!(logic[path], Path::SameValues(_)))
        {
            return None;
        }
        components()
            .filter(|row| row.is_about_all_values())
            .find_map(|row| row.way_back(logic, formula))
    }

    /// The function of the notation that has this formula, and what it is applied to.
    pub fn with_keyword(logic: &Logic, formula: FormulaId) -> Option<(&'static str, Statement)> {
        components().find_map(|row| Some((row.keyword?, row.way_back(logic, formula)?)))
    }
}
