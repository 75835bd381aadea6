//! A cursor over the text of a pattern or of a replacement.
//!
//! What a character means in a pattern depends on where it stands, so there are no tokens, and the
//! parsers read the text directly. A scanner is `Copy`. To look ahead, a parser reads on with a
//! copy, and keeps that copy only if it finds what it was looking for.

use super::fault::Parsed;

/// A place in a text.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    /// The text that has not been read yet.
    pub rest: &'a str,
}

impl<'a> Scanner<'a> {
    /// Reads one character.
    pub fn next(&mut self) -> Option<char> {
        let next = self.peek()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    /// Returns the next character without reading it.
    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    /// Reads `wanted` if it comes next, and returns whether it did.
    pub fn eat(&mut self, wanted: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(wanted) else {
            return false;
        };
        self.rest = rest;
        true
    }

    /// Reads the first of the `options` that comes next, and returns it.
    pub fn eat_one_of(&mut self, options: &[&'static str]) -> Option<&'static str> {
        options.iter().copied().find(|option| self.eat(option))
    }

    /// Reads up to and including `close`, and returns the text before it. If there is no `close`,
    /// it reads nothing and fails.
    pub fn until(&mut self, close: &str) -> Parsed<&'a str> {
        let Some((inside, rest)) = self.rest.split_once(close) else {
            return Err(format!("{close} is missing").into());
        };
        self.rest = rest;
        Ok(inside)
    }

    /// Does what [`Scanner::until`] does, but reads all that is left if there is no `close`.
    pub fn until_or_end(&mut self, close: &str) -> &'a str {
        match self.until(close) {
            Ok(inside) => inside,
            Err(_) => self.take(self.rest.len()),
        }
    }

    /// Reads and returns the text before the first of the `stops`, or all that is left. The stop
    /// itself is not read.
    pub fn before(&mut self, stops: &[char]) -> &'a str {
        self.take(self.rest.find(stops).unwrap_or(self.rest.len()))
    }

    /// Reads and returns the digits that come next, but no more than `most` of them.
    pub fn digits(&mut self, radix: u32, most: usize) -> &'a str {
        // Digits are ASCII, so their number is also their length in bytes.
        let digits = self.rest.chars().take_while(|c| c.is_digit(radix));
        self.take(digits.take(most).count())
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        taken
    }
}
