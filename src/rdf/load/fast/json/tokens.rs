//! Reads one JSON value into a flat list of tokens (RFC 8259).
//!
//! JSON-LD gives a meaning to some keys of an object before the others, wherever they stand. So a
//! value is checked and listed first, and then looked at in any order.

use crate::rdf::load::fast::scanner::Scanner;
use std::borrow::Cow;

/// The most levels of a value. A deeper one is left to the full parser, which has the limit.
const MAX_DEPTH: usize = 100;

/// A value, or a key. An array or an object is followed by so many tokens, which are its content.
pub(super) enum Token<'t> {
    Null,
    Boolean(&'t str),
    Number(&'t str),
    String(Cow<'t, str>),
    Array(usize),
    Object(usize),
}

/// A token with its content.
#[derive(Clone, Copy)]
pub(super) struct Json<'a>(pub &'a [Token<'a>]);

impl<'a> Json<'a> {
    #[inline]
    pub fn token(self) -> &'a Token<'a> {
        &self.0[0]
    }

    #[inline]
    pub fn as_str(self) -> Option<&'a str> {
        match self.token() {
            Token::String(text) => Some(text),
            _ => None,
        }
    }

    /// Returns the values directly within an array, or the keys and values within an object.
    #[inline]
    fn children(self) -> impl Iterator<Item = Json<'a>> {
        let mut rest = &self.0[1..];
        std::iter::from_fn(move || {
            let length = match rest.first()? {
                Token::Array(content) | Token::Object(content) => 1 + content,
                _ => 1,
            };
            rest.split_off(..length).map(Json)
        })
    }

    /// Returns the items of an array, or any other value as the only item.
    #[inline]
    pub fn one_or_many(self) -> impl Iterator<Item = Json<'a>> {
        let is_array = matches!(self.token(), Token::Array(_));
        let (only, items) = if is_array {
            (None, self)
        } else {
            (Some(self), Json(&self.0[..1]))
        };
        only.into_iter().chain(items.children())
    }

    /// Returns the members of an object.
    #[inline]
    pub fn members(self) -> impl Iterator<Item = (&'a str, Json<'a>)> {
        let mut children = self.children();
        std::iter::from_fn(move || Some((children.next()?.as_str()?, children.next()?)))
    }
}

/// Appends the tokens of the value that comes next. Returns `None` if it is malformed or cut short.
pub(super) fn read_value<'t>(
    scanner: &mut Scanner<'t>,
    tokens: &mut Vec<Token<'t>>,
    depth: usize,
) -> Option<()> {
    scanner.skip_space();
    let token = match scanner.peek()? {
        b'"' => Token::String(read_string(scanner)?),
        b'{' | b'[' if depth < MAX_DEPTH => return read_container(scanner, tokens, depth + 1),
        b'-' | b'0'..=b'9' => Token::Number(read_number(scanner)?),
        _ => match scanner.take_while(|byte| byte.is_ascii_lowercase()) {
            "null" => Token::Null,
            truth @ ("true" | "false") => Token::Boolean(truth),
            _ => return None,
        },
    };
    tokens.push(token);
    Some(())
}

/// Appends the tokens of the array or the object that comes next.
fn read_container<'t>(
    scanner: &mut Scanner<'t>,
    tokens: &mut Vec<Token<'t>>,
    depth: usize,
) -> Option<()> {
    let is_object = scanner.peek()? == b'{';
    let closing = if is_object { b'}' } else { b']' };
    scanner.at += 1;
    scanner.skip_space();
    let place = tokens.len();
    tokens.push(Token::Null);
    while scanner.peek()? != closing {
        if tokens.len() > place + 1 {
            scanner.expect(",")?;
        }
        if is_object {
            tokens.push(Token::String(read_key(scanner)?));
        }
        read_value(scanner, tokens, depth)?;
        scanner.skip_space();
    }
    scanner.at += 1;
    let content = tokens.len() - place - 1;
    tokens[place] = if is_object {
        Token::Object(content)
    } else {
        Token::Array(content)
    };
    Some(())
}

/// Reads a key with its colon.
#[inline]
pub(super) fn read_key<'t>(scanner: &mut Scanner<'t>) -> Option<Cow<'t, str>> {
    scanner.skip_space();
    let key = read_string(scanner)?;
    scanner.skip_space();
    scanner.expect(":")?;
    Some(key)
}

#[inline]
fn read_string<'t>(scanner: &mut Scanner<'t>) -> Option<Cow<'t, str>> {
    let start = scanner.at;
    scanner.expect("\"")?;
    let is_special = |byte: &u8| matches!(byte, b'"' | b'\\' | ..b' ');
    let find_special = |rest: &[u8]| rest.iter().position(is_special);
    let plain = scanner.take_until(find_special)?;
    if scanner.eat("\"") {
        return Some(plain.into());
    }
    while let [b'\\', 0..0x80, ..] = scanner.rest() {
        scanner.at += 2;
        scanner.take_until(find_special)?;
    }
    scanner.expect("\"")?;
    let decoded = serde_json::from_str(&scanner.text[start..scanner.at]);
    decoded.ok().map(Cow::Owned)
}

#[inline]
fn read_number<'t>(scanner: &mut Scanner<'t>) -> Option<&'t str> {
    let digits = |scanner: &mut Scanner<'t>| {
        let digits = scanner.take_while(|byte| byte.is_ascii_digit());
        (!digits.is_empty()).then_some(())
    };
    let start = scanner.at;
    scanner.eat("-");
    if !scanner.eat("0") {
        digits(scanner)?;
    }
    if scanner.eat(".") {
        digits(scanner)?;
    }
    if scanner.eat("e") || scanner.eat("E") {
        scanner.at += usize::from(matches!(scanner.peek(), Some(b'+' | b'-')));
        digits(scanner)?;
    }
    Some(&scanner.text[start..scanner.at])
}
