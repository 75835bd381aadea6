//! JSON. Long lists are written as they are made, one item a line.

use super::blocks::blocks;
use crate::answers::{
    Analysis, Changes, Comparison, Explanation, Model, Models, Report, ValidationResult,
};
use crate::base::error::Result;
use crate::engine::OddCycle;
use crate::eval::Nodes;
use crate::rdf::{Text, spell};
use crate::schema::Walk;
use serde_json::{Value, json};
use std::io::Write;

pub(super) fn pretty(value: &Value, out: &mut dyn Write) -> Result<()> {
    Ok(writeln!(out, "{value:#}")?)
}

fn string(out: &mut Vec<u8>, text: &str) {
    // Without an early exit this check is vectorised, and most strings pass it.
    if text.bytes().fold(true, |is_plain, byte| {
        is_plain & (byte >= b' ') & (byte != b'"') & (byte != b'\\')
    }) {
        return [b"\"", text.as_bytes(), b"\""]
            .into_iter()
            .for_each(|part: &[u8]| out.extend_from_slice(part));
    }
    // Writing a string to memory cannot fail.
    let _ = serde_json::to_writer(out, text);
}

fn term(out: &mut Vec<u8>, term: Option<Text<'_>>) {
    match term {
        None => out.extend_from_slice(b"null"),
        Some(term) if term.needs_no_escapes() => string(out, term.0),
        Some(term) => string(out, &term.to_string()),
    }
}

/// Writes `, "key": [...]`.
pub(super) fn list(
    key: &str,
    count: usize,
    out: &mut dyn Write,
    item: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> Result<()> {
    write!(out, ",\n \"{key}\": [")?;
    blocks(count, out, |index, buffer| {
        buffer.extend_from_slice(if index == 0 { b"\n  " } else { b",\n  " });
        item(index, buffer);
    })?;
    Ok(out.write_all(b"]")?)
}

/// Writes an object's first members, and leaves it open.
pub(super) fn head(members: &Value, out: &mut dyn Write) -> Result<()> {
    let members = members
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| format!("\"{key}\": {value}"));
    Ok(write!(out, "{{{}", members.collect::<Vec<_>>().join(", "))?)
}

pub(super) fn value(out: &mut Vec<u8>, value: &Value) {
    let _ = serde_json::to_writer(out, value);
}

pub(super) fn odd_cycle(nodes: &Nodes, cycle: &OddCycle) -> Value {
    let step = |&(shape, node, negative): &(_, _, bool)| json!({"shape": nodes.logic().name(shape).to_string(), "node": nodes.text(node).to_string(), "negative": negative});
    cycle.iter().map(step).collect()
}

fn result(out: &mut Vec<u8>, result: ValidationResult<'_>) {
    out.extend_from_slice(b"{\"focus\": ");
    term(out, Some(result.focus_text()));
    out.extend_from_slice(b", \"shape\": ");
    term(out, Some(result.shape_text()));
    out.extend_from_slice(b", \"path\": ");
    match result.path_text() {
        Some(path) => string(out, &path),
        None => term(out, None),
    }
    let value = result.value_text();
    let terms = [
        (", \"value\": ", value.as_deref().map(Text)),
        (", \"component\": ", Some(result.component_text())),
        (", \"severity\": ", Some(result.severity_text())),
    ];
    for (key, text) in terms {
        out.extend_from_slice(key.as_bytes());
        term(out, text);
    }
    out.extend_from_slice(b", \"message\": ");
    string(out, &result.message());
    out.extend_from_slice(b", \"status\": ");
    string(out, result.status().name());
    if let Some(hint) = result.hint() {
        out.extend_from_slice(b", \"hint\": ");
        string(out, &hint);
    }
    if let Some(cause) = result.root_cause() {
        out.extend_from_slice(b", \"cause\": ");
        self::result(out, cause);
    }
    out.push(b'}');
}

pub(super) fn report(
    report: &Report,
    changes: Option<&Changes<'_>>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut members = json!({
        "conforms": report.conforms(), "semantics": report.semantics().name(), "mode": report.mode().name(),
        "has_model": report.has_model(), "targets": report.targets(),
    });
    if let Some(cycle) = &report.odd_cycle {
        members["odd_cycle"] = odd_cycle(&report.nodes, cycle);
    }
    if report.omitted() > 0 {
        members["omitted"] = report.omitted().into();
    }
    head(&members, out)?;
    list("results", report.findings.len(), out, |index, out| {
        result(out, report.view(&report.findings[index]))
    })?;
    for (key, results) in changes
        .iter()
        .flat_map(|c| [("introduced", c.introduced()), ("repaired", c.repaired())])
    {
        list(key, results.len(), out, |index, out| {
            result(out, results[index])
        })?;
    }
    Ok(writeln!(out, "}}")?)
}

pub(super) fn comparison(comparison: &Comparison, out: &mut dyn Write) -> Result<()> {
    let (nodes, verdicts) = (&comparison.nodes, comparison.verdicts());
    let by_name = verdicts.iter().map(|v| {
        (
            v.semantics.name(),
            json!({"brave": v.brave, "cautious": v.cautious, "has_model": v.has_model}),
        )
    });
    let mut members =
        json!({"verdicts": by_name.collect::<Value>(), "targets": comparison.targets()});
    if !comparison.odd_cycles.is_empty() {
        members["odd_cycles"] = comparison
            .odd_cycles
            .iter()
            .map(|(s, cycle)| (s.name(), odd_cycle(nodes, cycle)))
            .collect();
    }
    head(&members, out)?;
    list("rows", comparison.entries.len(), out, |index, out| {
        let entry = &comparison.entries[index];
        let values: Value = verdicts
            .iter()
            .zip(&entry.values)
            .map(|(v, value)| (v.semantics.name(), value.name()))
            .collect();
        let (shape, node) = (
            nodes.logic().name(entry.shape).to_string(),
            nodes.text(entry.node).to_string(),
        );
        value(
            out,
            &json!({"shape": shape, "node": node, "target": entry.target, "values": values}),
        );
    })?;
    Ok(writeln!(out, "}}")?)
}

pub(super) fn models(models: &Models, out: &mut dyn Write) -> Result<()> {
    let mut members =
        json!({"semantics": models.semantics().name(), "complete": models.is_complete()});
    if let Some(cycle) = &models.odd_cycle {
        members["odd_cycle"] = odd_cycle(&models.nodes, cycle);
    }
    head(&members, out)?;
    let write = |key: &str, all: Vec<Model<'_>>, out: &mut dyn Write| {
        list(key, all.len(), out, |index, out| {
            let pair = |(shape, node): (oxrdf::TermRef<'_>, oxrdf::TermRef<'_>)| {
                json!([shape, node].map(|term| Text(&spell(term)).to_string()))
            };
            let (holding, unknown) = (
                all[index].true_atoms().map(pair),
                all[index].unknown_atoms().map(pair),
            );
            value(
                out,
                &json!({"true": holding.collect::<Value>(), "unknown": unknown.collect::<Value>()}),
            );
        })
    };
    write("models", models.iter().collect(), out)?;
    if models.steps().len() > 0 {
        write("trace", models.steps().collect(), out)?;
    }
    Ok(writeln!(out, "}}")?)
}

pub(super) fn explanation(explanation: &Explanation, out: &mut dyn Write) -> Result<()> {
    let (nodes, logic, steps) = (
        &*explanation.nodes,
        explanation.nodes.logic(),
        &explanation.steps,
    );
    let parts = explanation
        .parts
        .iter()
        .map(|(models, first)| json!({"models": models.name(), "step": first}));
    let mut members = json!({
        "shape": logic.name(explanation.shape).to_string(), "node": nodes.text(explanation.node).to_string(),
        "semantics": explanation.semantics().name(), "value": explanation.value().name(),
        "has_model": explanation.odd_cycle.is_none(), "arguments": parts.collect::<Value>(),
    });
    if let Some(cycle) = &explanation.odd_cycle {
        members["odd_cycle"] = odd_cycle(nodes, cycle);
    }
    head(&members, out)?;
    let wording = super::human::Wording::new(nodes, steps);
    list("steps", steps.0.len(), out, |id, out| {
        let step = &steps.0[id];
        let members = json!({
            "id": id, "node": nodes.text(step.node).to_string(),
            "shape": step.shape(nodes).map(|shape| logic.name(shape).to_string()),
            "formula": wording.formula(step), "value": step.value.name(), "found": wording.found(step),
            "because": step.because[..], "on_cycle": step.on_cycle,
        });
        value(out, &members);
    })?;
    Ok(writeln!(out, "}}")?)
}

pub(super) fn analysis(analysis: &Analysis) -> Value {
    let name = |vertex: usize| analysis.label(vertex, |term| term.to_string());
    let names = |vertices: &[usize]| {
        vertices
            .iter()
            .map(|&vertex| name(vertex))
            .collect::<Value>()
    };
    let walk = |walk: &Walk| {
        walk.iter()
            .map(|&(vertex, negative)| json!({"shape": name(vertex), "negative": negative}))
            .collect::<Value>()
    };
    let (differing, searching) = (analysis.agreeing(), analysis.searching());
    json!({
        "recursive": analysis.is_recursive(), "stratified": analysis.is_stratified(),
        "odd_cycle": analysis.has_odd_cycle(), "consistent": analysis.is_consistent(),
        "cycles": analysis.cycles.iter().map(|c| json!({"shapes": names(&c.members), "example": walk(&c.example)})).collect::<Value>(),
        "strata": analysis.strata().map(|strata| strata.iter().map(|stratum| names(stratum)).collect::<Value>()),
        "witnesses": analysis.witnesses().into_iter().filter_map(|(class, witness)| Some((class, walk(witness?)))).collect::<Value>(),
        "agreeing": differing.iter().map(|group| group.iter().map(|s| s.name()).collect::<Value>()).collect::<Value>(),
        "search": searching.iter().map(|(s, mode)| json!({"semantics": s.name(), "mode": mode.name()})).collect::<Value>(),
        "features": Analysis::FEATURES.iter().map(|&feature| (feature, analysis.features().contains(&feature))).collect::<Value>(),
    })
}
