//! The canonical string of a term: N-Triples syntax, but with no escapes and no `^^xsd:string`.
//!
//! Two terms are equal exactly if their texts are. A plain line of N-Triples holds the texts of its
//! terms as they are, so the loader can intern slices of the line without rewriting them.
//!
//! | Term | Text |
//! |---|---|
//! | an IRI | `<iri>` |
//! | a blank node | `_:label` |
//! | a literal | `"lexical form"`, and then a *suffix*: nothing, `@tag`, `@tag--rtl` or `^^<datatype>` |
//! | a triple term | `(`, two lengths, and the texts of its three parts: see `triple_terms` |
//!
//! Since nothing is escaped, a lexical form may hold quotes, and it ends at the last quote of the
//! text. That fails if a malformed datatype or tag holds a quote too. Such a text is *counted*: it
//! goes on with a space, the suffix's length in bytes, and a NUL. A suffix with a NUL is counted as
//! well, so a literal's text ends in NUL only if it is counted.

use super::iri::{bracketed, is_plain_iri};
use super::triple_terms::triple_term;
use crate::rdf::vocab::{DIR_LANG_STRING, LANG_STRING, XSD_STRING};
use oxrdf::{
    BaseDirection, BlankNodeRef, LanguageTagParseError, Literal, LiteralRef, NamedNodeRef, Term,
    TermRef,
};
use std::fmt;

/// The canonical string of a term, as [`spell`] gives it. It displays in N-Triples syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Text<'a>(pub &'a str);

impl<'a> Text<'a> {
    pub fn is_iri(self) -> bool {
        self.0.starts_with('<')
    }

    pub fn is_blank(self) -> bool {
        self.0.starts_with('_')
    }

    pub fn is_literal(self) -> bool {
        self.0.starts_with('"')
    }

    /// Whether the term may be the subject of a triple: it is an IRI or a blank node.
    pub fn can_be_subject(self) -> bool {
        self.is_iri() || self.is_blank()
    }

    /// Whether the other methods can take this text apart, as they can all that [`spell`] gives.
    /// They may panic on any other string, so one that comes from outside must pass this test.
    pub fn is_term(self) -> bool {
        let is_iri = |text: &str| text.starts_with('<') && text.ends_with('>');
        let is_suffix = |text: &str| {
            text.is_empty() || text.starts_with('@') || text.strip_prefix("^^").is_some_and(is_iri)
        };
        if self.is_triple() {
            return self.is_well_formed_triple();
        }
        is_iri(self.0)
            || self.0.starts_with("_:")
            || self.split().is_some_and(|(_, suffix)| is_suffix(suffix))
    }

    /// Returns the IRI without its brackets, if the term is one.
    pub fn iri(self) -> Option<&'a str> {
        self.is_iri().then(|| &self.0[1..self.0.len() - 1])
    }

    /// Returns a literal's lexical form and its suffix.
    fn split(self) -> Option<(&'a str, &'a str)> {
        let body = self.0.strip_prefix('"')?;
        if let Some(counted) = body.strip_suffix('\0') {
            let (whole, suffix_length) = counted.rsplit_once(' ')?;
            let suffix_start = whole.len().checked_sub(suffix_length.parse().ok()?)?;
            let (quoted, suffix) = whole.split_at_checked(suffix_start)?;
            return Some((quoted.strip_suffix('"')?, suffix));
        }
        let close = memchr::memrchr(b'"', body.as_bytes())?;
        Some((&body[..close], &body[close + 1..]))
    }

    /// Returns a literal's lexical form and its datatype, as a bare IRI.
    pub fn literal(self) -> Option<(&'a str, &'a str)> {
        let (lexical, suffix) = self.split()?;
        let datatype = match suffix.as_bytes().first() {
            None => XSD_STRING,
            Some(b'@') if split_direction(suffix).1.is_some() => DIR_LANG_STRING,
            Some(b'@') => LANG_STRING,
            _ => &suffix["^^<".len()..suffix.len() - 1],
        };
        Some((lexical, datatype))
    }

    /// Returns a literal's language tag together with any base direction, such as `ar--rtl`.
    pub fn directed_language(self) -> Option<&'a str> {
        let (_, suffix) = self.split()?;
        suffix.strip_prefix('@')
    }

    /// Returns a literal's language tag, if it has one.
    pub fn language(self) -> Option<&'a str> {
        let (tag, _) = split_direction(self.directed_language()?);
        Some(tag)
    }

    /// Returns a literal's base direction, if it has one.
    pub fn direction(self) -> Option<BaseDirection> {
        let (_, direction) = split_direction(self.directed_language()?);
        direction
    }

    /// Returns SPARQL's `STR` of the term: an IRI or a lexical form. A blank node has none.
    pub fn string(self) -> Option<&'a str> {
        self.iri()
            .or_else(|| self.split().map(|(lexical, _)| lexical))
    }

    /// Returns the term in oxrdf's form, without copying or checking it. It must not be a triple
    /// term, which oxrdf can only borrow from an owned copy: [`TripleTerms`](super::TripleTerms)
    /// keeps those.
    pub fn term_ref(self) -> TermRef<'a> {
        debug_assert!(!self.is_triple());
        if let Some(iri) = self.iri() {
            return NamedNodeRef::new_unchecked(iri).into();
        }
        let Some((lexical, datatype)) = self.literal() else {
            return BlankNodeRef::new_unchecked(&self.0["_:".len()..]).into();
        };
        let literal = match self.directed_language().map(split_direction) {
            Some((tag, Some(direction))) => {
                LiteralRef::new_directional_language_tagged_literal_unchecked(
                    lexical, tag, direction,
                )
            }
            Some((tag, None)) => LiteralRef::new_language_tagged_literal_unchecked(lexical, tag),
            None => LiteralRef::new_typed_literal(lexical, NamedNodeRef::new_unchecked(datatype)),
        };
        literal.into()
    }

    /// Returns an owned copy of any term in oxrdf's form.
    pub fn term(self) -> Term {
        match self.owned_triple() {
            Some(triple) => triple.into(),
            None => self.term_ref().into_owned(),
        }
    }

    /// Whether the text can be written as N-Triples as it stands. To keep the test cheap, the
    /// answer is no for every lexical form that is not printable ASCII.
    #[inline]
    pub fn needs_no_escapes(self) -> bool {
        if let Some(iri) = self.iri() {
            return is_plain_iri(iri);
        }
        let Some((lexical, suffix)) = self.split() else {
            return self.is_blank();
        };
        let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) && byte != b'"' && byte != b'\\';
        let datatype = suffix
            .strip_prefix("^^<")
            .and_then(|rest| rest.strip_suffix('>'));
        // The bytes that are harmless in an IRI are harmless in a language tag too.
        lexical.bytes().all(is_plain) && is_plain_iri(datatype.unwrap_or(suffix))
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.needs_no_escapes() {
            return f.write_str(self.0);
        }
        if let Some([subject, predicate, object]) = self.triple() {
            return write!(f, "<<( {subject} {predicate} {object} )>>");
        }
        // A blank node never needs escapes, so what is no literal here is an IRI.
        let Some((lexical, datatype)) = self.literal() else {
            return f.write_str(&bracketed(self.iri().unwrap_or_default()));
        };
        LiteralRef::new_simple_literal(lexical).fmt(f)?;
        match self.directed_language() {
            Some(tag) => write!(f, "@{}", tag.escape_default()),
            None if datatype == XSD_STRING => Ok(()),
            None => write!(f, "^^{}", bracketed(datatype)),
        }
    }
}

/// Splits the base direction off the end of a language tag.
pub fn split_direction(tag: &str) -> (&str, Option<BaseDirection>) {
    if let Some(bare) = tag.strip_suffix("--ltr") {
        (bare, Some(BaseDirection::Ltr))
    } else if let Some(bare) = tag.strip_suffix("--rtl") {
        (bare, Some(BaseDirection::Rtl))
    } else {
        (tag, None)
    }
}

/// Replaces the content of `out` by the text of a term. A loop can so reuse one buffer.
pub fn spell_into(term: TermRef<'_>, out: &mut String) {
    out.clear();
    match term {
        TermRef::NamedNode(iri) => out.extend(["<", iri.as_str(), ">"]),
        TermRef::BlankNode(blank) => out.extend(["_:", blank.as_str()]),
        TermRef::Triple(triple) => {
            let parts = [
                spell(&triple.subject),
                spell(&triple.predicate),
                spell(&triple.object),
            ];
            *out += &triple_term(parts.each_ref().map(|part| Text(part)));
        }
        TermRef::Literal(literal) => {
            out.extend(["\"", literal.value(), "\""]);
            let suffix_start = out.len();
            match (literal.language(), literal.datatype().as_str()) {
                (Some(tag), _) => out.extend(["@", tag]),
                (None, XSD_STRING) => {}
                (None, datatype) => out.extend(["^^<", datatype, ">"]),
            }
            if let Some(direction) = literal.direction() {
                *out += &format!("--{direction}");
            }
            let suffix = &out.as_bytes()[suffix_start..];
            let must_be_counted = memchr::memchr2(b'"', b'\0', suffix).is_some();
            if must_be_counted {
                *out += &format!(" {}\0", suffix.len());
            }
        }
    }
}

/// Returns the text of a term.
pub fn spell<'a>(term: impl Into<TermRef<'a>>) -> String {
    let mut out = String::new();
    spell_into(term.into(), &mut out);
    out
}

/// Returns a literal with a language tag, which is checked and put in lower case.
pub fn tagged_literal(
    lexical: &str,
    tag: &str,
    direction: Option<BaseDirection>,
) -> Result<Literal, LanguageTagParseError> {
    match direction {
        Some(direction) => {
            Literal::new_directional_language_tagged_literal(lexical, tag, direction)
        }
        None => Literal::new_language_tagged_literal(lexical, tag),
    }
}
