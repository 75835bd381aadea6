//! Recognises the lines of N-Triples and N-Quads that can be read without a parser.
//!
//! A line is *plain* if it is `S P O .` or `S P O G .` with single spaces, and each piece [`is_plain`]. The one requirement is
//! that oxttl would accept such a line and read the same terms. To say "not plain" is always safe,
//! since the line then goes to oxttl, so these tests cover only the common spellings.

use crate::rdf::terms::iri_fault;

/// The suffix that a line may give a string, and that a dictionary leaves out.
const STRING_SUFFIX: &str = "^^<http://www.w3.org/2001/XMLSchema#string>";

/// Cuts a subject or a predicate off the start of a text, and returns it and what follows the space
/// after it. Only a literal can hold spaces.
#[inline]
pub(super) fn cut_first(text: &str) -> Option<(&str, &str)> {
    let space = memchr::memchr(b' ', text.as_bytes())?;
    Some((&text[..space], &text[space + 1..]))
}

/// Returns what follows a term and a space, if the text starts with those.
#[inline]
pub(super) fn after<'a>(term: &str, text: &'a str) -> Option<&'a str> {
    text.get(term.len()..)?
        .strip_prefix(' ')
        .filter(|_| text.starts_with(term))
}

/// Cuts `O .`, the end of a line. If the syntax `has_graphs`, it also cuts `O G .`. Whether each
/// piece is a term at all is for [`is_plain`] to say.
#[inline]
pub(super) fn cut_end(text: &str, has_graphs: bool) -> Option<(&str, Option<&str>)> {
    let mut object = text.strip_suffix(" .")?;
    let mut graph = None;
    // If the last space is inside a literal such as `"a <b>"`, this cuts wrongly. The object then
    // lacks its closing quote and is not plain, so no harm is done.
    if has_graphs
        && let Some(last_space) = memchr::memrchr(b' ', object.as_bytes())
        && object[last_space + 1..].starts_with(['<', '_'])
    {
        graph = Some(&object[last_space + 1..]);
        object = &object[..last_space];
    }
    if let Some(string) = object.strip_suffix(STRING_SUFFIX)
        && string.ends_with('"')
    {
        object = string;
    }
    Some((object, graph))
}

/// Whether a piece of a line is a valid term, and is spelled as a dictionary spells it.
pub(super) fn is_plain(term: &str) -> bool {
    match term.as_bytes() {
        [b'<', ..] => is_valid_iri(term),
        [b'_', b':', label @ ..] => {
            let is_common = |&byte: &u8| byte.is_ascii_alphanumeric() || byte == b'_';
            !label.is_empty() && label.iter().all(is_common)
        }
        // The closing quote must come before any escape.
        [b'"', body @ ..] => match memchr::memchr3(b'"', b'\\', b'\r', body) {
            Some(close) if body[close] == b'"' => is_plain_suffix(&term[close + 2..]),
            _ => false,
        },
        _ => false,
    }
}

/// Whether what follows a literal's closing quote is valid, and is spelled as a dictionary does.
fn is_plain_suffix(suffix: &str) -> bool {
    match suffix.as_bytes() {
        [] => true,
        // Any other tag would have to be checked, and put in lower case.
        [b'@', tag @ ..] => (2..=3).contains(&tag.len()) && tag.iter().all(u8::is_ascii_lowercase),
        [b'^', b'^', b'<', ..] => {
            // `rdf:langString` and `rdf:dirLangString` call for a tag, so oxttl must judge them.
            let needs_tag = suffix.ends_with("angString>");
            suffix != STRING_SUFFIX && !needs_tag && is_valid_iri(&suffix[2..])
        }
        _ => false,
    }
}

/// Whether a piece that starts with `<` is an absolute, well-formed IRI in brackets. Such an IRI
/// has no backslash, and so no escape.
fn is_valid_iri(term: &str) -> bool {
    term[1..]
        .strip_suffix('>')
        .is_some_and(|iri| iri_fault(iri).is_none())
}
