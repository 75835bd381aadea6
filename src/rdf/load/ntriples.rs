//! N-Triples and N-Quads in parallel. Each worker reads a chunk, cuts it into a batch, and merges that in turn.
//! oxttl takes every line that is not plain, and stays the authority on syntax and errors.

use super::batch::{Batch, Labels};
use super::decode::{Stream, not_utf8};
use super::disguise::in_plain;
use super::iri_filter::IriFilter;
use super::malformed::Faults;
use super::plain::{cut, is_plain};
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::error::{Result, fail};
use crate::base::limits::LINE_BYTES;
use crate::base::monitor::lock;
use crate::rdf::{Builder, Node};
use oxrdf::{GraphName, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};
use std::cell::Cell;
use std::io::Read;
use std::sync::{Condvar, Mutex, PoisonError};

pub(super) const CHUNK_BYTES: usize = 512 << 10;

pub(super) struct Chunks {
    stream: Stream,
    size: usize,
    rest: Vec<u8>,
    count: usize,
    ended: bool,
}

impl Chunks {
    pub fn new(stream: Stream, size: usize) -> Chunks {
        Chunks {
            stream,
            size,
            rest: Vec::new(),
            count: 0,
            ended: false,
        }
    }

    /// Fills `chunk` with whole lines, and gives its number. `None` at the end.
    pub fn next(&mut self, chunk: &mut Vec<u8>) -> Option<(usize, Result<()>)> {
        if self.ended {
            return None;
        }
        let outcome = self.fill(chunk);
        self.ended |= outcome.is_err();
        self.count += 1;
        Some((self.count - 1, outcome))
    }

    fn fill(&mut self, chunk: &mut Vec<u8>) -> Result<()> {
        let mut len = self.rest.len();
        // The buffer is reused, so only what it grows by is ever zeroed.
        chunk.resize(len + self.size, 0);
        chunk[..len].copy_from_slice(&self.rest);
        loop {
            match self.stream.read(&mut chunk[len..]) {
                Ok(0) => {
                    self.ended = true;
                    chunk.truncate(len);
                    return Ok(());
                }
                Ok(read) => len += read,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
            if len == chunk.len() {
                let end = memchr::memrchr(b'\n', chunk)
                    .or_else(|| memchr::memrchr(b'\r', &chunk[..len - 1]));
                if let Some(end) = end {
                    self.rest.clear();
                    self.rest.extend(chunk.drain(end + 1..));
                    return Ok(());
                } else if len > LINE_BYTES {
                    fail!(
                        Limit,
                        "a line is longer than the limit of {} MB",
                        LINE_BYTES >> 20
                    );
                }
                chunk.resize(len + self.size, 0);
            }
        }
    }
}

struct Turn<'a> {
    chunk: usize,
    line: u64,
    builder: &'a mut Builder,
    labels: Labels,
    faults: Faults,
    outcome: Result<()>,
}

/// Adds the triples to `builder`, and gives the malformed IRIs.
pub(super) fn read(
    chunks: Chunks,
    file: &str,
    dialect: Dialect<'_>,
    builder: &mut Builder,
    labels: Labels,
    workers: usize,
) -> Result<Faults> {
    let chunks = Mutex::new(chunks);
    let turn = Mutex::new(Turn {
        chunk: 0,
        line: 1,
        builder,
        labels,
        faults: Faults::default(),
        outcome: Ok(()),
    });
    let turned = Condvar::new();
    let work = || {
        let (mut chunk, mut cutter) = (Vec::new(), Cutter::new(dialect));
        loop {
            let Some((number, filled)) = lock(&chunks).next(&mut chunk) else {
                return;
            };
            let lines = filled.and_then(|()| cutter.chunk(&chunk, file, |_, _| {}));
            cutter.batch.prepare();
            let waited = turned.wait_while(lock(&turn), |turn| turn.chunk != number);
            let turn = &mut *waited.unwrap_or_else(PoisonError::into_inner);
            if turn.outcome.is_ok() {
                turn.outcome = lines
                    .map_err(|error| shifted(error, file, turn.line))
                    .and_then(|lines| {
                        for (iri, line) in cutter.faults.0.drain(..) {
                            turn.faults.note(&iri, turn.line + line);
                        }
                        turn.line += lines;
                        cutter.batch.merge_into(turn.builder, &mut turn.labels)
                    });
            }
            turn.chunk += 1;
            turned.notify_all();
            if turn.outcome.is_err() {
                return;
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..workers {
            scope.spawn(work);
        }
        work();
    });
    let turn = turn.into_inner().unwrap_or_else(PoisonError::into_inner);
    turn.outcome.map(|()| turn.faults)
}

/// Turns a line within a chunk, counted from 0, into the file's.
fn shifted(error: Error, file: &str, first_line: u64) -> Error {
    let (line, column) = error
        .location()
        .map_or((None, None), |at| (at.line, at.column));
    let line = line.or((error.kind() == ErrorKind::Limit).then_some(0));
    Error::new(error.kind(), error.message()).at(Location::new(
        file,
        line.map(|line| line + first_line),
        column,
    ))
}

/// What a line may hold.
#[derive(Clone, Copy)]
pub(super) struct Dialect<'b> {
    /// For relative IRIs.
    pub base: &'b str,
    pub has_graphs: bool,
}

pub(super) struct Cutter<'b> {
    dialect: Dialect<'b>,
    pub batch: Batch,
    /// Their lines are counted within the chunk, from 0.
    faults: Faults,
    /// By term. One that oxttl unescaped must not be taken for the same bytes in a line.
    plain: Vec<bool>,
}

impl<'b> Cutter<'b> {
    pub fn new(dialect: Dialect<'b>) -> Cutter<'b> {
        Cutter {
            dialect,
            batch: Batch::default(),
            faults: Faults::default(),
            plain: Vec::new(),
        }
    }

    /// Fills the empty batch and counts the lines. `seen` hears of each triple's place and line.
    pub fn chunk(
        &mut self,
        chunk: &[u8],
        file: &str,
        mut seen: impl FnMut(usize, u64),
    ) -> Result<u64> {
        self.plain.clear();
        let (text, fault) = match std::str::from_utf8(chunk) {
            Ok(text) => (text, None),
            // The lines before the fault may hold an earlier error.
            Err(fault) => {
                let end =
                    memchr::memrchr(b'\n', &chunk[..fault.valid_up_to()]).map_or(0, |end| end + 1);
                (
                    std::str::from_utf8(&chunk[..end]).unwrap_or_default(),
                    Some(fault),
                )
            }
        };
        let (mut number, mut start, mut previous) = (0, 0, ("", 0));
        while start < text.len() {
            // A line ends in LF, CR or both.
            let rest = &text.as_bytes()[start..];
            let end =
                memchr::memchr2(b'\n', b'\r', rest).map_or(text.len(), |length| start + length);
            let next = end + 1 + usize::from(chunk[end..].starts_with(b"\r\n"));
            let before = self.batch.triples.len();
            let line = &text[start..end];
            if self.add_plain(line, &mut previous).is_none() {
                self.parse(line, file, number)?;
            }
            (before..self.batch.triples.len()).for_each(|triple| seen(triple, number));
            number += u64::from(end < text.len());
            start = next;
        }
        fault.map_or(Ok(number), |fault| Err(not_utf8(file, 0, chunk, fault)))
    }

    #[inline]
    fn add_plain<'a>(&mut self, line: &'a str, previous: &mut (&'a str, Node)) -> Option<()> {
        let ([s, p, o], graph) = cut(line, self.dialect.has_graphs)?;
        if previous.0 != s || s.is_empty() {
            *previous = (s, self.plain_term(s)?);
        }
        let triple = [previous.1, self.plain_term(p)?, self.plain_term(o)?];
        if let Some(graph) = graph {
            let name = self.plain_term(graph)?;
            self.batch.quads.push((triple, name));
        }
        self.batch.triples.push(triple);
        Some(())
    }

    #[inline]
    fn plain_term(&mut self, term: &str) -> Option<Node> {
        let node = self.batch.terms.intern_if(term, is_plain)?;
        if node as usize == self.plain.len() {
            self.plain.push(true);
        }
        self.plain[node as usize].then_some(node)
    }

    fn parse(&mut self, line: &str, file: &str, number: u64) -> Result<()> {
        let (mut filtered, has_disguised) = (Vec::new(), Cell::new(false));
        let mut filter = IriFilter::new(Some(self.dialect.base), number, &has_disguised);
        let closed = filter.rewrite(line.as_bytes(), true, &mut filtered);
        closed.map_err(|fault| fault.in_file(file))?;
        for quad in by_oxttl(&filtered, self.dialect.has_graphs) {
            let mut quad = quad.map_err(|fault| {
                // A disguise moves the columns after it.
                let column = (!has_disguised.get()).then_some(fault.location().start.column + 1);
                let cause = in_plain(fault.message()).replace("end of file", "end of line");
                Error::new(ErrorKind::Syntax, cause).at(Location::new(file, Some(number), column))
            })?;
            if has_disguised.get() {
                self.faults.reveal(&mut quad);
            }
            self.batch.add(quad.as_ref());
        }
        let added = self.plain.len() as Node..self.batch.terms.len() as Node;
        self.plain.extend(
            added
                .map(|node| self.batch.terms.text(node).0)
                .map(|t| !t.contains('\n') && is_plain(t)),
        );
        Ok(())
    }
}

pub(super) fn by_oxttl(
    line: &[u8],
    has_graphs: bool,
) -> Box<dyn Iterator<Item = Result<Quad, TurtleSyntaxError>> + '_> {
    if has_graphs {
        return Box::new(NQuadsParser::new().for_slice(line));
    }
    Box::new(
        NTriplesParser::new()
            .for_slice(line)
            .map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph))),
    )
}
