//! Holds every way around a shortcoming of the parser, spargebra 0.4. The parser is given the
//! query respelled, token by token, and what it gives back is read through the `written_`
//! functions at the end of this file, which undo the respelling.
//!
//! - The parser does not know an alias of SELECT in a later expression, drops the alias of
//!   `GROUP BY (?x AS ?y)`, and cannot know that a pre-bound variable needs no grouping. So
//!   whatever is projected or assigned becomes `(COALESCE((…)) AS ?fresh)`, which it does not
//!   check. The planner makes those checks instead.
//! - It has no aggregates in an ASK, so an ASK becomes a SELECT of a constant.
//! - It refuses malformed IRIs, and local names with two dots. So each name becomes a well-formed
//!   IRI in full.
//! - It reads `-5.0` as a negation, and `:p +1` as a path. So a signed number becomes a typed
//!   literal.
//! - It refuses `TRUE`, `!()` and a space after `CONCAT`. These are spelled as it wants them.

use super::names::Names;
use super::tokens::{Place, Token, TokenClass};
use crate::base::error::Result;
use crate::rdf::vocab::typed;
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::Expression;

/// The IRI that stands in for `$PATH`, where there is a path to put in its place. Unlike a
/// variable, an IRI is accepted as part of a longer path.
pub const PATH_STAND_IN: &str = "urn:kleene:path";

/// Begins the stand-in for a malformed IRI. The bytes of that IRI follow, in hexadecimal.
const MALFORMED_PREFIX: &str = "urn:kleene:iri:";

/// Stands between a variable's name and the number that makes it fresh. The number is the index
/// of a token, so no two assignments have the same variable.
const FRESH_MARK: &str = "_·as";

/// Returns what the parser is to be given for each token.
pub(super) fn respell<'a>(
    tokens: &[Token<'a>],
    names: &mut Names<'a>,
    has_path: bool,
) -> Result<Vec<String>> {
    let mut spellings: Vec<String> = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.iter().enumerate() {
        let before = &tokens[..index];
        let spelling = match token.class {
            TokenClass::Iri | TokenClass::PrefixedName => {
                format!("<{}>", well_formed(names.iri(token)?))
            }
            TokenClass::Variable => respell_variable(token, before, has_path),
            TokenClass::Number if token.text.starts_with(['+', '-']) => {
                typed(token.text, number_type(token.text))
            }
            TokenClass::Word if token.is("true") || token.is("false") => {
                token.text.to_ascii_lowercase()
            }
            TokenClass::Word if token.is("ASK") => format!("SELECT (0 AS ?{FRESH_MARK}{index})"),
            TokenClass::Word if token.is("AS") && token.place == Place::Expression => {
                // The assigned expression reaches from the enclosing bracket to here.
                if let Some(opener) = token.opener {
                    spellings[opener] = "(COALESCE((".into();
                }
                ")) AS".into()
            }
            // The empty set is given one member that excludes nothing in practice: the stand-in
            // for a byte that occurs in no UTF-8 text.
            TokenClass::Other if closes_empty_negation(token, before) => {
                format!("<{MALFORMED_PREFIX}ff>)")
            }
            _ => token.text.to_owned(),
        };
        spellings.push(spelling);
    }
    Ok(spellings)
}

/// Returns the spelling of a variable. `before` has all the tokens that precede it.
fn respell_variable(variable: &Token<'_>, before: &[Token<'_>], has_path: bool) -> String {
    let text = variable.text;
    let index = before.len();
    if has_path && &text[1..] == "PATH" {
        format!("<{PATH_STAND_IN}>")
    } else if before.last().is_some_and(|previous| previous.is("AS")) {
        format!("{text}{FRESH_MARK}{index}")
    } else if variable.place == Place::Projection {
        format!("(COALESCE({text}) AS {text}{FRESH_MARK}{index})")
    } else {
        text.to_owned()
    }
}

/// Whether the token is the last of `!()`, the negated property set with no members.
fn closes_empty_negation(token: &Token<'_>, before: &[Token<'_>]) -> bool {
    token.text == ")" && matches!(before, [.., not, open] if not.text == "!" && open.text == "(")
}

/// Whether white space may be put after `token` if `next` follows it. None goes between a word and
/// its `(`, since the parser refuses it after some functions.
pub(super) fn allows_space(token: &Token<'_>, next: Option<&Token<'_>>) -> bool {
    token.class != TokenClass::Word || next.is_none_or(|next| next.text != "(")
}

/// Returns the IRI itself if the parser accepts it, and a stand-in otherwise. An IRI that looks
/// like a stand-in gets one too, or [`written_iri`] would decode it.
fn well_formed(iri: String) -> String {
    if oxiri::Iri::parse(iri.as_str()).is_ok() && !iri.starts_with(MALFORMED_PREFIX) {
        return iri;
    }
    let mut stand_in = MALFORMED_PREFIX.to_owned();
    for byte in iri.bytes() {
        stand_in += &format!("{byte:02x}");
    }
    stand_in
}

/// Returns the local name of the XSD type that a bare number has (SPARQL 1.1, section 4.1.2).
fn number_type(number: &str) -> &'static str {
    if number.contains(['e', 'E']) {
        "double"
    } else if number.contains('.') {
        "decimal"
    } else {
        "integer"
    }
}

/// Returns the IRI that the query's author wrote, for one that the parser gives.
pub fn written_iri(iri: &NamedNode) -> String {
    let Some(digits) = iri.as_str().strip_prefix(MALFORMED_PREFIX) else {
        return iri.as_str().to_owned();
    };
    let byte_at = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    let bytes: Vec<u8> = (0..digits.len()).step_by(2).filter_map(byte_at).collect();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Returns the name that the query's author wrote, for a variable that the parser gives. It is
/// empty for the variable that an ASK is made to return.
pub fn written_name(variable: &Variable) -> &str {
    match variable.as_str().rsplit_once(FRESH_MARK) {
        Some((name, _)) => name,
        None => variable.as_str(),
    }
}

/// Returns the expression that the query's author wrote, for the right side of an assignment. It
/// does no harm if the author wrote the `COALESCE`, since with one argument that is the identity.
pub fn written_expression(expression: &Expression) -> &Expression {
    match expression {
        Expression::Coalesce(arguments) if arguments.len() == 1 => &arguments[0],
        _ => expression,
    }
}
