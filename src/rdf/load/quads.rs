//! Runs one of oxrdfio's parsers over a document, and hands out the quads.
//!
//! The parser does not see the document itself, but a text that is rewritten to get around its
//! faults and its refusal of malformed IRIs. The rewriting keeps the lines, and its disguises are
//! taken off each quad and each error here, so callers see the terms as they were written.

use super::compact;
use super::contexts::Mirrors;
use super::decode::{Document, Lines};
use super::disguise::{disguise_json, in_plain};
use super::iri_filter::{IriFilter, Refusal};
use super::line_feed::LineFeed;
use super::malformed::Faults;
use super::{guard, scoped, xml};
use crate::base::error::{Error, ErrorKind, Location, Result, fail};
use crate::base::limits::{LINE_BYTES, TRIPLE_TERM_NESTING, with_large_stack};
use crate::base::monitor::lock;
use crate::rdf::sources::{Declarations, Namespaces, Origin, Source, Syntax};
use oxrdf::{GraphName, Quad, Term};
use oxrdfio::{LoadedDocument, RdfFormat, RdfParseError, RdfParser, ReaderQuadParser};
use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

/// What a document has beside its triples.
#[derive(Default)]
pub(super) struct Notes {
    pub declarations: Declarations,
    pub faults: Faults,
    pub warnings: Vec<String>,
}

/// The way in which a document is parsed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// For loading. The terms of JSON-LD come out unchecked.
    Usual,
    /// Like `Usual`, but each quad comes with its line in every syntax, which is slower.
    ByLine,
    /// For JSON-LD with the strict parser. That drops what is malformed, so all strings are
    /// disguised, and the terms come out disguised.
    Disguised,
}

impl Pass {
    /// Returns a JSON document or context as the parser is to see it in this pass.
    fn json_for_parser(self, text: String) -> String {
        if self == Pass::Disguised {
            disguise_json(&text)
        } else {
            text
        }
    }
}

/// What the readers below a parser find out. The parser owns them, so they report through cells.
#[derive(Default)]
struct Feedback {
    /// The line that the parser has reached, or 0 if lines are not counted.
    line: Cell<u64>,
    /// Whether anything has been disguised yet. Until then no quad needs to be searched for marks.
    has_disguised: Cell<bool>,
    /// At the end of RDF/XML, the IRIs whose `rdf:ID` is no XML name.
    bad_ids: Cell<Faults>,
    /// Why a JSON-LD context could not be loaded. The parser keeps only the words of that error,
    /// and not its kind or location.
    context_error: Arc<Mutex<Option<Error>>>,
}

type Parser<'a> = ReaderQuadParser<Box<dyn Read + 'a>>;

/// Calls `each` with every quad of the wanted graph and its line, until it breaks. The line is 0
/// where the pass and the syntax do not count lines.
pub(super) fn for_each_quad(
    document: Document,
    origin: &Origin,
    mirrors: &Mirrors,
    pass: Pass,
    each: impl FnMut(Quad, u64) -> ControlFlow<()>,
) -> Result<Notes> {
    let syntax = document.syntax;
    let source = document.source.clone();
    let feedback = Feedback::default();
    let parsing = Parsing {
        syntax,
        source: &source,
        base: &origin.base,
        mirrors,
        pass,
        feedback: &feedback,
    };
    let mut parser = parsing.parser(document)?;
    with_large_stack(|| parsing.run(&mut parser, each))
}

/// One run of a parser over one document.
struct Parsing<'a> {
    syntax: Syntax,
    source: &'a Source,
    base: &'a str,
    mirrors: &'a Mirrors,
    pass: Pass,
    feedback: &'a Feedback,
}

impl<'a> Parsing<'a> {
    /// Sets up the parser for the document.
    fn parser(&self, document: Document) -> Result<Parser<'a>> {
        let Some(format) = self.syntax.rdf_format() else {
            fail!(Usage, "the logic notation holds shapes, not data")
        };
        let mut parser = RdfParser::from_format(format)
            .with_base_iri(self.base)
            .map_err(|cause| Error::new(ErrorKind::Usage, cause))?;
        // The terms of these syntaxes are checked after parsing, where a malformed one can be kept.
        if self.syntax.is_tree() && self.pass != Pass::Disguised {
            parser = parser.lenient();
        }
        let mut input = self.rewritten(document)?;
        // The parsers for trees do not always say where an error is, so their lines are counted.
        if self.syntax.is_tree() || self.pass == Pass::ByLine {
            input = Box::new(LineFeed::new(input, &self.feedback.line));
        }
        Ok(self.with_local_contexts(parser.for_reader(input), format))
    }

    /// Returns the text that the parser reads in place of the document.
    fn rewritten(&self, document: Document) -> Result<Box<dyn Read + 'a>> {
        let file = &self.source.name;
        let has_disguised = &self.feedback.has_disguised;
        match self.syntax {
            Syntax::RdfXml => {
                let text = document.text()?;
                let bad_ids = &self.feedback.bad_ids;
                let xml = xml::Rewritten::new(file, text, self.base, has_disguised, bad_ids);
                Ok(Box::new(xml))
            }
            Syntax::JsonLd => {
                let text = document.text()?;
                guard::check_json_nesting(file, &text)?;
                let load = |iri: &str| self.mirrors.context(iri, self.source);
                let combined = with_large_stack(|| scoped::combine(&text, self.base, load))?;
                let json = self.pass.json_for_parser(combined.unwrap_or(text));
                Ok(Box::new(Cursor::new(json)))
            }
            Syntax::Compact => {
                let turtle = compact::to_turtle(file, &document.text()?)?;
                let filter = IriFilter::new(None, 1, has_disguised);
                Ok(Box::new(filter.reading(Cursor::new(turtle), file)))
            }
            _ => {
                // The parsers of N-Triples and N-Quads take no relative IRIs.
                let base = self.syntax.is_line_based().then_some(self.base);
                let filter = IriFilter::new(base, 1, has_disguised);
                let lines = Lines::new(document.stream, file);
                Ok(Box::new(filter.reading(lines, file)))
            }
        }
    }

    /// Makes the parser take remote JSON-LD contexts from the mirrors.
    fn with_local_contexts(&self, parser: Parser<'a>, format: RdfFormat) -> Parser<'a> {
        // The loader may borrow nothing.
        let mirrors = self.mirrors.clone();
        let source = self.source.clone();
        let context_error = self.feedback.context_error.clone();
        let pass = self.pass;
        parser.with_document_loader(move |url| match mirrors.context(url, &source) {
            Ok(text) => Ok(LoadedDocument {
                url: url.to_owned(),
                content: pass.json_for_parser(text).into_bytes(),
                format,
            }),
            Err(error) => {
                *lock(&context_error) = Some(error.clone());
                Err(error.into())
            }
        })
    }

    /// Reads the quads, restores and checks their terms, and gives `each` those that are wanted.
    fn run(
        &self,
        parser: &mut Parser<'a>,
        mut each: impl FnMut(Quad, u64) -> ControlFlow<()>,
    ) -> Result<Notes> {
        let mut declarations = Declarations::default();
        let mut faults = Faults::default();
        // In XML and JSON-LD the declarations are gone again at the end, so the document's prefixes
        // are taken at its first quad.
        let mut wants_prefixes = self.syntax.is_tree();
        while let Some(parsed) = parser.next() {
            let line = self.feedback.line.get();
            let mut quad = parsed.map_err(|fault| self.error(fault))?;
            if wants_prefixes {
                declarations.all = prefixes_in_force(parser);
                wants_prefixes = false;
            }
            if self.feedback.has_disguised.get() {
                faults.reveal(&mut quad);
            }
            if self.syntax == Syntax::RdfXml {
                check_triple_term_nesting(&quad.object, &self.source.name, line)?;
                xml::settle_language(&mut quad.object, &self.source.name, line)?;
                faults.check_quad(&quad, line);
            }
            let in_force = || prefixes_in_force(parser);
            declarations.note_query(quad.predicate.as_ref(), quad.object.as_ref(), in_force);
            if self.is_wanted(&quad.graph_name) && each(quad, line).is_break() {
                break;
            }
        }
        for (prefix, namespace) in prefixes_in_force(parser) {
            declarations.all.entry(prefix).or_insert(namespace);
        }
        for (iri, line) in self.feedback.bad_ids.take().lines {
            faults.note(&iri, line);
        }
        Ok(Notes {
            declarations,
            faults,
            warnings: Vec::new(),
        })
    }

    /// Whether the source takes the triples of this graph.
    fn is_wanted(&self, graph: &GraphName) -> bool {
        let Some(wanted) = &self.source.graph else {
            return true;
        };
        matches!(graph, GraphName::NamedNode(name) if name.as_str() == wanted)
    }

    /// Turns the parser's error into ours, with the best location that is known.
    fn error(&self, fault: RdfParseError) -> Error {
        if let Some(error) = lock(&self.feedback.context_error).take() {
            return error;
        }
        let file = &self.source.name;
        parse_error(fault, |at| match at {
            // The Turtle that the compact syntax is turned into has its lines, but not its columns.
            Some((line, _)) if self.syntax == Syntax::Compact => {
                Location::new(file, Some(line), None)
            }
            Some((line, column)) => Location::new(file, Some(line), Some(column)),
            None => {
                let line = self.feedback.line.get();
                Location::new(file, (line > 0).then_some(line), None)
            }
        })
    }
}

/// Turns a parser's error into ours. `locate` gets the line and the column of a syntax error, both
/// from 1, if the parser knows them.
pub(super) fn parse_error(
    fault: RdfParseError,
    locate: impl FnOnce(Option<(u64, u64)>) -> Location,
) -> Error {
    let fault = match fault {
        RdfParseError::Syntax(fault) => fault,
        // This is how oxttl says that a token does not fit its largest buffer.
        RdfParseError::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => {
            let megabytes = LINE_BYTES >> 20;
            let cause = format!("a term is longer than the limit of {megabytes} MB");
            return Error::new(ErrorKind::Limit, cause);
        }
        RdfParseError::Io(error) => return error.into(),
    };
    let start = fault.location().map(|at| at.start);
    let location = locate(start.map(|at| (at.line + 1, at.column + 1)));
    let message = in_plain(&fault.to_string());
    Error::new(ErrorKind::Syntax, without_position(&message)).at(location)
}

/// Fails if triple terms of RDF/XML are nested past the limit. For the relatives of Turtle,
/// [`IriFilter`] sees to that before the parser has built them.
fn check_triple_term_nesting(object: &Term, file: &str, line: u64) -> Result<()> {
    let levels = std::iter::successors(Some(object), |term| match term {
        Term::Triple(inner) => Some(&inner.object),
        _ => None,
    });
    if levels.count() > TRIPLE_TERM_NESTING + 1 {
        return Err(Refusal::TooDeep { line }.in_file(file));
    }
    Ok(())
}

/// Returns the prefixes that are declared where the parser stands, without any disguises.
fn prefixes_in_force(parser: &Parser<'_>) -> Namespaces {
    parser
        .prefixes()
        .map(|(prefix, namespace)| (prefix.to_owned(), in_plain(namespace)))
        .collect()
}

/// Drops the "Parser error at line …: " from a message, since our errors have their own location.
fn without_position(message: &str) -> &str {
    let parts = message
        .strip_prefix("Parser error ")
        .and_then(|rest| rest.split_once(": "));
    parts.map_or(message, |(_, cause)| cause)
}
