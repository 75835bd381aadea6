//! Reads the plain spellings of Turtle's terms into a draft (Turtle, section 6.5).
//!
//! Each function returns `None` unless it is sure that oxttl would read the same term. A token that
//! reaches the end of the text may go on in the next piece. That needs no check here, since a
//! statement cannot end with such a token.

use super::context::Context;
use crate::rdf::load::disguise::{has_marks, scheme_length};
use crate::rdf::load::fast::draft::{Draft, Term};
use crate::rdf::load::fast::scanner::{Scanner, is_name_byte};
use crate::rdf::terms::{escaped_char, iri_fault, unescape_iri};
use crate::rdf::vocab::XSD;
use memchr::{memchr, memchr2, memchr3};
use std::borrow::Cow;

/// The characters that a backslash may precede in a local name.
const ESCAPABLE: &str = "_~.-!$&'()*+,;=/?#@%";

/// A run of name characters.
pub(super) enum Word<'t> {
    /// It had a colon after it, which has been passed.
    Prefix(&'t str),
    Keyword(&'t str),
}

/// A reader of terms in one context.
pub(super) struct Terms<'a, 't> {
    pub scanner: &'a mut Scanner<'t>,
    pub context: &'a Context,
    pub draft: &'a mut Draft,
}

/// Passes white space and comments, and returns the next byte.
#[inline]
pub(super) fn next_token(scanner: &mut Scanner<'_>) -> Option<u8> {
    loop {
        scanner.skip_space();
        match scanner.peek()? {
            b'#' => scanner.take_until(|rest| memchr2(b'\n', b'\r', rest))?,
            byte => return Some(byte),
        };
    }
}

impl<'t> Terms<'_, 't> {
    /// Passes the name bytes that come next, without any dots at their end.
    #[inline]
    fn name(&mut self) -> &'t str {
        let run = self.scanner.take_while(is_name_byte);
        if !run.ends_with('.') || self.goes_on() {
            return run;
        }
        let name = run.trim_end_matches('.');
        self.scanner.at -= run.len() - name.len();
        name
    }

    /// Whether the next byte is one of the rarer ones that a name may go on with.
    #[inline]
    fn goes_on(&self) -> bool {
        matches!(self.scanner.peek(), Some(b':' | b'%' | b'\\' | 0x80..))
    }

    /// Reads a prefix with its colon, or a keyword.
    #[inline]
    pub fn word(&mut self) -> Option<Word<'t>> {
        let name = self.name();
        if self.scanner.eat(":") {
            return Some(Word::Prefix(name));
        }
        (!self.goes_on()).then_some(Word::Keyword(name))
    }

    /// Reads an IRI in brackets, and returns it resolved.
    #[inline]
    pub fn bracketed(&mut self) -> Option<Cow<'t, str>> {
        self.scanner.expect("<")?;
        let written = self
            .scanner
            .take_until(|rest| memchr3(b'>', b'<', b'\n', rest))?;
        self.scanner.expect(">")?;
        if iri_fault(written).is_none() {
            return Some(written.into());
        }
        let reference = unescape_iri(written);
        let is_relative = scheme_length(&reference).is_none();
        if is_relative && has_marks(&self.context.base) {
            return None;
        }
        oxiri::IriRef::parse(&*reference).ok()?;
        let base = oxiri::Iri::parse_unchecked(self.context.base.as_str());
        Some(base.resolve(&reference).ok()?.into_inner().into())
    }

    /// Appends an IRI in either form to the term that is being spelled.
    #[inline]
    pub fn push_iri(&mut self) -> Option<()> {
        if self.scanner.peek()? == b'<' {
            let iri = self.bracketed()?;
            self.draft.push_iri(&iri, "");
            return Some(());
        }
        match self.word()? {
            Word::Prefix(prefix) => self.push_prefixed(prefix),
            Word::Keyword(_) => None,
        }
    }

    /// Reads the local name after a prefix, and appends the IRI that the two stand for.
    #[inline]
    pub fn push_prefixed(&mut self, prefix: &str) -> Option<()> {
        let namespace = self.context.prefixes.get(prefix)?;
        let start = self.scanner.at;
        let local = self.name();
        if !namespace.is_plain || local.starts_with(['-', '.']) {
            return None;
        }
        if !self.goes_on() {
            self.draft.push_iri(&namespace.iri, local);
            return Some(());
        }
        self.scanner.at = start;
        let local = self.rare_local_name()?;
        self.draft.push_checked_iri(&namespace.iri, &local)
    }

    /// Reads a local name that has colons, percent signs, escapes or letters outside ASCII.
    fn rare_local_name(&mut self) -> Option<String> {
        let mut name = String::new();
        loop {
            name += self.name();
            if !self.goes_on() {
                return Some(name);
            }
            let mut characters = self.scanner.text[self.scanner.at..].chars();
            let written = characters.next()?;
            let meant = match written {
                '\\' => characters.next().filter(|&it| ESCAPABLE.contains(it))?,
                '%' => {
                    let digits = characters.as_str().as_bytes().get(..2)?;
                    digits
                        .iter()
                        .all(u8::is_ascii_hexdigit)
                        .then_some(written)?
                }
                // These are most of the letters that may stand anywhere in a name.
                ':' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='\u{2FF}' | '\u{37F}'..='\u{1FFF}' => {
                    written
                }
                '\u{3001}'..='\u{D7FF}' => written,
                _ => return None,
            };
            name.push(meant);
            self.scanner.at = self.scanner.text.len() - characters.as_str().len();
        }
    }

    /// Reads a blank node with a label.
    pub fn labelled(&mut self) -> Option<Term> {
        self.scanner.expect("_:")?;
        let label = self.name();
        let is_plain = !label.is_empty() && !label.starts_with(['-', '.']) && !self.goes_on();
        is_plain.then(|| self.draft.blank(label))
    }

    /// Reads an integer, a decimal or a double.
    #[inline]
    pub fn number(&mut self) -> Option<Term> {
        let start = self.scanner.at;
        self.signed_digits()?;
        let mut datatype = "integer";
        if let [b'.', b'0'..=b'9', ..] = self.scanner.rest() {
            self.scanner.at += 1;
            self.scanner.take_while(|byte| byte.is_ascii_digit());
            datatype = "decimal";
        }
        if self.scanner.eat("e") || self.scanner.eat("E") {
            self.signed_digits()?;
            datatype = "double";
        }
        Some(self.typed(&self.scanner.text[start..self.scanner.at], datatype))
    }

    #[inline]
    fn signed_digits(&mut self) -> Option<()> {
        if let Some(b'+' | b'-') = self.scanner.peek() {
            self.scanner.at += 1;
        }
        let digits = self.scanner.take_while(|byte| byte.is_ascii_digit());
        (!digits.is_empty()).then_some(())
    }

    /// Adds a literal whose datatype has this local name in XSD.
    #[inline]
    pub fn typed(&mut self, lexical: &str, datatype: &str) -> Term {
        self.draft.push_quoted(lexical);
        self.draft.push("^^");
        self.draft.push_iri(XSD, datatype);
        self.draft.finish()
    }

    /// Reads a literal that starts with this quote, with its language or datatype.
    #[inline]
    pub fn literal(&mut self, quote: u8) -> Option<Term> {
        self.draft.push_char('"');
        self.push_string(quote)?;
        self.draft.push_char('"');
        if self.scanner.eat("^^") {
            self.draft.push("^^");
            self.push_iri()?;
            let literal = self.draft.finish_typed();
            // `rdf:langString` and `rdf:dirLangString` call for a tag, so oxttl must judge them.
            return (!self.draft.text(literal).ends_with("angString>")).then_some(literal);
        }
        if self.scanner.eat("@") {
            let is_in_tag = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
            let tag = self.scanner.take_while(is_in_tag);
            self.draft.push_language(tag)?;
        }
        Some(self.draft.finish())
    }

    /// Reads a string in one or three quotes, and appends its characters.
    #[inline]
    fn push_string(&mut self, quote: u8) -> Option<()> {
        let is_long = self.scanner.rest().starts_with(&[quote; 3]);
        let quote_count = if is_long { 3 } else { 1 };
        self.scanner.at += quote_count;
        loop {
            let run = self
                .scanner
                .take_until(|rest| memchr3(quote, b'\\', b'\r', rest))?;
            if !is_long && memchr(b'\n', run.as_bytes()).is_some() {
                return None;
            }
            self.draft.push(run);
            match self.scanner.rest() {
                [b'\\', ..] => self.push_escape()?,
                [b'\r', ..] if !is_long => return None,
                // A line end in a string is the same on every system.
                [b'\r', b'\n', ..] => self.scanner.at += 1,
                rest if !is_long || rest.starts_with(&[quote; 3]) => {
                    self.scanner.at += quote_count;
                    return Some(());
                }
                rest => {
                    self.draft.push_char(rest[0].into());
                    self.scanner.at += 1;
                }
            }
        }
    }

    /// Reads an escape in a string, and appends its character.
    fn push_escape(&mut self) -> Option<()> {
        let after_backslash = &self.scanner.text[self.scanner.at + 1..];
        let (character, length) = match after_backslash.bytes().next()? {
            b't' => ('\t', 1),
            b'b' => ('\u{8}', 1),
            b'n' => ('\n', 1),
            b'r' => ('\r', 1),
            b'f' => ('\u{C}', 1),
            same @ (b'"' | b'\'' | b'\\') => (same.into(), 1),
            _ => escaped_char(after_backslash)?,
        };
        self.draft.push_char(character);
        self.scanner.at += 1 + length;
        Some(())
    }
}
