//! Justifications, neighborhoods, and what a picture shows. Nothing here knows of output formats.
//!
//! An explanation is made in three passes: `candidates` finds every possible reason, `choice` picks among them,
//! and `steps` keeps those that a person needs. `outline` cuts that down to a page.

mod candidates;
mod choice;
mod explanation;
mod fragment;
mod neighborhood;
mod outline;
mod picture;
mod steps;
mod surroundings;
mod walks;

pub(crate) use explanation::ModelRole;
pub use explanation::{Explanation, Step};
pub(crate) use outline::{Line, LineContent, Outliner};
pub(crate) use picture::{Picture, Reading, Scene};
pub(crate) use steps::{Entry, Found, Steps};

use crate::answers::Value;
use crate::answers::options::Options;
use crate::answers::run::{Data, FetchExtent, Run};
use crate::answers::validate::Solved;
use crate::base::error::{Result, fail};
use crate::engine::Semantics;
use crate::ground::{Problem, Request, Valuation};
use crate::rdf::Node;
use crate::schema::FormulaId;
use crate::schema::Schema;
use kleene_semantics::{Model, Truth, Wire, derivation_order};

impl Schema {
    /// Why is one shape true, false or unknown at one node? [`Options::shape`] and [`Options::node`] name them.
    ///
    /// ```
    /// use kleene::{Graph, Options, Schema, Value};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :Person <- some :name and all :knows . :Person ;")?;
    /// let graph = Graph::parse(r#"<urn:x:a> <urn:x:name> "A" ; <urn:x:knows> <urn:x:b> ."#)?;
    /// let explanation = schema.explain(&graph, &Options::new().shape(":Person").node(":a"))?;
    /// assert_eq!(explanation.value(), Value::False);
    /// let fault = explanation.steps().last().unwrap();
    /// assert_eq!((fault.node().to_string(), fault.formula()), ("<urn:x:b>".into(), "some :name".into()));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn explain<'a>(&self, data: impl Into<Data<'a>>, options: &Options) -> Result<Explanation> {
        let semantics = options.one_semantics(Semantics::Greatest)?;
        if options.shapes.len() != 1 || options.nodes.len() != 1 {
            fail!(Usage, "an explanation is of one shape at one node");
        }
        let need = if semantics.is_total() {
            FetchExtent::Nodes
        } else {
            FetchExtent::Triples
        };
        let run = Run::new(self, data.into(), options, need)?;
        let (shape, node) = (run.shapes[0], run.nodes[0]);
        let root = (self.0.reference(shape), node);
        let problem = Problem::new(
            &run.eval,
            Request {
                probes: &[(root.0, &[node])],
                ..semantics.request()
            },
        )?;
        let base = run.fixpoint(&problem, semantics);
        let mut explanation = Explanation {
            nodes: run.eval.nodes.clone(),
            semantics,
            shape,
            node,
            value: Value::None,
            steps: Steps::default(),
            parts: Vec::new(),
            odd_cycle: None,
            warnings: run.warnings.clone(),
        };
        match run.roles(&problem, semantics, &base, root)? {
            Ok((value, models)) => {
                options.monitor.begin("explaining");
                explanation.value = Value::of(value);
                for (role, model) in models {
                    let setting = Setting {
                        run: &run,
                        problem: &problem,
                        semantics,
                        base: &base,
                    };
                    let first =
                        setting.explain(&mut explanation.steps, model.as_ref(), &[root])?[0];
                    explanation.parts.push((role, first));
                }
            }
            Err(cycle) => {
                explanation.steps = Steps::of_odd_cycle(&self.0, &cycle);
                explanation.odd_cycle = Some(cycle);
            }
        }
        run.eval.finish()?;
        Ok(explanation)
    }
}

/// Each standpoint with its model. `None` is the fixpoint that every model refines.
type ModelsToExplain = Vec<(ModelRole, Option<Model>)>;

impl Run<'_> {
    /// The value of the one probe over all models, and the models to explain it in.
    fn roles(
        &self,
        problem: &Problem,
        semantics: Semantics,
        base: &Model,
        (formula, node): (FormulaId, Node),
    ) -> Solved<(Truth, ModelsToExplain)> {
        let wire = problem.probes[0];
        let (value, mut models) = (base.value(wire), vec![(ModelRole::Every, None)]);
        let search = |wire: Wire| self.search(problem, semantics, &[wire]);
        if !semantics.is_total() {
            // The fixpoint is a partial model itself, and others may decide what it leaves open.
            let fails = problem.atom(formula, node).map(|atom| atom.fails());
            for (role, goal) in [(ModelRole::For, Some(wire)), (ModelRole::Against, fails)] {
                let Some(search) = goal.filter(|_| value == Truth::Unknown).and_then(search) else {
                    continue;
                };
                if let Ok((model, obstacles)) = self.settle(problem, search.obstacles())? {
                    models.extend(obstacles.is_empty().then_some((role, Some(model))));
                }
            }
            return Ok(Ok((value, models)));
        }
        let search = search(wire).expect("a total semantics has many models");
        Ok(self
            .settle(problem, search.consequences())?
            .map(|(model, answers)| {
                match &answers[0].witnesses {
                    _ if value != Truth::Unknown => {}
                    Some(both) => models.extend(
                        [ModelRole::For, ModelRole::Against]
                            .into_iter()
                            .zip(both.iter().map(|w| Some(w.over(&model)))),
                    ),
                    None => models = vec![(ModelRole::One, Some(model))],
                }
                (answers[0].value, models)
            }))
    }
}

/// A grounding under one semantics, with the fixpoint that all its models refine.
struct Setting<'a> {
    run: &'a Run<'a>,
    problem: &'a Problem,
    semantics: Semantics,
    base: &'a Model,
}

impl Setting<'_> {
    /// Explains some formulas at nodes in a model, or with `None` in the fixpoint.
    fn explain(
        &self,
        steps: &mut Steps,
        model: Option<&Model>,
        roots: &[(FormulaId, Node)],
    ) -> Result<Vec<usize>> {
        let Setting {
            run,
            problem,
            semantics,
            base,
        } = *self;
        let is_stable = semantics.base() == Semantics::WellFounded;
        let derived = model
            .filter(|_| is_stable)
            .map(|model| derivation_order(&problem.circuit, model));
        // What only this model decides comes after all that the fixpoint does.
        let stage = |name: FormulaId, node: Node| match problem.atom(name, node) {
            Some(atom) if base.value(atom.holds()) == Truth::Unknown => {
                1 << 32 | u64::from(derived.as_ref().map_or(0, |derived| derived.stage(atom)))
            }
            atom => atom.map_or(0, |atom| base.stage(atom).into()),
        };
        steps.add(
            Valuation::new(&run.eval, problem, model.unwrap_or(base), None),
            roots,
            stage,
        )
    }
}
