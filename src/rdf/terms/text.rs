//! The canonical string of a term: N-Triples syntax, but with no escapes and no `^^xsd:string`.
//!
//! Two terms are equal exactly if their texts are. A plain line of N-Triples holds the texts of its
//! terms as they are, so the loader can intern slices of the line without rewriting them.
//!
//! | Term | Text |
//! |---|---|
//! | an IRI | `<iri>` |
//! | a blank node | `_:label` |
//! | a literal | `"lexical form"`, and then a *suffix*: nothing, `@tag` or `^^<datatype>` |
//!
//! Since nothing is escaped, a lexical form may hold quotes, and it ends at the last quote of the
//! text. That fails if a malformed datatype or tag holds a quote too. Such a text is *counted*: it
//! goes on with a space, the suffix's length in bytes, and a NUL. A suffix with a NUL is counted as
//! well, so a literal's text ends in NUL only if it is counted.

use super::iri::{bracketed, is_plain_iri};
use crate::rdf::vocab::{LANG_STRING, XSD_STRING};
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, Term, TermRef};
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

    /// Whether the other methods can take this text apart, as they can all that [`spell`] gives.
    /// They may panic on any other string, so one that comes from outside must pass this test.
    pub fn is_term(self) -> bool {
        let is_iri = |text: &str| text.starts_with('<') && text.ends_with('>');
        let is_suffix = |text: &str| {
            text.is_empty() || text.starts_with('@') || text.strip_prefix("^^").is_some_and(is_iri)
        };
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
            Some(b'@') => LANG_STRING,
            _ => &suffix["^^<".len()..suffix.len() - 1],
        };
        Some((lexical, datatype))
    }

    /// Returns a literal's language tag, if it has one.
    pub fn language(self) -> Option<&'a str> {
        let (_, suffix) = self.split()?;
        suffix.strip_prefix('@')
    }

    /// Returns SPARQL's `STR` of the term: an IRI or a lexical form. A blank node has none.
    pub fn string(self) -> Option<&'a str> {
        self.iri()
            .or_else(|| self.split().map(|(lexical, _)| lexical))
    }

    /// Returns the term in oxrdf's form, without copying or checking it.
    pub fn term_ref(self) -> TermRef<'a> {
        if let Some(iri) = self.iri() {
            return NamedNodeRef::new_unchecked(iri).into();
        }
        let Some((lexical, datatype)) = self.literal() else {
            return BlankNodeRef::new_unchecked(&self.0["_:".len()..]).into();
        };
        let literal = match self.language() {
            Some(tag) => LiteralRef::new_language_tagged_literal_unchecked(lexical, tag),
            None => LiteralRef::new_typed_literal(lexical, NamedNodeRef::new_unchecked(datatype)),
        };
        literal.into()
    }

    /// Returns an owned copy of the term in oxrdf's form.
    pub fn term(self) -> Term {
        self.term_ref().into_owned()
    }

    /// Whether the text can be written as N-Triples as it stands. To keep the test cheap, the
    /// answer is no for every lexical form that is not printable ASCII.
    #[inline]
    pub fn needs_no_escapes(self) -> bool {
        if let Some(iri) = self.iri() {
            return is_plain_iri(iri);
        }
        let Some((lexical, suffix)) = self.split() else {
            return true;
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
        // A blank node never needs escapes, so what is no literal here is an IRI.
        let Some((lexical, datatype)) = self.literal() else {
            return f.write_str(&bracketed(self.iri().unwrap_or_default()));
        };
        LiteralRef::new_simple_literal(lexical).fmt(f)?;
        match self.language() {
            Some(tag) => write!(f, "@{}", tag.escape_default()),
            None if datatype == XSD_STRING => Ok(()),
            None => write!(f, "^^{}", bracketed(datatype)),
        }
    }
}

/// Replaces the content of `out` by the text of a term. A loop can so reuse one buffer.
pub fn spell_into(term: TermRef<'_>, out: &mut String) {
    out.clear();
    match term {
        TermRef::NamedNode(iri) => out.extend(["<", iri.as_str(), ">"]),
        TermRef::BlankNode(blank) => out.extend(["_:", blank.as_str()]),
        TermRef::Literal(literal) => {
            out.extend(["\"", literal.value(), "\""]);
            let suffix_start = out.len();
            match (literal.language(), literal.datatype().as_str()) {
                (Some(tag), _) => out.extend(["@", tag]),
                (None, XSD_STRING) => {}
                (None, datatype) => out.extend(["^^<", datatype, ">"]),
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
