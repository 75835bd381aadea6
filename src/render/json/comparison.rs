//! The JSON of `kleene compare`: the verdicts, and the rows of shapes at nodes.
//!
//! Whatever differs by semantics is an object with the names of the semantics as its keys, in the
//! order in which they were asked for.

use super::layout::{LongList, write_document};
use super::parts::{CycleStepJson, Members, cycle_steps};
use crate::answers::Comparison;
use crate::base::error::Result;
use serde::Serialize;
use serde_json::ser::CompactFormatter;
use std::io::Write;

#[derive(Serialize)]
struct ComparisonJson<'a> {
    verdicts: Members<VerdictJson>,
    targets: usize,
    /// Has the semantics that have no model.
    #[serde(skip_serializing_if = "Members::is_empty")]
    odd_cycles: Members<Vec<CycleStepJson>>,
    rows: LongList<'a>,
}

#[derive(Serialize)]
struct VerdictJson {
    brave: bool,
    cautious: bool,
    has_model: bool,
}

#[derive(Serialize)]
struct RowJson {
    shape: String,
    node: String,
    /// Whether the node is a target of the shape.
    target: bool,
    values: Members<&'static str>,
}

pub(in crate::render) fn comparison(comparison: &Comparison, out: &mut dyn Write) -> Result<()> {
    let verdicts = comparison.verdicts().iter().map(|verdict| {
        let json = VerdictJson {
            brave: verdict.brave,
            cautious: verdict.cautious,
            has_model: verdict.has_model,
        };
        (verdict.semantics.name(), json)
    });
    let odd_cycles = comparison
        .odd_cycles
        .iter()
        .map(|(semantics, cycle)| (semantics.name(), cycle_steps(&comparison.nodes, cycle)));
    let document = ComparisonJson {
        verdicts: verdicts.collect(),
        targets: comparison.targets(),
        odd_cycles: odd_cycles.collect(),
        rows: LongList::new(comparison.entries.len(), CompactFormatter, |index| {
            row_json(comparison, index)
        }),
    };
    write_document(&document, &["rows"], out)
}

fn row_json(comparison: &Comparison, index: usize) -> RowJson {
    let nodes = &comparison.nodes;
    let entry = &comparison.entries[index];
    let values = comparison
        .verdicts()
        .iter()
        .zip(&entry.values)
        .map(|(verdict, value)| (verdict.semantics.name(), value.name()));
    RowJson {
        shape: nodes.logic().name(entry.shape).to_string(),
        node: nodes.text(entry.node).to_string(),
        target: entry.target,
        values: values.collect(),
    }
}
