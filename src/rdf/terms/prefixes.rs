//! Prefixed names, both ways: to shorten terms for output, and to read the terms that a user types.
//!
//! Only prefixes and local names that Turtle allows without escapes are ever written, so a
//! shortened term is valid Turtle under the same declarations.

use super::iri::{bracketed, unescape_iri};
use super::text::{Text, spell};
use crate::base::error::{Result, fail};
use crate::base::limits::TRIPLE_TERM_NESTING;
use crate::rdf::vocab::{STANDARD_PREFIXES, XSD};
use oxrdf::LiteralRef;
use oxttl::TurtleParser;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Common schemes whose IRIs have no slash after the colon, and so look like prefixed names.
const SCHEMES_WITHOUT_SLASH: [&str; 5] = ["urn", "mailto", "tag", "did", "tel"];

/// Namespaces by prefix.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Prefixes(BTreeMap<String, String>);

impl Prefixes {
    /// Adds a prefix, unless it is declared already. A declaration that Turtle would refuse, as it
    /// does some that JSON-LD and XML allow, is ignored.
    pub fn declare(&mut self, prefix: &str, namespace: &str) {
        let is_turtle_prefix =
            prefix.is_empty() || (is_local_name(prefix) && prefix.starts_with(char::is_alphabetic));
        if is_turtle_prefix && oxiri::Iri::parse(namespace).is_ok() {
            self.0
                .entry(prefix.to_owned())
                .or_insert_with(|| namespace.to_owned());
        }
    }

    /// Returns these prefixes, the other's and the standard ones. Where they differ on a prefix,
    /// the first in that order stands.
    pub fn joined(&self, other: &Prefixes) -> Prefixes {
        let mut all = self.clone();
        for (prefix, namespace) in other.iter().chain(STANDARD_PREFIXES) {
            all.declare(prefix, namespace);
        }
        all
    }

    /// Returns each prefix with its namespace, ordered by prefix.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()))
    }

    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.get(prefix).map(String::as_str)
    }

    /// Returns a term as Turtle would write it.
    pub fn short(&self, term: Text<'_>) -> String {
        if let Some(iri) = term.iri() {
            return self.short_iri(iri);
        }
        if let Some(parts) = term.triple() {
            return format!("<<( {} )>>", parts.map(|part| self.short(part)).join(" "));
        }
        let Some((lexical, datatype)) = term.literal() else {
            return term.0.to_owned();
        };
        if needs_no_quotes(lexical, datatype) {
            return lexical.to_owned();
        }
        let ends_in_datatype = term.0.ends_with('>');
        if !ends_in_datatype {
            return term.to_string();
        }
        let quoted = LiteralRef::new_simple_literal(lexical);
        format!("{quoted}^^{}", self.short_iri(datatype))
    }

    /// Returns what to call a rule in a sentence: its IRI or, if it is blank, that of its shape.
    pub fn rule_name(&self, rule: Text<'_>, shape: Option<Text<'_>>) -> String {
        match shape {
            _ if rule.is_iri() => format!("the rule {}", self.short(rule)),
            Some(shape) if shape.is_iri() => format!("a rule of {}", self.short(shape)),
            Some(_) => "a rule of a blank shape".to_owned(),
            None => "a global rule".to_owned(),
        }
    }

    /// Returns a bare IRI as a prefixed name if it has one, and otherwise in angle brackets.
    pub fn short_iri(&self, iri: &str) -> String {
        match self.split(iri) {
            Some((prefix, local)) => [prefix, ":", local].concat(),
            None => bracketed(iri),
        }
    }

    /// Returns a prefix and a local name for an IRI: the shortest local name, and for that the
    /// shortest prefix.
    pub fn split<'a>(&'a self, iri: &'a str) -> Option<(&'a str, &'a str)> {
        self.iter()
            .filter_map(|(prefix, namespace)| Some((prefix, iri.strip_prefix(namespace)?)))
            .filter(|(_, local)| is_local_name(local))
            .min_by_key(|(prefix, local)| (local.len(), prefix.len()))
    }

    /// Returns the text of a term as a user types it: a blank node, a prefixed name, an IRI with or
    /// without brackets, or a literal or a triple term as Turtle has it.
    pub fn parse(&self, typed: &str) -> Result<String> {
        let typed = typed.trim();
        if typed.starts_with("_:") {
            return Ok(typed.to_owned());
        }
        if !typed.starts_with(['<', '"', '\''])
            && let Some((prefix, local)) = typed.split_once(':')
        {
            return self.parse_name(prefix, local);
        }
        // The data may have IRIs that are not well-formed. So that these can be asked for too, what
        // stands in brackets is not given to a parser.
        let in_brackets = typed
            .strip_prefix('<')
            .and_then(|rest| rest.strip_suffix('>'));
        if let Some(written) = in_brackets
            && !written.contains(['<', '>'])
        {
            return Ok(["<", &unescape_iri(written), ">"].concat());
        }
        // For the same reason a lenient parser is tried too, which takes a malformed datatype.
        let literal = self
            .parse_literal(typed, TurtleParser::new())
            .or_else(|| self.parse_literal(typed, TurtleParser::new().lenient()));
        match literal {
            Some(text) => Ok(text),
            None => fail!(Usage, "{typed} is not a prefixed name, an IRI or a literal"),
        }
    }

    /// Returns the text of `prefix:local`, which is a prefixed name or an IRI without brackets.
    fn parse_name(&self, prefix: &str, local: &str) -> Result<String> {
        // `http://example.org/` is an IRI even if a file declares the prefix `http:`.
        if let Some(namespace) = self.namespace(prefix)
            && !local.starts_with("//")
        {
            return Ok(format!("<{namespace}{local}>"));
        }
        if local.starts_with('/') || SCHEMES_WITHOUT_SLASH.contains(&prefix) {
            return Ok(format!("<{prefix}:{local}>"));
        }
        fail!(
            Usage,
            "the prefix of {prefix}:{local} is not declared in the files; write a full IRI as <…>"
        )
    }

    /// Returns the text of a literal or a triple term, if `parser` reads what is typed as exactly
    /// one.
    fn parse_literal(&self, typed: &str, mut parser: TurtleParser) -> Option<String> {
        for (prefix, namespace) in self.iter() {
            parser = parser.with_prefix(prefix, namespace).ok()?;
        }
        if typed.starts_with("<<") && typed.matches("<<").count() > TRIPLE_TERM_NESTING {
            return None;
        }
        // In a list, nothing that is typed can end the statement unnoticed: one term gives three
        // triples. The line break ends a comment, which would otherwise hide the bracket.
        let document = format!("<urn:s> <urn:p> ( {typed}\n) .");
        let triples: Vec<_> = parser.for_slice(&document).collect::<Result<_, _>>().ok()?;
        if triples.len() != 3 {
            return None;
        }
        let member = triples
            .iter()
            .find(|triple| triple.object.is_literal() || triple.object.is_triple())?;
        Some(spell(&member.object))
    }
}

/// Whether Turtle reads the lexical form alone as this same literal (Turtle, sections 2.5.2 and
/// 2.5.3). Only the usual spellings of integers, decimals and booleans are recognised.
fn needs_no_quotes(lexical: &str, datatype: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = lexical.strip_prefix('-').unwrap_or(lexical);
    match datatype.strip_prefix(XSD) {
        Some("integer") => is_digits(unsigned),
        Some("decimal") => unsigned
            .split_once('.')
            .is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction)),
        Some("boolean") => matches!(lexical, "true" | "false"),
        _ => false,
    }
}

/// Whether a name can follow a prefix in Turtle without escapes. It may be empty.
fn is_local_name(name: &str) -> bool {
    // Turtle's names have none of the letters between ASCII and `À`, such as `µ`.
    let is_letter = |c: char| c.is_ascii_alphabetic() || (c >= 'À' && c.is_alphabetic());
    let is_allowed = |c: char| is_letter(c) || c.is_ascii_digit() || matches!(c, '_' | '-' | '.');
    name.chars().all(is_allowed) && !name.starts_with(['-', '.']) && !name.ends_with('.')
}
