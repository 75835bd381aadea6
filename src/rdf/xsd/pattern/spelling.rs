//! A pattern as it is being written for other engines, and the flags in force at that place.

use super::scanner::{Parsed, PatternFault};
use crate::base::limits::PATTERN_NESTING;

pub(super) struct Spelling {
    /// For the `regex` crate, or for `fancy-regex` if the pattern needs backtracking.
    pub rust: String,
    /// The same language in syntax that XPath, Java, PCRE and Rust all read alike, if there is one.
    pub portable: Option<String>,
}

impl Spelling {
    pub fn new() -> Spelling {
        Spelling {
            rust: String::new(),
            portable: Some(String::new()),
        }
    }

    pub fn push(&mut self, rust: &str, portable: Option<&str>) {
        self.rust += rust;
        self.portable = self
            .portable
            .take()
            .zip(portable)
            .map(|(so_far, more)| so_far + more);
    }

    pub fn push_both(&mut self, text: &str) {
        self.push(text, Some(text));
    }

    /// Adds what has no portable form.
    pub fn push_rust(&mut self, rust: &str) {
        self.push(rust, None);
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub ignores_case: bool,
    pub is_multi_line: bool,
    pub dot_matches_all: bool,
    /// The inline flag `x`, which also allows comments.
    pub is_verbose: bool,
    pub is_ascii: bool,
}

impl Flags {
    /// Follows the letters of `(?im-s)`.
    pub fn change(&mut self, letters: &str) -> Parsed<()> {
        let mut is_on = true;
        for letter in letters.chars() {
            match letter {
                '-' => is_on = false,
                'i' => self.ignores_case = is_on,
                'm' => self.is_multi_line = is_on,
                's' => self.dot_matches_all = is_on,
                'x' => self.is_verbose = is_on,
                'a' => self.is_ascii = is_on,
                // These ask for Unicode, and for lines that end in a line feed, which is so already.
                'u' | 'U' | 'd' => {}
                _ => return Err(format!("{letter:?} is not an inline flag").into()),
            }
        }
        Ok(())
    }
}

pub(super) fn check_depth(depth: usize) -> Parsed<()> {
    if depth >= PATTERN_NESTING {
        return Err(PatternFault::Refused(format!(
            "it is nested past the limit of {PATTERN_NESTING} levels"
        )));
    }
    Ok(())
}
