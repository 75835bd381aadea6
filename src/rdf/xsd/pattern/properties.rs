//! Finds the set of characters that the name in `\p{…}` stands for.
//!
//! XPath knows Unicode's general categories, as in `\p{Lu}`, and its blocks, as in `\p{IsGreek}`.
//! Those are tried first, so that they keep their meaning: to Java, `IsGreek` would be a script.
//! Only a name that XPath lacks is looked up among those of Java and JavaScript.
//!
//! Each function returns the inside of a class, in the syntax of the `regex` crate.

use super::fault::Parsed;
use unicode_blocks::UnicodeBlock;

/// The general categories that XPath has, which are all but `Cs`, the surrogates.
const CATEGORIES: [&str; 36] = [
    "L", "Lu", "Ll", "Lt", "Lm", "Lo", "M", "Mn", "Mc", "Me", "N", "Nd", "Nl", "No", "P", "Pc",
    "Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Z", "Zs", "Zl", "Zp", "S", "Sm", "Sc", "Sk", "So", "C",
    "Cc", "Cf", "Co", "Cn",
];

/// The classes of POSIX, which hold ASCII characters only.
pub(super) const POSIX_CLASSES: [&str; 13] = [
    "alnum", "alpha", "ascii", "blank", "cntrl", "digit", "graph", "lower", "print", "punct",
    "space", "upper", "xdigit",
];

/// A class that matches no character. Classes nest, so it also serves as the inside of one.
pub(super) const NOTHING: &str = r"[^\x{0}-\x{10FFFF}]";

/// Returns the set that a name stands for in any of the dialects.
pub(super) fn property(name: &str) -> Parsed<String> {
    in_xpath(name)
        .or_else(|| in_other_dialects(name))
        .ok_or_else(|| format!("{name} is no Unicode category, block, script or property").into())
}

/// Returns the category or block that a name stands for in XPath.
fn in_xpath(name: &str) -> Option<String> {
    if CATEGORIES.contains(&name) {
        return Some(format!(r"\p{{{name}}}"));
    }
    block(name.strip_prefix("Is")?)
}

/// Returns the set that a name stands for in Java or JavaScript.
fn in_other_dialects(name: &str) -> Option<String> {
    let lower_case = name.to_ascii_lowercase();
    if POSIX_CLASSES.contains(&lower_case.as_str()) {
        return Some(format!("[:{lower_case}:]"));
    }
    if name == "Cs" {
        // No text holds a surrogate.
        return Some(NOTHING.into());
    }
    let block_name = ["In", "blk=", "block=", "Block="]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix));
    if let Some(range) = block_name.and_then(block) {
        return Some(range);
    }
    // The `regex` crate knows scripts and binary properties, with or without Java's `Is`.
    let name = name.strip_prefix("java").unwrap_or(name);
    let class = format!(r"\p{{{name}}}");
    regex_syntax::parse(&class).is_ok().then_some(class)
}

/// Returns the range of the Unicode block that has this name.
fn block(name: &str) -> Option<String> {
    // XSD 1.0 has older names for three blocks.
    let wanted = comparable(match name {
        "Greek" => "Greek and Coptic",
        "CombiningMarksforSymbols" => "Combining Diacritical Marks for Symbols",
        "PrivateUse" => "Private Use Area",
        _ => name,
    });
    let mut blocks = all_blocks().into_iter();
    let block = blocks.find(|block| comparable(block.name()) == wanted)?;
    Some(code_range(block.start(), block.end()))
}

/// Lists Unicode's blocks. The crate can only find the block of a character, but each block begins
/// at a multiple of 16, so trying those finds them all.
fn all_blocks() -> Vec<UnicodeBlock> {
    let starts = (0..=u32::from(char::MAX)).step_by(16);
    let mut blocks: Vec<UnicodeBlock> = starts
        .filter_map(char::from_u32)
        .filter_map(unicode_blocks::find_unicode_block)
        .collect();
    blocks.dedup_by_key(|block| block.start());
    blocks
}

/// Returns the name of a block without the letter case and the separators, which do not count.
fn comparable(name: &str) -> String {
    name.replace([' ', '-', '_'], "").to_ascii_lowercase()
}

/// Returns the set of the code points from `first` to `last`, both included.
pub(super) fn code_range(first: u32, last: u32) -> String {
    format!(r"\x{{{first:X}}}-\x{{{last:X}}}")
}
