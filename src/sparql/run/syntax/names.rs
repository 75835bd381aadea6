//! The IRIs that a query's names stand for.

use super::SyntaxFault;
use super::tokens::{Kind, Token};
use crate::base::error::{Result, fail};
use crate::rdf::{resolve_iri, unescape_iri};
use rustc_hash::FxHashMap;

/// Gives the namespace of a prefix that a query does not declare itself.
pub type Namespaces<'a> = &'a dyn Fn(&str) -> Result<Option<String>>;

pub(super) struct Names<'a> {
    pub base: Option<String>,
    known: FxHashMap<&'a str, String>,
    others: Namespaces<'a>,
}

impl<'a> Names<'a> {
    pub fn new(base: Option<&str>, others: Namespaces<'a>) -> Names<'a> {
        Names {
            base: base.map(str::to_owned),
            known: FxHashMap::default(),
            others,
        }
    }

    /// Takes in the BASE and PREFIX declarations, and gives the number of their tokens.
    pub fn read_prologue(&mut self, tokens: &[Token<'a>]) -> Result<usize, SyntaxFault> {
        let mut length = 0;
        loop {
            match &tokens[length..] {
                [keyword, iri, ..] if keyword.is("BASE") && iri.kind == Kind::Iri => {
                    self.base = Some(self.resolved(iri));
                    length += 2;
                }
                [keyword, name, iri, ..]
                    if keyword.is("PREFIX")
                        && name.text.ends_with(':')
                        && iri.kind == Kind::Iri =>
                {
                    self.known
                        .insert(&name.text[..name.text.len() - 1], self.resolved(iri));
                    length += 3;
                }
                [first, ..]
                    if first.is("PREFIX") || first.is("BASE") || first.text.starts_with('@') =>
                {
                    let cause = "a declaration is written `PREFIX name: <IRI>` or `BASE <IRI>`, with no full stop";
                    return Err(SyntaxFault::new(first.start, cause));
                }
                _ => return Ok(length),
            }
        }
    }

    /// The IRI of a token that is one, or that is a prefixed name.
    pub fn iri(&mut self, token: &Token<'a>) -> Result<String> {
        let Some((prefix, local)) = token
            .text
            .split_once(':')
            .filter(|_| token.kind == Kind::PrefixedName)
        else {
            return Ok(self.resolved(token));
        };
        if !self.known.contains_key(prefix) {
            let Some(namespace) = (self.others)(prefix)? else {
                fail!(
                    IllFormed,
                    "the query uses the prefix {prefix}:, which needs a PREFIX line or sh:prefixes"
                );
            };
            self.known.insert(prefix, namespace);
        }
        Ok(self.known[prefix].clone() + &local.replace('\\', ""))
    }

    fn resolved(&self, token: &Token<'_>) -> String {
        let reference = unescape_iri(&token.text[1..token.text.len() - 1]);
        resolve_iri(self.base.as_deref(), &reference)
    }
}
