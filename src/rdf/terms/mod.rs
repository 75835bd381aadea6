//! RDF terms, as strings and as numbers. Nothing here knows of graphs or files.
//!
//! A term has one canonical string, its [`Text`], so terms are compared and hashed as strings. A
//! [`Dictionary`] gives each text a number, its [`Node`], and a graph holds only those numbers.

mod dictionary;
mod iri;
mod labels;
mod prefixes;
mod text;
mod triple_terms;

pub(crate) use dictionary::{Dictionary, Node, Quad, Triple};
pub(crate) use iri::{escaped_char, iri_fault, is_plain_iri, resolve_iri, unescape_iri};
pub(crate) use labels::{Labels, is_label, kept_label, spell_with_valid_labels};
pub(crate) use prefixes::Prefixes;
pub(crate) use text::{Text, spell, spell_into, split_direction, tagged_literal};
pub(crate) use triple_terms::{TripleTerms, is_triple, triple_term};
