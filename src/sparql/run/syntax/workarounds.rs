//! Every way around a fault of spargebra, the parser. It is given the query respelled, token by token, and what it
//! gives back is read through the functions at the end of this file.
//!
//! | spargebra 0.4 | So |
//! |---|---|
//! | does not know an alias in a later expression, drops the alias of `GROUP BY (?x AS ?y)`, and cannot know that a pre-bound variable needs no grouping | whatever is projected or assigned becomes `(COALESCE((…)) AS ?fresh)`, which it does not check. The compiler makes those checks |
//! | has no aggregates in ASK | ASK becomes a SELECT |
//! | refuses malformed IRIs, and local names with two dots | each name becomes a well-formed IRI |
//! | reads `-5.0` as a negation, and `:p +1` as a path | a signed number becomes a typed literal |
//! | refuses `TRUE`, `!()` and a space after `CONCAT` | these are spelled as it wants them |

use super::names::Names;
use super::tokens::{Kind, Place, Token};
use crate::base::error::Result;
use crate::rdf::vocab::typed;
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::Expression;

/// Begins the stand-in for an IRI that is not well-formed. Its bytes follow, in hexadecimal.
const MALFORMED: &str = "urn:kleene:iri:";
/// Stands for `$PATH`, where there is a path to put in its place.
pub const PATH: &str = "urn:kleene:path";
/// Stands between a variable's name and the number that makes it fresh.
const FRESH: &str = "_·as";

/// What the parser is given for each token.
pub(super) fn respell<'a>(
    tokens: &[Token<'a>],
    names: &mut Names<'a>,
    has_path: bool,
) -> Result<Vec<String>> {
    let mut words: Vec<String> = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.iter().enumerate() {
        let previous = index.checked_sub(1).map(|previous| &tokens[previous]);
        let follows =
            |text: &str| previous.is_some_and(|previous| previous.text.eq_ignore_ascii_case(text));
        let word = match token.kind {
            Kind::Iri | Kind::PrefixedName => format!("<{}>", well_formed(names.iri(token)?)),
            Kind::Variable if has_path && &token.text[1..] == "PATH" => format!("<{PATH}>"),
            Kind::Variable if follows("AS") => format!("{}{FRESH}{index}", token.text),
            Kind::Variable if token.place == Place::Projection => {
                format!("(COALESCE({0}) AS {0}{FRESH}{index})", token.text)
            }
            Kind::Number if token.text.starts_with(['+', '-']) => {
                typed(token.text, number_type(token.text))
            }
            Kind::Word if token.is("true") || token.is("false") => token.text.to_ascii_lowercase(),
            Kind::Word if token.is("ASK") => format!("SELECT (0 AS ?{FRESH}{index})"),
            Kind::Word if token.is("AS") && token.place == Place::Expression => {
                token
                    .opener
                    .into_iter()
                    .for_each(|opener| words[opener] = "(COALESCE((".into());
                ")) AS".into()
            }
            Kind::Other
                if token.text == ")"
                    && follows("(")
                    && index > 1
                    && tokens[index - 2].text == "!" =>
            {
                format!("<{MALFORMED}ff>)")
            }
            _ => token.text.to_owned(),
        };
        words.push(word);
    }
    Ok(words)
}

/// Whether white space may stand after this token, if that one follows.
pub(super) fn allows_space(token: &Token<'_>, next: Option<&Token<'_>>) -> bool {
    token.kind != Kind::Word || next.is_none_or(|next| next.text != "(")
}

fn well_formed(iri: String) -> String {
    if oxiri::Iri::parse(iri.as_str()).is_ok() && !iri.starts_with(MALFORMED) {
        return iri;
    }
    iri.bytes().fold(MALFORMED.to_owned(), |text, byte| {
        text + &format!("{byte:02x}")
    })
}

fn number_type(number: &str) -> &'static str {
    if number.contains(['e', 'E']) {
        "double"
    } else if number.contains('.') {
        "decimal"
    } else {
        "integer"
    }
}

/// The IRI that the query's author wrote.
pub fn written_iri(iri: &NamedNode) -> String {
    let Some(digits) = iri.as_str().strip_prefix(MALFORMED) else {
        return iri.as_str().to_owned();
    };
    let byte = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    let bytes: Vec<u8> = (0..digits.len()).step_by(2).filter_map(byte).collect();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The name that the query's author wrote. It is empty for the variable that an ASK is given to return.
pub fn written_name(variable: &Variable) -> &str {
    variable
        .as_str()
        .rsplit_once(FRESH)
        .map_or(variable.as_str(), |(name, _)| name)
}

/// The expression that the query's author wrote. `COALESCE` of one argument is that argument.
pub fn written_expression(expression: &Expression) -> &Expression {
    match expression {
        Expression::Coalesce(arguments) if arguments.len() == 1 => &arguments[0],
        _ => expression,
    }
}
