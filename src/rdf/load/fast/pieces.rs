//! Cuts a stream into pieces, at places where a statement probably ends.
//!
//! The pieces, end to end, are the stream. A wrong guess costs only time, so the one rule is that
//! no cut falls within a character or a CRLF.

use super::place::{Place, starts_character};
use crate::base::error::Result;
use crate::rdf::load::decode::Stream;
use std::io::Read;

/// The usual size of a piece.
pub(super) const PIECE_BYTES: usize = 512 << 10;

/// What is known of a piece beside its bytes.
pub(super) struct Cut {
    /// Its number, from 0.
    pub number: usize,
    pub start: Place,
    pub is_last: bool,
    /// Whether it could be read. A failure has a number too, so that an error in an earlier piece
    /// is reported before it.
    pub outcome: Result<()>,
}

/// A stream that is read piece by piece.
pub(super) struct Pieces {
    stream: Stream,
    /// How many bytes to read for a piece.
    size: usize,
    /// What has been read after the previous cut.
    carried: Vec<u8>,
    next_number: usize,
    next_start: Place,
    has_ended: bool,
}

impl Pieces {
    /// Prepares to cut a stream, whose first byte has the place `start` in its document.
    pub fn new(stream: Stream, start: Place, size: usize) -> Pieces {
        Pieces {
            stream,
            size,
            carried: Vec::new(),
            next_number: 0,
            next_start: start,
            has_ended: false,
        }
    }

    /// Replaces the content of `piece` by the next one, or returns `None` after the last piece or
    /// a failed one. `guess_border` gives the offset at which to cut a text, if it finds one.
    pub fn next(
        &mut self,
        piece: &mut Vec<u8>,
        guess_border: impl Fn(&[u8]) -> Option<usize>,
    ) -> Option<Cut> {
        if self.has_ended {
            return None;
        }
        piece.clear();
        piece.append(&mut self.carried);
        piece.reserve(self.size);
        let read = self
            .stream
            .by_ref()
            .take(self.size as u64)
            .read_to_end(piece);
        self.has_ended = !matches!(read, Ok(length) if length == self.size);
        if !self.has_ended {
            let border = guess_border(piece).unwrap_or_else(|| last_safe_cut(piece));
            self.carried.extend(piece.drain(border..));
        }
        let cut = Cut {
            number: self.next_number,
            start: self.next_start,
            is_last: self.has_ended,
            outcome: read.map(drop).map_err(Into::into),
        };
        self.next_number += 1;
        self.next_start = self.next_start.after(piece);
        Some(cut)
    }
}

/// Returns the last offset before which a text can be cut, whatever follows the text.
fn last_safe_cut(text: &[u8]) -> usize {
    const MAX_CHARACTER_BYTES: usize = 4;
    let is_safe = |&at: &usize| starts_character(text[at]) && !text[..=at].ends_with(b"\r\n");
    let mut last_offsets = (0..text.len()).rev().take(MAX_CHARACTER_BYTES);
    // If none is safe, the text is not UTF-8 or has only the LF of a CRLF to offer.
    last_offsets.find(is_safe).unwrap_or(text.len())
}
