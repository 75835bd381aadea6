//! Turns sources into the triples of a graph.
//!
//! A source is first opened as a [`Document`]: `decode` makes UTF-8 of its bytes, and `detect`
//! tells its syntax. It then takes one of three roads. N-Triples and N-Quads are split into chunks
//! of lines (`ntriples`), and the plain forms of the other syntaxes into pieces (`fast`). Both are
//! read in parallel. All else goes through one of oxrdfio's parsers (`parsed`). The roads end in
//! batches, which are merged in file order, so the graph does not depend on the number of threads.
//!
//! The parsers stay the authority on syntax. Where one refuses or misreads input that has a plain
//! meaning, the text is rewritten before it gets there: see `disguise`, `scoped` and `xml`. The
//! SHACL Compact Syntax has no parser among them, and `compact` turns it into Turtle.
//!
//! `patch` reads changes to a graph, and `rows` reads pieces of one that no machine holds whole.

mod batch;
mod chunks;
mod compact;
mod compression;
mod contexts;
mod cutter;
mod decode;
mod detect;
mod disguise;
mod encodings;
mod fast;
#[cfg(test)]
mod fast_path_tests;
mod guard;
pub(crate) mod imports;
mod iri_filter;
mod jsonld;
mod line_feed;
mod locate;
mod malformed;
mod ntriples;
mod parsed;
mod patch;
mod plain;
mod quads;
mod rows;
mod scoped;
mod statements;
mod turns;
mod typed_strings;
mod xml;

pub(crate) use crate::rdf::sources::{Origin, PackedOrigin, escape_path};
pub use crate::rdf::sources::{Source, Statements, Syntax};
pub(crate) use crate::rdf::terms::Labels;
pub(crate) use contexts::Mirrors;
pub(crate) use decode::Document;
pub(crate) use disguise::in_plain;
pub(crate) use iri_filter::with_disguises;
pub use patch::Patch;
pub use rows::LineReader;
pub(crate) use rows::TermReader;

use crate::base::error::{Error, ErrorKind, Result, fail};
use crate::rdf::graph::Builder;
use crate::rdf::sources::Declarations;
use chunks::{CHUNK_BYTES, Chunks};
use cutter::Dialect;
use malformed::Faults;

impl Builder {
    /// Adds a document. `scope` begins the labels of its blank nodes. Relative IRIs resolve against
    /// `base`, or else against the document's own IRI.
    pub fn load(
        &mut self,
        document: Document,
        scope: String,
        base: Option<&str>,
        mirrors: &Mirrors,
    ) -> Result<()> {
        let base = base.map_or_else(|| document.source.url(), str::to_owned);
        check_base(&base)?;
        let mut origin = Origin {
            source: document.source.clone(),
            base,
            scope,
            has_lines: !document.syntax.is_tree(),
            declarations: Declarations::default(),
        };
        let first_triple = self.triples.len();
        let faults = self
            .read_widening(document, &mut origin, mirrors)
            .map_err(|error| error.in_file(&origin.source.name))?;
        self.record(origin, faults, first_triple);
        Ok(())
    }

    /// Adds the statements that `source` holds.
    pub fn load_statements(&mut self, source: &Source, statements: &Statements) -> Result<()> {
        let first_triple = self.triples.len();
        statements::add(statements, source.graph.as_deref(), self)?;
        let origin = Origin {
            // Nothing is read again, so the terms need not be kept.
            source: source.with_statements(Statements::new()),
            base: String::new(),
            scope: String::new(),
            has_lines: false,
            declarations: statements::declarations(statements),
        };
        self.record(origin, statements::faults(statements), first_triple);
        Ok(())
    }

    /// Takes note of a source that has been read, whose triples are those from `first_triple` on.
    fn record(&mut self, origin: Origin, faults: Faults, first_triple: usize) {
        let source = &origin.source;
        if self.triples.len() == first_triple {
            let mut warning = format!("{} is empty: it holds no triples", source.name);
            if let Some(graph) = &source.graph {
                warning += &format!(" in the graph <{graph}>");
            }
            self.warnings.push(warning);
        }
        if source.is_ontology {
            let triples = self.triples.drain(first_triple..);
            self.additions.ontology.extend(triples);
        }
        self.malformed.add(&source.name, faults.lines);
        self.origins.push(origin);
    }

    /// Reads a document, and after a syntax error reads it again in each wider syntax.
    ///
    /// The syntax was told from the first bytes, and a file that starts as N-Triples may go on as
    /// N-Quads or Turtle. The syntax that succeeds is noted in `origin`, for later readings.
    fn read_widening(
        &mut self,
        document: Document,
        origin: &mut Origin,
        mirrors: &Mirrors,
    ) -> Result<Faults> {
        let detected = document.syntax;
        let monitor = document.monitor.clone();
        let triples_before = self.triples.len();
        let quads_before = self.quads.len();

        let mut outcome = self.read(document, origin, mirrors);
        // A syntax that the user has named is final, and a pipe cannot be read twice.
        if origin.source.syntax.is_some() || !origin.source.is_repeatable() {
            return outcome;
        }
        for &syntax in wider_syntaxes(detected) {
            let earlier = match outcome {
                Err(error) if error.kind() == ErrorKind::Syntax => error,
                settled => return settled,
            };
            self.triples.truncate(triples_before);
            self.quads.truncate(quads_before);
            origin.source.syntax = Some(syntax);
            let document = Document::open(origin.source.clone(), &monitor)?;
            outcome = self
                .read(document, origin, mirrors)
                .map_err(|later| more_telling(earlier, later));
        }
        outcome
    }

    /// Adds a document's triples by the road that its syntax takes, and returns its malformed IRIs.
    fn read(
        &mut self,
        document: Document,
        origin: &mut Origin,
        mirrors: &Mirrors,
    ) -> Result<Faults> {
        if let Some(dialect) = Dialect::of(origin, document.syntax) {
            let chunks = Chunks::new(document.stream, CHUNK_BYTES);
            let labels = Labels::new(&origin.scope);
            let file = &origin.source.name;
            return ntriples::read(chunks, file, dialect, self, labels, turns::worker_count());
        }
        let notes = if fast::is_for(origin, document.syntax) {
            fast::Reading::new(origin, mirrors).load_all(document, self)?
        } else {
            parsed::read(document, origin, mirrors, self)?
        };
        self.warnings.extend(notes.warnings);
        for (prefix, namespace) in &notes.declarations.all {
            self.prefixes.declare(prefix, namespace);
        }
        origin.declarations = notes.declarations;
        Ok(notes.faults)
    }
}

/// Fails unless relative IRIs can be resolved against `base`.
fn check_base(base: &str) -> Result<()> {
    if let Err(cause) = oxiri::Iri::parse(base) {
        fail!(Usage, "the base <{base}> is not an absolute IRI: {cause}");
    }
    Ok(())
}

/// Returns the syntaxes in which a file that starts in this one may go on, in the order to try.
fn wider_syntaxes(syntax: Syntax) -> &'static [Syntax] {
    match syntax {
        Syntax::NTriples => &[Syntax::NQuads, Syntax::TriG],
        Syntax::NQuads => &[Syntax::TriG],
        _ => &[],
    }
}

/// Chooses between the errors of two readings of one file. The reading that got further was more
/// likely in the right syntax. A cancellation is never hidden.
fn more_telling(earlier: Error, later: Error) -> Error {
    let line = |error: &Error| error.location().and_then(|at| at.line);
    if later.kind() == ErrorKind::Cancelled || line(&later) > line(&earlier) {
        later
    } else {
        earlier
    }
}
