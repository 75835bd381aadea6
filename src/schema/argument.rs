//! The arguments of constraints: what a component takes, and what one constraint gives it.
//!
//! These two enums are all that the table of components and the syntaxes share. Each syntax reads
//! an [`Argument`] of every [`ArgumentKind`] and writes it again, without knowing whose it is.

use super::formula::{Const, ExpressionId, FormulaId, PathId};
use super::term_test::NodeKind;
use crate::rdf::xsd::Pattern;
use std::sync::Arc;

/// What the value of a parameter must be.
///
/// A field holds the local name of a companion: a parameter in SHACL's namespace that states no
/// constraint itself, but adds to the argument of another parameter on the same shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArgumentKind {
    /// A non-negative integer. It is read as [`Argument::Count`].
    Count,
    /// Any RDF term. This kind and the next three are read as [`Argument::Term`].
    Term,
    /// An IRI or a blank node. This kind, `Datatype` and `NodeKind` may also be given a list, which
    /// is read as [`Argument::AnyOf`].
    Class,
    /// An IRI.
    Datatype,
    /// A literal of any datatype.
    Literal,
    /// A list of any terms.
    Terms,
    /// One of SHACL's seven node kinds.
    NodeKind,
    /// A literal or an IRI, of which only the string matters.
    String,
    /// A list of literals, of which only the strings matter.
    Strings,
    /// A regular expression.
    Pattern { flags: &'static str },
    /// A property path.
    Path,
    /// A shape.
    Shape,
    /// A list of shapes.
    Shapes,
    /// A boolean that turns the constraint on if it is true, whether written `true` or `1`.
    Switch,
    /// A boolean that turns the constraint on only if it is written `true`. The W3C test suite
    /// requires that of `sh:uniqueLang`.
    StrictSwitch,
    /// A switch that states a constraint even if it is off, with [`Argument::Off`].
    Boolean,
    /// A switch whose argument is [`Argument::Predicates`]: the predicates of the shape's property
    /// shapes, and those that `ignored` lists.
    AllowedPredicates { ignored: &'static str },
    /// A count, and the `shape` that the counted values conform to. If `disjoint` is true, they
    /// must also fail the shapes that sibling property shapes count by.
    QualifiedCount {
        shape: &'static str,
        disjoint: &'static str,
    },
    /// A node that holds a SPARQL SELECT query.
    Query,
    /// A predicate or a list of them, whose values must be unique among the shape's targets.
    Key,
    /// A node expression.
    Expression,
    /// A node expression whose terms are shapes.
    ShapeExpression,
}

impl ArgumentKind {
    /// Whether the argument is [`Argument::On`] as a rule, and so says nothing itself.
    pub fn is_switch(self) -> bool {
        matches!(
            self,
            ArgumentKind::Switch | ArgumentKind::StrictSwitch | ArgumentKind::Boolean
        )
    }

    /// The local names of the companion parameters.
    pub fn companions(self) -> Vec<&'static str> {
        match self {
            ArgumentKind::Pattern { flags } => vec![flags],
            ArgumentKind::AllowedPredicates { ignored } => vec![ignored],
            ArgumentKind::QualifiedCount { shape, disjoint } => vec![shape, disjoint],
            _ => Vec::new(),
        }
    }
}

/// The value of a parameter together with those of its companions, checked and in no syntax.
///
/// A row of the table knows which variant its [`ArgumentKind`] gives, and takes it apart by the
/// method of that name. The methods panic on any other variant. That would be a slip in the table
/// and never one in the input, and a test that uses every row would show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    /// At most `u32::MAX`.
    Count(usize),
    /// A term's text. It is not a [`Const`] because a datatype or the limit of a range is not a
    /// term that the schema names.
    Term(String),
    Terms(Vec<Const>),
    NodeKind(NodeKind),
    String(String),
    Strings(Vec<String>),
    Pattern(Arc<Pattern>),
    Path(PathId),
    Shape(FormulaId),
    Shapes(Vec<FormulaId>),
    /// A switch is on. One that is off states no constraint, and so has no argument.
    On,
    /// An [`ArgumentKind::Boolean`] is false.
    Off,
    /// Some arguments, with any one of which the constraint may hold.
    AnyOf(Vec<Argument>),
    /// The [`Path::SameValues`](super::Path::SameValues) of some predicates, and the selector of
    /// the nodes among which their values must be unique.
    Key(PathId, FormulaId),
    Expression(ExpressionId),
    /// In ascending order.
    Predicates(Vec<Const>),
    /// A count, and the formula that a value must satisfy to be counted.
    QualifiedCount(usize, FormulaId),
    /// The formula that runs a query, and the severity that the query's node declares.
    Query(FormulaId, Option<Const>),
}

impl Argument {
    pub(super) fn count(&self) -> usize {
        match self {
            Argument::Count(count) | Argument::QualifiedCount(count, _) => *count,
            _ => self.is_not("a count"),
        }
    }

    pub(super) fn term(&self) -> &str {
        match self {
            Argument::Term(text) => text,
            _ => self.is_not("a term"),
        }
    }

    pub(super) fn terms(&self) -> &[Const] {
        match self {
            Argument::Terms(terms) | Argument::Predicates(terms) => terms,
            _ => self.is_not("a list of terms"),
        }
    }

    pub(super) fn node_kind(&self) -> NodeKind {
        match self {
            Argument::NodeKind(kind) => *kind,
            _ => self.is_not("a node kind"),
        }
    }

    pub(super) fn string(&self) -> &str {
        match self {
            Argument::String(string) => string,
            _ => self.is_not("a string"),
        }
    }

    pub(super) fn strings(&self) -> &[String] {
        match self {
            Argument::Strings(strings) => strings,
            _ => self.is_not("a list of strings"),
        }
    }

    pub(super) fn pattern(&self) -> Arc<Pattern> {
        match self {
            Argument::Pattern(pattern) => Arc::clone(pattern),
            _ => self.is_not("a pattern"),
        }
    }

    pub(super) fn path(&self) -> PathId {
        match self {
            Argument::Path(path) | Argument::Key(path, _) => *path,
            _ => self.is_not("a path"),
        }
    }

    pub(super) fn shape(&self) -> FormulaId {
        match self {
            Argument::Shape(shape)
            | Argument::QualifiedCount(_, shape)
            | Argument::Key(_, shape) => *shape,
            _ => self.is_not("a shape"),
        }
    }

    pub(super) fn shapes(&self) -> &[FormulaId] {
        match self {
            Argument::Shapes(shapes) => shapes,
            _ => self.is_not("a list of shapes"),
        }
    }

    pub(super) fn query(&self) -> FormulaId {
        match self {
            Argument::Query(formula, _) => *formula,
            _ => self.is_not("a query"),
        }
    }

    pub(super) fn expression(&self) -> ExpressionId {
        match self {
            Argument::Expression(expression) => *expression,
            _ => self.is_not("an expression"),
        }
    }

    fn is_not(&self, wanted: &str) -> ! {
        panic!("a row of the table of components takes {self:?} for {wanted}")
    }
}
