//! Lines of N-Triples and N-Quads that can be cut without a parser. Saying "not plain" is always safe: such a
//! line goes to oxttl.

use crate::rdf::iri_fault;

const STRING_SUFFIX: &str = "^^<http://www.w3.org/2001/XMLSchema#string>";

/// The three terms of `S P O .` with single spaces, and the fourth of `S P O G .` if the syntax `has_graphs`.
/// Whether they are terms is for `is_plain` to say.
#[inline]
pub(super) fn cut(line: &str, has_graphs: bool) -> Option<([&str; 3], Option<&str>)> {
    let line = line.strip_suffix(" .")?;
    let mut spaces = memchr::memchr_iter(b' ', line.as_bytes());
    let (first, second) = (spaces.next()?, spaces.next()?);
    let (subject, predicate, rest) = (
        &line[..first],
        &line[first + 1..second],
        &line[second + 1..],
    );
    let last_space = if has_graphs { spaces.next_back() } else { None };
    let (object, graph) =
        match last_space.filter(|&space| line[space + 1..].starts_with(['<', '_'])) {
            Some(space) => (&line[second + 1..space], Some(&line[space + 1..])),
            None => (rest, None),
        };
    let simple = object
        .strip_suffix(STRING_SUFFIX)
        .filter(|simple| simple.ends_with('"'));
    (!subject.starts_with('"') && predicate.starts_with('<'))
        .then(|| ([subject, predicate, simple.unwrap_or(object)], graph))
}

/// Whether this is a valid term that is spelled as the dictionary spells it.
pub(super) fn is_plain(term: &str) -> bool {
    match term.as_bytes() {
        [b'<', ..] => is_iri(term),
        [b'_', b':', label @ ..] => {
            !label.is_empty()
                && label
                    .iter()
                    .all(|&b| b.is_ascii_alphanumeric() || b == b'_')
        }
        [b'"', body @ ..] => match memchr::memchr3(b'"', b'\\', b'\r', body) {
            Some(close) if body[close] == b'"' => is_suffix(&term[close + 2..]),
            _ => false,
        },
        _ => false,
    }
}

fn is_suffix(suffix: &str) -> bool {
    match suffix.as_bytes() {
        [] => true,
        [b'@', tag @ ..] => (2..=3).contains(&tag.len()) && tag.iter().all(u8::is_ascii_lowercase),
        [b'^', b'^', b'<', ..] => {
            suffix != STRING_SUFFIX && !suffix.ends_with("angString>") && is_iri(&suffix[2..])
        }
        _ => false,
    }
}

fn is_iri(term: &str) -> bool {
    term[1..]
        .strip_suffix('>')
        .is_some_and(|iri| iri_fault(iri).is_none())
}
