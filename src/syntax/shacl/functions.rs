//! Reads the functions that queries and node expressions call: those that the shapes graph declares
//! (SHACL Advanced Features, "SHACL Functions", and SHACL 1.2 SPARQL Extensions, section 7), and
//! SPARQL's own.
//!
//! A declared function is read only if something calls it, so that a library of functions costs
//! nothing and cannot fail for one that is never used. A call needs just its number, which is how a
//! function can call itself.

use super::declared::local_name;
use super::graph::{Fault, ShapesGraph, ill_formed};
use super::reader::ShapeReader;
use crate::base::error::{Result, fail};
use crate::rdf::Node;
use crate::rdf::vocab::{XSD, sh};
use crate::schema::{Expression, Function};
use crate::sparql::run::{Prepared, Setting, Signature};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::sync::Arc;

/// The namespaces in which SPARQL's own functions and operators have IRIs: that of SPARQL 1.2, and
/// an earlier one of DASH.
const SPARQL_NAMESPACES: [&str; 2] = [
    "http://www.w3.org/ns/sparql#",
    "http://datashapes.org/sparql#",
];

/// The operators that stand between their arguments, each with its local names.
const INFIX_OPERATORS: [(&str, &[&str]); 12] = [
    ("+", &["add", "plus"]),
    ("-", &["subtract"]),
    ("*", &["multiply"]),
    ("/", &["divide"]),
    ("=", &["equals", "sameValue", "eq"]),
    ("!=", &["not-equals", "ne"]),
    ("<", &["less-than", "lt"]),
    ("<=", &["less-than-or-equal", "le"]),
    (">", &["greater-than", "gt"]),
    (">=", &["greater-than-or-equal", "ge"]),
    ("&&", &["logical-and", "and"]),
    ("||", &["logical-or", "or"]),
];

/// How many arguments a function with a body expression takes if it declares no parameter.
const UNDECLARED_PARAMETERS: usize = 16;

/// What tells one function from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum FunctionKey {
    Declared(Node),
    /// One of SPARQL's own, with this many arguments.
    BuiltIn(Node, usize),
}

/// The functions of a shapes graph.
pub(super) struct Functions {
    declared: FxHashSet<Node>,
    /// The functions that are called, by number, each with its definition once that has been read.
    called: RefCell<IndexMap<FunctionKey, Option<Function>>>,
}

impl Functions {
    pub fn new(graph: &ShapesGraph<'_>) -> Functions {
        let mut declared = graph.instances(&sh("SPARQLFunction"));
        declared.extend(graph.instances(&sh("JSFunction")));
        declared.extend(graph.subjects_of("bodyExpression"));
        Functions {
            declared,
            called: RefCell::default(),
        }
    }

    /// Whether a node is the IRI of a declared function, or of one of SPARQL's own.
    pub fn has(&self, graph: &ShapesGraph<'_>, node: Node) -> bool {
        let is_built_in = |iri: &str| iri.starts_with(XSD) || sparql_name(iri).is_some();
        self.declared.contains(&node) || graph.text(node).iri().is_some_and(is_built_in)
    }

    /// Notes a call of the declared function with this bare IRI, if there is one.
    pub fn signature(&self, graph: &ShapesGraph<'_>, iri: &str) -> Option<Signature> {
        let node = graph
            .store
            .terms
            .find(&format!("<{iri}>"))
            .filter(|node| self.declared.contains(node))?;
        let mut called = self.called.borrow_mut();
        let entry = called.entry(FunctionKey::Declared(node));
        let number = entry.index();
        entry.or_default();
        Some(Signature {
            number,
            parameters: parameters(graph, node).map_or(usize::MAX, |it| it.len()),
        })
    }
}

/// A parameter of a declared function.
struct Parameter {
    variable: String,
    is_optional: bool,
    order: f64,
}

/// A function's parameters, in the order of its arguments.
fn parameters(graph: &ShapesGraph<'_>, function: Node) -> Result<Vec<Parameter>, Fault> {
    let mut parameters = Vec::new();
    for &node in graph.values(function, "parameter") {
        let Some(path) = graph.one(node, "path")? else {
            return Err(ill_formed("a parameter needs an sh:path"));
        };
        parameters.push(Parameter {
            variable: local_name(graph.iri(path)?.iri().unwrap_or_default()).to_owned(),
            is_optional: graph.flag(node, "optional")?,
            order: graph.number(node, "order")?.unwrap_or_default(),
        });
    }
    if graph.values(function, "bodyExpression").is_empty() {
        parameters.sort_by(|a, b| {
            a.order
                .total_cmp(&b.order)
                .then_with(|| a.variable.cmp(&b.variable))
        });
        return Ok(parameters);
    }

    // The arguments of a body expression go by number, and their declarations may be left out.
    let count = if parameters.is_empty() {
        UNDECLARED_PARAMETERS
    } else {
        parameters.len()
    };
    let numbered = |number: usize| {
        let variable = format!("arg{number}");
        let is_mandatory = parameters
            .iter()
            .any(|it| it.variable == variable && !it.is_optional);
        Parameter {
            variable,
            is_optional: !is_mandatory,
            order: 0.0,
        }
    };
    Ok((0..count).map(numbered).collect())
}

impl ShapeReader<'_> {
    /// The number of the function that a node expression calls with so many arguments.
    pub fn function(&mut self, node: Node, argument_count: usize) -> Result<usize, Fault> {
        let graph = self.graph;
        let iri = graph.text(node).iri().unwrap_or_default();
        if let Some(Signature { number, parameters }) = self.functions.signature(graph, iri) {
            if argument_count > parameters {
                let function = graph.short(node);
                return Err(ill_formed(format_args!(
                    "{function} has {parameters} parameters, and is given {argument_count} \
                     arguments"
                )));
            }
            return Ok(number);
        }
        let key = FunctionKey::BuiltIn(node, argument_count);
        if let Some(number) = self.functions.called.get_mut().get_index_of(&key) {
            return Ok(number);
        }

        let variables: Vec<String> = (0..argument_count)
            .map(|number| format!("arg{number}"))
            .collect();
        let text = format!(
            "SELECT ({} AS ?result) {{}}",
            built_in_call(iri, &variables)
        );
        let Ok(query) = Prepared::new(&text, &Setting::plain(&variables)) else {
            fail!(
                Unsupported,
                "SPARQL has no function {} with {argument_count} arguments",
                graph.short(node)
            );
        };
        let function = Function {
            iri: self.term(node),
            // An argument without a term is an unbound variable, which COALESCE and others can
            // take.
            is_optional: vec![true; argument_count],
            takes_lists: false,
            body: self
                .logic
                .add_expression(Expression::Query(Arc::new(query))),
        };
        let (number, _) = self
            .functions
            .called
            .get_mut()
            .insert_full(key, Some(function));
        Ok(number)
    }

    /// Reads a function that is called and has not been read. Returns false if there is none.
    ///
    /// A fault is an error even in a lenient reading, since what calls the function has been kept.
    pub fn read_next_function(&mut self) -> Result<bool> {
        let mut called = self.functions.called.get_mut().iter();
        let Some((&FunctionKey::Declared(node), _)) = called.find(|(_, read)| read.is_none())
        else {
            return Ok(false);
        };
        let function = self
            .declared_function(node)
            .map_err(|fault| self.graph.fault_of("function", node, &fault))?;
        self.functions
            .called
            .get_mut()
            .insert(FunctionKey::Declared(node), Some(function));
        Ok(true)
    }

    /// The functions by number, once all have been read.
    pub fn take_functions(&mut self) -> Vec<Function> {
        self.functions
            .called
            .take()
            .into_values()
            .flatten()
            .collect()
    }

    fn declared_function(&mut self, node: Node) -> Result<Function, Fault> {
        let graph = self.graph;
        let parameters = parameters(graph, node)?;
        let variables: Vec<String> = parameters.iter().map(|it| it.variable.clone()).collect();
        let body_expression = graph.one(node, "bodyExpression")?;
        let form = ["select", "ask"]
            .into_iter()
            .find(|form| !graph.values(node, form).is_empty());
        let body = match (body_expression, form) {
            (Some(body), _) => self.function_body(body, &variables)?,
            (None, Some(form)) => {
                let query = self.query_for_terms(node, form, variables)?;
                self.logic.add_expression(Expression::Query(query))
            }
            (None, None) => fail!(
                Unsupported,
                "it has no sh:select, sh:ask or sh:bodyExpression, and Kleene runs no JavaScript"
            ),
        };
        Ok(Function {
            iri: self.term(node),
            is_optional: parameters.iter().map(|it| it.is_optional).collect(),
            takes_lists: body_expression.is_some(),
            body,
        })
    }
}

/// The local name of one of SPARQL's functions or operators, if the IRI is in their namespace.
fn sparql_name(iri: &str) -> Option<&str> {
    SPARQL_NAMESPACES
        .iter()
        .find_map(|namespace| iri.strip_prefix(namespace))
}

/// The SPARQL expression that applies one of SPARQL's own functions, or a cast, to some variables.
/// If there is no such function, it does not parse.
fn built_in_call(iri: &str, variables: &[String]) -> String {
    let arguments: Vec<String> = variables.iter().map(|name| format!("${name}")).collect();
    let list = |arguments: &[String]| format!("({})", arguments.join(", "));
    let is_name = |name: &&str| {
        name.chars()
            .all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'))
    };
    let Some(name) = sparql_name(iri).filter(is_name) else {
        let datatype = iri.strip_prefix(XSD).filter(is_name).unwrap_or_default();
        return format!("<{XSD}{datatype}>{}", list(&arguments));
    };
    if let Some((operator, _)) = INFIX_OPERATORS
        .iter()
        .find(|(_, names)| names.contains(&name))
    {
        return format!("({})", arguments.join(&format!(" {operator} ")));
    }
    match (name, &arguments[..]) {
        ("logical-not" | "not", [only]) => format!("!{only}"),
        ("unary-minus", [only]) => format!("-{only}"),
        ("unary-plus", [only]) => format!("+{only}"),
        ("in", [needle, members @ ..]) => format!("({needle} IN {})", list(members)),
        ("not-in", [needle, members @ ..]) => format!("({needle} NOT IN {})", list(members)),
        ("encode" | "encodeForUri", _) => format!("ENCODE_FOR_URI{}", list(&arguments)),
        _ => format!("{name}{}", list(&arguments)),
    }
}
