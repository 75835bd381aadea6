//! Triple terms (RDF 1.2 Concepts, section 3.6): their texts, and their copies in oxrdf's form.
//!
//! A triple term is one entry of a dictionary, like any other term, so a graph without them pays
//! nothing. Its text is `(`, the lengths in bytes of the subject's and the predicate's texts, each
//! followed by a space, and then the three texts end to end. Lengths are used because texts have no
//! escapes, and so no character could serve as a separator.
//!
//! Only the object can be a triple term in turn. The functions here recurse on that nesting, which
//! is bounded wherever a triple term is read or made.

use super::dictionary::{Dictionary, Node, Triple};
use super::text::Text;
use crate::base::limits::TRIPLE_TERM_NESTING;
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, TermRef};
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

/// Returns the text of the triple term with this subject, predicate and object.
pub fn triple_term([Text(subject), Text(predicate), Text(object)]: [Text<'_>; 3]) -> String {
    format!(
        "({} {} {subject}{predicate}{object}",
        subject.len(),
        predicate.len()
    )
}

/// Whether RDF allows each of three terms in its place in a triple.
pub fn is_triple([subject, predicate, _]: [Text<'_>; 3]) -> bool {
    subject.can_be_subject() && predicate.is_iri()
}

impl<'a> Text<'a> {
    pub fn is_triple(self) -> bool {
        self.0.starts_with('(')
    }

    /// Returns the subject, the predicate and the object of a triple term.
    pub fn triple(self) -> Option<[Text<'a>; 3]> {
        let (subject_length, rest) = self.0.strip_prefix('(')?.split_once(' ')?;
        let (predicate_length, rest) = rest.split_once(' ')?;
        let (subject, rest) = rest.split_at_checked(subject_length.parse().ok()?)?;
        let (predicate, object) = rest.split_at_checked(predicate_length.parse().ok()?)?;
        Some([subject, predicate, object].map(Text))
    }

    /// Returns the parts of a triple term, then those of its object if that is one, and so on.
    pub fn nested_triples(self) -> impl Iterator<Item = [Text<'a>; 3]> {
        std::iter::successors(self.triple(), |[_, _, object]| object.triple())
    }

    /// Returns the IRIs, blank nodes and literals that a term consists of, from left to right.
    pub fn atoms(self) -> impl Iterator<Item = Text<'a>> {
        let parts = std::iter::once(self).chain(self.nested_triples().flatten());
        parts.filter(|part| !part.is_triple())
    }

    /// Returns the text of this term with each of its [atoms](Text::atoms) replaced, in order.
    pub fn with_atoms(self, replace: &mut dyn FnMut(Text<'_>) -> String) -> String {
        let Some(parts) = self.triple() else {
            return replace(self);
        };
        let parts = parts.map(|part| part.with_atoms(replace));
        triple_term(parts.each_ref().map(|part| Text(part)))
    }

    /// The part of [`Text::is_term`] that is about triple terms.
    pub(super) fn is_well_formed_triple(self) -> bool {
        let levels: Vec<[Text<'_>; 3]> = self.nested_triples().collect();
        let ends_in_atom = levels
            .last()
            .is_some_and(|[_, _, object]| !object.is_triple());
        ends_in_atom
            && levels.len() <= TRIPLE_TERM_NESTING
            && levels.into_iter().all(is_triple)
            && self.atoms().all(Text::is_term)
    }

    /// Returns a triple term in oxrdf's form.
    pub(super) fn owned_triple(self) -> Option<oxrdf::Triple> {
        let [subject, predicate, object] = self.triple()?;
        let subject: NamedOrBlankNode = match subject.iri() {
            Some(iri) => NamedNode::new_unchecked(iri).into(),
            None => BlankNode::new_unchecked(&subject.0["_:".len()..]).into(),
        };
        let predicate = NamedNode::new_unchecked(predicate.iri()?);
        Some(oxrdf::Triple::new(subject, predicate, object.term()))
    }
}

impl Dictionary {
    /// Returns the triple term whose parts are these nodes, if the dictionary has it.
    pub fn find_triple_term(&self, triple: Triple) -> Option<Node> {
        self.find(&triple_term(triple.map(|node| self.text(node))))
    }
}

/// Owned copies of the triple terms of one dictionary, for the public methods that lend out terms.
/// They are made when the first is asked for, so the dictionary must not grow after that.
#[derive(Debug, Default)]
pub struct TripleTerms(OnceLock<FxHashMap<Node, oxrdf::Triple>>);

impl TripleTerms {
    /// Returns any term of the dictionary in oxrdf's form.
    pub fn term_ref<'a>(&'a self, terms: &'a Dictionary, node: Node) -> TermRef<'a> {
        let text = terms.text(node);
        if !text.is_triple() {
            return text.term_ref();
        }
        let copies = self.0.get_or_init(|| {
            let copy = |node: Node| Some((node, terms.text(node).owned_triple()?));
            (0..terms.len() as Node).filter_map(copy).collect()
        });
        TermRef::Triple(&copies[&node])
    }
}
