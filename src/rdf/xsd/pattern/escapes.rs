//! The escapes that stand for a character or a set of them, inside and outside of classes.

use super::properties::property;
use super::scanner::{Parsed, PatternFault, Scanner};
use crate::rdf::xsd::names::{NAME_REST, NAME_START};

pub(super) enum Item {
    /// A code point. JavaScript patterns name surrogates, which are no `char`.
    Code(u32),
    Set(Set),
}

pub(super) struct Set {
    /// What stands between the brackets of a class, for the `regex` crate.
    pub inside: String,
    pub is_negated: bool,
}

impl Set {
    /// Whether other engines read `inside` alike. They share the general categories and plain characters.
    pub fn is_portable(&self) -> bool {
        let is_category = |name: &str| name.find('}').is_some_and(|length| length <= 2);
        !self.inside.contains(r"\x")
            && !self.inside.contains('[')
            && self.inside.split(r"\p{").skip(1).all(is_category)
    }
}

/// Reads what follows a backslash. `ascii` is Python's flag `a`, which narrows `\d` and `\w`.
pub(super) fn escape(scanner: &mut Scanner<'_>, ascii: bool) -> Parsed<Item> {
    let letter = scanner.next().ok_or("the pattern ends in a backslash")?;
    let set = |inside: &str| {
        Item::Set(Set {
            inside: inside.to_owned(),
            is_negated: letter.is_ascii_uppercase(),
        })
    };
    Ok(match letter {
        'n' => Item::Code(0x0A),
        'r' => Item::Code(0x0D),
        't' => Item::Code(0x09),
        's' | 'S' => set(r" \t\n\r"),
        'd' | 'D' if ascii => set("0-9"),
        'w' | 'W' if ascii => set("0-9A-Za-z_"),
        'd' | 'D' => set(r"\p{Nd}"),
        'w' | 'W' => set(r"\p{L}\p{M}\p{N}\p{S}"),
        'i' | 'I' => set(&format!(":{NAME_START}")),
        'c' | 'C' => set(&format!(":{NAME_START}{NAME_REST}")),
        'p' | 'P' if scanner.eat("{") => set(&property(scanner.until("}")?)?),
        // XPath has none of those below.
        'p' | 'P' => set(&property(
            &scanner
                .next()
                .ok_or("the name of a category is missing")?
                .to_string(),
        )?),
        'h' | 'H' => set(r"\t\p{Zs}"),
        'V' => set(r"\n-\r\x{85}\x{2028}\x{2029}"),
        'a' => Item::Code(0x07),
        'b' => Item::Code(0x08),
        'v' => Item::Code(0x0B),
        'f' => Item::Code(0x0C),
        'e' => Item::Code(0x1B),
        '0' => Item::Code(u32::from_str_radix(scanner.digits(8, 3), 8).unwrap_or(0)),
        'x' | 'u' if scanner.eat("{") => Item::Code(code_point(scanner.until("}")?)?),
        'x' => Item::Code(fixed_width(scanner, letter, 2)?),
        'u' => Item::Code(utf16_unit_or_pair(scanner)?),
        'U' => Item::Code(fixed_width(scanner, letter, 8)?),
        'N' | 'X' | 'K' => {
            return Err(PatternFault::Refused(format!(
                "\\{letter} is not evaluated"
            )));
        }
        // XPath is stricter, but published shapes escape any punctuation, and it can mean only one thing.
        _ if !letter.is_ascii_alphanumeric() => Item::Code(letter.into()),
        _ => return Err(format!("\\{letter} is not an escape").into()),
    })
}

fn code_point(digits: &str) -> Parsed<u32> {
    let code = u32::from_str_radix(digits, 16)
        .ok()
        .filter(|&code| code <= char::MAX.into());
    code.ok_or_else(|| format!("{digits} is not a code point").into())
}

fn fixed_width(scanner: &mut Scanner<'_>, letter: char, width: usize) -> Parsed<u32> {
    let digits = scanner.digits(16, width);
    if digits.len() < width {
        return Err(format!("\\{letter} needs {width} hexadecimal digits").into());
    }
    code_point(digits)
}

/// Java and JavaScript write a character past U+FFFF as two escapes.
fn utf16_unit_or_pair(scanner: &mut Scanner<'_>) -> Parsed<u32> {
    let high = fixed_width(scanner, 'u', 4)?;
    let mut ahead = *scanner;
    if (0xD800..0xDC00).contains(&high)
        && ahead.eat(r"\u")
        && let Ok(low @ 0xDC00..0xE000) = fixed_width(&mut ahead, 'u', 4)
    {
        *scanner = ahead;
        return Ok(0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00));
    }
    Ok(high)
}

/// A character as a pattern that every engine reads as that character.
pub(super) fn escaped(c: char) -> String {
    match c {
        '\n' => r"\n".into(),
        '\r' => r"\r".into(),
        '\t' => r"\t".into(),
        _ if r"\|.?*+(){}-[]^$".contains(c) => format!("\\{c}"),
        _ => c.into(),
    }
}
