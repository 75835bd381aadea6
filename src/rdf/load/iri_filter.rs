//! Finds the IRIs in Turtle, TriG, N-Triples and N-Quads, and disguises the malformed ones for the parser.

use super::disguise::{disguised, mark, scheme_length};
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::limits::LINE_BYTES;
use crate::rdf::{resolve_iri, unescape_iri};
use memchr::{memchr_iter, memchr2, memchr3};
use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};

const BLOCK_BYTES: u64 = 64 << 10;
/// The bytes that must follow a quote before it is known whether it is one of three.
const LOOK_AHEAD: usize = 3;

#[derive(Clone, Copy)]
enum Within {
    Code,
    Comment,
    /// With its quote, and how many of those end it.
    String(u8, usize),
}

/// Rewrites a document piece by piece.
pub(super) struct IriFilter<'a> {
    /// For the syntaxes whose parser takes no relative IRIs.
    base: Option<&'a str>,
    within: Within,
    line: u64,
    /// Set once anything has been disguised.
    has_disguised: &'a Cell<bool>,
}

/// An IRI that its line does not close. Taking it as malformed would swallow the terms after it.
pub(super) struct Unclosed {
    start: String,
    line: u64,
}

impl Unclosed {
    pub fn in_file(self, file: &str) -> Error {
        let cause = format_args!(
            "the IRI that starts as {:.100} has no closing `>`",
            self.start.trim_end()
        );
        Error::new(ErrorKind::Syntax, cause).at(Location::new(file, Some(self.line), None))
    }
}

impl<'a> IriFilter<'a> {
    pub fn new(base: Option<&'a str>, line: u64, has_disguised: &'a Cell<bool>) -> IriFilter<'a> {
        IriFilter {
            base,
            within: Within::Code,
            line,
            has_disguised,
        }
    }

    /// Appends the rewritten text to `out`, and gives the bytes that it has used. Unless the text `is_last`, the
    /// others must come again, with more. After an error, `out` has all that comes before the fault.
    pub fn rewrite(
        &mut self,
        text: &[u8],
        is_last: bool,
        out: &mut Vec<u8>,
    ) -> Result<usize, Unclosed> {
        let end = if is_last {
            text.len()
        } else {
            text.len().saturating_sub(LOOK_AHEAD)
        };
        // The text is in `out`, and its lines are counted, up to `copied`.
        let (mut at, mut copied) = (0, 0);
        while let Some(found) = self.next_of_note(text, &mut at, end) {
            if text[found] == b'\\' {
                // Only an escape can make a prefixed name malformed.
                self.copy(&text[copied..found], out);
                self.put(&mark(text[found + 1].into(), self.line), out);
                (at, copied) = (found + 2, found + 2);
                continue;
            }
            let rest = &text[found + 1..];
            let length = memchr3(b'>', b'<', b'\n', rest);
            if length.is_none() && !is_last && rest.len() <= LINE_BYTES {
                at = found;
                break;
            }
            let Some(length) = length.filter(|&length| rest[length] == b'>') else {
                self.copy(&text[copied..found], out);
                let start =
                    String::from_utf8_lossy(&text[found..][..=length.unwrap_or(rest.len())]).into();
                return Err(Unclosed {
                    start,
                    line: self.line,
                });
            };
            at = found + length + 2;
            let written = String::from_utf8_lossy(&rest[..length]);
            if self.replacement(&written, 0).is_some() {
                self.copy(&text[copied..found], out);
                let replacement = self.replacement(&written, self.line).unwrap_or_default();
                self.put(&format!("<{replacement}>"), out);
                copied = at;
            }
        }
        let used = at.min(text.len());
        self.copy(&text[copied..used], out);
        Ok(used)
    }

    /// Moves `at` past strings and comments, to the next IRI or doubtful escape that starts before `end`.
    fn next_of_note(&mut self, text: &[u8], at: &mut usize, end: usize) -> Option<usize> {
        while *at < end {
            let rest = &text[*at..end];
            let distance = match self.within {
                Within::Code => rest
                    .iter()
                    .position(|byte| matches!(byte, b'<' | b'"' | b'\'' | b'#' | b'\\')),
                Within::Comment => memchr2(b'\n', b'\r', rest),
                Within::String(quote, _) => memchr2(quote, b'\\', rest),
            };
            *at += distance.unwrap_or(rest.len());
            distance?;
            let is_run = |quote: u8, count: usize| text[*at..].starts_with(&[quote; 3][..count]);
            let (within, length) = match (self.within, &text[*at..]) {
                (Within::Code, [b'<', b'<', ..]) => (Within::Code, 2),
                (Within::Code, [b'<', ..] | [b'\\', b'#' | b'%', ..]) => return Some(*at),
                (Within::Comment, _) => (Within::Code, 1),
                (same, [b'\\', ..]) => (same, 2),
                (Within::Code, [b'#', ..]) => (Within::Comment, 1),
                (Within::Code, rest) if is_run(rest[0], 3) => (Within::String(rest[0], 3), 3),
                (Within::Code, rest) => (Within::String(rest[0], 1), 1),
                (Within::String(quote, count), _) if is_run(quote, count) => (Within::Code, count),
                (same, _) => (same, 1),
            };
            self.within = within;
            *at += length;
        }
        None
    }

    #[inline]
    fn replacement(&self, written: &str, line: u64) -> Option<String> {
        let reference = unescape_iri(written);
        let disguise = disguised(&reference, line);
        let reference = disguise.as_deref().unwrap_or(&reference);
        match self.base {
            Some(base) if scheme_length(reference).is_none() => {
                Some(resolve_iri(Some(base), reference))
            }
            _ => disguise,
        }
    }

    fn copy(&mut self, text: &[u8], out: &mut Vec<u8>) {
        self.line += memchr_iter(b'\n', text).count() as u64;
        out.extend_from_slice(text);
    }

    fn put(&self, text: &str, out: &mut Vec<u8>) {
        self.has_disguised.set(true);
        out.extend_from_slice(text.as_bytes());
    }

    /// A whole document that comes from `input`.
    pub fn reading<R: Read>(self, input: R, file: &'a str) -> Filtered<'a, R> {
        Filtered {
            filter: self,
            input,
            file,
            waiting: Vec::new(),
            ready: Cursor::default(),
            ending: None,
        }
    }
}

pub(super) struct Filtered<'a, R> {
    filter: IriFilter<'a>,
    input: R,
    file: &'a str,
    waiting: Vec<u8>,
    ready: Cursor<Vec<u8>>,
    /// How the input has ended. A fault waits until the parser has seen all before it, which may hold another.
    ending: Option<Result<(), Error>>,
}

impl<R: Read> Filtered<'_, R> {
    fn refill(&mut self) -> Result<bool, Error> {
        let is_last = self
            .input
            .by_ref()
            .take(BLOCK_BYTES)
            .read_to_end(&mut self.waiting)?
            == 0;
        let used = self
            .filter
            .rewrite(&self.waiting, is_last, self.ready.get_mut());
        self.waiting
            .drain(..used.map_err(|fault| fault.in_file(self.file))?);
        Ok(is_last)
    }
}

impl<R: Read> Read for Filtered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() {
            if let Some(ending) = self.ending.clone() {
                return ending.map(|()| 0).map_err(io::Error::other);
            }
            self.ready.get_mut().clear();
            self.ready.set_position(0);
            self.ending = self
                .refill()
                .map(|is_last| is_last.then_some(()))
                .transpose();
        }
        self.ready.read(buffer)
    }
}

/// Turtle-like text with its malformed IRIs disguised, for another parser. `None` if it has none.
pub(crate) fn with_disguises(text: &str) -> Option<String> {
    let (mut filtered, has_disguised) = (Vec::new(), Cell::new(false));
    IriFilter::new(None, 0, &has_disguised)
        .rewrite(text.as_bytes(), true, &mut filtered)
        .ok()?;
    String::from_utf8(filtered)
        .ok()
        .filter(|_| has_disguised.get())
}
