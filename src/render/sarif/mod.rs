//! A report in SARIF 2.1.0, so that CI can show each result beside its line of the data.
//!
//! The log has one run. Each constraint component is a rule, and each validation result is a
//! result, with its constraint and its root cause as related locations. Beyond the specification,
//! we keep to what "SARIF support for code scanning" in GitHub's documentation asks.

mod objects;

use super::json::layout::{LongList, write_document};
use super::names::{Routes, odd_cycle};
use super::places::{Place, places};
use crate::answers::{Report, ValidationResult};
use crate::base::error::{Location, Result};
use crate::rdf::vocab::SH;
use indexmap::IndexSet;
use objects::{
    Invocation, Level, LogicalLocation, Message, Notification, PartialFingerprints,
    PhysicalLocation, RelatedLocation, ReportingDescriptor, ResultLocation, ResultProperties, Run,
    RunProperties, SarifLog, SarifResult, Tool, ToolComponent,
};
use rustc_hash::FxHashMap;
use serde_json::ser::CompactFormatter;
use sha2::{Digest, Sha256};
use std::io::Write;

const SCHEMA_URL: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub refuses a run with more results.
const MAX_RESULTS: usize = 25_000;
const MAX_RULE_NAME_CHARACTERS: usize = 255;
/// How many bytes of a SHA-256 hash make a fingerprint.
const FINGERPRINT_BYTES: usize = 8;

const RULE_HELP: &str = "The message says what was expected and what was found, and the related \
    location is the constraint. `kleene explain` gives all the reasons for a shape's value at a node.";

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let alerts = Alerts::new(report);
    let left_out = report.findings.len() - alerts.count;
    let driver = ToolComponent {
        name: "kleene",
        version: env!("CARGO_PKG_VERSION"),
        rules: alerts.components.iter().map(|iri| rule(iri)).collect(),
    };
    let run = Run {
        tool: Tool { driver },
        invocations: [Invocation {
            execution_successful: true,
            tool_execution_notifications: notifications(report, left_out),
        }],
        properties: RunProperties {
            conforms: report.conforms(),
            semantics: report.semantics().name(),
            mode: report.mode().name(),
        },
        results: LongList::new(alerts.count, CompactFormatter, |index| alerts.result(index)),
    };
    let log = SarifLog {
        schema: SCHEMA_URL,
        version: "2.1.0",
        runs: [run],
    };
    write_document(&log, &["runs", "results"], out)
}

/// The results that are written, with all that has to be worked out for them together. Finding
/// places and routes takes passes over the files and the graph, which are made once for all.
struct Alerts<'a> {
    /// How many results are written.
    count: usize,
    /// Those results, followed by their distinct root causes.
    results_then_causes: Vec<ValidationResult<'a>>,
    /// The place of each of `results_then_causes`.
    places: Vec<Place>,
    /// For each of those root causes, in order, its index among the report's.
    causes: IndexSet<u32>,
    routes: Routes<'a>,
    /// The IRIs of the results' constraint components, in the order of the rules.
    components: IndexSet<&'a str>,
    /// The fingerprint of each result.
    fingerprints: Vec<String>,
    /// Where a result is shown that has no place. GitHub would drop it otherwise.
    fallback: Location,
}

impl<'a> Alerts<'a> {
    fn new(report: &'a Report) -> Alerts<'a> {
        let mut results: Vec<ValidationResult<'a>> = report.results().collect();
        if results.len() > MAX_RESULTS {
            // Those that are left out should be the least severe.
            results.sort_by_key(level);
            results.truncate(MAX_RESULTS);
        }
        let causes: IndexSet<u32> = results
            .iter()
            .filter_map(|result| result.finding.cause)
            .collect();
        let mut results_then_causes = results.clone();
        for &cause in &causes {
            results_then_causes.push(report.view(&report.causes[cause as usize]));
        }
        let focus_nodes = results_then_causes
            .iter()
            .map(|result| result.finding.focus);
        let routes = Routes::new(&report.nodes, focus_nodes);
        let components = results.iter().map(|result| result.component().as_str());
        Alerts {
            count: results.len(),
            places: places(&results_then_causes),
            components: components.collect(),
            fingerprints: fingerprints(&results, &routes),
            fallback: first_file(report),
            results_then_causes,
            causes,
            routes,
        }
    }

    /// The SARIF of the result at `index`. It is shown in the data if it has a place there, and
    /// otherwise at its constraint.
    fn result(&self, index: usize) -> SarifResult<'_> {
        let result = &self.results_then_causes[index];
        let place = &self.places[index];
        let shown_at = place.data.as_ref().or(place.constraint.as_ref());
        let component = result.component().as_str();
        SarifResult {
            rule_id: rule_id(component),
            rule_index: self.components.get_index_of(component),
            level: level(result),
            message: Message::new(&self.text(result)),
            locations: [ResultLocation {
                logical_locations: [LogicalLocation {
                    fully_qualified_name: result.focus_text().to_string(),
                }],
                physical_location: PhysicalLocation::new(shown_at.unwrap_or(&self.fallback)),
            }],
            related_locations: self.related_locations(result, place),
            partial_fingerprints: PartialFingerprints {
                primary_location_line_hash: &self.fingerprints[index],
            },
            properties: ResultProperties {
                shape: result.shape_text().to_string(),
                status: result.status().name(),
            },
        }
    }

    /// A result's constraint and its root cause, as far as their places are known.
    fn related_locations(
        &self,
        result: &ValidationResult<'_>,
        place: &Place,
    ) -> Vec<RelatedLocation> {
        let mut related = Vec::new();
        let mut add = |location: &Location, text: &str| {
            related.push(RelatedLocation {
                id: related.len(),
                physical_location: PhysicalLocation::new(location),
                message: Message::new(text),
            });
        };
        if let Some(location) = &place.constraint {
            add(location, "The constraint");
        }
        if let Some(index) = self.index_of_cause(result)
            && let Some(location) = &self.places[index].data
        {
            let cause = self.text(&self.results_then_causes[index]);
            add(location, &format!("Root cause: {cause}"));
        }
        related
    }

    /// Where a result's root cause is in `results_then_causes`, if it has one.
    fn index_of_cause(&self, result: &ValidationResult<'_>) -> Option<usize> {
        let among_causes = self.causes.get_index_of(&result.finding.cause?)?;
        Some(self.count + among_causes)
    }

    /// A result in words: its focus node, its message, and its hint if it has one.
    fn text(&self, result: &ValidationResult<'_>) -> String {
        let focus = self.routes.name(result.finding.focus);
        let message = result.message();
        match result.hint() {
            Some(hint) => format!("{focus}: {message} Hint: {hint}."),
            None => format!("{focus}: {message}"),
        }
    }
}

/// The id of the rule for a constraint component. It depends on the IRI alone, and not on the
/// prefixes of the files, so it is the same in every run.
fn rule_id(component: &str) -> String {
    match component.strip_prefix(SH) {
        Some(local) => format!("sh:{local}"),
        None => component.to_owned(),
    }
}

/// The rule for the constraint component with this IRI.
fn rule(component: &str) -> ReportingDescriptor {
    let local_name = component.rsplit(['#', '/', ':']).next().unwrap_or_default();
    let name: String = local_name.chars().take(MAX_RULE_NAME_CHARACTERS).collect();
    let meaning = if component == "urn:kleene:RecursionComponent" {
        "Only a cycle of shapes supports the node, or leaves it no model.".into()
    } else {
        format!("The data breaks a constraint of the component <{component}>.")
    };
    ReportingDescriptor {
        id: rule_id(component),
        short_description: Message::new(&format!("SHACL: {name}")),
        name,
        full_description: Message::new(&meaning),
        help: Message::new(RULE_HELP),
    }
}

/// The level for a result's severity. A severity that SHACL does not define counts as an error.
fn level(result: &ValidationResult<'_>) -> Level {
    match result.severity().as_str().strip_prefix(SH) {
        Some("Warning") => Level::Warning,
        Some("Info") => Level::Note,
        _ => Level::Error,
    }
}

/// For each result, the string by which GitHub knows it as the same alert in the next run. It is a
/// hash, and a number that counts the results with that hash so far.
fn fingerprints(results: &[ValidationResult<'_>], routes: &Routes<'_>) -> Vec<String> {
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    let mut fingerprints = Vec::with_capacity(results.len());
    for result in results {
        let hash = stable_hash(result, routes);
        let count = counts.entry(hash.clone()).or_default();
        *count += 1;
        fingerprints.push(format!("{hash}:{count}"));
    }
    fingerprints
}

/// A hash of what stays the same about a result when the files are edited elsewhere. That rules out
/// line numbers, and the labels of blank nodes, which a parser may have made up.
///
/// Any change to what is hashed makes GitHub close every user's alerts and open new ones.
fn stable_hash(result: &ValidationResult<'_>, routes: &Routes<'_>) -> String {
    let component = result.component().as_str();
    let shape = result.shape_text().iri();
    let focus = routes.start(result.finding.focus);
    let value = result.value_text().filter(|text| !text.starts_with('_'));
    let identity = serde_json::to_vec(&(component, shape, result.path(), focus, value))
        .expect("strings can always be serialized");
    Sha256::digest(identity)[..FINGERPRINT_BYTES]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// What a reader should know that is no result: that there is no model, that `left_out` results did
/// not fit, and the report's warnings.
fn notifications(report: &Report, left_out: usize) -> Vec<Notification> {
    let mut texts = Vec::new();
    if let Some(cycle) = &report.odd_cycle {
        let cycle = odd_cycle(&report.nodes, cycle);
        texts.push(format!("There is no model: {cycle}"));
    }
    if left_out > 0 {
        texts.push(format!(
            "{left_out} more results are left out; the other formats have them all"
        ));
    }
    texts.extend_from_slice(report.warnings());
    texts
        .iter()
        .map(|text| Notification {
            level: Level::Warning,
            message: Message::new(text),
        })
        .collect()
}

/// The first file of the data, or else of the shapes. If there is none, a name is made up.
fn first_file(report: &Report) -> Location {
    let of_data = &report.nodes.graph.0.origins;
    let of_shapes = &report.nodes.logic().source.0.origins;
    let first = of_data.first().or(of_shapes.first());
    let name = first.map_or("data", |origin| &origin.source.name);
    Location::new(name, None, None)
}
