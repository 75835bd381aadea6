//! From sources to a graph.

mod batch;
mod contexts;
mod decode;
mod detect;
#[cfg(test)]
mod fast_path_tests;
mod guard;
mod jsonld;
mod locate;
mod ntriples;
mod parsed;
mod plain;
mod scoped;
mod source;

pub(crate) use contexts::Mirrors;
pub(crate) use decode::Document;
pub use detect::Syntax;
pub use source::Source;
pub(crate) use source::escape_path;

use super::Builder;
use crate::error::Result;
use crate::{Error, ErrorKind};
pub(crate) use batch::Labels;

/// How a source was read, so that it can be read again in the same way.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub source: Source,
    pub base: String,
    scope: String,
    has_lines: bool,
    /// Whether the names of some graphs were dropped.
    pub merges_graphs: bool,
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
        let (source, syntax, monitor) = (document.source.clone(), document.syntax, document.monitor.clone());
        let base = base.map_or_else(|| source.url(), str::to_owned);
        let has_lines = !matches!(syntax, Syntax::RdfXml | Syntax::JsonLd);
        let mut origin = Origin { source, base, scope, has_lines, merges_graphs: false };
        let (name, before) = (origin.source.name.clone(), self.triples.len());
        let mut outcome = self.read(document, &mut origin, mirrors);
        // A file that only starts as N-Triples may go on in a syntax that extends it.
        let wider: &[Syntax] = match syntax {
            _ if origin.source.syntax.is_some() || !origin.source.is_repeatable() => &[],
            Syntax::NTriples => &[Syntax::NQuads, Syntax::TriG],
            Syntax::NQuads => &[Syntax::TriG],
            _ => &[],
        };
        let line = |error: &Error| error.location().and_then(|at| at.line);
        for &syntax in wider {
            let Some(error) = outcome.clone().err().filter(|error| error.kind() == ErrorKind::Syntax) else {
                break;
            };
            self.triples.truncate(before);
            origin.source.syntax = Some(syntax);
            let again = self.read(Document::open(origin.source.clone(), &monitor)?, &mut origin, mirrors);
            outcome = again.map_err(|other| {
                if other.kind() == ErrorKind::Cancelled || line(&other) > line(&error) {
                    other
                } else {
                    error
                }
            });
        }
        outcome.map_err(|error| error.in_file(&name))?;
        if self.triples.len() == before {
            let part = origin.source.graph.as_ref().map(|graph| format!(" in the graph <{graph}>"));
            self.warnings.push(format!("{name} is empty: it holds no triples{}", part.unwrap_or_default()));
        }
        self.origins.push(origin);
        Ok(())
    }

    fn read(&mut self, document: Document, origin: &mut Origin, mirrors: &Mirrors) -> Result<()> {
        if document.syntax != Syntax::NTriples || origin.source.graph.is_some() {
            return parsed::read(document, origin, mirrors, self);
        }
        let chunks = ntriples::Chunks::new(document.stream, ntriples::CHUNK_BYTES);
        // Merging is serial, so more workers than this would only wait.
        let workers = rayon::current_num_threads().min(6);
        ntriples::read(chunks, &origin.source.name, self, Labels::new(&origin.scope), workers)
    }
}
