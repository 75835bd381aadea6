//! The JSON of `kleene models`: the models, and the steps of a trace in the same form.

use super::layout::{LongList, write_document};
use super::parts::{CycleStepJson, cycle_steps};
use crate::answers::{Model, Models};
use crate::base::error::Result;
use crate::rdf::{Text, spell};
use oxrdf::TermRef;
use serde::Serialize;
use serde_json::ser::CompactFormatter;
use std::io::Write;

#[derive(Serialize)]
struct ModelsJson<'a> {
    semantics: &'static str,
    /// False if a limit has cut the list.
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    odd_cycle: Option<Vec<CycleStepJson>>,
    models: LongList<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<LongList<'a>>,
}

/// An interpretation, as pairs of a shape and a node. What is in neither list is false.
#[derive(Serialize)]
struct ModelJson {
    #[serde(rename = "true")]
    true_atoms: Vec<[String; 2]>,
    #[serde(rename = "unknown")]
    unknown_atoms: Vec<[String; 2]>,
}

pub(in crate::render) fn models(models: &Models, out: &mut dyn Write) -> Result<()> {
    let odd_cycle = models.odd_cycle.as_ref();
    let has_trace = models.steps().len() > 0;
    let document = ModelsJson {
        semantics: models.semantics().name(),
        complete: models.is_complete(),
        odd_cycle: odd_cycle.map(|cycle| cycle_steps(&models.nodes, cycle)),
        models: model_list(models.iter().collect()),
        trace: has_trace.then(|| model_list(models.steps().collect())),
    };
    write_document(&document, &["models", "trace"], out)
}

fn model_list(models: Vec<Model<'_>>) -> LongList<'_> {
    LongList::new(models.len(), CompactFormatter, move |index| ModelJson {
        true_atoms: models[index].true_atoms().map(atom_json).collect(),
        unknown_atoms: models[index].unknown_atoms().map(atom_json).collect(),
    })
}

fn atom_json((shape, node): (TermRef<'_>, TermRef<'_>)) -> [String; 2] {
    // oxrdf would print a malformed IRI without escapes, so the terms go through our own `Text`.
    [shape, node].map(|term| Text(&spell(term)).to_string())
}
