//! From a shapes graph to definitions and targets (SHACL, section 2).

use super::components::{Component, Queries};
use super::graph::{Fault, ShapesGraph, ill_formed};
use super::vocabulary::{PARAMETERS, TARGETS, UNSUPPORTED, misspellings};
use super::{dash, extensions};
use crate::base::error::{Error, ErrorKind};
use crate::base::error::{Result, fail};
use crate::base::limits::NESTING;
use crate::rdf::vocab::{FIXPOINT, GREATEST, LEAST, OWL_CLASS, RDFS_CLASS, RDFS_ENTAILMENT, sh};
use crate::rdf::xsd::Pattern;
use crate::rdf::{Graph, Node, Triple};
use crate::schema::{Constraint, Formula, FormulaId, Logic, Path, PathId, ShapeId, TRUE, sorted};
use kleene_semantics::Order;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::sync::Arc;

const SIMPLE_ENTAILMENT: &str = "<http://www.w3.org/ns/entailment/Simple>";

pub(super) struct ShapeReader<'a> {
    pub graph: &'a ShapesGraph<'a>,
    pub logic: &'a mut Logic,
    pub paths: FxHashMap<Node, Option<PathId>>,
    /// By source and flags. Compiling is slow, and large schemas repeat their patterns.
    pub patterns: FxHashMap<(Node, String), Arc<Pattern>>,
    pub components: Vec<Component>,
    /// The components that have been warned of, each for node shapes or for property shapes.
    pub ignored_components: FxHashSet<(Node, bool)>,
    pub queries: Queries,
    pub imports_dash: bool,
    /// Those of DASH's parameters that become formulas, with their local names.
    dash_parameters: Vec<(Node, &'static str)>,
    /// The shapes that are also classes.
    classes: FxHashSet<Node>,
    met: FxHashSet<Node>,
    /// Shapes to read, each with the number of blank shapes above it.
    queue: VecDeque<(Node, usize)>,
    depth: usize,
    pub lenient: bool,
    skipped: Vec<(Error, Triple)>,
    pub dangling: Vec<Node>,
}

/// Adds the shapes of a graph to `logic`. With `lenient`, what cannot be evaluated is a warning.
pub fn read(source: &Graph, logic: &mut Logic, lenient: bool) -> Result<()> {
    let graph = &ShapesGraph::new(&source.0);
    logic.source = source.clone();
    logic.prefixes = logic.prefixes.joined(&source.0.prefixes);
    logic.warnings.extend(misspellings(graph));
    if graph.vocabulary.contains_key("rule") {
        logic.warnings.push(
            "sh:rule is ignored: rules are not run, so what they infer is not validated".into(),
        );
    }
    let mut classes = graph.instances(RDFS_CLASS);
    classes.extend(
        graph
            .instances(OWL_CLASS)
            .into_iter()
            .chain(graph.instances(&sh("ShapeClass"))),
    );
    let dash_parameters = dash::parameters(graph);
    let mut components = Component::all(graph);
    // DASH's own file may be among the shapes, and would have each of these constraints checked twice.
    components.retain(|component| {
        !component
            .predicates()
            .any(|p| dash_parameters.iter().any(|dash| dash.0 == p))
    });
    let mut reader = ShapeReader {
        graph,
        logic,
        paths: FxHashMap::default(),
        patterns: FxHashMap::default(),
        components,
        imports_dash: dash::is_imported(graph),
        dash_parameters,
        ignored_components: FxHashSet::default(),
        queries: Queries::default(),
        classes,
        met: FxHashSet::default(),
        queue: VecDeque::new(),
        depth: 0,
        lenient,
        skipped: Vec::new(),
        dangling: Vec::new(),
    };
    reader.entailment()?;
    for root in reader.roots() {
        reader.refer(root)?;
    }
    while let Some((node, depth)) = reader.queue.pop_front() {
        reader.depth = depth;
        reader.shape(node)?;
    }
    reader.finish();
    Ok(())
}

impl ShapeReader<'_> {
    /// The shapes that have an IRI or a target. Other blank shapes matter only if these reach them.
    fn roots(&self) -> Vec<Node> {
        let graph = self.graph;
        let subjects = |names: &'static str| {
            names
                .split(' ')
                .flat_map(|name| graph.subjects_of(name))
                .copied()
        };
        let declared = ["NodeShape", "PropertyShape", "ShapeClass"]
            .into_iter()
            .flat_map(|c| graph.instances(&sh(c)));
        let custom = self
            .components
            .iter()
            .flat_map(|component| component.users(graph));
        let of_dash = self
            .dash_parameters
            .iter()
            .flat_map(|dash| graph.store.edges.subjects_of(dash.0))
            .copied();
        let shapes = declared
            .chain(subjects(PARAMETERS))
            .chain(custom)
            .chain(of_dash)
            .filter(|&node| graph.text(node).is_iri());
        sorted(
            shapes
                .chain(subjects(TARGETS))
                .chain(subjects("targetWhere shape")),
        )
    }

    /// SHACL, section 1.5.
    fn entailment(&mut self) -> Result<()> {
        for &subject in self.graph.subjects_of("entailment") {
            self.each(subject, "entailment", |this, _, regime| {
                match this.graph.iri(regime)?.0 {
                    RDFS_ENTAILMENT => this.logic.entails_rdfs = true,
                    SIMPLE_ENTAILMENT => {}
                    other => fail!(
                        Unsupported,
                        "Kleene does not evaluate {other}, only {RDFS_ENTAILMENT}; --lenient skips it"
                    ),
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// A shape as a formula. It is read later, so nothing recurses on the nesting of shapes.
    pub fn refer(&mut self, node: Node) -> Result<FormulaId, Fault> {
        let text = self.graph.text(node);
        if text.is_literal() {
            return Err(self.graph.expected("a shape", node));
        }
        if self.met.insert(node) {
            if self.depth >= NESTING && text.is_blank() {
                fail!(
                    Limit,
                    "blank shapes are nested past the limit of {NESTING} levels"
                );
            }
            self.queue
                .push_back((node, if text.is_blank() { self.depth + 1 } else { 0 }));
        }
        let shape = self.logic.shape(text.0);
        Ok(self.logic.add(Formula::Shape(shape)))
    }

    /// Runs `read` on one triple of a shape. A fault ends the reading, or under `lenient` skips the triple.
    fn attempt<T>(
        &mut self,
        triple: Triple,
        read: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<Option<T>> {
        let fault = match read(self) {
            Ok(value) => return Ok(Some(value)),
            Err(fault) => fault,
        };
        let error = self.graph.blame(&fault, triple[0], triple[1]);
        if self.lenient && fault.kind() != ErrorKind::Limit {
            self.skipped.push((error, triple));
            return Ok(None);
        }
        Err(error.at(self.graph.store.locate([triple]).remove(&triple).flatten()))
    }

    /// Runs `read` on each value of each of these parameters. Gives what it returns, or `None` for a skipped one.
    fn each<T>(
        &mut self,
        node: Node,
        names: &'static str,
        read: impl Fn(&mut Self, &'static str, Node) -> Result<T, Fault>,
    ) -> Result<Vec<Option<T>>> {
        let mut all = Vec::new();
        for name in names.split(' ') {
            for &value in self.graph.values(node, name) {
                all.push(
                    self.attempt([node, self.graph.vocabulary[name], value], |this| {
                        read(this, name, value)
                    })?,
                );
            }
        }
        Ok(all)
    }

    fn shape(&mut self, node: Node) -> Result<()> {
        let graph = self.graph;
        let shape = self.logic.shape(graph.text(node).0);
        let is_off = self
            .each(node, "deactivated", |_, _, value| graph.is_true(value))?
            .contains(&Some(true));
        self.annotations(node, shape)?;
        self.targets(node, shape, is_off)?;
        if is_off {
            // An action may still take the path. Nothing else of this shape is read, so a fault is none.
            self.logic.shapes[shape.0].path = graph
                .values(node, "path")
                .first()
                .and_then(|&path| self.path(path, 0).ok());
            return Ok(());
        }
        self.each(node, UNSUPPORTED, |_, _, _| -> Result<()> {
            fail!(
                Unsupported,
                "Kleene does not evaluate this; --lenient skips it"
            )
        })?;
        let paths = self.each(node, "path", |this, _, value| {
            graph.one(node, "path").and_then(|_| this.path(value, 0))
        })?;
        let path = match paths[..] {
            [] => None,
            [Some(path)] => Some(path),
            _ => return Ok(()),
        };
        self.logic.shapes[shape.0].path = path;
        let core = self.each(node, PARAMETERS, |this, name, value| {
            this.constraints(node, path, name, value)
        })?;
        let mut constraints: Vec<Constraint> = core.into_iter().flatten().flatten().collect();
        for (predicate, name) in self.dash_parameters.clone() {
            for &value in graph.store.edges.objects(node, predicate) {
                let stated = self.attempt([node, predicate, value], |this| {
                    this.dash_constraint(path, name, value)
                })?;
                constraints.extend(stated.flatten());
            }
        }
        for index in 0..self.components.len() {
            if let Some(triple) = self.components[index].use_in(graph, node) {
                constraints.extend(
                    self.attempt(triple, |this| this.custom(index, node, path))?
                        .into_iter()
                        .flatten(),
                );
            }
        }
        if let Some(&value) = graph.values(node, "qualifiedValueShape").first()
            && ["qualifiedMinCount", "qualifiedMaxCount"]
                .iter()
                .all(|name| graph.values(node, name).is_empty())
        {
            let shape = graph.describe(node);
            self.logic.warnings.push(format!(
                "sh:qualifiedValueShape of {shape} has no count, and checks nothing"
            ));
            self.attempt(
                [node, graph.vocabulary["qualifiedValueShape"], value],
                |this| this.refer(value),
            )?;
        }
        let is_held = |name: &str| !graph.subjects(name, node).is_empty();
        if !graph.values(node, "select").is_empty()
            && !["sparql", "target"].into_iter().any(is_held)
        {
            let shape = graph.describe(node);
            self.logic.warnings.push(format!(
                "sh:select on {shape} checks nothing; put it in a value of sh:sparql"
            ));
        }
        self.logic.define(shape, constraints);
        Ok(())
    }

    fn annotations(&mut self, node: Node, shape: ShapeId) -> Result<()> {
        let graph = self.graph;
        let severities = self.each(node, "severity", |_, _, value| {
            graph.one(node, "severity").and_then(|_| graph.iri(value))
        })?;
        if let [Some(severity)] = severities[..] {
            self.logic.shapes[shape.0].severity = self.logic.term(severity.0);
        }
        self.logic.shapes[shape.0].messages = self.messages(node);
        for &value in graph.objects(node, FIXPOINT) {
            let triple = [
                node,
                graph.store.terms.find(FIXPOINT).unwrap_or_default(),
                value,
            ];
            self.logic.shapes[shape.0].order =
                self.attempt(triple, |_| match graph.text(value).0 {
                    _ if graph.objects(node, FIXPOINT).len() > 1 => {
                        Err(ill_formed("a shape has one truth order"))
                    }
                    LEAST => Ok(Order::Least),
                    GREATEST => Ok(Order::Greatest),
                    _ => Err(graph.expected(&format!("{LEAST} or {GREATEST}"), value)),
                })?;
        }
        Ok(())
    }

    fn targets(&mut self, node: Node, shape: ShapeId, is_off: bool) -> Result<()> {
        let graph = self.graph;
        let names = if is_off {
            TARGETS.trim_end_matches(" target")
        } else {
            TARGETS
        };
        let selectors = self.each(node, names, |this, name, value| match name {
            "targetNode" => Ok(None),
            "target" => this.sparql_target(value).map(Some),
            "targetClass" if !graph.text(value).is_literal() => Ok(Some(this.class(value))),
            _ => {
                let path = this.logic.predicate(graph.iri(value)?.0);
                let path = if name == "targetObjectsOf" {
                    this.logic.add_path(Path::Inverse(path))
                } else {
                    path
                };
                Ok(Some(this.logic.some(path, TRUE)))
            }
        })?;
        let mut selectors: Vec<FormulaId> = selectors.into_iter().flatten().flatten().collect();
        if !graph.values(node, "targetNode").is_empty() {
            selectors.push(self.one_of(graph.values(node, "targetNode")));
        }
        if self.classes.contains(&node) && graph.text(node).is_iri() {
            selectors.push(self.class(node));
        }
        sorted(selectors)
            .into_iter()
            .for_each(|selector| self.logic.add_target(selector, shape));
        Ok(())
    }

    fn finish(self) {
        let graph = self.graph;
        let custom = self.components.iter().flat_map(Component::predicates);
        let evaluated: Vec<Node> = custom
            .chain(self.dash_parameters.iter().map(|dash| dash.0))
            .collect();
        // A blank shape whose only target is of such a vocabulary has not been met.
        let is_constraint = |p: Node| {
            graph
                .local(p)
                .is_some_and(|local| PARAMETERS.split(' ').any(|name| name == local))
        };
        let is_shape = |node: Node| {
            self.met.contains(&node)
                || graph
                    .store
                    .edges
                    .outgoing(node)
                    .any(|edge| is_constraint(edge.0))
        };
        self.logic.warnings.extend(extensions::unevaluated(
            graph,
            &evaluated,
            self.imports_dash,
            is_shape,
        ));
        let locations = self
            .graph
            .store
            .locate(self.skipped.iter().map(|skipped| skipped.1));
        for (error, triple) in self.skipped {
            let error = error
                .at(locations[&triple].clone())
                .to_string()
                .replace("; --lenient skips it", "");
            self.logic.warnings.push(format!("skipped: {error}"));
        }
        for node in sorted(self.dangling) {
            let is_defined = self
                .logic
                .find_shape(self.graph.text(node).0)
                .is_some_and(|s| self.logic[s].location.is_some());
            if !is_defined {
                let shape = self.graph.describe(node);
                self.logic.warnings.push(format!(
                    "{shape} is used as a shape but has no triples, so every node conforms to it"
                ));
            }
        }
    }
}
