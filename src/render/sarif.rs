//! SARIF 2.1.0, with what "SARIF support for code scanning" in GitHub's documentation asks of it.

use super::human::odd_cycle;
use super::json;
use super::places::{Place, Routes, places};
use crate::answers::{Report, ValidationResult};
use crate::base::error::Location;
use crate::base::error::Result;
use crate::rdf::load::escape_path;
use crate::rdf::vocab::SH;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::io::Write;
use std::path::Path;

/// GitHub refuses a run with more results.
const MOST_RESULTS: usize = 25_000;
/// The characters of a message or a description. GitHub allows a description 1,024, and the file 10 MB once gzipped.
const LONGEST_TEXT: usize = 1_000;

/// A message, in which a single brace would begin a placeholder (SARIF, section 3.11.5).
fn message(text: &str) -> Value {
    let mut kept: String = text.chars().take(LONGEST_TEXT).collect();
    if kept.len() < text.len() {
        kept.push('…');
    }
    json!({"text": kept.replace('{', "{{").replace('}', "}}")})
}

/// GitHub needs all four bounds of a region, and a path within the repository. Columns are not kept, so the region
/// is the line's first character.
fn physical(location: &Location) -> Value {
    let (here, path) = (
        std::env::current_dir().unwrap_or_default(),
        Path::new(&location.file),
    );
    let path = path
        .strip_prefix(here)
        .or(path.strip_prefix("."))
        .unwrap_or(path);
    let path = escape_path(&path.to_string_lossy().replace('\\', "/"));
    let uri = if path.starts_with('/') {
        format!("file://{path}")
    } else {
        path
    };
    let line = location.line.unwrap_or(1);
    let region = json!({"startLine": line, "startColumn": 1, "endLine": line, "endColumn": 2});
    json!({"artifactLocation": {"uri": uri}, "region": region})
}

/// A rule is a constraint component. Its id depends on nothing else, not even on the prefixes of the files.
fn rule_id(component: &str) -> String {
    component
        .strip_prefix(SH)
        .map_or_else(|| component.to_owned(), |local| format!("sh:{local}"))
}

fn rule(component: &str) -> Value {
    let name: String = component
        .rsplit(['#', '/', ':'])
        .next()
        .unwrap_or_default()
        .chars()
        .take(255)
        .collect();
    let meaning = match component {
        "urn:kleene:RecursionComponent" => {
            "Only a cycle of shapes supports the node, or leaves it no model.".into()
        }
        _ => format!("The data breaks a constraint of the component <{component}>."),
    };
    let help = "The message says what was expected and what was found, and the related location is the constraint. \
        `kleene explain` gives all the reasons for a shape's value at a node.";
    json!({
        "id": rule_id(component), "name": name, "shortDescription": message(&format!("SHACL: {name}")),
        "fullDescription": message(&meaning), "help": message(help),
    })
}

/// With its rank, the most severe first.
fn level(result: &ValidationResult<'_>) -> (u8, &'static str) {
    match result.severity().as_str().strip_prefix(SH) {
        Some("Warning") => (1, "warning"),
        Some("Info") => (2, "note"),
        _ => (0, "error"),
    }
}

/// What makes each result the same alert in the next run. It holds no line, and no label that a parser made up.
fn fingerprints(results: &[ValidationResult<'_>], routes: &Routes<'_>) -> Vec<String> {
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    let fingerprint = |result: &ValidationResult<'_>| {
        let (shape, value) = (
            result.shape_text().iri(),
            result.value_text().filter(|text| !text.starts_with('_')),
        );
        let focus = routes.start(result.finding.focus);
        let parts = json!([
            result.component().as_str(),
            shape,
            result.path(),
            focus,
            value
        ]);
        let hash: String = Sha256::digest(parts.to_string())[..8]
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        let count = counts.entry(hash.clone()).or_default();
        *count += 1;
        format!("{hash}:{count}")
    };
    results.iter().map(fingerprint).collect()
}

fn notifications(report: &Report, left_out: usize) -> Value {
    let no_model = report
        .odd_cycle
        .iter()
        .map(|cycle| format!("There is no model: {}", odd_cycle(&report.nodes, cycle)));
    let cut = (left_out > 0)
        .then(|| format!("{left_out} more results are left out; the other formats have them all"));
    let texts = no_model.chain(cut).chain(report.warnings().iter().cloned());
    texts
        .map(|text| json!({"level": "warning", "message": message(&text)}))
        .collect()
}

/// Where a result is shown that has no place of its own. GitHub drops a result without one.
fn any_file(report: &Report) -> Location {
    let mut origins = report
        .nodes
        .graph
        .0
        .origins
        .iter()
        .chain(&report.nodes.logic().source.0.origins);
    Location::new(
        origins.next().map_or("data", |origin| &origin.source.name),
        None,
        None,
    )
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let mut own: Vec<ValidationResult<'_>> = report.results().collect();
    if own.len() > MOST_RESULTS {
        own.sort_by_key(level);
        own.truncate(MOST_RESULTS);
    }
    let causes: IndexSet<u32> = own
        .iter()
        .filter_map(|result| result.finding.cause)
        .collect();
    let all: Vec<_> = own
        .iter()
        .copied()
        .chain(
            causes
                .iter()
                .map(|&at| report.view(&report.causes[at as usize])),
        )
        .collect();
    let (places, routes) = (
        places(&all),
        Routes::new(&report.nodes, all.iter().map(|result| result.finding.focus)),
    );
    let text = |result: &ValidationResult<'_>| {
        let hint = result
            .hint()
            .map(|hint| format!(" Hint: {hint}."))
            .unwrap_or_default();
        format!(
            "{}: {}{hint}",
            routes.name(result.finding.focus),
            result.message()
        )
    };
    let components: IndexSet<&str> = own
        .iter()
        .map(|result| result.component().as_str())
        .collect();
    let (fingerprints, fallback) = (fingerprints(&own, &routes), any_file(report));
    let describe = |result: &ValidationResult<'_>, place: &Place, fingerprint: &str| {
        let component = result.component().as_str();
        let cause = result
            .finding
            .cause
            .and_then(|cause| causes.get_index_of(&cause))
            .map(|at| own.len() + at);
        let cause = cause.and_then(|at| {
            Some((
                places[at].data.as_ref()?,
                format!("Root cause: {}", text(&all[at])),
            ))
        });
        let related = place
            .constraint
            .iter()
            .map(|at| (at, "The constraint".to_owned()))
            .chain(cause)
            .enumerate();
        let related = related.map(
            |(id, (at, text))| json!({"id": id, "physicalLocation": physical(at), "message": message(&text)}),
        );
        let location = json!({
            "logicalLocations": [{"fullyQualifiedName": result.focus_text().to_string()}],
            "physicalLocation": physical(place.data.as_ref().or(place.constraint.as_ref()).unwrap_or(&fallback)),
        });
        json!({
            "ruleId": rule_id(component), "ruleIndex": components.get_index_of(component), "level": level(result).1,
            "message": message(&text(result)), "locations": [location], "relatedLocations": related.collect::<Value>(),
            "partialFingerprints": {"primaryLocationLineHash": fingerprint},
            "properties": {"shape": result.shape_text().to_string(), "status": result.status().name()},
        })
    };
    let schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
    json::head(&json!({"$schema": schema, "version": "2.1.0"}), out)?;
    write!(out, ",\n \"runs\": [")?;
    let rules: Value = components.iter().map(|component| rule(component)).collect();
    let notes = notifications(report, report.findings.len() - own.len());
    let run = json!({
        "tool": {"driver": {"name": "kleene", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
        "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": notes}],
        "properties": {"conforms": report.conforms(), "semantics": report.semantics().name(), "mode": report.mode().name()},
    });
    json::head(&run, out)?;
    json::list("results", own.len(), out, |index, out| {
        json::value(
            out,
            &describe(&own[index], &places[index], &fingerprints[index]),
        )
    })?;
    Ok(writeln!(out, "}}]}}")?)
}
