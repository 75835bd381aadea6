//! Prefixed names, both ways.

use super::{Text, bracketed, spell, unescape_iri};
use crate::base::error::{Error, ErrorKind};
use crate::base::error::{Result, fail};
use crate::rdf::vocab::{STANDARD_PREFIXES, XSD};
use oxttl::TurtleParser;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Prefixes(BTreeMap<String, String>);

impl Prefixes {
    /// The first declaration of a prefix stands.
    pub fn declare(&mut self, prefix: &str, namespace: &str) {
        // JSON-LD and XML allow prefixes that Turtle does not.
        let fits = prefix.is_empty()
            || (is_local(prefix) && prefix.starts_with(|c: char| c.is_alphabetic()));
        if fits && oxiri::Iri::parse(namespace).is_ok() {
            self.0
                .entry(prefix.to_owned())
                .or_insert_with(|| namespace.to_owned());
        }
    }

    /// These prefixes, then the other's, then the standard ones.
    pub fn joined(&self, other: &Prefixes) -> Prefixes {
        let mut all = self.clone();
        other
            .iter()
            .for_each(|(prefix, namespace)| all.declare(prefix, namespace));
        for (prefix, namespace) in STANDARD_PREFIXES {
            all.declare(prefix, namespace);
        }
        all
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()))
    }

    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.get(prefix).map(String::as_str)
    }

    /// A term as Turtle would write it.
    pub fn short(&self, term: Text<'_>) -> String {
        if let Some(iri) = term.iri() {
            return self.short_iri(iri);
        }
        let Some((lexical, datatype)) = term.literal() else {
            return term.0.to_owned();
        };
        let digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = lexical.strip_prefix('-').unwrap_or(lexical);
        match datatype.strip_prefix(XSD) {
            Some("integer") if digits(unsigned) => lexical.to_owned(),
            Some("decimal")
                if unsigned
                    .split_once('.')
                    .is_some_and(|(a, b)| digits(a) && digits(b)) =>
            {
                lexical.to_owned()
            }
            Some("boolean") if matches!(lexical, "true" | "false") => lexical.to_owned(),
            _ if !term.0.ends_with('>') => term.to_string(),
            _ => format!(
                "{}^^{}",
                oxrdf::LiteralRef::new_simple_literal(lexical),
                self.short_iri(datatype)
            ),
        }
    }

    pub fn short_iri(&self, iri: &str) -> String {
        self.split(iri).map_or_else(
            || bracketed(iri),
            |(prefix, local)| [prefix, ":", local].concat(),
        )
    }

    /// The prefix and local name that write an IRI most briefly.
    pub fn split<'a>(&'a self, iri: &'a str) -> Option<(&'a str, &'a str)> {
        let names = self
            .iter()
            .filter_map(|(prefix, namespace)| Some((prefix, iri.strip_prefix(namespace)?)));
        names
            .filter(|name| is_local(name.1))
            .min_by_key(|name| (name.1.len(), name.0.len()))
    }

    /// Reads a term as a user types it: a prefixed name, an IRI with or without brackets, or a Turtle literal.
    pub fn parse(&self, typed: &str) -> Result<String> {
        let typed = typed.trim();
        if typed.starts_with("_:") {
            return Ok(typed.to_owned());
        }
        if let Some((prefix, local)) = typed
            .split_once(':')
            .filter(|_| !typed.starts_with(['<', '"', '\'']))
        {
            let iri = match self.namespace(prefix) {
                Some(namespace) if !local.starts_with("//") => format!("{namespace}{local}"),
                _ if local.starts_with('/')
                    || ["urn", "mailto", "tag", "did", "tel"].contains(&prefix) =>
                {
                    typed.into()
                }
                _ => fail!(
                    Usage,
                    "the prefix of {typed} is not declared in the files; write a full IRI as <…>"
                ),
            };
            return Ok(["<", &iri, ">"].concat());
        }
        // The data may have IRIs that are not well-formed, so these can be asked for too.
        let written = typed
            .strip_prefix('<')
            .and_then(|rest| rest.strip_suffix('>'));
        if let Some(written) = written.filter(|written| !written.contains(['<', '>'])) {
            return Ok(["<", &unescape_iri(written), ">"].concat());
        }
        let found = self
            .literal(typed, false)
            .or_else(|| self.literal(typed, true));
        found.ok_or_else(|| {
            Error::new(
                ErrorKind::Usage,
                format_args!("{typed} is not a prefixed name, an IRI or a literal"),
            )
        })
    }

    /// The text of a Turtle literal. A lenient parser takes a datatype that is not well-formed.
    fn literal(&self, typed: &str, is_lenient: bool) -> Option<String> {
        let parser = if is_lenient {
            TurtleParser::new().lenient()
        } else {
            TurtleParser::new()
        };
        let parser = self
            .iter()
            .try_fold(parser, |parser, (prefix, iri)| {
                parser.with_prefix(prefix, iri)
            })
            .ok()?;
        // In a list, nothing that is typed can end the statement unnoticed: one term gives three triples.
        let document = format!("<urn:s> <urn:p> ( {typed}\n) .");
        let triples: Vec<_> = parser.for_slice(&document).collect::<Result<_, _>>().ok()?;
        let literal = triples.iter().find(|triple| triple.object.is_literal())?;
        (triples.len() == 3).then(|| spell(&literal.object))
    }
}

fn is_local(name: &str) -> bool {
    let letter = |c: char| c.is_ascii_alphanumeric() || c == '_' || (c >= 'À' && c.is_alphabetic());
    name.chars().all(|c| letter(c) || c == '-' || c == '.')
        && !name.starts_with(['-', '.'])
        && !name.ends_with('.')
}
