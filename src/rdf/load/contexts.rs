//! Finds local files that stand in for remote documents.
//!
//! Nothing is ever read from the network. A remote JSON-LD context or an import is met by a file
//! that the user has provided, and the error for a missing context says how to provide one.

use super::decode::Document;
use super::guard::check_json_nesting;
use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::rdf::sources::{Source, Syntax};
use std::path::Path;

/// The local stand-ins for IRIs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mirrors {
    /// The IRIs that the user has mapped, each with its source.
    pub mapped: Vec<(String, Source)>,
    /// The sources that are being read together. One of them may be the context of another.
    pub given: Vec<Source>,
}

impl Mirrors {
    /// Returns the source that the user has mapped an IRI to. A final `/` or `#` does not count.
    pub fn mapped(&self, iri: &str) -> Option<&Source> {
        let wanted = iri.trim_end_matches(['/', '#']);
        self.mapped
            .iter()
            .find(|(from, _)| from.trim_end_matches(['/', '#']) == wanted)
            .map(|(_, source)| source)
    }

    /// Returns the text of a JSON-LD context that `document` refers to.
    pub(super) fn context(&self, iri: &str, document: &Source) -> Result<String> {
        let Some(source) = self.context_source(iri, document) else {
            fail!(
                Usage,
                "the JSON-LD context <{iri}> is not fetched; download it and add --map {iri}=FILE"
            );
        };
        let file = source.name.clone();
        let text = Document::open(source.syntax(Syntax::JsonLd), &Monitor::new())?.text()?;
        check_json_nesting(&file, &text)?;
        Ok(text)
    }

    /// Finds a context: a mapped source, or else another given file with the name that ends the
    /// IRI, or else the file beside the document that the IRI names.
    fn context_source(&self, iri: &str, document: &Source) -> Option<Source> {
        if let Some(mapped) = self.mapped(iri) {
            return Some(mapped.clone());
        }
        let name = iri.rsplit('/').next().unwrap_or_default();
        for given in &self.given {
            let file_name = given.path().and_then(Path::file_name);
            if file_name == Some(name.as_ref()) && given.name != document.name {
                return Some(given.clone());
            }
        }
        let beside = Source::file(document.path()?.with_file_name(name));
        (beside.url() == iri && beside.is_repeatable()).then_some(beside)
    }
}
