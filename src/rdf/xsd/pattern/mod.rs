//! Regular expressions as `sh:pattern`, `REGEX` and `REPLACE` mean them.
//!
//! SHACL and SPARQL prescribe XPath's dialect (XPath and XQuery Functions and Operators 3.1,
//! section 5.6.1). Rust's engines are fast, but read some of it differently without complaint, such
//! as `\w`, `.` and `[a-z-[aeiou]]`. So a pattern is never handed to them as it is. `translate`
//! parses it and spells out its meaning in their syntax, and `engine` compiles the result.
//!
//! Matching takes linear time, unless the pattern has back-references, look-around, atomic groups
//! or counts too high for an automaton. Then it backtracks, up to a limit of steps.

mod class;
mod engine;
mod escapes;
mod fault;
mod flags;
mod properties;
mod quantifier;
mod replacement;
mod scanner;
mod spelling;
#[cfg(test)]
mod tests;
mod translate;

pub use fault::PatternFault;

use engine::Engine;
use replacement::Piece;
use std::hash::{Hash, Hasher};
use translate::{LINE_END, LINE_START, translate};

/// A compiled pattern. Two are equal if they have the same source and flags.
#[derive(Debug)]
pub struct Pattern {
    /// The pattern as the user wrote it.
    pub source: String,
    /// The letters of the flags, as the user wrote them.
    pub flags: String,
    /// The pattern for a store whose engine may not be XPath's, if it can be written so that all
    /// engines read it alike. Of the flags, only `i` has still to be passed along with it.
    pub portable: Option<String>,
    engine: Engine,
    /// The engine for a text that ends in a newline, if the pattern has `^` or `$` under the flag
    /// `m`. XPath sees no further line after that newline, but Rust's engines do. Ruling it out
    /// takes look-ahead, so this engine backtracks, and is not used for other texts.
    final_newline_engine: Option<Engine>,
    /// For each capturing group, from group 1 on, its name if it has one.
    group_names: Vec<Option<String>>,
}

impl Pattern {
    /// Compiles a pattern. `flags` has the letters of `sh:flags`, or of the last argument of
    /// `REGEX`.
    pub fn new(source: &str, flags: &str) -> Result<Pattern, PatternFault> {
        let translation = translate(source, flags)?;
        let rust = &translation.spelling.rust;
        let engine = Engine::new(rust, translation.needs_backtracking)?;

        // The translation has these two texts only as anchors: any literal `(` is escaped in it.
        let never_at_the_end = rust
            .replace(LINE_START, r"(?m:^(?!\z))")
            .replace(LINE_END, r"(?m:$(?!\z))");
        let final_newline_engine = if never_at_the_end == *rust {
            None
        } else {
            Some(Engine::new(&never_at_the_end, true)?)
        };

        Ok(Pattern {
            source: source.into(),
            flags: flags.into(),
            portable: translation.spelling.portable,
            engine,
            final_newline_engine,
            group_names: translation.group_names,
        })
    }

    /// Returns the pattern in the syntax of the `regex` crate, if that crate matches it, and whether it
    /// does so on a text that ends in a newline too.
    pub fn as_regular(&self) -> Option<(&str, bool)> {
        match &self.engine {
            Engine::Automaton(regex) => Some((regex.as_str(), self.final_newline_engine.is_none())),
            Engine::Backtracking(_) => None,
        }
    }

    fn engine_for(&self, text: &str) -> &Engine {
        match &self.final_newline_engine {
            Some(engine) if text.ends_with('\n') => engine,
            _ => &self.engine,
        }
    }

    /// Whether the pattern matches anywhere in a text. The result is `None` if finding out takes
    /// more steps than the limit.
    pub fn is_match(&self, text: &str) -> Option<bool> {
        self.engine_for(text).is_match(text)
    }

    /// Returns the text with every match replaced, or `None` if a match takes more steps than the
    /// limit.
    ///
    /// The work stops once the result is longer than `most_bytes`, and the unfinished text is
    /// returned. The caller must therefore check the length.
    pub fn replace(&self, text: &str, replacement: &str, most_bytes: usize) -> Option<String> {
        // Under the flag `q`, `$` and the backslash have no special meaning in the replacement.
        let pieces = if self.flags.contains('q') {
            replacement.chars().map(Piece::Char).collect()
        } else {
            replacement::parse(replacement, &self.group_names)
        };
        let mut out = String::new();
        let mut copied_up_to = 0;
        for spans in self.engine_for(text).matches(text) {
            let spans = spans?;
            let whole = spans[0].clone()?;
            out += &text[copied_up_to..whole.start];
            copied_up_to = whole.end;
            for piece in &pieces {
                if out.len() > most_bytes {
                    return Some(out);
                }
                match *piece {
                    Piece::Char(c) => out.push(c),
                    Piece::Group(number) => {
                        // A group that does not exist, or took no part in the match, adds nothing.
                        if let Some(Some(span)) = spans.get(number) {
                            out += &text[span.clone()];
                        }
                    }
                }
            }
        }
        out += &text[copied_up_to..];
        Some(out)
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Pattern) -> bool {
        self.source == other.source && self.flags == other.flags
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.source.hash(state);
        self.flags.hash(state);
    }
}
