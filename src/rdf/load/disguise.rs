//! Gets a malformed IRI through a parser that refuses it.
//!
//! Before parsing, each character that may be at fault becomes a *mark* such as `_kleene-12-20_`,
//! which has the line in decimal and the code point in hexadecimal. After parsing, the marks are
//! turned back into their characters. A mark may stand anywhere in an IRI, a local name, an XML
//! name or a blank node's label. So the parser resolves and joins the text as it would any other,
//! and stays the authority on all other syntax.

use crate::rdf::terms::iri_fault;
use oxiri::IriRef;
use regex::{Captures, Regex};
use std::sync::LazyLock;

/// What every mark begins with.
const MARK_START: &str = "_kleene-";
/// A scheme that is put before an IRI that is absolute but for the white space that it starts with.
/// Without it the parser would take the marked IRI for a relative one, and join it to the base.
const ADDED_SCHEME: &str = "kleene-whole:";

/// Returns the mark for a character. `line` is 0 where it is not known, or where equal texts must
/// stay equal.
pub(super) fn mark(c: char, line: u64) -> String {
    format!("{MARK_START}{line}-{:x}_", u32::from(c))
}

/// Returns a text with marks for the characters that `needs_mark` picks by offset and value.
fn marked(text: &str, line: u64, needs_mark: impl Fn(usize, char) -> bool) -> String {
    let mut result = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        if needs_mark(at, c) {
            result += &mark(c, line);
        } else {
            result.push(c);
        }
    }
    result
}

/// Returns a text that is a name in every syntax. All is marked but the ASCII letters, and the
/// digits after the first character.
pub(super) fn as_name(text: &str, line: u64) -> String {
    let is_kept = |at: usize, c: char| c.is_ascii_alphabetic() || (at > 0 && c.is_ascii_digit());
    marked(text, line, |at, c| !is_kept(at, c))
}

/// Returns the length of the scheme that a reference starts with, with its colon, or `None` if it
/// has none (RFC 3986, section 3.1).
pub(super) fn scheme_length(reference: &str) -> Option<usize> {
    let length = reference.find(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c))?;
    let is_scheme = reference.starts_with(|c: char| c.is_ascii_alphabetic())
        && reference[length..].starts_with(':');
    is_scheme.then_some(length + 1)
}

/// Returns a well-formed reference that stands for a malformed one, or `None` if this one is
/// well-formed.
#[inline]
pub(super) fn disguised(reference: &str, line: u64) -> Option<String> {
    // The second test alone would do, but the first has a shortcut for common IRIs.
    if iri_fault(reference).is_none() || IriRef::parse(reference).is_ok() {
        return None;
    }
    let (scheme, rest) = match scheme_length(reference) {
        Some(length) => reference.split_at(length),
        None if scheme_length(reference.trim_start()).is_some() => (ADDED_SCHEME, reference),
        None => ("", reference),
    };
    // What resolving depends on is kept: slashes, dots, the `?` of a query and the first `#`.
    let fragment_start = rest.find('#');
    let is_kept = |at: usize, c: char| {
        c.is_ascii_alphanumeric() || "/.-_~?".contains(c) || Some(at) == fragment_start
    };
    Some(scheme.to_owned() + &marked(rest, line, |at, c| !is_kept(at, c)))
}

/// Returns a text as it was written and the line of its last mark, or `None` if it has no marks.
pub(super) fn revealed(text: &str) -> Option<(String, u64)> {
    let (start, from_first_mark) = text.split_once(MARK_START)?;
    let mut written = start.strip_prefix(ADDED_SCHEME).unwrap_or(start).to_owned();
    let mut last_line = 0;
    for piece in from_first_mark.split(MARK_START) {
        match read_mark(piece) {
            Some((mark, rest)) => {
                last_line = mark.line;
                written.push(mark.character);
                written += rest;
            }
            // The document's own text may start like a mark.
            None => written.extend([MARK_START, piece]),
        }
    }
    Some((written, last_line))
}

/// What a mark says.
struct Mark {
    line: u64,
    character: char,
}

/// Reads the mark whose start has just been passed, and returns it with the text after it.
fn read_mark(piece: &str) -> Option<(Mark, &str)> {
    let (numbers, rest) = piece.split_once('_')?;
    let (line, code_point) = numbers.split_once('-')?;
    let line = line.parse().ok()?;
    let character = char::from_u32(u32::from_str_radix(code_point, 16).ok()?)?;
    Some((Mark { line, character }, rest))
}

/// Returns a term or a parser's message without the disguises that it may hold.
pub(crate) fn in_plain(message: &str) -> String {
    match revealed(message) {
        // In a message, an IRI and its added scheme may stand anywhere.
        Some((plain, _)) => plain.replace(ADDED_SCHEME, ""),
        None => message.to_owned(),
    }
}

/// Whether anything in a text may be disguised.
pub(super) fn has_marks(text: &str) -> bool {
    text.contains(MARK_START)
}

/// Marks the characters that spoil IRIs and labels, in all strings of a JSON document. Only a
/// JSON-LD parser knows which strings are IRIs, so its literals must be revealed too.
pub(super) fn disguise_json(text: &str) -> String {
    static STRING: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#""(?:[^"\\]|\\.)*""#).expect("a valid pattern"));
    let disguise = |found: &Captures<'_>| disguise_json_string(&found[0]);
    STRING.replace_all(text, disguise).into_owned()
}

/// Disguises one JSON string, which comes with its quotes. No mark has a line, since a key must
/// still match its definition in a context.
fn disguise_json_string(quoted: &str) -> String {
    let content = &quoted[1..quoted.len() - 1];
    // To mark a backslash would change the meaning of its escape.
    if let Some(label) = content.strip_prefix("_:")
        && !label.contains('\\')
    {
        return format!("\"_:{}\"", as_name(label, 0));
    }
    // A `#` at either end of the content makes a fragment or a namespace, and must stay.
    let is_inner = |at: usize| at > 1 && at + 2 < quoted.len();
    let spoils = |at: usize, c: char| " <>{}|^`[]%".contains(c) || (c == '#' && is_inner(at));
    marked(quoted, 0, spoils)
}
