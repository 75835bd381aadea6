//! The record of how a source was read.
//!
//! Loading keeps no positions, so a file is read again when a message needs a line. That finds the
//! same triples only with the same base and the same labels for blank nodes, which an [`Origin`]
//! holds. A [`PackedOrigin`] is its form for another process.

use super::declarations::Declarations;
use super::source::Source;
use super::statements::Statements;
use serde::{Deserialize, Serialize};

/// How a source was read, so that it can be read again in the same way.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub source: Source,
    /// The IRI that relative IRIs were resolved against. It is empty for [`Statements`].
    pub base: String,
    /// What the labels of the source's blank nodes begin with.
    pub(in crate::rdf) scope: String,
    /// Whether the syntax is one in which a triple's line can be looked up.
    pub(in crate::rdf) has_lines: bool,
    pub declarations: Declarations,
}

/// An [`Origin`] that can be serialized. Of the source it keeps the name, and not the content.
#[derive(Deserialize, Serialize)]
pub(crate) struct PackedOrigin {
    name: String,
    base: String,
    scope: String,
    /// Whether lines can be looked up in a file of that name, should it still be there.
    has_lines: bool,
    is_statements: bool,
    declarations: Declarations,
}

impl PackedOrigin {
    /// Packs an origin.
    pub fn of(origin: &Origin) -> PackedOrigin {
        let source = &origin.source;
        PackedOrigin {
            name: source.name.clone(),
            base: origin.base.clone(),
            scope: origin.scope.clone(),
            has_lines: origin.has_lines && source.path().is_some(),
            is_statements: source.statements_given().is_some(),
            declarations: origin.declarations.clone(),
        }
    }

    /// Returns the origin again. Bytes and standard input come back as files of their name, but
    /// without lines, so no such file is ever opened.
    pub fn unpack(self) -> Origin {
        let source = if self.is_statements {
            Source::statements(&self.name, Statements::new())
        } else {
            Source::file(self.name)
        };
        Origin {
            source,
            base: self.base,
            scope: self.scope,
            has_lines: self.has_lines,
            declarations: self.declarations,
        }
    }
}
