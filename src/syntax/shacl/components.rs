//! SHACL-SPARQL: `sh:sparql`, constraint components and SPARQL targets (SHACL, sections 5 and 6).

use super::dash::DASH;
use super::extensions::HOW_TO_IMPORT;
use super::graph::{Fault, ShapesGraph, ill_formed};
use super::query_prefixes::QueryPrefixes;
use super::read::ShapeReader;
use crate::base::error::fail;
use crate::base::limits::with_growing_stack;
use crate::rdf::vocab::{TYPE, sh};
use crate::rdf::{Node, Triple};
use crate::schema::*;
use crate::sparql::run::{Prepared, SHAPES_GRAPH, Setting};
use oxrdf::{NamedNode, Term};
use rustc_hash::FxHashMap;
use spargebra::algebra::PropertyPathExpression;
use std::sync::Arc;

const VALIDATORS: [&str; 3] = ["validator", "nodeValidator", "propertyValidator"];

/// Variables with their values.
type Arguments = Vec<(String, Term)>;

/// Queries by their node, the path for `$PATH`, and their pre-bound variables.
pub(super) type Queries = FxHashMap<(Node, Option<PathId>, Vec<String>), Arc<Prepared>>;

/// A constraint component or a target type that the shapes graph declares.
pub(super) struct Component {
    node: Node,
    /// Each parameter's predicate, and whether it is optional.
    parameters: Vec<(Node, bool)>,
}

impl Component {
    fn new(graph: &ShapesGraph<'_>, node: Node) -> Component {
        let parameter = |&declaration: &Node| {
            Some((
                *graph.values(declaration, "path").first()?,
                graph.flag(declaration, "optional").unwrap_or(false),
            ))
        };
        Component {
            node,
            parameters: graph
                .values(node, "parameter")
                .iter()
                .filter_map(parameter)
                .collect(),
        }
    }

    pub fn all(graph: &ShapesGraph<'_>) -> Vec<Component> {
        let validated = VALIDATORS.map(|name| graph.subjects_of(name)).concat();
        let declared = sorted(
            graph
                .instances(&sh("ConstraintComponent"))
                .into_iter()
                .chain(validated),
        );
        declared
            .into_iter()
            .filter(|&node| graph.local(node).is_none())
            .map(|node| Component::new(graph, node))
            .collect()
    }

    pub fn predicates(&self) -> impl Iterator<Item = Node> {
        self.parameters.iter().map(|parameter| parameter.0)
    }

    pub fn users(&self, graph: &ShapesGraph<'_>) -> Vec<Node> {
        let subjects = self
            .parameters
            .iter()
            .flat_map(|&(predicate, _)| graph.store.edges.subjects_of(predicate));
        subjects
            .copied()
            .filter(|&node| self.use_in(graph, node).is_some())
            .collect()
    }

    /// One of the triples by which a shape uses this component, if it has all that are mandatory.
    pub fn use_in(&self, graph: &ShapesGraph<'_>, shape: Node) -> Option<Triple> {
        let stated = |predicate: Node| {
            Some([
                shape,
                predicate,
                *graph.store.edges.objects(shape, predicate).first()?,
            ])
        };
        let is_complete = self
            .parameters
            .iter()
            .all(|&(predicate, optional)| optional || stated(predicate).is_some());
        self.parameters
            .iter()
            .find_map(|parameter| stated(parameter.0))
            .filter(|_| is_complete)
    }

    /// One list of arguments for each constraint. Only a lone parameter may have several values.
    fn arguments(&self, graph: &ShapesGraph<'_>, user: Node) -> Result<Vec<Arguments>, Fault> {
        let mut lists = vec![Vec::new()];
        for &(predicate, _) in &self.parameters {
            let iri = graph.iri(predicate)?.iri().unwrap_or_default();
            let name = iri.rsplit(['#', '/', ':']).next().unwrap_or_default();
            if ["this", "value", "PATH", "shapesGraph", "currentShape"].contains(&name) {
                return Err(ill_formed(format_args!(
                    "a parameter may not be called {name}"
                )));
            }
            let argument = |&value: &Node| (name.to_owned(), graph.text(value).term());
            match graph.store.edges.objects(user, predicate) {
                values @ ([] | [_]) => lists
                    .iter_mut()
                    .for_each(|list| list.extend(values.iter().map(argument))),
                values if self.parameters.len() == 1 => {
                    lists = values.iter().map(|v| vec![argument(v)]).collect()
                }
                _ => {
                    return Err(ill_formed(format_args!(
                        "{} may have only one value",
                        graph.short(predicate)
                    )));
                }
            }
        }
        Ok(lists)
    }
}

impl ShapeReader<'_> {
    pub fn sparql(
        &mut self,
        shape: Node,
        path: Option<PathId>,
        node: Node,
    ) -> Result<Option<Constraint>, Fault> {
        if self.graph.flag(node, "deactivated")? {
            return Ok(None);
        }
        let mut test = self.query(node, Role::Select, path, self.context(shape))?;
        test.source = Some(self.logic.term(self.graph.text(node).0));
        let formula = self.register(test);
        // SHACL 1.0 has severities on shapes only, but this is what authors mean, and what SHACL 1.2 provides.
        let severity = self
            .graph
            .one(node, "severity")?
            .map(|severity| self.graph.iri(severity))
            .transpose()?;
        let severity = severity.map(|iri| self.logic.term(iri.0));
        Ok(Some(Constraint {
            severity,
            ..self
                .logic
                .constraint("sparql", path, formula, Reporting::Whole)
        }))
    }

    pub fn custom(
        &mut self,
        index: usize,
        shape: Node,
        path: Option<PathId>,
    ) -> Result<Vec<Constraint>, Fault> {
        let (graph, node) = (self.graph, self.components[index].node);
        let suited = if path.is_some() {
            "propertyValidator"
        } else {
            "nodeValidator"
        };
        let runs = |&&validator: &&Node| {
            ["select", "ask"]
                .iter()
                .any(|form| !graph.values(validator, form).is_empty())
        };
        let Some(&validator) = graph
            .values(node, suited)
            .iter()
            .chain(graph.values(node, "validator"))
            .find(runs)
        else {
            let component = graph.short(node);
            let mut validators = VALIDATORS
                .iter()
                .flat_map(|kind| graph.values(node, kind))
                .peekable();
            if validators.peek().is_some() && !validators.any(|validator| runs(&validator)) {
                fail!(
                    Unsupported,
                    "{component} has no SPARQL validator; --lenient skips it"
                );
            }
            // SHACL, section 6.2.3, has such a constraint ignored.
            if self.ignored_components.insert((node, path.is_some())) {
                let shape = graph.describe(shape);
                let others = if self.components[index].users(graph).len() > 1 {
                    ", as may others"
                } else {
                    ""
                };
                self.logic.warnings.push(format!(
                    "{component} has no sh:{suited}, so {shape} ignores it{others}"
                ));
            }
            return Ok(Vec::new());
        };
        let is_ask = graph.values(validator, "select").is_empty();
        let role = if is_ask {
            Role::Ask(path.unwrap_or(IDENTITY))
        } else {
            Role::Select
        };
        let parameter = self.components[index]
            .use_in(graph, shape)
            .map_or(node, |triple| triple[1]);
        let (component, parameter) = (
            self.logic.term(graph.text(node).0),
            self.logic.term(graph.text(parameter).0),
        );
        let mut constraints = Vec::new();
        for mut arguments in self.components[index].arguments(graph, shape)? {
            arguments.extend(self.context(shape));
            let mut test = self.query(validator, role, path, arguments)?;
            if test.messages.is_empty() {
                test.messages = self.messages(node);
            }
            constraints.push(Constraint {
                component,
                parameter,
                path,
                formula: self.register(test),
                reporting: Reporting::Whole,
                severity: None,
            });
        }
        Ok(constraints)
    }

    pub fn sparql_target(&mut self, target: Node) -> Result<FormulaId, Fault> {
        let graph = self.graph;
        if let Some(selector) = self.dash_target(target)? {
            return Ok(selector);
        }
        let mut holders = std::iter::once(&target).chain(graph.objects(target, TYPE));
        let Some(&holder) = holders.find(|&&node| !graph.values(node, "select").is_empty()) else {
            let mut named = std::iter::once(&target).chain(graph.objects(target, TYPE));
            if let Some(&name) = named
                .find(|&&node| graph.text(node).0.contains(DASH))
                .filter(|_| !self.imports_dash)
            {
                fail!(
                    Unsupported,
                    "{} is not evaluated unless you {HOW_TO_IMPORT}; --lenient skips it",
                    graph.short(name)
                );
            }
            fail!(
                Unsupported,
                "only targets with an sh:select are evaluated; --lenient skips it"
            );
        };
        let mut selectors = Vec::new();
        for arguments in Component::new(graph, holder).arguments(graph, target)? {
            let test = self.query(holder, Role::Target, None, arguments)?;
            selectors.push(self.register(test));
        }
        Ok(self.logic.or(selectors))
    }

    fn context(&self, shape: Node) -> Arguments {
        let shapes_graph = NamedNode::new_unchecked(SHAPES_GRAPH).into();
        vec![
            ("shapesGraph".into(), shapes_graph),
            ("currentShape".into(), self.graph.text(shape).term()),
        ]
    }

    fn register(&mut self, test: SparqlTest) -> FormulaId {
        self.logic.queries.push(test);
        self.logic
            .add(Formula::Sparql(self.logic.queries.len() - 1))
    }

    fn query(
        &mut self,
        node: Node,
        role: Role,
        path: Option<PathId>,
        arguments: Arguments,
    ) -> Result<SparqlTest, Fault> {
        let (form, leading) = match role {
            Role::Select => ("select", &["this"][..]),
            Role::Ask(_) => ("ask", &["this", "value"][..]),
            Role::Target => ("select", &[][..]),
        };
        let (names, arguments): (Vec<String>, Vec<Term>) = arguments.into_iter().unzip();
        let key = (
            node,
            path,
            leading
                .iter()
                .map(|&name| name.to_owned())
                .chain(names)
                .collect(),
        );
        if !self.queries.contains_key(&key) {
            let text = self
                .graph
                .one(node, form)?
                .ok_or_else(|| ill_formed(format_args!("sh:{form} is missing")))?;
            let text = self.graph.string(text)?;
            let prefixes = QueryPrefixes::new(self.graph, node, text)?;
            let path = path.map(|path| property_path(self.logic, path));
            let setting = Setting {
                variables: &key.2,
                path: path.as_ref(),
                base: self.graph.store.base_of_query(text),
                namespaces: &|prefix| prefixes.namespace(prefix),
                is_lenient: self.lenient,
            };
            let query = Prepared::new(text, &setting)?;
            self.logic.warnings.extend(prefixes.into_warnings());
            if query.is_ask != (form == "ask") {
                return Err(ill_formed(format_args!(
                    "the value of sh:{form} is another kind of query"
                )));
            }
            self.queries.insert(key.clone(), Arc::new(query));
        }
        Ok(SparqlTest {
            query: self.queries[&key].clone(),
            role,
            arguments,
            messages: self.messages(node),
            source: None,
        })
    }
}

/// A path of a shapes graph, which has only the operators that SPARQL has.
fn property_path(logic: &Logic, path: PathId) -> PropertyPathExpression {
    use PropertyPathExpression as Sparql;
    let mut parts = logic[path]
        .parts()
        .into_iter()
        .map(|part| with_growing_stack(|| property_path(logic, part)));
    let mut only = || Box::new(parts.next().expect("the operator has one part"));
    match &logic[path] {
        Path::Predicate(iri) => {
            NamedNode::new_unchecked(logic.text(*iri).iri().unwrap_or_default()).into()
        }
        Path::Inverse(_) => Sparql::Reverse(only()),
        Path::ZeroOrMore(_) => Sparql::ZeroOrMore(only()),
        Path::OneOrMore(_) => Sparql::OneOrMore(only()),
        Path::ZeroOrOne(_) => Sparql::ZeroOrOne(only()),
        Path::Sequence(_) => balanced(parts.collect(), Sparql::Sequence),
        Path::Alternative(_) => balanced(parts.collect(), Sparql::Alternative),
        _ => unreachable!("a shapes graph has no other paths"),
    }
}

/// Joins a list by halves, so that a long one is not deep.
fn balanced<T>(mut parts: Vec<T>, join: fn(Box<T>, Box<T>) -> T) -> T {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let second = parts.split_off(parts.len() / 2);
    join(balanced(parts, join).into(), balanced(second, join).into())
}
