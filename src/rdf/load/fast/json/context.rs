//! The plain part of a JSON-LD context (JSON-LD 1.1 API, sections 4.1, 4.2 and 5.2).
//!
//! The full parser has accepted the context before it gets here, so nothing is checked. A term
//! with a scoped context, a reverse property, a map or the like is only marked as *rare*, and what
//! uses it goes to that parser.

use crate::rdf::load::fast::draft::is_language;
use crate::rdf::terms::{iri_fault, resolve_iri};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

/// The most remote contexts within each other that are followed.
const MAX_REMOTE_DEPTH: usize = 8;

/// The keywords that plain nodes and values have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Id,
    Type,
    Value,
    Language,
    List,
    Graph,
}

impl Keyword {
    pub fn named(name: &str) -> Option<Keyword> {
        Some(match name {
            "@id" => Keyword::Id,
            "@type" => Keyword::Type,
            "@value" => Keyword::Value,
            "@language" => Keyword::Language,
            "@list" => Keyword::List,
            "@graph" => Keyword::Graph,
            _ => return None,
        })
    }
}

/// What the strings, numbers and booleans under a key stand for.
#[derive(Clone, Default)]
pub(super) enum Coercion {
    /// Literals, where a string has the context's language.
    #[default]
    Nothing,
    /// Literals, where a string has this language or none.
    Language(Option<String>),
    Datatype(String),
    Id,
    Vocabulary,
}

/// A term that stands for an IRI.
#[derive(Default)]
pub(super) struct Property {
    pub iri: String,
    pub coercion: Coercion,
    pub is_list: bool,
    is_prefix: bool,
}

/// What a term means.
pub(super) enum Definition {
    Keyword(Keyword),
    Property(Property),
    Rare,
}

/// How a string that is neither a term nor absolute is to be expanded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// It names a node, and is relative to the base.
    Node,
    /// It names a class, a property or a datatype, and is relative to the vocabulary.
    Vocabulary,
}

/// What a string stands for.
pub(super) enum Expansion<'a> {
    /// The IRI that these two parts make, which has not been checked.
    Iri(&'a str, &'a str),
    Blank(&'a str),
    /// A reference that nothing in the context applies to.
    Relative(&'a str),
}

/// An active context.
pub(super) struct Context {
    pub terms: FxHashMap<String, Definition>,
    pub base: String,
    vocabulary: Option<String>,
    pub language: Option<String>,
}

impl Context {
    /// Returns the context that a value of `@context` gives, unless it is rare as a whole. `load`
    /// gives the text of a remote context.
    pub fn new(
        value: &Value,
        base: &str,
        load: &dyn Fn(&str) -> Option<String>,
    ) -> Option<Context> {
        let mut context = Context {
            terms: FxHashMap::default(),
            base: base.to_owned(),
            vocabulary: None,
            language: None,
        };
        context.apply(value, base, load, 0)?;
        Some(context)
    }

    /// Applies a value of `@context` from the document at `url`, within `depth` remote contexts.
    fn apply(
        &mut self,
        value: &Value,
        url: &str,
        load: &dyn Fn(&str) -> Option<String>,
        depth: usize,
    ) -> Option<()> {
        match value {
            Value::Array(parts) => parts
                .iter()
                .try_for_each(|it| self.apply(it, url, load, depth)),
            Value::Object(local) => self.apply_local(local, depth > 0),
            Value::String(reference) if depth < MAX_REMOTE_DEPTH => {
                let url = resolve_iri(Some(url), reference);
                let document: Value = serde_json::from_str(&load(&url)?).ok()?;
                self.apply(document.get("@context")?, &url, load, depth + 1)
            }
            _ => None,
        }
    }

    fn apply_local(&mut self, local: &Map<String, Value>, is_remote: bool) -> Option<()> {
        if let Some(base) = local.get("@base").filter(|_| !is_remote) {
            self.base = resolve_iri(Some(&self.base), base.as_str()?);
        }
        if let Some(vocabulary) = local.get("@vocab") {
            self.vocabulary = Some(self.absolute(vocabulary.as_str()?)?);
        }
        if let Some(language) = local.get("@language") {
            self.language = language_of(language)?;
        }
        let mut pending = FxHashMap::default();
        for (key, value) in local {
            match key.as_str() {
                "@base" | "@vocab" | "@language" | "@version" | "@protected" | "@type" => {}
                _ if key.starts_with('@') => return None,
                term => drop(pending.insert(term, value)),
            }
        }
        for term in local.keys() {
            self.define(term, &mut pending);
        }
        Some(())
    }

    /// Defines a term, if it is among those of the local context that are `pending`.
    fn define(&mut self, term: &str, pending: &mut FxHashMap<&str, &Value>) {
        let Some(value) = pending.remove(term) else {
            return;
        };
        self.terms.remove(term);
        let definition = self.definition(term, value, pending);
        let definition = definition.unwrap_or(Definition::Rare);
        self.terms.insert(term.to_owned(), definition);
    }

    fn definition(
        &mut self,
        term: &str,
        value: &Value,
        pending: &mut FxHashMap<&str, &Value>,
    ) -> Option<Definition> {
        let id = match value {
            Value::String(id) => id,
            _ => match value.as_object()?.get("@id") {
                Some(id) => id.as_str()?,
                None => term,
            },
        };
        if id.starts_with('@') {
            let is_scoped = value.get("@context").is_some();
            return Keyword::named(id)
                .filter(|_| !is_scoped)
                .map(Definition::Keyword);
        }
        let iri = self.absolute_after(id, pending)?;
        let is_simple = !term.contains([':', '/']);
        if id == term && !is_simple && !self.is_expanded_as_written(term) {
            return None;
        }
        let mut property = Property {
            is_prefix: is_simple
                && id != term
                && iri.ends_with([':', '/', '?', '#', '[', ']', '@']),
            iri,
            ..Property::default()
        };
        for (key, value) in value.as_object().into_iter().flatten() {
            match (key.as_str(), value.as_str()) {
                ("@id" | "@protected", _) | ("@container", Some("@set")) => {}
                ("@container", Some("@list")) => property.is_list = true,
                ("@type", Some("@id")) => property.coercion = Coercion::Id,
                ("@type", Some("@vocab")) => property.coercion = Coercion::Vocabulary,
                ("@type", Some(datatype)) => {
                    property.coercion = Coercion::Datatype(self.absolute_after(datatype, pending)?);
                }
                ("@language", _) => property.coercion = Coercion::Language(language_of(value)?),
                _ => return None,
            }
        }
        Some(Definition::Property(property))
    }

    /// Whether a term without an `@id` stands for what the same string would elsewhere. It does not
    /// if it is a relative IRI, or begins with a term that is no prefix.
    fn is_expanded_as_written(&self, term: &str) -> bool {
        let Some((prefix, suffix)) = term.split_once(':') else {
            return false;
        };
        match self.terms.get(prefix) {
            Some(Definition::Property(property)) => property.is_prefix && !suffix.starts_with("//"),
            other => other.is_none(),
        }
    }

    /// Like [`Context::absolute`], once the terms that the string depends on have been defined.
    fn absolute_after(
        &mut self,
        written: &str,
        pending: &mut FxHashMap<&str, &Value>,
    ) -> Option<String> {
        self.define(written, pending);
        if let Some((prefix, _)) = written.split_once(':') {
            self.define(prefix, pending);
        }
        self.absolute(written)
    }

    /// Returns the well-formed IRI that a string stands for in the place of a property.
    pub fn absolute(&self, written: &str) -> Option<String> {
        let Expansion::Iri(namespace, local) = self.expand(written, Position::Vocabulary)? else {
            return None;
        };
        let iri = [namespace, local].concat();
        iri_fault(&iri).is_none().then_some(iri)
    }

    /// Returns what a string stands for, or `None` if that is a keyword or depends on a rare term.
    #[inline]
    pub fn expand<'a>(&'a self, written: &'a str, position: Position) -> Option<Expansion<'a>> {
        match self.terms.get(written) {
            Some(Definition::Property(property)) if position == Position::Vocabulary => {
                return Some(Expansion::Iri(&property.iri, ""));
            }
            Some(Definition::Keyword(_) | Definition::Rare) => return None,
            _ if written.starts_with('@') => return None,
            _ => {}
        }
        let Some(colon) = written.bytes().position(|byte| byte == b':') else {
            return Some(match &self.vocabulary {
                Some(iri) if position == Position::Vocabulary => Expansion::Iri(iri, written),
                _ => Expansion::Relative(written),
            });
        };
        let (prefix, suffix) = (&written[..colon], &written[colon + 1..]);
        if prefix == "_" {
            return Some(Expansion::Blank(suffix));
        }
        if suffix.starts_with("//") {
            return Some(Expansion::Iri(written, ""));
        }
        match self.terms.get(prefix) {
            Some(Definition::Property(it)) if it.is_prefix => Some(Expansion::Iri(&it.iri, suffix)),
            Some(Definition::Keyword(_) | Definition::Rare) => None,
            _ => Some(Expansion::Iri(written, "")),
        }
    }
}

/// Reads a value of `@language`, which is a language tag or null.
fn language_of(value: &Value) -> Option<Option<String>> {
    match value {
        Value::Null => Some(None),
        Value::String(tag) if is_language(tag) => Some(Some(tag.clone())),
        _ => None,
    }
}
