//! Every syntax but N-Triples, through oxrdfio. Parsing overlaps with interning; a file is never
//! split, as a later `@prefix` or `@base` would make that wrong.

use super::batch::{Batch, Labels};
use super::contexts::Mirrors;
use super::declarations::{Declarations, Namespaces};
use super::decode::{Document, Lines};
use super::disguise::{in_json, in_plain};
use super::iri_filter::IriFilter;
use super::malformed::Faults;
use super::{Origin, guard, jsonld, scoped, xml};
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::error::{Result, fail};
use crate::base::limits::{LINE_BYTES, with_large_stack};
use crate::base::monitor::lock;
use crate::rdf::Builder;
use crate::rdf::load::Syntax;
use oxrdf::{GraphName, Quad};
use oxrdfio::{LoadedDocument, RdfParseError, RdfParser};
use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, mpsc};

const BATCH_TRIPLES: usize = 8192;

/// What a document has beside its triples.
#[derive(Default)]
pub(super) struct Notes {
    pub declarations: Declarations,
    pub faults: Faults,
    pub warnings: Vec<String>,
}

/// Adds a document's triples and prefixes to `builder`, and gives its malformed IRIs.
pub(super) fn read(
    document: Document,
    origin: &mut Origin,
    mirrors: &Mirrors,
    builder: &mut Builder,
) -> Result<Faults> {
    let mut labels = Labels::new(&origin.scope);
    let produce = |emit: &mut dyn FnMut(Batch) -> ControlFlow<()>| {
        let mut batch = Batch::default();
        let is_json = document.syntax == Syntax::JsonLd;
        let mut add = |quad: Quad| {
            batch.add(quad.as_ref());
            if batch.triples.len() < BATCH_TRIPLES {
                ControlFlow::Continue(())
            } else {
                emit(std::mem::take(&mut batch))
            }
        };
        let notes = if is_json {
            let (quads, notes) = jsonld::read(document, origin, mirrors)?;
            let _ = quads.into_iter().try_for_each(add);
            notes
        } else {
            quads(document, origin, mirrors, Pass::Usual, |quad, _| add(quad))?
        };
        let _ = emit(batch);
        Ok::<Notes, Error>(notes)
    };
    let mut merged = Ok(());
    let mut merge = |mut batch: Batch| {
        merged = batch.merge_into(builder, &mut labels);
        if merged.is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let notes = if rayon::current_num_threads() == 1 {
        produce(&mut merge)
    } else {
        let (sender, receiver) = mpsc::sync_channel(4);
        std::thread::scope(|scope| {
            scope.spawn(|| receiver.into_iter().try_for_each(&mut merge));
            produce(&mut move |batch| {
                sender
                    .send(batch)
                    .map_or(ControlFlow::Break(()), ControlFlow::Continue)
            })
        })
    };
    merged?;
    let Notes {
        declarations,
        faults,
        warnings,
    } = notes?;
    builder.warnings.extend(warnings);
    declarations
        .all
        .iter()
        .for_each(|(prefix, namespace)| builder.prefixes.declare(prefix, namespace));
    origin.declarations = declarations;
    Ok(faults)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// In JSON-LD, terms are not checked.
    Usual,
    /// Each quad comes with its line.
    ByLine,
    /// For JSON-LD: the parser drops what is malformed, so all strings are disguised. They come out disguised.
    Disguised,
}

/// Calls `each` with every quad of the wanted graph.
pub(super) fn quads(
    document: Document,
    origin: &Origin,
    mirrors: &Mirrors,
    pass: Pass,
    mut each: impl FnMut(Quad, u64) -> ControlFlow<()>,
) -> Result<Notes> {
    let (syntax, source) = (document.syntax, document.source.clone());
    let Some(format) = syntax.rdf_format() else {
        fail!(Usage, "the logic notation holds shapes, not data")
    };
    let is_tree = matches!(syntax, Syntax::RdfXml | Syntax::JsonLd);
    let parser = RdfParser::from_format(format).with_base_iri(&origin.base);
    let parser = parser.map_err(|cause| Error::new(ErrorKind::Usage, cause))?;
    let parser = if is_tree && pass != Pass::Disguised {
        parser.lenient()
    } else {
        parser
    };
    let (mut notes, line, has_disguised) = (Notes::default(), Cell::new(0), Cell::new(false));
    let bad_ids = Cell::default();
    let json = move |text: String| {
        if pass == Pass::Disguised {
            in_json(&text)
        } else {
            text
        }
    };
    let mut input: Box<dyn Read> = match syntax {
        Syntax::RdfXml => Box::new(xml::Rewritten::new(
            &source.name,
            document.text()?,
            &origin.base,
            &has_disguised,
            &bad_ids,
        )),
        Syntax::JsonLd => {
            let text = document.text()?;
            guard::json(&source.name, &text)?;
            let combined = with_large_stack(|| {
                scoped::combine(&text, &origin.base, |iri| mirrors.context(iri, &source))
            })?;
            Box::new(Cursor::new(json(combined.unwrap_or(text))))
        }
        _ => {
            let base =
                matches!(syntax, Syntax::NTriples | Syntax::NQuads).then_some(origin.base.as_str());
            let lines = Lines::new(document.stream, &source.name);
            Box::new(IriFilter::new(base, 1, &has_disguised).reading(lines, &source.name))
        }
    };
    if is_tree || pass == Pass::ByLine {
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
        let text = mirrors
            .context(url, &beside)
            .inspect_err(|error| *lock(&note) = Some(error.clone()))?;
        Ok(LoadedDocument {
            url: url.to_owned(),
            content: json(text).into_bytes(),
            format,
        })
    });
    let is_wanted = |graph: &GraphName| match (&source.graph, graph) {
        (Some(wanted), GraphName::NamedNode(name)) => name.as_str() == wanted,
        (wanted, _) => wanted.is_none(),
    };
    with_large_stack(|| {
        let mut is_first = true;
        while let Some(quad) = parser.next() {
            let mut quad = quad.map_err(|fault| {
                lock(&missing)
                    .take()
                    .unwrap_or_else(|| located(fault, &source.name, line.get()))
            })?;
            // In XML and JSON-LD the declarations are gone again at the end.
            if std::mem::take(&mut is_first) && is_tree {
                notes.declarations.all = namespaces(parser.prefixes());
            }
            if has_disguised.get() {
                notes.faults.reveal(&mut quad);
            }
            if syntax == Syntax::RdfXml {
                xml::settle_language(&mut quad.object, &source.name, line.get())?;
                notes.faults.check_quad(&quad, line.get());
            }
            notes
                .declarations
                .see(quad.predicate.as_ref(), quad.object.as_ref(), || {
                    namespaces(parser.prefixes())
                });
            if is_wanted(&quad.graph_name) && each(quad, line.get()).is_break() {
                break;
            }
        }
        for (prefix, namespace) in namespaces(parser.prefixes()) {
            notes.declarations.all.entry(prefix).or_insert(namespace);
        }
        bad_ids
            .take()
            .0
            .into_iter()
            .for_each(|(iri, line)| notes.faults.note(&iri, line));
        Ok(notes)
    })
}

fn namespaces<'a>(declared: impl Iterator<Item = (&'a str, &'a str)>) -> Namespaces {
    declared
        .map(|(prefix, namespace)| (prefix.to_owned(), in_plain(namespace)))
        .collect()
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
    let message = in_plain(&fault.to_string());
    let cause = message
        .strip_prefix("Parser error ")
        .and_then(|rest| rest.split_once(": "));
    let location = match fault.location() {
        Some(at) => Location::new(file, Some(at.start.line + 1), Some(at.start.column + 1)),
        None => Location::new(file, (line > 0).then_some(line), None),
    };
    Error::new(
        ErrorKind::Syntax,
        cause.map_or(message.as_str(), |(_, cause)| cause),
    )
    .at(location)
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
            self.read += u64::from(self.input.read_until(b'\n', text)? > 0);
            // A parser knows that a literal has ended only at the next token, which may open a later line.
            let is_closing = |byte: &&u8| byte.is_ascii_whitespace() || b";,.])".contains(byte);
            let closing = text.iter().take_while(is_closing).count();
            let length = if text.get(closing) == Some(&b'#') {
                text.len()
            } else {
                closing
            };
            if length > 0 {
                let length = length.min(buffer.len());
                return self.pending.read(&mut buffer[..length]);
            }
        }
        self.line.set(self.read);
        self.pending.read(buffer)
    }
}
