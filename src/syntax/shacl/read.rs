//! From a shapes graph to definitions and targets (SHACL, section 2).
//!
//! Reading starts at the shapes that have an IRI or a target, and goes on to those that they refer
//! to. Each shape becomes a definition, whose body is the conjunction of its constraints. Whatever
//! could change an answer and is not evaluated is an error, or a warning if the reading is lenient.

use super::declared::DeclaredComponent;
use super::graph::{Fault, ShapesGraph, ill_formed};
use super::reader::ShapeReader;
use super::vocabulary::{TARGETS, UNSUPPORTED, misspellings, parameters};
use super::{dash, extensions};
use crate::base::error::{Result, fail};
use crate::base::lists::sorted;
use crate::rdf::vocab::{FIXPOINT, GREATEST, LEAST, OWL_CLASS, RDFS_CLASS, RDFS_ENTAILMENT, sh};
use crate::rdf::{Graph, Node};
use crate::schema::{
    ArgumentKind, Component, Constraint, FormulaId, Logic, Path, PathId, ShapeId, TRUE,
};
use kleene_semantics::Order;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The regime without inference, which asks for nothing.
const SIMPLE_ENTAILMENT: &str = "<http://www.w3.org/ns/entailment/Simple>";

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
    let mut reader = ShapeReader::new(graph, logic, lenient);
    reader.entailment()?;
    for root in reader.roots() {
        reader.refer(root)?;
    }
    while let Some((node, depth)) = reader.queue.pop_front() {
        reader.depth = depth;
        reader.shape(node)?;
    }
    reader.warn_of_extensions();
    reader.warn_of_skipped();
    reader.warn_of_dangling();
    Ok(())
}

impl<'a> ShapeReader<'a> {
    fn new(graph: &'a ShapesGraph<'a>, logic: &'a mut Logic, lenient: bool) -> ShapeReader<'a> {
        let mut classes = graph.instances(RDFS_CLASS);
        classes.extend(graph.instances(OWL_CLASS));
        classes.extend(graph.instances(&sh("ShapeClass")));
        let dash_rows = dash::rows_in_use(graph);
        // DASH's own file may be among the shapes. It declares the components that are built in,
        // and each of their constraints would be checked twice.
        let is_built_in = |predicate: Node| dash_rows.iter().any(|&(p, _)| p == predicate);
        let mut declared = DeclaredComponent::all(graph);
        declared.retain(|component| !component.predicates().any(is_built_in));
        ShapeReader {
            graph,
            logic,
            lenient,
            imports_dash: dash::is_imported(graph),
            dash_rows,
            declared,
            ignored_components: FxHashSet::default(),
            classes,
            paths: FxHashMap::default(),
            patterns: FxHashMap::default(),
            queries: FxHashMap::default(),
            met: FxHashSet::default(),
            queue: VecDeque::new(),
            depth: 0,
            skipped: Vec::new(),
            dangling: Vec::new(),
        }
    }

    /// The shapes that have an IRI or a target. Other blank shapes matter only if these reach them.
    fn roots(&self) -> Vec<Node> {
        let graph = self.graph;
        let mut roots = Vec::new();
        for class in ["NodeShape", "PropertyShape", "ShapeClass"] {
            roots.extend(graph.instances(&sh(class)));
        }
        for parameter in parameters() {
            roots.extend(graph.subjects_of(parameter));
        }
        for component in &self.declared {
            roots.extend(component.users(graph));
        }
        for &(predicate, _) in &self.dash_rows {
            roots.extend(graph.store.edges.subjects_of(predicate));
        }
        roots.retain(|&node| graph.text(node).is_iri());
        // The last two are targets of SHACL 1.2. Their subjects are read so that they are refused.
        for target in TARGETS.into_iter().chain(["targetWhere", "shape"]) {
            roots.extend(graph.subjects_of(target));
        }
        sorted(roots)
    }

    /// Reads which inference the shapes ask for (SHACL, section 1.5).
    fn entailment(&mut self) -> Result<()> {
        for &subject in self.graph.subjects_of("entailment") {
            self.attempt_each(subject, "entailment", |this, regime| {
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

    /// Reads one shape. A shape that is left without a definition is ⊤.
    fn shape(&mut self, node: Node) -> Result<()> {
        let graph = self.graph;
        let shape = self.logic.shape(graph.text(node).0);
        let switches = self.attempt_each(node, "deactivated", |_, value| graph.is_true(value))?;
        let is_deactivated = switches.contains(&true);
        self.annotations(node, shape)?;
        self.targets(node, shape, is_deactivated)?;
        let stated_paths = graph.values(node, "path");
        if is_deactivated {
            // An action may still use the shape's path. The shape checks nothing, so a fault in the
            // path is not reported.
            if let Some(&path) = stated_paths.first() {
                self.logic.shapes[shape.0].path = self.path(path).ok();
            }
            return Ok(());
        }
        self.refuse_unsupported(node)?;
        let paths = self.attempt_each(node, "path", |this, value| {
            graph.one(node, "path")?;
            this.path(value)
        })?;
        if paths.len() < stated_paths.len() {
            // The path was skipped. Without it the constraints would apply to the wrong nodes.
            return Ok(());
        }
        let path = paths.first().copied();
        self.logic.shapes[shape.0].path = path;
        let constraints = self.constraints(node, path)?;
        self.warn_of_missing_count(node)?;
        self.warn_of_stray_query(node);
        self.logic.define(shape, constraints);
        Ok(())
    }

    fn refuse_unsupported(&mut self, node: Node) -> Result<()> {
        for local in UNSUPPORTED.split(' ') {
            self.attempt_each(node, local, |_, _| -> Result<()> {
                fail!(
                    Unsupported,
                    "Kleene does not evaluate this; --lenient skips it"
                )
            })?;
        }
        Ok(())
    }

    /// A shape's constraints: SHACL's, then DASH's, then those of declared components.
    fn constraints(&mut self, node: Node, path: Option<PathId>) -> Result<Vec<Constraint>> {
        let graph = self.graph;
        let shacl_rows = Component::of_shacl()
            .filter_map(|row| Some((*graph.vocabulary.get(row.parameter.local())?, row)));
        let mut constraints = Vec::new();
        for (predicate, row) in shacl_rows.chain(self.dash_rows.clone()) {
            for &value in graph.store.edges.objects(node, predicate) {
                let read = |this: &mut Self| this.constraint(row, node, path, value);
                if let Some(Some(constraint)) = self.attempt([node, predicate, value], read)? {
                    constraints.push(constraint);
                }
            }
        }
        for index in 0..self.declared.len() {
            if let Some(triple) = self.declared[index].use_in(graph, node) {
                let read = |this: &mut Self| this.declared_constraints(index, node, path);
                constraints.extend(self.attempt(triple, read)?.unwrap_or_default());
            }
        }
        Ok(constraints)
    }

    /// Warns of a qualified value shape that no count goes with. That shape is still read, so that
    /// its own faults are found.
    fn warn_of_missing_count(&mut self, node: Node) -> Result<()> {
        let graph = self.graph;
        let mut uncounted = None;
        for row in Component::of_shacl() {
            let ArgumentKind::QualifiedCount { shape, .. } = row.takes else {
                continue;
            };
            if !graph.values(node, row.parameter.local()).is_empty() {
                return Ok(());
            }
            if let Some(&value) = graph.values(node, shape).first() {
                uncounted = Some((shape, value));
            }
        }
        if let Some((qualifier, value)) = uncounted {
            let shape = graph.describe(node);
            self.logic.warnings.push(format!(
                "sh:{qualifier} of {shape} has no count, and checks nothing"
            ));
            let triple = [node, graph.vocabulary[qualifier], value];
            self.attempt(triple, |this| this.refer(value))?;
        }
        Ok(())
    }

    /// Warns of a query that stands directly on a shape, unless that node is also used as a query.
    fn warn_of_stray_query(&mut self, node: Node) {
        let graph = self.graph;
        let is_value_of = |local: &str| !graph.subjects(local, node).is_empty();
        if graph.values(node, "select").is_empty() || is_value_of("sparql") || is_value_of("target")
        {
            return;
        }
        let shape = graph.describe(node);
        self.logic.warnings.push(format!(
            "sh:select on {shape} checks nothing; put it in a value of sh:sparql"
        ));
    }

    /// Reads a shape's severity, messages and truth order.
    fn annotations(&mut self, node: Node, shape: ShapeId) -> Result<()> {
        let graph = self.graph;
        let severities = self.attempt_each(node, "severity", |_, value| {
            graph.one(node, "severity")?;
            graph.iri(value)
        })?;
        if let [severity] = severities[..] {
            self.logic.shapes[shape.0].severity = self.logic.term(severity.0);
        }
        self.logic.shapes[shape.0].messages = self.messages(node);
        let Some(fixpoint) = graph.store.terms.find(FIXPOINT) else {
            return Ok(());
        };
        let orders = graph.store.edges.objects(node, fixpoint);
        for &value in orders {
            self.logic.shapes[shape.0].order = self.attempt([node, fixpoint, value], |_| {
                if orders.len() > 1 {
                    return Err(ill_formed("a shape has one truth order"));
                }
                match graph.text(value).0 {
                    LEAST => Ok(Order::Least),
                    GREATEST => Ok(Order::Greatest),
                    _ => Err(graph.expected(&format!("{LEAST} or {GREATEST}"), value)),
                }
            })?;
        }
        Ok(())
    }

    /// Reads a shape's targets (SHACL, section 2.1.3).
    fn targets(&mut self, node: Node, shape: ShapeId, is_deactivated: bool) -> Result<()> {
        let graph = self.graph;
        let mut selectors = self.attempt_each(node, "targetClass", |this, class| {
            if graph.text(class).is_literal() {
                return Err(graph.expected("an IRI", class));
            }
            Ok(this.instances_of(class))
        })?;
        selectors.extend(self.attempt_each(node, "targetSubjectsOf", Self::subjects_of)?);
        selectors.extend(self.attempt_each(node, "targetObjectsOf", Self::objects_of)?);
        // A shape may well be deactivated because it has a target that cannot be evaluated.
        if !is_deactivated {
            selectors.extend(self.attempt_each(node, "target", Self::custom_target)?);
        }
        let nodes = graph.values(node, "targetNode");
        if !nodes.is_empty() {
            selectors.push(self.one_of(nodes));
        }
        if self.classes.contains(&node) && graph.text(node).is_iri() {
            selectors.push(self.instances_of(node));
        }
        for selector in sorted(selectors) {
            self.logic.add_target(selector, shape);
        }
        Ok(())
    }

    /// The selector for the instances of a class.
    fn instances_of(&mut self, class: Node) -> FormulaId {
        let class = self.term(class);
        self.logic.class(class)
    }

    /// The selector for the subjects of a predicate.
    fn subjects_of(&mut self, predicate: Node) -> Result<FormulaId, Fault> {
        let forward = self.logic.predicate(self.graph.iri(predicate)?.0);
        Ok(self.logic.some(forward, TRUE))
    }

    /// The selector for the objects of a predicate.
    fn objects_of(&mut self, predicate: Node) -> Result<FormulaId, Fault> {
        let forward = self.logic.predicate(self.graph.iri(predicate)?.0);
        let backward = self.logic.add_path(Path::Inverse(forward));
        Ok(self.logic.some(backward, TRUE))
    }

    /// The selector for a value of `sh:target`.
    fn custom_target(&mut self, target: Node) -> Result<FormulaId, Fault> {
        match self.dash_target(target)? {
            Some(selector) => Ok(selector),
            None => self.sparql_target(target),
        }
    }

    /// Warns of the predicates of other validators that stand on shapes and were not evaluated.
    fn warn_of_extensions(&mut self) {
        let graph = self.graph;
        let declared = self.declared.iter().flat_map(DeclaredComponent::predicates);
        let of_dash = self.dash_rows.iter().map(|&(predicate, _)| predicate);
        let evaluated: Vec<Node> = declared.chain(of_dash).collect();
        let is_parameter = |predicate: Node| {
            let local = graph.local(predicate);
            local.is_some_and(|local| parameters().any(|name| name == local))
        };
        // A blank shape whose only target is in such a vocabulary has not been met, so it has to be
        // recognised by its constraints.
        let is_shape = |node: Node| {
            let mut edges = graph.store.edges.outgoing(node);
            self.met.contains(&node) || edges.any(|(predicate, _)| is_parameter(predicate))
        };
        let warnings = extensions::unevaluated(graph, &evaluated, self.imports_dash, is_shape);
        self.logic.warnings.extend(warnings);
    }

    /// Turns the errors of skipped triples into warnings. Their lines are looked up together, since
    /// that means reading the files again.
    fn warn_of_skipped(&mut self) {
        let skipped = std::mem::take(&mut self.skipped);
        let triples = skipped.iter().map(|&(_, triple)| triple);
        let locations = self.graph.store.locate(triples);
        for (error, triple) in skipped {
            let error = error.at(locations[&triple].clone()).to_string();
            let without_advice = error.replace("; --lenient skips it", "");
            self.logic
                .warnings
                .push(format!("skipped: {without_advice}"));
        }
    }

    /// Warns of the shapes that have no triples, unless the notation has defined them.
    fn warn_of_dangling(&mut self) {
        for node in sorted(std::mem::take(&mut self.dangling)) {
            let shape = self.logic.find_shape(self.graph.text(node).0);
            if shape.is_none_or(|shape| self.logic[shape].location.is_none()) {
                let shape = self.graph.describe(node);
                self.logic.warnings.push(format!(
                    "{shape} is used as a shape but has no triples, so every node conforms to it"
                ));
            }
        }
    }
}
