//! What a schema was made from, kept as plain text.
//!
//! A schema carries this along and never reads it. Higher layers do: they compile the same schema
//! in another process, or apply an update to a copy of the data where rewriting the schema is not
//! enough. Holding only text is what lets `schema` stay below the parsers and the rewriter.

use super::Schema;
use super::version::ShaclVersion;
use crate::base::error::Error;
use crate::rdf::Prefixes;
use serde::{Deserialize, Serialize};

/// A file in the logic notation.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct NotationFile {
    pub name: String,
    pub text: String,
    /// What the labels of its blank nodes begin with, which keeps them apart from other files'.
    pub scope: String,
    /// The IRI that its relative IRIs are resolved against.
    pub base: String,
}

/// All that a schema is compiled from, except the shapes graph, which the schema keeps anyway.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Recipe {
    pub files: Vec<NotationFile>,
    pub is_lenient: bool,
    pub is_strict: bool,
    /// Whether the rules are to run, though no `sh:entailment` asks for them.
    #[serde(default)]
    pub is_advanced: bool,
    #[serde(default)]
    pub version: ShaclVersion,
    /// The warnings that reading the files gave.
    pub warnings: Vec<String>,
}

/// A file of actions.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct ActionFile {
    pub name: String,
    /// The IRI that its relative IRIs are resolved against, unless the script has a base.
    pub url: String,
    pub text: String,
}

/// The text of an update. Actions are parsed only when they meet a schema, because they may use
/// its shapes and prefixes.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct UpdateScript {
    /// The files, in the order in which they run.
    pub files: Vec<ActionFile>,
    /// Each variable's name, and its value as the user wrote it.
    pub bindings: Vec<(String, String)>,
    pub base: Option<String>,
    /// Prefixes beyond those of the schema.
    pub prefixes: Prefixes,
}

/// The update that a schema looks ahead to, and the schema as it was before.
#[derive(Debug)]
pub struct PendingUpdate {
    pub original: Schema,
    pub script: UpdateScript,
    /// Why the schema could not be rewritten. It then answers only where the update can be applied
    /// to a copy of the data.
    pub obstacle: Option<Error>,
}
