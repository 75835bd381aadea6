//! Reads the prolog of an XML document, which is all that comes before the first element (XML 1.0,
//! section 2.8).
//!
//! Only two things in it can change the triples: the entities and the default attributes that the
//! DOCTYPE declares between its square brackets. An external DTD is never read. Nothing is
//! validated either, so a declaration is merely split into words, and not parsed by its full
//! grammar.
//!
//! The functions here take the unread text as `rest`, and move it on. After an error it is left at
//! the start of the faulty construct, which gives the error its line.

use super::entities::{Entities, PlainEntities};
use crate::base::error::{Result, fail};
use rustc_hash::FxHashMap;

/// An attribute that an element has unless it gives its own value.
pub(super) struct DefaultAttribute {
    pub name: String,
    /// The value as it is written, with its references not yet expanded.
    pub value: String,
}

/// What a document's DOCTYPE declares.
pub(super) struct Doctype {
    pub entities: Entities,
    /// The default attributes by the name of their element, in the order of their declarations.
    defaults: FxHashMap<String, Vec<DefaultAttribute>>,
}

/// Returns the entities of the prolog that a text begins with, and its length. That is `None` unless
/// they are [plain](Entities::plain), and there are no default attributes.
pub(in crate::rdf::load) fn read_plain_prolog(text: &str) -> Option<(PlainEntities, usize)> {
    let mut doctype = Doctype::new(0);
    let mut rest = text;
    doctype.read_prolog(&mut rest).ok()?;
    let entities = doctype.entities.plain()?;
    doctype
        .defaults
        .is_empty()
        .then_some((entities, text.len() - rest.len()))
}

impl Doctype {
    /// Starts with no declarations, for a document of this size.
    pub fn new(document_bytes: usize) -> Doctype {
        Doctype {
            entities: Entities::new(document_bytes),
            defaults: FxHashMap::default(),
        }
    }

    pub fn defaults_for(&self, element: &str) -> &[DefaultAttribute] {
        self.defaults.get(element).map_or(&[], Vec::as_slice)
    }

    /// Reads from the start of a document up to its first element.
    pub fn read_prolog(&mut self, rest: &mut &str) -> Result<()> {
        const KEYWORD: &str = "<!DOCTYPE";
        skip_ignorable(rest)?;
        let start = rest.get(..KEYWORD.len()).unwrap_or_default();
        if !start.eq_ignore_ascii_case(KEYWORD) {
            return Ok(());
        }
        let (_, delimiter) = read_words(rest)?;
        if delimiter == '[' {
            self.read_declarations(rest, 0)?;
            // This reads the `]>` that closes the DOCTYPE.
            read_words(rest)?;
        }
        skip_ignorable(rest)
    }

    /// Reads declarations up to a `]` or the end of the text. The text stands within `depth`
    /// parameter entities.
    fn read_declarations(&mut self, rest: &mut &str, depth: usize) -> Result<()> {
        loop {
            skip_ignorable(rest)?;
            if rest.is_empty() || rest.starts_with(']') {
                return Ok(());
            }
            if rest.starts_with('%')
                && let Some((name, after)) = rest.split_once(';')
            {
                self.include_parameter_entity(name, depth)?;
                *rest = after;
            } else {
                self.read_declaration(rest)?;
            }
        }
    }

    /// Reads the declarations that a parameter entity stands for. Its name begins with `%`.
    ///
    /// An external or undeclared one is skipped. If the document uses an entity that it would have
    /// declared, that is an error of its own.
    fn include_parameter_entity(&mut self, name: &str, depth: usize) -> Result<()> {
        if !self.entities.is_internal(name) {
            return Ok(());
        }
        let text = self.entities.expand(name, depth)?.to_owned();
        self.read_declarations(&mut text.as_str(), depth + 1)
    }

    /// Reads one declaration, from its `<!` to its `>`.
    fn read_declaration(&mut self, rest: &mut &str) -> Result<()> {
        let mut after = *rest;
        let (words, _) = read_words(&mut after)?;
        // An external entity has `SYSTEM` or `PUBLIC` where an internal one has its quoted value.
        match words[..] {
            ["<!ENTITY", "%", name, value, ..] => {
                self.entities.declare(format!("%{name}"), unquoted(value))?;
            }
            ["<!ENTITY", name, value, ..] => {
                self.entities.declare(name.to_owned(), unquoted(value))?;
            }
            ["<!ATTLIST", element, ref definitions @ ..] => self.add_defaults(element, definitions),
            ["<!ELEMENT" | "<!NOTATION", ..] => {}
            _ => {
                let first_line = rest.lines().next().unwrap_or_default();
                fail!(Syntax, "`{first_line:.40}` is not a declaration");
            }
        }
        *rest = after;
        Ok(())
    }

    /// Records the defaults among the definitions of an `ATTLIST`. Each definition is a name, a
    /// type of any number of words, and last a quoted default, `#REQUIRED` or `#IMPLIED`.
    fn add_defaults(&mut self, element: &str, words: &[&str]) {
        let ends_definition =
            |&word: &&str| unquoted(word).is_some() || matches!(word, "#REQUIRED" | "#IMPLIED");
        for definition in words.split_inclusive(ends_definition) {
            if let &[name, .., last] = definition
                && let Some(value) = unquoted(last)
            {
                let defaults = self.defaults.entry(element.to_owned()).or_default();
                defaults.push(DefaultAttribute {
                    name: name.to_owned(),
                    value: value.to_owned(),
                });
            }
        }
    }
}

/// Returns the inside of a word from [`read_words`], if it is a quoted string.
fn unquoted(word: &str) -> Option<&str> {
    let is_quoted = word.starts_with(['"', '\'']);
    is_quoted.then(|| &word[1..word.len() - 1])
}

/// Skips white space, comments and processing instructions. The XML declaration looks like one of
/// the last, and is skipped too.
fn skip_ignorable(rest: &mut &str) -> Result<()> {
    loop {
        *rest = rest.trim_start();
        let (open, close) = if rest.starts_with("<!--") {
            ("<!--", "-->")
        } else if rest.starts_with("<?") {
            ("<?", "?>")
        } else {
            return Ok(());
        };
        let Some((_, after)) = rest[open.len()..].split_once(close) else {
            fail!(
                Syntax,
                "this `{open}` is never closed; the file may be cut short"
            )
        };
        *rest = after;
    }
}

/// Reads up to and including the next `>` or `[` outside of quotes. Returns the words before it,
/// and which of the two it is. A quoted string is one word, and keeps its quotes.
fn read_words<'a>(rest: &mut &'a str) -> Result<(Vec<&'a str>, char)> {
    let mut words = Vec::new();
    let mut text = rest.trim_start();
    loop {
        let length = match text.chars().next() {
            Some(delimiter @ ('>' | '[')) => {
                *rest = &text[1..];
                return Ok((words, delimiter));
            }
            Some(quote @ ('"' | '\'')) => text[1..].find(quote).map(|inside| inside + 2),
            _ => text.find(|c: char| c.is_whitespace() || "\"'>[".contains(c)),
        };
        let Some(length) = length else {
            fail!(Syntax, "the DOCTYPE ends early; the file may be cut short")
        };
        words.push(&text[..length]);
        text = text[length..].trim_start();
    }
}
