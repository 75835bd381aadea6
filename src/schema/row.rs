//! The columns of the table of constraint components, whose rows are in `components`.
//!
//! A row is data and plain functions. It knows no syntax: it receives an [`Argument`] that a reader
//! has checked, hands one back for a writer to spell, and words its message through a [`Wording`].

use super::argument::{Argument, ArgumentKind};
use super::formula::{Formula, FormulaId, IDENTITY, PathId};
use super::logic::Logic;
use super::term_test::Test;
use super::wording::Wording;
use crate::base::error::Result;
use crate::rdf::vocab::SH;
use std::fmt;

/// The namespace of the DASH Data Shapes Vocabulary.
pub const DASH: &str = "http://datashapes.org/dash#";

/// One built-in constraint component.
pub struct Component {
    /// The predicate that states a constraint of this component in a shapes graph.
    pub parameter: Name,
    /// The component's own IRI, which results give as `sh:sourceConstraintComponent`.
    pub iri: Name,
    pub takes: ArgumentKind,
    pub allowed: Allowed,
    /// The function that states it in the notation, unless the notation uses operators for it.
    pub keyword: Option<&'static str>,
    pub meaning: Meaning,
    /// The words that follow "Expected" in the message of a result.
    pub expected: fn(&Wording<'_>, &Argument) -> String,
}

/// An IRI, by its namespace and its local name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Name {
    Sh(&'static str),
    /// A parameter in this namespace is read only if the shapes graph imports DASH.
    Dash(&'static str),
}

/// On which shapes a parameter may stand, and whether one shape may have several values of it.
///
/// The reader refuses a parameter on the wrong kind of shape, but accepts any number of values and
/// makes a constraint of each. The writer keeps to both rules, since other validators may insist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allowed {
    AnyShapeOnce,
    AnyShapeOften,
    PropertyShapeOnce,
    PropertyShapeOften,
    /// On a property shape whose path is a predicate, any number of times.
    PredicateShape,
}

/// The formula that a constraint stands for, and the way back from a formula to the constraint.
///
/// `way_back` gives the argument from which the row would build this very formula, or `None` if
/// there is none. It lets a formula be written as SHACL, and gives a formula of the notation its
/// component and message. A row may do without it by always giving `None`. Its formula is then
/// written with the components that its parts have.
#[derive(Clone, Copy)]
pub enum Meaning {
    /// Each value node must pass a test that needs only the term, and each that fails is a result.
    /// The row must have a keyword and a way back, since nothing else can spell the test.
    TermTest {
        test: fn(&Argument) -> Test,
        way_back: fn(&Test) -> Option<Argument>,
    },
    /// Each value node must satisfy a formula.
    EachValue {
        formula: fn(&mut Logic, &Argument) -> Result<FormulaId>,
        way_back: fn(&Logic, FormulaId) -> Option<Argument>,
        results: Results,
    },
    /// The focus node must satisfy a formula about all its value nodes together. The path leads to
    /// them, and is [`IDENTITY`] on a node shape.
    AllValues {
        formula: fn(&mut Logic, PathId, &Argument) -> FormulaId,
        way_back: fn(&Logic, FormulaId) -> Option<(PathId, Argument)>,
    },
}

/// The results that a value node has when it fails the formula of [`Meaning::EachValue`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Results {
    /// One, whose value is that node.
    Value,
    /// Like `Value`, but in a node shape it has no value.
    ValueOfProperty,
    /// One for each triple of the node that is not allowed.
    Triples,
    /// The results that the shape in the argument has at that node.
    Nested,
}

/// A constraint as a syntax states it, before or after it is a formula.
#[derive(Clone, Debug)]
pub struct Statement {
    pub row: &'static Component,
    /// The path to the value nodes, or `None` where the focus node is the only one.
    pub path: Option<PathId>,
    pub argument: Argument,
}

impl Name {
    pub fn local(self) -> &'static str {
        match self {
            Name::Sh(local) | Name::Dash(local) => local,
        }
    }

    /// The IRI as the text of a term, in angle brackets.
    pub fn text(self) -> String {
        match self {
            Name::Sh(local) => format!("<{SH}{local}>"),
            Name::Dash(local) => format!("<{DASH}{local}>"),
        }
    }
}

impl Component {
    /// Whether only a property shape may have the parameter.
    pub fn needs_path(&self) -> bool {
        matches!(
            self.allowed,
            Allowed::PropertyShapeOnce | Allowed::PropertyShapeOften | Allowed::PredicateShape
        )
    }

    /// Whether the path of its shape must be a predicate.
    pub fn needs_predicate(&self) -> bool {
        self.allowed == Allowed::PredicateShape
    }

    /// Whether two constraints of this component have to be written on two shapes. Those of a
    /// switch do not, because they are the same triple.
    pub fn excludes_second_use(&self) -> bool {
        let is_once = matches!(
            self.allowed,
            Allowed::AnyShapeOnce | Allowed::PropertyShapeOnce
        );
        is_once && !self.takes.is_switch()
    }

    /// Whether the argument is a shape whose results become those of the shape that links to it.
    pub fn passes_results_on(&self) -> bool {
        self.results() == Some(Results::Nested)
    }

    /// Whether the formula speaks of all value nodes together, and not of each alone.
    pub fn is_about_all_values(&self) -> bool {
        matches!(self.meaning, Meaning::AllValues { .. })
    }

    /// The results of a value node that fails, unless the row is about all values together.
    pub(super) fn results(&self) -> Option<Results> {
        match self.meaning {
            Meaning::TermTest { .. } => Some(Results::Value),
            Meaning::EachValue { results, .. } => Some(results),
            Meaning::AllValues { .. } => None,
        }
    }

    /// Builds the row's formula. That is a condition on the focus node if the row is about all
    /// values together. Otherwise it is the condition on one value node, and `values` is not used.
    pub fn formula(
        &self,
        logic: &mut Logic,
        values: PathId,
        argument: &Argument,
    ) -> Result<FormulaId> {
        if let Argument::AnyOf(options) = argument {
            let options = options
                .iter()
                .map(|option| self.formula(logic, values, option));
            let options = options.collect::<Result<_>>()?;
            return Ok(logic.or(options));
        }
        match self.meaning {
            Meaning::TermTest { test, .. } => Ok(logic.add(Formula::Test(test(argument)))),
            Meaning::EachValue { formula, .. } => formula(logic, argument),
            Meaning::AllValues { formula, .. } => Ok(formula(logic, values, argument)),
        }
    }

    /// The inverse of [`Component::formula`].
    pub(super) fn way_back(&'static self, logic: &Logic, id: FormulaId) -> Option<Statement> {
        let (values, argument) = match (self.meaning, &logic[id]) {
            (Meaning::TermTest { way_back, .. }, Formula::Test(test)) => {
                (IDENTITY, way_back(test)?)
            }
            (Meaning::TermTest { .. }, _) => return None,
            (Meaning::EachValue { way_back, .. }, _) => (IDENTITY, way_back(logic, id)?),
            (Meaning::AllValues { way_back, .. }, _) => way_back(logic, id)?,
        };
        Some(Statement {
            row: self,
            path: (values != IDENTITY).then_some(values),
            argument,
        })
    }
}

/// Rows are the same if their parameters are, since no two rows share one.
impl PartialEq for Component {
    fn eq(&self, other: &Component) -> bool {
        self.parameter == other.parameter
    }
}

impl fmt::Debug for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parameter.fmt(f)
    }
}
