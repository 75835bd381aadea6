//! Rewrites one whole RDF/XML document: first its prolog, and then its elements.
//!
//! The files that do the work know nothing of file names, so this is where an error gets its place.
//! It is also where XML that is not RDF at all is turned away.

use super::doctype::Doctype;
use super::output::Emit;
use super::rewrite::Rewriter;
use crate::base::error::{Error, Location, Result, fail};
use crate::rdf::load::guard::line_at;
use crate::rdf::load::malformed::Faults;
use std::borrow::Cow;

/// A part of RDF's namespace. A document that lacks this text is taken not to be RDF/XML.
const RDF_NAMESPACE_MARKER: &str = "22-rdf-syntax-ns";

/// Passes the document to `emit` as the parser needs it, piece by piece. Returns the IRIs that come
/// from an `rdf:ID` which is no XML name.
pub(super) fn rewrite(file: &str, text: &str, base: &str, emit: Emit<'_>) -> Result<Faults> {
    let text = with_line_feeds(text);
    let at_line = |error: Error, line: u64| error.at(Location::new(file, Some(line), None));

    let mut doctype = Doctype::new(text.len());
    let mut body = &*text;
    let prolog = doctype.read_prolog(&mut body);
    let line = line_at(&text, text.len() - body.len());
    prolog.map_err(|error| at_line(error, line))?;

    // XML that is not RDF is still read to its end, but the parser sees none of it. If it is also
    // cut short or past a limit, that is the better thing to report.
    let is_rdf = text.contains(RDF_NAMESPACE_MARKER);
    let mut emit_if_rdf = |piece: String| if is_rdf { emit(piece) } else { Ok(()) };
    let mut faults = Faults::default();
    let mut rewriter = Rewriter::new(&doctype, base, line, &mut faults, &mut emit_if_rdf);
    if let Err(error) = rewriter.body(body) {
        return Err(at_line(error, rewriter.line()));
    }
    if !is_rdf {
        fail!(
            Syntax,
            "this is XML without RDF's namespace, not RDF/XML; a download may have saved an error"
        );
    }
    Ok(faults)
}

/// Turns each carriage return into a line feed. Decoding has dealt with CR LF already, but in XML a
/// lone carriage return ends a line too (XML 1.0, section 2.11).
fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        Cow::Owned(text.replace('\r', "\n"))
    } else {
        Cow::Borrowed(text)
    }
}
