//! Turns the text of a query into SPARQL's algebra (SPARQL 1.1, section 18.2).
//!
//! The spargebra crate does the parsing proper, but it is never given the text as it was written.
//! The text is first split into [`tokens`], which allows four things that spargebra lacks:
//!
//! - [`nesting`] refuses a query on which the parser would run out of stack or time.
//! - [`names`] resolves prefixed names, also with prefixes that are declared outside the query.
//! - [`workarounds`] respells the forms that the parser would refuse or misread.
//! - [`diagnosis`] turns the parser's error into one that names the token at fault.

mod diagnosis;
mod fault;
mod names;
mod nesting;
mod tokens;
mod workarounds;

pub use fault::SyntaxFault;
pub use names::Namespaces;
pub use workarounds::{PATH_STAND_IN, written_expression, written_iri, written_name};

use crate::base::error::{Result, fail};
use crate::base::limits::QUERY_BYTES;
use names::Names;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;
use spargebra::{Query, SparqlParser};
use tokens::Token;

/// A query as the parser returns it.
pub(super) struct Parsed {
    /// The algebra of a SELECT, also for an ASK. It is that of the respelled query, so its parts
    /// must be read through [`written_iri`], [`written_name`] and [`written_expression`].
    pub pattern: GraphPattern,
    /// The respelled query, from which [`parse_again`] gives the same algebra.
    pub respelled: String,
    pub is_ask: bool,
    /// The template, if the query is a CONSTRUCT.
    pub template: Option<Vec<TriplePattern>>,
    /// The base that is in force after the query's own BASE declarations.
    pub base: Option<String>,
}

/// Parses a query. If `has_path` is set, `$PATH` comes back as [`PATH_STAND_IN`].
/// Otherwise it is a variable like any other.
pub(super) fn parse(
    text: &str,
    base: Option<&str>,
    namespaces: Namespaces<'_>,
    has_path: bool,
) -> Result<Parsed> {
    if text.len() > QUERY_BYTES {
        fail!(
            Limit,
            "the query is longer than the limit of {QUERY_BYTES} bytes"
        );
    }
    let tokens = tokens::tokenize(text).map_err(|fault| fault.into_error(text))?;
    nesting::check(&tokens)?;

    // Every name is given to the parser as a full IRI, so it has no need of the prologue.
    let mut names = Names::new(base, namespaces);
    let prologue_length = names
        .read_prologue(&tokens)
        .map_err(|fault| fault.into_error(text))?;
    let tokens = without_prologue(tokens, prologue_length);
    let spellings = workarounds::respell(&tokens, &mut names, has_path)?;

    let respelled = join_spellings(&tokens, &spellings);
    match SparqlParser::new().parse_query(&respelled) {
        Ok(Query::Select {
            pattern,
            dataset: None,
            ..
        }) => Ok(Parsed {
            pattern,
            respelled,
            is_ask: tokens[0].is("ASK"),
            template: None,
            base: names.base,
        }),
        Ok(Query::Construct {
            template,
            pattern,
            dataset: None,
            ..
        }) => Ok(Parsed {
            pattern,
            respelled,
            is_ask: false,
            template: Some(template),
            base: names.base,
        }),
        Ok(_) => fail!(
            IllFormed,
            "the query must be a SELECT, an ASK or a CONSTRUCT without FROM"
        ),
        Err(_) => Err(diagnosis::diagnose(&tokens, &spellings, parser_message).into_error(text)),
    }
}

/// Returns the algebra of a SELECT or an ASK that [`parse`] has accepted, from its respelled text.
pub(super) fn parse_again(respelled: &str) -> GraphPattern {
    match SparqlParser::new().parse_query(respelled) {
        Ok(Query::Select { pattern, .. }) => pattern,
        _ => unreachable!("the text has been parsed as a SELECT before"),
    }
}

/// Returns what the parser has to say against a query, or `None` if it accepts it.
fn parser_message(query: &str) -> Option<String> {
    let error = SparqlParser::new().parse_query(query).err()?;
    Some(error.to_string())
}

/// Drops the first `length` tokens, none of which is a bracket, and renumbers the brackets that
/// the others refer to.
fn without_prologue(mut tokens: Vec<Token<'_>>, length: usize) -> Vec<Token<'_>> {
    tokens.drain(..length);
    for token in &mut tokens {
        token.opener = token.opener.map(|opener| opener - length);
    }
    tokens
}

/// Returns the text to parse: the spelling of each token, with a space wherever one may stand.
fn join_spellings(tokens: &[Token<'_>], spellings: &[String]) -> String {
    let mut text = String::new();
    for (index, spelling) in spellings.iter().enumerate() {
        text += spelling;
        if workarounds::allows_space(&tokens[index], tokens.get(index + 1)) {
            text.push(' ');
        }
    }
    text
}
