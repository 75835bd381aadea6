//! Entities and character references (XML 1.0, section 4).

use super::syntax_error;
use crate::base::error::{Result, fail};
use crate::base::limits::{ENTITY_BYTES, ENTITY_NESTING};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::cell::Cell;

/// A piece of text that has references.
pub(super) enum Piece<'a> {
    Text(&'a str),
    Char(char),
    Entity(&'a str),
}

/// Calls `each` with the pieces of a text, in order.
pub(super) fn pieces<'a>(
    mut text: &'a str,
    mut each: impl FnMut(Piece<'a>) -> Result<()>,
) -> Result<()> {
    while let Some((plain, rest)) = text.split_once('&') {
        each(Piece::Text(plain))?;
        let name = rest
            .split_once(';')
            .filter(|(name, _)| !name.contains(|c: char| c.is_whitespace() || c == '&'));
        let Some((name, rest)) = name else {
            fail!(Syntax, "the `&` of `&{rest:.30}` must be written `&amp;`")
        };
        each(
            name.strip_prefix('#')
                .map_or(Ok(Piece::Entity(name)), character)?,
        )?;
        text = rest;
    }
    each(Piece::Text(text))
}

fn character(number: &str) -> Result<Piece<'_>> {
    let code = number
        .strip_prefix('x')
        .map_or(number.parse(), |digits| u32::from_str_radix(digits, 16));
    let c = code.ok().and_then(char::from_u32).filter(|&c| c != '\0');
    c.map(Piece::Char)
        .ok_or_else(|| syntax_error(format_args!("`&#{number:.30};` is not a character")))
}

pub(super) fn predefined(name: &str) -> Option<char> {
    [
        ("amp", '&'),
        ("lt", '<'),
        ("gt", '>'),
        ("quot", '"'),
        ("apos", '\''),
    ]
    .into_iter()
    .find_map(|(known, c)| (known == name).then_some(c))
}

pub(super) struct Entities {
    /// Replacement texts by name, which for a parameter entity begins with `%`. An external entity has none.
    values: FxHashMap<String, Option<String>>,
    limit: usize,
    expanded: Cell<usize>,
}

impl Entities {
    pub fn new(document_bytes: usize) -> Entities {
        let limit = ENTITY_BYTES + 10 * document_bytes;
        Entities {
            values: FxHashMap::default(),
            limit,
            expanded: Cell::new(0),
        }
    }

    /// The first declaration binds. Character references are read now, and other references where it is used.
    pub fn declare(&mut self, name: String, value: Option<&str>) -> Result<()> {
        let mut replacement = String::new();
        pieces(value.unwrap_or_default(), |piece| {
            match piece {
                Piece::Text(text) => replacement += text,
                Piece::Char(c) => replacement.push(c),
                Piece::Entity(name) => replacement.extend(["&", name, ";"]),
            }
            Ok(())
        })?;
        self.values
            .entry(name)
            .or_insert(value.map(|_| replacement));
        Ok(())
    }

    pub fn is_internal(&self, name: &str) -> bool {
        self.values.get(name).is_some_and(Option::is_some)
    }

    /// The replacement text for a reference that stands within `depth` others.
    pub fn get(&self, name: &str, depth: usize) -> Result<&str> {
        let text = match self.values.get(name) {
            Some(Some(text)) => text,
            Some(None) => fail!(
                Unsupported,
                "&{name}; is an external entity, and those are not read"
            ),
            None => fail!(Syntax, "the entity &{name:.60}; is not declared"),
        };
        self.spend(text.len())?;
        if depth >= ENTITY_NESTING {
            fail!(
                Limit,
                "&{name}; refers to itself, or entities nest past the limit of {ENTITY_NESTING} levels"
            );
        }
        Ok(text)
    }

    /// Counts bytes that the DOCTYPE adds to the document.
    pub fn spend(&self, bytes: usize) -> Result<()> {
        self.expanded.set(self.expanded.get() + bytes);
        if self.expanded.get() > self.limit {
            fail!(
                Limit,
                "XML entities expand past the limit of {} MB",
                self.limit >> 20
            );
        }
        Ok(())
    }

    /// An attribute's value, in which only a character reference gives a line break or a tab (section 3.3.3).
    pub fn attribute<'a>(&self, written: &'a str, depth: usize) -> Result<Cow<'a, str>> {
        if memchr::memchr3(b'&', b'\n', b'\t', written.as_bytes()).is_none() {
            return Ok(written.into());
        }
        let mut value = String::new();
        pieces(written, |piece| {
            match piece {
                Piece::Text(text) => value += &text.replace(['\n', '\t'], " "),
                Piece::Char(c) => value.push(c),
                Piece::Entity(name) => match predefined(name) {
                    Some(c) => value.push(c),
                    None => value += &self.attribute(self.get(name, depth)?, depth + 1)?,
                },
            }
            Ok(())
        })?;
        Ok(value.into())
    }
}
