//! Reads node expressions: those of the SHACL Advanced Features and of the SHACL 1.2 drafts.
//!
//! The Advanced Features have their operators in SHACL's namespace, and the drafts in `shnex:`.
//! Where both have a name it means the same, so an operator is looked for in both.

use super::graph::{Fault, ShapesGraph, ill_formed};
use super::reader::{QueryKey, ShapeReader};
use crate::base::error::{Result, fail};
use crate::base::limits::{EXPRESSION_PARTS, NESTING, with_growing_stack};
use crate::rdf::Node;
use crate::rdf::vocab::{FIRST, NIL, SH, SHNEX, TYPE};
use crate::schema::{Aggregate, Expression, ExpressionId};
use crate::sparql::run::Prepared;
use std::sync::Arc;

/// The properties of which each makes its subject one kind of expression.
const OPERATORS: [&str; 29] = [
    "path",
    "pathValues",
    "filterShape",
    "findFirst",
    "matchAll",
    "nodesMatching",
    "instancesOf",
    "union",
    "concat",
    "intersection",
    "remove",
    "minus",
    "distinct",
    "limit",
    "offset",
    "orderBy",
    "flatMap",
    "exists",
    "count",
    "sum",
    "min",
    "max",
    "if",
    "var",
    "arg",
    "select",
    "ask",
    "sparqlExpr",
    "groupConcat",
];

/// Reads one expression with all its parts.
struct ExpressionReader<'r, 'a> {
    reader: &'r mut ShapeReader<'a>,
    /// The variables for the arguments of the enclosing function.
    arguments: &'r [String],
    /// Whether the expression selects targets.
    is_target: bool,
    /// The blank nodes that are being read, the outermost first.
    open: Vec<Node>,
    /// How many parts have been read. A shared part is read at each of its uses.
    parts: usize,
}

impl ShapeReader<'_> {
    /// The expression at a node.
    pub fn expression(&mut self, node: Node) -> Result<ExpressionId, Fault> {
        ExpressionReader::new(self, &[], false).read(node)
    }

    /// The expression that is a value of `sh:targetNode`.
    pub fn target_expression(&mut self, node: Node) -> Result<ExpressionId, Fault> {
        ExpressionReader::new(self, &[], true).read(node)
    }

    /// The expression that is the body of a function with these variables for its arguments.
    pub fn function_body(
        &mut self,
        node: Node,
        arguments: &[String],
    ) -> Result<ExpressionId, Fault> {
        ExpressionReader::new(self, arguments, false).read(node)
    }

    /// Whether a value of `sh:targetNode` is a blank node that is meant as an expression. Any other
    /// blank node is itself the target, as it can be where the shapes are in the data.
    pub fn is_target_expression(&self, node: Node) -> bool {
        let graph = self.graph;
        if !graph.text(node).is_blank() {
            return false;
        }
        if is_list(graph, node) {
            return self.logic.follows_shacl_12();
        }
        let is_call = |(predicate, value): (Node, Node)| {
            self.functions.has(graph, predicate) || is_list(graph, value)
        };
        !operators(graph, node).is_empty()
            || matches!(Vec::from_iter(graph.store.edges.outgoing(node))[..], [only] if is_call(only))
    }

    /// The query at a node, whose first column or whose answer gives the terms of an expression.
    pub fn query_for_terms(
        &mut self,
        node: Node,
        form: &'static str,
        variables: Vec<String>,
    ) -> Result<Arc<Prepared>, Fault> {
        let restrictions = self.restrictions_on_extensions(&variables);
        let query = self.prepared(
            QueryKey {
                node,
                form,
                path: None,
                variables,
            },
            restrictions,
        )?;
        if query.columns().count() != 1 {
            return Err(ill_formed(format_args!(
                "the query in sh:{form} must return exactly one variable"
            )));
        }
        Ok(query)
    }
}

impl<'r, 'a> ExpressionReader<'r, 'a> {
    fn new(reader: &'r mut ShapeReader<'a>, arguments: &'r [String], is_target: bool) -> Self {
        ExpressionReader {
            reader,
            arguments,
            is_target,
            open: Vec::new(),
            parts: 0,
        }
    }

    fn add(&mut self, expression: Expression) -> ExpressionId {
        self.reader.logic.add_expression(expression)
    }

    fn read(&mut self, node: Node) -> Result<ExpressionId, Fault> {
        let graph = self.reader.graph;
        self.parts += 1;
        if self.parts > EXPRESSION_PARTS || self.open.len() > NESTING {
            fail!(
                Limit,
                "the node expression is past the limit of {EXPRESSION_PARTS} parts or \
                 {NESTING} levels"
            );
        }
        if graph.local(node) == Some("this") {
            return Ok(self.add(Expression::Focus));
        }
        if !graph.text(node).is_blank() {
            let term = self.reader.term(node);
            return Ok(self.add(Expression::Constant(term)));
        }
        if self.open.contains(&node) {
            return Err(ill_formed("the node expression contains itself"));
        }
        self.open.push(node);
        let expression = with_growing_stack(|| self.blank(node))?;
        self.open.pop();
        Ok(self.add(expression))
    }

    /// The expression at a blank node, by the one operator or function that the node has.
    fn blank(&mut self, node: Node) -> Result<Expression, Fault> {
        let graph = self.reader.graph;
        match operators(graph, node)[..] {
            [(operator, value)] => self.operation(node, operator, value),
            [] if is_list(graph, node) => Ok(Expression::Concat(self.list(node)?)),
            [] => self.call(node),
            [(first, _), (second, _), ..] => Err(ill_formed(format_args!(
                "a node expression has one operator, and this has both {first} and {second}"
            ))),
        }
    }

    fn operation(
        &mut self,
        node: Node,
        operator: &'static str,
        value: Node,
    ) -> Result<Expression, Fault> {
        let graph = self.reader.graph;
        Ok(match operator {
            "path" | "pathValues" => Expression::Path {
                nodes: self.input(node)?,
                path: self.reader.path(value)?,
            },
            "filterShape" => Expression::Filter {
                nodes: self.input(node)?,
                shape: self.reader.linked(value)?,
            },
            "findFirst" => {
                let conforming = self.operation(node, "filterShape", value)?;
                Expression::Slice {
                    nodes: self.add(conforming),
                    offset: 0,
                    limit: 1,
                }
            }
            "matchAll" => {
                let shape = self.reader.linked(value)?;
                let failing = Expression::Filter {
                    nodes: self.input(node)?,
                    shape: self.reader.logic.not(shape),
                };
                Expression::Aggregate(Aggregate::IsEmpty, self.add(failing))
            }
            "nodesMatching" => Expression::Matching(self.reader.linked(value)?),
            "instancesOf" => Expression::InstancesOf {
                classes: self.read(value)?,
                path: self.reader.logic.path_to_classes(),
            },
            "union" => {
                let members = Expression::Concat(self.list(value)?);
                Expression::Distinct(self.add(members))
            }
            "concat" => Expression::Concat(self.list(value)?),
            "intersection" => Expression::Intersection(self.list(value)?),
            "remove" | "minus" => Expression::Remove {
                nodes: self.input(node)?,
                removed: self.read(value)?,
            },
            "distinct" => Expression::Distinct(self.read(value)?),
            "limit" => Expression::Slice {
                nodes: self.input(node)?,
                offset: 0,
                limit: graph.count(value)?,
            },
            "offset" => Expression::Slice {
                nodes: self.input(node)?,
                offset: graph.count(value)?,
                limit: usize::MAX,
            },
            "orderBy" => Expression::OrderBy {
                nodes: self.input(node)?,
                key: self.read(value)?,
                is_descending: operand(graph, node, "desc")?
                    .map_or(Ok(false), |it| graph.is_true(it))?,
            },
            "flatMap" => Expression::FlatMap {
                nodes: self.input(node)?,
                each: self.read(value)?,
            },
            "exists" => Expression::Aggregate(Aggregate::Exists, self.read(value)?),
            "count" => Expression::Aggregate(Aggregate::Count, self.read(value)?),
            "sum" => Expression::Aggregate(Aggregate::Sum, self.read(value)?),
            "min" => Expression::Aggregate(Aggregate::Min, self.read(value)?),
            "max" => Expression::Aggregate(Aggregate::Max, self.read(value)?),
            "if" => Expression::If([
                self.read(value)?,
                self.branch(node, "then")?,
                self.branch(node, "else")?,
            ]),
            "var" => self.variable(graph.string(value)?)?,
            "arg" => self.variable(&format!("arg{}", graph.count(value)?))?,
            "select" | "ask" | "sparqlExpr" => Expression::Query(self.query(node, operator)?),
            _ => fail!(
                Unsupported,
                "Kleene does not evaluate {operator} in a node expression; --lenient skips it"
            ),
        })
    }

    /// The operand whose terms an operator works on, which is the focus node unless one is given.
    fn input(&mut self, node: Node) -> Result<ExpressionId, Fault> {
        let graph = self.reader.graph;
        match operand(graph, node, "nodes")?.or(operand(graph, node, "focusNode")?) {
            Some(nodes) => self.read(nodes),
            None => Ok(self.add(Expression::Focus)),
        }
    }

    /// A branch of a condition, which has no terms unless it is given.
    fn branch(&mut self, node: Node, local: &str) -> Result<ExpressionId, Fault> {
        match operand(self.reader.graph, node, local)? {
            Some(branch) => self.read(branch),
            None => Ok(self.add(Expression::Concat(Vec::new()))),
        }
    }

    fn list(&mut self, list: Node) -> Result<Vec<ExpressionId>, Fault> {
        let members = self.reader.graph.list(list)?.into_iter();
        members.map(|member| self.read(member)).collect()
    }

    fn variable(&self, name: &str) -> Result<Expression, Fault> {
        match self.arguments.iter().position(|argument| argument == name) {
            Some(place) => Ok(Expression::Argument(place)),
            // The focus node of a constraint's expression is the value node.
            None if name == "focusNode" || name == "value" => Ok(Expression::Focus),
            None => Err(ill_formed(format_args!(
                "the node expression has no variable {name}"
            ))),
        }
    }

    fn query(&mut self, node: Node, form: &'static str) -> Result<Arc<Prepared>, Fault> {
        // In a target, `$this` is the shape. An author who returns `?this` means the focus nodes,
        // as in a `sh:SPARQLTarget`, and would get none if it were pre-bound.
        if self.is_target && form == "select" {
            let query = self.reader.query_for_terms(node, form, Vec::new())?;
            if query.columns().eq(["this"]) {
                return Ok(query);
            }
        }
        let variables = [&["this".to_owned()], self.arguments].concat();
        self.reader.query_for_terms(node, form, variables)
    }

    /// The call at a node without an operator. A node with no triples at all has no terms.
    fn call(&mut self, node: Node) -> Result<Expression, Fault> {
        let graph = self.reader.graph;
        let triples = || graph.store.edges.outgoing(node);
        let calls: Vec<(Node, Node)> = triples()
            .filter(|&(predicate, _)| self.reader.functions.has(graph, predicate))
            .collect();
        match calls[..] {
            [(function, arguments)] => {
                let arguments = if is_list(graph, arguments) {
                    self.list(arguments)?
                } else {
                    vec![self.read(arguments)?]
                };
                Ok(Expression::Call(
                    self.reader.function(function, arguments.len())?,
                    arguments,
                ))
            }
            [] => {
                let is_telling = |&(predicate, value): &(Node, Node)| {
                    (is_list(graph, value), graph.text(predicate).0 != TYPE)
                };
                let Some((predicate, _)) = triples().max_by_key(is_telling) else {
                    return Ok(Expression::Concat(Vec::new()));
                };
                fail!(
                    Unsupported,
                    "{} is neither an operator of node expressions nor a declared function; \
                     --lenient skips it",
                    graph.short(predicate)
                );
            }
            _ => Err(ill_formed(
                "a node expression calls one function, and this has several",
            )),
        }
    }
}

fn is_list(graph: &ShapesGraph<'_>, node: Node) -> bool {
    graph.text(node).0 == NIL || !graph.objects(node, FIRST).is_empty()
}

/// A node's properties in the two namespaces of node expressions, by local name, with their values.
fn properties<'a>(graph: &ShapesGraph<'a>, node: Node) -> impl Iterator<Item = (&'a str, Node)> {
    graph
        .store
        .edges
        .outgoing(node)
        .filter_map(|(predicate, value)| {
            let iri = graph.text(predicate).iri()?;
            Some((iri.strip_prefix(SH).or(iri.strip_prefix(SHNEX))?, value))
        })
}

/// The operators that a node has, each with its value.
fn operators(graph: &ShapesGraph<'_>, node: Node) -> Vec<(&'static str, Node)> {
    let known = |(local, value): (&str, Node)| {
        Some((OPERATORS.into_iter().find(|&it| it == local)?, value))
    };
    properties(graph, node).filter_map(known).collect()
}

/// The value of a property that may have one.
fn operand(graph: &ShapesGraph<'_>, node: Node, local: &str) -> Result<Option<Node>, Fault> {
    let mut values = properties(graph, node).filter(|&(name, _)| name == local);
    match (values.next(), values.next()) {
        (first, None) => Ok(first.map(|(_, value)| value)),
        _ => Err(ill_formed(format_args!(
            "a node expression may have one value of {local}"
        ))),
    }
}
