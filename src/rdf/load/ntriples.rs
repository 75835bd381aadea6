//! Reads N-Triples and N-Quads on several threads. This is their *fast path*.
//!
//! Each worker takes the next chunk of the file, cuts it into a batch, and waits for that chunk's
//! turn to merge. Turns go in file order, so the numbers of the terms, the line numbers and the
//! first error are those that one thread would find.

use super::chunks::Chunks;
use super::cutter::{Cutter, Dialect};
use super::malformed::Faults;
use super::turns::{Turns, on_threads};
use crate::base::error::{Error, ErrorKind, Location, Result};
use crate::base::monitor::lock;
use crate::rdf::graph::Builder;
use crate::rdf::terms::Labels;
use std::sync::Mutex;

/// Adds the triples to `builder`, and returns the malformed IRIs. The calling thread is one of the
/// `workers`.
pub(super) fn read(
    chunks: Chunks,
    file: &str,
    dialect: Dialect<'_>,
    builder: &mut Builder,
    labels: Labels,
    workers: usize,
) -> Result<Faults> {
    let shared = Shared {
        file,
        dialect,
        chunks: Mutex::new(chunks),
        merger: Turns::new(Merger {
            first_line: 1,
            builder,
            labels,
            faults: Faults::default(),
            outcome: Ok(()),
        }),
    };
    on_threads(workers, || shared.work());
    let merger = shared.merger.into_inner();
    merger.outcome?;
    Ok(merger.faults)
}

/// What the workers on one file share.
struct Shared<'a> {
    file: &'a str,
    dialect: Dialect<'a>,
    chunks: Mutex<Chunks>,
    merger: Turns<Merger<'a>>,
}

impl Shared<'_> {
    /// Takes, cuts and merges chunks, until the file has ended or any chunk has failed.
    fn work(&self) {
        let mut chunk = Vec::new();
        let mut cutter = Cutter::new(self.dialect);
        loop {
            let Some((number, filled)) = lock(&self.chunks).next(&mut chunk) else {
                return;
            };
            // No lock is held here, which is where most of the time goes.
            let line_count = filled.and_then(|()| cutter.read_chunk(&chunk, self.file, |_| {}));
            cutter.batch.prepare();

            let goes_on = self.merger.take(number, |merger| {
                if merger.outcome.is_ok() {
                    merger.outcome = match line_count {
                        Ok(line_count) => merger.merge(&mut cutter, line_count),
                        Err(error) => Err(placed_in_file(error, self.file, merger.first_line)),
                    };
                }
                merger.outcome.is_ok()
            });
            if !goes_on {
                return;
            }
        }
    }
}

/// What only the worker whose turn it is may touch.
struct Merger<'a> {
    /// The line of the file on which the next chunk starts.
    first_line: u64,
    builder: &'a mut Builder,
    labels: Labels,
    faults: Faults,
    /// The first error, after which nothing more is merged.
    outcome: Result<()>,
}

impl Merger<'_> {
    /// Takes the triples and the malformed IRIs of the chunk that `cutter` has read.
    fn merge(&mut self, cutter: &mut Cutter<'_>, line_count: u64) -> Result<()> {
        for (iri, line) in cutter.faults.lines.drain(..) {
            self.faults.note(&iri, self.first_line + line);
        }
        self.first_line += line_count;
        cutter.batch.merge_into(self.builder, &mut self.labels)
    }
}

/// Turns an error's line within a chunk, counted from 0, into its line in the file.
fn placed_in_file(error: Error, file: &str, first_line: u64) -> Error {
    let mut line = error.location().and_then(|at| at.line);
    let column = error.location().and_then(|at| at.column);
    // A line that is too long has filled its chunk, and so is that chunk's first.
    if line.is_none() && error.kind() == ErrorKind::Limit {
        line = Some(0);
    }
    let location = Location::new(file, line.map(|line| first_line + line), column);
    Error::new(error.kind(), error.message()).at(location)
}
