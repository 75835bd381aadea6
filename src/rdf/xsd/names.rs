//! The characters of XML and of its names (XML 1.1, sections 2.2 and 2.3).
//!
//! The constants are insides of classes, spelled so that every engine of patterns reads them alike.

use regex::Regex;
use std::sync::LazyLock;

/// The characters of XML, and so of `xsd:string`.
pub const XML_CHARS: &str = "\u{1}-\u{FFFD}\u{10000}-\u{10FFFF}";

/// The characters that may begin a name, apart from the colon.
pub(super) const NAME_START: &str = "A-Z_a-z\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{2FF}\u{370}-\u{37D}\u{37F}-\u{1FFF}\
    \u{200C}-\u{200D}\u{2070}-\u{218F}\u{2C00}-\u{2FEF}\u{3001}-\u{D7FF}\u{F900}-\u{FDCF}\u{FDF0}-\u{FFFD}\
    \u{10000}-\u{EFFFF}";

/// The further characters that may follow in a name.
pub(super) const NAME_REST: &str = "\\-.0-9\u{B7}\u{300}-\u{36F}\u{203F}-\u{2040}";

/// Whether every character is among [`XML_CHARS`].
pub(super) fn is_xml_text(text: &str) -> bool {
    // U+FFFE and U+FFFF begin with the byte 0xEF, so nearly every text is cleared by one quick search.
    memchr::memchr2(0, 0xEF, text.as_bytes()).is_none()
        || !text.contains(['\0', '\u{FFFE}', '\u{FFFF}'])
}

/// Whether this is a name without a colon.
pub fn is_ncname(text: &str) -> bool {
    static NAME: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(&format!("^[{NAME_START}][{NAME_START}{NAME_REST}]*$")).expect("a valid pattern")
    });
    if !text.is_ascii() {
        return NAME.is_match(text);
    }
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte))
}
