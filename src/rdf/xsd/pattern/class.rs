//! Character classes, such as `[a-z-[aeiou]]`.
//!
//! Letter case is folded here and not by the engine, because XPath's flag `i` widens characters and ranges but
//! leaves categories alone: `[\p{Lu}]` never matches a small letter.

use super::escapes::{Item, Set, escape, escaped};
use super::properties::{NOTHING, POSIX_CLASSES};
use super::scanner::{Parsed, Scanner};
use super::spelling::{Flags, Spelling, check_depth};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// Reads a class whose opening bracket has been passed.
pub(super) fn class(scanner: &mut Scanner<'_>, flags: Flags) -> Parsed<Spelling> {
    // A bare `[` inside a class opens another to Java, and is a character to Python and JavaScript. Where
    // Java's reading leaves a bracket open, only the other can be meant.
    let read = |nests: bool| {
        let mut reader = ClassReader {
            scanner: *scanner,
            flags,
            nests,
            out: Spelling::new(),
        };
        reader.class(0).map(|()| reader)
    };
    let reader = read(true).or_else(|_| read(false))?;
    *scanner = reader.scanner;
    Ok(reader.out)
}

struct ClassReader<'a> {
    scanner: Scanner<'a>,
    flags: Flags,
    /// Whether a bare `[` opens a class.
    nests: bool,
    out: Spelling,
}

impl ClassReader<'_> {
    fn class(&mut self, depth: usize) -> Parsed<()> {
        check_depth(depth)?;
        if self.scanner.rest.starts_with("^]") && !self.closes_again() {
            // This is how JavaScript says "any character".
            self.scanner.eat("^]");
            self.out.push_rust(r"[\x{0}-\x{10FFFF}]");
            return Ok(());
        }
        self.out.push("[[", Some("["));
        if self.scanner.eat("^") {
            self.out.push_both("^");
        }
        loop {
            self.member(depth)?;
            if self.scanner.eat("]") {
                self.out.push("]]", Some("]"));
                return Ok(());
            } else if self.nests && self.scanner.eat("-[") {
                self.out.push_rust("]--");
                self.class(depth + 1)?;
                self.out.push_rust("]");
                return if self.scanner.eat("]") {
                    Ok(())
                } else {
                    Err("] is missing".into())
                };
            } else if self.nests && self.scanner.rest.starts_with("&&[") {
                // Java's intersection. Before anything else, `&&` is two characters to XPath.
                self.scanner.eat("&&");
                self.out.push_rust("&&");
            }
        }
    }

    /// After `[^]`: whether a later `]` makes the first one a member, as it is to Java and Python.
    fn closes_again(&self) -> bool {
        self.scanner.rest[2..].chars().find(|c| "[]".contains(*c)) == Some(']')
    }

    fn member(&mut self, depth: usize) -> Parsed<()> {
        if let Some(name) = POSIX_CLASSES
            .iter()
            .find(|name| self.scanner.eat(&format!("[:{name}:]")))
        {
            self.out.push_rust(&format!("[:{name}:]"));
            return Ok(());
        } else if self.nests && self.scanner.eat("[") {
            self.out.push_rust("");
            return self.class(depth + 1);
        }
        match item(&mut self.scanner, self.flags)? {
            Item::Set(set) => self.set(&set),
            Item::Code(low) => {
                let high = self.range_end()?.unwrap_or(low);
                self.range(low, high)?;
            }
        }
        Ok(())
    }

    /// The character after a dash. Before a bracket or a set, the dash is a character itself.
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

    fn set(&mut self, set: &Set) {
        if set.is_negated {
            self.out.push_rust(&format!("[^{}]", set.inside));
        } else {
            self.out
                .push(&set.inside, set.is_portable().then_some(&set.inside));
        }
    }

    fn range(&mut self, low: u32, high: u32) -> Parsed<()> {
        // No text holds a surrogate, so a range that begins or ends among them is that much shorter.
        let first = char::from_u32(low).unwrap_or('\u{E000}');
        let last = char::from_u32(high).unwrap_or('\u{D7FF}');
        if low > high {
            return Err(format!("the range from {first} to {last} runs backwards").into());
        } else if first > last {
            self.out.push_rust(NOTHING);
            return Ok(());
        }
        let mut ranges = ClassUnicode::new([ClassUnicodeRange::new(first, last)]);
        if self.flags.ignores_case {
            ranges.case_fold_simple();
        }
        let written = |range: &ClassUnicodeRange| {
            format!(
                r"\x{{{:X}}}-\x{{{:X}}}",
                u32::from(range.start()),
                u32::from(range.end())
            )
        };
        let rust: String = ranges.iter().map(written).collect();
        let portable = if first == last {
            escaped(first)
        } else {
            format!("{}-{}", escaped(first), escaped(last))
        };
        // Doubled, these are operators in some engines' classes.
        let is_doubled = "&~".contains(last) && self.scanner.peek() == Some(last);
        self.out.push(&rust, (!is_doubled).then_some(&portable));
        Ok(())
    }
}

fn item(scanner: &mut Scanner<'_>, flags: Flags) -> Parsed<Item> {
    match scanner.next().ok_or("] is missing")? {
        '\\' => escape(scanner, flags.is_ascii),
        c => Ok(Item::Code(c.into())),
    }
}
