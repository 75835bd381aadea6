//! The fast paths for Turtle, TriG, RDF/XML and JSON-LD.
//!
//! Exporters write few of the forms that a syntax has. Those are called *plain*, and each syntax has
//! a small reader for them here, which spells terms directly as a dictionary does. All else goes to
//! the full parser, which stays the authority. A fast path must give the same triples in the same
//! order, and `tests` checks that it does.
//!
//! | File | Job |
//! |---|---|
//! | `pieces`, `borders`, `place` | cutting a document where a statement probably ends |
//! | `speculation` | reading the pieces side by side, and checking what that has assumed |
//! | `scanner`, `draft` | what the readers share |
//! | `turtle`, `xml`, `json` | the readers |

mod borders;
mod draft;
mod json;
mod pieces;
mod place;
mod scanner;
mod speculation;
#[cfg(test)]
mod tests;
mod turtle;
mod xml;

pub(super) use speculation::{Findings, Halt};

use super::contexts::Mirrors;
use super::decode::{Document, Stream};
use super::malformed::Faults;
use super::parsed;
use super::quads::Notes;
use super::turns::worker_count;
use crate::base::error::Result;
use crate::rdf::graph::Builder;
use crate::rdf::sources::{Declarations, Namespaces, Origin, Syntax};
use crate::rdf::terms::Labels;
use json::{JsonLd, Stage};
use pieces::{PIECE_BYTES, Pieces};
use place::Place;
use speculation::Sink;
use turtle::Turtle;
use xml::RdfXml;

/// Whether a source in this syntax may take one of these paths. None of them selects graphs.
pub(super) fn is_for(origin: &Origin, syntax: Syntax) -> bool {
    let is_turtle = matches!(syntax, Syntax::Turtle | Syntax::TriG);
    (is_turtle || syntax.is_tree()) && origin.source.graph.is_none()
}

/// One reading of a document.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    origin: &'a Origin,
    mirrors: &'a Mirrors,
    piece_bytes: usize,
    workers: usize,
}

impl<'a> Reading<'a> {
    pub fn new(origin: &'a Origin, mirrors: &'a Mirrors) -> Reading<'a> {
        Reading {
            origin,
            mirrors,
            piece_bytes: PIECE_BYTES,
            workers: worker_count(),
        }
    }

    /// Adds the triples of a document to `builder`, and returns what it has beside them.
    pub fn load_all(self, document: Document, builder: &mut Builder) -> Result<Notes> {
        if !document.syntax.is_tree() {
            let no_second_reading = || unreachable!("Turtle is read only once");
            let notes = self.load(document, no_second_reading, builder)?;
            return Ok(notes.expect("the fast path reads Turtle to its end"));
        }
        let (document, open_again) = document.repeatable()?;
        match self.load(document, || Ok(open_again()?.stream), builder)? {
            Some(notes) => Ok(notes),
            None => parsed::read(open_again()?, self.origin, self.mirrors, builder),
        }
    }

    /// Like [`Reading::load_all`], but if a document of XML or JSON must go to the full parser, no
    /// triple is added and the outcome is `None`. `open` gives the same document again.
    fn load(
        self,
        document: Document,
        open: impl FnOnce() -> Result<Stream>,
        builder: &mut Builder,
    ) -> Result<Option<Notes>> {
        let triples_before = builder.triples.len();
        let quads_before = builder.quads.len();
        let mut labels = Labels::new(&self.origin.scope);
        let mut declarations = Declarations::default();
        let mut faults = Faults::default();
        let mut merge = |findings: &mut Findings| {
            for (iri, &line) in &findings.faults.lines {
                faults.note(iri, line);
            }
            declarations.absorb(std::mem::take(&mut findings.declarations));
            Ok(findings.batch.merge_into(builder, &mut labels)?)
        };
        let outcome = match document.syntax {
            Syntax::RdfXml => self.xml(document, &mut merge).map(|()| Namespaces::new()),
            Syntax::JsonLd => self.json(document, open, &mut merge),
            _ => self.turtle(document, false, &mut merge),
        };
        match outcome {
            Ok(namespaces) => declarations.all.extend(namespaces),
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::GaveUp) => {
                // The terms may stay, since the full parser will add the same ones in that order.
                builder.triples.truncate(triples_before);
                builder.quads.truncate(quads_before);
                return Ok(None);
            }
        }
        Ok(Some(Notes {
            declarations,
            faults,
            warnings: Vec::new(),
        }))
    }

    /// Reads Turtle or TriG, and returns the prefixes at its end.
    pub fn turtle(
        self,
        document: Document,
        wants_lines: bool,
        sink: Sink<'_>,
    ) -> Result<Namespaces, Halt> {
        let file = &self.origin.source.name;
        let grammar = Turtle {
            file,
            has_graphs: document.syntax == Syntax::TriG,
            wants_lines,
        };
        let pieces = Pieces::new(document.stream, Place::START, self.piece_bytes);
        let context = turtle::Context::new(&self.origin.base);
        let context = speculation::read(&grammar, pieces, context, file, self.workers, sink)?;
        Ok(context.namespaces())
    }

    fn xml(self, document: Document, sink: Sink<'_>) -> Result<(), Halt> {
        let grammar = RdfXml {
            base: &self.origin.base,
        };
        let pieces = Pieces::new(document.stream, Place::START, self.piece_bytes);
        let context = xml::Context::BeforeRoot;
        let file = &self.origin.source.name;
        speculation::read(&grammar, pieces, context, file, self.workers, sink).map(drop)
    }

    /// Reads JSON-LD, and returns the prefixes of its context.
    fn json(
        self,
        document: Document,
        open: impl FnOnce() -> Result<Stream>,
        sink: Sink<'_>,
    ) -> Result<Namespaces, Halt> {
        let (grammar, body, start) = JsonLd::new(document.stream, open, self.origin, self.mirrors)?;
        let pieces = Pieces::new(body, start, self.piece_bytes);
        let file = &self.origin.source.name;
        let mut has_triples = false;
        let mut watched = |findings: &mut Findings| {
            has_triples |= !findings.batch.triples.is_empty();
            sink(findings)
        };
        speculation::read(
            &grammar,
            pieces,
            Stage::BeforeItems,
            file,
            self.workers,
            &mut watched,
        )?;
        // JSON without a triple may not be JSON-LD at all, which the full parser says.
        if has_triples {
            Ok(grammar.namespaces)
        } else {
            Err(Halt::GaveUp)
        }
    }
}
