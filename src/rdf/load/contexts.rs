//! Remote JSON-LD contexts, which are read from local files and never from the network.

use super::decode::Document;
use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::rdf::load::{Source, Syntax};

/// The local stand-ins for IRIs: those that the user mapped, and the files given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mirrors {
    pub mapped: Vec<(String, Source)>,
    pub given: Vec<Source>,
}

impl Mirrors {
    pub fn mapped(&self, iri: &str) -> Option<&Source> {
        let bare = |iri: &str| iri.trim_end_matches(['/', '#']).to_owned();
        self.mapped
            .iter()
            .find(|(from, _)| bare(from) == bare(iri))
            .map(|(_, source)| source)
    }

    /// A context is a mapped file, a given file of the same name, or a file beside the document.
    pub(super) fn context(&self, iri: &str, document: &Source) -> Result<String> {
        let name = iri.rsplit('/').next().unwrap_or_default();
        let is_named = |source: &&Source| {
            source
                .path()
                .and_then(|path| path.file_name())
                .is_some_and(|n| n == name)
        };
        let given = self
            .given
            .iter()
            .find(|source| is_named(source) && source.name != document.name);
        let beside = document
            .path()
            .map(|path| Source::file(path.with_file_name(name)));
        let beside = beside.filter(|source| source.url() == iri && source.is_repeatable());
        let Some(source) = self.mapped(iri).or(given).cloned().or(beside) else {
            fail!(
                Usage,
                "the JSON-LD context <{iri}> is not fetched; download it and add --map {iri}=FILE"
            );
        };
        let file = source.name.clone();
        let text = Document::open(source.syntax(Syntax::JsonLd), &Monitor::new())?.text()?;
        super::guard::json(&file, &text)?;
        Ok(text)
    }
}
