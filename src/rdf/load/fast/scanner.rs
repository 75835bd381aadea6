//! A cursor in a piece of text, with the steps that the readers of all syntaxes take.

use super::place::Piece;
use crate::base::limits::LINE_BYTES;

/// A reader that fails this close to the end of a piece may only have lacked the rest of a token.
const LOOK_AHEAD_BYTES: usize = 1024;

/// A position in a text. It only ever stops next to an ASCII character, or at an end.
pub(super) struct Scanner<'t> {
    pub text: &'t str,
    pub at: usize,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Scanner<'t> {
        Scanner { text, at: 0 }
    }

    #[inline]
    pub fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Passes these characters if they come next, and returns whether they did.
    #[inline]
    pub fn eat(&mut self, expected: &str) -> bool {
        let is_next = self.rest().starts_with(expected.as_bytes());
        if is_next {
            self.at += expected.len();
        }
        is_next
    }

    /// Passes these characters, or returns `None` if others come next.
    #[inline]
    pub fn expect(&mut self, expected: &str) -> Option<()> {
        self.eat(expected).then_some(())
    }

    /// Passes and returns the bytes that meet a condition. That must be the same for all bytes
    /// outside ASCII.
    #[inline]
    pub fn take_while(&mut self, is_taken: impl Fn(u8) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !is_taken(byte));
        self.take(length.unwrap_or(rest.len()))
    }

    /// Passes and returns the text before the offset that `find` gives for the rest. If that gives
    /// none, all the rest is passed. A token that is longer than the limit is not passed at all,
    /// which leaves it to a parser that can refuse it.
    #[inline]
    pub fn take_until(&mut self, find: impl FnOnce(&[u8]) -> Option<usize>) -> Option<&'t str> {
        let rest = self.rest();
        let found = find(rest);
        let length = found.unwrap_or(rest.len());
        if length >= LINE_BYTES {
            return None;
        }
        let taken = self.take(length);
        found.map(|_| taken)
    }

    /// Passes `end`, and returns the text before it.
    pub fn take_through(&mut self, end: &str) -> Option<&'t str> {
        let taken = self.take_until(|rest| memchr::memmem::find(rest, end.as_bytes()))?;
        self.at += end.len();
        Some(taken)
    }

    #[inline]
    fn take(&mut self, length: usize) -> &'t str {
        let start = self.at;
        self.at += length;
        &self.text[start..self.at]
    }

    /// Passes spaces, tabs and line ends, which are the white space of Turtle, XML and JSON alike.
    #[inline]
    pub fn skip_space(&mut self) {
        while self.peek().is_some_and(is_space) {
            self.at += 1;
        }
    }

    /// Whether a reader of this piece that has failed here might succeed with more of the document.
    pub fn may_need_more(&self, piece: Piece<'_>) -> bool {
        !piece.is_last && self.rest().len() <= LOOK_AHEAD_BYTES
    }
}

#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

/// Whether a byte is an ASCII letter or digit, `_`, `-` or `.`. Nearly all names have only those,
/// and none of them can spoil the IRI that a name is appended to.
#[inline]
pub(super) fn is_name_byte(byte: u8) -> bool {
    const IS_NAME_BYTE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0u8;
        while byte < 128 {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    IS_NAME_BYTE[byte as usize]
}
