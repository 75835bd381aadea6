//! Patterns in the syntax of Rust's engines.
//!
//! Whatever XPath gives a meaning (Functions and Operators 3.1, section 5.6.1) has that meaning. What is an error
//! to XPath has the meaning that it has in Java, Python and JavaScript.

use super::class::class;
use super::escapes::{Item, escape, escaped};
use super::properties::NOTHING;
use super::scanner::{Parsed, PatternFault, Scanner};
use super::spelling::{Flags, Spelling, check_depth};

/// The anchors under the flag `m`.
pub(super) const LINE_START: &str = "(?m:^)";
pub(super) const LINE_END: &str = "(?m:$)";

pub(super) struct Translation {
    pub spelling: Spelling,
    pub needs_backtracking: bool,
    /// By group, from the first: its name, if it has one.
    pub groups: Vec<Option<String>>,
}

struct OpenGroup {
    number: Option<usize>,
    /// The flags that hold again when it closes.
    outer_flags: Flags,
}

struct Translator<'a> {
    scanner: Scanner<'a>,
    flags: Flags,
    open: Vec<OpenGroup>,
    out: Spelling,
    needs_backtracking: bool,
    groups: Vec<Option<String>>,
}

pub(super) fn translate(pattern: &str, letters: &str) -> Parsed<Translation> {
    // JavaScript's `g` and `u` ask for every match and for Unicode, which is so already.
    if let Some(letter) = letters.chars().find(|&letter| !"smixqgu".contains(letter)) {
        return Err(format!("{letter:?} is not a flag; the flags are s, m, i, x and q").into());
    }
    let is_quoted = letters.contains('q');
    let pattern = if letters.contains('x') && !is_quoted {
        &without_spaces(pattern)
    } else {
        pattern
    };
    let flags = Flags {
        ignores_case: letters.contains('i'),
        is_multi_line: letters.contains('m'),
        dot_matches_all: letters.contains('s'),
        ..Flags::default()
    };
    let mut translator = Translator {
        scanner: Scanner { rest: pattern },
        flags,
        open: Vec::new(),
        out: Spelling::new(),
        needs_backtracking: false,
        groups: Vec::new(),
    };
    if is_quoted {
        pattern.chars().for_each(|c| translator.literal(c));
    } else {
        translator.branches()?;
    }
    let Translator {
        out,
        needs_backtracking,
        groups,
        ..
    } = translator;
    Ok(Translation {
        spelling: out,
        needs_backtracking,
        groups,
    })
}

fn without_spaces(pattern: &str) -> String {
    let (mut kept, mut depth, mut escaping) = (String::new(), 0usize, false);
    for c in pattern.chars() {
        match c {
            ' ' | '\t' | '\n' | '\r' if depth == 0 => continue,
            '[' if !escaping => depth += 1,
            ']' if !escaping => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaping = c == '\\' && !escaping;
        kept.push(c);
    }
    kept
}

impl Translator<'_> {
    fn branches(&mut self) -> Parsed<()> {
        let mut is_repeatable = false;
        loop {
            self.skip_comments()?;
            if let Some(quantifier) = self.quantifier()? {
                if !std::mem::take(&mut is_repeatable) {
                    return Err(format!("{quantifier} has nothing to repeat").into());
                }
                self.repeat(&quantifier);
                continue;
            }
            let Some(c) = self.scanner.next() else { break };
            match c {
                '(' => self.open_group()?,
                ')' => self.close_group()?,
                '|' => self.out.push_both("|"),
                '^' if self.flags.is_multi_line => self.out.push_rust(LINE_START),
                '$' if self.flags.is_multi_line => self.out.push_rust(LINE_END),
                '^' | '$' => self.out.push(&format!("(?:{c})"), Some(&c.to_string())),
                '.' if self.flags.dot_matches_all => self.out.push("(?s:.)", Some(r"([^\n]|\n)")),
                '.' => self.out.push_both(r"[^\n\r]"),
                '[' => {
                    let class = class(&mut self.scanner, self.flags)?;
                    self.out.push(&class.rust, class.portable.as_deref());
                }
                '\\' => self.escape()?,
                _ => self.literal(c),
            }
            is_repeatable = c != '(' && c != '|';
        }
        if self.open.is_empty() {
            Ok(())
        } else {
            Err(") is missing".into())
        }
    }

    fn skip_comments(&mut self) -> Parsed<()> {
        loop {
            if self.flags.is_verbose {
                self.scanner.rest = self.scanner.rest.trim_ascii_start();
            }
            if self.flags.is_verbose && self.scanner.eat("#") {
                self.scanner.until_or_end("\n");
            } else if self.scanner.eat("(?#") {
                self.scanner.until(")")?;
            } else {
                return Ok(());
            }
        }
    }

    fn literal(&mut self, c: char) {
        let text = escaped(c);
        if self.flags.ignores_case {
            self.out.push(&format!("(?i:{text})"), Some(&text));
        } else {
            self.out.push_both(&text);
        }
    }

    fn push_backtracking(&mut self, rust: &str) {
        self.needs_backtracking = true;
        self.out.push_rust(rust);
    }

    /// The quantifier that comes next, if one does. A brace that opens no count is a character.
    fn quantifier(&mut self) -> Parsed<Option<String>> {
        if let Some(sign) = ["*", "+", "?"]
            .into_iter()
            .find(|sign| self.scanner.eat(sign))
        {
            return Ok(Some(sign.to_owned()));
        }
        let mut ahead = self.scanner;
        if !ahead.eat("{") {
            return Ok(None);
        }
        let least = ahead.digits(10, usize::MAX);
        let comma = if ahead.eat(",") { "," } else { "" };
        let most = ahead.digits(10, usize::MAX);
        if !ahead.eat("}") {
            // A count with a slip in it, such as `{2, 3}`, is far likelier than these very characters.
            return if least.is_empty() {
                Ok(None)
            } else {
                Err(format!("{{{least} opens no valid count").into())
            };
        } else if least.is_empty() && most.is_empty() {
            return Ok(None);
        }
        self.scanner = ahead;
        let least = if least.is_empty() { "0" } else { least };
        if matches!((least.parse::<u64>(), most.parse::<u64>()), (Ok(least), Ok(most)) if least > most)
        {
            return Err(format!("the count {{{least},{most}}} runs backwards").into());
        }
        Ok(Some(format!("{{{least}{comma}{most}}}")))
    }

    fn repeat(&mut self, quantifier: &str) {
        self.out.push_both(quantifier);
        if self.scanner.eat("?") {
            // A store is asked only whether there is a match, and reluctance does not change that.
            self.out.push("?", Some(""));
        } else if self.scanner.eat("+") {
            self.push_backtracking("+");
        }
    }

    fn open_group(&mut self) -> Parsed<()> {
        check_depth(self.open.len())?;
        let mut group = OpenGroup {
            number: None,
            outer_flags: self.flags,
        };
        if let Some(kind) = ["?=", "?!", "?<=", "?<!", "?>"]
            .into_iter()
            .find(|kind| self.scanner.eat(kind))
        {
            self.push_backtracking(&format!("({kind}"));
        } else if self.scanner.eat("?:") {
            self.out.push("(?:", Some("("));
        } else if self.scanner.eat("?P=") {
            // The reference's own `)` is left to close a group around it, so that a quantifier may follow.
            let name = self.scanner.rest.split(')').next().unwrap_or_default();
            self.scanner.eat(name);
            self.out.push_rust("(?:");
            self.named_reference(name)?;
        } else if self.scanner.eat("?P<") || self.scanner.eat("?<") {
            let name = self.scanner.until(">")?.to_owned();
            group.number = Some(self.capture(Some(name)));
        } else if self.scanner.rest.starts_with("?(") {
            return Err(PatternFault::Refused(
                "a conditional group is not evaluated".into(),
            ));
        } else if self.scanner.eat("?") {
            let letters = self
                .scanner
                .rest
                .split([':', ')'])
                .next()
                .unwrap_or_default();
            self.scanner.eat(letters);
            self.flags.change(letters)?;
            if self.scanner.eat(")") {
                // The flags hold to the end of the group around them.
                self.out.push_rust("");
                return Ok(());
            }
            self.scanner.eat(":");
            self.out.push_rust("(?:");
        } else {
            group.number = Some(self.capture(None));
        }
        self.open.push(group);
        Ok(())
    }

    /// Opens a group that captures, and gives its number.
    fn capture(&mut self, name: Option<String>) -> usize {
        self.out.push_both("(");
        self.groups.push(name);
        self.groups.len()
    }

    fn close_group(&mut self) -> Parsed<()> {
        self.flags = self.open.pop().ok_or(") closes nothing")?.outer_flags;
        self.out.push_both(")");
        Ok(())
    }

    fn escape(&mut self) -> Parsed<()> {
        // With the flag `a`, only ASCII letters and digits make up a word.
        let (edge, no_edge) = match self.flags.is_ascii {
            true => (
                r"(?:(?<=[[:word:]])(?![[:word:]])|(?<![[:word:]])(?=[[:word:]]))",
                r"(?:(?<=[[:word:]])(?=[[:word:]])|(?<![[:word:]])(?![[:word:]]))",
            ),
            false => (r"(?:\b)", r"(?:\B)"),
        };
        let line_break = r"(?:\r\n|[\n-\r\x{85}\x{2028}\x{2029}])";
        let (start, end) = (r"(?:\A)", r"(?:\z)");
        let fixed = [
            ("b", edge),
            ("B", no_edge),
            ("A", start),
            ("z", end),
            ("Z", end),
            ("R", line_break),
        ];
        if let Some((_, rust)) = fixed
            .into_iter()
            .find(|(letter, _)| self.scanner.eat(letter))
        {
            self.needs_backtracking |= rust.contains("(?<");
            self.out.push_rust(rust);
        } else if self.scanner.eat("Q") {
            self.scanner
                .until_or_end(r"\E")
                .chars()
                .for_each(|c| self.literal(c));
        } else if self.scanner.eat("k<") {
            let name = self.scanner.until(">")?;
            self.named_reference(name)?;
        } else if matches!(self.scanner.peek(), Some('1'..='9')) {
            let number = self.group_number();
            self.back_reference(number)?;
        } else {
            let item = escape(&mut self.scanner, self.flags.is_ascii)?;
            self.item(item);
        }
        Ok(())
    }

    fn item(&mut self, item: Item) {
        match item {
            Item::Code(code) => match char::from_u32(code) {
                Some(c) => self.literal(c),
                None => self.out.push_rust(&format!("[{NOTHING}]")),
            },
            Item::Set(set) => {
                let class = format!("[{}{}]", if set.is_negated { "^" } else { "" }, set.inside);
                self.out.push(&class, set.is_portable().then_some(&class));
            }
        }
    }

    /// As many digits as still name a group.
    fn group_number(&mut self) -> usize {
        let mut number = 0;
        while let Some(digit) = self.scanner.peek().and_then(|c| c.to_digit(10)) {
            let longer = number * 10 + digit as usize;
            if number > 0 && longer > self.groups.len() {
                break;
            }
            number = longer;
            self.scanner.next();
        }
        number
    }

    fn named_reference(&mut self, name: &str) -> Parsed<()> {
        let place = self
            .groups
            .iter()
            .position(|group| group.as_deref() == Some(name));
        self.back_reference(1 + place.ok_or(format!("no group is called {name}"))?)
    }

    fn back_reference(&mut self, number: usize) -> Parsed<()> {
        if number > self.groups.len() || self.open.iter().any(|group| group.number == Some(number))
        {
            return Err(format!("\\{number} refers to no finished group").into());
        }
        let case = if self.flags.ignores_case { "i" } else { "" };
        // A group that took no part in the match stands for the empty string.
        self.push_backtracking(&format!("(?{case}:(?({number})\\{number}|))"));
        Ok(())
    }
}
