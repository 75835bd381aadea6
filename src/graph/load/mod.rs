//! From sources to a graph.

mod batch;
mod contexts;
mod decode;
mod detect;
#[cfg(test)]
mod fast_path_tests;
mod guard;
mod locate;
mod ntriples;
mod parsed;
mod plain;
mod source;

pub(crate) use contexts::Mirrors;
pub(crate) use decode::Document;
pub use detect::Syntax;
pub use source::Source;
pub(crate) use source::escape_path;

use super::Builder;
use crate::error::Result;
pub(crate) use batch::Labels;

/// How a source was read, so that it can be read again in the same way.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub source: Source,
    pub base: String,
    scope: String,
    has_lines: bool,
}

impl Builder {
    /// Adds a document. `scope` begins the labels of its blank nodes.
    pub fn load(
        &mut self,
        document: Document,
        scope: String,
        base: Option<&str>,
        mirrors: &Mirrors,
    ) -> Result<()> {
        let (source, syntax) = (document.source.clone(), document.syntax);
        let base = base.map_or_else(|| source.url(), str::to_owned);
        let has_lines = !matches!(syntax, Syntax::RdfXml | Syntax::JsonLd);
        let origin = Origin { source, base, scope, has_lines };
        let (name, before) = (&origin.source.name, self.triples.len());
        let read = if syntax == Syntax::NTriples && origin.source.graph.is_none() {
            let chunks = ntriples::Chunks::new(document.stream, ntriples::CHUNK_BYTES);
            // Merging is serial, so more workers than this would only wait.
            ntriples::read(
                chunks,
                name,
                self,
                Labels::new(&origin.scope),
                rayon::current_num_threads().min(6),
            )
        } else {
            parsed::read(document, &origin, mirrors, self)
        };
        read.map_err(|error| error.in_file(name))?;
        if self.triples.len() == before {
            let part = origin.source.graph.as_ref().map(|graph| format!(" in the graph <{graph}>"));
            self.warnings.push(format!("{name} is empty: it holds no triples{}", part.unwrap_or_default()));
        }
        self.origins.push(origin);
        Ok(())
    }
}
