//! From a schema to a shapes graph.

use super::GraphWriter;
use super::lower::{Dialect, Lowering};
use super::targets::{covering, declarations};
use crate::base::error::{Result, fail};
use crate::base::limits::with_growing_stack;
use crate::rdf::vocab::{FIXPOINT, GREATEST, LEAST, TYPE, sh};
use crate::rdf::{Builder, Graph, Prefixes};
use crate::schema::*;
use crate::syntax::notation::Printer;
use kleene_semantics::Order;
use rustc_hash::{FxHashMap, FxHashSet};

/// A shapes graph with the same answers. Its warnings say where it goes beyond SHACL Core.
pub fn write(logic: &Logic, dialect: Dialect) -> Result<Graph> {
    let graph = Writer::run(logic, dialect, false)?;
    if logic.names().iter().all(|&name| logic.name(name).is_iri()) {
        return Ok(graph);
    }
    // A blank shape that we add on a cycle of blank shapes would become a name, and change the answers.
    let mut again = Logic::default();
    super::read(&graph, &mut again, false)?;
    if again.finish()?.0.names().len() == logic.names().len() {
        Ok(graph)
    } else {
        Writer::run(logic, dialect, true)
    }
}

pub(super) struct Writer {
    lowering: Lowering,
    pub graph: GraphWriter,
    /// Gives IRIs to blank names.
    mint: bool,
    /// Whether some shape has a severity other than `sh:Violation`.
    pub has_severities: bool,
    /// Whether the results of a property shape had to become those of the shape above it.
    pub merged_severities: bool,
    formulas: FxHashMap<FormulaId, String>,
    /// For each shape, its `sh:path` if it gets one, and the formulas to state on it.
    pub layouts: FxHashMap<ShapeId, (Option<PathId>, Vec<FormulaId>)>,
    met: FxHashSet<ShapeId>,
    queue: Vec<ShapeId>,
}

impl Writer {
    fn run(logic: &Logic, dialect: Dialect, mint: bool) -> Result<Graph> {
        let out = Builder {
            prefixes: logic.prefixes.joined(&Prefixes::default()),
            ..Builder::default()
        };
        let (formulas, layouts, met, queue) = Default::default();
        let mut writer = Writer {
            lowering: Lowering::new(logic.clone(), dialect),
            graph: GraphWriter::new(out),
            mint,
            has_severities: logic
                .shapes
                .iter()
                .any(|shape| logic.text(shape.severity).0 != sh("Violation")),
            merged_severities: false,
            formulas,
            layouts,
            met,
            queue,
        };
        for part in logic.reachable(logic.roots()) {
            if let Part::Formula(formula) = part
                && let Formula::Shape(shape) = logic[formula]
            {
                writer.lay_out(logic, shape)?;
            }
        }
        if logic.entails_rdfs {
            let holder = writer.graph.blank();
            writer
                .graph
                .add(&holder, "entailment", crate::rdf::vocab::RDFS_ENTAILMENT);
        }
        for name in logic.names() {
            let node = writer.shape(name);
            writer.graph.out.terms.intern(&node);
        }
        logic
            .targets
            .iter()
            .try_for_each(|target| writer.target(logic, target))?;
        while let Some(shape) = writer.queue.pop() {
            writer.definition(logic, shape);
        }
        if writer.lowering.used_full_paths {
            writer.graph.out.warnings.push(
                "a pair test has a path as its value; Kleene reads that, but it is not SHACL Core"
                    .into(),
            );
        }
        if writer.merged_severities && dialect == Dialect::Core {
            fail!(
                Unsupported,
                "in SHACL, the results of a rewritten property shape would change their severity"
            );
        } else if writer.merged_severities {
            writer.graph.out.warnings.push(
                "the results of a property shape now take the severity of the shape above it"
                    .into(),
            );
        }
        Ok(writer.graph.out.finish())
    }

    pub fn logic(&self) -> &Logic {
        &self.lowering.logic
    }

    pub fn add_term(&mut self, subject: &str, parameter: &str, term: Const) {
        self.graph
            .add(subject, parameter, self.lowering.logic.text(term).0);
    }

    pub fn terms(&mut self, terms: &[Const]) -> String {
        self.graph.list(
            terms
                .iter()
                .map(|&term| self.lowering.logic.text(term).0.to_owned())
                .collect(),
        )
    }

    fn target(&mut self, source: &Logic, target: &Target) -> Result<()> {
        let selector = self.lowering.formula(target.selector)?;
        let (node, stated) = match declarations(self.logic(), selector) {
            Some(stated) => (self.shape(target.shape), stated),
            None => {
                let unless = self.lowering.logic.not(selector);
                let formula = self
                    .lowering
                    .logic
                    .add(Formula::Or(vec![unless, target.formula]));
                let Some(stated) = covering(self.logic(), formula) else {
                    let selector = Printer::new(source, &source.prefixes).brief(target.selector);
                    fail!(
                        Unsupported,
                        "the target {selector} may fail at a node that no predicate or constant of it touches, and no SHACL target reaches such nodes"
                    );
                };
                let (node, shape) = (self.graph.blank(), &source[target.shape]);
                self.merged_severities |=
                    self.has_severities && shape.properties().next().is_some();
                self.annotate(&node, Some(shape));
                self.fill(&node, None, vec![formula], None);
                (node, stated)
            }
        };
        stated
            .into_iter()
            .for_each(|(parameter, term)| self.add_term(&node, parameter, term));
        Ok(())
    }

    fn shape(&mut self, shape: ShapeId) -> String {
        if self.met.insert(shape) {
            self.queue.push(shape);
        }
        match self.logic().name(shape) {
            name if self.mint && name.is_blank() && self.logic()[shape].is_name => {
                format!("<urn:kleene:shape:{}>", shape.0)
            }
            name => name.0.to_owned(),
        }
    }

    /// Lowers a shape's constraints, and decides whether it is written as a property shape.
    fn lay_out(&mut self, source: &Logic, id: ShapeId) -> Result<()> {
        let mut parts = Vec::new();
        for constraint in &source[id].constraints {
            let lowered = self.lowering.formula(constraint.formula)?;
            parts.extend(self.conjuncts(lowered));
        }
        let path = self
            .common_path(&parts)
            .filter(|_| source[id].path.is_some() || source.name(id).is_blank());
        self.layouts.insert(id, (path, parts));
        Ok(())
    }

    fn definition(&mut self, source: &Logic, id: ShapeId) {
        let (shape, node) = (&source[id], self.shape(id));
        let (path, parts) = self.layouts[&id].clone();
        if source.name(id).is_iri() {
            self.graph.out.add([
                &node,
                TYPE,
                &sh(if path.is_some() {
                    "PropertyShape"
                } else {
                    "NodeShape"
                }),
            ]);
        }
        if let Some(order) = shape.order {
            self.graph.out.add([
                &node,
                FIXPOINT,
                if order == Order::Least {
                    LEAST
                } else {
                    GREATEST
                },
            ]);
        }
        self.annotate(&node, Some(shape));
        self.fill(&node, path, parts, Some(shape));
    }

    pub fn annotate(&mut self, node: &str, owner: Option<&Shape>) {
        let Some(shape) = owner else { return };
        if self.logic().text(shape.severity).0 != sh("Violation") {
            self.add_term(node, "severity", shape.severity);
        }
        shape
            .messages
            .iter()
            .for_each(|&message| self.add_term(node, "message", message));
    }

    /// The node of a shape that states a lowered formula.
    pub fn node(&mut self, formula: FormulaId) -> String {
        if let Formula::Shape(shape) = self.logic()[formula] {
            return self.shape(shape);
        } else if let Some(known) = self.formulas.get(&formula) {
            return known.clone();
        }
        let node = self.graph.blank();
        self.formulas.insert(formula, node.clone());
        let parts = self.conjuncts(formula);
        with_growing_stack(|| self.fill(&node, self.common_path(&parts), parts, None));
        node
    }

    pub fn path(&mut self, id: PathId) -> String {
        self.graph
            .path(&self.lowering.logic, id)
            .expect("lowering leaves only SHACL's paths")
    }
}
