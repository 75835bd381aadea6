//! SARIF 2.1.0.

use super::human::odd_cycle;
use super::json;
use super::places::{Place, Routes, places};
use crate::error::Result;
use crate::graph::Text;
use crate::graph::load::escape_path;
use crate::{Location, Report, ValidationResult};
use indexmap::IndexSet;
use serde_json::{Value, json};
use std::io::Write;

fn physical(location: &Location) -> Value {
    let path = escape_path(&location.file.replace('\\', "/"));
    let uri = if path.starts_with('/') { format!("file://{path}") } else { path };
    json!({"artifactLocation": {"uri": uri}, "region": {"startLine": location.line.unwrap_or(1)}})
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let own: Vec<ValidationResult<'_>> = report.results().collect();
    let all: Vec<_> =
        own.iter().copied().chain(report.causes.iter().map(|cause| report.view(cause))).collect();
    let (places, routes) =
        (places(&all), Routes::new(&report.nodes, all.iter().map(|result| result.finding.focus)));
    let text = |result: &ValidationResult<'_>| {
        format!("{}: {}", routes.name(result.finding.focus), result.message())
    };
    let components: IndexSet<&str> = own.iter().map(|result| result.component_text().0).collect();
    let rules: Vec<String> = components.iter().map(|text| report.nodes.prefixes.short(Text(text))).collect();
    let describe = |result: &ValidationResult<'_>, place: &Place| {
        let index = components.get_index_of(result.component_text().0).unwrap_or_default();
        let level = [("#Warning>", "warning"), ("#Info>", "note")]
            .iter()
            .find(|l| result.severity_text().0.ends_with(l.0))
            .map_or("error", |l| l.1);
        let cause = result.finding.cause.map(|cause| own.len() + cause as usize);
        let cause =
            cause.and_then(|at| Some((places[at].data.as_ref()?, format!("Root cause: {}", text(&all[at])))));
        let related =
            place.constraint.iter().map(|at| (at, "The constraint".to_owned())).chain(cause).enumerate();
        let related = related.map(
            |(id, (at, text))| json!({"id": id, "physicalLocation": physical(at), "message": {"text": text}}),
        );
        let mut location =
            json!({"logicalLocations": [{"fullyQualifiedName": result.focus_text().to_string()}]});
        if let Some(at) = place.data.as_ref().or(place.constraint.as_ref()) {
            location["physicalLocation"] = physical(at);
        }
        json!({
            "ruleId": rules[index], "ruleIndex": index, "level": level, "message": {"text": text(result)},
            "locations": [location], "relatedLocations": related.collect::<Value>(),
            "properties": {"shape": result.shape_text().to_string(), "status": result.status().name()},
        })
    };
    let no_model = report
        .odd_cycle
        .iter()
        .map(|cycle| format!("There is no model: {}", odd_cycle(&report.nodes, cycle)));
    let notes = no_model
        .chain(report.warnings().iter().cloned())
        .map(|text| json!({"level": "warning", "message": {"text": text}}));
    let described: Value = rules.iter().map(|id| json!({"id": id})).collect();
    let schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
    json::head(&json!({"$schema": schema, "version": "2.1.0"}), out)?;
    write!(out, ",\n \"runs\": [")?;
    let run = json!({
        "tool": {"driver": {"name": "kleene", "version": env!("CARGO_PKG_VERSION"), "rules": described}},
        "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": notes.collect::<Value>()}],
        "properties": {"conforms": report.conforms(), "semantics": report.semantics().name(), "mode": report.mode().name()},
    });
    json::head(&run, out)?;
    json::list("results", own.len(), out, |index, out| {
        json::value(out, &describe(&own[index], &places[index]))
    })?;
    Ok(writeln!(out, "}}]}}")?)
}
