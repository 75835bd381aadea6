//! Prepares RDF/XML for oxrdfxml, the parser, and holds every way around a fault of that crate.
//!
//! The parser misreads or refuses some XML that is valid and that occurs in published files. So it
//! never sees the document itself. It gets a rewritten one in plain XML, which has the same
//! meaning, and the same line numbers so that errors still point to the right place.
//!
//! | oxrdfxml 0.2 | What is done about it |
//! |---|---|
//! | keeps one piece of a text that a comment or CDATA divides | those are taken out |
//! | misreads the DOCTYPE, and ignores its default attributes | it is read and applied here |
//! | keeps line breaks in attributes | they become spaces |
//! | refuses a relative `xml:base` | it is resolved |
//! | refuses `about` and the like without a prefix | they get one |
//! | refuses an `rdf:ID` that is no XML name | it is disguised as one |
//! | adds every namespace to an XML literal | it becomes a typed literal in canonical form |
//! | refuses an empty XML literal | the same |
//! | drops a property with an unknown `rdf:parseType` | the same |
//! | ignores `rdf:type` as the one attribute of a property | the value gets an `rdf:nodeID` |
//! | takes `xml:lang=""` for a language | [`settle_language`] mends the literal |
//! | takes a document that is cut short, and has no limits | both are checked here |
//!
//! `stream` runs `document` on a thread. That reads the prolog with `doctype` and the elements with
//! `rewrite`, which in turn relies on `attributes`, `entities`, `literal` and `output`.

mod attributes;
mod doctype;
mod document;
mod entities;
mod literal;
mod namespaces;
mod output;
mod rewrite;
mod stream;

pub(super) use doctype::read_plain_prolog;
pub(super) use entities::{Piece, PlainEntities, for_each_piece, predefined};
pub(super) use stream::Rewritten;

use crate::base::error::{Error, ErrorKind, Location, Result};
use crate::rdf::terms::tagged_literal;
use oxrdf::{Literal, Term};

/// Mends the language of an object that the parser has produced, if it is a literal with one.
///
/// The tag is checked and put in lower case, which the parser does not do in its lenient mode. An
/// empty tag is removed, since `xml:lang=""` means no language (RDF 1.1 XML Syntax, section 2.7).
pub(super) fn settle_language(object: &mut Term, file: &str, line: u64) -> Result<()> {
    let literal = match object {
        Term::Literal(literal) => literal,
        Term::Triple(inner) => return settle_language(&mut inner.object, file, line),
        Term::NamedNode(_) | Term::BlankNode(_) => return Ok(()),
    };
    let Some(tag) = literal.language() else {
        return Ok(());
    };
    if tag.is_empty() {
        *literal = Literal::new_simple_literal(literal.value());
        return Ok(());
    }
    match tagged_literal(literal.value(), tag, literal.direction()) {
        Ok(checked) => {
            *literal = checked;
            Ok(())
        }
        Err(cause) => {
            let message = format!("{tag:?} is not a language tag: {cause}");
            let location = Location::new(file, Some(line), None);
            Err(Error::new(ErrorKind::Syntax, message).at(location))
        }
    }
}
