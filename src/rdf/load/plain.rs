//! Recognises the lines of N-Triples and N-Quads that can be read without a parser.
//!
//! A line is *plain* if [`cut`] takes it apart and each piece [`is_plain`]. The one requirement is
//! that oxttl would accept such a line and read the same terms. To say "not plain" is always safe,
//! since the line then goes to oxttl, so these tests cover only the common spellings.

use crate::rdf::terms::iri_fault;

/// The suffix that a line may give a string, and that a dictionary leaves out.
const STRING_SUFFIX: &str = "^^<http://www.w3.org/2001/XMLSchema#string>";

/// Cuts `S P O .`, with single spaces, into its three terms. If the syntax `has_graphs`, it also
/// cuts `S P O G .`, and returns the fourth term beside them.
///
/// This checks which kind of term stands where. Whether each piece is a term at all is for
/// [`is_plain`] to say.
#[inline]
pub(super) fn cut(line: &str, has_graphs: bool) -> Option<([&str; 3], Option<&str>)> {
    let line = line.strip_suffix(" .")?;
    // Only a literal can hold spaces, so the object is what the other terms leave.
    let mut spaces = memchr::memchr_iter(b' ', line.as_bytes());
    let after_subject = spaces.next()?;
    let after_predicate = spaces.next()?;
    let subject = &line[..after_subject];
    let predicate = &line[after_subject + 1..after_predicate];
    if subject.starts_with('"') || !predicate.starts_with('<') {
        return None;
    }

    let mut object = &line[after_predicate + 1..];
    let mut graph = None;
    // If the last space is inside a literal such as `"a <b>"`, this cuts wrongly. The object then
    // lacks its closing quote and is not plain, so no harm is done.
    if has_graphs
        && let Some(last_space) = spaces.next_back()
        && line[last_space + 1..].starts_with(['<', '_'])
    {
        object = &line[after_predicate + 1..last_space];
        graph = Some(&line[last_space + 1..]);
    }
    if let Some(string) = object.strip_suffix(STRING_SUFFIX)
        && string.ends_with('"')
    {
        object = string;
    }
    Some(([subject, predicate, object], graph))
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
