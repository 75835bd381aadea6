//! The flags that change how a pattern is read.
//!
//! XPath gives them once, beside the pattern (Functions and Operators 3.1, section 5.6.2). Java and
//! Python also let a pattern change them on the way, as in `(?i)`. They are not passed on to an
//! engine as a whole. The translator keeps track of them, and writes their effect into each piece.

use super::fault::Parsed;

/// The flags that are in force at some place in a pattern.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    /// The flag `i`.
    pub ignores_case: bool,
    /// The flag `m`, under which `^` and `$` match at the ends of each line.
    pub is_multi_line: bool,
    /// The flag `s`, under which `.` matches a line break too.
    pub dot_matches_all: bool,
    /// The inline flag `x`, under which white space and `#` comments are skipped. XPath's own `x`
    /// allows no comments, and is dealt with before the pattern is read.
    pub is_verbose: bool,
    /// Python's inline flag `a`, under which `\d`, `\w` and `\b` know only ASCII.
    pub is_ascii: bool,
}

impl Flags {
    /// Reads the letters that are given beside a pattern. `x` and `q` are accepted, but are left to
    /// the caller, since they act on the text of the pattern.
    pub fn parse(letters: &str) -> Parsed<Flags> {
        let mut flags = Flags::default();
        for letter in letters.chars() {
            match letter {
                'i' => flags.ignores_case = true,
                'm' => flags.is_multi_line = true,
                's' => flags.dot_matches_all = true,
                'x' | 'q' => {}
                // JavaScript's `g` and `u` ask for every match and for Unicode, as is always so.
                'g' | 'u' => {}
                _ => {
                    let cause = format!("{letter:?} is not a flag; the flags are s, m, i, x and q");
                    return Err(cause.into());
                }
            }
        }
        Ok(flags)
    }

    /// Applies inline flags, such as the `im-s` of `(?im-s)`. Those after the dash are turned off.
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
                // These ask for Unicode, and for lines that end in a line feed, as is always so.
                'u' | 'U' | 'd' => {}
                _ => return Err(format!("{letter:?} is not an inline flag").into()),
            }
        }
        Ok(())
    }
}
