//! From the text of a query to its algebra.

mod diagnosis;
mod names;
mod nesting;
mod tokens;
mod workarounds;

pub use names::Namespaces;
pub(super) use workarounds::{PATH, written_expression, written_iri, written_name};

use crate::base::error::{Error, ErrorKind};
use crate::base::error::{Result, fail};
use crate::base::limits::QUERY_BYTES;
use names::Names;
use spargebra::algebra::GraphPattern;
use spargebra::{Query, SparqlParser};
use tokens::Token;

/// What is wrong with the syntax of a text, and at which offset.
#[derive(Debug)]
pub struct SyntaxFault {
    offset: usize,
    pub cause: String,
}

impl SyntaxFault {
    fn new(offset: usize, cause: impl Into<String>) -> SyntaxFault {
        SyntaxFault {
            offset,
            cause: cause.into(),
        }
    }

    /// Finds the fault in any SPARQL text that the parser has refused. `parse` gives the parser's message.
    pub fn find(text: &str, parse: impl FnOnce(&str) -> Option<String>) -> SyntaxFault {
        match tokens::tokens(text) {
            Ok(tokens) => {
                let words: Vec<String> = tokens.iter().map(|token| token.text.to_owned()).collect();
                diagnosis::diagnose(&tokens, &words, parse)
            }
            Err(fault) => fault,
        }
    }

    /// The line and the column in `text`, from 1.
    pub fn position(&self, text: &str) -> (usize, usize) {
        let before = &text[..self.offset];
        let in_line = before.rsplit('\n').next().unwrap_or_default();
        (
            before.matches('\n').count() + 1,
            in_line.chars().count() + 1,
        )
    }

    fn into_error(self, text: &str) -> Error {
        let (line, column) = self.position(text);
        let message = format!(
            "syntax error in line {line} of the query, column {column}: {}",
            self.cause
        );
        Error::new(ErrorKind::IllFormed, message)
    }
}

pub(super) struct Parsed {
    /// A SELECT, also for an ASK. Its parts are to be read with `written_iri` and the like.
    pub pattern: GraphPattern,
    pub is_ask: bool,
    pub base: Option<String>,
}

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
    let tokens = tokens::tokens(text).map_err(|fault| fault.into_error(text))?;
    nesting::check(&tokens)?;
    let mut names = Names::new(base, namespaces);
    let prologue = names
        .read_prologue(&tokens)
        .map_err(|fault| fault.into_error(text))?;
    let tokens = without_first(tokens, prologue);
    let words = workarounds::respell(&tokens, &mut names, has_path)?;
    let parse = |text: &str| SparqlParser::new().parse_query(text);
    match parse(&joined(&tokens, &words)) {
        Ok(Query::Select {
            pattern,
            dataset: None,
            ..
        }) => Ok(Parsed {
            pattern,
            is_ask: tokens[0].is("ASK"),
            base: names.base,
        }),
        Ok(_) => fail!(
            IllFormed,
            "the query must be a SELECT or an ASK without FROM"
        ),
        Err(_) => {
            let message = |text: &str| parse(text).err().map(|cause| cause.to_string());
            Err(diagnosis::diagnose(&tokens, &words, message).into_error(text))
        }
    }
}

fn without_first(tokens: Vec<Token<'_>>, count: usize) -> Vec<Token<'_>> {
    let rest = tokens.into_iter().skip(count);
    rest.map(|token| Token {
        opener: token.opener.map(|opener| opener - count),
        ..token
    })
    .collect()
}

fn joined(tokens: &[Token<'_>], words: &[String]) -> String {
    let mut text = String::new();
    for (index, word) in words.iter().enumerate() {
        text += word;
        if workarounds::allows_space(&tokens[index], tokens.get(index + 1)) {
            text.push(' ');
        }
    }
    text
}
