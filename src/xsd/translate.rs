//! XPath regular expressions (Functions and Operators 3.1, section 5.6.1) in other engines' syntax.

use crate::limits::PATTERN_NESTING;

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}-\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}-\x{2040}";
const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

pub(super) struct Translation {
    /// For the `regex` crate, or for `fancy-regex` if there are back-references.
    pub rust: String,
    pub has_back_references: bool,
    /// The same language in syntax that XPath, Java, PCRE and Rust all read alike, if there is one.
    pub portable: Option<String>,
}

enum Item {
    Char(char),
    /// The inside of a class, and whether it is negated.
    Set(String, bool),
}

struct Translator {
    /// What is left of the pattern, last character first.
    rest: Vec<char>,
    out: Translation,
    dot_matches_all: bool,
}

pub(super) fn translate(pattern: &str, flags: &str) -> Result<Translation, String> {
    if let Some(flag) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
        return Err(format!("{flag:?} is not a flag; the flags are s, m, i, x and q"));
    }
    let mut rest = if flags.contains('x') && !flags.contains('q') {
        without_spaces(pattern)
    } else {
        pattern.chars().collect()
    };
    rest.reverse();
    let out = Translation { rust: String::new(), has_back_references: false, portable: Some(String::new()) };
    let mut this = Translator { rest, out, dot_matches_all: flags.contains('s') };
    for flag in ['i', 'm'].into_iter().filter(|&flag| flags.contains(flag)) {
        this.rust_only(&format!("(?{flag})"), (flag == 'i').then_some(""));
    }
    if flags.contains('q') {
        pattern.chars().for_each(|c| this.both(&escaped(c)));
    } else {
        this.branches()?;
    }
    Ok(this.out)
}

fn without_spaces(pattern: &str) -> Vec<char> {
    let (mut kept, mut depth, mut escaping) = (Vec::new(), 0usize, false);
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

fn escaped(c: char) -> String {
    match c {
        '\n' => r"\n".into(),
        '\r' => r"\r".into(),
        '\t' => r"\t".into(),
        _ if r"\|.?*+(){}-[]^$".contains(c) => format!("\\{c}"),
        _ => c.into(),
    }
}

impl Translator {
    fn both(&mut self, text: &str) {
        self.rust_only(text, Some(text));
    }

    fn rust_only(&mut self, rust: &str, portable: Option<&str>) {
        self.out.rust += rust;
        self.out.portable = self.out.portable.take().zip(portable).map(|(so_far, more)| so_far + more);
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.rest.pop_if(|c| *c == wanted).is_some()
    }

    fn until(&mut self, close: char) -> Result<String, String> {
        let end = self.rest.iter().rposition(|&c| c == close).ok_or(format!("{close} is missing"))?;
        Ok(self.rest.drain(end..).skip(1).rev().collect())
    }

    fn branches(&mut self) -> Result<(), String> {
        let (mut open, mut groups, mut repeatable) = (Vec::new(), 0, false);
        while let Some(c) = self.rest.pop() {
            match c {
                '*' | '+' | '?' | '{' if !repeatable => return Err(format!("{c} has nothing to repeat")),
                '*' | '+' | '?' | '{' => self.quantifier(c)?,
                '(' if open.len() >= PATTERN_NESTING => return Err(too_deep()),
                '(' if self.eat('?') => {
                    if !self.eat(':') {
                        return Err(
                            "XPath patterns have no look-around or inline flags; use sh:flags or sh:not"
                                .into(),
                        );
                    }
                    open.push(0);
                    self.rust_only("(?:", Some("("));
                }
                '(' => {
                    groups += 1;
                    open.push(groups);
                    self.both("(");
                }
                ')' if open.pop().is_none() => return Err(") closes nothing".into()),
                ')' | '|' => self.both(&c.to_string()),
                '^' | '$' => self.rust_only(&format!("(?:{c})"), Some(&c.to_string())),
                '.' if self.dot_matches_all => self.rust_only("(?s:.)", Some(r"([^\n]|\n)")),
                '.' => self.both(r"[^\n\r]"),
                '[' => self.class(0)?,
                '\\' if self.rest.last().is_some_and(|c| ('1'..='9').contains(c)) => {
                    self.back_reference(groups, &open)?
                }
                '\\' => match self.escape()? {
                    Item::Char(c) => self.both(&escaped(c)),
                    Item::Set(set, negated) => {
                        let class = format!("[{}{set}]", if negated { "^" } else { "" });
                        // The i flag leaves categories alone.
                        self.rust_only(&format!("(?-i:{class})"), (!set.contains(r"\x")).then_some(&class));
                    }
                },
                _ => self.both(&escaped(c)),
            }
            repeatable = !"*+?{(|".contains(c);
        }
        if open.is_empty() { Ok(()) } else { Err(") is missing".into()) }
    }

    fn quantifier(&mut self, first: char) -> Result<(), String> {
        let mut text = first.to_string();
        if first == '{' {
            let range = self.until('}')?;
            let (least, most) = range.split_once(',').unwrap_or((&range, ""));
            if least.is_empty() || !least.bytes().chain(most.bytes()).all(|b| b.is_ascii_digit()) {
                return Err(format!("{{{range}}} is not a repetition count"));
            }
            text = format!("{{{range}}}");
        }
        // Only whether there is a match matters, so reluctance changes nothing.
        self.eat('?');
        self.both(&text);
        Ok(())
    }

    fn back_reference(&mut self, groups: u32, open: &[u32]) -> Result<(), String> {
        let mut group = 0;
        while let Some(digit) = self.rest.last().and_then(|c| c.to_digit(10)) {
            if group > 0 && group * 10 + digit > groups {
                break;
            }
            group = group * 10 + digit;
            self.rest.pop();
        }
        if group > groups || open.contains(&group) {
            return Err(format!("\\{group} refers to no finished group"));
        }
        self.out.has_back_references = true;
        // A group that took no part in the match stands for the empty string.
        self.rust_only(&format!("(?:(?({group})\\{group}|))"), None);
        Ok(())
    }

    fn escape(&mut self) -> Result<Item, String> {
        let c = self.rest.pop().ok_or("the pattern ends in a backslash")?;
        let set = |inside: &str| Item::Set(inside.to_owned(), c.is_ascii_uppercase());
        Ok(match c {
            'n' => Item::Char('\n'),
            'r' => Item::Char('\r'),
            't' => Item::Char('\t'),
            's' | 'S' => set(r" \t\n\r"),
            'd' | 'D' => set(r"\p{Nd}"),
            'w' | 'W' => set(r"\p{L}\p{M}\p{N}\p{S}"),
            'i' | 'I' => set(NAME_START),
            'c' | 'C' => set(&format!("{NAME_START}{NAME_REST}")),
            'p' | 'P' if self.eat('{') => set(&property(&self.until('}')?)?),
            // XPath is stricter, but published shapes escape any punctuation, and it can mean only one thing.
            _ if c.is_ascii_punctuation() || c == ' ' => Item::Char(c),
            _ => return Err(format!("\\{c} is not an escape in XPath patterns")),
        })
    }

    fn class_item(&mut self) -> Result<Item, String> {
        match self.rest.pop().ok_or("] is missing")? {
            '\\' => self.escape(),
            c @ ('[' | ']') => Err(format!("{c} must be escaped here")),
            c => Ok(Item::Char(c)),
        }
    }

    fn class_char(&mut self, c: char) {
        // Doubled, these are operators in some engines' classes.
        let doubled = "&~".contains(c) && self.rest.last() == Some(&c);
        let rust = if "&~".contains(c) { format!("\\{c}") } else { escaped(c) };
        self.rust_only(&rust, (!doubled).then_some(&escaped(c)));
    }

    fn class(&mut self, depth: usize) -> Result<(), String> {
        if depth >= PATTERN_NESTING {
            return Err(too_deep());
        }
        self.rust_only("[[", Some("["));
        if self.eat('^') {
            self.both("^");
        }
        loop {
            match self.class_item()? {
                Item::Set(set, false) => self.rust_only(&set, (!set.contains(r"\x")).then_some(&set)),
                Item::Set(set, true) => self.rust_only(&format!("[^{set}]"), None),
                Item::Char(low) => {
                    self.class_char(low);
                    if matches!(self.rest[..], [.., next, '-'] if next != '[' && next != ']') {
                        self.rest.pop();
                        self.both("-");
                        match self.class_item()? {
                            Item::Char(high) if low <= high => self.class_char(high),
                            _ => return Err(format!("the range from {low} has no valid end")),
                        }
                    }
                }
            }
            if self.eat(']') {
                self.rust_only("]]", Some("]"));
                return Ok(());
            } else if self.rest.ends_with(&['[', '-']) {
                self.rest.truncate(self.rest.len() - 2);
                self.rust_only("]--", None);
                self.class(depth + 1)?;
                self.both("]");
                return if self.eat(']') { Ok(()) } else { Err("] is missing".into()) };
            }
        }
    }
}

fn too_deep() -> String {
    format!("it is nested past the limit of {PATTERN_NESTING} levels")
}

fn property(name: &str) -> Result<String, String> {
    if CATEGORIES.split(' ').any(|category| category == name) {
        return Ok(format!(r"\p{{{name}}}"));
    }
    let key = |name: &str| name.replace([' ', '-', '_'], "").to_ascii_lowercase();
    // XSD 1.0 has older names for three blocks.
    let wanted = name.strip_prefix("Is").map(|block| match block {
        "Greek" => key("Greek and Coptic"),
        "CombiningMarksforSymbols" => key("Combining Diacritical Marks for Symbols"),
        "PrivateUse" => key("Private Use Area"),
        _ => key(block),
    });
    let mut blocks: Vec<_> = (0..=0x10FFFF)
        .step_by(16)
        .filter_map(char::from_u32)
        .filter_map(unicode_blocks::find_unicode_block)
        .collect();
    blocks.dedup_by_key(|block| block.start());
    let block = blocks.into_iter().find(|block| Some(key(block.name())) == wanted);
    let range = block.map(|block| format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()));
    range.ok_or(format!("{name} is no Unicode category or block"))
}
