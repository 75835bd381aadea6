//! Turns the tokens of a patch into the texts of terms.
//!
//! RDF Patch has the terms of N-Triples, and `<_:label>` for a blank node. Jena also writes numbers
//! and booleans as Turtle does, and people use the prefixes that the patch declares.

use super::tokens::quoted_length;
use crate::base::error::{Result, fail};
use crate::rdf::load::malformed::Faults;
use crate::rdf::load::plain::is_plain;
use crate::rdf::terms::{Prefixes, Text, iri_fault, kept_label, resolve_iri, unescape_iri};
use crate::rdf::vocab::TYPE;
use rustc_hash::FxHashMap;

/// What it takes to read the terms of one patch.
pub(super) struct TermReader {
    /// What relative IRIs resolve against.
    base: String,
    /// The namespace of each prefix that is declared at present.
    pub namespaces: FxHashMap<String, String>,
    /// The malformed IRIs since this was last taken.
    pub faults: Faults,
}

impl TermReader {
    pub fn new(base: String) -> TermReader {
        TermReader {
            base,
            namespaces: FxHashMap::default(),
            faults: Faults::default(),
        }
    }

    /// Returns the text of the IRI, the blank node or the literal that a token on some line is.
    pub fn term(&mut self, token: String, line: u64) -> Result<String> {
        let label = token
            .strip_prefix("<_:")
            .and_then(|it| it.strip_suffix('>'));
        if let Some(label) = label.or(token.strip_prefix("_:")) {
            if label.is_empty() {
                fail!(Syntax, "a blank node lacks its label");
            }
            return Ok(format!("_:{}", kept_label(&unescape_iri(label))));
        }
        if is_plain(&token) {
            return Ok(token);
        }
        if token == "a" {
            return Ok(TYPE.to_owned());
        }
        if !token.starts_with(['"', '\'']) && token.contains([':', '<']) {
            return self.iri(&token, line);
        }
        let literal = self.with_full_datatype(&token, line)?;
        match Prefixes::default().parse(&literal) {
            Ok(text) if Text(&text).is_literal() => Ok(text),
            _ => fail!(
                Syntax,
                "{token:.200} is not an IRI, a blank node or a literal"
            ),
        }
    }

    /// Returns a literal as it is written, but with its datatype resolved or expanded.
    fn with_full_datatype(&mut self, token: &str, line: u64) -> Result<String> {
        if token.starts_with(['"', '\''])
            && let (quoted, suffix) = token.split_at(quoted_length(token)?)
            && let Some(datatype) = suffix.strip_prefix("^^")
        {
            return Ok(format!("{quoted}^^{}", Text(&self.iri(datatype, line)?)));
        }
        Ok(token.to_owned())
    }

    /// Returns the text of an IRI in brackets, or of a prefixed name.
    fn iri(&mut self, token: &str, line: u64) -> Result<String> {
        let iri = match token.strip_prefix('<').and_then(|it| it.strip_suffix('>')) {
            Some(written) => unescape_iri(written).into_owned(),
            None => {
                let name = token.split_once(':');
                let name =
                    name.and_then(|(prefix, local)| Some((self.namespaces.get(prefix)?, local)));
                let Some((namespace, local)) = name else {
                    fail!(
                        Syntax,
                        "{token:.200} is not an IRI in <…>, nor has a PA row declared its prefix"
                    );
                };
                // A backslash in a local name only escapes the punctuation after it.
                format!("{namespace}{}", local.replace('\\', ""))
            }
        };
        let iri = match iri_fault(&iri) {
            Some(_) => resolve_iri(Some(&self.base), &iri),
            None => iri,
        };
        self.faults.check(&iri, line);
        Ok(format!("<{iri}>"))
    }
}
