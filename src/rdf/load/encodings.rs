//! The encodings other than UTF-8 that a file makes known: by its first bytes, or in an XML declaration.

use crate::base::error::{Error, ErrorKind, Location};
use crate::base::error::{Result, fail};
use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use regex::bytes::Regex;
use std::sync::LazyLock;

/// Names that Java and Python write, and that the Web's list lacks.
const ALIASES: [(&str, &str); 6] = [
    ("cp932", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
    ("cp874", "windows-874"),
    ("macroman", "macintosh"),
];

pub(super) enum Encoding {
    Utf32(fn([u8; 4]) -> u32),
    /// The Web's encodings take this name to mean Windows-1252, and XML does not.
    Latin1,
    /// Files that declare ASCII and hold more are in UTF-8 or in Windows-1252.
    Ascii,
    Other(&'static encoding_rs::Encoding),
    Unknown(String),
}

impl Encoding {
    /// `None` for a file that is to be read as UTF-8.
    pub fn of(head: &[u8]) -> Option<Encoding> {
        Some(match head {
            [0xFF, 0xFE, 0, 0, ..] | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..] => {
                Encoding::Utf32(u32::from_le_bytes)
            }
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=127, 0, 0, 0, 1..=127, ..] => {
                Encoding::Utf32(u32::from_be_bytes)
            }
            [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => Encoding::Other(UTF_16LE),
            [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => Encoding::Other(UTF_16BE),
            _ => return Encoding::declared(head),
        })
    }

    fn declared(head: &[u8]) -> Option<Encoding> {
        static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r#"(?i-u)^\s*<\?xml\s[^>]*encoding\s*=\s*["']([ -~&&[^"']]*)["']"#)
                .expect("a valid pattern")
        });
        // Compiling the pattern takes longer than reading a small file.
        if !head.trim_ascii_start().starts_with(b"<?") {
            return None;
        }
        let name = String::from_utf8_lossy(&DECLARATION.captures(head)?[1]).into_owned();
        let bare = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        // A declaration that could be read as ASCII is not in UTF-16, though some writers say so.
        if ["utf", "ucs", "unicode"]
            .iter()
            .any(|start| bare.starts_with(start))
            && bare != "utf7"
        {
            return None;
        }
        let usual = ALIASES
            .iter()
            .find(|alias| alias.0 == bare)
            .map_or(name.clone(), |alias| alias.1.to_owned());
        let spellings = [&usual, &name.replace('_', "-"), &bare];
        let known = spellings
            .iter()
            .find_map(|it| encoding_rs::Encoding::for_label_no_replacement(it.as_bytes()));
        Some(match known {
            Some(_) if bare.contains("ascii") => Encoding::Ascii,
            Some(known) if known == WINDOWS_1252 && !bare.contains("1252") => Encoding::Latin1,
            Some(known) => Encoding::Other(known),
            None => Encoding::Unknown(name),
        })
    }

    pub fn decode(&self, file: &str, bytes: &[u8]) -> Result<String> {
        match self {
            Encoding::Utf32(unit) => {
                let (units, rest) = bytes.as_chunks();
                match units
                    .iter()
                    .map(|&bytes| char::from_u32(unit(bytes)))
                    .collect()
                {
                    Some(text) if rest.is_empty() => Ok(text),
                    _ => fail!(
                        Syntax,
                        "the file starts as UTF-32, but is cut short or damaged"
                    ),
                }
            }
            Encoding::Latin1 => Ok(encoding_rs::mem::decode_latin1(bytes).into_owned()),
            Encoding::Ascii => {
                decode(UTF_8, file, bytes).or_else(|_| decode(WINDOWS_1252, file, bytes))
            }
            Encoding::Other(encoding) => decode(encoding, file, bytes),
            // An escape or a plus sign may switch to other characters in an encoding of seven bits.
            Encoding::Unknown(name)
                if !bytes.is_ascii() || bytes.contains(&0x1B) || name.ends_with("-7") =>
            {
                fail!(
                    Unsupported,
                    "the file declares the encoding {name:.60}, which is not known; save it as UTF-8"
                )
            }
            Encoding::Unknown(_) => decode(UTF_8, file, bytes),
        }
    }
}

fn decode(encoding: &'static encoding_rs::Encoding, file: &str, bytes: &[u8]) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    if decoder
        .decode_to_string_without_replacement(bytes, &mut text, true)
        .0
        == DecoderResult::InputEmpty
    {
        return Ok(text);
    }
    let cause = format!(
        "the file is in {}, but is cut short or damaged here",
        encoding.name()
    );
    let line = text.matches('\n').count() as u64 + 1;
    Err(Error::new(ErrorKind::Syntax, cause).at(Location::new(file, Some(line), None)))
}
