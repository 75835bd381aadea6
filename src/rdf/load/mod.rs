//! From sources to a graph.

mod batch;
mod contexts;
mod declarations;
mod decode;
mod detect;
mod disguise;
mod encodings;
#[cfg(test)]
mod fast_path_tests;
mod guard;
mod gzip;
pub(crate) mod imports;
mod iri_filter;
mod jsonld;
mod locate;
mod malformed;
mod ntriples;
mod packed;
mod parsed;
mod plain;
mod scoped;
mod source;
mod statements;
mod xml;

pub(crate) use batch::{Labels, is_label, kept_label};
pub(crate) use contexts::Mirrors;
pub(crate) use decode::Document;
pub use detect::Syntax;
pub(crate) use disguise::in_plain;
pub(crate) use iri_filter::with_disguises;
pub(crate) use malformed::Malformed;
pub(crate) use packed::PackedOrigin;
pub use source::Source;
pub(crate) use source::escape_path;
pub use statements::Statements;

use super::Builder;
use crate::base::error::{Error, ErrorKind};
use crate::base::error::{Result, fail};
use declarations::Declarations;
use malformed::Faults;

/// How a source was read, so that it can be read again in the same way.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub source: Source,
    pub base: String,
    scope: String,
    has_lines: bool,
    pub declarations: Declarations,
}

impl Origin {
    /// `None` unless the source is read line by line, on the fast path.
    fn dialect(&self, syntax: Syntax) -> Option<ntriples::Dialect<'_>> {
        let is_lines =
            matches!(syntax, Syntax::NTriples | Syntax::NQuads) && self.source.graph.is_none();
        is_lines.then_some(ntriples::Dialect {
            base: &self.base,
            has_graphs: syntax == Syntax::NQuads,
        })
    }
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
        let (source, syntax, monitor) = (
            document.source.clone(),
            document.syntax,
            document.monitor.clone(),
        );
        let base = base.map_or_else(|| source.url(), str::to_owned);
        if let Err(cause) = oxiri::Iri::parse(base.as_str()) {
            fail!(Usage, "the base <{base}> is not an absolute IRI: {cause}");
        }
        let has_lines = !matches!(syntax, Syntax::RdfXml | Syntax::JsonLd);
        let mut origin = Origin {
            source,
            base,
            scope,
            has_lines,
            declarations: Declarations::default(),
        };
        let (before, quads_before) = (self.triples.len(), self.quads.len());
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
            let Some(error) = outcome
                .as_ref()
                .err()
                .filter(|error| error.kind() == ErrorKind::Syntax)
                .cloned()
            else {
                break;
            };
            self.triples.truncate(before);
            self.quads.truncate(quads_before);
            origin.source.syntax = Some(syntax);
            let again = self.read(
                Document::open(origin.source.clone(), &monitor)?,
                &mut origin,
                mirrors,
            );
            outcome = again.map_err(|other| {
                if other.kind() == ErrorKind::Cancelled || line(&other) > line(&error) {
                    other
                } else {
                    error
                }
            });
        }
        let faults = outcome.map_err(|error| error.in_file(&origin.source.name))?;
        self.record(origin, faults, before);
        Ok(())
    }

    /// Adds the statements that `source` holds.
    pub fn load_statements(&mut self, source: &Source, statements: &Statements) -> Result<()> {
        let (before, mut faults) = (self.triples.len(), Faults::default());
        let declarations = statements.load(source.graph.as_deref(), self, &mut faults);
        // Nothing is read again, so the terms need not be kept.
        let source = source.with_statements(Statements::new());
        let origin = Origin {
            source,
            base: String::new(),
            scope: String::new(),
            has_lines: false,
            declarations,
        };
        self.record(origin, faults, before);
        self.check_size()
    }

    /// Takes note of a source whose triples are those from `before` on.
    fn record(&mut self, origin: Origin, faults: Faults, before: usize) {
        let name = &origin.source.name;
        if self.triples.len() == before {
            let part = origin
                .source
                .graph
                .as_ref()
                .map(|graph| format!(" in the graph <{graph}>"));
            self.warnings.push(format!(
                "{name} is empty: it holds no triples{}",
                part.unwrap_or_default()
            ));
        }
        if origin.source.is_ontology {
            self.additions.ontology.extend(self.triples.drain(before..));
        }
        self.malformed.add(name, faults);
        self.origins.push(origin);
    }

    fn read(
        &mut self,
        document: Document,
        origin: &mut Origin,
        mirrors: &Mirrors,
    ) -> Result<Faults> {
        let Some(dialect) = origin.dialect(document.syntax) else {
            return parsed::read(document, origin, mirrors, self);
        };
        let chunks = ntriples::Chunks::new(document.stream, ntriples::CHUNK_BYTES);
        // Merging is serial, so more workers than this would only wait.
        let workers = rayon::current_num_threads().min(6);
        ntriples::read(
            chunks,
            &origin.source.name,
            dialect,
            self,
            Labels::new(&origin.scope),
            workers,
        )
    }
}
