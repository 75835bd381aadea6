//! Puts a term together from the parts that both formats of results give for it.

use super::Fault;
use crate::base::limits::{TRIPLE_TERM_NESTING, triple_terms_too_deep};
use crate::rdf::vocab::{DIR_LANG_STRING, LANG_STRING};
use crate::rdf::{Text, is_triple, spell_into, triple_term};
use oxrdf::{BaseDirection, BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};

/// The names of a triple term's parts, in their order.
pub(super) const TRIPLE_PARTS: [&str; 3] = ["subject", "predicate", "object"];

/// The parts of one term. A part that was not given is empty. One value serves for all the terms of
/// a body, so that reading a row allocates nothing.
#[derive(Default)]
pub(super) struct TermParts {
    /// `uri`, `bnode`, `literal` or `triple`.
    pub kind: String,
    pub value: String,
    pub datatype: String,
    pub language: String,
    pub direction: String,
    /// The texts of the parts of a triple term.
    pub triple: [String; 3],
}

impl TermParts {
    pub fn clear(&mut self) {
        self.kind.clear();
        self.value.clear();
        self.datatype.clear();
        self.language.clear();
        self.direction.clear();
        self.triple.iter_mut().for_each(String::clear);
    }

    /// Replaces `text` by that of the term.
    pub fn spell_into(&mut self, text: &mut String) -> Result<(), Fault> {
        self.language.make_ascii_lowercase();
        let term: TermRef<'_> = match self.kind.as_str() {
            "uri" => NamedNodeRef::new_unchecked(&self.value).into(),
            "bnode" => BlankNodeRef::new_unchecked(&self.value).into(),
            // Virtuoso keeps to a draft of the format, which has a kind for typed literals.
            "literal" | "typed-literal" => self.literal()?.into(),
            "triple" => {
                let parts = self.triple.each_ref().map(|part| Text(part));
                if self.triple.iter().any(String::is_empty) || !is_triple(parts) {
                    return Err(Fault::malformed("a triple term is not RDF"));
                }
                *text = triple_term(parts);
                return Ok(());
            }
            other => return Err(Fault::Malformed(format!("a term has the type {other:?}"))),
        };
        spell_into(term, text);
        Ok(())
    }

    fn literal(&self) -> Result<LiteralRef<'_>, Fault> {
        let (value, tag) = (self.value.as_str(), self.language.as_str());
        if tag.is_empty() {
            return match self.datatype.as_str() {
                "" => Ok(LiteralRef::new_simple_literal(value)),
                LANG_STRING | DIR_LANG_STRING => {
                    Err(Fault::malformed("a tagged string has no language"))
                }
                datatype => {
                    let datatype = NamedNodeRef::new_unchecked(datatype);
                    Ok(LiteralRef::new_typed_literal(value, datatype))
                }
            };
        }
        let direction = match self.direction.as_str() {
            "" => {
                return Ok(LiteralRef::new_language_tagged_literal_unchecked(
                    value, tag,
                ));
            }
            "ltr" => BaseDirection::Ltr,
            "rtl" => BaseDirection::Rtl,
            other => return Err(Fault::Malformed(format!("{other:?} is no base direction"))),
        };
        Ok(LiteralRef::new_directional_language_tagged_literal_unchecked(value, tag, direction))
    }
}

/// Fails if a triple term lies within too many others. The readers recurse on them.
pub(super) fn check_depth(depth: usize) -> Result<(), Fault> {
    if depth >= TRIPLE_TERM_NESTING {
        return Err(Fault::Malformed(triple_terms_too_deep()));
    }
    Ok(())
}
