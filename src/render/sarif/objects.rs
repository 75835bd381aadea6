//! The objects of SARIF 2.1.0 that we write, with those of their properties that we use.
//!
//! The types have the specification's names for the objects, except that [`SarifResult`] is its
//! `result` and [`ResultLocation`] its `location`. The constructors keep what SARIF and GitHub
//! demand of a message and of a place in a file.

use crate::base::error::Location;
use crate::rdf::load::escape_path;
use crate::render::json::layout::LongList;
use serde::Serialize;
use std::path::Path;

/// The characters of a message or a description that are kept. GitHub allows a description 1,024,
/// and the whole file 10 MB once it is gzipped.
const MAX_TEXT_CHARACTERS: usize = 1_000;

#[derive(Serialize)]
pub(super) struct SarifLog<'a> {
    #[serde(rename = "$schema")]
    pub schema: &'static str,
    pub version: &'static str,
    pub runs: [Run<'a>; 1],
}

#[derive(Serialize)]
pub(super) struct Run<'a> {
    pub tool: Tool,
    pub invocations: [Invocation; 1],
    pub properties: RunProperties,
    /// Its items are [`SarifResult`]s.
    pub results: LongList<'a>,
}

/// What a report says of the data as a whole, which SARIF has no properties of its own for.
#[derive(Serialize)]
pub(super) struct RunProperties {
    pub conforms: bool,
    pub semantics: &'static str,
    pub mode: &'static str,
}

#[derive(Serialize)]
pub(super) struct Tool {
    pub driver: ToolComponent,
}

#[derive(Serialize)]
pub(super) struct ToolComponent {
    pub name: &'static str,
    pub version: &'static str,
    pub rules: Vec<ReportingDescriptor>,
}

/// A rule.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ReportingDescriptor {
    pub id: String,
    pub name: String,
    pub short_description: Message,
    pub full_description: Message,
    pub help: Message,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Invocation {
    pub execution_successful: bool,
    pub tool_execution_notifications: Vec<Notification>,
}

#[derive(Serialize)]
pub(super) struct Notification {
    pub level: Level,
    pub message: Message,
}

/// How severe a result or a notification is. The most severe sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Level {
    Error,
    Warning,
    Note,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SarifResult<'a> {
    pub rule_id: String,
    /// The rule's index in [`ToolComponent::rules`].
    pub rule_index: Option<usize>,
    pub level: Level,
    pub message: Message,
    pub locations: [ResultLocation; 1],
    pub related_locations: Vec<RelatedLocation>,
    pub partial_fingerprints: PartialFingerprints<'a>,
    pub properties: ResultProperties,
}

/// The one fingerprint that GitHub reads.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PartialFingerprints<'a> {
    pub primary_location_line_hash: &'a str,
}

#[derive(Serialize)]
pub(super) struct ResultProperties {
    pub shape: String,
    pub status: &'static str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ResultLocation {
    pub logical_locations: [LogicalLocation; 1],
    pub physical_location: PhysicalLocation,
}

/// A focus node.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct LogicalLocation {
    pub fully_qualified_name: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct RelatedLocation {
    /// Its index among the related locations of its result.
    pub id: usize,
    pub physical_location: PhysicalLocation,
    pub message: Message,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PhysicalLocation {
    artifact_location: ArtifactLocation,
    region: Region,
}

#[derive(Serialize)]
struct ArtifactLocation {
    uri: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Region {
    start_line: u64,
    start_column: u64,
    end_line: u64,
    end_column: u64,
}

impl PhysicalLocation {
    /// GitHub needs all four bounds of a region. We know no column, so the region is the first
    /// character of the line, or of the file if we know no line either.
    pub fn new(location: &Location) -> PhysicalLocation {
        let line = location.line.unwrap_or(1);
        PhysicalLocation {
            artifact_location: ArtifactLocation {
                uri: file_uri(Path::new(&location.file)),
            },
            region: Region {
                start_line: line,
                start_column: 1,
                end_line: line,
                end_column: 2,
            },
        }
    }
}

/// The URI of a file. GitHub needs a path within the repository, so the URI is relative to the
/// working directory if the file is under that.
fn file_uri(path: &Path) -> String {
    let working_directory = std::env::current_dir().unwrap_or_default();
    let path = path
        .strip_prefix(working_directory)
        .or(path.strip_prefix("."))
        .unwrap_or(path);
    let escaped = escape_path(&path.to_string_lossy().replace('\\', "/"));
    if escaped.starts_with('/') {
        format!("file://{escaped}")
    } else {
        escaped
    }
}

#[derive(Serialize)]
pub(super) struct Message {
    text: String,
}

impl Message {
    /// Cuts a long text short, and doubles its braces, because a single one would begin a
    /// placeholder (SARIF, section 3.11.5).
    pub fn new(text: &str) -> Message {
        let mut kept: String = text.chars().take(MAX_TEXT_CHARACTERS).collect();
        if kept.len() < text.len() {
            kept.push('…');
        }
        Message {
            text: kept.replace('{', "{{").replace('}', "}}"),
        }
    }
}
