//! All that a page shows: some shapes at some nodes, under each semantics, in each model, at each step.

use super::surroundings::Surroundings;
use super::{Line, Outliner, Setting, Steps};
use crate::answers::Value;
use crate::answers::run::Run;
use crate::base::error::Result;
use crate::engine::OddCycle;
use crate::engine::Semantics;
use crate::ground::{Problem, Request, TargetNodes};
use crate::rdf::Node;
use crate::schema::{FormulaId, ShapeId};
use indexmap::IndexSet;
use kleene_semantics::{Model, Truth};
use rustc_hash::FxHashSet;

const SHAPES_DRAWN: usize = 12;
const MODELS_LISTED: usize = 8;
const STEPS_LISTED: usize = 40;
const LINES: usize = 30;
/// In a circuit larger than this, each model and step takes so long that fewer are listed.
const LARGE: usize = 100_000;

/// Every list of values or explanations in it has one for each shape at each node, shape by shape.
#[derive(Debug)]
pub(crate) struct Picture {
    pub graph: Surroundings,
    pub shapes: Vec<ShapeId>,
    /// Of the nodes that fail or are disputed.
    pub omitted_nodes: usize,
    pub omitted_shapes: usize,
    pub targets: Vec<bool>,
    pub scenes: Vec<Scene>,
}

/// One semantics.
#[derive(Debug)]
pub(crate) struct Scene {
    pub semantics: Semantics,
    /// Over all models.
    pub values: Vec<Value>,
    pub odd_cycle: Option<OddCycle>,
    /// The fixpoint that every model refines.
    pub base: Reading,
    pub models: Vec<Reading>,
    pub has_more_models: bool,
    pub steps: Vec<Vec<Truth>>,
    pub has_more_steps: bool,
}

/// One interpretation, with explanations. A model has them only for what the fixpoint leaves open.
#[derive(Debug)]
pub(crate) struct Reading {
    pub values: Vec<Truth>,
    pub outlines: Vec<Vec<Line>>,
    /// Only those that the outlines show.
    pub steps: Steps,
}

impl Run<'_> {
    /// Draws the surroundings of some shapes at nodes, or if there are none, of the targets.
    pub(crate) fn picture(
        &self,
        all: &[Semantics],
        interest: &[(Option<ShapeId>, Node)],
        selections: &[TargetNodes],
    ) -> Result<Picture> {
        let logic = self.logic();
        let targets = || {
            selections
                .iter()
                .flat_map(|selection| selection.nodes.iter().map(|&node| (selection.shape, node)))
        };
        let mut nodes: IndexSet<Node> = interest.iter().map(|atom| atom.1).collect();
        let wanted = nodes.len();
        // Small data is drawn whole.
        nodes.extend(targets().map(|atom| atom.1).take(1000));
        let graph = Surroundings::of(&self.eval, &nodes);
        let omitted_nodes = nodes
            .iter()
            .take(wanted)
            .filter(|node| !graph.nodes.contains(node))
            .count();

        let mut names = logic.names();
        names.sort_by_key(|&name| !logic.is_recursive(logic.reference(name)));
        let is_drawn: FxHashSet<Node> = graph.nodes.iter().copied().collect();
        let drawn = |atom: &(ShapeId, Node)| is_drawn.contains(&atom.1);
        let blamed = interest
            .iter()
            .filter_map(|&(shape, node)| Some((shape?, node)));
        let first = blamed.chain(targets()).filter(drawn).map(|atom| atom.0);
        let all_shapes: IndexSet<ShapeId> = first.chain(names).collect();
        let shapes: Vec<ShapeId> = all_shapes.iter().copied().take(SHAPES_DRAWN).collect();

        let is_target: FxHashSet<(ShapeId, Node)> = targets().filter(drawn).collect();
        let atoms = shapes
            .iter()
            .flat_map(|&shape| graph.nodes.iter().map(move |&node| (shape, node)));
        let probes: Vec<(FormulaId, &[Node])> = shapes
            .iter()
            .map(|&s| (logic.reference(s), &graph.nodes[..]))
            .collect();
        Ok(Picture {
            targets: atoms.map(|atom| is_target.contains(&atom)).collect(),
            scenes: all
                .iter()
                .map(|&semantics| self.scene(semantics, &probes))
                .collect::<Result<_>>()?,
            omitted_shapes: all_shapes.len() - shapes.len(),
            omitted_nodes,
            shapes,
            graph,
        })
    }

    fn scene(&self, semantics: Semantics, probes: &[(FormulaId, &[Node])]) -> Result<Scene> {
        let problem = &Problem::new(
            &self.eval,
            Request {
                probes,
                ..semantics.request()
            },
        )?;
        let base = &self.fixpoint(problem, semantics);
        let values = self.values(problem, semantics, &problem.probes)?;
        let is_large = problem.circuit.size() > LARGE;
        let (most_models, most_steps) = if is_large {
            (2, 10)
        } else {
            (MODELS_LISTED, STEPS_LISTED)
        };

        let roots: Vec<(FormulaId, Node)> = probes
            .iter()
            .flat_map(|&(formula, nodes)| nodes.iter().map(move |&node| (formula, node)))
            .collect();
        let mut models = Vec::new();
        if let Some(search) = self
            .search(problem, semantics, &problem.probes)
            .filter(|_| values.is_ok())
        {
            let shown: FxHashSet<_> = roots
                .iter()
                .filter_map(|&(name, node)| problem.atom(name, node))
                .collect();
            let found = search
                .models(|atom| shown.contains(&atom))
                .and_then(|all| all.take(most_models + 1).collect());
            models = self.settle(problem, found)?.unwrap_or_default();
        }
        let mut steps = self.steps(problem, semantics, probes, most_steps + 1);
        let (has_more_models, has_more_steps) =
            (models.len() > most_models, steps.len() > most_steps);
        steps.truncate(most_steps);

        self.options.monitor.begin("explaining");
        let setting = Setting {
            run: self,
            problem,
            semantics,
            base,
        };
        let read =
            |model: &Model| setting.read(Some(&model.clone().with_gates(&problem.circuit)), &roots);
        Ok(Scene {
            semantics,
            values: match &values {
                Ok(values) => values.iter().copied().map(Value::of).collect(),
                Err(_) => vec![Value::None; roots.len()],
            },
            odd_cycle: values.err(),
            base: setting.read(None, &roots)?,
            models: models
                .iter()
                .take(most_models)
                .map(read)
                .collect::<Result<_>>()?,
            has_more_models,
            steps,
            has_more_steps,
        })
    }
}

impl Setting<'_> {
    fn read(&self, model: Option<&Model>, roots: &[(FormulaId, Node)]) -> Result<Reading> {
        let wires = &self.problem.probes;
        let is_new =
            |&index: &usize| model.is_none() || self.base.value(wires[index]) == Truth::Unknown;
        let explained: Vec<usize> = (0..roots.len()).filter(is_new).collect();
        let mut all = Steps::default();
        let firsts = self.explain(
            &mut all,
            model,
            &Vec::from_iter(explained.iter().map(|&index| roots[index])),
        )?;
        let (outliner, mut outlines, mut kept) = (
            Outliner::new(&all),
            vec![Vec::new(); roots.len()],
            IndexSet::new(),
        );
        for (index, first) in explained.into_iter().zip(firsts) {
            outlines[index] = outliner.outline(first, LINES);
            for step in outlines[index]
                .iter_mut()
                .filter_map(|line| line.kind.step_mut())
            {
                *step = kept.insert_full(*step).0;
            }
        }
        Ok(Reading {
            values: wires
                .iter()
                .map(|&wire| model.unwrap_or(self.base).value(wire))
                .collect(),
            steps: Steps(kept.into_iter().map(|step| all.0[step].clone()).collect()),
            outlines,
        })
    }
}
