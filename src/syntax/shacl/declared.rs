//! The constraint components that a shapes graph declares for itself (SHACL, section 6).
//!
//! This file finds the declarations, the shapes that use them, and the values that those shapes
//! give the parameters. `sparql.rs` turns such a use into a query. A SPARQL-based target type
//! declares its parameters in the same way, so it is read by the same code.

use super::graph::{Fault, ShapesGraph, ill_formed};
use crate::base::lists::sorted;
use crate::rdf::vocab::sh;
use crate::rdf::{Node, Triple, spell};
use oxrdf::Term;

/// The properties that lead from a component to its validators.
pub(super) const VALIDATORS: [&str; 3] = ["validator", "nodeValidator", "propertyValidator"];

/// The variables that have another meaning in a validator, so that no parameter may share a name.
const RESERVED_VARIABLES: [&str; 5] = ["this", "value", "PATH", "shapesGraph", "currentShape"];

/// The names of variables to pre-bind, each with its value.
pub(super) type Bindings = Vec<(String, Term)>;

/// A constraint component or a target type that the shapes graph declares.
pub(super) struct DeclaredComponent {
    pub node: Node,
    parameters: Vec<Parameter>,
}

/// A value of `sh:parameter`.
struct Parameter {
    predicate: Node,
    is_optional: bool,
}

impl DeclaredComponent {
    /// Reads the declaration at a node. A parameter without an `sh:path` is passed over.
    pub fn new(graph: &ShapesGraph<'_>, node: Node) -> DeclaredComponent {
        let parameter = |&declaration: &Node| {
            Some(Parameter {
                predicate: *graph.values(declaration, "path").first()?,
                is_optional: graph.flag(declaration, "optional").unwrap_or(false),
            })
        };
        let declarations = graph.values(node, "parameter").iter();
        DeclaredComponent {
            node,
            parameters: declarations.filter_map(parameter).collect(),
        }
    }

    /// The nodes that are typed as components or have a validator. Those in SHACL's own namespace
    /// are left out: they are built in, and SHACL's vocabulary may be among the shapes.
    pub fn all(graph: &ShapesGraph<'_>) -> Vec<DeclaredComponent> {
        let mut nodes = Vec::from_iter(graph.instances(&sh("ConstraintComponent")));
        for local in VALIDATORS {
            nodes.extend(graph.subjects_of(local));
        }
        sorted(nodes)
            .into_iter()
            .filter(|&node| graph.local(node).is_none())
            .map(|node| DeclaredComponent::new(graph, node))
            .collect()
    }

    /// The predicates of its parameters.
    pub fn predicates(&self) -> impl Iterator<Item = Node> {
        self.parameters.iter().map(|parameter| parameter.predicate)
    }

    /// The shapes that use this component. A shape is listed once for each parameter that it has.
    pub fn users(&self, graph: &ShapesGraph<'_>) -> Vec<Node> {
        self.predicates()
            .flat_map(|predicate| graph.store.edges.subjects_of(predicate))
            .copied()
            .filter(|&node| self.use_in(graph, node).is_some())
            .collect()
    }

    /// The first triple by which a shape uses this component, if it has every mandatory parameter.
    pub fn use_in(&self, graph: &ShapesGraph<'_>, shape: Node) -> Option<Triple> {
        let stated = |parameter: &Parameter| {
            let values = graph.store.edges.objects(shape, parameter.predicate);
            Some([shape, parameter.predicate, *values.first()?])
        };
        let is_missing =
            |parameter: &Parameter| !parameter.is_optional && stated(parameter).is_none();
        if self.parameters.iter().any(is_missing) {
            return None;
        }
        self.parameters.iter().find_map(stated)
    }

    /// The triples by which a shape gives the parameters these values.
    pub fn triples_of(
        &self,
        graph: &ShapesGraph<'_>,
        shape: Node,
        bindings: &Bindings,
    ) -> Vec<Triple> {
        let is_bound = |value: Node| {
            bindings
                .iter()
                .any(|(_, term)| spell(term) == graph.text(value).0)
        };
        let stated = graph.store.edges.outgoing(shape);
        let used = stated.filter(|&(predicate, value)| {
            self.predicates().any(|it| it == predicate) && is_bound(value)
        });
        used.map(|(predicate, value)| [shape, predicate, value])
            .collect()
    }

    /// The parameters' values for each constraint that a node states with this component.
    ///
    /// If the component has a single parameter, each of its values makes a constraint. Otherwise
    /// there is one constraint, and no parameter may have several values.
    pub fn bindings(&self, graph: &ShapesGraph<'_>, user: Node) -> Result<Vec<Bindings>, Fault> {
        let mut bindings = Vec::new();
        for predicate in self.predicates() {
            let name = variable_name(graph, predicate)?;
            let bind = |&value: &Node| (name.to_owned(), graph.text(value).term());
            match graph.store.edges.objects(user, predicate) {
                [] => {}
                [value] => bindings.push(bind(value)),
                values if self.parameters.len() == 1 => {
                    return Ok(values.iter().map(|value| vec![bind(value)]).collect());
                }
                _ => {
                    let parameter = graph.short(predicate);
                    return Err(ill_formed(format_args!(
                        "{parameter} may have only one value"
                    )));
                }
            }
        }
        Ok(vec![bindings])
    }
}

/// The variable that holds a parameter's value in a query, which is the local name of its IRI.
fn variable_name<'a>(graph: &ShapesGraph<'a>, predicate: Node) -> Result<&'a str, Fault> {
    let iri = graph.iri(predicate)?.iri().unwrap_or_default();
    let name = local_name(iri);
    if RESERVED_VARIABLES.contains(&name) {
        return Err(ill_formed(format_args!(
            "a parameter may not be called {name}"
        )));
    }
    Ok(name)
}

/// The end of an IRI, after its namespace.
pub(super) fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/', ':']).next().unwrap_or_default()
}
