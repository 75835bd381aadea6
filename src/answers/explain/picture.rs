//! All that an HTML page shows: some shapes at some nodes, under each semantics, in each of its
//! first models, and at each step of its fixpoint.
//!
//! The page works offline, so whatever a reader may click on is worked out here beforehand. The
//! limits below keep that small. Only the drawing is cut to them: values come from the whole graph.

use super::explainer::Explainer;
use super::outline::{Line, Outliner};
use super::steps::Steps;
use super::surroundings::Surroundings;
use crate::answers::run::Run;
use crate::answers::trace::trace;
use crate::answers::value::Value;
use crate::base::error::Result;
use crate::engine::{OddCycle, Semantics};
use crate::ground::{Request, TargetNodes, ground};
use crate::rdf::Node;
use crate::schema::{FormulaId, ShapeId};
use indexmap::IndexSet;
use kleene_semantics::{Atom, Model, Truth};
use rustc_hash::FxHashSet;

const MAX_SHAPES: usize = 12;
/// The targets that are offered for drawing, after the nodes of interest.
const MAX_TARGETS: usize = 1000;
/// The lines of one explanation.
const MAX_LINES: usize = 30;
const MAX_MODELS: usize = 8;
const MAX_STEPS: usize = 40;

/// In a circuit larger than this, each model and each step takes so long that fewer are listed.
const LARGE_CIRCUIT: usize = 100_000;
const MAX_MODELS_IF_LARGE: usize = 2;
const MAX_STEPS_IF_LARGE: usize = 10;

/// The content of a page. Every list of values or explanations in it has one for each of `shapes`
/// at each node of `graph`, shape by shape.
#[derive(Debug)]
pub(crate) struct Picture {
    pub graph: Surroundings,
    pub shapes: Vec<ShapeId>,
    /// How many of the nodes that fail or are disputed are not drawn.
    pub omitted_nodes: usize,
    pub omitted_shapes: usize,
    /// Whether the node is a target of the shape.
    pub targets: Vec<bool>,
    pub scenes: Vec<Scene>,
}

/// What a page shows of one semantics.
#[derive(Debug)]
pub(crate) struct Scene {
    pub semantics: Semantics,
    /// The values over all models.
    pub values: Vec<Value>,
    pub odd_cycle: Option<OddCycle>,
    /// The fixpoint that every model refines.
    pub base: Reading,
    /// The first models, if the semantics can have several.
    pub models: Vec<Reading>,
    pub has_more_models: bool,
    /// The first steps towards `base`.
    pub steps: Vec<Vec<Truth>>,
    pub has_more_steps: bool,
}

/// One interpretation, with explanations.
#[derive(Debug)]
pub(crate) struct Reading {
    pub values: Vec<Truth>,
    /// In a model these are empty where the fixpoint has a value, and so an explanation, already.
    pub outlines: Vec<Vec<Line>>,
    /// The steps of explanation that the outlines refer to, and no others.
    pub steps: Steps,
}

impl Run<'_> {
    /// Draws the surroundings of the nodes of `interest`, and of the targets as far as there is
    /// room. So small data is drawn whole. A node of interest may come with the shape to blame.
    pub(crate) fn picture(
        &self,
        all: &[Semantics],
        interest: &[(Option<ShapeId>, Node)],
        targets: &[TargetNodes],
    ) -> Result<Picture> {
        let mut wanted: IndexSet<Node> = interest.iter().map(|&(_, node)| node).collect();
        let of_interest = wanted.len();
        let target_nodes = targets.iter().flat_map(|target| &target.nodes);
        wanted.extend(target_nodes.take(MAX_TARGETS));
        let graph = Surroundings::of(&self.eval, &wanted);
        let drawn: FxHashSet<Node> = graph.nodes.iter().copied().collect();
        let is_omitted = |node: &&Node| !drawn.contains(node);
        let omitted_nodes = wanted.iter().take(of_interest).filter(is_omitted).count();

        let mut drawn_targets: IndexSet<(ShapeId, Node)> = IndexSet::new();
        for target in targets {
            let nodes = target.nodes.iter().filter(|node| drawn.contains(node));
            drawn_targets.extend(nodes.map(|&node| (target.shape, node)));
        }
        let mut shapes = self.shapes_by_interest(interest, &drawn, &drawn_targets);
        let omitted_shapes = shapes.len().saturating_sub(MAX_SHAPES);
        shapes.truncate(MAX_SHAPES);

        let mut is_target = Vec::new();
        let mut probes: Vec<(FormulaId, &[Node])> = Vec::new();
        for &shape in &shapes {
            let nodes = graph.nodes.iter();
            is_target.extend(nodes.map(|&node| drawn_targets.contains(&(shape, node))));
            probes.push((self.logic().reference(shape), &graph.nodes));
        }
        let scenes = all.iter().map(|&semantics| self.scene(semantics, &probes));
        Ok(Picture {
            scenes: scenes.collect::<Result<_>>()?,
            targets: is_target,
            omitted_shapes,
            omitted_nodes,
            shapes,
            graph,
        })
    }

    /// The shapes that are blamed at a drawn node, then those with a drawn target, then the other
    /// recursive names, and then the rest.
    fn shapes_by_interest(
        &self,
        interest: &[(Option<ShapeId>, Node)],
        drawn: &FxHashSet<Node>,
        drawn_targets: &IndexSet<(ShapeId, Node)>,
    ) -> Vec<ShapeId> {
        let logic = self.logic();
        let mut shapes: IndexSet<ShapeId> = IndexSet::new();
        let at_drawn_nodes = interest.iter().filter(|(_, node)| drawn.contains(node));
        shapes.extend(at_drawn_nodes.filter_map(|&(shape, _)| shape));
        shapes.extend(drawn_targets.iter().map(|&(shape, _)| shape));
        let mut names = logic.names();
        names.sort_by_key(|&name| !logic.is_recursive(logic.reference(name)));
        shapes.extend(names);
        shapes.into_iter().collect()
    }

    fn scene(&self, semantics: Semantics, probes: &[(FormulaId, &[Node])]) -> Result<Scene> {
        let request = Request {
            probes,
            ..semantics.request()
        };
        let problem = ground(&self.eval, request)?;
        let solver = self.explaining_solver(&problem, semantics);
        let explainer = Explainer::new(&self.eval, solver)?;
        let (max_models, max_steps) = if problem.circuit.size() > LARGE_CIRCUIT {
            (MAX_MODELS_IF_LARGE, MAX_STEPS_IF_LARGE)
        } else {
            (MAX_MODELS, MAX_STEPS)
        };
        let mut roots: Vec<(FormulaId, Node)> = Vec::new();
        for &(formula, nodes) in probes {
            roots.extend(nodes.iter().map(|&node| (formula, node)));
        }

        let (values, odd_cycle) = match solver.consequences(&problem.probes)? {
            Ok(answers) => (answers.values.into_iter().map(Value::of).collect(), None),
            Err(cycle) => (vec![Value::None; roots.len()], Some(cycle)),
        };

        // One model and one step more than are shown tell whether there are more.
        let mut models = Vec::new();
        if odd_cycle.is_none() && !semantics.has_one_model() {
            let atom_of = |&(name, node): &(FormulaId, Node)| problem.atom(name, node);
            let shown: FxHashSet<Atom> = roots.iter().filter_map(atom_of).collect();
            let is_shown = |atom: Atom| shown.contains(&atom);
            let with_gates = |model: Model| model.with_gates(&problem.circuit);
            let found = solver.first_models(&problem.probes, &is_shown, max_models + 1, with_gates);
            models = found?.unwrap_or_default();
        }
        let has_more_models = models.len() > max_models;
        models.truncate(max_models);
        let mut steps = trace(&self.eval, solver, probes, max_steps + 1);
        let has_more_steps = steps.len() > max_steps;
        steps.truncate(max_steps);

        self.options.monitor.begin("explaining");
        let base = read(&explainer, None, &roots)?;
        let readings = models
            .iter()
            .map(|model| read(&explainer, Some(model), &roots));
        Ok(Scene {
            semantics,
            values,
            odd_cycle,
            base,
            models: readings.collect::<Result<_>>()?,
            has_more_models,
            steps,
            has_more_steps,
        })
    }
}

/// The values and explanations of `roots`, which are the problem's probes, in a model or with `None`
/// in the fixpoint.
fn read(
    explainer: &Explainer<'_>,
    model: Option<&Model>,
    roots: &[(FormulaId, Node)],
) -> Result<Reading> {
    let wires = &explainer.solver.problem.probes;
    let needs_explaining =
        |&root: &usize| model.is_none() || explainer.base.value(wires[root]) == Truth::Unknown;
    let places: Vec<usize> = (0..roots.len()).filter(needs_explaining).collect();
    let explained: Vec<(FormulaId, Node)> = places.iter().map(|&place| roots[place]).collect();
    let mut all_steps = Steps::default();
    let firsts = explainer.explain(&mut all_steps, model, &explained)?;

    // The page gets only the steps that some outline shows, so they are numbered anew.
    let outliner = Outliner::new(&all_steps);
    let mut outlines = vec![Vec::new(); roots.len()];
    let mut kept: IndexSet<usize> = IndexSet::new();
    for (place, first) in places.into_iter().zip(firsts) {
        outlines[place] = outliner.outline(first, MAX_LINES);
        for line in &mut outlines[place] {
            if let Some(step) = line.kind.step_mut() {
                *step = kept.insert_full(*step).0;
            }
        }
    }
    let model = model.unwrap_or(&explainer.base);
    let kept_steps = kept.into_iter().map(|step| all_steps.0[step].clone());
    Ok(Reading {
        values: wires.iter().map(|&wire| model.value(wire)).collect(),
        steps: Steps(kept_steps.collect()),
        outlines,
    })
}
