//! Reads the quantifiers of a pattern: `*`, `+`, `?`, and counts such as `{2}`, `{2,}` and `{2,5}`.
//!
//! XPath sets no bound on a count, but the engines keep one in a machine word, and may multiply it.
//! So a count that is longer than any text is not passed on as it is. That loses nothing. To repeat
//! a piece more often than the text has characters, some repetition must match the empty string,
//! and that one can itself be repeated at will. All such counts therefore mean the same.

use super::fault::Parsed;
use super::scanner::Scanner;
use crate::rdf::xsd::decimal::Decimal;

/// The count from which all counts are taken as equal. This is exact for every text with fewer
/// characters, and a term of Turtle or N-Triples is limited to a small fraction of that.
const HUGE_COUNT: u32 = 1 << 30;

/// A quantifier, without the `?` or `+` that may follow it.
pub(super) struct Quantifier {
    /// The quantifier as the user wrote it, except that `{,n}` has become `{0,n}`.
    pub written: String,
    /// The quantifier for an engine. It differs from `written` only for a huge count.
    pub translated: String,
    /// Whether it demands more repetitions than a text has characters.
    pub has_huge_minimum: bool,
}

/// Reads the quantifier that comes next, if one does. Otherwise it reads nothing.
pub(super) fn quantifier(scanner: &mut Scanner<'_>) -> Parsed<Option<Quantifier>> {
    let Some(sign) = scanner.eat_one_of(&["*", "+", "?"]) else {
        return count(scanner);
    };
    Ok(Some(Quantifier {
        written: sign.to_owned(),
        translated: sign.to_owned(),
        has_huge_minimum: false,
    }))
}

/// Reads a count in braces. A brace that opens no count is left to be read as a character.
fn count(scanner: &mut Scanner<'_>) -> Parsed<Option<Quantifier>> {
    let mut ahead = *scanner;
    if !ahead.eat("{") {
        return Ok(None);
    }
    let least = ahead.digits(10, usize::MAX);
    let comma = if ahead.eat(",") { "," } else { "" };
    let most = ahead.digits(10, usize::MAX);
    let is_closed = ahead.eat("}");
    if !is_closed && !least.is_empty() {
        // Text such as `{2, 3}` is far likelier a count with a slip in it than meant literally.
        return Err(format!("{{{least} opens no valid count").into());
    }
    if !is_closed || (least.is_empty() && most.is_empty()) {
        return Ok(None);
    }
    *scanner = ahead;

    let least = if least.is_empty() { "0" } else { least };
    let written = format!("{{{least}{comma}{most}}}");
    if let (Some(least), Some(most)) = (Decimal::parse(least), Decimal::parse(most))
        && least > most
    {
        return Err(format!("the count {written} runs backwards").into());
    }
    let has_huge_minimum = is_huge(least);
    let translated = if has_huge_minimum {
        format!("{{{HUGE_COUNT},}}")
    } else if is_huge(most) {
        format!("{{{least},}}")
    } else {
        written.clone()
    };
    Ok(Some(Quantifier {
        written,
        translated,
        has_huge_minimum,
    }))
}

/// Whether some digits, of which there may be none, stand for at least [`HUGE_COUNT`].
fn is_huge(digits: &str) -> bool {
    match digits.parse::<u32>() {
        Ok(count) => count >= HUGE_COUNT,
        Err(_) => !digits.is_empty(),
    }
}
