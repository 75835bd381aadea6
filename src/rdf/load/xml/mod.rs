//! Every way around a fault of oxrdfxml, the RDF/XML parser. It is given the document rewritten into plain XML that
//! has the same meaning and the same lines.
//!
//! | oxrdfxml 0.2 | So |
//! |---|---|
//! | keeps one piece of a text that a comment or CDATA divides | those are taken out |
//! | misreads the DOCTYPE, and ignores its default attributes | it is read here, and entities are expanded |
//! | keeps line breaks in attributes | they become spaces |
//! | refuses a relative `xml:base`, `about` without a prefix, and an `rdf:ID` that is no XML name | each is respelled |
//! | adds every namespace to an XML literal, refuses an empty one, and drops a property with an unknown `rdf:parseType` | these become typed literals in canonical form |
//! | ignores `rdf:type` as the one attribute of a property | the value gets an `rdf:nodeID` |
//! | takes `xml:lang=""` for a language | `settle_language` mends the literal |
//! | takes a document that is cut short, and has no limits | both are checked here |

mod attributes;
mod doctype;
mod entities;
mod literal;
mod rewrite;
mod stream;

pub(super) use stream::Rewritten;

use super::guard::line_at;
use super::malformed::Faults;
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::error::{Result, fail};
use oxrdf::{Literal, Term};

/// Gives `emit` the document as the parser needs it, piece by piece. Returns the IRIs whose `rdf:ID` is no XML name.
fn rewrite(
    file: &str,
    text: &str,
    base: &str,
    emit: &mut dyn FnMut(String) -> Result<()>,
) -> Result<Faults> {
    // A lone carriage return ends a line too (XML 1.0, section 2.11).
    let text = &if text.contains('\r') {
        text.replace('\r', "\n").into()
    } else {
        std::borrow::Cow::from(text)
    };
    let located = |error: Error, line: u64| error.at(Location::new(file, Some(line), None));
    let (doctype, start) =
        doctype::read(text).map_err(|(error, offset)| located(error, line_at(text, offset)))?;
    // What is not RDF is still read to its end, since a limit or a cut is the better thing to report.
    let (is_rdf, mut faults) = (text.contains("22-rdf-syntax-ns"), Faults::default());
    let mut emit = |piece: String| if is_rdf { emit(piece) } else { Ok(()) };
    let mut rewriter =
        rewrite::Rewriter::new(&doctype, base, line_at(text, start), &mut faults, &mut emit);
    rewriter
        .document(&text[start..])
        .map_err(|error| located(error, rewriter.line))?;
    if !is_rdf {
        fail!(
            Syntax,
            "this is XML without RDF's namespace, not RDF/XML; a download may have saved an error"
        );
    }
    Ok(faults)
}

/// Checks a literal's language and puts it in lower case, which the lenient parser does not. `xml:lang=""` removes
/// the language (RDF 1.1 XML Syntax, section 2.7).
pub(super) fn settle_language(object: &mut Term, file: &str, line: u64) -> Result<()> {
    let Term::Literal(literal) = object else {
        return Ok(());
    };
    *literal = match literal.language() {
        None => return Ok(()),
        Some("") => Literal::new_simple_literal(literal.value()),
        Some(tag) => {
            Literal::new_language_tagged_literal(literal.value(), tag).map_err(|cause| {
                syntax_error(format_args!("{tag:?} is not a language tag: {cause}"))
                    .at(Location::new(file, Some(line), None))
            })?
        }
    };
    Ok(())
}

fn syntax_error(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Syntax, cause)
}
