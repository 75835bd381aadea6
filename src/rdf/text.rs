//! A term as one string: N-Triples syntax, but with no escapes and no `^^xsd:string`.
//!
//! Equal terms have equal text, and a plain line of N-Triples holds that text as it is. A literal's
//! lexical form ends at its last quote. Should its datatype or language hold a quote too, the length of that part
//! and a NUL follow.

use super::{bracketed, is_plain_iri};
use crate::rdf::vocab::{LANG_STRING, XSD_STRING};
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, Term, TermRef};
use std::fmt;

/// Displays in N-Triples syntax.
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

    /// Whether the other methods can take this text apart, as they can all that `spell` gives.
    pub fn is_term(self) -> bool {
        let is_iri = |text: &str| text.starts_with('<') && text.ends_with('>');
        let is_suffix = |text: &str| {
            text.is_empty() || text.starts_with('@') || text.strip_prefix("^^").is_some_and(is_iri)
        };
        is_iri(self.0)
            || self.0.starts_with("_:")
            || self.split().is_some_and(|(_, suffix)| is_suffix(suffix))
    }

    pub fn iri(self) -> Option<&'a str> {
        self.is_iri().then(|| &self.0[1..self.0.len() - 1])
    }

    /// A literal's lexical form, and what follows its closing quote.
    fn split(self) -> Option<(&'a str, &'a str)> {
        let body = self.0.strip_prefix('"')?;
        if let Some(counted) = body.strip_suffix('\0') {
            let (whole, length) = counted.rsplit_once(' ')?;
            let (lexical, suffix) =
                whole.split_at_checked(whole.len().checked_sub(length.parse().ok()?)?)?;
            return Some((lexical.strip_suffix('"')?, suffix));
        }
        let close = memchr::memrchr(b'"', body.as_bytes())?;
        Some((&body[..close], &body[close + 1..]))
    }

    /// A literal's lexical form and datatype.
    pub fn literal(self) -> Option<(&'a str, &'a str)> {
        let (lexical, suffix) = self.split()?;
        Some(match suffix.as_bytes().first() {
            None => (lexical, XSD_STRING),
            Some(b'@') => (lexical, LANG_STRING),
            _ => (lexical, &suffix[3..suffix.len() - 1]),
        })
    }

    pub fn language(self) -> Option<&'a str> {
        self.split()?.1.strip_prefix('@')
    }

    /// SPARQL's `STR`, which blank nodes do not have.
    pub fn string(self) -> Option<&'a str> {
        self.iri().or_else(|| Some(self.split()?.0))
    }

    pub fn term_ref(self) -> TermRef<'a> {
        match (self.iri(), self.literal(), self.language()) {
            (Some(iri), ..) => NamedNodeRef::new_unchecked(iri).into(),
            (_, Some((lexical, _)), Some(tag)) => {
                LiteralRef::new_language_tagged_literal_unchecked(lexical, tag).into()
            }
            (_, Some((lexical, datatype)), _) => {
                LiteralRef::new_typed_literal(lexical, NamedNodeRef::new_unchecked(datatype)).into()
            }
            _ => BlankNodeRef::new_unchecked(&self.0[2..]).into(),
        }
    }

    pub fn term(self) -> Term {
        self.term_ref().into_owned()
    }

    /// Whether the text is N-Triples as it stands.
    #[inline]
    pub fn needs_no_escapes(self) -> bool {
        let plain = |byte: u8| (b' '..=b'~').contains(&byte) && byte != b'"' && byte != b'\\';
        match (self.iri(), self.split()) {
            (Some(iri), _) => is_plain_iri(iri),
            (_, Some((lexical, suffix))) => {
                let name = suffix
                    .strip_prefix("^^<")
                    .and_then(|rest| rest.strip_suffix('>'));
                lexical.bytes().all(plain) && is_plain_iri(name.unwrap_or(suffix))
            }
            _ => true,
        }
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.needs_no_escapes() {
            return f.write_str(self.0);
        }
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

/// Replaces `out` by the text of a term.
pub fn spell_into(term: TermRef<'_>, out: &mut String) {
    out.clear();
    match term {
        TermRef::NamedNode(iri) => out.extend(["<", iri.as_str(), ">"]),
        TermRef::BlankNode(blank) => out.extend(["_:", blank.as_str()]),
        TermRef::Literal(literal) => {
            out.extend(["\"", literal.value(), "\""]);
            let close = out.len();
            match (literal.language(), literal.datatype().as_str()) {
                (Some(tag), _) => out.extend(["@", tag]),
                (None, XSD_STRING) => {}
                (None, datatype) => out.extend(["^^<", datatype, ">"]),
            }
            if memchr::memchr2(b'"', 0, &out.as_bytes()[close..]).is_some() {
                *out += &format!(" {}\0", out.len() - close);
            }
        }
    }
}

pub fn spell<'a>(term: impl Into<TermRef<'a>>) -> String {
    let mut out = String::new();
    spell_into(term.into(), &mut out);
    out
}
