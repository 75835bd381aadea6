//! From a schema to a shapes graph with the same answers.
//!
//! Writing has two stages. First every shape's constraints are lowered to formulas that SHACL can
//! state (`lower.rs`), which also settles which shapes get an `sh:path`. A link to a shape depends
//! on that, so only then are the targets (`targets.rs`) and the shapes (`draft.rs`) written.

use super::graph_writer::GraphWriter;
use super::lower::{Dialect, Lowering};
use super::read::read;
use super::targets::{as_target_where, covering, declarations, is_implicit};
use crate::base::error::{Result, fail};
use crate::base::limits::with_growing_stack;
use crate::rdf::vocab::{FIXPOINT, GREATEST, LEAST, RDFS_ENTAILMENT, TYPE, sh};
use crate::rdf::{Builder, Graph, Prefixes};
use crate::schema::{Const, Formula, FormulaId, Logic, PathId, Shape, ShapeId, Target};
use crate::syntax::notation::Printer;
use kleene_semantics::Order;
use rustc_hash::{FxHashMap, FxHashSet};

/// A shapes graph with the same answers. Its warnings say where it goes beyond SHACL Core.
pub fn write(logic: &Logic, dialect: Dialect) -> Result<Graph> {
    let graph = Writer::new(logic, dialect, false).run(logic)?;
    let names = logic.names();
    if names.iter().all(|&name| logic.name(name).is_iri()) {
        return Ok(graph);
    }
    // Every shape on a cycle of blank shapes is a name. If writing has put one more shape on such a
    // cycle, that new name may change the answers. Giving the names IRIs breaks those cycles.
    let mut again = Logic::default();
    read(&graph, &mut again)?;
    if again.finish()?.0.names().len() == names.len() {
        Ok(graph)
    } else {
        Writer::new(logic, dialect, true).run(logic)
    }
}

/// Writes one schema. Its methods take the schema as `source`, because the writer's own copy is
/// borrowed mutably to add lowered formulas. Shapes and formulas have the same numbers in both.
pub(super) struct Writer {
    lowering: Lowering,
    pub graph: GraphWriter,
    /// Whether blank names are given IRIs.
    mints_iris: bool,
    /// Whether some shape has a severity other than `sh:Violation`.
    pub has_severities: bool,
    /// Whether the results of a property shape had to become those of the shape above it.
    pub merged_severities: bool,
    /// The blank shapes that have been written for formulas.
    formulas: FxHashMap<FormulaId, String>,
    pub layouts: FxHashMap<ShapeId, Layout>,
    /// The nodes on which `sh:uniqueValuesFor` has been written, each with the selector that it is
    /// about.
    pub keys: Vec<(String, FormulaId)>,
    /// The selector of each node on which target declarations have been written.
    declared_targets: FxHashMap<String, FormulaId>,
    /// The shapes that have been written or queued.
    met: FxHashSet<ShapeId>,
    queue: Vec<ShapeId>,
}

/// How a shape of the schema will be written.
#[derive(Clone)]
pub(super) struct Layout {
    /// Its `sh:path`, if it gets one.
    pub path: Option<PathId>,
    /// The lowered formulas to state on it.
    parts: Vec<FormulaId>,
}

impl Writer {
    fn new(source: &Logic, dialect: Dialect, mints_iris: bool) -> Writer {
        let out = Builder {
            prefixes: source.prefixes.joined(&Prefixes::default()),
            ..Builder::default()
        };
        let has_severity = |shape: &Shape| !source.has_default_severity(shape);
        Writer {
            lowering: Lowering::new(source.clone(), dialect),
            graph: GraphWriter::new(out),
            mints_iris,
            has_severities: source.shapes.iter().any(has_severity),
            merged_severities: false,
            formulas: FxHashMap::default(),
            layouts: FxHashMap::default(),
            keys: Vec::new(),
            declared_targets: FxHashMap::default(),
            met: FxHashSet::default(),
            queue: Vec::new(),
        }
    }

    fn run(mut self, source: &Logic) -> Result<Graph> {
        for part in source.reachable(source.roots()) {
            if let Some(shape) = source.as_shape(part) {
                self.lay_out(source, shape)?;
            }
        }
        if source.entails_rdfs {
            let holder = self.graph.blank();
            self.graph.add(&holder, "entailment", RDFS_ENTAILMENT);
        }
        // Every name is written, used or not. Numbering them here keeps them in their own order in
        // the graph, whatever refers to them first.
        for name in source.names() {
            let node = self.shape(name);
            self.graph.out.terms.intern(&node);
        }
        for target in &source.targets {
            self.target(source, target)?;
        }
        while let Some(shape) = self.queue.pop() {
            self.definition(source, shape);
        }
        self.finish()
    }

    /// The graph, with warnings for what other validators would read differently.
    fn finish(self) -> Result<Graph> {
        let selects_nothing =
            |selector: FormulaId| self.logic()[selector] == Formula::Or(Vec::new());
        let is_about_own_targets = |(node, selector): &(String, FormulaId)| {
            self.declared_targets
                .get(node)
                .map_or(selects_nothing(*selector), |declared| declared == selector)
        };
        if !self.keys.iter().all(is_about_own_targets) {
            fail!(
                Unsupported,
                "SHACL can say sh:uniqueValuesFor only among the declared targets of the \
                 shape that has it"
            );
        }
        let mut out = self.graph.out;
        if self.lowering.logic.follows_shacl_12() {
            out.warnings
                .push("the shapes are meant to be read with --shacl 1.2".into());
        }
        if self.lowering.used_full_paths {
            out.warnings.push(
                "a pair test has a path as its value; Kleene reads that, but it is not SHACL \
                 Core 1.0"
                    .into(),
            );
        }
        if self.merged_severities {
            if self.lowering.dialect == Dialect::Core {
                fail!(
                    Unsupported,
                    "in SHACL, the results of a rewritten property shape would change their severity"
                );
            }
            out.warnings.push(
                "the results of a property shape now take the severity of the shape above it"
                    .into(),
            );
        }
        Ok(out.finish())
    }

    /// The schema together with the lowered formulas.
    pub fn logic(&self) -> &Logic {
        &self.lowering.logic
    }

    /// Adds a triple whose predicate is SHACL's and whose object is a term of the schema.
    pub fn add_term(&mut self, subject: &str, local: &str, term: Const) {
        let object = self.lowering.logic.text(term);
        self.graph.add(subject, local, object.0);
    }

    /// Writes a target as declarations on its shape, if SHACL has some that select the same nodes.
    fn target(&mut self, source: &Logic, target: &Target) -> Result<()> {
        let node = self.shape(target.shape);
        let mut others = Vec::new();
        for option in source.disjuncts(target.selector) {
            if let Some(condition) = as_target_where(source, option) {
                let condition = self.lowering.formula(condition)?;
                let condition = self.node(condition);
                self.graph.add(&node, "targetWhere", &condition);
            } else if !is_implicit(source, option, target.shape) {
                others.push(option);
            }
        }
        let selector = self.lowering.logic.or(others);
        let selector = self.lowering.formula(selector)?;
        let Some(stated) = declarations(self.logic(), selector) else {
            return self.general_target(source, target, selector);
        };
        for (local, term) in stated {
            self.add_term(&node, local, term);
        }
        self.declared_targets.insert(node, target.selector);
        Ok(())
    }

    /// Writes `τ ⊆ φ` as a new shape `¬τ ∨ φ` that targets every node at which it could fail.
    fn general_target(
        &mut self,
        source: &Logic,
        target: &Target,
        selector: FormulaId,
    ) -> Result<()> {
        let logic = &mut self.lowering.logic;
        let unselected = logic.not(selector);
        let formula = logic.add(Formula::Or(vec![unselected, target.formula]));
        let Some(stated) = covering(logic, formula) else {
            let selector = Printer::new(source, &source.prefixes).brief(target.selector);
            fail!(
                Unsupported,
                "the target {selector} may fail at a node that no predicate or constant of it touches, and no SHACL target reaches such nodes"
            );
        };
        let shape = &source[target.shape];
        // Inside `sh:or`, the shape's property shapes have no results of their own.
        self.merged_severities |= self.has_severities && shape.properties().next().is_some();
        let node = self.graph.blank();
        self.annotate(&node, shape);
        self.fill(&node, None, vec![formula], None);
        for (local, term) in stated {
            self.add_term(&node, local, term);
        }
        Ok(())
    }

    /// The node of a shape of the schema. If the shape is new, it is queued to be written later.
    fn shape(&mut self, shape: ShapeId) -> String {
        if self.met.insert(shape) {
            self.queue.push(shape);
        }
        let name = self.logic().name(shape);
        if self.mints_iris && name.is_blank() && self.logic()[shape].is_name {
            format!("<urn:kleene:shape:{}>", shape.0)
        } else {
            name.0.to_owned()
        }
    }

    /// Lowers a shape's constraints, and decides whether it is written as a property shape.
    fn lay_out(&mut self, source: &Logic, id: ShapeId) -> Result<()> {
        let mut parts = Vec::new();
        for constraint in &source[id].constraints {
            let lowered = self.lowering.formula(constraint.formula)?;
            parts.extend(self.conjuncts(lowered));
        }
        // A node shape with an IRI stays one, since other graphs may refer to it as such.
        let may_have_path = source[id].path.is_some() || source.name(id).is_blank();
        let path = if may_have_path {
            self.common_path(&parts)
        } else {
            None
        };
        self.layouts.insert(id, Layout { path, parts });
        Ok(())
    }

    /// Writes a shape of the schema as it was laid out.
    fn definition(&mut self, source: &Logic, id: ShapeId) {
        let shape = &source[id];
        let node = self.shape(id);
        let Layout { path, parts } = self.layouts[&id].clone();
        if source.name(id).is_iri() {
            let class = match path {
                Some(_) => "PropertyShape",
                None => "NodeShape",
            };
            self.graph.out.add([&node, TYPE, &sh(class)]);
        }
        if let Some(order) = shape.order {
            let order = match order {
                Order::Least => LEAST,
                Order::Greatest => GREATEST,
            };
            self.graph.out.add([&node, FIXPOINT, order]);
        }
        self.annotate(&node, shape);
        self.fill(&node, path, parts, Some(shape));
    }

    /// Gives a node the severity and the messages of a shape.
    pub fn annotate(&mut self, node: &str, shape: &Shape) {
        if !self.logic().has_default_severity(shape) {
            self.add_term(node, "severity", shape.severity);
        }
        for &message in &shape.messages {
            self.add_term(node, "message", message);
        }
    }

    /// The node of a shape that states a lowered formula. All uses of a formula share one.
    pub fn node(&mut self, formula: FormulaId) -> String {
        if let Formula::Shape(shape) = self.logic()[formula] {
            return self.shape(shape);
        }
        if let Some(known) = self.formulas.get(&formula) {
            return known.clone();
        }
        let node = self.graph.blank();
        self.formulas.insert(formula, node.clone());
        let parts = self.conjuncts(formula);
        let path = self.common_path(&parts);
        with_growing_stack(|| self.fill(&node, path, parts, None));
        node
    }

    /// Writes a lowered path, and gives its node.
    pub fn path(&mut self, id: PathId) -> String {
        self.graph
            .path(&self.lowering.logic, id)
            .expect("lowering leaves only SHACL's paths")
    }
}
