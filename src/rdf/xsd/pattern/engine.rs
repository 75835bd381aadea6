//! Compiles a translated pattern for one of two engines, and hides which one it is.
//!
//! The `regex` crate matches in linear time, so it gets every pattern that it can take. The others
//! go to `fancy-regex`, which reads nearly the same syntax and backtracks. Both are held to the
//! limits on patterns, so that neither compiling nor matching can use up the machine.

use super::fault::PatternFault;
use crate::base::limits::{PATTERN_BYTES, PATTERN_STEPS};
use std::ops::Range;

/// The deepest nesting that `regex` is told to accept. It is far above the limit for users, because
/// one level of their pattern becomes several in the translation.
const MAX_TRANSLATED_NESTING: u32 = 1000;

/// A look-ahead that always holds, since no character follows the end of the text.
const TRIVIAL_LOOK_AHEAD: &str = r"(?!\z.)";

/// Where each group of one match stands in the text, if it took part. Group 0 is the whole match.
pub(super) type Spans = Vec<Option<Range<usize>>>;

/// A translated pattern, compiled.
#[derive(Debug)]
pub(super) enum Engine {
    Automaton(regex::Regex),
    Backtracking(fancy_regex::Regex),
}

impl Engine {
    /// Compiles a pattern that is in the syntax of these engines.
    pub fn new(pattern: &str, needs_backtracking: bool) -> Result<Engine, PatternFault> {
        let first_attempt = if needs_backtracking {
            Engine::backtracking(pattern)
        } else {
            Engine::automaton(pattern)
        };
        let fault = match first_attempt {
            Ok(engine) => return Ok(engine),
            Err(fault) => fault,
        };
        // The pattern may be too large only because an automaton needs a copy of `\w` for each
        // repetition in `\w{1,4000}`, where a backtracking engine just counts. But `fancy-regex`
        // hands whatever it can to an automaton, unless a look-ahead follows, so one is added.
        let with_look_ahead = format!("(?:{pattern}){TRIVIAL_LOOK_AHEAD}");
        Engine::backtracking(&with_look_ahead).map_err(|_| fault)
    }

    fn automaton(pattern: &str) -> Result<Engine, PatternFault> {
        let built = regex::RegexBuilder::new(pattern)
            .size_limit(PATTERN_BYTES)
            .nest_limit(MAX_TRANSLATED_NESTING)
            .build();
        match built {
            Ok(regex) => Ok(Engine::Automaton(regex)),
            Err(error) => Err(PatternFault::Refused(describe(&error))),
        }
    }

    fn backtracking(pattern: &str) -> Result<Engine, PatternFault> {
        let built = fancy_regex::RegexBuilder::new(pattern)
            .backtrack_limit(PATTERN_STEPS)
            .delegate_size_limit(PATTERN_BYTES)
            .build();
        match built {
            Ok(regex) => Ok(Engine::Backtracking(regex)),
            Err(error) => Err(PatternFault::Refused(error.to_string())),
        }
    }

    /// Whether there is a match, or `None` if finding out takes more steps than the limit.
    #[inline]
    pub fn is_match(&self, text: &str) -> Option<bool> {
        match self {
            Engine::Automaton(regex) => Some(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).ok(),
        }
    }

    /// Returns the matches from left to right. An item is `None` if finding it takes more steps
    /// than the limit.
    pub fn matches<'a>(&'a self, text: &'a str) -> Box<dyn Iterator<Item = Option<Spans>> + 'a> {
        // The two crates have alike methods, but no types or traits in common.
        match self {
            Engine::Automaton(regex) => Box::new(regex.captures_iter(text).map(|groups| {
                let spans = groups.iter().map(|group| group.map(|found| found.range()));
                Some(spans.collect())
            })),
            Engine::Backtracking(regex) => Box::new(regex.captures_iter(text).map(|groups| {
                let groups = groups.ok()?;
                let spans = groups.iter().map(|group| group.map(|found| found.range()));
                Some(spans.collect())
            })),
        }
    }
}

/// Says why `regex` refused a pattern, in words for the user.
fn describe(error: &regex::Error) -> String {
    if let regex::Error::CompiledTooBig(_) = error {
        return format!("it compiles past the limit of {} MB", PATTERN_BYTES >> 20);
    }
    // The lines before the last quote the translation, which the user never wrote.
    let message = error.to_string();
    let last_line = message.lines().last().unwrap_or_default();
    last_line.replace("error: ", "")
}
