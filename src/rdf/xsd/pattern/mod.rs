//! A compiled pattern. Matching takes linear time unless the pattern has back-references, look-around or atomic
//! groups, or counts too high for an automaton; then it backtracks, within a limit.

mod class;
mod escapes;
mod properties;
mod replacement;
mod scanner;
mod spelling;
#[cfg(test)]
mod tests;
mod translate;

pub use scanner::PatternFault;

use crate::base::limits::{PATTERN_BYTES, PATTERN_STEPS};
use replacement::Piece;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use translate::{LINE_END, LINE_START, translate};

/// Where a match and each of its groups stand in a text.
type Spans = Vec<Option<Range<usize>>>;

#[derive(Debug)]
enum Engine {
    Automaton(regex::Regex),
    Backtracking(fancy_regex::Regex),
}

impl Engine {
    fn new(pattern: &str, needs_backtracking: bool) -> Result<Engine, PatternFault> {
        let built = if needs_backtracking {
            Engine::backtracking(pattern)
        } else {
            Engine::automaton(pattern)
        };
        // An automaton has a copy of `\w` for each repetition in `\w{1,4000}`, and a backtracking engine only counts.
        // It hands whatever it can to an automaton, unless a look-ahead follows. This one always holds.
        built.or_else(|fault| {
            Engine::backtracking(&format!(r"(?:{pattern})(?!\z.)")).map_err(|_| fault)
        })
    }

    fn automaton(pattern: &str) -> Result<Engine, PatternFault> {
        let built = regex::RegexBuilder::new(pattern)
            .size_limit(PATTERN_BYTES)
            .nest_limit(1000)
            .build();
        built.map(Engine::Automaton).map_err(|cause| {
            PatternFault::Refused(match cause {
                regex::Error::CompiledTooBig(_) => {
                    format!("it compiles past the limit of {} MB", PATTERN_BYTES >> 20)
                }
                // The other lines quote the translation, which the user never wrote.
                cause => cause
                    .to_string()
                    .lines()
                    .last()
                    .unwrap_or_default()
                    .replace("error: ", ""),
            })
        })
    }

    fn backtracking(pattern: &str) -> Result<Engine, PatternFault> {
        let mut builder = fancy_regex::RegexBuilder::new(pattern);
        let built = builder
            .backtrack_limit(PATTERN_STEPS)
            .delegate_size_limit(PATTERN_BYTES)
            .build();
        built
            .map(Engine::Backtracking)
            .map_err(|cause| PatternFault::Refused(cause.to_string()))
    }

    /// The matches from left to right. One is `None` if it takes more steps than the limit.
    fn matches<'a>(&'a self, text: &'a str) -> Box<dyn Iterator<Item = Option<Spans>> + 'a> {
        match self {
            Engine::Automaton(regex) => Box::new(regex.captures_iter(text).map(|groups| {
                Some(
                    groups
                        .iter()
                        .map(|group| group.map(|found| found.range()))
                        .collect(),
                )
            })),
            Engine::Backtracking(regex) => Box::new(regex.captures_iter(text).map(|groups| {
                Some(
                    groups
                        .ok()?
                        .iter()
                        .map(|group| group.map(|found| found.range()))
                        .collect(),
                )
            })),
        }
    }
}

#[derive(Debug)]
pub struct Pattern {
    pub source: String,
    pub flags: String,
    /// The pattern for a store whose engine may not be XPath's. It needs the `i` flag and no other.
    pub portable: Option<String>,
    engine: Engine,
    /// Under the `m` flag, for a text that ends in a newline. XPath sees no line after it, and `regex` does.
    at_final_newline: Option<Engine>,
    groups: Vec<Option<String>>,
}

impl Pattern {
    pub fn new(source: &str, flags: &str) -> Result<Pattern, PatternFault> {
        let translation = translate(source, flags)?;
        let rust = &translation.spelling.rust;
        let engine = Engine::new(rust, translation.needs_backtracking)?;
        let before_the_end = rust
            .replace(LINE_START, r"(?m:^(?!\z))")
            .replace(LINE_END, r"(?m:$(?!\z))");
        let at_final_newline =
            (before_the_end != *rust).then(|| Engine::new(&before_the_end, true));
        Ok(Pattern {
            source: source.into(),
            flags: flags.into(),
            portable: translation.spelling.portable,
            engine,
            at_final_newline: at_final_newline.transpose()?,
            groups: translation.groups,
        })
    }

    fn engine_for(&self, text: &str) -> &Engine {
        self.at_final_newline
            .as_ref()
            .filter(|_| text.ends_with('\n'))
            .unwrap_or(&self.engine)
    }

    /// `None` if the match takes more steps than the limit.
    pub fn is_match(&self, text: &str) -> Option<bool> {
        match self.engine_for(text) {
            Engine::Automaton(regex) => Some(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).ok(),
        }
    }

    /// The text with every match replaced. `None` if a match takes more steps than the limit. The work stops
    /// early, with an unfinished text, once that is longer than `most_bytes`.
    pub fn replace(&self, text: &str, replacement: &str, most_bytes: usize) -> Option<String> {
        let pieces = match self.flags.contains('q') {
            true => replacement.chars().map(Piece::Char).collect(),
            false => replacement::pieces(replacement, &self.groups),
        };
        let (mut out, mut copied) = (String::new(), 0);
        for spans in self.engine_for(text).matches(text) {
            let spans = spans?;
            let whole = spans[0].clone()?;
            out += &text[copied..whole.start];
            copied = whole.end;
            for piece in &pieces {
                match *piece {
                    _ if out.len() > most_bytes => return Some(out),
                    Piece::Char(c) => out.push(c),
                    Piece::Group(number) => {
                        out += &text[spans.get(number).cloned().flatten().unwrap_or(0..0)]
                    }
                }
            }
        }
        Some(out + &text[copied..])
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Pattern) -> bool {
        (&self.source, &self.flags) == (&other.source, &other.flags)
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.source, &self.flags).hash(state);
    }
}
