//! Splits a stream into chunks of whole lines.
//!
//! In N-Triples and N-Quads no term spans lines, so each chunk can be read without the others. The
//! chunks, end to end, are the stream, and none ends between the CR and the LF of one line end.

use super::decode::Stream;
use crate::base::error::{Result, fail};
use crate::base::limits::LINE_BYTES;
use std::io::{self, Read};

/// The usual size of a chunk.
pub(super) const CHUNK_BYTES: usize = 512 << 10;

/// A stream that is read chunk by chunk.
pub(super) struct Chunks {
    stream: Stream,
    /// How many bytes to read for a chunk. More are read if those hold no line end.
    size: usize,
    /// The start of a line that the previous chunk had no room for.
    carried: Vec<u8>,
    next_number: usize,
    has_ended: bool,
}

impl Chunks {
    pub fn new(stream: Stream, size: usize) -> Chunks {
        Chunks {
            stream,
            size,
            carried: Vec::new(),
            next_number: 0,
            has_ended: false,
        }
    }

    /// Replaces the content of `chunk` by the next lines. Returns the chunk's number, from 0, and
    /// whether it could be read, or `None` after the last chunk or a failed one.
    ///
    /// A failure has a number too, so that an error in an earlier chunk is reported before it.
    pub fn next(&mut self, chunk: &mut Vec<u8>) -> Option<(usize, Result<()>)> {
        if self.has_ended {
            return None;
        }
        let number = self.next_number;
        self.next_number += 1;
        let outcome = self.fill(chunk);
        self.has_ended |= outcome.is_err();
        Some((number, outcome))
    }

    /// Reads until the chunk is full and has a line end, or until the stream ends.
    fn fill(&mut self, chunk: &mut Vec<u8>) -> Result<()> {
        let mut filled = self.carried.len();
        // The buffer is reused and not cleared, so only what it grows by is ever zeroed.
        chunk.resize(filled + self.size, 0);
        chunk[..filled].copy_from_slice(&self.carried);
        loop {
            match self.stream.read(&mut chunk[filled..]) {
                Ok(0) => {
                    self.has_ended = true;
                    chunk.truncate(filled);
                    return Ok(());
                }
                Ok(length) => filled += length,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
            if filled < chunk.len() {
                continue;
            }
            if let Some(end) = last_line_end(chunk) {
                self.carried.clear();
                self.carried.extend(chunk.drain(end + 1..));
                return Ok(());
            }
            if filled > LINE_BYTES {
                let megabytes = LINE_BYTES >> 20;
                fail!(Limit, "a line is longer than the limit of {megabytes} MB");
            }
            chunk.resize(filled + self.size, 0);
        }
    }
}

/// Returns the offset of the last LF or, failing that, of the last CR. A CR in the very last byte
/// does not count, since an LF may follow it.
fn last_line_end(bytes: &[u8]) -> Option<usize> {
    memchr::memrchr(b'\n', bytes).or_else(|| memchr::memrchr(b'\r', &bytes[..bytes.len() - 1]))
}
