//! Turns one chunk of N-Triples or N-Quads into a batch.
//!
//! Nearly all lines of real files are *plain*: they hold their terms exactly as a dictionary spells
//! them. Such a line is cut at its spaces, and a term is checked only when it first appears in the
//! chunk. Every other line goes to oxttl, which so stays the authority on syntax and words the
//! errors. `fast_path_tests` checks that the two ways agree.
//!
//! A chunk does not know where in the file it is, so all lines here are counted from 0 within it.

use super::batch::Batch;
use super::decode::not_utf8;
use super::disguise::in_plain;
use super::iri_filter::rewrite_whole;
use super::malformed::Faults;
use super::plain::{after, cut_end, cut_first, is_plain};
use crate::base::error::{Error, ErrorKind, Location, Result};
use crate::rdf::sources::{Origin, Syntax};
use crate::rdf::terms::Node;
use oxrdf::{GraphName, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};
use std::str::Utf8Error;

/// What a line may hold.
#[derive(Clone, Copy)]
pub(super) struct Dialect<'b> {
    /// The base for relative IRIs, which are taken although the two syntaxes forbid them.
    pub base: &'b str,
    /// Whether a fourth term may name a graph, as in N-Quads.
    pub has_graphs: bool,
}

impl Dialect<'_> {
    /// Returns the dialect of a source in this syntax, or `None` if it cannot take the fast path.
    /// That does not select graphs, so a source of which one graph is wanted cannot.
    pub fn of(origin: &Origin, syntax: Syntax) -> Option<Dialect<'_>> {
        if !syntax.is_line_based() || origin.source.graph.is_some() {
            return None;
        }
        Some(Dialect {
            base: &origin.base,
            has_graphs: syntax == Syntax::NQuads,
        })
    }
}

/// A term of an earlier plain line.
#[derive(Clone, Copy)]
struct Seen<'a> {
    text: &'a str,
    node: Node,
}

/// What the next line probably has. Files are often grouped by subject, with the predicates in one
/// order and all in one graph. To compare with a guess is cheaper than to cut and to hash.
struct Guesses<'a> {
    subject: Option<Seen<'a>>,
    graph: Option<Seen<'a>>,
    /// The predicate that came after each predicate the last time, by the low bits of its number.
    followers: [Option<Seen<'a>>; FOLLOWERS],
    /// The place in `followers` for the latest predicate.
    latest: usize,
}

const FOLLOWERS: usize = 256;

/// Reads chunks, one after another, into a batch that it reuses.
pub(super) struct Cutter<'b> {
    dialect: Dialect<'b>,
    pub batch: Batch,
    /// The malformed IRIs of the chunk.
    pub faults: Faults,
    /// For each term of the batch, whether its text is also the way to write it in a line.
    ///
    /// oxttl reads `"a\\b"` as a literal whose text is `"a\b"`. Those same bytes in a later line
    /// mean another literal, so to find them in the dictionary is not enough.
    is_plain: Vec<bool>,
}

impl<'b> Cutter<'b> {
    pub fn new(dialect: Dialect<'b>) -> Cutter<'b> {
        Cutter {
            dialect,
            batch: Batch::default(),
            faults: Faults::default(),
            is_plain: Vec::new(),
        }
    }

    /// Fills the batch, which must be empty, and returns the number of line ends in the chunk.
    /// `on_triple` is called with the line of each triple, in order.
    pub fn read_chunk(
        &mut self,
        chunk: &[u8],
        file: &str,
        mut on_triple: impl FnMut(u64),
    ) -> Result<u64> {
        self.is_plain.clear();
        // The lines before a fault of encoding are read first, as they may hold an earlier error.
        let (text, encoding_fault) = lines_in_utf8(chunk);
        let mut number = 0;
        let mut start = 0;
        let mut guesses = Guesses {
            subject: None,
            graph: None,
            followers: [None; FOLLOWERS],
            latest: 0,
        };
        while start < text.len() {
            // A line ends in LF, CR or both, and the last line of a file may have no end.
            let length = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[start..]);
            let end = length.map_or(text.len(), |length| start + length);
            let line = &text[start..end];

            let triples_before = self.batch.triples.len();
            if self.add_plain(line, &mut guesses).is_none() {
                self.add_parsed(line, file, number)?;
            }
            for _ in triples_before..self.batch.triples.len() {
                on_triple(number);
            }
            number += u64::from(end < text.len());
            start = end + 1 + usize::from(chunk[end..].starts_with(b"\r\n"));
        }
        match encoding_fault {
            Some(fault) => Err(not_utf8(file, 0, chunk, fault)),
            None => Ok(number),
        }
    }

    /// Adds the triple of a plain line. For any other line it returns `None` and adds no triple.
    #[inline]
    fn add_plain<'a>(&mut self, line: &'a str, guesses: &mut Guesses<'a>) -> Option<()> {
        let (subject, rest) = self.first_term(line, ['<', '_'], &mut guesses.subject)?;
        let (predicate, rest) =
            self.first_term(rest, ['<'], &mut guesses.followers[guesses.latest])?;
        guesses.latest = predicate as usize % FOLLOWERS;
        let (object, graph) = cut_end(rest, self.dialect.has_graphs)?;
        let triple = [subject, predicate, self.plain_term(object)?];
        if let Some(text) = graph {
            let name = match guesses.graph {
                Some(seen) if seen.text == text => seen.node,
                _ => self.plain_term(text)?,
            };
            guesses.graph = Some(Seen { text, node: name });
            self.batch.quads.push((triple, name));
        }
        self.batch.triples.push(triple);
        Some(())
    }

    /// Interns the term at the start of a text, if it is plain and begins with one of `openers`.
    /// Returns it and the rest of the text, and makes it the next guess.
    #[inline]
    fn first_term<'a, const N: usize>(
        &mut self,
        text: &'a str,
        openers: [char; N],
        guess: &mut Option<Seen<'a>>,
    ) -> Option<(Node, &'a str)> {
        if let Some(seen) = *guess
            && let Some(rest) = after(seen.text, text)
        {
            return Some((seen.node, rest));
        }
        let (text, rest) = cut_first(text).filter(|(term, _)| term.starts_with(openers))?;
        let node = self.plain_term(text)?;
        *guess = Some(Seen { text, node });
        Some((node, rest))
    }

    /// Interns a piece of a line, if it is a plain term.
    #[inline]
    fn plain_term(&mut self, written: &str) -> Option<Node> {
        let node = self.batch.terms.intern_if(written, is_plain)?;
        let is_new = node as usize == self.is_plain.len();
        if is_new {
            self.is_plain.push(true);
        }
        self.is_plain[node as usize].then_some(node)
    }

    /// Adds what oxttl reads in a line, with its IRIs resolved and the malformed ones disguised.
    fn add_parsed(&mut self, line: &str, file: &str, number: u64) -> Result<()> {
        let (filtered, was_rewritten) = rewrite_whole(line, Some(self.dialect.base), number)
            .map_err(|fault| fault.in_file(file))?;

        for quad in by_oxttl(&filtered, self.dialect.has_graphs) {
            let mut quad = quad.map_err(|fault| line_error(&fault, file, number, was_rewritten))?;
            if was_rewritten {
                self.faults.reveal(&mut quad);
            }
            self.batch.add(quad.as_ref());
        }
        for node in self.is_plain.len()..self.batch.terms.len() {
            let text = self.batch.terms.text(node as Node).0;
            // `is_plain` expects a piece of one line, and so does not look for line feeds.
            self.is_plain.push(!text.contains('\n') && is_plain(text));
        }
        Ok(())
    }
}

/// Returns the chunk as text. If it is not UTF-8, this returns the whole lines before the fault,
/// and the fault.
fn lines_in_utf8(chunk: &[u8]) -> (&str, Option<Utf8Error>) {
    let fault = match std::str::from_utf8(chunk) {
        Ok(text) => return (text, None),
        Err(fault) => fault,
    };
    let valid = &chunk[..fault.valid_up_to()];
    let end = memchr::memrchr(b'\n', valid).map_or(0, |line_feed| line_feed + 1);
    let lines = std::str::from_utf8(&valid[..end]).unwrap_or_default();
    (lines, Some(fault))
}

/// Words the error of oxttl, which has seen one line and takes that for the whole file.
fn line_error(fault: &TurtleSyntaxError, file: &str, line: u64, was_rewritten: bool) -> Error {
    // A rewritten IRI moves the columns after it, and no column is better than a wrong one.
    let column = (!was_rewritten).then_some(fault.location().start.column + 1);
    let cause = in_plain(fault.message()).replace("end of file", "end of line");
    Error::new(ErrorKind::Syntax, cause).at(Location::new(file, Some(line), column))
}

/// Parses a line with oxttl, as N-Quads if the syntax `has_graphs` and otherwise as N-Triples.
pub(super) fn by_oxttl(
    line: &[u8],
    has_graphs: bool,
) -> Box<dyn Iterator<Item = Result<Quad, TurtleSyntaxError>> + '_> {
    if has_graphs {
        return Box::new(NQuadsParser::new().for_slice(line));
    }
    let triples = NTriplesParser::new().for_slice(line);
    Box::new(triples.map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph))))
}
