//! IRIs as people write them, which is not always well.

use oxiri::Iri;
use std::borrow::Cow;

/// Resolves a reference that need not be well-formed. Without a base it stays as it is.
pub fn resolve_iri(base: Option<&str>, reference: &str) -> String {
    match base {
        Some(base) => Iri::parse_unchecked(base)
            .resolve_unchecked(reference)
            .into_inner(),
        None => reference.to_owned(),
    }
}

/// What stands between `<` and `>`, with `\u` and `\U` escapes read. Any other backslash stands for itself.
pub fn unescape_iri(written: &str) -> Cow<'_, str> {
    let Some((start, mut rest)) = written.split_once('\\') else {
        return written.into();
    };
    let mut iri = start.to_owned();
    loop {
        let (meant, length) = escaped_char(rest).unwrap_or(('\\', 0));
        iri.push(meant);
        match rest[length..].split_once('\\') {
            Some((plain, next)) => {
                iri += plain;
                rest = next;
            }
            None => return (iri + &rest[length..]).into(),
        }
    }
}

/// The character that the text after a backslash begins with, and the bytes that spell it.
fn escaped_char(text: &str) -> Option<(char, usize)> {
    let length = match text.bytes().next()? {
        b'u' => 5,
        b'U' => 9,
        _ => return None,
    };
    let digits = text
        .get(1..length)
        .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    Some((
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
        length,
    ))
}

/// Whether Turtle, N-Triples and SPARQL forbid this byte between `<` and `>`.
#[inline]
fn is_forbidden(byte: u8) -> bool {
    (byte <= b' ')
        | matches!(
            byte,
            b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`' | b'\\'
        )
}

/// Whether an IRI can stand between `<` and `>` as it is.
#[inline]
pub fn is_plain_iri(iri: &str) -> bool {
    // Without an early exit this check is vectorised, and nearly all IRIs pass it.
    !iri.bytes()
        .fold(false, |found, byte| found | is_forbidden(byte))
}

/// An IRI in brackets. What may not stand there is escaped, so that it is read back as the same IRI.
pub fn bracketed(iri: &str) -> String {
    if is_plain_iri(iri) {
        return ["<", iri, ">"].concat();
    }
    let mut text = String::from("<");
    for c in iri.chars() {
        if u8::try_from(c).is_ok_and(is_forbidden) {
            text += &format!("\\u{:04X}", u32::from(c));
        } else {
            text.push(c);
        }
    }
    text + ">"
}

/// Why an IRI is not a well-formed, absolute one.
#[inline]
pub fn iri_fault(iri: &str) -> Option<oxiri::IriParseError> {
    if is_common_iri(iri) {
        None
    } else {
        Iri::parse(iri).err()
    }
}

const HOST: u8 = 1;
const PATH: u8 = 2;
const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'.' | b'-' => HOST | PATH,
            b'/' | b'_' | b'~' | b':' | b'@' | b'?' | b'=' | b'&' | b',' | b'+' | b'(' | b')' => {
                PATH
            }
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// A quick test that most well-formed IRIs pass, and no others.
#[inline]
pub(super) fn is_common_iri(iri: &str) -> bool {
    let Some(rest) = iri
        .strip_prefix("http://")
        .or_else(|| iri.strip_prefix("https://"))
    else {
        return false;
    };
    let skip = |bytes: &[u8], class: u8| {
        bytes
            .iter()
            .take_while(|&&b| CLASSES[b as usize] & class != 0)
            .count()
    };
    let path = &rest.as_bytes()[skip(rest.as_bytes(), HOST)..];
    path.starts_with(b"/")
        && match &path[skip(path, PATH)..] {
            [b'#', fragment @ ..] => skip(fragment, PATH) == fragment.len(),
            end => end.is_empty(),
        }
}
