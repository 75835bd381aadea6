//! Expands entities and character references (XML 1.0, section 4).
//!
//! Only the entities that the document itself defines are expanded. An external one names a file or
//! a URL, and is never read. Entities may refer to each other, so a few lines can stand for
//! gigabytes or for an endless text. Every expansion therefore counts against a limit on bytes, and
//! against one on depth, which also catches an entity that refers to itself.

use crate::base::error::{Result, fail};
use crate::base::limits::{ENTITY_BYTES, ENTITY_NESTING};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::cell::Cell;

/// A piece of a text in which references may stand.
pub(in crate::rdf::load) enum Piece<'a> {
    /// A stretch without references, which may be empty.
    Text(&'a str),
    /// The character of a reference such as `&#38;`.
    Char(char),
    /// The name in a reference such as `&amp;`.
    Entity(&'a str),
}

/// Calls `visit` with the pieces of a text, in order, until one is malformed or `visit` fails.
pub(in crate::rdf::load) fn for_each_piece<'a>(
    mut text: &'a str,
    mut visit: impl FnMut(Piece<'a>) -> Result<()>,
) -> Result<()> {
    while let Some((plain, after_ampersand)) = text.split_once('&') {
        visit(Piece::Text(plain))?;
        let (name, rest) = split_reference(after_ampersand)?;
        match name.strip_prefix('#') {
            Some(number) => visit(Piece::Char(character(number)?))?,
            None => visit(Piece::Entity(name))?,
        }
        text = rest;
    }
    visit(Piece::Text(text))
}

/// Splits the text after a `&` into what stands before the `;` and what follows it.
fn split_reference(text: &str) -> Result<(&str, &str)> {
    // In `this & that; more`, the semicolon has nothing to do with the ampersand.
    let is_stray = |name: &str| name.contains(|c: char| c.is_whitespace() || c == '&');
    match text.split_once(';') {
        Some((name, rest)) if !is_stray(name) => Ok((name, rest)),
        _ => fail!(Syntax, "the `&` of `&{text:.30}` must be written `&amp;`"),
    }
}

/// Returns the character for the number in a reference, which is hexadecimal after an `x`.
fn character(number: &str) -> Result<char> {
    let code = match number.strip_prefix('x') {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => number.parse(),
    };
    match code.ok().and_then(char::from_u32) {
        Some('\0') | None => fail!(Syntax, "`&#{number:.30};` is not a character"),
        Some(c) => Ok(c),
    }
}

/// Returns the character of one of the five entities that need no declaration.
pub(in crate::rdf::load) fn predefined(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => None,
    }
}

/// The characters that each entity stands for, both in text and in the value of an attribute.
pub(in crate::rdf::load) type PlainEntities = FxHashMap<String, String>;

/// What an entity is declared to be.
enum Entity {
    /// An entity with its replacement text.
    Internal(String),
    External,
}

/// The entities of one document, and how much they have added to it so far.
pub(super) struct Entities {
    /// The entities by name. The name of a parameter entity begins with `%`.
    declared: FxHashMap<String, Entity>,
    max_expanded_bytes: usize,
    /// This is a cell because replacement texts stay borrowed while those within them are expanded.
    expanded_bytes: Cell<usize>,
}

impl Entities {
    /// Starts with no entities. The limit grows with the document, since a large one may well use a
    /// short entity for a namespace on every line.
    pub fn new(document_bytes: usize) -> Entities {
        Entities {
            declared: FxHashMap::default(),
            max_expanded_bytes: ENTITY_BYTES + 10 * document_bytes,
            expanded_bytes: Cell::new(0),
        }
    }

    /// Declares an entity, which is external if it has no value. If a name is declared twice, the
    /// first declaration holds.
    pub fn declare(&mut self, name: String, value: Option<&str>) -> Result<()> {
        let entity = match value {
            Some(value) => Entity::Internal(replacement_text(value)?),
            None => Entity::External,
        };
        self.declared.entry(name).or_insert(entity);
        Ok(())
    }

    /// Whether an entity is declared, and has its text in the document.
    pub fn is_internal(&self, name: &str) -> bool {
        matches!(self.declared.get(name), Some(Entity::Internal(_)))
    }

    /// Returns the replacement text of an entity, and counts it against the limits. The reference
    /// stands within `depth` other entities. The caller must expand any references in the text.
    pub fn expand(&self, name: &str, depth: usize) -> Result<&str> {
        let text = match self.declared.get(name) {
            Some(Entity::Internal(text)) => text,
            Some(Entity::External) => fail!(
                Unsupported,
                "&{name}; is an external entity, and those are not read"
            ),
            None => fail!(Syntax, "the entity &{name:.60}; is not declared"),
        };
        self.count_expansion(text.len())?;
        if depth >= ENTITY_NESTING {
            fail!(
                Limit,
                "&{name}; refers to itself, or entities nest past the limit of {ENTITY_NESTING} levels"
            );
        }
        Ok(text)
    }

    /// Returns all entities expanded, if none has markup, line breaks or tabs. Those would make it
    /// mean one thing in text and another in an attribute.
    pub fn plain(&self) -> Option<PlainEntities> {
        let mut plain = PlainEntities::default();
        for (name, entity) in &self.declared {
            let Entity::Internal(text) = entity else {
                return None;
            };
            if text.contains(['<', '\n', '\r', '\t']) {
                return None;
            }
            let characters = self.attribute_value(text, 1).ok()?;
            plain.insert(name.clone(), characters.into_owned());
        }
        Some(plain)
    }

    /// Counts bytes that the DOCTYPE adds to the document, and fails once they are too many.
    pub fn count_expansion(&self, bytes: usize) -> Result<()> {
        let total = self.expanded_bytes.get() + bytes;
        self.expanded_bytes.set(total);
        if total > self.max_expanded_bytes {
            let megabytes = self.max_expanded_bytes >> 20;
            fail!(
                Limit,
                "XML entities expand past the limit of {megabytes} MB"
            );
        }
        Ok(())
    }

    /// Returns the value of an attribute that stands within `depth` entities.
    ///
    /// References are expanded, and line breaks and tabs become spaces, except for those that a
    /// character reference gives (XML 1.0, section 3.3.3).
    pub fn attribute_value<'a>(&self, written: &'a str, depth: usize) -> Result<Cow<'a, str>> {
        if memchr::memchr3(b'&', b'\n', b'\t', written.as_bytes()).is_none() {
            return Ok(Cow::Borrowed(written));
        }
        let mut value = String::new();
        for_each_piece(written, |piece| {
            match piece {
                Piece::Text(text) => value += &text.replace(['\n', '\t'], " "),
                Piece::Char(c) => value.push(c),
                Piece::Entity(name) => match predefined(name) {
                    Some(c) => value.push(c),
                    None => {
                        let replacement = self.expand(name, depth)?;
                        value += &self.attribute_value(replacement, depth + 1)?;
                    }
                },
            }
            Ok(())
        })?;
        Ok(Cow::Owned(value))
    }
}

/// Returns the replacement text for the value in a declaration. Character references are expanded
/// at once, but references to entities only where the entity is used (XML 1.0, section 4.5).
fn replacement_text(value: &str) -> Result<String> {
    let mut replacement = String::new();
    for_each_piece(value, |piece| {
        match piece {
            Piece::Text(text) => replacement += text,
            Piece::Char(c) => replacement.push(c),
            Piece::Entity(name) => replacement.extend(["&", name, ";"]),
        }
        Ok(())
    })?;
    Ok(replacement)
}
