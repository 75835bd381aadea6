//! SHACL-SPARQL: `sh:sparql`, constraint components and SPARQL targets (SHACL, sections 5 and 6).

use super::graph::{Fault, ShapesGraph, ill_formed};
use super::read::ShapeReader;
use crate::error::fail;
use crate::graph::{Node, Prefixes, Triple};
use crate::query::{Prepared, SHAPES_GRAPH};
use crate::schema::*;
use crate::syntax::notation::Printer;
use crate::vocab::{IMPORTS, TYPE, VERSION_IRI, sh};
use oxrdf::{NamedNode, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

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
        Component { node, parameters: graph.values(node, "parameter").iter().filter_map(parameter).collect() }
    }

    pub fn all(graph: &ShapesGraph<'_>) -> Vec<Component> {
        let validated =
            ["validator", "nodeValidator", "propertyValidator"].map(|name| graph.subjects_of(name)).concat();
        let declared = sorted(graph.instances(&sh("ConstraintComponent")).into_iter().chain(validated));
        declared
            .into_iter()
            .filter(|&node| graph.local(node).is_none())
            .map(|node| Component::new(graph, node))
            .collect()
    }

    pub fn users(&self, graph: &ShapesGraph<'_>) -> Vec<Node> {
        let subjects =
            self.parameters.iter().flat_map(|&(predicate, _)| graph.store.edges.subjects_of(predicate));
        subjects.copied().filter(|&node| self.use_in(graph, node).is_some()).collect()
    }

    /// One of the triples by which a shape uses this component, if it has all that are mandatory.
    pub fn use_in(&self, graph: &ShapesGraph<'_>, shape: Node) -> Option<Triple> {
        let stated =
            |predicate: Node| Some([shape, predicate, *graph.store.edges.objects(shape, predicate).first()?]);
        let is_complete =
            self.parameters.iter().all(|&(predicate, optional)| optional || stated(predicate).is_some());
        self.parameters.iter().find_map(|parameter| stated(parameter.0)).filter(|_| is_complete)
    }

    /// One list of arguments for each constraint. Only a lone parameter may have several values.
    fn arguments(&self, graph: &ShapesGraph<'_>, user: Node) -> Result<Vec<Arguments>, Fault> {
        let mut lists = vec![Vec::new()];
        for &(predicate, _) in &self.parameters {
            let iri = graph.iri(predicate)?.iri().unwrap_or_default();
            let name = iri.rsplit(['#', '/', ':']).next().unwrap_or_default();
            if ["this", "value", "PATH", "shapesGraph", "currentShape"].contains(&name) {
                return Err(ill_formed(format_args!("a parameter may not be called {name}")));
            }
            let argument = |&value: &Node| (name.to_owned(), graph.text(value).term());
            match graph.store.edges.objects(user, predicate) {
                values @ ([] | [_]) => {
                    lists.iter_mut().for_each(|list| list.extend(values.iter().map(argument)))
                }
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
        Ok(Some(self.logic.constraint("sparql", path, formula, Scope::Whole)))
    }

    pub fn custom(
        &mut self,
        index: usize,
        shape: Node,
        path: Option<PathId>,
    ) -> Result<Vec<Constraint>, Fault> {
        let (graph, node) = (self.graph, self.components[index].node);
        let suited = if path.is_some() { "propertyValidator" } else { "nodeValidator" };
        let runs = |&&validator: &&Node| {
            ["select", "ask"].iter().any(|form| !graph.values(validator, form).is_empty())
        };
        let Some(&validator) =
            graph.values(node, suited).iter().chain(graph.values(node, "validator")).find(runs)
        else {
            let (component, others) = (graph.short(node), ["nodeValidator", "propertyValidator"]);
            if !others.iter().flat_map(|other| graph.values(node, other)).any(|validator| runs(&validator)) {
                fail!(Unsupported, "{component} has no SPARQL validator; --lenient skips it");
            }
            self.logic
                .warnings
                .push(format!("{component} has no sh:{suited}, so {} ignores it", graph.describe(shape)));
            return Ok(Vec::new());
        };
        let is_ask = graph.values(validator, "select").is_empty();
        let role = if is_ask { Role::Ask(path.unwrap_or(IDENTITY)) } else { Role::Select };
        let parameter = self.components[index].use_in(graph, shape).map_or(node, |triple| triple[1]);
        let (component, parameter) =
            (self.logic.term(graph.text(node).0), self.logic.term(graph.text(parameter).0));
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
                scope: Scope::Whole,
            });
        }
        Ok(constraints)
    }

    pub fn sparql_target(&mut self, target: Node) -> Result<FormulaId, Fault> {
        let graph = self.graph;
        let mut holders = std::iter::once(&target).chain(graph.objects(target, TYPE));
        let Some(&holder) = holders.find(|&&node| !graph.values(node, "select").is_empty()) else {
            fail!(Unsupported, "only targets with an sh:select are evaluated; --lenient skips it");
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
        vec![("shapesGraph".into(), shapes_graph), ("currentShape".into(), self.graph.text(shape).term())]
    }

    fn register(&mut self, test: SparqlTest) -> FormulaId {
        self.logic.queries.push(test);
        self.logic.add(Formula::Sparql(self.logic.queries.len() - 1))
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
        let key = (node, path, leading.iter().map(|&name| name.to_owned()).chain(names).collect());
        if !self.queries.contains_key(&key) {
            let text = self
                .graph
                .one(node, form)?
                .ok_or_else(|| ill_formed(format_args!("sh:{form} is missing")))?;
            let mut text = self.graph.string(text)?.to_owned();
            if let Some(path) = path {
                text = text.replace(
                    "$PATH",
                    &format!("({})", Printer::new(self.logic, &Prefixes::default()).path(path)),
                );
            }
            let query = Prepared::new(
                &text,
                &self.declared_prefixes(node)?,
                Vec::clone(&key.2),
                leading.len().min(1),
            )?;
            if query.is_ask() != (form == "ask") {
                return Err(ill_formed(format_args!("the value of sh:{form} is another kind of query")));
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

    /// Follows `sh:prefixes/owl:imports*/sh:declare`.
    fn declared_prefixes(&self, query: Node) -> Result<Prefixes, Fault> {
        let graph = self.graph;
        let (mut stack, mut seen) = (graph.values(query, "prefixes").to_vec(), FxHashSet::default());
        let mut prefixes = Prefixes::default();
        while let Some(holder) = stack.pop() {
            if !seen.insert(holder) {
                continue;
            }
            stack.extend(graph.objects(holder, IMPORTS));
            stack.extend(
                graph
                    .store
                    .terms
                    .find(VERSION_IRI)
                    .map_or(&[][..], |p| graph.store.edges.subjects(p, holder)),
            );
            for &declaration in graph.values(holder, "declare") {
                let (Some(prefix), Some(namespace)) =
                    (graph.one(declaration, "prefix")?, graph.one(declaration, "namespace")?)
                else {
                    return Err(ill_formed("a prefix declaration needs sh:prefix and sh:namespace"));
                };
                let (prefix, namespace) =
                    (graph.string(prefix)?, graph.text(namespace).string().unwrap_or_default());
                if prefixes.namespace(prefix).is_some_and(|other| other != namespace) {
                    return Err(ill_formed(format_args!(
                        "the prefix {prefix}: is declared with two namespaces"
                    )));
                }
                prefixes.declare(prefix, namespace);
            }
        }
        Ok(prefixes.joined(&Prefixes::default()))
    }
}
