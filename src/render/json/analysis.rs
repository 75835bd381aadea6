//! The JSON of `kleene analyze`: a schema's cycles, its classes, and what follows from them.
//!
//! Its size depends on the schema alone, so it is made whole and has serde_json's indented layout.

use super::layout::write_with;
use super::parts::Members;
use crate::answers::Analysis;
use crate::base::error::Result;
use crate::schema::Walk;
use serde::Serialize;
use serde_json::ser::PrettyFormatter;
use std::io::Write;

#[derive(Serialize)]
struct AnalysisJson {
    recursive: bool,
    stratified: bool,
    odd_cycle: bool,
    consistent: bool,
    cycles: Vec<CycleJson>,
    /// The shapes by stratum, lowest first, or null if the schema is not stratified.
    strata: Option<Vec<Vec<String>>>,
    /// For each of the first four members, the closed walk that proves its value, if one does.
    witnesses: Members<Vec<WalkStepJson>>,
    /// The semantics, in groups that agree on every graph.
    agreeing: Vec<Vec<&'static str>>,
    /// The kinds of validation that may need search.
    search: Vec<SearchJson>,
    /// For each feature, whether the schema uses it.
    features: Members<bool>,
    /// The shapes that `watch` computes again as a whole.
    recomputed: Vec<RecomputedJson>,
}

#[derive(Serialize)]
struct RecomputedJson {
    shape: String,
    reason: &'static str,
    /// Null if any transaction may call for it.
    predicates: Option<Vec<String>>,
}

/// Shapes that all depend on each other, and one cycle among them.
#[derive(Serialize)]
struct CycleJson {
    shapes: Vec<String>,
    example: Vec<WalkStepJson>,
}

#[derive(Serialize)]
struct WalkStepJson {
    shape: String,
    /// Whether the edge that leads on to the next step is negative.
    negative: bool,
}

#[derive(Serialize)]
struct SearchJson {
    semantics: &'static str,
    mode: &'static str,
}

pub(in crate::render) fn analysis(analysis: &Analysis, out: &mut dyn Write) -> Result<()> {
    write_with(PrettyFormatter::new(), &analysis_json(analysis), &mut *out)?;
    Ok(writeln!(out)?)
}

fn analysis_json(analysis: &Analysis) -> AnalysisJson {
    let cycles = analysis.cycles.iter().map(|cycle| CycleJson {
        shapes: names(analysis, &cycle.members),
        example: walk_json(analysis, &cycle.example),
    });
    let strata = analysis.strata().map(|strata| {
        let named = strata.iter().map(|stratum| names(analysis, stratum));
        named.collect()
    });
    let witnesses = analysis
        .witnesses()
        .into_iter()
        .filter_map(|(class, witness)| Some((class, walk_json(analysis, witness?))));
    let agreeing = analysis
        .agreeing()
        .into_iter()
        .map(|group| group.iter().map(|semantics| semantics.name()).collect());
    let search = analysis
        .searching()
        .into_iter()
        .map(|(semantics, mode)| SearchJson {
            semantics: semantics.name(),
            mode: mode.name(),
        });
    let used = analysis.features();
    let features = Analysis::FEATURES
        .into_iter()
        .map(|feature| (feature, used.contains(&feature)));
    let recomputed = analysis.recomputed().into_iter().map(|it| RecomputedJson {
        reason: it.reason(),
        shape: it.shape,
        predicates: it.predicates,
    });
    AnalysisJson {
        recursive: analysis.is_recursive(),
        stratified: analysis.is_stratified(),
        odd_cycle: analysis.has_odd_cycle(),
        consistent: analysis.is_consistent(),
        cycles: cycles.collect(),
        strata,
        witnesses: witnesses.collect(),
        agreeing: agreeing.collect(),
        search: search.collect(),
        features: features.collect(),
        recomputed: recomputed.collect(),
    }
}

/// A vertex of the dependency graph, with its term in full.
fn name(analysis: &Analysis, vertex: usize) -> String {
    analysis.label(vertex, |term| term.to_string())
}

fn names(analysis: &Analysis, vertices: &[usize]) -> Vec<String> {
    let names = vertices.iter().map(|&vertex| name(analysis, vertex));
    names.collect()
}

fn walk_json(analysis: &Analysis, walk: &Walk) -> Vec<WalkStepJson> {
    walk.iter()
        .map(|&(vertex, negative)| WalkStepJson {
            shape: name(analysis, vertex),
            negative,
        })
        .collect()
}
