//! The functions on strings (SPARQL 1.1, section 17.4.3), and the hash functions (section 17.4.6).
//!
//! Most of them take a string with or without a language tag, and give a result with the tag of
//! their first argument (section 17.4.3.1). Positions and lengths count characters, not bytes.

use super::fault::{Fault, Outcome, check_length};
use super::literals::{boolean, simple_lexical, simple_literal};
use super::numbers::{Number, Rounding};
use crate::rdf::Text;
use crate::rdf::vocab::XSD_STRING;

/// A string with or without a language tag, which SPARQL calls a string literal.
#[derive(Clone, Copy)]
pub struct StringLiteral<'a> {
    pub lexical: &'a str,
    /// The language tag with any base direction, which the functions pass on together.
    language: Option<&'a str>,
}

impl<'a> StringLiteral<'a> {
    /// Reads a term as a string. Any other term is a type error.
    pub fn of(term: Text<'a>) -> Outcome<StringLiteral<'a>> {
        let (lexical, datatype) = term.literal().ok_or(Fault::Type)?;
        let language = term.directed_language();
        if language.is_none() && datatype != XSD_STRING {
            return Err(Fault::Type);
        }
        Ok(StringLiteral { lexical, language })
    }

    /// Returns the text of a string that has this one's language tag, but another lexical form.
    pub fn with_lexical(self, lexical: &str) -> String {
        match self.language {
            Some(tag) => format!("\"{lexical}\"@{tag}"),
            None => simple_literal(lexical),
        }
    }

    /// Returns the lexical form of a second argument. That must be a string with the same language
    /// tag as this one, or with none (section 17.4.3.1.2).
    fn compatible_lexical<'b>(self, other: Text<'b>) -> Outcome<&'b str> {
        let other = StringLiteral::of(other)?;
        if other.language.is_none() || other.language == self.language {
            Ok(other.lexical)
        } else {
            Err(Fault::Type)
        }
    }
}

/// Evaluates CONCAT (section 17.4.3.12). The result has a language tag if all the parts have that
/// same tag.
pub(super) fn concat(parts: &[Text<'_>]) -> Outcome<String> {
    let parts: Vec<StringLiteral<'_>> = parts
        .iter()
        .map(|&part| StringLiteral::of(part))
        .collect::<Outcome<_>>()?;
    let mut joined = String::new();
    for part in &parts {
        joined += part.lexical;
        // Many parts that are each within the limit could fill the memory before the end.
        check_length(&joined)?;
    }
    if let Some((first, others)) = parts.split_first()
        && others.iter().all(|other| other.language == first.language)
    {
        return Ok(first.with_lexical(&joined));
    }
    Ok(simple_literal(&joined))
}

/// Evaluates SUBSTR (section 17.4.3.3), in which the first character has the position 1.
///
/// As in XPath, the start and the length may be any numbers and are rounded. The range may begin
/// before the string or end after it, and is empty if a bound is NaN.
pub(super) fn substring(
    string: Text<'_>,
    start: Text<'_>,
    length: Option<Text<'_>>,
) -> Outcome<String> {
    let string = StringLiteral::of(string)?;
    let start = rounded_double(start)?;
    let end = match length {
        Some(length) => start + rounded_double(length)?,
        None => f64::INFINITY,
    };
    let inside: String = (1u32..)
        .zip(string.lexical.chars())
        .filter(|&(position, _)| (start..end).contains(&f64::from(position)))
        .map(|(_, c)| c)
        .collect();
    Ok(string.with_lexical(&inside))
}

fn rounded_double(number: Text<'_>) -> Outcome<f64> {
    Ok(Number::of(number)?.rounded(Rounding::Nearest).to_double())
}

/// Evaluates STRSTARTS, STRENDS or CONTAINS (sections 17.4.3.6 to 17.4.3.8). `finds` makes the test
/// on the two lexical forms.
pub(super) fn search(
    string: Text<'_>,
    part: Text<'_>,
    finds: fn(&str, &str) -> bool,
) -> Outcome<String> {
    let string = StringLiteral::of(string)?;
    let part = string.compatible_lexical(part)?;
    Ok(boolean(finds(string.lexical, part)))
}

/// Evaluates STRBEFORE or STRAFTER (sections 17.4.3.9 and 17.4.3.10). `choose` is given what comes
/// before and after the first occurrence of the separator. If there is none, the result is empty
/// and has no language tag.
pub(super) fn split<'a>(
    string: Text<'a>,
    separator: Text<'_>,
    choose: impl FnOnce(&'a str, &'a str) -> &'a str,
) -> Outcome<String> {
    let string = StringLiteral::of(string)?;
    let separator = string.compatible_lexical(separator)?;
    Ok(match string.lexical.split_once(separator) {
        Some((before, after)) => string.with_lexical(choose(before, after)),
        None => simple_literal(""),
    })
}

/// Evaluates ENCODE_FOR_URI (section 17.4.3.11), which percent-encodes each byte that is not an
/// unreserved character of URIs.
pub(super) fn encode_for_uri(string: &str) -> String {
    let mut encoded = String::new();
    for byte in string.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            encoded.push(byte.into());
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    simple_literal(&encoded)
}

/// Evaluates the hash function `D` on a simple literal. The result is in lower-case hexadecimal.
pub(super) fn digest<D: sha2::Digest>(string: Text<'_>) -> Outcome<String> {
    let hash = D::digest(simple_lexical(string)?);
    let digits: String = hash.iter().map(|byte| format!("{byte:02x}")).collect();
    Ok(simple_literal(&digits))
}
