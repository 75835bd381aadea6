//! Reads the third argument of `REPLACE`, which says what to put in the place of each match.
//!
//! XPath has `$1` for a group, and `\$` and `\\` for those two characters (Functions and Operators
//! 3.1, section 5.6.4). As in patterns, what XPath calls an error gets its meaning from elsewhere:
//! Java's `${name}` and Python's `\1` are groups, and any other `$` or backslash stands for itself.

use super::scanner::Scanner;

/// A part of a replacement.
pub(super) enum Piece {
    Char(char),
    /// The text that a group matched. Group 0 is the whole match.
    Group(usize),
}

/// Splits a replacement into its pieces. `group_names` has an entry for each group of the pattern,
/// from group 1 on.
pub(super) fn parse(replacement: &str, group_names: &[Option<String>]) -> Vec<Piece> {
    let mut scanner = Scanner { rest: replacement };
    let mut pieces = Vec::new();
    while let Some(c) = scanner.next() {
        pieces.push(match c {
            '$' => after_dollar(&mut scanner, group_names),
            '\\' => after_backslash(&mut scanner, group_names.len()),
            _ => Piece::Char(c),
        });
    }
    pieces
}

fn after_dollar(scanner: &mut Scanner<'_>, group_names: &[Option<String>]) -> Piece {
    if let Some(number) = group_number(scanner, group_names.len()) {
        Piece::Group(number)
    } else if let Some(number) = group_in_braces(scanner, group_names) {
        Piece::Group(number)
    } else {
        Piece::Char('$')
    }
}

fn after_backslash(scanner: &mut Scanner<'_>, group_count: usize) -> Piece {
    if let Some(number) = group_number(scanner, group_count) {
        return Piece::Group(number);
    }
    if scanner.eat("$") {
        return Piece::Char('$');
    }
    // Both a doubled backslash and a lone one stand for one backslash.
    scanner.eat("\\");
    Piece::Char('\\')
}

/// Reads the number of a group, if a digit comes next. Further digits belong to it while it stays
/// at most 9, or at most the number of groups. So with one group, `$10` is `$1` followed by a zero.
fn group_number(scanner: &mut Scanner<'_>, group_count: usize) -> Option<usize> {
    let mut number: usize = scanner.digits(10, 1).parse().ok()?;
    while let Some(digit) = scanner.peek().and_then(|c| c.to_digit(10)) {
        let longer = number * 10 + digit as usize;
        if longer > group_count.max(9) {
            break;
        }
        number = longer;
        scanner.next();
    }
    Some(number)
}

/// Reads `{2}` or `{name}`, and returns the number of that group. If the braces hold neither a
/// number nor the name of a group, it reads nothing.
fn group_in_braces(scanner: &mut Scanner<'_>, group_names: &[Option<String>]) -> Option<usize> {
    let (name, rest) = scanner.rest.strip_prefix('{')?.split_once('}')?;
    let number = match name.parse() {
        Ok(number) => number,
        Err(_) => {
            let mut names = group_names.iter();
            names.position(|known| known.as_deref() == Some(name))? + 1
        }
    };
    scanner.rest = rest;
    Some(number)
}
