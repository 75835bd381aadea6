//! Finds the IRIs in Turtle, TriG, N-Triples and N-Quads, and disguises the malformed ones before
//! the parser sees them.
//!
//! The filter is a small lexer that knows only whether it is in a string, a comment or neither,
//! which is enough to tell an IRI's `<` from any other. It copies all that it does not replace, and
//! adds no line break, so the parser's line numbers are those of the file. Text may come in pieces
//! that are cut anywhere: what cannot be judged yet is left for the next piece.

use super::disguise::{disguised, mark, scheme_length};
use crate::base::error::{Error, ErrorKind, Location, line_breaks};
use crate::base::limits::{LINE_BYTES, TRIPLE_TERM_NESTING, triple_terms_too_deep};
use crate::rdf::terms::{resolve_iri, unescape_iri};
use memchr::{memchr2, memchr3};
use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};

/// How many bytes [`Filtered`] reads at once.
const BLOCK_BYTES: u64 = 64 << 10;
/// The bytes that must follow a quote before it is known whether it is one of three.
const LOOK_AHEAD: usize = 3;

/// The state of the lexer.
#[derive(Clone, Copy)]
enum Within {
    /// Outside strings and comments.
    Code,
    Comment,
    /// In a string that ends with `count` of this quote, which is one or three.
    String {
        quote: u8,
        count: usize,
    },
}

impl Within {
    /// Returns the offset of the first byte that may change this state or need rewriting.
    #[inline]
    fn next_special(self, text: &[u8], is_in_triple_term: bool) -> Option<usize> {
        match self {
            Within::Code if is_in_triple_term => text
                .iter()
                .position(|byte| matches!(byte, b'<' | b'>' | b'"' | b'\'' | b'#' | b'\\')),
            Within::Code => text
                .iter()
                .position(|byte| matches!(byte, b'<' | b'"' | b'\'' | b'#' | b'\\')),
            Within::Comment => memchr2(b'\n', b'\r', text),
            Within::String { quote, .. } => memchr2(quote, b'\\', text),
        }
    }

    /// Passes the special byte that `text` starts with. Returns the new state and the number of
    /// bytes passed, or `None` if the byte starts something that may need rewriting.
    #[inline]
    fn step(self, text: &[u8]) -> Option<(Within, usize)> {
        let starts_with_run = |quote: u8, count: usize| text.starts_with(&[quote; 3][..count]);
        Some(match (self, text) {
            // These open and close a triple term or a reified triple of RDF 1.2.
            (Within::Code, [b'<', b'<', ..] | [b'>', b'>', ..]) => (Within::Code, 2),
            (Within::Code, [b'>', ..]) => (Within::Code, 1),
            (Within::Code, [b'<', ..] | [b'\\', b'#' | b'%', ..]) => return None,
            (Within::Code | Within::String { .. }, [b'\\', ..]) => (self, 2),
            (Within::Code, [b'#', ..]) => (Within::Comment, 1),
            (Within::Code, _) => {
                let quote = text[0];
                let count = if starts_with_run(quote, 3) { 3 } else { 1 };
                (Within::String { quote, count }, count)
            }
            (Within::Comment, _) => (Within::Code, 1),
            (Within::String { quote, count }, _) if starts_with_run(quote, count) => {
                (Within::Code, count)
            }
            (Within::String { .. }, _) => (self, 1),
        })
    }
}

/// Why the filter does not pass a text on.
pub(super) enum Refusal {
    /// An IRI is not closed before its line ends or another opens. To take it as malformed would
    /// swallow the terms after it. `start` is the text from its `<` on.
    Unclosed { start: String, line: u64 },
    /// Triple terms are nested past the limit.
    TooDeep { line: u64 },
}

impl Refusal {
    /// Returns the error to report.
    pub fn in_file(self, file: &str) -> Error {
        let (error, line) = match self {
            Refusal::Unclosed { start, line } => {
                let start = start.trim_end();
                let cause = format!("the IRI that starts as {start:.100} has no closing `>`");
                (Error::new(ErrorKind::Syntax, cause), line)
            }
            Refusal::TooDeep { line } => {
                (Error::new(ErrorKind::Limit, triple_terms_too_deep()), line)
            }
        };
        error.at(Location::new(file, Some(line), None))
    }
}

/// Rewrites a document piece by piece.
pub(super) struct IriFilter<'a> {
    /// The base to resolve relative IRIs against, for the syntaxes whose parser takes none.
    base: Option<&'a str>,
    within: Within,
    /// The number of `<<` that are open.
    depth: usize,
    /// The line at the end of what has been copied to the output.
    line: u64,
    /// Is set once anything has been replaced, if only by resolving it.
    has_disguised: &'a Cell<bool>,
}

impl<'a> IriFilter<'a> {
    /// Makes a filter for a text that starts on `line`, outside any string.
    pub fn new(base: Option<&'a str>, line: u64, has_disguised: &'a Cell<bool>) -> IriFilter<'a> {
        IriFilter {
            base,
            within: Within::Code,
            depth: 0,
            line,
            has_disguised,
        }
    }

    /// Appends the rewritten text to `out`, and returns how many bytes it has used. Unless the text
    /// `is_last`, the others must come again, with more. After an error, `out` has all that comes
    /// before the fault.
    pub fn rewrite(
        &mut self,
        text: &[u8],
        is_last: bool,
        out: &mut Vec<u8>,
    ) -> Result<usize, Refusal> {
        let end = if is_last {
            text.len()
        } else {
            text.len().saturating_sub(LOOK_AHEAD)
        };
        // The text has been lexed up to `at`. It is in `out`, and its lines are counted, only up to
        // `copied`, so that a stretch without replacements is copied in one go.
        let mut at = 0;
        let mut copied = 0;
        while self.advance_to_candidate(text, &mut at, end) {
            if self.depth > TRIPLE_TERM_NESTING {
                self.copy(&text[copied..at], out);
                return Err(Refusal::TooDeep { line: self.line });
            }
            if text[at] == b'\\' {
                // Only the escapes `\#` and `\%` can make a prefixed name malformed.
                self.copy(&text[copied..at], out);
                self.put(&mark(text[at + 1].into(), self.line), out);
                at += 2;
                copied = at;
                continue;
            }
            let after_bracket = &text[at + 1..];
            let length = match memchr3(b'>', b'<', b'\n', after_bracket) {
                Some(length) if after_bracket[length] == b'>' => length,
                // The next piece may close the IRI.
                None if !is_last && after_bracket.len() <= LINE_BYTES => break,
                stop => {
                    self.copy(&text[copied..at], out);
                    let length = stop.unwrap_or(after_bracket.len());
                    return Err(Refusal::Unclosed {
                        start: String::from_utf8_lossy(&text[at..=at + length]).into(),
                        line: self.line,
                    });
                }
            };
            let after_iri = at + length + "<>".len();
            let written = String::from_utf8_lossy(&after_bracket[..length]);
            // The marks need the line, which is known only after copying. Few IRIs are replaced, so
            // it is cheaper to work those out twice than to copy at every IRI.
            if self.replacement(&written, 0).is_some() {
                self.copy(&text[copied..at], out);
                let replacement = self.replacement(&written, self.line).unwrap_or_default();
                self.put(&format!("<{replacement}>"), out);
                copied = after_iri;
            }
            at = after_iri;
        }
        // A backslash at the very end of the document takes `at` past it.
        let used = at.min(text.len());
        self.copy(&text[copied..used], out);
        Ok(used)
    }

    /// Moves `at` past strings and comments to the next IRI, `\#` or `\%`. Returns whether there is
    /// one that starts before `end`. It also stops at a `<<` that is nested past the limit.
    fn advance_to_candidate(&mut self, text: &[u8], at: &mut usize, end: usize) -> bool {
        while *at < end {
            let Some(distance) = self.within.next_special(&text[*at..end], self.depth > 0) else {
                *at = end;
                break;
            };
            *at += distance;
            let Some((within, length)) = self.within.step(&text[*at..]) else {
                return true;
            };
            match text[*at..] {
                [b'<', b'<', ..] => self.depth += 1,
                [b'>', b'>', ..] => self.depth -= 1,
                _ => {}
            }
            if self.depth > TRIPLE_TERM_NESTING {
                return true;
            }
            self.within = within;
            *at += length;
        }
        false
    }

    /// Returns what the parser should see between an IRI's brackets, or `None` if what is written
    /// there will do.
    #[inline]
    fn replacement(&self, written: &str, line: u64) -> Option<String> {
        let reference = unescape_iri(written);
        let disguise = disguised(&reference, line);
        let reference = disguise.as_deref().unwrap_or(&reference);
        if self.base.is_some() && scheme_length(reference).is_none() {
            return Some(resolve_iri(self.base, reference));
        }
        disguise
    }

    /// Passes on text as it is, and counts its lines.
    fn copy(&mut self, text: &[u8], out: &mut Vec<u8>) {
        self.line += line_breaks(text);
        out.extend_from_slice(text);
    }

    /// Writes a replacement.
    fn put(&self, text: &str, out: &mut Vec<u8>) {
        self.has_disguised.set(true);
        out.extend_from_slice(text.as_bytes());
    }

    /// Returns a reader of the whole document that comes from `input`, rewritten.
    pub fn reading<R: Read>(self, input: R, file: &'a str) -> Filtered<'a, R> {
        Filtered {
            filter: self,
            input,
            file,
            waiting: Vec::new(),
            ready: Cursor::default(),
            state: InputState::Open,
        }
    }
}

/// Whether and how the input of a [`Filtered`] has ended.
enum InputState {
    Open,
    Ended,
    /// The error waits until the parser has seen all before it, which may hold an earlier one.
    Failed(Error),
}

/// A document that is read through an [`IriFilter`].
pub(super) struct Filtered<'a, R> {
    filter: IriFilter<'a>,
    input: R,
    file: &'a str,
    /// Input that the filter has not used yet.
    waiting: Vec<u8>,
    /// Output that is being given out.
    ready: Cursor<Vec<u8>>,
    state: InputState,
}

impl<R: Read> Filtered<'_, R> {
    /// Replaces the output by that for the next block, and returns whether the input has ended.
    fn refill(&mut self) -> Result<bool, Error> {
        self.ready.set_position(0);
        let out = self.ready.get_mut();
        out.clear();
        let mut block = self.input.by_ref().take(BLOCK_BYTES);
        let is_last = block.read_to_end(&mut self.waiting)? == 0;
        let used = self
            .filter
            .rewrite(&self.waiting, is_last, out)
            .map_err(|fault| fault.in_file(self.file))?;
        self.waiting.drain(..used);
        Ok(is_last)
    }
}

impl<R: Read> Read for Filtered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A block within a long IRI gives no output, and that must not pass for the end.
        while self.ready.fill_buf()?.is_empty() {
            match &self.state {
                InputState::Open => {}
                InputState::Ended => return Ok(0),
                InputState::Failed(error) => return Err(io::Error::other(error.clone())),
            }
            self.state = match self.refill() {
                Ok(false) => InputState::Open,
                Ok(true) => InputState::Ended,
                Err(error) => InputState::Failed(error),
            };
        }
        self.ready.read(buffer)
    }
}

/// Filters a whole text that begins at this line. Returns the outcome, and whether anything in it
/// is disguised.
pub(super) fn rewrite_whole(
    text: &str,
    base: Option<&str>,
    line: u64,
) -> Result<(Vec<u8>, bool), Refusal> {
    let has_disguised = Cell::new(false);
    let mut filtered = Vec::new();
    IriFilter::new(base, line, &has_disguised).rewrite(text.as_bytes(), true, &mut filtered)?;
    Ok((filtered, has_disguised.get()))
}

/// Disguises the malformed IRIs of a text that is lexed like Turtle, for another parser. Returns
/// `None` if it has none, or has an unclosed one.
pub(crate) fn with_disguises(text: &str) -> Option<String> {
    let (filtered, has_disguised) = rewrite_whole(text, None, 0).ok()?;
    if !has_disguised {
        return None;
    }
    String::from_utf8(filtered).ok()
}
