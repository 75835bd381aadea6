//! The names in `\p{…}`: XPath's categories and blocks first, then those of Java and JavaScript.

use super::scanner::Parsed;

const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// The classes of POSIX, which hold ASCII characters only.
pub(super) const POSIX_CLASSES: [&str; 13] = [
    "alnum", "alpha", "ascii", "blank", "cntrl", "digit", "graph", "lower", "print", "punct",
    "space", "upper", "xdigit",
];

/// The inside of a class that matches no character.
pub(super) const NOTHING: &str = r"[^\x{0}-\x{10FFFF}]";

/// The inside of a class for the `regex` crate.
pub(super) fn property(name: &str) -> Parsed<String> {
    let category = CATEGORIES
        .split(' ')
        .any(|category| category == name)
        .then(|| format!(r"\p{{{name}}}"));
    let found = category
        .or_else(|| block(name.strip_prefix("Is")?))
        .or_else(|| in_other_dialects(name));
    found.ok_or_else(|| format!("{name} is no Unicode category, block, script or property").into())
}

fn in_other_dialects(name: &str) -> Option<String> {
    let lower_case = name.to_ascii_lowercase();
    if POSIX_CLASSES.contains(&lower_case.as_str()) {
        return Some(format!("[:{lower_case}:]"));
    } else if name == "Cs" {
        return Some(NOTHING.into());
    }
    let block_name = ["In", "blk=", "block=", "Block="]
        .iter()
        .find_map(|start| name.strip_prefix(start));
    if let Some(range) = block_name.and_then(block) {
        return Some(range);
    }
    // The `regex` crate knows scripts and binary properties, with or without Java's `Is`.
    let class = format!(r"\p{{{}}}", name.strip_prefix("java").unwrap_or(name));
    regex_syntax::parse(&class).is_ok().then_some(class)
}

fn block(name: &str) -> Option<String> {
    let key = |name: &str| name.replace([' ', '-', '_'], "").to_ascii_lowercase();
    // XSD 1.0 has older names for three blocks.
    let wanted = key(match name {
        "Greek" => "Greek and Coptic",
        "CombiningMarksforSymbols" => "Combining Diacritical Marks for Symbols",
        "PrivateUse" => "Private Use Area",
        _ => name,
    });
    let starts = (0..=0x10FFFF).step_by(16).filter_map(char::from_u32);
    let mut blocks: Vec<_> = starts
        .filter_map(unicode_blocks::find_unicode_block)
        .collect();
    blocks.dedup_by_key(|block| block.start());
    let block = blocks
        .into_iter()
        .find(|block| key(block.name()) == wanted)?;
    Some(format!(
        r"\x{{{:X}}}-\x{{{:X}}}",
        block.start(),
        block.end()
    ))
}
