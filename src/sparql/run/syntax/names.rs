//! Works out the IRIs that a query's prefixed names and relative references stand for (SPARQL 1.1,
//! section 4.1.1).
//!
//! A query in a shapes graph may use prefixes that it does not declare itself (SHACL, section
//! 5.2.1). Those are asked for one at a time, when they are first used, so that a conflict between
//! declarations matters only to a query that uses the prefix. The query's own declarations win.

use super::fault::SyntaxFault;
use super::tokens::{Token, TokenClass};
use crate::base::error::{Result, fail};
use crate::rdf::{resolve_iri, unescape_iri};
use rustc_hash::FxHashMap;

/// Gives the namespace of a prefix that a query does not declare itself, or `None` if it has none.
pub type Namespaces<'a> = &'a dyn Fn(&str) -> Result<Option<String>>;

/// The base and the prefixes that are in force in a query.
pub(super) struct Names<'a> {
    pub base: Option<String>,
    /// The namespaces of the prefixes that the query declares, and of those asked for so far.
    known: FxHashMap<&'a str, String>,
    undeclared: Namespaces<'a>,
}

impl<'a> Names<'a> {
    pub fn new(base: Option<&str>, undeclared: Namespaces<'a>) -> Names<'a> {
        Names {
            base: base.map(str::to_owned),
            known: FxHashMap::default(),
            undeclared,
        }
    }

    /// Takes in the BASE and PREFIX declarations at the start of a query, and returns the number
    /// of their tokens.
    pub fn read_prologue(&mut self, tokens: &[Token<'a>]) -> Result<usize, SyntaxFault> {
        let mut length = 0;
        loop {
            match &tokens[length..] {
                [keyword, iri, ..] if keyword.is("BASE") && iri.class == TokenClass::Iri => {
                    self.base = Some(self.resolve(iri));
                    length += 2;
                }
                [keyword, version, ..]
                    if keyword.is("VERSION") && version.class == TokenClass::String =>
                {
                    length += 2
                }
                [keyword, name, iri, ..]
                    if keyword.is("PREFIX")
                        && name.text.ends_with(':')
                        && iri.class == TokenClass::Iri =>
                {
                    let prefix = &name.text[..name.text.len() - 1];
                    self.known.insert(prefix, self.resolve(iri));
                    length += 3;
                }
                // The `@` catches Turtle's `@prefix` and `@base`.
                [first, ..]
                    if first.is("PREFIX") || first.is("BASE") || first.text.starts_with('@') =>
                {
                    let cause = "a declaration is written `PREFIX name: <IRI>` or `BASE <IRI>`, \
                                 with no full stop";
                    return Err(SyntaxFault::new(first.start, cause));
                }
                _ => return Ok(length),
            }
        }
    }

    /// Returns the IRI that a token stands for. The token must be an IRI or a prefixed name.
    pub fn iri(&mut self, token: &Token<'a>) -> Result<String> {
        if token.class == TokenClass::PrefixedName
            && let Some((prefix, local)) = token.text.split_once(':')
        {
            // In a local name a backslash only protects the punctuation after it.
            let local = local.replace('\\', "");
            return Ok(self.namespace(prefix)?.to_owned() + &local);
        }
        Ok(self.resolve(token))
    }

    /// Returns the namespace of a prefix, which is looked for outside the query if need be.
    fn namespace(&mut self, prefix: &'a str) -> Result<&str> {
        if !self.known.contains_key(prefix) {
            let Some(namespace) = (self.undeclared)(prefix)? else {
                fail!(
                    IllFormed,
                    "the query uses the prefix {prefix}:, which needs a PREFIX line or sh:prefixes"
                );
            };
            self.known.insert(prefix, namespace);
        }
        Ok(&self.known[prefix])
    }

    /// Resolves a token of the form `<reference>` against the base.
    fn resolve(&self, token: &Token<'_>) -> String {
        let reference = unescape_iri(&token.text[1..token.text.len() - 1]);
        resolve_iri(self.base.as_deref(), &reference)
    }
}
