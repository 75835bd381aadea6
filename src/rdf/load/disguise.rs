//! Gets a malformed IRI through a parser that refuses it.
//!
//! Before parsing, each character that may be at fault becomes a mark such as `_kleene-12-20_`, which has the line
//! and the code point. A mark may stand anywhere in an IRI, a local name, an XML name or a blank node's label. So
//! the parser resolves and joins the text as it would any other, and stays the authority on all other syntax.

use crate::rdf::iri_fault;
use oxiri::IriRef;
use regex::{Captures, Regex};
use std::sync::LazyLock;

const MARK: &str = "_kleene-";
/// Stands before an IRI that is absolute but for the white space that it starts with.
const WHOLE: &str = "kleene-whole:";

/// `line` is 0 where it is not known, or where equal texts must stay equal.
pub(super) fn mark(c: char, line: u64) -> String {
    format!("{MARK}{line}-{:x}_", u32::from(c))
}

/// The text with all but its ASCII letters and digits marked. The result is a name in every syntax.
pub(super) fn as_name(text: &str, line: u64) -> String {
    let is_kept = |at: usize, c: char| c.is_ascii_alphabetic() || (at > 0 && c.is_ascii_digit());
    text.char_indices()
        .map(|(at, c)| {
            if is_kept(at, c) {
                c.into()
            } else {
                mark(c, line)
            }
        })
        .collect()
}

/// The length of the scheme that a reference starts with, and its colon.
pub(super) fn scheme_length(reference: &str) -> Option<usize> {
    let length = reference.find(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c))?;
    let is_scheme = reference.starts_with(|c: char| c.is_ascii_alphabetic())
        && reference[length..].starts_with(':');
    is_scheme.then_some(length + 1)
}

/// A well-formed reference that stands for a malformed one. `None` if this one is well-formed.
#[inline]
pub(super) fn disguised(reference: &str, line: u64) -> Option<String> {
    if iri_fault(reference).is_none() || IriRef::parse(reference).is_ok() {
        return None;
    }
    let (mut text, rest) = match scheme_length(reference) {
        Some(length) => (reference[..length].to_owned(), &reference[length..]),
        None if scheme_length(reference.trim_start()).is_some() => (WHOLE.to_owned(), reference),
        None => (String::new(), reference),
    };
    let mut has_fragment = false;
    for c in rest.chars() {
        if c.is_ascii_alphanumeric() || "/.-_~?".contains(c) || (c == '#' && !has_fragment) {
            text.push(c);
        } else {
            text += &mark(c, line);
        }
        has_fragment |= c == '#';
    }
    Some(text)
}

/// The text as it was written, and the line of its last mark. `None` if it has no marks.
pub(super) fn revealed(text: &str) -> Option<(String, u64)> {
    let (start, marked) = text.split_once(MARK)?;
    let (mut written, mut last_line) = (start.strip_prefix(WHOLE).unwrap_or(start).to_owned(), 0);
    for piece in marked.split(MARK) {
        match after_mark(piece) {
            Some((line, c, rest)) => {
                last_line = line;
                written.push(c);
                written += rest;
            }
            None => written.extend([MARK, piece]),
        }
    }
    Some((written, last_line))
}

/// The line, the character and the rest of what follows the start of a mark.
fn after_mark(piece: &str) -> Option<(u64, char, &str)> {
    let (numbers, rest) = piece.split_once('_')?;
    let (line, code) = numbers.split_once('-')?;
    Some((
        line.parse().ok()?,
        char::from_u32(u32::from_str_radix(code, 16).ok()?)?,
        rest,
    ))
}

/// A term or a parser's message, without the marks that it may hold.
pub(crate) fn in_plain(message: &str) -> String {
    revealed(message).map_or_else(|| message.to_owned(), |(plain, _)| plain.replace(WHOLE, ""))
}

pub(super) fn has_marks(text: &str) -> bool {
    text.contains(MARK)
}

/// A JSON document in all of whose strings the characters that spoil IRIs and labels are marked. Which strings are
/// IRIs only a JSON-LD parser knows, so its literals must be revealed too.
pub(super) fn in_json(text: &str) -> String {
    static STRING: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#""(?:[^"\\]|\\.)*""#).expect("a valid pattern"));
    let marked = |found: &Captures<'_>| {
        let string = &found[0];
        if let Some(label) = string
            .strip_prefix("\"_:")
            .filter(|rest| !rest.contains('\\'))
        {
            return format!("\"_:{}\"", as_name(&label[..label.len() - 1], 0));
        }
        // A `#` at either end makes a fragment or a namespace.
        let is_inner = |at: usize| at > 1 && at + 2 < string.len();
        let spoils = |at: usize, c: char| " <>{}|^`[]%".contains(c) || (c == '#' && is_inner(at));
        string
            .char_indices()
            .map(|(at, c)| if spoils(at, c) { mark(c, 0) } else { c.into() })
            .collect()
    };
    STRING.replace_all(text, marked).into_owned()
}
