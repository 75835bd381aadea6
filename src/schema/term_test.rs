//! Tests that look at one term and at no triple, and their evaluation.
//!
//! These are the leaves of formulas for SHACL's value type, value range and string-based components
//! (SHACL, sections 4.1, 4.3 and 4.4). They run once for each value node, so they work on the
//! term's text directly and never go through the table of components.

use crate::rdf::Text;
use crate::rdf::xsd::{self, Pattern};
use std::cmp::Ordering;
use std::sync::Arc;

/// The characters that `sh:singleLine` forbids (SHACL 1.2 Core, section 7.4.4).
pub const LINE_BREAKS: [char; 4] = ['\n', '\r', '\u{B}', '\u{C}'];

/// A condition on a term alone. Each has a row in the table of components that builds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// A well-formed literal of the datatype with this IRI, which has no angle brackets.
    Datatype(String),
    NodeKind(NodeKind),
    /// A value on the right side of a limit, which is given as a literal's text.
    Range(Bound, String),
    /// An IRI or a literal with at least this many characters.
    MinLength(usize),
    /// An IRI or a literal with at most this many characters.
    MaxLength(usize),
    /// An IRI or a literal in which the pattern finds a match.
    Pattern(Arc<Pattern>),
    /// A literal whose language tag matches one of these language ranges.
    LanguageIn(Vec<String>),
    /// Any term but a literal with a line break.
    SingleLine,
}

impl Test {
    /// Whether the term passes. It is `None` if a pattern backtracks past its limit.
    pub fn passes(&self, term: Text<'_>) -> Option<bool> {
        let length = || term.string().map(|text| text.chars().count());
        Some(match self {
            Test::Datatype(wanted) => term.literal().is_some_and(|(lexical, datatype)| {
                datatype == wanted && xsd::is_well_formed(lexical, datatype)
            }),
            Test::NodeKind(kind) => kind.allows(term),
            Test::Range(bound, limit) => bound.admits(xsd::compare(term, Text(limit))),
            Test::MinLength(least) => length().is_some_and(|length| length >= *least),
            Test::MaxLength(most) => length().is_some_and(|length| length <= *most),
            Test::Pattern(pattern) => match term.string() {
                Some(text) => pattern.is_match(text)?,
                None => false,
            },
            Test::LanguageIn(ranges) => term
                .language()
                .is_some_and(|tag| ranges.iter().any(|range| xsd::language_matches(tag, range))),
            Test::SingleLine => term
                .literal()
                .is_none_or(|(lexical, _)| !lexical.contains(LINE_BREAKS)),
        })
    }

    /// Whether running the test again would cost more than remembering its outcome.
    pub(super) fn is_costly(&self) -> bool {
        matches!(self, Test::Range(..) | Test::Pattern(_))
    }
}

/// How a value must compare with a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    MinExclusive,
    MinInclusive,
    MaxExclusive,
    MaxInclusive,
}

impl Bound {
    /// Whether a value that compares like this with the limit is within the bound. A value that
    /// cannot be compared with it is not.
    pub fn admits(self, order: Option<Ordering>) -> bool {
        order.is_some_and(|order| match self {
            Bound::MinExclusive => order.is_gt(),
            Bound::MinInclusive => order.is_ge(),
            Bound::MaxExclusive => order.is_lt(),
            Bound::MaxInclusive => order.is_le(),
        })
    }
}

/// Which of IRIs, blank nodes, literals and triple terms are allowed (SHACL, section 4.1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    Iri,
    BlankNode,
    Literal,
    BlankNodeOrIri,
    BlankNodeOrLiteral,
    IriOrLiteral,
    TripleTerm,
}

impl NodeKind {
    /// The terms that can be the subject of a triple.
    pub const NOT_LITERAL: NodeKind = NodeKind::BlankNodeOrIri;

    const ALL: [NodeKind; 7] = [
        Self::Iri,
        Self::BlankNode,
        Self::Literal,
        Self::BlankNodeOrIri,
        Self::BlankNodeOrLiteral,
        Self::IriOrLiteral,
        Self::TripleTerm,
    ];

    /// The node kind with this local name in SHACL's namespace.
    pub fn named(local: &str) -> Option<NodeKind> {
        Self::ALL.into_iter().find(|kind| kind.local() == local)
    }

    /// The local name in SHACL's namespace.
    pub fn local(self) -> &'static str {
        match self {
            Self::Iri => "IRI",
            Self::BlankNode => "BlankNode",
            Self::Literal => "Literal",
            Self::BlankNodeOrIri => "BlankNodeOrIRI",
            Self::BlankNodeOrLiteral => "BlankNodeOrLiteral",
            Self::IriOrLiteral => "IRIOrLiteral",
            Self::TripleTerm => "TripleTerm",
        }
    }

    /// The allowed terms, as a message names them.
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Iri => "an IRI",
            Self::BlankNode => "a blank node",
            Self::Literal => "a literal",
            Self::BlankNodeOrIri => "an IRI or a blank node",
            Self::BlankNodeOrLiteral => "a blank node or a literal",
            Self::IriOrLiteral => "an IRI or a literal",
            Self::TripleTerm => "a triple term",
        }
    }

    /// Whether the term is of this kind.
    pub fn allows(self, term: Text<'_>) -> bool {
        match self {
            Self::Iri => term.is_iri(),
            Self::BlankNode => term.is_blank(),
            Self::Literal => term.is_literal(),
            Self::BlankNodeOrIri => term.can_be_subject(),
            Self::BlankNodeOrLiteral => term.is_blank() || term.is_literal(),
            Self::IriOrLiteral => term.is_iri() || term.is_literal(),
            Self::TripleTerm => term.is_triple(),
        }
    }
}
