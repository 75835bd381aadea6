//! The text of a pattern, read from left to right.

/// What is wrong with a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PatternFault {
    /// It is a pattern in no dialect.
    IllFormed(String),
    /// It may be a pattern, but it is past a limit or uses a form that is not evaluated.
    Refused(String),
}

impl std::fmt::Display for PatternFault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (PatternFault::IllFormed(cause) | PatternFault::Refused(cause)) = self;
        f.write_str(cause)
    }
}

impl<T: Into<String>> From<T> for PatternFault {
    fn from(cause: T) -> PatternFault {
        PatternFault::IllFormed(cause.into())
    }
}

pub(super) type Parsed<T> = Result<T, PatternFault>;

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub fn next(&mut self) -> Option<char> {
        let next = self.peek()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    /// Passes `wanted` if it comes next.
    pub fn eat(&mut self, wanted: &str) -> bool {
        let rest = self.rest.strip_prefix(wanted);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    /// The text before `close`, which is passed too.
    pub fn until(&mut self, close: &str) -> Parsed<&'a str> {
        let (inside, rest) = self
            .rest
            .split_once(close)
            .ok_or(format!("{close} is missing"))?;
        self.rest = rest;
        Ok(inside)
    }

    /// The text before `close`, or all that is left if there is none.
    pub fn until_or_end(&mut self, close: &str) -> &'a str {
        self.until(close)
            .unwrap_or_else(|_| std::mem::take(&mut self.rest))
    }

    /// Up to `most` digits.
    pub fn digits(&mut self, radix: u32, most: usize) -> &'a str {
        let length = self
            .rest
            .chars()
            .take(most)
            .take_while(|c| c.is_digit(radix))
            .count();
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        digits
    }
}
