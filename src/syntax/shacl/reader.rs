//! The state of reading a shapes graph, and the steps that all parts of the reader share.
//!
//! A reference to a shape only queues it, so nothing recurses on the nesting of shapes, and a cycle
//! needs no special care. Each triple is read in an [`attempt`](ShapeReader::attempt), which is
//! where a fault gets its shape, parameter and line, and where a lenient reading skips it.

use super::declared::DeclaredComponent;
use super::functions::Functions;
use super::graph::{Fault, ShapesGraph};
use super::quiet;
use crate::base::error::{Error, ErrorKind, Result, fail};
use crate::base::limits::NESTING;
use crate::base::lists::sorted;
use crate::rdf::xsd::Pattern;
use crate::rdf::{Node, Triple};
use crate::schema::{Component, Const, Formula, FormulaId, Logic, PathId, ShapeId};
use crate::sparql::run::Prepared;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::sync::Arc;

/// Reads one shapes graph into a schema.
pub(super) struct ShapeReader<'a> {
    pub graph: &'a ShapesGraph<'a>,
    pub logic: &'a mut Logic,
    pub imports_dash: bool,
    /// The rows of DASH whose parameters the graph has, each with that predicate. It is empty unless
    /// the graph imports DASH.
    pub dash_rows: Vec<(Node, &'static Component)>,
    /// The constraint components that the graph declares.
    pub declared: Vec<DeclaredComponent>,
    /// The declared components that were ignored with a warning, each with whether that was on a
    /// property shape.
    pub ignored_components: FxHashSet<(Node, bool)>,
    /// The classes of the graph. A shape among them targets its own instances.
    pub classes: FxHashSet<Node>,
    /// The instances of `sh:NodeShape`.
    pub node_shapes: FxHashSet<Node>,
    /// The paths that blank nodes state. A node has `None` while it is being read.
    pub paths: FxHashMap<Node, Option<PathId>>,
    /// By source and flags. Compiling is slow, and large schemas repeat their patterns.
    pub patterns: FxHashMap<(Node, String), Arc<Pattern>>,
    pub queries: FxHashMap<QueryKey, Arc<Prepared>>,
    /// The shapes that have been read or queued.
    pub met: FxHashSet<Node>,
    /// The shapes that have an IRI or a target, ascending.
    pub roots: Vec<Node>,
    /// The shapes that may have a result of a severity that breaks nothing under SHACL 1.2.
    pub quiet: FxHashSet<Node>,
    /// Those of them whose copy without such constraints has been read or queued.
    pub met_without_quiet: FxHashSet<Node>,
    pub queue: VecDeque<Queued>,
    /// The shape that is being read.
    pub current: Queued,
    /// The selectors of each shape whose targets have been read.
    pub selectors: FxHashMap<Node, Vec<FormulaId>>,
    pub functions: Functions,
    /// A shape with constraints that its `sh:defaultValue` would have to meet under SHACL 1.2.
    pub unused_default: Option<Node>,
    /// The triples that were skipped, each with the reason.
    pub skipped: Vec<(Error, Triple)>,
    /// The IRIs that are used as shapes, but have no triples.
    pub dangling: Vec<Node>,
}

/// A shape that is to be read.
#[derive(Clone, Copy, Default)]
pub(super) struct Queued {
    pub node: Node,
    /// The number of blank shapes from the nearest IRI down to it.
    pub depth: usize,
    /// Whether this is the shape's copy without the constraints of quiet severities: see `quiet`.
    pub is_without_quiet: bool,
}

/// All that the preparation of a query depends on. Uses that agree in it share the prepared query.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct QueryKey {
    /// The node that has the query's text.
    pub node: Node,
    /// The local name of the property whose value is that text.
    pub form: &'static str,
    /// What `$PATH` stands for.
    pub path: Option<PathId>,
    /// The names of the pre-bound variables.
    pub variables: Vec<String>,
}

impl ShapeReader<'_> {
    /// A shape as a formula. If the shape is new, it is queued to be read later.
    pub fn refer(&mut self, node: Node) -> Result<FormulaId, Fault> {
        self.refer_to(node, false)
    }

    /// Like `refer`, for a use that asks only whether a node conforms, and takes none of the
    /// results.
    pub fn refer_for_conformance(&mut self, node: Node) -> Result<FormulaId, Fault> {
        self.refer_to(
            node,
            self.logic.follows_shacl_12() && self.quiet.contains(&node),
        )
    }

    fn refer_to(&mut self, node: Node, is_without_quiet: bool) -> Result<FormulaId, Fault> {
        let text = self.graph.text(node);
        if !text.can_be_subject() {
            return Err(self.graph.expected("a shape", node));
        }
        let met = if is_without_quiet {
            &mut self.met_without_quiet
        } else {
            &mut self.met
        };
        if met.insert(node) {
            let depth = if text.is_blank() {
                self.current.depth + 1
            } else {
                0
            };
            if depth > NESTING {
                fail!(
                    Limit,
                    "blank shapes are nested past the limit of {NESTING} levels"
                );
            }
            self.queue.push_back(Queued {
                node,
                depth,
                is_without_quiet,
            });
        }
        let shape = self.shape_id(node, is_without_quiet);
        Ok(self.logic.add(Formula::Shape(shape)))
    }

    /// The schema's shape for a node, or for its copy without the constraints of quiet severities.
    pub fn shape_id(&mut self, node: Node, is_without_quiet: bool) -> ShapeId {
        let text = self.graph.text(node);
        if is_without_quiet {
            self.logic.shape(&quiet::name_of_copy(text))
        } else {
            self.logic.shape(text.0)
        }
    }

    /// Runs `read` on one triple of a shape, and gives `None` if the triple is skipped.
    ///
    /// A fault ends the whole reading, unless that is lenient. Passing a limit always ends it.
    pub fn attempt<T>(
        &mut self,
        triple: Triple,
        read: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<Option<T>> {
        let fault = match read(self) {
            Ok(value) => return Ok(Some(value)),
            Err(fault) => fault,
        };
        let [shape, parameter, _] = triple;
        let error = self.graph.blame(&fault, shape, parameter);
        if self.may_skip(&fault) {
            self.skipped.push((error, triple));
            return Ok(None);
        }
        let mut locations = self.graph.store.locate([triple]);
        Err(error.at(locations.remove(&triple).flatten()))
    }

    /// Whether what has this fault is skipped with a warning.
    pub fn may_skip(&self, fault: &Fault) -> bool {
        self.logic.recipe.is_lenient && fault.kind() != ErrorKind::Limit
    }

    /// Attempts `read` on each value that a node has for the SHACL property with this local name.
    /// Gives what it returns for the values that are not skipped.
    pub fn attempt_each<T>(
        &mut self,
        node: Node,
        local: &str,
        read: impl Fn(&mut Self, Node) -> Result<T, Fault>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        for &value in self.graph.values(node, local) {
            let triple = [node, self.graph.vocabulary[local], value];
            if let Some(read) = self.attempt(triple, |this| read(this, value))? {
                all.push(read);
            }
        }
        Ok(all)
    }

    /// A node of the shapes graph as a term of the schema.
    pub fn term(&mut self, node: Node) -> Const {
        self.logic.term(self.graph.text(node).0)
    }

    pub fn terms(&mut self, nodes: &[Node]) -> Vec<Const> {
        nodes.iter().map(|&node| self.term(node)).collect()
    }

    /// The formula that holds at exactly these nodes.
    pub fn one_of(&mut self, nodes: &[Node]) -> FormulaId {
        let terms = self.terms(nodes);
        self.logic.add(Formula::In(terms))
    }

    /// The literals among a node's values of `sh:message`, in the order of their text.
    pub fn messages(&mut self, node: Node) -> Vec<Const> {
        let graph = self.graph;
        let messages = graph.values(node, "message").iter();
        let literals = messages
            .map(|&message| graph.text(message))
            .filter(|text| text.is_literal());
        sorted(literals)
            .into_iter()
            .map(|text| self.logic.term(text.0))
            .collect()
    }
}
