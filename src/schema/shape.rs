//! Shapes: a formula, and what reports need to know of where it came from.

use super::{Const, Formula, FormulaId, Logic, PathId, ShapeId, TRUE};
use crate::base::error::Location;
use crate::rdf::vocab::sh;
use crate::sparql::run::Prepared;
use kleene_semantics::Order;
use oxrdf::Term;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Shape {
    pub id: Const,
    /// Whether the shape has atoms: it has an IRI, or lies on a cycle of blank shapes.
    pub is_name: bool,
    /// `sh:path`, for a property shape.
    pub path: Option<PathId>,
    /// The conjunction of the constraints.
    pub body: FormulaId,
    pub constraints: Vec<Constraint>,
    pub severity: Const,
    pub messages: Vec<Const>,
    pub order: Option<Order>,
    /// Set by the notation. In a shapes graph the line is looked up when it is needed.
    pub location: Option<Location>,
}

impl Shape {
    /// The severity of the results of one of its constraints.
    pub fn severity_of(&self, constraint: &Constraint) -> Const {
        constraint.severity.unwrap_or(self.severity)
    }

    /// The shapes that it links by `sh:property`.
    pub fn properties(&self) -> impl Iterator<Item = ShapeId> {
        self.constraints.iter().filter_map(|c| {
            if let Reporting::Nested(shape) = c.reporting {
                Some(shape)
            } else {
                None
            }
        })
    }
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub component: Const,
    /// The predicate that states the constraint in a shapes graph.
    pub parameter: Const,
    pub path: Option<PathId>,
    /// What the constraint says of the focus node.
    pub formula: FormulaId,
    pub reporting: Reporting,
    /// In place of the shape's.
    pub severity: Option<Const>,
}

/// Which results a broken constraint has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reporting {
    /// One for each value node that fails this formula.
    Each(FormulaId),
    /// Those of a property shape at each value node.
    Nested(ShapeId),
    /// Those that the formula itself prescribes.
    Whole,
}

/// `selector ⊆ shape`. A shape has at most one target, whose selector may be a union.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub selector: FormulaId,
    pub shape: ShapeId,
    /// The shape, as a formula.
    pub formula: FormulaId,
}

/// `predicate ⊕ path` or `predicate ⊖ path`. An action on a class is one on `rdf:type`.
#[derive(Clone, Debug)]
pub struct Action {
    pub adds: bool,
    pub predicate: Const,
    pub path: PathId,
    pub location: Location,
}

/// A use of a SPARQL query.
#[derive(Clone, Debug)]
pub struct SparqlTest {
    pub query: Arc<Prepared>,
    pub role: Role,
    /// The values of the pre-bound variables that follow `$this` and `$value`.
    pub arguments: Vec<Term>,
    pub messages: Vec<Const>,
    /// The value of `sh:sparql`.
    pub source: Option<Const>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Each solution is a result.
    Select,
    /// Must be true of each value node along the path.
    Ask(PathId),
    /// Selects focus nodes.
    Target,
}

impl Logic {
    /// A constraint of SHACL Core, named by its parameter.
    pub fn constraint(
        &mut self,
        parameter: &str,
        path: Option<PathId>,
        formula: FormulaId,
        reporting: Reporting,
    ) -> Constraint {
        let component = match parameter {
            "sparql" => "SPARQL".to_owned(),
            _ => parameter[..1].to_uppercase() + &parameter[1..],
        };
        let component = self.term(&sh(&format!("{component}ConstraintComponent")));
        Constraint {
            component,
            parameter: self.term(&sh(parameter)),
            path,
            formula,
            reporting,
            severity: None,
        }
    }

    /// A constraint that every value node must satisfy.
    pub fn for_each(
        &mut self,
        parameter: &str,
        path: Option<PathId>,
        test: FormulaId,
    ) -> Constraint {
        let formula = path.map_or(test, |path| self.add(Formula::All(path, test)));
        let reporting = match self[test] {
            Formula::Shape(shape) if parameter == "property" => Reporting::Nested(shape),
            _ => Reporting::Each(test),
        };
        self.constraint(parameter, path, formula, reporting)
    }

    /// Sets a shape's constraints and body. Conditions on the values of one path share one ∀.
    pub fn define(&mut self, shape: ShapeId, constraints: Vec<Constraint>) {
        let mut conjuncts = Vec::new();
        let universal = |logic: &Logic, c: &Constraint| match logic[c.formula] {
            Formula::All(path, test) => Some((path, test)),
            _ => None,
        };
        let path_of = |c: &Constraint| universal(self, c).map(|(path, _)| path);
        let runs: Vec<&[Constraint]> = constraints
            .chunk_by(|a, b| path_of(a).is_some() && path_of(a) == path_of(b))
            .collect();
        for run in runs {
            let tests = run
                .iter()
                .filter_map(|c| Some(universal(self, c)?.1))
                .collect();
            conjuncts.push(match universal(self, &run[0]) {
                Some((path, _)) => {
                    let test = self.and(tests);
                    self.add(Formula::All(path, test))
                }
                None => run[0].formula,
            });
        }
        conjuncts.retain(|&conjunct| conjunct != TRUE);
        self.shapes[shape.0].body = self.and(conjuncts);
        self.shapes[shape.0].constraints = constraints;
    }

    /// The parameter by which SHACL would put this condition on a value node.
    pub fn parameter_of(&self, test: FormulaId) -> &'static str {
        match &self[test] {
            _ if self.as_class(test).is_some() => "class",
            Formula::Test(test) => test.parameter(),
            Formula::In(_) => "in",
            Formula::Not(_) => "not",
            Formula::Or(_) => "or",
            Formula::Xone(_) => "xone",
            Formula::Closed(_) => "closed",
            _ => "node",
        }
    }
}
