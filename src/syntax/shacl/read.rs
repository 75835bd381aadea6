//! From a shapes graph to definitions and targets (SHACL, section 2).
//!
//! Reading starts at the shapes that have an IRI or a target, and goes on to those that they refer
//! to. Each shape becomes a definition, whose body is the conjunction of its constraints. Whatever
//! could change an answer and is not evaluated is an error, or a warning if the reading is lenient.

use super::declared::DeclaredComponent;
use super::functions::Functions;
use super::graph::{ShapesGraph, ill_formed};
use super::quiet;
use super::reader::Queued;
use super::reader::ShapeReader;
use super::vocabulary::{TARGETS, misspellings, parameters};
use super::{dash, extensions};
use crate::base::error::{Error, ErrorKind, Result, fail};
use crate::base::lists::sorted;
use crate::rdf::vocab::{FIXPOINT, GREATEST, LEAST, OWL_CLASS, RDFS_CLASS, RDFS_ENTAILMENT, sh};
use crate::rdf::{Graph, Node};
use crate::schema::{
    ArgumentKind, Component, Constraint, Expression, ExpressionId, Logic, Path, PathId, ShapeId,
    TRUE,
};
use kleene_semantics::Order;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The regime without inference, which asks for nothing.
const SIMPLE_ENTAILMENT: &str = "<http://www.w3.org/ns/entailment/Simple>";

/// The values of `sh:entailment` that ask for the rules to run. The drafts have the first, and the
/// test suite of SHACL 1.2 the second.
const RULES_ENTAILMENTS: [&str; 2] = ["Rules", "RulesEntailment"];

/// Adds the shapes of a graph to `logic`, by the options in its recipe.
pub fn read(source: &Graph, logic: &mut Logic) -> Result<()> {
    let graph = &ShapesGraph::new(&source.0);
    logic.source = source.clone();
    logic.prefixes = logic.prefixes.joined(&source.0.prefixes);
    logic.warnings.extend(misspellings(graph));

    let mut reader = ShapeReader::new(graph, logic);
    let runs_rules = reader.entailment()? || reader.logic.recipe.is_advanced;
    reader.roots = reader.find_roots(runs_rules);
    for root in reader.roots.clone() {
        reader.refer(root)?;
    }
    if runs_rules {
        reader.read_rules()?;
    } else {
        reader.warn_of_rules();
    }

    // A shape may call a function, and a function may refer to a shape.
    while !reader.queue.is_empty() || reader.read_next_function()? {
        if let Some(queued) = reader.queue.pop_front() {
            reader.current = queued;
            reader.shape(queued.node)?;
        }
    }
    reader.logic.functions = reader.take_functions();

    reader.warn_of_extensions();
    reader.warn_of_skipped();
    reader.warn_of_dangling();
    reader.note_differences_from_shacl_12();
    Ok(())
}

impl<'a> ShapeReader<'a> {
    fn new(graph: &'a ShapesGraph<'a>, logic: &'a mut Logic) -> ShapeReader<'a> {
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
            quiet: quiet::shapes_with_quiet_results(graph),
            logic,
            imports_dash: dash::is_imported(graph),
            dash_rows,
            declared,
            ignored_components: FxHashSet::default(),
            classes,
            node_shapes: &graph.instances(&sh("NodeShape")) | &graph.instances(&sh("ShapeClass")),
            paths: FxHashMap::default(),
            patterns: FxHashMap::default(),
            queries: FxHashMap::default(),
            met: FxHashSet::default(),
            queue: VecDeque::new(),
            current: Queued::default(),
            roots: Vec::new(),
            selectors: FxHashMap::default(),
            met_without_quiet: FxHashSet::default(),
            functions: Functions::new(graph),
            unused_default: None,
            skipped: Vec::new(),
            dangling: Vec::new(),
        }
    }

    /// The shapes that have an IRI or a target. Other blank shapes matter only if these reach them.
    fn find_roots(&self, runs_rules: bool) -> Vec<Node> {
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
        if runs_rules {
            roots.extend(graph.subjects_of("rule"));
        }
        for target in TARGETS {
            roots.extend(graph.subjects_of(target));
        }
        sorted(roots)
    }

    /// Reads which inference the shapes ask for (SHACL, section 1.5). Returns whether that includes
    /// their rules.
    fn entailment(&mut self) -> Result<bool> {
        let mut runs_rules = false;
        for &subject in self.graph.subjects_of("entailment") {
            let are_rules = self.attempt_each(subject, "entailment", |this, regime| {
                let local = this.graph.local(regime).unwrap_or_default();
                match this.graph.iri(regime)?.0 {
                    RDFS_ENTAILMENT => this.logic.entails_rdfs = true,
                    SIMPLE_ENTAILMENT => {}
                    _ if RULES_ENTAILMENTS.contains(&local) => return Ok(true),
                    other => fail!(
                        Unsupported,
                        "Kleene does not evaluate {other}, only sh:Rules and \
                         {RDFS_ENTAILMENT}; --lenient skips it"
                    ),
                }
                Ok(false)
            })?;
            runs_rules |= are_rules.contains(&true);
        }
        Ok(runs_rules)
    }

    /// Reads one shape. A shape that is left without a definition is ⊤.
    fn shape(&mut self, node: Node) -> Result<()> {
        let graph = self.graph;
        let shape = self.shape_id(node, self.current.is_without_quiet);
        let exemptions = self.attempt_each(node, "deactivated", Self::exemption)?;
        let is_deactivated = exemptions.contains(&Some(TRUE));
        self.annotations(node, shape)?;
        if !self.current.is_without_quiet {
            for selector in self.selectors(node)? {
                self.logic.add_target(selector, shape);
            }
        }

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
        let mut path = paths.first().copied();
        if let Some(stated) = path {
            path = Some(self.with_computed_values(node, stated)?);
        }
        self.logic.shapes[shape.0].path = path;
        let mut constraints = self.constraints(node, path)?;
        for exemption in exemptions.into_iter().flatten() {
            for constraint in &mut constraints {
                self.exempt(constraint, exemption);
            }
        }
        if self.current.is_without_quiet {
            constraints.retain(|it| !quiet::is_quiet(self.logic, shape, it));
        }
        if !constraints.is_empty()
            && path.is_some()
            && !graph.values(node, "defaultValue").is_empty()
        {
            self.unused_default.get_or_insert(node);
        }
        self.warn_of_missing_count(node)?;
        self.warn_of_stray_query(node);
        self.logic.define(shape, constraints);
        Ok(())
    }

    /// Refuses what could change the answer, and is not evaluated where it stands.
    fn refuse_unsupported(&mut self, node: Node) -> Result<()> {
        let graph = self.graph;
        let has_path = !graph.values(node, "path").is_empty();
        let mut refuse = |local: &str, kind: ErrorKind, cause: &str| {
            self.attempt_each(node, local, |_, _| Err::<(), _>(Error::new(kind, cause)))
        };
        refuse(
            "js",
            ErrorKind::Unsupported,
            "Kleene does not evaluate this; --lenient skips it",
        )?;
        if has_path {
            // Early drafts of SHACL had this name for `sh:node`.
            refuse(
                "shape",
                ErrorKind::IllFormed,
                "this belongs in the data, and is no constraint; did you mean sh:node?",
            )?;
        } else {
            refuse(
                "values",
                ErrorKind::IllFormed,
                "only a shape with an sh:path can have this",
            )?;
        }
        Ok(())
    }

    /// The path to a property shape's value nodes, given its `sh:path` (SHACL 1.2 Core, section
    /// 6.8.2).
    fn with_computed_values(&mut self, node: Node, stated: PathId) -> Result<PathId> {
        let values = self.value_expression(node, "values", stated)?;
        let default = if self.logic.follows_shacl_12() {
            self.value_expression(node, "defaultValue", stated)?
        } else {
            None
        };
        Ok(match (values, default) {
            (None, None) => stated,
            _ => self.logic.add_path(Path::Computed {
                stated,
                values,
                default,
            }),
        })
    }

    /// The expression that is a shape's `sh:values` or `sh:defaultValue`.
    pub fn value_expression(
        &mut self,
        node: Node,
        local: &str,
        path: PathId,
    ) -> Result<Option<ExpressionId>> {
        let expressions = self.attempt_each(node, local, |this, value| {
            if this.logic.as_predicate(path).is_none() {
                return Err(ill_formed(
                    "only a shape whose sh:path is a predicate can have this",
                ));
            }
            this.expression(value)
        })?;
        // The draft allows only one value, but several have one plain meaning.
        Ok(match expressions[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.logic.add_expression(Expression::Concat(expressions))),
        })
    }

    /// A shape's constraints: SHACL's, then DASH's, then those of declared components.
    fn constraints(&mut self, node: Node, path: Option<PathId>) -> Result<Vec<Constraint>> {
        let graph = self.graph;
        let shacl_rows = Component::of_shacl()
            .filter_map(|row| Some((*graph.vocabulary.get(row.parameter.local())?, row)));
        let mut constraints = Vec::new();
        for (predicate, row) in shacl_rows.chain(self.dash_rows.clone()) {
            for &value in graph.store.edges.objects(node, predicate) {
                let read =
                    |this: &mut Self| this.stated_constraints(row, [node, predicate, value], path);
                constraints.extend(
                    self.attempt([node, predicate, value], read)?
                        .unwrap_or_default(),
                );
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

    /// Notes what would be read otherwise under SHACL 1.2, if that does not decide.
    fn note_differences_from_shacl_12(&mut self) {
        if self.logic.follows_shacl_12() {
            return;
        }
        if let Some(shape) = self.unused_default {
            let shape = self.graph.describe(shape);
            self.logic.warnings.push(format!(
                "sh:defaultValue, as on {shape}, is not validated in SHACL 1.0; with --shacl \
                 1.2 it stands in for a missing value"
            ));
        }
        if !self.quiet.is_empty() {
            self.logic.warnings.push(
                "results of severity sh:Debug or sh:Trace break conformance in SHACL 1.0; \
                 with --shacl 1.2 they do not"
                    .into(),
            );
        }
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
