//! The grammar of terms: IRIs, blank nodes, literals, triple terms, variables and counts.
//!
//! A term is returned as its *text*, the one spelling under which the rest of the crate stores it:
//! `<iri>`, `_:label`, or a literal in quotes. A variable stands for the term that it is bound to.

use super::lexer::TokenKind;
use super::parser::Parser;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::{TRIPLE_TERM_NESTING, triple_terms_too_deep};
use crate::rdf::vocab::typed;
use crate::rdf::{Text, spell, split_direction, tagged_literal, triple_term, unescape_iri};
use crate::schema::Const;
use oxrdf::{Literal, NamedNode};

/// The words that are not read as names in the default namespace.
const KEYWORDS: [&str; 14] = [
    "not", "and", "or", "some", "all", "true", "false", "id", "times", "occurs", "prefix", "base",
    "shape", "path",
];

impl Parser<'_> {
    /// Reads any term, and adds it to the schema's dictionary.
    pub fn term(&mut self) -> Result<Const> {
        let text = self.term_text()?;
        Ok(self.logic.term(&text))
    }

    /// Reads any term, and returns its text.
    pub(super) fn term_text(&mut self) -> Result<String> {
        let text = match self.peek() {
            TokenKind::String(_) => return self.quoted_literal(),
            TokenKind::Symbol("<<(") => return self.triple_term(),
            TokenKind::Variable(name) => self.bound_value(name)?.to_owned(),
            TokenKind::Blank(label) => format!("_:{}{label}", self.scope),
            TokenKind::Number(digits) if digits.contains('.') => typed(digits, "decimal"),
            TokenKind::Number(digits) => typed(digits, "integer"),
            TokenKind::Word(word) if word == "true" || word == "false" => typed(word, "boolean"),
            _ => return self.iri("an IRI or a literal"),
        };
        self.place += 1;
        Ok(text)
    }

    /// Reads `<<( subject predicate object )>>`, and returns its text.
    fn triple_term(&mut self) -> Result<String> {
        let mut outer = Vec::new();
        while self.eat("<<(") {
            if outer.len() == TRIPLE_TERM_NESTING {
                return Err(self.error(ErrorKind::Limit, triple_terms_too_deep()));
            }
            let subject = match self.peek() {
                TokenKind::Blank(_) => self.term_text()?,
                _ => self.iri("an IRI or a blank node")?,
            };
            outer.push((subject, self.iri("a predicate")?));
        }
        let mut text = self.term_text()?;
        while let Some((subject, predicate)) = outer.pop() {
            self.expect(")>>")?;
            text = triple_term([&subject, &predicate, &text].map(|part| Text(part)));
        }
        Ok(text)
    }

    /// Whether the token at this distance spells an IRI. A bare word does, unless it is a keyword
    /// or the name in a call.
    pub fn is_iri_at(&self, distance: usize) -> bool {
        match self.ahead(distance) {
            TokenKind::Iri(_) | TokenKind::Name(..) => true,
            TokenKind::Word(word) => {
                !KEYWORDS.contains(&word.as_str()) && !self.is_at(distance + 1, "(")
            }
            _ => false,
        }
    }

    /// Whether a literal, or a variable that is bound to one, begins at this distance.
    pub(super) fn is_literal_at(&self, distance: usize) -> bool {
        match self.ahead(distance) {
            TokenKind::String(_) | TokenKind::Number(_) => true,
            TokenKind::Word(word) => word == "true" || word == "false",
            TokenKind::Variable(name) => {
                let value = self.bindings.get(name);
                value.is_some_and(|value| value.starts_with('"'))
            }
            _ => false,
        }
    }

    /// Reads an IRI, and returns its text, which has angle brackets. If there is none, the error
    /// says that `what` was expected.
    pub fn iri(&mut self, what: &str) -> Result<String> {
        Ok(format!("<{}>", self.bare_iri(what)?))
    }

    /// Reads an IRI as [`Parser::iri`] does, and returns it without angle brackets.
    pub(super) fn bare_iri(&mut self, what: &str) -> Result<String> {
        let written = match self.peek() {
            TokenKind::Variable(name) => match self.bound_value(name)? {
                value if Text(value).is_iri() => value[1..value.len() - 1].to_owned(),
                _ => return Err(self.expected(what)),
            },
            TokenKind::Name(prefix, local) => self.expand_name(prefix, local)?,
            TokenKind::Word(local) if self.is_iri_at(0) => self.expand_name("", local)?,
            TokenKind::Iri(written) => unescape_iri(written).into_owned(),
            _ => return Err(self.expected(what)),
        };
        let iri = self.resolve_iri(written)?;
        self.place += 1;
        Ok(iri)
    }

    /// Returns the IRI that a prefixed name stands for.
    fn expand_name(&self, prefix: &str, local: &str) -> Result<String> {
        match self.prefixes.get(prefix) {
            Some(namespace) => Ok(format!("{namespace}{local}")),
            None => Err(self.error(
                ErrorKind::Syntax,
                format_args!("`{local}` needs the prefix `{prefix}:`, which is not declared"),
            )),
        }
    }

    /// Resolves an IRI against the base, unless it is absolute.
    ///
    /// The data may have malformed IRIs, so a schema must be able to name them. One that has a
    /// colon, and so may be meant as absolute, is taken as written and noted in the schema's
    /// `malformed_iris`. Any other is an error.
    fn resolve_iri(&mut self, written: String) -> Result<String> {
        let resolved = oxiri::Iri::parse(written.clone())
            .or_else(|_| oxiri::Iri::parse(self.base.as_str())?.resolve(&written));
        let cause = match resolved {
            Ok(iri) => return Ok(iri.into_inner()),
            Err(cause) => cause,
        };
        let error = self.error(
            ErrorKind::Syntax,
            format_args!("<{written}> is not an IRI: {cause}"),
        );
        if !written.contains(':') {
            return Err(error);
        }
        self.logic.malformed_iris.push(error);
        Ok(written)
    }

    /// Returns the text of the term that a variable is bound to.
    fn bound_value(&self, name: &str) -> Result<&str> {
        match self.bindings.get(name) {
            Some(value) => Ok(value),
            None => Err(self.error(
                ErrorKind::Usage,
                format_args!("the variable ?{name} is not bound; add --bind {name}=TERM"),
            )),
        }
    }

    /// Reads a string with its datatype or language tag, if it has one, and returns the literal's
    /// text.
    fn quoted_literal(&mut self) -> Result<String> {
        let lexical = self.string()?;
        let literal = if self.eat("^^") {
            let datatype = NamedNode::new_unchecked(self.bare_iri("a datatype")?);
            Literal::new_typed_literal(lexical, datatype)
        } else if let TokenKind::At(tag) = self.peek() {
            let (tag, direction) = split_direction(tag);
            let tagged = tagged_literal(&lexical, tag, direction)
                .map_err(|_| self.expected("a language tag"))?;
            self.place += 1;
            tagged
        } else {
            Literal::from(lexical)
        };
        Ok(spell(&literal))
    }

    /// Reads a string, and returns its value.
    pub(super) fn string(&mut self) -> Result<String> {
        let TokenKind::String(value) = self.peek().clone() else {
            return Err(self.expected("a string"));
        };
        self.place += 1;
        Ok(value)
    }

    /// Reads the number in a quantifier or a test of length.
    pub(super) fn count(&mut self) -> Result<usize> {
        if let TokenKind::Number(digits) = self.peek()
            && let Ok(count) = digits.parse::<u32>()
        {
            self.place += 1;
            return Ok(count as usize);
        }
        Err(self.expected("a count below 2^32"))
    }
}
