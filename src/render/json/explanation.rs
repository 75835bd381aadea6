//! The JSON of `kleene explain`: every step of an explanation, none left out.
//!
//! Steps share reasons and may form cycles, so they are a flat list and refer to each other by id.

use super::layout::{LongList, write_document};
use super::parts::{CycleStepJson, InferredJson, cycle_steps, inferred_json};
use crate::answers::Explanation;
use crate::base::error::Result;
use crate::render::human::Wording;
use serde::Serialize;
use serde_json::ser::CompactFormatter;
use std::io::Write;

#[derive(Serialize)]
struct ExplanationJson<'a> {
    shape: String,
    node: String,
    semantics: &'static str,
    value: &'static str,
    has_model: bool,
    arguments: Vec<ArgumentJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    odd_cycle: Option<Vec<CycleStepJson>>,
    steps: LongList<'a>,
}

/// One part of an explanation.
#[derive(Serialize)]
struct ArgumentJson {
    /// Which models the argument speaks of.
    models: &'static str,
    /// The id of its first step.
    step: usize,
}

/// The claim that a formula has a value at a node.
#[derive(Serialize)]
struct StepJson<'a> {
    /// The step's index in the list.
    id: usize,
    node: String,
    /// The shape, if the formula is one.
    shape: Option<String>,
    formula: &'a str,
    value: &'static str,
    /// What the data has, for a step that other steps do not explain.
    found: Option<String>,
    /// The ids of the steps that this one follows from.
    because: &'a [u32],
    on_cycle: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inferred: Vec<InferredJson>,
}

pub(in crate::render) fn explanation(explanation: &Explanation, out: &mut dyn Write) -> Result<()> {
    let nodes = &*explanation.nodes;
    let logic = nodes.logic();
    let steps = &explanation.steps.0;
    let wording = Wording::new(nodes, &explanation.steps);
    let step_json = |id: usize| {
        let step = &steps[id];
        StepJson {
            id,
            node: nodes.text(step.node).to_string(),
            shape: step.shape(nodes).map(|shape| logic.name(shape).to_string()),
            formula: wording.formula(step),
            value: step.value.name(),
            found: wording.found(step),
            because: &step.because,
            on_cycle: step.on_cycle,
            inferred: step.inferred(nodes).map(inferred_json).collect(),
        }
    };
    let arguments = explanation.parts.iter().map(|&(role, step)| ArgumentJson {
        models: role.name(),
        step,
    });
    let odd_cycle = explanation.odd_cycle.as_ref();
    let document = ExplanationJson {
        shape: logic.name(explanation.shape).to_string(),
        node: nodes.text(explanation.node).to_string(),
        semantics: explanation.semantics().name(),
        value: explanation.value().name(),
        has_model: odd_cycle.is_none(),
        arguments: arguments.collect(),
        odd_cycle: odd_cycle.map(|cycle| cycle_steps(nodes, cycle)),
        steps: LongList::new(steps.len(), CompactFormatter, step_json),
    };
    write_document(&document, &["steps"], out)
}
