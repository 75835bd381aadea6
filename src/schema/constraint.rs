//! Constraints: the conjuncts of a shape, each with what a report needs to say about it.
//!
//! Verdicts come from formulas alone. A constraint remembers which row of the table of components
//! a formula came from and with what argument, so that a failure can be told in SHACL's terms.

use super::argument::Argument;
use super::formula::{Const, Formula, FormulaId, IDENTITY, Path, PathId, ShapeId};
use super::logic::Logic;
use super::row::{Component, Results, Statement};
use super::wording::{Spelling, Wording};
use crate::base::error::Result;

/// One constraint of a shape.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub row: &'static Component,
    /// The argument as it was written. Rewriting the schema by an update leaves it as it is.
    pub argument: Argument,
    /// The IRI of the component. It is the row's, unless the shapes graph declares the component.
    pub component: Const,
    /// The predicate that states the constraint in a shapes graph.
    pub parameter: Const,
    /// The path to the value nodes, or `None` where the focus node is the only one.
    pub path: Option<PathId>,
    /// What the constraint says of the focus node.
    pub formula: FormulaId,
    pub reporting: Reporting,
    /// The severity of its results, if that is not the shape's.
    pub severity: Option<Const>,
    /// The messages of its results, if they are not the shape's.
    pub messages: Vec<Const>,
    /// What its results give as `sh:sourceConstraint`.
    pub source: Option<Const>,
    /// What holds at the focus nodes for which a node expression deactivates it.
    pub exemption: Option<FormulaId>,
}

/// Which results a broken constraint has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reporting {
    /// One for each value node that fails this formula, unless the constraint
    /// [reports triples](Constraint::reports_triples).
    Each(FormulaId),
    /// Those of a property shape at each value node.
    Nested(ShapeId),
    /// Those that the formula itself prescribes, such as one for a wrong count.
    Whole,
}

impl Constraint {
    /// Whether a value node that fails has a result for each of its triples that is not allowed, as
    /// under `sh:closed`. The formula cannot tell, since an update may have rewritten it.
    pub fn reports_triples(&self) -> bool {
        self.row.results() == Some(Results::Triples)
    }

    /// Whether it is a link by `sh:property`, which has no results of its own.
    pub fn is_link(&self) -> bool {
        matches!(self.reporting, Reporting::Nested(_))
    }

    /// Whether its results leave out a value that is the focus node itself.
    pub fn omits_focus_as_value(&self) -> bool {
        self.path.is_none() && self.row.results() == Some(Results::ValueOfProperty)
    }

    /// What the constraint asks for, in words that can follow "Expected".
    pub fn expectation(&self, logic: &Logic, spell: &dyn Spelling) -> String {
        let formula = match self.reporting {
            Reporting::Each(condition) => condition,
            Reporting::Nested(_) | Reporting::Whole => self.formula,
        };
        let wording = Wording {
            logic,
            spell,
            parameter: self.parameter,
            path: self.path,
            formula,
        };
        let Argument::AnyOf(options) = &self.argument else {
            return (self.row.expected)(&wording, &self.argument);
        };
        let without_path = Wording {
            path: None,
            ..wording
        };
        let options: Vec<String> = options
            .iter()
            .map(|option| (self.row.expected)(&without_path, option))
            .collect();
        match options[..] {
            [] => wording.for_path("no value".to_owned()),
            _ => wording.for_path(options.join(" or ")),
        }
    }
}

impl Logic {
    /// The path and the condition, if a formula puts a condition on each value node of a path. The
    /// reifiers of a node's triples are not value nodes.
    pub fn as_condition_on_values(&self, formula: FormulaId) -> Option<(PathId, FormulaId)> {
        match self[formula] {
            Formula::All(path, condition) if !matches!(self[path], Path::Reifiers(..)) => {
                Some((path, condition))
            }
            _ => None,
        }
    }

    /// The constraint that a statement makes, with the formula that its row gives it.
    pub fn constraint(&mut self, statement: Statement) -> Result<Constraint> {
        let values = statement.path.unwrap_or(IDENTITY);
        let formula = statement.row.formula(self, values, &statement.argument)?;
        Ok(self.constraint_with(statement, formula))
    }

    /// The constraint that a statement makes, given what [`Component::formula`] would build for it.
    pub fn constraint_with(&mut self, statement: Statement, built: FormulaId) -> Constraint {
        let Statement {
            row,
            path,
            argument,
        } = statement;
        let reporting = match (row.results(), &self[built]) {
            (None, _) => Reporting::Whole,
            (Some(Results::Nested), &Formula::Shape(shape)) => Reporting::Nested(shape),
            (Some(_), _) => Reporting::Each(built),
        };
        let formula = match path {
            Some(path) if !row.is_about_all_values() => self.add(Formula::All(path, built)),
            _ => built,
        };
        let severity = match argument {
            Argument::Query(_, severity) => severity,
            _ => None,
        };
        Constraint {
            row,
            argument,
            component: self.term(&row.iri.text()),
            parameter: self.term(&row.parameter.text()),
            path,
            formula,
            reporting,
            severity,
            messages: Vec::new(),
            source: None,
            exemption: None,
        }
    }

    /// The constraint that each value node conforms to `shape`, by the parameter `sh:node` or
    /// `sh:property` with this local name.
    pub fn for_each(
        &mut self,
        parameter: &'static str,
        path: Option<PathId>,
        shape: FormulaId,
    ) -> Constraint {
        let statement = Statement {
            row: Component::named(parameter),
            path,
            argument: Argument::Shape(shape),
        };
        self.constraint_with(statement, shape)
    }
}
