//! The characters that XML allows in a document and in a name (XML 1.1, sections 2.2 and 2.3).
//!
//! The string types of XML Schema, XPath's escapes `\i` and `\c`, and `rdf:ID` are all defined by
//! these sets. Each constant is the inside of a character class, without the brackets. It holds the
//! characters themselves, because engines differ in how they escape a code point, and the classes
//! are also sent to SPARQL stores.

use regex::Regex;
use std::sync::LazyLock;

/// The characters of XML, and so of `xsd:string`: all but U+0000, U+FFFE and U+FFFF.
pub const XML_CHARS: &str = "\u{1}-\u{FFFD}\u{10000}-\u{10FFFF}";

/// The characters that may begin a name, apart from the colon.
pub(super) const NAME_START: &str = "A-Z_a-z\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{2FF}\u{370}-\u{37D}\u{37F}-\u{1FFF}\
    \u{200C}-\u{200D}\u{2070}-\u{218F}\u{2C00}-\u{2FEF}\u{3001}-\u{D7FF}\u{F900}-\u{FDCF}\u{FDF0}-\u{FFFD}\
    \u{10000}-\u{EFFFF}";

/// The characters that may stand in a name but not begin it.
pub(super) const NAME_REST: &str = "\\-.0-9\u{B7}\u{300}-\u{36F}\u{203F}-\u{2040}";

/// Whether every character is among [`XML_CHARS`].
pub(super) fn is_xml_text(text: &str) -> bool {
    // In UTF-8, U+FFFE and U+FFFF both begin with the byte 0xEF. Nearly every text has neither that
    // byte nor a zero, and is cleared by one quick search without being decoded.
    if memchr::memchr2(0, 0xEF, text.as_bytes()).is_none() {
        return true;
    }
    !text.contains(['\0', '\u{FFFE}', '\u{FFFF}'])
}

/// Whether a text is an `NCName`, which is an XML name without a colon.
pub fn is_ncname(text: &str) -> bool {
    static NAME: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(&format!("^[{NAME_START}][{NAME_START}{NAME_REST}]*$")).expect("a valid pattern")
    });
    if !text.is_ascii() {
        return NAME.is_match(text);
    }
    // Nearly all names are ASCII, and those do not need the pattern to be compiled.
    let may_begin = |c: char| c.is_ascii_alphabetic() || c == '_';
    let may_follow = |byte: u8| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte);
    text.starts_with(may_begin) && text.bytes().all(may_follow)
}
