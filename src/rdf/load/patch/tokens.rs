//! Cuts a patch into tokens, a line at a time.
//!
//! No token goes past the end of its line. A line is read only when a token is asked for, so the
//! last row of a transaction is understood without waiting for what comes after it.

use crate::base::error::{Error, ErrorKind, Result, fail};
use crate::base::limits::LINE_BYTES;
use crate::rdf::load::decode::{Stream, stray_byte};
use std::io::{BufRead, BufReader};

/// Editors put the first at the start of a file, and DOS the second at its end. Files that have been
/// joined have them in between.
const FILE_MARKS: [char; 2] = ['\u{FEFF}', '\u{1A}'];

pub(super) struct Tokens {
    input: BufReader<Stream>,
    /// The present line, and how many of its bytes have been used.
    text: String,
    used: usize,
    /// The number of the present line, from 1.
    pub line: u64,
    /// Whether it ended in CR, so that an LF after it begins no further line.
    ended_in_return: bool,
}

impl Tokens {
    pub fn new(stream: Stream) -> Tokens {
        Tokens {
            input: BufReader::new(stream),
            text: String::new(),
            used: 0,
            line: 0,
            ended_in_return: false,
        }
    }

    /// Returns the next token as it is written, or `None` at the end of the input.
    pub fn next(&mut self) -> Result<Option<String>> {
        loop {
            let is_space = |c: char| c.is_ascii_whitespace() || FILE_MARKS.contains(&c);
            let rest = self.text[self.used..].trim_start_matches(is_space);
            if !rest.is_empty() && !rest.starts_with('#') {
                let length = token_length(rest)?;
                self.used = self.text.len() - rest.len() + length;
                return Ok(Some(rest[..length].to_owned()));
            }
            if !self.read_line()? {
                return Ok(None);
            }
        }
    }

    /// Reads up to the next LF, CR or both. Returns false at the end of the input.
    fn read_line(&mut self) -> Result<bool> {
        let mut bytes = std::mem::take(&mut self.text).into_bytes();
        bytes.clear();
        self.used = 0;
        if std::mem::take(&mut self.ended_in_return) && self.input.fill_buf()?.starts_with(b"\n") {
            self.input.consume(1);
        }
        if self.input.fill_buf()?.is_empty() {
            return Ok(false);
        }
        self.line += 1;
        loop {
            let buffer = self.input.fill_buf()?;
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            bytes.extend_from_slice(&buffer[..length]);
            self.ended_in_return = buffer.get(length) == Some(&b'\r');
            self.input.consume(length + usize::from(end.is_some()));
            if bytes.len() > LINE_BYTES {
                fail!(
                    Limit,
                    "the line is past the limit of {} MB",
                    LINE_BYTES >> 20
                );
            }
            if end.is_some() || length == 0 {
                break;
            }
        }
        self.text = String::from_utf8(bytes)
            .map_err(|fault| stray_byte(fault.as_bytes()[fault.utf8_error().valid_up_to()]))?;
        Ok(true)
    }
}

/// Returns the length of the token at the start of a text, which is not empty.
fn token_length(text: &str) -> Result<usize> {
    if text.starts_with("<<(") || text.starts_with(")>>") {
        return Ok(3);
    }
    if text.starts_with("\"\"\"") || text.starts_with("'''") {
        fail!(
            Syntax,
            "RDF Patch has no long strings; write one quote, and \\n for a new line"
        );
    }
    match text.as_bytes() {
        [b'<', rest @ ..] => match memchr::memchr2(b'<', b'>', rest) {
            Some(end) if rest[end] == b'>' => Ok(end + 2),
            _ => fail!(Syntax, "an IRI lacks its closing >"),
        },
        [b'"' | b'\'', ..] => {
            let quoted = quoted_length(text)?;
            let suffix = &text[quoted..];
            let suffix_length = match suffix.strip_prefix("^^") {
                Some(datatype) if datatype.starts_with('<') => 2 + token_length(datatype)?,
                _ if suffix.starts_with(['@', '^']) => word_length(suffix),
                _ => 0,
            };
            Ok(quoted + suffix_length)
        }
        [b'.', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_digit) => Ok(1),
        _ => Ok(word_length(text).max(1)),
    }
}

/// Returns the length of the string at the start of a text, with both its quotes.
pub(super) fn quoted_length(text: &str) -> Result<usize> {
    let bytes = text.as_bytes();
    let mut place = 1;
    loop {
        let rest = bytes.get(place..).unwrap_or_default();
        let unclosed = || Error::new(ErrorKind::Syntax, "a string lacks its closing quote");
        place += memchr::memchr2(bytes[0], b'\\', rest).ok_or_else(unclosed)?;
        if bytes[place] != b'\\' {
            return Ok(place + 1);
        }
        place += 2;
    }
}

/// Returns the length of a keyword, a number or a name. A dot at its end is that of the row.
fn word_length(text: &str) -> usize {
    let mut length = 0;
    let mut is_escaped = false;
    for (place, c) in text.char_indices() {
        if c.is_ascii_whitespace() || (!is_escaped && matches!(c, '<' | '"' | '#' | ')')) {
            break;
        }
        if is_escaped || c != '.' {
            length = place + c.len_utf8();
        }
        is_escaped = c == '\\';
    }
    length
}
