//! The third argument of `REPLACE` (Functions and Operators 3.1, section 5.6.4).
//!
//! As in patterns, what XPath calls an error has its meaning from elsewhere: Java's `${name}`, Python's `\1`,
//! and a lone `$` or backslash as itself.

use super::scanner::Scanner;

pub(super) enum Piece {
    Char(char),
    /// What a group matched. Group 0 is the whole match.
    Group(usize),
}

/// `groups` has the pattern's groups, each with its name if it has one.
pub(super) fn pieces(replacement: &str, groups: &[Option<String>]) -> Vec<Piece> {
    let (mut scanner, mut pieces) = (Scanner { rest: replacement }, Vec::new());
    while let Some(c) = scanner.next() {
        let group = match c {
            '$' => numbered(&mut scanner, groups.len()).or_else(|| braced(&mut scanner, groups)),
            '\\' => numbered(&mut scanner, groups.len()),
            _ => None,
        };
        pieces.push(match group {
            Some(number) => Piece::Group(number),
            None if c == '\\' && scanner.eat("$") => Piece::Char('$'),
            None if c == '\\' && scanner.eat("\\") => Piece::Char('\\'),
            None => Piece::Char(c),
        });
    }
    pieces
}

/// The first digit, and as many more as still name a group.
fn numbered(scanner: &mut Scanner<'_>, groups: usize) -> Option<usize> {
    let mut number: usize = scanner.digits(10, 1).parse().ok()?;
    while let Some(digit) = scanner.peek().and_then(|c| c.to_digit(10)) {
        let longer = number * 10 + digit as usize;
        if longer > groups.max(9) {
            break;
        }
        number = longer;
        scanner.next();
    }
    Some(number)
}

fn braced(scanner: &mut Scanner<'_>, groups: &[Option<String>]) -> Option<usize> {
    let (name, rest) = scanner.rest.strip_prefix('{')?.split_once('}')?;
    let named = || {
        groups
            .iter()
            .position(|group| group.as_deref() == Some(name))
            .map(|place| place + 1)
    };
    let number = name.parse().ok().or_else(named)?;
    scanner.rest = rest;
    Some(number)
}
