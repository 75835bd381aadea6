//! Reads SHACL-SPARQL: `sh:sparql`, the uses of declared components, and SPARQL-based targets
//! (SHACL, sections 5 and 6, and the SHACL Advanced Features).
//!
//! Each of these becomes a [`Formula::Sparql`], which points to a prepared query and the values of
//! its pre-bound variables. A query is parsed while the shapes are read, so that its faults are
//! found before any data is.

use super::declared::{Bindings, DeclaredComponent, VALIDATORS, local_name};
use super::extensions::HOW_TO_IMPORT;
use super::graph::{Fault, ShapesGraph, ill_formed};
use super::query_prefixes::QueryPrefixes;
use super::reader::{QueryKey, ShapeReader};
use crate::base::error::fail;
use crate::base::limits::with_growing_stack;
use crate::rdf::Node;
use crate::rdf::vocab::TYPE;
use crate::schema::{
    Annotation, Argument, Component, Constraint, DASH, Formula, FormulaId, IDENTITY, Logic, Path,
    PathId, Reporting, Role, SparqlTest,
};
use crate::sparql::run::{Prepared, Restrictions, SHAPES_GRAPH, Setting};
use oxrdf::{NamedNode, Term};
use spargebra::algebra::PropertyPathExpression;
use std::sync::Arc;

impl ShapeReader<'_> {
    /// The argument that a value of `sh:sparql` gives, unless that value is deactivated.
    pub fn select_argument(
        &mut self,
        shape: Node,
        path: Option<PathId>,
        node: Node,
    ) -> Result<Option<Argument>, Fault> {
        let graph = self.graph;
        if graph.flag(node, "deactivated")? {
            return Ok(None);
        }
        let mut test = self.query(node, Role::Select, path, self.shape_bindings(shape))?;
        test.source = Some(self.term(node));
        let formula = self.register(test);
        // SHACL 1.0 has severities on shapes only. But an author who puts one here means it for
        // this constraint, and SHACL 1.2 provides for that.
        let severity = match graph.one(node, "severity")? {
            Some(severity) => Some(self.logic.term(graph.iri(severity)?.0)),
            None => None,
        };
        Ok(Some(Argument::Query(formula, severity)))
    }

    /// The constraints that a shape states with the component at this place in `self.declared`.
    pub fn declared_constraints(
        &mut self,
        index: usize,
        shape: Node,
        path: Option<PathId>,
    ) -> Result<Vec<Constraint>, Fault> {
        let graph = self.graph;
        let node = self.declared[index].node;
        let Some(validator) = self.validator(index, shape, path.is_some())? else {
            return Ok(Vec::new());
        };
        let role = if graph.values(validator, "select").is_empty() {
            Role::Ask(path.unwrap_or(IDENTITY))
        } else {
            Role::Select
        };
        let first_triple = self.declared[index].use_in(graph, shape);
        let component = self.term(node);
        let parameter = self.term(first_triple.map_or(node, |[_, predicate, _]| predicate));
        let mut constraints = Vec::new();
        for mut bindings in self.declared[index].bindings(graph, shape)? {
            let reified = self.reified(self.declared[index].triples_of(graph, shape, &bindings))?;
            if reified.is_deactivated() {
                continue;
            }
            bindings.extend(self.shape_bindings(shape));
            let mut test = self.query(validator, role, path, bindings)?;
            if test.messages.is_empty() {
                test.messages = self.messages(node);
            }
            let formula = self.register(test);
            let mut constraint = Constraint {
                row: Component::named("sparql"),
                argument: Argument::Query(formula, None),
                component,
                parameter,
                path,
                formula,
                reporting: Reporting::Whole,
                severity: None,
                messages: Vec::new(),
                source: None,
                exemption: None,
            };
            self.apply_reified(&reified, &mut constraint);
            constraints.push(constraint);
        }
        Ok(constraints)
    }

    /// The validator that a declared component has for this kind of shape.
    ///
    /// If there is none, SHACL has the constraint ignored (section 6.2.3), and that gives a warning.
    /// If all its validators are in another language, such as JavaScript, that is a fault: another
    /// engine would check the constraint.
    fn validator(
        &mut self,
        index: usize,
        shape: Node,
        has_path: bool,
    ) -> Result<Option<Node>, Fault> {
        let graph = self.graph;
        let node = self.declared[index].node;
        let suited = if has_path {
            "propertyValidator"
        } else {
            "nodeValidator"
        };
        let validators = |locals: &[&str]| -> Vec<Node> {
            let values = locals.iter().flat_map(|local| graph.values(node, local));
            values.copied().collect()
        };
        let mut candidates = validators(&[suited, "validator"]).into_iter();
        if let Some(validator) = candidates.find(|&candidate| has_query(graph, candidate)) {
            return Ok(Some(validator));
        }
        let component = graph.short(node);
        let all = validators(&VALIDATORS);
        if !all.is_empty() && !all.iter().any(|&validator| has_query(graph, validator)) {
            fail!(
                Unsupported,
                "{component} has no SPARQL validator; --lenient skips it"
            );
        }
        if self.ignored_components.insert((node, has_path)) {
            let shape = graph.describe(shape);
            let mut warning = format!("{component} has no sh:{suited}, so {shape} ignores it");
            if self.declared[index].users(graph).len() > 1 {
                warning += ", as may others";
            }
            self.logic.warnings.push(warning);
        }
        Ok(None)
    }

    /// The selector for a value of `sh:target` that has a SELECT query, or whose type has one.
    pub fn sparql_target(&mut self, target: Node) -> Result<FormulaId, Fault> {
        let graph = self.graph;
        let target_and_types = || std::iter::once(&target).chain(graph.objects(target, TYPE));
        let holder = target_and_types().find(|&&node| !graph.values(node, "select").is_empty());
        let Some(&holder) = holder else {
            if !self.imports_dash
                && let Some(&name) = target_and_types().find(|&&n| graph.text(n).0.contains(DASH))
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
        for bindings in DeclaredComponent::new(graph, holder).bindings(graph, target)? {
            let test = self.query(holder, Role::Target, None, bindings)?;
            selectors.push(self.register(test));
        }
        Ok(self.logic.or(selectors))
    }

    /// The variables that tell a constraint's query where it stands (SHACL, section 5.3.1).
    fn shape_bindings(&self, shape: Node) -> Bindings {
        let shapes_graph = NamedNode::new_unchecked(SHAPES_GRAPH).into();
        vec![
            ("shapesGraph".into(), shapes_graph),
            ("currentShape".into(), self.graph.text(shape).term()),
        ]
    }

    /// Adds a use of a query to the schema, and gives the formula that runs it.
    fn register(&mut self, test: SparqlTest) -> FormulaId {
        let index = self.logic.queries.len();
        self.logic.queries.push(test);
        self.logic.add(Formula::Sparql(index))
    }

    /// A use of the query at a node, with these variables pre-bound besides those of its role.
    fn query(
        &mut self,
        node: Node,
        role: Role,
        path: Option<PathId>,
        bindings: Bindings,
    ) -> Result<SparqlTest, Fault> {
        let (form, of_role): (&'static str, &[&str]) = match role {
            Role::Select => ("select", &["this"]),
            Role::Ask(_) => ("ask", &["this", "value"]),
            Role::Target => ("select", &[]),
        };
        let (names, arguments): (Vec<String>, Vec<Term>) = bindings.into_iter().unzip();
        let of_role = of_role.iter().map(|&name| name.to_owned());
        let key = QueryKey {
            node,
            form,
            path,
            variables: of_role.chain(names).collect(),
        };
        let restrictions = if self.logic.follows_shacl_12() {
            self.restrictions_on_extensions(&key.variables)
        } else {
            Restrictions::Shacl10
        };
        Ok(SparqlTest {
            query: self.prepared(key, restrictions)?,
            role,
            arguments,
            messages: self.messages(node),
            source: None,
            annotations: self.result_annotations(node)?,
        })
    }

    /// The values of `sh:resultAnnotation` at a query (SHACL 1.2 SPARQL Extensions, section 5).
    fn result_annotations(&mut self, query: Node) -> Result<Vec<Annotation>, Fault> {
        let graph = self.graph;
        let mut annotations = Vec::new();
        for &node in graph.values(query, "resultAnnotation") {
            let Some(property) = graph.one(node, "annotationProperty")? else {
                return Err(ill_formed(
                    "sh:resultAnnotation needs an sh:annotationProperty",
                ));
            };
            let iri = graph.iri(property)?.iri().unwrap_or_default();
            let variable = match graph.one(node, "annotationVarName")? {
                Some(name) => graph.string(name)?,
                None => local_name(iri),
            };
            annotations.push(Annotation {
                property: self.term(property),
                variable: variable.to_owned(),
                defaults: self.terms(graph.values(node, "annotationValue")),
            });
        }
        Ok(annotations)
    }

    /// What a rule, a function or a node expression may not use. SHACL 1.0 has none of these, and
    /// published ones use all that it forbids to constraints.
    pub fn restrictions_on_extensions(&self, variables: &[String]) -> Restrictions {
        if self.logic.follows_shacl_12() && !variables.is_empty() {
            Restrictions::Shacl12
        } else {
            Restrictions::None
        }
    }

    /// The SELECT or ASK that a key stands for, which is parsed and planned once.
    pub fn prepared(
        &mut self,
        key: QueryKey,
        restrictions: Restrictions,
    ) -> Result<Arc<Prepared>, Fault> {
        if let Some(known) = self.queries.get(&key) {
            return Ok(Arc::clone(known));
        }
        let query = self.with_setting(&key, restrictions, |text, setting| match key.form {
            // The line break ends any comment in the expression.
            "sparqlExpr" => Prepared::new(&format!("SELECT (({text}\n) AS ?result) {{}}"), setting),
            _ => Prepared::new(text, setting),
        })?;
        if query.is_ask != (key.form == "ask") {
            return Err(ill_formed(format_args!(
                "the value of sh:{} is another kind of query",
                key.form
            )));
        }
        let query = Arc::new(query);
        self.queries.insert(key, Arc::clone(&query));
        Ok(query)
    }

    /// Calls `plan` with the text of the query that a key stands for, and all else that its meaning
    /// depends on.
    pub fn with_setting<T>(
        &mut self,
        key: &QueryKey,
        restrictions: Restrictions,
        plan: impl FnOnce(&str, &Setting<'_>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let graph = self.graph;
        let Some(text) = graph.one(key.node, key.form)? else {
            return Err(ill_formed(format_args!("sh:{} is missing", key.form)));
        };
        let text = graph.string(text)?;
        let prefixes = QueryPrefixes::new(graph, key.node, text)?;
        let path = key
            .path
            .map(|path| property_path(self.logic, self.logic.stated_path(path)));
        let setting = Setting {
            variables: &key.variables,
            path: path.as_ref(),
            base: graph.store.base_of_query(text),
            namespaces: &|prefix| prefixes.namespace(prefix),
            functions: &|iri| self.functions.signature(graph, iri),
            restrictions,
            is_lenient: self.logic.recipe.is_lenient,
        };
        let planned = plan(text, &setting)?;
        self.logic.warnings.extend(prefixes.into_warnings());
        Ok(planned)
    }
}

/// Whether a validator is in SPARQL.
fn has_query(graph: &ShapesGraph<'_>, validator: Node) -> bool {
    !graph.values(validator, "select").is_empty() || !graph.values(validator, "ask").is_empty()
}

/// A path as SPARQL's algebra has it. It comes from a shapes graph, so SPARQL has all its operators.
pub(super) fn property_path(logic: &Logic, path: PathId) -> PropertyPathExpression {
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

/// Joins a list that is not empty into a balanced tree. Joined from one end, a long list would make
/// a tree as deep as it is long, and the code that walks it recurses.
fn balanced<T>(mut parts: Vec<T>, join: fn(Box<T>, Box<T>) -> T) -> T {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let second = parts.split_off(parts.len() / 2);
    join(balanced(parts, join).into(), balanced(second, join).into())
}
