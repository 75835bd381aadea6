//! Writes the rewritten XML, keeps its lines in step with those of the input, and hands it on in
//! pieces.
//!
//! The parser's line numbers must be the user's. So a line break is written as such only where the
//! input has one, and any other becomes a character reference. The output may fall behind, as when
//! a comment of several lines is dropped. It then catches up inside the next tag, where white space
//! means nothing.

use crate::base::error::{Result, line_breaks};

/// The size from which the text so far is handed on.
const PIECE_BYTES: usize = 128 << 10;

/// Takes the next piece of the rewritten document. An error stops the rewriting.
pub(super) type Emit<'a> = &'a mut dyn FnMut(String) -> Result<()>;

/// The rewritten document, as far as it has been written.
pub(super) struct Output<'a> {
    /// The text that has not been handed on yet.
    buffer: String,
    /// The line that is being written.
    line: u64,
    emit: Emit<'a>,
}

impl<'a> Output<'a> {
    pub fn new(emit: Emit<'a>) -> Output<'a> {
        Output {
            buffer: String::new(),
            line: 1,
            emit,
        }
    }

    /// Writes a start tag up to its attributes. `input_line` is the line to catch up with.
    pub fn begin_start_tag(&mut self, name: &str, input_line: u64) {
        self.buffer.extend(["<", name]);
        self.catch_up(input_line);
    }

    pub fn attribute(&mut self, name: &str, value: &str) {
        self.buffer.extend([" ", name, "=\""]);
        self.escaped(value);
        self.buffer.push('"');
    }

    pub fn finish_start_tag(&mut self) {
        self.buffer.push('>');
    }

    /// Writes an end tag. `input_line` is the line to catch up with.
    pub fn end_tag(&mut self, name: &str, input_line: u64) {
        self.buffer.extend(["</", name]);
        self.catch_up(input_line);
        self.buffer.push('>');
    }

    /// Copies text of the input that has no markup and no references, and returns the number of its
    /// line breaks.
    pub fn verbatim(&mut self, text: &str) -> u64 {
        let breaks = line_breaks(text);
        self.buffer += text;
        self.line += breaks;
        breaks
    }

    /// Writes any characters as text or as the value of an attribute, without starting a new line.
    pub fn escaped(&mut self, text: &str) {
        let is_special = |byte: u8| matches!(byte, b'<' | b'&' | b'"' | b'\n');
        let mut rest = text;
        while let Some(at) = rest.bytes().position(is_special) {
            self.buffer += &rest[..at];
            self.buffer += &format!("&#{};", rest.as_bytes()[at]);
            rest = &rest[at + 1..];
        }
        self.buffer += rest;
    }

    /// Starts new lines until the output is on `input_line`. This must happen inside a tag.
    fn catch_up(&mut self, input_line: u64) {
        while self.line < input_line {
            self.buffer.push('\n');
            self.line += 1;
        }
    }

    /// Hands on the text so far, if there is enough of it.
    pub fn flush_if_full(&mut self) -> Result<()> {
        if self.buffer.len() <= PIECE_BYTES {
            return Ok(());
        }
        // Every piece is somewhat longer than `PIECE_BYTES`, so the buffer gets room to spare.
        let next = String::with_capacity(2 * PIECE_BYTES);
        let piece = std::mem::replace(&mut self.buffer, next);
        (self.emit)(piece)
    }

    /// Hands on the last piece.
    pub fn finish(&mut self) -> Result<()> {
        let piece = std::mem::take(&mut self.buffer);
        (self.emit)(piece)
    }
}
