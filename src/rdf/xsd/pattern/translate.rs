//! Translates a pattern into the syntax of Rust's engines, in one pass from left to right.
//!
//! Whatever XPath gives a meaning (Functions and Operators 3.1, section 5.6.1) keeps that meaning.
//! Published shapes are often written for other engines, though, so what is an error to XPath gets
//! the meaning that it has in Java, Python and JavaScript.
//!
//! No tree is built. The invariant that makes this work is that each *atom* of the pattern, which
//! is whatever a quantifier may follow, becomes exactly one atom of the output. So a quantifier can
//! be copied as it stands. Likewise only capturing groups become capturing groups, so their numbers
//! stay the same. Classes, escapes and quantifiers are read by the files of those names.

use super::class::class;
use super::escapes::{Item, escape, escaped};
use super::fault::{Parsed, PatternFault, check_depth};
use super::flags::Flags;
use super::properties::NOTHING;
use super::quantifier::{Quantifier, quantifier};
use super::scanner::Scanner;
use super::spelling::Spelling;

/// The translation of `^` under the flag `m`.
pub(super) const LINE_START: &str = "(?m:^)";
/// The translation of `$` under the flag `m`.
pub(super) const LINE_END: &str = "(?m:$)";

/// `\b` under the flag `a`, when only ASCII letters, digits and `_` make up a word.
const ASCII_WORD_BOUNDARY: &str =
    r"(?:(?<=[[:word:]])(?![[:word:]])|(?<![[:word:]])(?=[[:word:]]))";
/// `\B` under the flag `a`.
const NO_ASCII_WORD_BOUNDARY: &str =
    r"(?:(?<=[[:word:]])(?=[[:word:]])|(?<![[:word:]])(?![[:word:]]))";
/// Java's `\R`, which is any line break.
const LINE_BREAK: &str = r"(?:\r\n|[\n-\r\x{85}\x{2028}\x{2029}])";

/// What follows the `(` of a look-ahead, a look-behind or an atomic group.
const BACKTRACKING_GROUPS: [&str; 5] = ["?=", "?!", "?<=", "?<!", "?>"];

/// A translated pattern.
pub(super) struct Translation {
    pub spelling: Spelling,
    /// Whether the pattern uses a form that only a backtracking engine has.
    pub needs_backtracking: bool,
    /// For each capturing group, from group 1 on, its name if it has one.
    pub group_names: Vec<Option<String>>,
}

/// Translates a pattern under the flags that `letters` names.
pub(super) fn translate(pattern: &str, letters: &str) -> Parsed<Translation> {
    let flags = Flags::parse(letters)?;
    // Under the flag `q` every character stands for itself, and `x` has no effect.
    let is_quoted = letters.contains('q');
    let pattern = if letters.contains('x') && !is_quoted {
        &without_spaces(pattern)
    } else {
        pattern
    };
    let mut translator = Translator {
        scanner: Scanner { rest: pattern },
        flags,
        open_groups: Vec::new(),
        out: Spelling::new(),
        last_atom_start: 0,
        needs_backtracking: false,
        group_names: Vec::new(),
    };
    if is_quoted {
        translator.literals(pattern);
    } else {
        translator.whole_pattern()?;
    }
    Ok(Translation {
        spelling: translator.out,
        needs_backtracking: translator.needs_backtracking,
        group_names: translator.group_names,
    })
}

/// Removes the white space outside of classes, as XPath's flag `x` does.
fn without_spaces(pattern: &str) -> String {
    let mut kept = String::new();
    let mut class_depth = 0usize;
    let mut is_escaped = false;
    for c in pattern.chars() {
        match c {
            ' ' | '\t' | '\n' | '\r' if class_depth == 0 => continue,
            '[' if !is_escaped => class_depth += 1,
            ']' if !is_escaped => class_depth = class_depth.saturating_sub(1),
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
        kept.push(c);
    }
    kept
}

/// A group whose `)` has not been read yet.
struct OpenGroup {
    /// Its number, if it captures.
    number: Option<usize>,
    /// The flags that hold again when it closes.
    outer_flags: Flags,
    /// Where it begins in the output for Rust.
    start: usize,
}

/// The state of one translation.
struct Translator<'a> {
    scanner: Scanner<'a>,
    /// The flags that are in force at the scanner's place.
    flags: Flags,
    /// The groups around the scanner's place, the innermost last.
    open_groups: Vec<OpenGroup>,
    out: Spelling,
    /// Where the atom that a quantifier would repeat begins in the output for Rust.
    last_atom_start: usize,
    needs_backtracking: bool,
    /// The names of the capturing groups that have been opened so far.
    group_names: Vec<Option<String>>,
}

impl Translator<'_> {
    /// Translates everything up to the end of the pattern.
    fn whole_pattern(&mut self) -> Parsed<()> {
        let mut follows_atom = false;
        loop {
            self.skip_comments()?;
            if let Some(quantifier) = quantifier(&mut self.scanner)? {
                if !follows_atom {
                    return Err(format!("{} has nothing to repeat", quantifier.written).into());
                }
                self.repeat(&quantifier);
                follows_atom = false;
            } else if let Some(c) = self.scanner.next() {
                self.piece_beginning_with(c)?;
                follows_atom = c != '(' && c != '|';
            } else {
                break;
            }
        }
        if !self.open_groups.is_empty() {
            return Err(") is missing".into());
        }
        Ok(())
    }

    /// Translates what begins with a character that has just been read, and is no quantifier.
    fn piece_beginning_with(&mut self, c: char) -> Parsed<()> {
        match c {
            '(' => self.open_group()?,
            ')' => self.close_group()?,
            '|' => self.out.push_both("|"),
            '^' if self.flags.is_multi_line => self.atom(LINE_START, None),
            '$' if self.flags.is_multi_line => self.atom(LINE_END, None),
            '^' => self.atom("(?:^)", Some("^")),
            '$' => self.atom("(?:$)", Some("$")),
            '.' if self.flags.dot_matches_all => self.atom("(?s:.)", Some(r"([^\n]|\n)")),
            // Rust's own dot would match a carriage return, and XPath's does not.
            '.' => self.atom(r"[^\n\r]", Some(r"[^\n\r]")),
            '[' => {
                let class = class(&mut self.scanner, self.flags)?;
                self.atom(&class.rust, class.portable.as_deref());
            }
            '\\' => self.escape()?,
            _ => self.literal(c),
        }
        Ok(())
    }

    /// Skips `(?#…)`, and under the inline flag `x` also white space and comments that start with
    /// `#`.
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

    /// Writes one atom, with its portable form if it has one.
    fn atom(&mut self, rust: &str, portable: Option<&str>) {
        self.last_atom_start = self.out.rust.len();
        self.out.push(rust, portable);
    }

    /// Writes an atom that only a backtracking engine can match.
    fn backtracking_atom(&mut self, rust: &str) {
        self.needs_backtracking = true;
        self.atom(rust, None);
    }

    /// Writes a character that stands for itself.
    fn literal(&mut self, c: char) {
        let text = escaped(c);
        if self.flags.ignores_case {
            // A store gets the flag `i` beside the pattern.
            self.atom(&format!("(?i:{text})"), Some(&text));
        } else {
            self.atom(&text, Some(&text));
        }
    }

    fn literals(&mut self, text: &str) {
        for c in text.chars() {
            self.literal(c);
        }
    }

    /// Writes a quantifier, and reads the `?` that makes it reluctant or the `+` that makes it
    /// possessive.
    fn repeat(&mut self, quantifier: &Quantifier) {
        self.out.push_both(&quantifier.translated);
        if self.scanner.eat("?") {
            // A store is asked only whether there is a match, and reluctance does not change that.
            self.out.push("?", Some(""));
        } else if self.scanner.eat("+") {
            self.needs_backtracking = true;
            self.out.push_rust("+");
        }
        if quantifier.has_huge_minimum {
            // `fancy-regex` multiplies nested counts to find the shortest match, and does not check
            // for overflow. An alternative that never matches makes that length at most 1 here.
            self.out.rust.insert_str(self.last_atom_start, "(?:");
            self.out.push_rust(&format!("|{NOTHING})"));
        }
    }

    /// Translates what follows a `(`, up to the content of the group.
    fn open_group(&mut self) -> Parsed<()> {
        check_depth(self.open_groups.len())?;
        let mut group = OpenGroup {
            number: None,
            outer_flags: self.flags,
            start: self.out.rust.len(),
        };
        if let Some(opening) = self.scanner.eat_one_of(&BACKTRACKING_GROUPS) {
            self.needs_backtracking = true;
            self.out.push_rust(&format!("({opening}"));
        } else if self.scanner.eat("?:") {
            // XPath before 3.0 has no `(?:`, and to a store it does not matter what is captured.
            self.out.push("(?:", Some("("));
        } else if self.scanner.eat("?P=") {
            // Python's `(?P=name)` is a back-reference. It is put into a group, which its own `)`
            // will close, so that a quantifier may follow as after any other group.
            let name = self.scanner.before(&[')']);
            self.out.push_rust("(?:");
            self.named_reference(name)?;
        } else if self.scanner.eat("?P<") || self.scanner.eat("?<") {
            let name = self.scanner.until(">")?;
            group.number = Some(self.open_capture(Some(name.to_owned())));
        } else if self.scanner.rest.starts_with("?(") {
            let cause = "a conditional group is not evaluated";
            return Err(PatternFault::Refused(cause.into()));
        } else if self.scanner.eat("?") {
            let letters = self.scanner.before(&[':', ')']);
            self.flags.change(letters)?;
            self.out.give_up_portable();
            if self.scanner.eat(")") {
                // `(?i)` opens no group. Its flags hold to the end of the group around it.
                return Ok(());
            }
            self.scanner.eat(":");
            self.out.push_rust("(?:");
        } else {
            group.number = Some(self.open_capture(None));
        }
        self.open_groups.push(group);
        // A quantifier inside the group must never reach back to an atom before it.
        self.last_atom_start = self.out.rust.len();
        Ok(())
    }

    /// Writes the opening of a capturing group, and returns its number. A name is not written,
    /// because references to it are translated into numbers.
    fn open_capture(&mut self, name: Option<String>) -> usize {
        self.out.push_both("(");
        self.group_names.push(name);
        self.group_names.len()
    }

    fn close_group(&mut self) -> Parsed<()> {
        let group = self.open_groups.pop().ok_or(") closes nothing")?;
        self.flags = group.outer_flags;
        self.last_atom_start = group.start;
        self.out.push_both(")");
        Ok(())
    }

    /// Translates what follows a backslash. The escapes that may also stand in a class are left to
    /// [`escape`].
    fn escape(&mut self) -> Parsed<()> {
        let before_letter = self.scanner;
        match self.scanner.next() {
            Some('b') if self.flags.is_ascii => self.backtracking_atom(ASCII_WORD_BOUNDARY),
            Some('B') if self.flags.is_ascii => self.backtracking_atom(NO_ASCII_WORD_BOUNDARY),
            Some('b') => self.atom(r"(?:\b)", None),
            Some('B') => self.atom(r"(?:\B)", None),
            Some('A') => self.atom(r"(?:\A)", None),
            Some('z' | 'Z') => self.atom(r"(?:\z)", None),
            Some('R') => self.atom(LINE_BREAK, None),
            Some('Q') => {
                let quoted = self.scanner.until_or_end(r"\E");
                self.literals(quoted);
            }
            Some('k') if self.scanner.peek() == Some('<') => {
                self.scanner.next();
                let name = self.scanner.until(">")?;
                self.named_reference(name)?;
            }
            Some('1'..='9') => {
                self.scanner = before_letter;
                let number = self.group_number();
                self.back_reference(number)?;
            }
            _ => {
                self.scanner = before_letter;
                let item = escape(&mut self.scanner, self.flags.is_ascii)?;
                self.item(item);
            }
        }
        Ok(())
    }

    /// Writes the character or the set that an escape stands for.
    fn item(&mut self, item: Item) {
        match item {
            Item::Code(code) => match char::from_u32(code) {
                Some(c) => self.literal(c),
                // The code is a surrogate, which no text holds.
                None => self.atom(&format!("[{NOTHING}]"), None),
            },
            Item::Set(set) => {
                let negation = if set.is_negated { "^" } else { "" };
                let class = format!("[{negation}{}]", set.inside);
                self.atom(&class, set.is_portable().then_some(&class));
            }
        }
    }

    /// Reads the number of a back-reference: the first digit, and as many more as still give the
    /// number of a group. So after nine groups, `\10` is `\1` followed by a zero.
    fn group_number(&mut self) -> usize {
        let mut number = 0;
        while let Some(digit) = self.scanner.peek().and_then(|c| c.to_digit(10)) {
            let longer = number * 10 + digit as usize;
            if number > 0 && longer > self.group_names.len() {
                break;
            }
            number = longer;
            self.scanner.next();
        }
        number
    }

    /// Writes a back-reference to the first group that has this name.
    fn named_reference(&mut self, name: &str) -> Parsed<()> {
        let mut names = self.group_names.iter();
        match names.position(|known| known.as_deref() == Some(name)) {
            Some(index) => self.back_reference(index + 1),
            None => Err(format!("no group is called {name}").into()),
        }
    }

    /// Writes a back-reference to a group, which must have been closed already.
    fn back_reference(&mut self, number: usize) -> Parsed<()> {
        let mut open_groups = self.open_groups.iter();
        let is_open = open_groups.any(|group| group.number == Some(number));
        if number > self.group_names.len() || is_open {
            return Err(format!("\\{number} refers to no finished group").into());
        }
        // To XPath, a group that took no part in the match stands for the empty string. A plain
        // reference would fail there, so it is made conditional on the group.
        let case = if self.flags.ignores_case { "i" } else { "" };
        self.backtracking_atom(&format!("(?{case}:(?({number})\\{number}|))"));
        Ok(())
    }
}
