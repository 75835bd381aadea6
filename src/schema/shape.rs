//! Shapes, targets, actions and queries: what a schema has besides formulas.
//!
//! A shape is a definition `s ← φ` together with what reports need to know of where φ came from.
//! Its body is always equivalent to the conjunction of its constraints: evaluation reads the body,
//! and reports go through the constraints only at nodes where the body fails.

use super::constraint::{Constraint, Reporting};
use super::formula::{Const, Formula, FormulaId, PathId, ShapeId, TRUE};
use super::logic::Logic;
use crate::base::error::Location;
use crate::rdf::vocab::sh;
use crate::sparql::run::Prepared;
use kleene_semantics::Order;
use oxrdf::Term;
use std::sync::Arc;

/// A node shape or a property shape.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The IRI or the blank node that identifies it.
    pub id: Const,
    /// Whether the shape has atoms: it has an IRI, or lies on a cycle of blank shapes.
    pub is_name: bool,
    /// `sh:path`, for a property shape.
    pub path: Option<PathId>,
    /// The conjunction of the constraints.
    pub body: FormulaId,
    pub constraints: Vec<Constraint>,
    pub severity: Const,
    /// The literals that are its values of `sh:message`.
    pub messages: Vec<Const>,
    /// The truth order that this name asks for, in place of that of the semantics.
    pub order: Option<Order>,
    /// Where the notation defines it. In a shapes graph the line is looked up when it is needed.
    pub location: Option<Location>,
}

impl Shape {
    /// The severity of the results of one of its constraints.
    pub fn severity_of(&self, constraint: &Constraint) -> Const {
        constraint.severity.unwrap_or(self.severity)
    }

    /// The shapes that it links by `sh:property`.
    pub fn properties(&self) -> impl Iterator<Item = ShapeId> {
        self.constraints
            .iter()
            .filter_map(|constraint| match constraint.reporting {
                Reporting::Nested(shape) => Some(shape),
                _ => None,
            })
    }
}

/// `selector ⊆ shape`: every node that satisfies the selector must conform to the shape.
///
/// In a finished schema a shape has at most one target, whose selector may be a union.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub selector: FormulaId,
    pub shape: ShapeId,
    /// The shape, as a formula.
    pub formula: FormulaId,
}

/// One step of an update, `predicate ⊕ path` or `predicate ⊖ path`: it adds or removes a triple for
/// each pair of the path. An action on a class is one on `rdf:type`.
#[derive(Clone, Debug)]
pub struct Action {
    /// Whether it adds the triples, and does not remove them.
    pub adds: bool,
    pub predicate: Const,
    pub path: PathId,
    pub location: Location,
}

/// A use of a SPARQL query. Several uses may share the query and differ in its arguments.
#[derive(Clone, Debug)]
pub struct SparqlTest {
    pub query: Arc<Prepared>,
    pub role: Role,
    /// The values of the pre-bound variables that follow `$this` and `$value`.
    pub arguments: Vec<Term>,
    /// The templates for the messages of its results.
    pub messages: Vec<Const>,
    /// The value of `sh:sparql`, if that is how the query is used.
    pub source: Option<Const>,
    pub annotations: Vec<Annotation>,
}

/// A value of `sh:resultAnnotation`: a property that the results of a query get besides SHACL's
/// own.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub property: Const,
    /// The variable whose value the property has.
    pub variable: String,
    /// The values that it has where that variable is unbound.
    pub defaults: Vec<Const>,
}

/// What a query's answer means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Each solution is a result.
    Select,
    /// It must be true of each value node along the path.
    Ask(PathId),
    /// It selects focus nodes.
    Target,
}

impl Logic {
    /// Whether a shape's severity is `sh:Violation`, which no syntax needs to state.
    pub fn has_default_severity(&self, shape: &Shape) -> bool {
        self.text(shape.severity).0 == sh("Violation")
    }

    /// Sets a shape's constraints and body.
    ///
    /// Neighbouring conditions on the values of one path share one ∀ in the body, so that
    /// evaluation follows the path once for all of them.
    pub fn define(&mut self, shape: ShapeId, constraints: Vec<Constraint>) {
        let mut groups: Vec<(Option<PathId>, Vec<FormulaId>)> = Vec::new();
        for constraint in &constraints {
            if let Some(exemption) = constraint.exemption {
                groups.push((None, vec![self.or(vec![exemption, constraint.formula])]));
                continue;
            }
            let Formula::All(path, condition) = self[constraint.formula] else {
                groups.push((None, vec![constraint.formula]));
                continue;
            };
            match groups.last_mut() {
                Some((Some(last), conditions)) if *last == path => conditions.push(condition),
                _ => groups.push((Some(path), vec![condition])),
            }
        }
        let mut conjuncts = Vec::new();
        for (path, conditions) in groups {
            let condition = self.and(conditions);
            match path {
                Some(path) => conjuncts.push(self.add(Formula::All(path, condition))),
                None if condition == TRUE => {}
                None => conjuncts.push(condition),
            }
        }
        self.shapes[shape.0].body = self.and(conjuncts);
        self.shapes[shape.0].constraints = constraints;
    }
}
