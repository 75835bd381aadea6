//! Finds where a statement of Turtle or TriG ends, without reading it.
//!
//! Outside strings, IRIs, comments and escapes, a dot with white space after it can only end a
//! statement, and a brace without a bar can only open or close a graph. In a text that is not
//! Turtle this may find any place, but never one before the first error.

use crate::rdf::load::fast::scanner::{Scanner, is_space};
use memchr::{memchr2, memchr3};

/// What a statement ends with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Dot,
    OpeningBrace,
    ClosingBrace,
    /// The text ends, and so does the document.
    Document,
    /// The text ends, and the document goes on.
    Piece,
}

/// Passes the statement that starts here, and returns its ending if the text has it.
pub(super) fn pass_statement(scanner: &mut Scanner<'_>) -> Option<Ending> {
    loop {
        scanner.take_while(|byte| !b".{}|<\"'#\\".contains(&byte));
        let (ending, length) = match *scanner.rest() {
            [b'}', ..] => (Some(Ending::ClosingBrace), 1),
            [] | [_] => return None,
            [b'.', next, ..] if is_space(next) => (Some(Ending::Dot), 1),
            [b'{', b'|', ..] | [b'|', b'}', ..] | [b'<', b'<', ..] => (None, 2),
            [b'\\', 0..0x80, ..] => (None, 2),
            [b'{', ..] => (Some(Ending::OpeningBrace), 1),
            [b'<', ..] => {
                scanner.at += 1;
                scanner.take_until(|rest| memchr3(b'>', b'<', b'\n', rest))?;
                continue;
            }
            [b'#', ..] => {
                scanner.take_until(|rest| memchr2(b'\n', b'\r', rest))?;
                continue;
            }
            [quote @ (b'"' | b'\''), ..] => {
                pass_string(scanner, quote)?;
                continue;
            }
            _ => (None, 1),
        };
        scanner.at += length;
        if ending.is_some() {
            return ending;
        }
    }
}

/// Passes a string in one or three of these quotes.
fn pass_string(scanner: &mut Scanner<'_>, quote: u8) -> Option<()> {
    let three = [quote; 3];
    let is_long = scanner.rest().starts_with(&three);
    let delimiter = if is_long { &three[..] } else { &three[..1] };
    scanner.at += delimiter.len();
    loop {
        scanner.take_until(|rest| memchr2(quote, b'\\', rest))?;
        if scanner.rest().starts_with(delimiter) {
            scanner.at += delimiter.len();
            return Some(());
        }
        let is_escape = matches!(scanner.rest(), [b'\\', 0..0x80, ..]);
        scanner.at += 1 + usize::from(is_escape);
    }
}
