//! Reads the tags and the text of plain XML (XML 1.0, sections 2 and 3).
//!
//! Each function returns `None` for what is malformed, cut short or rare.

use crate::rdf::load::fast::scanner::{Scanner, is_name_byte};
use crate::rdf::load::xml::{Piece, PlainEntities, for_each_piece, predefined};
use memchr::{memchr, memchr2};
use smallvec::SmallVec;
use std::borrow::Cow;

/// The most attributes of one element. The search for a repeated name is quadratic.
const MAX_ATTRIBUTES: usize = 256;

/// A name as it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Name<'t> {
    /// This is empty if there is none.
    pub prefix: &'t str,
    pub local: &'t str,
}

/// An attribute, whose value has its references expanded.
pub(super) struct Attribute<'t> {
    pub name: Name<'t>,
    pub value: Cow<'t, str>,
    /// Where the name stands in the piece.
    pub offset: usize,
}

/// A start tag, or an element without content.
pub(super) struct Tag<'t> {
    pub name: Name<'t>,
    pub attributes: SmallVec<[Attribute<'t>; 2]>,
    /// Whether it ends in `/>`.
    pub is_empty: bool,
}

/// A reader of markup.
pub(super) struct Markup<'a, 't> {
    pub scanner: Scanner<'t>,
    pub entities: &'a PlainEntities,
    /// How many more bytes entities may add.
    pub entity_bytes_left: usize,
}

impl<'t> Markup<'_, 't> {
    /// Passes white space, comments and processing instructions.
    #[inline]
    pub fn skip_ignorable(&mut self) -> Option<()> {
        self.scanner.skip_space();
        while self.skip_comment()? {
            self.scanner.skip_space();
        }
        Some(())
    }

    /// Passes a comment or a processing instruction, and returns whether one came next.
    #[inline]
    pub fn skip_comment(&mut self) -> Option<bool> {
        let (start, end) = match self.scanner.rest() {
            [b'<', b'!', b'-', b'-', ..] => ("<!--", "-->"),
            [b'<', b'?', b'a'..=b'z', ..] => ("<?", "?>"),
            _ => return Some(false),
        };
        self.scanner.at += start.len();
        self.scanner.take_through(end).map(|_| true)
    }

    #[inline]
    pub fn is_at_end_tag(&self) -> bool {
        self.scanner.rest().starts_with(b"</")
    }

    /// Reads the end tag of the element with this name.
    #[inline]
    pub fn end_tag(&mut self, name: Name<'_>) -> Option<()> {
        self.scanner.expect("</")?;
        if !name.prefix.is_empty() {
            self.scanner.expect(name.prefix)?;
            self.scanner.expect(":")?;
        }
        self.scanner.expect(name.local)?;
        self.scanner.skip_space();
        self.scanner.expect(">")
    }

    #[inline]
    pub fn start_tag(&mut self) -> Option<Tag<'t>> {
        self.scanner.expect("<")?;
        let mut tag = Tag {
            name: self.name()?,
            attributes: SmallVec::new(),
            is_empty: false,
        };
        loop {
            let after_previous = self.scanner.at;
            self.scanner.skip_space();
            tag.is_empty = self.scanner.eat("/>");
            if tag.is_empty || self.scanner.eat(">") {
                return Some(tag);
            }
            let attribute = self.attribute()?;
            let is_repeated = tag.attributes.iter().any(|it| it.name == attribute.name);
            let is_apart = attribute.offset > after_previous;
            if is_repeated || !is_apart || tag.attributes.len() == MAX_ATTRIBUTES {
                return None;
            }
            tag.attributes.push(attribute);
        }
    }

    #[inline]
    fn name(&mut self) -> Option<Name<'t>> {
        let mut prefix = "";
        let mut local = self.name_part()?;
        if self.scanner.eat(":") {
            prefix = local;
            local = self.name_part()?;
        }
        Some(Name { prefix, local })
    }

    #[inline]
    fn name_part(&mut self) -> Option<&'t str> {
        let is_in_name = |byte: u8| is_name_byte(byte) || !byte.is_ascii();
        let part = self.scanner.take_while(is_in_name);
        (!part.is_empty()).then_some(part)
    }

    #[inline]
    fn attribute(&mut self) -> Option<Attribute<'t>> {
        let offset = self.scanner.at;
        let name = self.name()?;
        self.scanner.skip_space();
        self.scanner.expect("=")?;
        self.scanner.skip_space();
        let quote = self
            .scanner
            .peek()
            .filter(|it| matches!(it, b'"' | b'\''))?;
        self.scanner.at += 1;
        let written = self.scanner.take_until(|rest| memchr(quote, rest))?;
        self.scanner.at += 1;

        // Without an early exit this check is vectorised.
        let is_special = |byte: u8| (byte < b' ') | (byte == b'&');
        let value = if written.bytes().fold(false, |any, it| any | is_special(it)) {
            let spaced = written
                .replace("\r\n", " ")
                .replace(['\r', '\n', '\t'], " ");
            self.expanded(&spaced)?.into()
        } else {
            written.into()
        };
        Some(Attribute {
            name,
            value,
            offset,
        })
    }

    /// Reads the characters up to the next tag. They may have references, comments and CDATA
    /// sections among them.
    #[inline]
    pub fn characters(&mut self) -> Option<Cow<'t, str>> {
        let mut characters = self.text_run()?;
        loop {
            if self.scanner.eat("<![CDATA[") {
                let section = self.scanner.take_through("]]>")?;
                *characters.to_mut() += &with_line_feeds(section);
            } else if !self.skip_comment()? {
                return Some(characters);
            }
            *characters.to_mut() += &self.text_run()?;
        }
    }

    /// Reads the text up to the next `<`.
    #[inline]
    fn text_run(&mut self) -> Option<Cow<'t, str>> {
        let written = self.scanner.take_until(|rest| memchr(b'<', rest))?;
        if memchr2(b'&', b'\r', written.as_bytes()).is_none() {
            return Some(written.into());
        }
        self.expanded(&with_line_feeds(written)).map(Cow::Owned)
    }

    /// Returns a text with its references expanded.
    fn expanded(&mut self, written: &str) -> Option<String> {
        let mut text = String::new();
        let mut is_plain = true;
        let outcome = for_each_piece(written, |piece| {
            match piece {
                Piece::Text(plain) => text += plain,
                Piece::Char(character) => text.push(character),
                Piece::Entity(name) => {
                    is_plain = is_plain && self.expand(name, &mut text).is_some()
                }
            }
            Ok(())
        });
        (outcome.is_ok() && is_plain).then_some(text)
    }

    /// Appends what an entity stands for.
    fn expand(&mut self, name: &str, text: &mut String) -> Option<()> {
        if let Some(character) = predefined(name) {
            text.push(character);
            return Some(());
        }
        let replacement = self.entities.get(name)?;
        self.entity_bytes_left = self.entity_bytes_left.checked_sub(replacement.len())?;
        *text += replacement;
        Some(())
    }
}

/// Makes each line end a line feed (XML 1.0, section 2.11).
fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
