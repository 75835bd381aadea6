//! Recognises and decodes the encodings other than UTF-8.
//!
//! An encoding is taken only if the file makes it known: UTF-16 and UTF-32 by their first bytes,
//! much as in appendix F of XML 1.0, and any other by an XML declaration. A code page is never
//! guessed from the content alone, and a byte that cannot be decoded is an error, since a wrong
//! character would change a term without a word.

use crate::base::error::{Error, ErrorKind, Location, Result, fail, line_breaks};
use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use regex::bytes::Regex;
use std::sync::LazyLock;

/// Names that Java and Python write, and that the WHATWG Encoding Standard lacks. Each comes with
/// the standard's name for it.
const ALIASES: [(&str, &str); 6] = [
    ("cp932", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
    ("cp874", "windows-874"),
    ("macroman", "macintosh"),
];

/// The byte with which the ISO 2022 encodings switch to other characters.
const ESCAPE: u8 = 0x1B;

/// An encoding that a file has made known.
pub(super) enum Encoding {
    /// UTF-32, with the function that reads a code point in the file's byte order.
    Utf32(fn([u8; 4]) -> u32),
    /// ISO 8859-1. The WHATWG standard takes that name to mean Windows-1252, and XML does not.
    Latin1,
    /// ASCII. Files that declare it and hold more are in UTF-8 or in Windows-1252.
    Ascii,
    /// Any other encoding of the WHATWG standard.
    Other(&'static encoding_rs::Encoding),
    /// An encoding that is declared by this name, and is not known.
    Unknown(String),
}

impl Encoding {
    /// Returns the encoding of a file that starts so, or `None` if it is to be read as UTF-8.
    pub fn of(head: &[u8]) -> Option<Encoding> {
        // Each arm has a byte-order mark, or else two ASCII characters. UTF-32 must come first,
        // since its little-endian mark starts with that of UTF-16.
        match head {
            [0xFF, 0xFE, 0, 0, ..] | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..] => {
                Some(Encoding::Utf32(u32::from_le_bytes))
            }
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=127, 0, 0, 0, 1..=127, ..] => {
                Some(Encoding::Utf32(u32::from_be_bytes))
            }
            [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(Encoding::Other(UTF_16LE)),
            [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(Encoding::Other(UTF_16BE)),
            _ => Encoding::named(declared_name(head)?),
        }
    }

    /// Returns the encoding that an XML declaration means by a name, or `None` for UTF-8.
    fn named(name: String) -> Option<Encoding> {
        let bare = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        // The declaration could be read as ASCII, so the file is not in UTF-16 or UTF-32, though
        // some writers say so.
        let is_unicode = ["utf", "ucs", "unicode"]
            .iter()
            .any(|start| bare.starts_with(start));
        if is_unicode && bare != "utf7" {
            return None;
        }
        let alias = ALIASES.iter().find(|&&(alias, _)| alias == bare);
        let standard = alias.map_or(name.as_str(), |&(_, standard)| standard);
        let known = [standard, &name.replace('_', "-"), &bare]
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()));
        Some(match known {
            None => Encoding::Unknown(name),
            Some(_) if bare.contains("ascii") => Encoding::Ascii,
            Some(known) if known == WINDOWS_1252 && !bare.contains("1252") => Encoding::Latin1,
            Some(known) => Encoding::Other(known),
        })
    }

    /// Decodes a whole file. A byte-order mark stays in the text.
    pub fn decode(&self, file: &str, bytes: &[u8]) -> Result<String> {
        match self {
            Encoding::Utf32(code_point) => decode_utf32(*code_point, bytes),
            Encoding::Latin1 => Ok(encoding_rs::mem::decode_latin1(bytes).into_owned()),
            Encoding::Ascii => {
                decode(UTF_8, file, bytes).or_else(|_| decode(WINDOWS_1252, file, bytes))
            }
            Encoding::Other(encoding) => decode(encoding, file, bytes),
            Encoding::Unknown(name) => {
                // A file of ASCII alone reads the same in any encoding that extends ASCII. But in
                // an encoding of seven bits, an escape or a plus sign may switch to other
                // characters.
                let may_switch = bytes.contains(&ESCAPE) || name.ends_with("-7");
                if !bytes.is_ascii() || may_switch {
                    fail!(
                        Unsupported,
                        "the file declares the encoding {name:.60}, which is not known; save it as \
                         UTF-8"
                    );
                }
                decode(UTF_8, file, bytes)
            }
        }
    }
}

/// Returns the name of the encoding in the XML declaration that a file starts with, if any.
fn declared_name(head: &[u8]) -> Option<String> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(?i-u)^\s*<\?xml\s[^>]*encoding\s*=\s*["']([ -~&&[^"']]*)["']"#)
            .expect("a valid pattern")
    });
    // Compiling the pattern takes longer than reading a small file.
    if !head.trim_ascii_start().starts_with(b"<?") {
        return None;
    }
    let found = DECLARATION.captures(head)?;
    Some(String::from_utf8_lossy(&found[1]).into_owned())
}

/// Decodes UTF-32, which encoding_rs does not have.
fn decode_utf32(code_point: fn([u8; 4]) -> u32, bytes: &[u8]) -> Result<String> {
    let (units, left_over) = bytes.as_chunks();
    let text: Option<String> = units
        .iter()
        .map(|&unit| char::from_u32(code_point(unit)))
        .collect();
    match text {
        Some(text) if left_over.is_empty() => Ok(text),
        _ => fail!(
            Syntax,
            "the file starts as UTF-32, but is cut short or damaged"
        ),
    }
}

/// Decodes bytes, or fails with the line of the first that the encoding does not allow.
fn decode(encoding: &'static encoding_rs::Encoding, file: &str, bytes: &[u8]) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    // The decoder never grows the string, so that must have room for the worst case.
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    if result == DecoderResult::InputEmpty {
        return Ok(text);
    }
    let name = encoding.name();
    let cause = format!("the file is in {name}, but is cut short or damaged here");
    let line = line_breaks(&text) + 1;
    Err(Error::new(ErrorKind::Syntax, cause).at(Location::new(file, Some(line), None)))
}
