//! Functions on strings (SPARQL 1.1, section 17.4.3).

use super::numbers::{Number, Rounding};
use super::{Fault, Outcome, check_length};
use crate::rdf::Text;
use crate::rdf::vocab::XSD_STRING;

/// A string with or without a language.
#[derive(Clone, Copy)]
pub struct StringLiteral<'a> {
    pub lexical: &'a str,
    language: Option<&'a str>,
}

impl<'a> StringLiteral<'a> {
    pub fn of(term: Text<'a>) -> Outcome<StringLiteral<'a>> {
        match (term.literal(), term.language()) {
            (Some((lexical, datatype)), language)
                if language.is_some() || datatype == XSD_STRING =>
            {
                Ok(StringLiteral { lexical, language })
            }
            _ => Err(Fault::Type),
        }
    }

    /// The text of another string in the same language.
    pub fn with(self, lexical: &str) -> String {
        match self.language {
            Some(tag) => format!("\"{lexical}\"@{tag}"),
            None => plain(lexical),
        }
    }

    /// The lexical form of a second argument, which may have no other language than this one.
    pub(super) fn compatible<'b>(self, other: Text<'b>) -> Outcome<&'b str> {
        let other = StringLiteral::of(other)?;
        if other.language.is_none() || other.language == self.language {
            Ok(other.lexical)
        } else {
            Err(Fault::Type)
        }
    }
}

/// The lexical form of a string without a language.
pub fn simple(term: Text<'_>) -> Outcome<&str> {
    term.literal()
        .filter(|literal| literal.1 == XSD_STRING)
        .map(|literal| literal.0)
        .ok_or(Fault::Type)
}

/// The text of a string without a language.
pub(super) fn plain(lexical: &str) -> String {
    ["\"", lexical, "\""].concat()
}

pub(super) fn concat(parts: &[Text<'_>]) -> Outcome<String> {
    let parts: Vec<StringLiteral<'_>> = parts
        .iter()
        .map(|&part| StringLiteral::of(part))
        .collect::<Outcome<_>>()?;
    let mut joined = String::new();
    for part in &parts {
        joined += part.lexical;
        check_length(&joined)?;
    }
    let shares_language = parts
        .windows(2)
        .all(|pair| pair[0].language == pair[1].language);
    Ok(parts
        .first()
        .filter(|_| shares_language)
        .map_or_else(|| plain(&joined), |first| first.with(&joined)))
}

/// As in XPath, the range may begin before the string or end after it, and its bounds are rounded.
pub(super) fn substring(
    string: Text<'_>,
    start: Text<'_>,
    length: Option<Text<'_>>,
) -> Outcome<String> {
    let string = StringLiteral::of(string)?;
    let rounded = |term: Text<'_>| {
        Number::of(term).map(|number| number.rounded(Rounding::Nearest).to_double())
    };
    let start = rounded(start)?;
    let end = length
        .map(rounded)
        .transpose()?
        .map_or(f64::INFINITY, |length| start + length);
    let is_inside = |&(_, place): &(char, u32)| (start..end).contains(&f64::from(place));
    let inside: String = string
        .lexical
        .chars()
        .zip(1..)
        .filter(is_inside)
        .map(|(c, _)| c)
        .collect();
    Ok(string.with(&inside))
}

/// STRBEFORE, or STRAFTER.
pub(super) fn beside(string: Text<'_>, separator: Text<'_>, wants_before: bool) -> Outcome<String> {
    let string = StringLiteral::of(string)?;
    Ok(
        match string.lexical.split_once(string.compatible(separator)?) {
            Some((before, after)) => string.with(if wants_before { before } else { after }),
            None => plain(""),
        },
    )
}

pub(super) fn encode_for_uri(string: &str) -> String {
    let mut encoded = String::new();
    for byte in string.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            encoded.push(byte.into());
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    plain(&encoded)
}

pub(super) fn digest<D: sha2::Digest>(string: Text<'_>) -> Outcome<String> {
    let digits: String = D::digest(simple(string)?)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    Ok(plain(&digits))
}
