//! What the earlier statements of a Turtle or TriG document decide about the later ones.

use crate::rdf::load::disguise::{has_marks, in_plain};
use crate::rdf::load::fast::draft::takes_any_name;
use crate::rdf::sources::Namespaces;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// What a prefix stands for.
#[derive(Clone, PartialEq)]
pub(super) struct Namespace {
    /// The IRI as oxttl has it, which is in disguise if it is malformed.
    pub iri: String,
    /// Whether it is not disguised, and common names can be appended to it without a check.
    pub is_plain: bool,
}

/// The graph that a statement is in.
#[derive(Clone, PartialEq)]
pub(super) enum Block {
    /// The statement is not in braces.
    Outside,
    /// It is in braces without a name.
    Default,
    /// It is in braces, after the name that has this text. If that is a malformed IRI, it comes with
    /// its line, and otherwise with 0.
    Named(String, u64),
}

/// The prefixes, the base and the open graph at some place of a document.
#[derive(Clone, PartialEq)]
pub(in crate::rdf::load::fast) struct Context {
    /// The pieces of a document seldom change these, and then share them.
    pub(super) prefixes: Arc<FxHashMap<String, Namespace>>,
    /// The base as oxttl has it.
    pub(super) base: String,
    pub(super) block: Block,
}

impl Context {
    /// Returns the context at the start of a document.
    pub fn new(base: &str) -> Context {
        Context {
            prefixes: Arc::default(),
            base: base.to_owned(),
            block: Block::Outside,
        }
    }

    pub(super) fn declare(&mut self, prefix: &str, iri: &str) {
        if self.prefixes.get(prefix).is_some_and(|it| it.iri == iri) {
            return;
        }
        let namespace = Namespace {
            iri: iri.to_owned(),
            is_plain: !has_marks(iri) && takes_any_name(iri),
        };
        Arc::make_mut(&mut self.prefixes).insert(prefix.to_owned(), namespace);
    }

    /// Returns the prefixes as they were written.
    pub fn namespaces(&self) -> Namespaces {
        let written = |(prefix, it): (&String, &Namespace)| (prefix.clone(), in_plain(&it.iri));
        self.prefixes.iter().map(written).collect()
    }
}
