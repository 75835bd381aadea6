//! Reads the escapes that stand for one character or for a set of them, such as `\n` and `\w`.
//!
//! These may stand both inside and outside of a class. Each set is spelled out, and never passed on
//! under its own letter, because engines disagree on what the letters mean. XPath's `\w`, for
//! example, has symbols but no underscore, and its `\s` has only four characters.

use super::fault::{Parsed, PatternFault};
use super::properties::property;
use super::scanner::Scanner;
use crate::rdf::xsd::names::{NAME_REST, NAME_START};
use std::ops::Range;

/// The first halves of the pairs in which UTF-16 writes a character past U+FFFF.
const HIGH_SURROGATES: Range<u32> = 0xD800..0xDC00;
/// The second halves of those pairs.
const LOW_SURROGATES: Range<u32> = 0xDC00..0xE000;

/// What an escape, or a member of a class, stands for.
pub(super) enum Item {
    /// One code point. It is no `char`, because patterns for JavaScript may name a surrogate.
    Code(u32),
    Set(Set),
}

/// A set of characters.
pub(super) struct Set {
    /// What stands between the brackets of a class for this set, in the syntax of the `regex`
    /// crate.
    pub inside: String,
    /// Whether the set is the complement of that class.
    pub is_negated: bool,
}

impl Set {
    /// Whether other engines read `inside` as Rust's do. They all have plain characters and the
    /// general categories, whose names have one or two letters. They differ on escapes of code
    /// points, on nested classes, and on any other property.
    pub fn is_portable(&self) -> bool {
        if self.inside.contains(r"\x") || self.inside.contains('[') {
            return false;
        }
        let mut properties = self.inside.split(r"\p{").skip(1);
        properties.all(|rest| rest.find('}').is_some_and(|name_length| name_length <= 2))
    }
}

/// Reads what follows a backslash. `is_ascii` is Python's flag `a`, which narrows `\d` and `\w`.
pub(super) fn escape(scanner: &mut Scanner<'_>, is_ascii: bool) -> Parsed<Item> {
    let letter = scanner.next().ok_or("the pattern ends in a backslash")?;
    if let Some(inside) = set_escape(scanner, letter, is_ascii)? {
        // A capital letter stands for the complement of what the small one does.
        let is_negated = letter.is_ascii_uppercase();
        return Ok(Item::Set(Set { inside, is_negated }));
    }
    character_escape(scanner, letter).map(Item::Code)
}

/// Returns the inside of a class, if `letter` begins an escape for a set or for its complement.
fn set_escape(scanner: &mut Scanner<'_>, letter: char, is_ascii: bool) -> Parsed<Option<String>> {
    Ok(Some(match letter {
        's' | 'S' => r" \t\n\r".into(),
        'd' | 'D' if is_ascii => "0-9".into(),
        'w' | 'W' if is_ascii => "0-9A-Za-z_".into(),
        'd' | 'D' => r"\p{Nd}".into(),
        'w' | 'W' => r"\p{L}\p{M}\p{N}\p{S}".into(),
        'i' | 'I' => format!(":{NAME_START}"),
        'c' | 'C' => format!(":{NAME_START}{NAME_REST}"),
        'p' | 'P' if scanner.eat("{") => property(scanner.until("}")?)?,

        // XPath has none of the following. The first is a category without braces, as in `\pL`.
        'p' | 'P' => {
            let name = scanner.next().ok_or("the name of a category is missing")?;
            property(&name.to_string())?
        }
        'h' | 'H' => r"\t\p{Zs}".into(),
        // `\V` is all but vertical space, as in Java. `\v` is one character, as in the others.
        'V' => r"\n-\r\x{85}\x{2028}\x{2029}".into(),
        _ => return Ok(None),
    }))
}

/// Returns the code point of an escape that begins with `letter`, and stands for no set.
fn character_escape(scanner: &mut Scanner<'_>, letter: char) -> Parsed<u32> {
    Ok(match letter {
        'n' => 0x0A,
        'r' => 0x0D,
        't' => 0x09,

        // XPath has none of the following letters.
        'a' => 0x07,
        // This is a backspace only in a class. Elsewhere the caller has taken it for a boundary.
        'b' => 0x08,
        'v' => 0x0B,
        'f' => 0x0C,
        'e' => 0x1B,
        // Up to three octal digits may follow. With none, this is U+0000.
        '0' => u32::from_str_radix(scanner.digits(8, 3), 8).unwrap_or(0),
        'x' | 'u' if scanner.eat("{") => code_point(scanner.until("}")?)?,
        'x' => fixed_width_code(scanner, letter, 2)?,
        'u' => utf16_unit_or_pair(scanner)?,
        'U' => fixed_width_code(scanner, letter, 8)?,
        'N' | 'X' | 'K' => {
            let cause = format!("\\{letter} is not evaluated");
            return Err(PatternFault::Refused(cause));
        }

        // XPath allows only its own special characters here. But published shapes escape any
        // punctuation, and that can mean only one thing.
        _ if !letter.is_ascii_alphanumeric() => letter.into(),
        _ => return Err(format!("\\{letter} is not an escape").into()),
    })
}

/// Returns the code point that some hexadecimal digits stand for.
fn code_point(digits: &str) -> Parsed<u32> {
    match u32::from_str_radix(digits, 16) {
        Ok(code) if code <= u32::from(char::MAX) => Ok(code),
        _ => Err(format!("{digits} is not a code point").into()),
    }
}

/// Reads a code point of exactly `width` hexadecimal digits. `letter` names the escape in an error.
fn fixed_width_code(scanner: &mut Scanner<'_>, letter: char, width: usize) -> Parsed<u32> {
    let digits = scanner.digits(16, width);
    if digits.len() < width {
        return Err(format!("\\{letter} needs {width} hexadecimal digits").into());
    }
    code_point(digits)
}

/// Reads the four digits after `\u`. Java and JavaScript write a character past U+FFFF as two such
/// escapes, so if these are the first of a surrogate pair, it reads the second too.
fn utf16_unit_or_pair(scanner: &mut Scanner<'_>) -> Parsed<u32> {
    let first = fixed_width_code(scanner, 'u', 4)?;
    let mut ahead = *scanner;
    if HIGH_SURROGATES.contains(&first)
        && ahead.eat(r"\u")
        && let Ok(second) = fixed_width_code(&mut ahead, 'u', 4)
        && LOW_SURROGATES.contains(&second)
    {
        *scanner = ahead;
        let high_bits = first - HIGH_SURROGATES.start;
        let low_bits = second - LOW_SURROGATES.start;
        return Ok(0x10000 + (high_bits << 10) + low_bits);
    }
    Ok(first)
}

/// Returns a pattern that every engine reads as this one character.
pub(super) fn escaped(c: char) -> String {
    match c {
        '\n' => r"\n".into(),
        '\r' => r"\r".into(),
        '\t' => r"\t".into(),
        _ if r"\|.?*+(){}-[]^$".contains(c) => format!("\\{c}"),
        _ => c.into(),
    }
}
