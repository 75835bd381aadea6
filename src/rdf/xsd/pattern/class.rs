//! Translates a character class, such as `[a-z]` or `[a-z-[aeiou]]`.
//!
//! For Rust, every class gets two pairs of brackets, so that XPath's subtraction `[^a-z-[x]]` can
//! become `[[^a-z]--[[x]]]`. The negation then applies before the subtraction, as XPath wants.
//! Characters are written as code points, so that none of them can be taken for an operator.
//!
//! Letter case is folded here and not by the engine, because XPath's flag `i` widens characters and
//! ranges but leaves categories alone: `[\p{Lu}]` never matches a small letter.

use super::escapes::{Item, Set, escape, escaped};
use super::fault::{Parsed, check_depth};
use super::flags::Flags;
use super::properties::{NOTHING, POSIX_CLASSES, code_range};
use super::scanner::Scanner;
use super::spelling::Spelling;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// Reads and translates a class whose opening bracket has been read.
pub(super) fn class(scanner: &mut Scanner<'_>, flags: Flags) -> Parsed<Spelling> {
    let read = |brackets_nest: bool| -> Parsed<ClassReader<'_>> {
        let mut reader = ClassReader {
            scanner: *scanner,
            flags,
            brackets_nest,
            out: Spelling::new(),
        };
        reader.class(0)?;
        Ok(reader)
    };
    // Inside a class, a bare `[` opens another class to Java, and is a character to Python and
    // JavaScript. Where Java's reading fails, as on `[^[\]]`, only the other can be meant.
    let reader = read(true).or_else(|_| read(false))?;
    *scanner = reader.scanner;
    Ok(reader.out)
}

/// One attempt at reading a class.
struct ClassReader<'a> {
    scanner: Scanner<'a>,
    flags: Flags,
    /// Whether a bare `[` opens a class.
    brackets_nest: bool,
    out: Spelling,
}

impl ClassReader<'_> {
    /// Reads a class after its opening bracket. It stands within `depth` other classes.
    fn class(&mut self, depth: usize) -> Parsed<()> {
        check_depth(depth)?;
        if self.eat_any_character_idiom() {
            self.out.push_rust(r"[\x{0}-\x{10FFFF}]");
            return Ok(());
        }
        self.out.push("[[", Some("["));
        if self.scanner.eat("^") {
            self.out.push_both("^");
        }
        loop {
            // A member is read before the end is looked for, so a leading `]` is a character.
            self.member(depth)?;
            if self.scanner.eat("]") {
                self.out.push("]]", Some("]"));
                return Ok(());
            }
            if self.brackets_nest && self.scanner.eat("-[") {
                return self.subtraction(depth);
            }
            // This is Java's intersection. Unless a class follows, `&&` is two characters to XPath.
            if self.brackets_nest && self.scanner.rest.starts_with("&&[") {
                self.scanner.eat("&&");
                self.out.push_rust("&&");
            }
        }
    }

    /// Reads the rest of `[^]`, which is how JavaScript says "any character", if that comes next.
    ///
    /// To Java and Python, that `]` is a member of a longer class, as in `[^]]`. Theirs is taken to
    /// be the meaning if the next bracket is a closing one.
    fn eat_any_character_idiom(&mut self) -> bool {
        let Some(after) = self.scanner.rest.strip_prefix("^]") else {
            return false;
        };
        let next_bracket = after.chars().find(|&c| c == '[' || c == ']');
        if next_bracket == Some(']') {
            return false;
        }
        self.scanner.rest = after;
        true
    }

    /// Reads the class after a `-[`, and then the end of the class that it is subtracted from.
    fn subtraction(&mut self, depth: usize) -> Parsed<()> {
        self.out.push_rust("]--");
        self.class(depth + 1)?;
        self.out.push_rust("]");
        if !self.scanner.eat("]") {
            return Err("] is missing".into());
        }
        Ok(())
    }

    /// Reads one member: a POSIX class, a nested class, an escape for a set, a character or a
    /// range.
    fn member(&mut self, depth: usize) -> Parsed<()> {
        for name in POSIX_CLASSES {
            let posix_class = format!("[:{name}:]");
            if self.scanner.eat(&posix_class) {
                self.out.push_rust(&posix_class);
                return Ok(());
            }
        }
        if self.brackets_nest && self.scanner.eat("[") {
            self.out.give_up_portable();
            return self.class(depth + 1);
        }
        match item(&mut self.scanner, self.flags)? {
            Item::Set(set) => self.write_set(&set),
            Item::Code(low) => {
                let high = self.range_end()?.unwrap_or(low);
                self.write_range(low, high)?;
            }
        }
        Ok(())
    }

    /// Reads a dash and the character that ends a range, if those come next. A dash before a
    /// bracket or a set makes no range, and is left unread.
    fn range_end(&mut self) -> Parsed<Option<u32>> {
        let mut ahead = self.scanner;
        if !ahead.eat("-") || matches!(ahead.peek(), Some('[' | ']')) {
            return Ok(None);
        }
        let Item::Code(high) = item(&mut ahead, self.flags)? else {
            return Ok(None);
        };
        self.scanner = ahead;
        Ok(Some(high))
    }

    fn write_set(&mut self, set: &Set) {
        if set.is_negated {
            // A complement needs a class within this one, which not every engine has.
            self.out.push_rust(&format!("[^{}]", set.inside));
        } else {
            let portable = set.is_portable().then_some(set.inside.as_str());
            self.out.push(&set.inside, portable);
        }
    }

    /// Writes the code points from `low` to `high`. A single character is a range of one.
    fn write_range(&mut self, low: u32, high: u32) -> Parsed<()> {
        // No text holds a surrogate, so an end that lies among them is moved inwards, past them.
        let first = char::from_u32(low).unwrap_or('\u{E000}');
        let last = char::from_u32(high).unwrap_or('\u{D7FF}');
        if low > high {
            return Err(format!("the range from {first} to {last} runs backwards").into());
        }
        if first > last {
            // The range had only surrogates.
            self.out.push_rust(NOTHING);
            return Ok(());
        }

        let mut ranges = ClassUnicode::new([ClassUnicodeRange::new(first, last)]);
        if self.flags.ignores_case {
            ranges.case_fold_simple();
        }
        let rust: String = ranges
            .iter()
            .map(|range| code_range(range.start().into(), range.end().into()))
            .collect();

        // `&&` and `~~` are operators in the classes of some engines.
        if matches!(last, '&' | '~') && self.scanner.peek() == Some(last) {
            self.out.push_rust(&rust);
        } else if first == last {
            self.out.push(&rust, Some(&escaped(first)));
        } else {
            let portable = format!("{}-{}", escaped(first), escaped(last));
            self.out.push(&rust, Some(&portable));
        }
        Ok(())
    }
}

/// Reads one character or one escape inside a class.
fn item(scanner: &mut Scanner<'_>, flags: Flags) -> Parsed<Item> {
    match scanner.next().ok_or("] is missing")? {
        '\\' => escape(scanner, flags.is_ascii),
        c => Ok(Item::Code(c.into())),
    }
}
