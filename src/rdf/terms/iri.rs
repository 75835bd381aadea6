//! Resolves, checks, escapes and unescapes IRIs.
//!
//! Real data has IRIs that RFC 3987 does not allow, such as one with a space, and they are loaded
//! as they are written. So nothing here takes an IRI to be well-formed, and [`iri_fault`] is the
//! one function that judges it.

use oxiri::{Iri, IriParseError};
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

/// Returns the IRI that is meant by what stands between `<` and `>`. The escapes `\uXXXX` and
/// `\UXXXXXXXX` are read, and any other backslash stands for itself.
pub fn unescape_iri(written: &str) -> Cow<'_, str> {
    if !written.contains('\\') {
        return written.into();
    }
    let mut iri = String::new();
    let mut rest = written;
    while let Some((plain, after_backslash)) = rest.split_once('\\') {
        let (meant, length) = escaped_char(after_backslash).unwrap_or(('\\', 0));
        iri += plain;
        iri.push(meant);
        rest = &after_backslash[length..];
    }
    iri += rest;
    iri.into()
}

/// Reads the escape that the text after a backslash begins with. Returns its character and its
/// length in bytes, without the backslash.
pub fn escaped_char(text: &str) -> Option<(char, usize)> {
    let length = match text.bytes().next()? {
        b'u' => 5,
        b'U' => 9,
        _ => return None,
    };
    let digits = text.get(1..length)?;
    // `from_str_radix` alone would also take a sign.
    if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    let code_point = u32::from_str_radix(digits, 16).ok()?;
    Some((char::from_u32(code_point)?, length))
}

/// Whether Turtle, N-Triples and SPARQL forbid this byte between `<` and `>` (the production
/// `IRIREF` of each).
#[inline]
fn is_forbidden(byte: u8) -> bool {
    (byte <= b' ')
        | matches!(
            byte,
            b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`' | b'\\'
        )
}

/// Whether an IRI can stand between `<` and `>` without escapes.
#[inline]
pub fn is_plain_iri(iri: &str) -> bool {
    // Without an early exit this check is vectorised, and nearly all IRIs pass it.
    !iri.bytes()
        .fold(false, |found, byte| found | is_forbidden(byte))
}

/// Returns an IRI in angle brackets. What may not stand there is escaped, so that it is read back
/// as the same IRI.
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

/// Returns why an IRI is not a well-formed, absolute one, or `None` if it is.
#[inline]
pub fn iri_fault(iri: &str) -> Option<IriParseError> {
    if is_common_iri(iri) {
        None
    } else {
        Iri::parse(iri).err()
    }
}

/// The class of the bytes that are safe in a host name.
const HOST: u8 = 1;
/// The class of the bytes that are safe in a path, a query and a fragment.
const PATH: u8 = 2;

/// The classes of each byte, as bits. A byte that needs a closer look, such as `%`, is in none.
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

/// Whether an IRI has the form `http(s)://host/path#fragment`, with or without the fragment, and
/// only safe bytes in each part. Most well-formed IRIs pass this quick test, and no others do.
#[inline]
fn is_common_iri(iri: &str) -> bool {
    let Some(after_scheme) = iri
        .strip_prefix("http://")
        .or_else(|| iri.strip_prefix("https://"))
    else {
        return false;
    };
    let after_host = skip_class(after_scheme.as_bytes(), HOST);
    if !after_host.starts_with(b"/") {
        return false;
    }
    match skip_class(after_host, PATH) {
        [b'#', fragment @ ..] => skip_class(fragment, PATH).is_empty(),
        after_path => after_path.is_empty(),
    }
}

/// Returns the bytes from the first one that is not in the class.
#[inline]
fn skip_class(bytes: &[u8], class: u8) -> &[u8] {
    let is_in_class = |&&byte: &&u8| CLASSES[byte as usize] & class != 0;
    let length = bytes.iter().take_while(is_in_class).count();
    &bytes[length..]
}
