//! Every syntax but N-Triples, through oxrdfio. Parsing overlaps with interning; a file is never
//! split, as a later `@prefix` or `@base` would make that wrong.

use super::batch::{Batch, Labels};
use super::contexts::Mirrors;
use super::decode::{Document, Lines};
use super::{Origin, guard, jsonld, scoped};
use crate::error::{Result, fail};
use crate::graph::{Builder, Prefixes};
use crate::limits::{LINE_BYTES, roomy};
use crate::monitor::lock;
use crate::{Error, ErrorKind, Location, Syntax};
use oxrdf::{GraphName, Quad};
use oxrdfio::{LoadedDocument, RdfParseError, RdfParser};
use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, mpsc};

const BATCH_TRIPLES: usize = 8192;

/// Adds a document's triples and prefixes to `builder`.
pub(super) fn read(
    document: Document,
    origin: &mut Origin,
    mirrors: &Mirrors,
    builder: &mut Builder,
) -> Result<()> {
    let mut labels = Labels::new(&origin.scope);
    let (mut warning, mut has_names) = (None, false);
    let produce = |emit: &mut dyn FnMut(Batch) -> ControlFlow<()>| {
        let mut batch = Batch::default();
        let is_json = document.syntax == Syntax::JsonLd;
        let mut add = |quad: Quad| {
            has_names |= !quad.graph_name.is_default_graph();
            batch.add([quad.subject.as_ref().into(), quad.predicate.as_ref().into(), quad.object.as_ref()]);
            if batch.triples.len() < BATCH_TRIPLES {
                ControlFlow::Continue(())
            } else {
                emit(std::mem::take(&mut batch))
            }
        };
        let prefixes = if is_json {
            let screened = jsonld::read(document, origin, mirrors)?;
            let _ = screened.quads.into_iter().try_for_each(add);
            warning = screened.warning;
            screened.prefixes
        } else {
            quads(document, origin, mirrors, Pass::Strict, |quad, _| add(quad))?
        };
        let _ = emit(batch);
        Ok::<Prefixes, Error>(prefixes)
    };
    let mut merged = Ok(());
    let mut merge = |mut batch: Batch| {
        merged = batch.merge_into(builder, &mut labels);
        if merged.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let prefixes = if rayon::current_num_threads() == 1 {
        produce(&mut merge)
    } else {
        let (sender, receiver) = mpsc::sync_channel(4);
        std::thread::scope(|scope| {
            scope.spawn(|| receiver.into_iter().try_for_each(&mut merge));
            produce(&mut move |batch| {
                sender.send(batch).map_or(ControlFlow::Break(()), ControlFlow::Continue)
            })
        })
    };
    merged?;
    origin.merges_graphs = has_names && origin.source.graph.is_none();
    builder.warnings.extend(warning);
    prefixes?.iter().for_each(|(prefix, namespace)| builder.prefixes.declare(prefix, namespace));
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    Strict,
    /// Strict, and each quad comes with its line.
    ByLine,
    /// Terms are not checked.
    Lenient,
}

/// Calls `each` with every quad of the wanted graph.
pub(super) fn quads(
    document: Document,
    origin: &Origin,
    mirrors: &Mirrors,
    pass: Pass,
    mut each: impl FnMut(Quad, u64) -> ControlFlow<()>,
) -> Result<Prefixes> {
    let (syntax, source) = (document.syntax, document.source.clone());
    let Some(format) = syntax.rdf_format() else { fail!(Usage, "the logic notation holds shapes, not data") };
    let parser = match RdfParser::from_format(format).with_base_iri(&origin.base) {
        Ok(parser) if pass == Pass::Lenient => parser.lenient(),
        Ok(parser) => parser,
        Err(cause) => fail!(Usage, "the base <{}> is not an absolute IRI: {cause}", origin.base),
    };
    let line = Cell::new(0);
    let is_tree = matches!(syntax, Syntax::RdfXml | Syntax::JsonLd);
    let mut is_rewritten = false;
    let mut input: Box<dyn Read> = match syntax {
        Syntax::RdfXml => Box::new(Cursor::new(checked_xml(document)?)),
        Syntax::JsonLd => {
            let text = document.text()?;
            guard::json(&source.name, &text)?;
            let rewritten =
                roomy(|| scoped::combine(&text, &origin.base, |iri| mirrors.context(iri, &source)))?;
            is_rewritten = rewritten.is_some();
            Box::new(Cursor::new(rewritten.unwrap_or(text)))
        }
        _ => Box::new(Lines::new(document.stream, &source.name)),
    };
    if is_tree && !is_rewritten || pass == Pass::ByLine {
        input = Box::new(LineFeed {
            input: BufReader::new(input),
            line: &line,
            read: 0,
            pending: Cursor::default(),
        });
    }
    // The parser keeps only the words of a loader's error.
    let missing = Arc::new(Mutex::new(None));
    let (mirrors, beside, note) = (mirrors.clone(), source.clone(), missing.clone());
    let mut parser = parser.for_reader(input).with_document_loader(move |url| {
        let text = mirrors.context(url, &beside).inspect_err(|error| *lock(&note) = Some(error.clone()))?;
        Ok(LoadedDocument { url: url.to_owned(), content: text.into_bytes(), format })
    });
    let is_wanted = |graph: &GraphName| match (&source.graph, graph) {
        (Some(wanted), GraphName::NamedNode(name)) => name.as_str() == wanted,
        (wanted, _) => wanted.is_none(),
    };
    let mut prefixes = Prefixes::default();
    roomy(|| {
        let mut first = true;
        while let Some(quad) = parser.next() {
            let quad = quad.map_err(|fault| {
                lock(&missing).take().unwrap_or_else(|| located(fault, &source.name, line.get()))
            })?;
            // In XML and JSON-LD the declarations are gone again at the end.
            if std::mem::take(&mut first) && is_tree {
                parser.prefixes().for_each(|(prefix, namespace)| prefixes.declare(prefix, namespace));
            }
            if is_wanted(&quad.graph_name) && each(quad, line.get()).is_break() {
                break;
            }
        }
        parser.prefixes().for_each(|(prefix, namespace)| prefixes.declare(prefix, namespace));
        Ok(prefixes)
    })
}

fn checked_xml(document: Document) -> Result<String> {
    let file = document.source.name.clone();
    let mut text = document.text()?;
    guard::xml(&file, &text)?;
    if !text.contains("22-rdf-syntax-ns") {
        fail!(Syntax, "this is XML without RDF's namespace, not RDF/XML; a download may have saved an error");
    }
    // The text is UTF-8 by now, whatever it declares.
    if let Some(end) = text.find("?>").filter(|_| text.trim_start().starts_with("<?xml")) {
        let lines = "\n".repeat(text[..end].matches('\n').count());
        text.replace_range(..end + 2, &lines);
    }
    Ok(text)
}

fn located(fault: RdfParseError, file: &str, line: u64) -> Error {
    let fault = match fault {
        RdfParseError::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => {
            let cause = format_args!("a term is longer than the limit of {} MB", LINE_BYTES >> 20);
            return Error::new(ErrorKind::Limit, cause);
        }
        RdfParseError::Io(error) => return error.into(),
        RdfParseError::Syntax(fault) => fault,
    };
    let message = fault.to_string();
    let cause = message.strip_prefix("Parser error ").and_then(|rest| rest.split_once(": "));
    let location = match fault.location() {
        Some(at) => Location::new(file, Some(at.start.line + 1), Some(at.start.column + 1)),
        None => Location::new(file, (line > 0).then_some(line), None),
    };
    Error::new(ErrorKind::Syntax, cause.map_or(message.as_str(), |(_, cause)| cause)).at(location)
}

/// Hands a parser one line at a time, so that `line` is where its latest triple or error came from.
struct LineFeed<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    line: &'a Cell<u64>,
    read: u64,
    pending: Cursor<Vec<u8>>,
}

impl Read for LineFeed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.fill_buf()?.is_empty() {
            self.pending.set_position(0);
            let text = self.pending.get_mut();
            text.clear();
            self.input.read_until(b'\n', text)?;
            self.read += 1;
            // A parser knows that a literal has ended only at the next token, which may open a later line.
            let is_closing = |byte: &&u8| byte.is_ascii_whitespace() || b";,.])".contains(byte);
            let closing = text.iter().take_while(is_closing).count();
            let length = if text.get(closing) == Some(&b'#') { text.len() } else { closing };
            if length > 0 {
                let length = length.min(buffer.len());
                return self.pending.read(&mut buffer[..length]);
            }
        }
        self.line.set(self.read);
        self.pending.read(buffer)
    }
}
